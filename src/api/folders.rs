//! Which files a list of paths stands for.

use super::disk::cannot_read;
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
    let standard_input = Path::new("-");
    let mut files: Vec<PathBuf> = vec![];
    for path in paths {
        if path != standard_input && path.is_dir() {
            files.extend(
                in_folder(path, extensions, warnings)
                    .map_err(|error| cannot_read(&path.display().to_string(), &error))?,
            );
        } else if path != standard_input || !files.contains(path) {
            files.push(path.clone());
        }
    }
    Ok(files)
}

fn in_folder(
    folder: &Path,
    extensions: &[&str],
    warnings: &mut Vec<Diagnostic>,
) -> io::Result<Vec<PathBuf>> {
    let mut paths = folder
        .read_dir()?
        .map(|entry| Ok(entry?.path()))
        .collect::<io::Result<Vec<_>>>()?;
    // Hidden files belong to editors and file managers.
    paths.retain(|path| {
        !path
            .file_name()
            .is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
    });
    paths.sort();
    let mut files = vec![];
    for path in paths {
        let skipped =
            |why: &str| Diagnostic::warning(format!("`{}` is skipped", path.display())).note(why);
        if path.is_dir() {
            warnings.push(skipped(
                "a folder inside a folder of examples is read only if it is named too",
            ));
        } else if path.extension().is_some_and(|found| {
            extensions
                .iter()
                .any(|known| found.eq_ignore_ascii_case(known))
        }) {
            files.push(path);
        } else {
            warnings.push(skipped(&format!(
                "in a folder, examples end in .{}",
                extensions.join(", .")
            )));
        }
    }
    if files.is_empty() {
        warnings.push(Diagnostic::warning(format!(
            "the folder `{}` has no file of examples",
            folder.display()
        )));
    }
    Ok(files)
}
