//! The author's tools, the messages of the compiler and the manual, through the command line.

mod audit;
mod diagnostics;
mod explain;
mod files;
mod list;
mod manual;

use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[derive(Debug)]
struct Reply {
    status: i32,
    output: String,
    messages: String,
}

impl Reply {
    /// Standard output, then standard error, of a command that ends with this status.
    #[track_caller]
    fn expect(self, status: i32) -> String {
        assert_eq!(self.status, status, "{}{}", self.output, self.messages);
        self.output + &self.messages
    }
}

fn force(folder: impl AsRef<Path>, arguments: &[&str]) -> Reply {
    let ended = Command::new(env!("CARGO_BIN_EXE_force")).current_dir(&folder).args(arguments).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Reply { status: ended.status.code().unwrap(), output: text(ended.stdout), messages: text(ended.stderr) }
}

/// A folder with this text in `spec.force`.
fn folder_with(spec: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("spec.force"), spec).unwrap();
    folder
}

/// The files of a folder of the repository that have this extension.
fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = Path::new(ROOT).join(folder).read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = paths.filter(|path| path.extension().is_some_and(|own| own == extension)).collect();
    paths.sort();
    assert!(!paths.is_empty(), "{folder} has no .{extension} file");
    paths
}

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(Path::new(ROOT).join(path)).unwrap()
}
