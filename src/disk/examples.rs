//! Reads the examples in files and folders.

use super::{example_files, read_example_text};
use crate::base::diagnostic::{Diagnostic, Error, Source};
use crate::base::receipt::{Receipt, digest};
use crate::base::wording::{MESSAGES, first_few};
use crate::compiler::spec::{Spec, Structures};
use crate::data::mapped::Form;
use crate::data::{Conventions, Input, parse_examples};
use crate::engine::Synthesizer;
use crate::logic::{Batch, Signature};
use itertools::Itertools;
use rayon::prelude::*;
use std::path::{Path, PathBuf};
use std::sync::Arc;

impl Structures {
    /// An error for each path that leads nowhere.
    pub(crate) fn missing(&self) -> impl Iterator<Item = Diagnostic> {
        let missing = self
            .paths
            .iter()
            .filter(|(_, path)| path != Path::new("-") && !path.exists());
        missing.map(|(span, path)| {
            Diagnostic::error(format!("there is no file or folder `{}`", path.display())).at(span)
        })
    }
}

impl Synthesizer {
    /// Adds the examples in a CSV or JSON Lines file, or in a folder of them.
    ///
    /// If the spec has a `read` item, the files are traces, or the tables of one structure.
    pub fn add_path(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.add_paths(&[path.as_ref().into()])
    }

    /// Adds the examples that the spec names or holds.
    pub fn add_spec_examples(&mut self) -> Result<(), Error> {
        let batches = self.read_all(&self.spec.examples.clone())?;
        self.pending.extend(batches);
        Ok(())
    }

    /// Adds the counterexamples that the spec names or holds.
    pub fn add_spec_counterexamples(&mut self) -> Result<(), Error> {
        let batches = self.read_all(&self.spec.counterexamples.clone())?;
        self.counterexamples.extend(batches);
        Ok(())
    }

    pub(crate) fn add_paths(&mut self, paths: &[PathBuf]) -> Result<(), Error> {
        let batches = self.read(paths)?;
        self.pending.extend(batches);
        Ok(())
    }

    fn read_all(
        &mut self,
        structures @ Structures { inline, paths }: &Structures,
    ) -> Result<Vec<Batch>, Error> {
        if let Some(error) = structures.missing().next() {
            return Err(error.into());
        }
        let mut batches = self.read(&paths.iter().map(|(_, path)| path.clone()).collect_vec())?;
        batches.extend(inline.iter().cloned());
        Ok(batches)
    }

    /// Fails if a structure breaks an axiom.
    pub(crate) fn read(&mut self, paths: &[PathBuf]) -> Result<Vec<Batch>, Error> {
        let (signature, conventions) = (
            Arc::clone(&self.spec.signature),
            self.spec.conventions.clone(),
        );
        let (input, receipts) = self
            .pool()?
            .install(|| read_with_receipts(paths, &signature, &conventions))?;
        self.receipts.extend(receipts);
        self.progress.warn(input.warnings);
        input
            .batches
            .iter()
            .try_for_each(|batch| self.spec.theory.admit(batch))?;
        Ok(input.batches)
    }
}

impl Spec {
    /// With its atoms. Where those depend on examples, it reads its own.
    pub(crate) fn with_atoms(self) -> Result<Spec, Error> {
        if self.template.spelt_out().is_ok() {
            return Ok(self);
        }
        let mut synthesizer = Synthesizer::new(&self);
        synthesizer.add_spec_examples()?;
        synthesizer.merge_terms()?;
        synthesizer.spec.template.spelt_out()?;
        Ok(synthesizer.spec)
    }
}

/// Reads examples from files, folders and `-`, which is standard input.
pub(crate) fn read_examples(
    paths: &[PathBuf],
    signature: &Arc<Signature>,
    conventions: &Conventions,
) -> Result<Input, Error> {
    read_with_receipts(paths, signature, conventions).map(|(input, _)| input)
}

/// Reads the texts of files that belong together: one, or the tables of a structure.
pub(crate) fn parse_group(
    sources: &[Arc<Source>],
    signature: &Arc<Signature>,
    conventions: &Conventions,
) -> Result<Input, Vec<Diagnostic>> {
    match &conventions.mapping {
        None => parse_examples(&sources[0], signature, conventions),
        Some(mapping) => mapping.read(sources, signature),
    }
}

fn receipt((path, source): (&&PathBuf, &Arc<Source>)) -> Receipt {
    let can_be_read_again = *path != Path::new("-") && path.is_file();
    let text = (!can_be_read_again).then(|| Arc::clone(source));
    Receipt {
        path: path.into(),
        digest: digest(&source.text),
        text,
    }
}

fn read_with_receipts(
    paths: &[PathBuf],
    signature: &Arc<Signature>,
    conventions: &Conventions,
) -> Result<(Input, Vec<Vec<Receipt>>), Error> {
    let (mut input, mut receipts) = (Input::default(), vec![]);
    let form = conventions.mapping.as_ref().map(|mapping| mapping.form);
    let files = example_files(paths, form, &mut input.warnings)?;
    let read = |group: &Vec<&PathBuf>| {
        let mut warnings = vec![];
        let sources = group
            .iter()
            .map(|path| read_example_text(path, &mut warnings));
        let sources: Vec<_> = sources.try_collect().map_err(|error| vec![error])?;
        let input = parse_group(&sources, signature, conventions)?;
        let receipts = group.iter().zip(&sources).map(receipt).collect();
        Ok::<_, Vec<Diagnostic>>((
            Input {
                warnings: [warnings, input.warnings].concat(),
                ..input
            },
            receipts,
        ))
    };
    // Tables are read together. Where a name returns, each folder is an export of its own.
    let is_one_export = files.iter().map(|file| file.file_stem()).all_unique();
    let groups = files
        .iter()
        .enumerate()
        .into_group_map_by(|(place, file)| match form {
            Some(Form::Tables) => (0, file.parent().filter(|_| !is_one_export)),
            _ => (*place, None),
        });
    let groups = groups
        .into_values()
        .sorted()
        .map(|group| group.into_iter().map(|(_, file)| file).collect())
        .collect_vec();
    let mut errors = vec![];
    for outcome in groups.par_iter().map(read).collect::<Vec<_>>() {
        match outcome {
            Ok((file, own)) => {
                receipts.push(own);
                input.batches.extend(file.batches);
                input.warnings.extend(file.warnings);
            }
            Err(diagnostics) => errors.extend(diagnostics),
        }
    }
    if !errors.is_empty() {
        return Err(first_few(errors, "errors").into());
    }
    if input.batches.is_empty() && !files.is_empty() {
        let names = files
            .iter()
            .take(MESSAGES)
            .map(|file| format!("`{}`", file.display()))
            .join(", ");
        let more = if files.len() > MESSAGES {
            " or the other files"
        } else {
            ""
        };
        input.warnings.push(Diagnostic::warning(format!(
            "there is no structure in {names}{more}"
        )));
    }
    input.warnings = first_few(input.warnings, "warnings");
    Ok((input, receipts))
}
