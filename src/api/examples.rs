//! Reads the examples in files and folders, and checks them against a spec's axioms.

use super::disk::read_example_text;
use super::folders::example_files;
use crate::compiler::spec::{Spec, Structures};
use crate::data::mapped::Form;
use crate::data::{Conventions, ExampleFile, Input, parse_group};
use crate::diagnostic::wording::{MESSAGES, first_few};
use crate::diagnostic::{Diagnostic, Error, Source, digest};
use crate::engine::{self, Engine};
use crate::logic::{Batch, Signature};
use itertools::Itertools;
use rayon::prelude::*;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The files that a run has read, in the groups that are read together.
pub(crate) type Groups = Vec<Vec<ExampleFile>>;

/// An error for each path that leads nowhere.
pub(crate) fn missing(structures: &Structures) -> Vec<Diagnostic> {
    let mut errors = vec![];
    for (span, path) in &structures.paths {
        if path != Path::new("-") && !path.exists() {
            let message = format!("there is no file or folder `{}`", path.display());
            errors.push(Diagnostic::error(message).at(span));
        }
    }
    errors
}

/// Adds the examples in these files and folders.
pub(crate) fn add_paths(engine: &mut Engine, paths: &[PathBuf]) -> Result<Groups, Error> {
    let (batches, groups) = read_for(engine, paths)?;
    engine.add_batches(batches);
    Ok(groups)
}

/// Adds the examples that the engine's spec names or holds.
pub(crate) fn add_spec_examples(engine: &mut Engine) -> Result<Groups, Error> {
    let examples = engine.spec().examples.clone();
    let (batches, groups) = read_named(engine, examples)?;
    engine.add_batches(batches);
    Ok(groups)
}

/// Adds the counterexamples in these files and folders.
pub(crate) fn add_counterexample_paths(
    engine: &mut Engine,
    paths: &[PathBuf],
) -> Result<(), Error> {
    let (batches, _) = read_for(engine, paths)?;
    engine.add_counterexample_batches(batches);
    Ok(())
}

/// Adds the counterexamples that the engine's spec names or holds.
pub(crate) fn add_spec_counterexamples(engine: &mut Engine) -> Result<(), Error> {
    let counterexamples = engine.spec().counterexamples.clone();
    let (batches, _) = read_named(engine, counterexamples)?;
    engine.add_counterexample_batches(batches);
    Ok(())
}

/// An engine that has the spec's own examples.
pub(crate) fn engine_with_examples(spec: &Spec, options: engine::Options) -> Result<Engine, Error> {
    let mut engine = Engine::new(spec, options);
    add_spec_examples(&mut engine)?;
    Ok(engine)
}

/// The spec with its atoms. Where those depend on examples, it reads its own.
pub(crate) fn with_atoms(spec: Spec) -> Result<Spec, Error> {
    if spec.template.spelt_out().is_ok() {
        return Ok(spec);
    }
    let mut engine = engine_with_examples(&spec, engine::Options::default())?;
    engine.merge_terms()?;
    engine.spec().template.spelt_out()?;
    Ok(engine.spec().clone())
}

fn read_named(engine: &mut Engine, structures: Structures) -> Result<(Vec<Batch>, Groups), Error> {
    if let Some(error) = missing(&structures).into_iter().next() {
        return Err(error.into());
    }
    let paths = structures
        .paths
        .into_iter()
        .map(|(_, path)| path)
        .collect_vec();
    let (mut batches, groups) = read_for(engine, &paths)?;
    batches.extend(structures.inline);
    Ok((batches, groups))
}

/// Reads on the engine's threads. Fails if a structure breaks an axiom.
fn read_for(engine: &mut Engine, paths: &[PathBuf]) -> Result<(Vec<Batch>, Groups), Error> {
    let pool = engine.pool()?;
    let spec = engine.spec();
    let (input, groups) = pool.install(|| read_files(paths, &spec.signature, &spec.conventions))?;
    engine.progress().warn(input.warnings);
    for batch in &input.batches {
        spec.theory.admit(batch)?;
    }
    Ok((input.batches, groups))
}

/// Reads examples from files, folders and `-`, which is standard input.
pub(crate) fn read_examples(
    paths: &[PathBuf],
    signature: &Arc<Signature>,
    conventions: &Conventions,
) -> Result<Input, Error> {
    read_files(paths, signature, conventions).map(|(input, _)| input)
}

fn example_file(path: &Path, source: &Arc<Source>) -> ExampleFile {
    let is_stream = path == Path::new("-") || !path.is_file();
    let kept = is_stream.then(|| Arc::clone(source));
    let own_path = path.to_path_buf();
    let read_again = move || match &kept {
        Some(source) => Ok(Arc::clone(source)),
        None => read_example_text(&own_path, &mut vec![]),
    };
    ExampleFile {
        path: path.into(),
        digest: digest(&source.text),
        read_again: Arc::new(read_again),
    }
}

fn read_files(
    paths: &[PathBuf],
    signature: &Arc<Signature>,
    conventions: &Conventions,
) -> Result<(Input, Vec<Vec<ExampleFile>>), Error> {
    let (mut input, mut read_groups) = (Input::default(), vec![]);
    let form = conventions.mapping.as_ref().map(|mapping| mapping.form);
    let files = example_files(paths, form, &mut input.warnings)?;
    let read = |group: &Vec<&PathBuf>| {
        let mut warnings = vec![];
        let sources = group
            .iter()
            .map(|path| read_example_text(path, &mut warnings));
        let sources: Vec<_> = sources.try_collect().map_err(|error| vec![error])?;
        let input = parse_group(&sources, signature, conventions)?;
        let read_groups = group
            .iter()
            .zip(&sources)
            .map(|(path, source)| example_file(path, source))
            .collect();
        Ok::<_, Vec<Diagnostic>>((
            Input {
                warnings: [warnings, input.warnings].concat(),
                ..input
            },
            read_groups,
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
                read_groups.push(own);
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
    Ok((input, read_groups))
}
