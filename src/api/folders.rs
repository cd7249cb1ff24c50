//! Which files a list of paths stands for. Whatever a folder has beside its examples is named in a
//! warning, unless it is hidden.

use super::disk::{cannot_read, is_standard_input};
use crate::data::mapped::Form;
use crate::diagnostic::Diagnostic;
use std::io;
use std::path::{Path, PathBuf};

/// Replaces each folder by its files of examples, in the order of their names.
pub(crate) fn example_files(
    paths: &[PathBuf],
    form: Option<Form>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<PathBuf>, Diagnostic> {
    let extensions: &[&str] = match form {
        None => &["csv", "tsv", "jsonl", "ndjson", "json"],
        Some(Form::Itf) => &["json"],
        Some(Form::Tables) => &["csv", "tsv"],
    };
    let mut files: Vec<PathBuf> = vec![];
    for path in paths {
        if is_standard_input(path) {
            // It can be read only once.
            if !files.contains(path) {
                files.push(path.clone());
            }
        } else if path.is_dir() {
            let entries = visible_entries(path).map_err(|error| cannot_read(path, &error))?;
            files.extend(examples_among(entries, path, extensions, warnings));
        } else {
            files.push(path.clone());
        }
    }
    Ok(files)
}

/// In the order of their names. Hidden files belong to editors, file managers and version control.
pub(crate) fn visible_entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = vec![];
    for entry in folder.read_dir()? {
        let entry = entry?;
        if !entry.file_name().as_encoded_bytes().starts_with(b".") {
            paths.push(entry.path());
        }
    }
    paths.sort();
    Ok(paths)
}

fn examples_among(
    entries: Vec<PathBuf>,
    folder: &Path,
    extensions: &[&str],
    warnings: &mut Vec<Diagnostic>,
) -> Vec<PathBuf> {
    let mut files = vec![];
    for path in entries {
        let extension = path.extension().unwrap_or_default();
        let why_skipped = if path.is_dir() {
            "a folder inside a folder of examples is read only if it is named too".into()
        } else if !extensions
            .iter()
            .any(|known| extension.eq_ignore_ascii_case(known))
        {
            format!("in a folder, examples end in .{}", extensions.join(", ."))
        } else {
            files.push(path);
            continue;
        };
        let warning = Diagnostic::warning(format!("`{}` is skipped", path.display()));
        warnings.push(warning.note(why_skipped));
    }
    if files.is_empty() {
        let message = format!("the folder `{}` has no file of examples", folder.display());
        warnings.push(Diagnostic::warning(message));
    }
    files
}
