//! Searches the workspace for which files `use` which.

use super::files::{Files, identity};
use crate::compiler::spec::load::beside;
use crate::compiler::syntax::{self, ast::Item, ast::ItemKind};
use crate::diagnostic::Source;
use crate::diagnostic::resolver::Resolver;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// An editor that is started in a home folder should not have all of it searched.
const MOST_ENTRIES: usize = 100_000;

pub struct Users {
    /// By the identity of the used file.
    direct: BTreeMap<PathBuf, Vec<PathBuf>>,
    /// Whether every folder was searched to the end.
    pub is_complete: bool,
}

impl Users {
    /// Looks at the `open` files, those beside them, and all in and below the `folders`.
    pub fn search(folders: &[PathBuf], open: &[&Path], files: &Files) -> Users {
        let mut walk = Walk::default();
        for path in open {
            walk.specs.insert(path.to_path_buf());
            if let Some(folder) = path.parent() {
                walk.waiting.push_back((folder.into(), Depth::Shallow));
            }
        }
        for folder in folders {
            walk.waiting.push_back((identity(folder), Depth::Deep));
        }
        walk.run();

        let mut direct: BTreeMap<PathBuf, Vec<PathBuf>> = BTreeMap::new();
        for spec in &walk.specs {
            let Ok(source) = files.read(spec) else {
                continue;
            };
            for used in used_by(&source) {
                let users = direct.entry(identity(&used)).or_default();
                users.push(spec.clone());
            }
        }
        let is_complete = walk.entries < MOST_ENTRIES;
        Users {
            direct,
            is_complete,
        }
    }

    /// The files that use this one, directly or not, the nearest first.
    pub fn of(&self, file: &Path) -> Vec<PathBuf> {
        let mut found = vec![];
        let mut waiting = VecDeque::from([file]);
        while let Some(used) = waiting.pop_front() {
            for user in self.direct.get(&identity(used)).into_iter().flatten() {
                if user != file && !found.contains(user) {
                    found.push(user.clone());
                    waiting.push_back(user);
                }
            }
        }
        found
    }
}

/// Whether the folders inside a folder are searched too.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Depth {
    Shallow,
    Deep,
}

/// A search for `.force` files, breadth first.
#[derive(Default)]
struct Walk {
    waiting: VecDeque<(PathBuf, Depth)>,
    specs: BTreeSet<PathBuf>,
    entries: usize,
}

impl Walk {
    fn run(&mut self) {
        let mut seen = BTreeSet::new();
        while self.entries < MOST_ENTRIES
            && let Some((folder, depth)) = self.waiting.pop_front()
        {
            let is_build_folder = depth == Depth::Deep && folder.join("CACHEDIR.TAG").exists();
            if !is_build_folder && seen.insert((folder.clone(), depth)) {
                self.visit(&folder, depth);
            }
        }
    }

    fn visit(&mut self, folder: &Path, depth: Depth) {
        let Ok(entries) = folder.read_dir() else {
            return;
        };
        for entry in entries.flatten() {
            self.entries += 1;
            let name = entry.file_name().to_string_lossy().into_owned();
            if name.starts_with('.') || name == "node_modules" {
                continue;
            }
            let is_folder = entry.file_type().is_ok_and(|kind| kind.is_dir());
            if is_folder && depth == Depth::Deep {
                self.waiting.push_back((entry.path(), depth));
            } else if !is_folder && name.ends_with(".force") {
                self.specs.insert(entry.path());
            }
        }
    }
}

/// The paths in a file's `use` items, those of its tests included.
fn used_by(source: &Arc<Source>) -> Vec<PathBuf> {
    // Most specs use no file, and parsing takes longer than this look for a path or a comment.
    let mut after_keyword = source.text.split("use").skip(1);
    if !after_keyword.any(|rest| rest.trim_start().starts_with(['"', '/'])) {
        return vec![];
    }
    let mut paths = vec![];
    for item in &syntax::parse(source).items {
        add_used_paths(item, &mut paths);
    }
    paths
}

fn add_used_paths(item: &Item, paths: &mut Vec<PathBuf>) {
    match &item.kind {
        ItemKind::UseFile(path) => paths.push(beside(path)),
        ItemKind::Test(test) => {
            for inner in &test.items {
                add_used_paths(inner, paths);
            }
        }
        _ => {}
    }
}
