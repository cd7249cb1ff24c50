//! The author's tools, the messages of the compiler and the manual, through the command line.

pub mod audit;
mod diagnostics;
mod explain;
mod files;
mod json;
mod language;
mod list;
mod manual;
mod raw_asp;
mod snapshots;
mod words;

use crate::support::{ROOT, force};
use std::path::{Path, PathBuf};
use tempfile::TempDir;

/// A folder with this text in `spec.force`.
pub fn folder_with(spec: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("spec.force"), spec).unwrap();
    folder
}

/// The files of a folder of the repository that have this extension.
fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = Path::new(ROOT)
        .join(folder)
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|own| own == extension))
        .collect();
    paths.sort();
    assert!(!paths.is_empty(), "{folder} has no .{extension} file");
    paths
}

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(Path::new(ROOT).join(path)).unwrap()
}
