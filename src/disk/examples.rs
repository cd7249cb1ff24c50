//! Reads the examples in files and folders.

use super::{example_files, read_example_text};
use crate::base::diagnostic::{Diagnostic, Error};
use crate::base::wording::{MESSAGES, first_few};
use crate::data::{Conventions, Input, parse_examples};
use crate::engine::Synthesizer;
use crate::logic::Signature;
use itertools::Itertools;
use rayon::prelude::*;
use std::path::{Path, PathBuf};
use std::sync::Arc;

impl Synthesizer {
    /// Adds the examples in a CSV or JSON Lines file, or in a folder of them.
    pub fn add_path(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.add_paths(&[path.as_ref().into()])
    }

    /// Adds the examples that the spec names or holds.
    pub fn add_spec_examples(&mut self) -> Result<(), Error> {
        if let Some((span, path)) =
            self.spec.examples.paths.iter().find(|(_, path)| path != Path::new("-") && !path.exists())
        {
            return Err(Diagnostic::error(format!("there is no file or folder `{}`", path.display())).at(span).into());
        }
        self.add_paths(&self.spec.examples.paths.iter().map(|(_, path)| path.clone()).collect::<Vec<_>>())?;
        self.pending.extend(self.spec.examples.inline.iter().cloned());
        Ok(())
    }

    pub(crate) fn add_paths(&mut self, paths: &[PathBuf]) -> Result<(), Error> {
        let (signature, conventions) = (Arc::clone(&self.spec.signature), self.spec.conventions.clone());
        let input = self.pool()?.install(|| read_examples(paths, &signature, &conventions))?;
        self.progress.warn(input.warnings);
        self.add_batches(input.batches)
    }
}

/// Reads CSV and JSON Lines from files, folders and `-`, which is standard input.
pub(crate) fn read_examples(
    paths: &[PathBuf],
    signature: &Arc<Signature>,
    conventions: &Conventions,
) -> Result<Input, Error> {
    let mut input = Input::default();
    let files = example_files(paths, &mut input.warnings)?;
    let read = |path: &PathBuf| {
        let source = read_example_text(path).map_err(|error| vec![error])?;
        parse_examples(&source, signature, conventions)
    };
    let mut errors = vec![];
    for outcome in files.par_iter().map(read).collect::<Vec<_>>() {
        match outcome {
            Ok(file) => {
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
        let names = files.iter().take(MESSAGES).map(|file| format!("`{}`", file.display())).join(", ");
        let more = if files.len() > MESSAGES { " or the other files" } else { "" };
        input.warnings.push(Diagnostic::warning(format!("there is no structure in {names}{more}")));
    }
    input.warnings = first_few(input.warnings, "warnings");
    Ok(input)
}
