//! Reads the examples in files and folders into an engine. Every structure that gets there meets
//! the spec's axioms.

use super::disk::{is_standard_input, read_example_text};
use super::folders::example_files;
use super::states;
use crate::compiler::spec::{Spec, Structures};
use crate::data::mapped::Form;
use crate::data::{Conventions, ExampleFile, Input, parse_group};
use crate::diagnostic::wording::{MESSAGES, first_few};
use crate::diagnostic::{Diagnostic, Error, Source, digest};
use crate::engine::{self, Engine};
use crate::logic::{Batch, Signature};
use indexmap::IndexMap;
use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The files that a run has read, in the groups that are read together.
pub(crate) type Groups = Vec<Vec<ExampleFile>>;

/// An error for each path that leads nowhere.
pub(crate) fn missing(structures: &Structures) -> Vec<Diagnostic> {
    let mut errors = vec![];
    for (span, path) in &structures.paths {
        if !is_standard_input(path) && !path.exists() {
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

/// Adds the examples of a text in JSON Lines that is in no file.
pub(crate) fn add_text(engine: &mut Engine, source: &Arc<Source>) -> Result<Groups, Error> {
    let pool = engine.pool()?;
    let spec = engine.spec();
    let sources = std::slice::from_ref(source);
    let input = pool.install(|| parse_group(sources, &spec.signature, &Conventions::default()))?;
    let batches = admitted(spec, input.batches)?;
    engine.add_batches(batches);
    Ok(vec![vec![example_file(Path::new("-"), source)]])
}

/// Adds the examples that the engine's spec names or holds, or else the states of its system.
pub(crate) fn add_spec_examples(engine: &mut Engine) -> Result<Groups, Error> {
    if engine.spec().is_sampled() {
        let sample = states::of_safe_spec(engine.spec(), engine.stop())?;
        engine.progress().warn(sample.warnings.clone());
        return add_text(engine, &states::text(&sample));
    }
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
    if spec.has_atoms() {
        return Ok(spec);
    }
    let mut engine = engine_with_examples(&spec, engine::Options::default())?;
    engine.merge_terms()?;
    for template in engine.spec().templates() {
        template.spelt_out()?;
    }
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
    Ok((admitted(spec, input.batches)?, groups))
}

fn admitted(spec: &Spec, batches: Vec<Batch>) -> Result<Vec<Batch>, Error> {
    let mut admitted = vec![];
    for batch in batches {
        admitted.extend(spec.theory.admit(batch)?);
    }
    Ok(admitted)
}

/// Reads examples from files, folders and `-`, which is standard input.
pub(crate) fn read_examples(
    paths: &[PathBuf],
    signature: &Arc<Signature>,
    conventions: &Conventions,
) -> Result<Input, Error> {
    let (input, _) = read_files(paths, signature, conventions)?;
    Ok(input)
}

fn read_files(
    paths: &[PathBuf],
    signature: &Arc<Signature>,
    conventions: &Conventions,
) -> Result<(Input, Groups), Error> {
    let mut warnings = vec![];
    let files = example_files(paths, conventions.form(), &mut warnings)?;
    let outcomes: Vec<_> = grouped(&files, conventions.form())
        .par_iter()
        .map(|group| read_group(group, signature, conventions))
        .collect();
    let mut batches = vec![];
    let mut groups = vec![];
    let mut errors = vec![];
    for outcome in outcomes {
        match outcome {
            Ok((own, group)) => {
                batches.extend(own.batches);
                warnings.extend(own.warnings);
                groups.push(group);
            }
            Err(diagnostics) => errors.extend(diagnostics),
        }
    }
    if !errors.is_empty() {
        return Err(first_few_with_an_error(errors).into());
    }
    if batches.is_empty() && !files.is_empty() {
        warnings.push(no_structure(&files));
    }
    let warnings = first_few(warnings, "warnings");
    Ok((Input { batches, warnings }, groups))
}

/// The files that are read together. Tables are, but where a name returns, each folder is an
/// export of its own.
fn grouped(files: &[PathBuf], form: Option<Form>) -> Vec<Vec<&Path>> {
    let paths = files.iter().map(PathBuf::as_path);
    if form != Some(Form::Tables) {
        return paths.map(|path| vec![path]).collect();
    }
    let names_return = !files.iter().map(|file| file.file_stem()).all_unique();
    let mut exports: IndexMap<Option<&Path>, Vec<&Path>, FxBuildHasher> = IndexMap::default();
    for path in paths {
        let folder = if names_return { path.parent() } else { None };
        exports.entry(folder).or_default().push(path);
    }
    exports.into_values().collect()
}

fn read_group(
    paths: &[&Path],
    signature: &Arc<Signature>,
    conventions: &Conventions,
) -> Result<(Input, Vec<ExampleFile>), Vec<Diagnostic>> {
    let mut warnings = vec![];
    let mut sources = vec![];
    for path in paths {
        sources.push(read_example_text(path, &mut warnings).map_err(|error| vec![error])?);
    }
    let parsed = parse_group(&sources, signature, conventions)?;
    warnings.extend(parsed.warnings);
    let input = Input {
        batches: parsed.batches,
        warnings,
    };
    let files = paths.iter().zip(&sources);
    Ok((
        input,
        files
            .map(|(path, source)| example_file(path, source))
            .collect(),
    ))
}

fn example_file(path: &Path, source: &Arc<Source>) -> ExampleFile {
    let is_stream = is_standard_input(path) || !path.is_file();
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

/// The warnings of many files must not crowd out what stopped the run.
fn first_few_with_an_error(diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let (errors, warnings) = diagnostics.into_iter().partition(Diagnostic::is_error);
    [first_few(warnings, "warnings"), first_few(errors, "errors")].concat()
}

fn no_structure(files: &[PathBuf]) -> Diagnostic {
    let shown = files.iter().take(MESSAGES);
    let names = shown.map(|file| format!("`{}`", file.display())).join(", ");
    let more = if files.len() > MESSAGES {
        " or the other files"
    } else {
        ""
    };
    Diagnostic::warning(format!("there is no structure in {names}{more}"))
}
