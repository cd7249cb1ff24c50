//! Reads the files that an importer infers a spec from. A spec that is returned also runs: it has
//! been checked, and the files have been read with it.

use super::{disk, examples, folders};
use crate::compiler;
use crate::compiler::spec::template::EMPTY_SPACE;
use crate::data::csv;
use crate::data::import::duoai::TraceFile;
use crate::data::import::{self, Import, itf, tables};
use crate::data::mapped::{self, Dialect, Form};
use crate::diagnostic::resolver::NoFiles;
use crate::diagnostic::wording::first_few;
use crate::diagnostic::{Diagnostic, Error, Source};
use itertools::Itertools;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// What the user says about tables.
#[derive(Default)]
pub(crate) struct TableOptions {
    pub dialect: Dialect,
    /// A header is taken although it may be data. The spec then names its columns, so it need not
    /// record this.
    pub is_header_confirmed: bool,
}

/// The spec for a DuoAI config and its folder of traces.
pub(crate) fn duoai(config: &Path, folder: &Path) -> Result<Import, Error> {
    let config = disk::read_source(config)?;
    if !folder.is_dir() {
        return Err(Diagnostic::error(format!("there is no folder `{}`", folder.display())).into());
    }
    let paths = [PathBuf::from(folder)];
    let mut files = vec![];
    for path in folders::example_files(&paths, None, &mut vec![])? {
        if let Some(sizes) = csv::sizes_in_name(&path.to_string_lossy()) {
            let source = disk::read_example_text(&path, &mut vec![])?;
            files.push(TraceFile { sizes, source });
        }
    }
    let inferred = import::duoai::infer(&config, folder, &files, examples_item(folder, None)?)?;
    // A bad trace can be the cause of a bad spec, so it is told first.
    let input = examples::read_examples(&paths, &inferred.signature, &inferred.conventions)?;
    compiler::check_generated(&inferred.import.spec)?;
    Ok(Import {
        spec: inferred.import.spec,
        warnings: [inferred.import.warnings, input.warnings].concat(),
    })
}

/// Infers a spec for the files. It names those below `home`, the spec's folder, by relative paths.
pub(crate) fn infer(
    form: Form,
    options: &TableOptions,
    paths: &[PathBuf],
    home: Option<&Path>,
) -> Result<Import, Error> {
    let home = home.and_then(|home| Path::new(".").join(home).canonicalize().ok());
    let items = paths
        .iter()
        .map(|path| examples_item(path, home.as_deref()));
    let items: String = items.try_collect()?;
    let mut warnings = vec![];
    let files = folders::example_files(paths, Some(form), &mut warnings)?;
    if files.is_empty() {
        warnings.push(Diagnostic::error("there is nothing to import"));
        return Err(warnings.into());
    }
    let sources = files
        .iter()
        .map(|file| disk::read_example_text(file, &mut warnings));
    let sources: Vec<_> = sources.try_collect()?;
    let import = checked_with(form, options, &sources)?;
    Ok(Import {
        spec: format!("{}\n{items}", import.spec),
        warnings: [first_few(warnings, "warnings"), import.warnings].concat(),
    })
}

/// A spec for these texts, without its `examples`.
#[cfg(any(fuzzing, test))]
pub(crate) fn checked(form: Form, sources: &[Arc<Source>]) -> Result<Import, Error> {
    checked_with(form, &TableOptions::default(), sources)
}

fn checked_with(
    form: Form,
    options: &TableOptions,
    sources: &[Arc<Source>],
) -> Result<Import, Error> {
    let import = match form {
        Form::Itf => itf::infer(sources, &count_atoms)?,
        Form::Tables => tables::infer(sources, &options.dialect, options.is_header_confirmed)?,
    };
    let checked = compiler::check(&Source::new("<inferred spec>", &import.spec), &NoFiles);
    if checked
        .diagnostics
        .iter()
        .any(|error| error.message == EMPTY_SPACE)
    {
        let message = "the files have no value that a formula could test or compare with another";
        return Err([import.warnings, vec![Diagnostic::error(message)]]
            .concat()
            .into());
    }
    let spec = checked.accepted()?;
    if let Some(mapping) = &spec.conventions.mapping {
        mapped::read(mapping, sources, &spec.signature)?;
    }
    Ok(import)
}

fn count_atoms(text: &str) -> Option<usize> {
    let spec = compiler::check_generated(text).ok()?;
    Some(spec.template.spelt_out().ok()?.atoms.len())
}

/// The item that names a file or folder from any working directory.
fn examples_item(path: &Path, home: Option<&Path>) -> Result<String, Diagnostic> {
    let absolute = if disk::is_standard_input(path) {
        path.into()
    } else {
        let missing =
            |_| Diagnostic::error(format!("there is no file or folder `{}`", path.display()));
        path.canonicalize().map_err(missing)?
    };
    let below_home = home.and_then(|home| absolute.strip_prefix(home).ok());
    let path = below_home.unwrap_or(&absolute);
    match path.to_str() {
        Some("") => Ok("examples \".\"\n".into()),
        Some(text) if !text.contains(char::is_control) => {
            Ok(format!("examples {}\n", import::string(text)))
        }
        _ => Err(Diagnostic::error(format!(
            "a spec cannot hold the path {path:?}"
        ))),
    }
}
