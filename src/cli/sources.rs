//! Which `.force` files a list of paths stands for.

use crate::diagnostic::Diagnostic;
use std::io;
use std::path::{Path, PathBuf};

/// Replaces each folder by the `.force` files in and below it, in the order of their names.
pub fn expand(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Diagnostic> {
    let mut files = vec![];
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let (shown, earlier) = (path.display(), files.len());
        collect(path, &mut files)
            .map_err(|error| Diagnostic::error(format!("cannot read `{shown}`: {error}")))?;
        if files.len() == earlier {
            return Err(Diagnostic::error(format!(
                "the folder `{shown}` has no .force file"
            )));
        }
    }
    Ok(files)
}

/// Skips what is hidden, and follows no link to a folder, since that could lead in a circle.
fn collect(folder: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    let mut entries = folder.read_dir()?.collect::<io::Result<Vec<_>>>()?;
    entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    entries.sort_by_key(|entry| entry.file_name());
    for entry in entries {
        if entry.file_type()?.is_dir() {
            collect(&entry.path(), files)?;
        } else if entry
            .path()
            .extension()
            .is_some_and(|extension| extension == "force")
        {
            files.push(entry.path());
        }
    }
    Ok(())
}
