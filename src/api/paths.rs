//! One spelling for the many ways to name a file.

use std::path::{Path, PathBuf};

/// The absolute path, with the links among its folders followed. A link to a file keeps its own
/// name and folder, since its snapshot lies there and the paths in it are relative to that.
pub(crate) fn in_real_folder(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let folder = absolute.parent().map(Path::canonicalize);
    match (folder, absolute.file_name()) {
        (Some(Ok(folder)), Some(name)) => folder.join(name),
        _ => absolute,
    }
}
