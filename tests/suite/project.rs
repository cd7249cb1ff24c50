//! A temporary folder with a protocol in it, and the protocols of the repository.

use crate::support::{ROOT, Reply, command};
use std::path::{Path, PathBuf};
use tempfile::TempDir;

/// A folder with a protocol in `protocol.ivy`.
pub struct Project(pub TempDir);

pub fn repository() -> &'static Path {
    Path::new(ROOT)
}

pub fn fixture(path: &str) -> String {
    std::fs::read_to_string(repository().join(path)).unwrap()
}

/// The name and text of each protocol in a folder of the repository.
pub fn fixtures(folder: &str) -> Vec<(String, String)> {
    let mut paths: Vec<_> = repository()
        .join(folder)
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "ivy"));
    paths.sort();
    assert!(!paths.is_empty());
    let named = |path: &PathBuf| {
        (
            path.file_stem().unwrap().display().to_string(),
            std::fs::read_to_string(path).unwrap(),
        )
    };
    paths.iter().map(named).collect()
}

impl Project {
    pub fn new(protocol: &str) -> Project {
        let project = Project(TempDir::new().unwrap());
        project.write("protocol.ivy", protocol);
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn force(&self, arguments: &str) -> Reply {
        self.force_with(arguments, &[])
    }

    pub fn force_with(&self, arguments: &str, variables: &[(&str, &str)]) -> Reply {
        let arguments: Vec<&str> = arguments.split(' ').collect();
        Reply::of(
            command(self.0.path(), &arguments).envs(variables.iter().copied()),
            "",
        )
    }
}

/// A small protocol, and whether its invariants are inductive.
pub struct Case {
    pub is_inductive: bool,
    pub text: String,
}

/// The cases of a file in `tests/protocols/meaning`. Each follows a line with its verdict.
pub fn cases(name: &str) -> Vec<Case> {
    let file = fixture(&format!("tests/protocols/meaning/{name}"));
    let case = |part: &str| {
        let (verdict, text) = part.split_once('\n').unwrap();
        assert!(["inductive", "fails"].contains(&verdict), "{part}");
        Case {
            is_inductive: verdict == "inductive",
            text: format!("{text}\n"),
        }
    };
    file.split("\n--- ").skip(1).map(case).collect()
}
