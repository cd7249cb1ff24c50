//! Writes specs for the problems and data of other tools.

mod draft;
pub mod duoai;
pub mod itf;
pub mod tables;

use crate::base::diagnostic::{Diagnostic, Error, Source};
use crate::base::resolver::NoFiles;
use crate::base::wording::first_few;
use crate::compiler::spec::template::EMPTY_SPACE;
use crate::data::mapped::Form;
use crate::{compiler, disk};
use itertools::Itertools;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) struct Import {
    pub spec: String,
    pub warnings: Vec<Diagnostic>,
}

/// Infers a spec for the files. It names those below `home`, the spec's folder, by relative paths.
pub(crate) fn infer(form: Form, paths: &[PathBuf], home: Option<&Path>) -> Result<Import, Error> {
    let home = home.and_then(|home| Path::new(".").join(home).canonicalize().ok());
    let examples: Vec<_> = paths
        .iter()
        .map(|path| examples(path, home.as_deref()))
        .try_collect()?;
    let mut warnings = vec![];
    let files = disk::example_files(paths, Some(form), &mut warnings)?;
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
        itf::infer(sources)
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
