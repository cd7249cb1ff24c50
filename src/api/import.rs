//! Reads the files that an importer infers a spec from, and checks that the spec reads them.

use super::{disk, examples, folders};
use crate::compiler;
use crate::compiler::spec::template::EMPTY_SPACE;
use crate::data::csv;
use crate::data::import::{self, Import, draft, itf, tables};
use crate::data::mapped::Form;
use crate::diagnostic::resolver::NoFiles;
use crate::diagnostic::wording::first_few;
use crate::diagnostic::{Diagnostic, Error, Source};
use itertools::Itertools;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The spec for a DuoAI config and its folder of traces.
pub(crate) fn duoai(config: &Path, folder: &Path) -> Result<Import, Error> {
    let config = disk::read_source(config)?;
    if !folder.is_dir() {
        return Err(Diagnostic::error(format!("there is no folder `{}`", folder.display())).into());
    }
    let traces = [PathBuf::from(folder)];
    let mut sources = vec![];
    for file in folders::example_files(&traces, None, &mut vec![])? {
        if let Some(sizes) = csv::sizes_in_name(&file.to_string_lossy()) {
            sources.push((sizes, disk::read_example_text(&file, &mut vec![])?));
        }
    }
    let mut import = import::duoai::infer(&config, folder, &sources, examples(folder, None)?)?;
    // A spec that is printed also runs, so bad traces are refused now.
    let spec = compiler::check_generated(&import.spec)?;
    let input = examples::read_examples(&traces, &spec.signature, &spec.conventions)?;
    import.warnings.extend(input.warnings);
    Ok(import)
}

fn count_atoms(text: &str) -> Option<usize> {
    let spec = compiler::check_generated(text).ok()?;
    Some(spec.template.spelt_out().ok()?.atoms.len())
}

/// Infers a spec for the files. It names those below `home`, the spec's folder, by relative paths.
pub(crate) fn infer(form: Form, paths: &[PathBuf], home: Option<&Path>) -> Result<Import, Error> {
    let home = home.and_then(|home| Path::new(".").join(home).canonicalize().ok());
    let examples: Vec<_> = paths
        .iter()
        .map(|path| examples(path, home.as_deref()))
        .try_collect()?;
    let mut warnings = vec![];
    let files = folders::example_files(paths, Some(form), &mut warnings)?;
    if files.is_empty() {
        return Err([
            warnings,
            vec![Diagnostic::error("there is nothing to import")],
        ]
        .concat()
        .into());
    }
    let sources: Vec<_> = files
        .iter()
        .map(|file| disk::read_example_text(file, &mut warnings))
        .try_collect()?;
    let Import {
        spec,
        warnings: later,
    } = checked(form, &sources)?;
    Ok(Import {
        spec: format!("{spec}\n{}", examples.concat()),
        warnings: [first_few(warnings, "warnings"), later].concat(),
    })
}

/// A spec without its `examples`. One that is printed also runs, so the files are read with it now.
pub(crate) fn checked(form: Form, sources: &[Arc<Source>]) -> Result<Import, Error> {
    let import = if form == Form::Itf {
        itf::infer(sources, &count_atoms)
    } else {
        tables::infer(sources)
    }?;
    let checked = compiler::check(&Source::new("<inferred spec>", &import.spec), &NoFiles);
    if checked
        .diagnostics
        .iter()
        .any(|error| error.message == EMPTY_SPACE)
    {
        let error = Diagnostic::error(
            "the files have no value that a formula could test or compare with another",
        );
        return Err([import.warnings, vec![error]].concat().into());
    }
    let spec = checked.accepted()?;
    if let Some(mapping) = &spec.conventions.mapping {
        mapping.read(sources, &spec.signature)?;
    }
    Ok(import)
}

/// The item that names a file or folder from any working directory.
fn examples(path: &Path, home: Option<&Path>) -> Result<String, Diagnostic> {
    let missing = |_| Diagnostic::error(format!("there is no file or folder `{}`", path.display()));
    let path = if path == Path::new("-") {
        path.into()
    } else {
        path.canonicalize().map_err(missing)?
    };
    let path = home
        .and_then(|home| path.strip_prefix(home).ok())
        .unwrap_or(&path);
    match path
        .to_str()
        .filter(|path| !path.contains(char::is_control))
    {
        Some(path) => Ok(format!(
            "examples {}\n",
            draft::string(if path.is_empty() { "." } else { path })
        )),
        None => Err(Diagnostic::error(format!(
            "a spec cannot hold the path {path:?}"
        ))),
    }
}
