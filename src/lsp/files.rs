//! The disk, with the editor's unsaved texts laid over it.

use crate::api::disk::{self, Disk};
use crate::compiler::spec::load::beside;
use crate::compiler::syntax::{self, ast::ItemKind};
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::{Diagnostic, Source};
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// An editor that is started in a home folder should not have all of it searched.
const MOST_ENTRIES: usize = 100_000;

/// Each file is read once, so it has one text and one name however it is reached.
#[derive(Clone, Default)]
pub struct Files {
    /// By identity.
    texts: RefCell<BTreeMap<PathBuf, Arc<Source>>>,
    /// The identities of the files that were asked for, whether they exist or not.
    pub asked: RefCell<BTreeSet<PathBuf>>,
}

impl Files {
    pub fn lay(&mut self, source: &Arc<Source>) {
        self.texts
            .get_mut()
            .insert(identity(Path::new(&source.name)), Arc::clone(source));
    }
}

impl Resolver for Files {
    fn read(&self, path: &Path) -> Result<Arc<Source>, Diagnostic> {
        let (path, identity) = (tidy(path), identity(path));
        self.asked.borrow_mut().insert(identity.clone());
        if let Some(source) = self.texts.borrow().get(&identity) {
            return Ok(Arc::clone(source));
        }
        refuse_stream(&path)?;
        disk::read_source(&path)
            .inspect(|source| drop(self.texts.borrow_mut().insert(identity, Arc::clone(source))))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        identity(path)
    }
}

/// Reading a pipe or a device could stall the server, or take its own input away.
pub fn refuse_stream(path: &Path) -> Result<(), Diagnostic> {
    match path
        .metadata()
        .is_ok_and(|it| !it.is_file() && !it.is_dir())
    {
        true => Err(Diagnostic::error(format!(
            "`{}` is not a plain file",
            path.display()
        ))),
        false => Ok(()),
    }
}

/// The full path. A link to a file keeps its own folder, since the paths in the file are relative to that.
pub fn tidy(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let folder = path.parent().and_then(|folder| folder.canonicalize().ok());
    folder
        .zip(path.file_name())
        .map_or(path.clone(), |(folder, name)| folder.join(name))
}

pub fn identity(path: &Path) -> PathBuf {
    Disk.identity(&tidy(path))
}

/// Which files `use` which.
pub struct Users {
    /// By the identity of the used file.
    direct: BTreeMap<PathBuf, Vec<PathBuf>>,
    /// Whether every folder was searched to the end.
    pub is_complete: bool,
}

impl Users {
    /// Looks at the `open` files, those beside them, and all in and below the `folders`.
    pub fn search(folders: &[PathBuf], open: &[&Path], files: &Files) -> Users {
        let beside = open
            .iter()
            .filter_map(|path| Some((path.parent()?.to_path_buf(), false)));
        let mut folders: VecDeque<_> = beside
            .chain(folders.iter().map(|folder| (identity(folder), true)))
            .collect();
        let (mut specs, mut entries): (BTreeSet<_>, _) =
            (open.iter().map(PathBuf::from).collect(), 0);
        let mut seen = BTreeSet::new();
        while let Some((folder, is_deep)) = folders.pop_front().filter(|_| entries < MOST_ENTRIES) {
            // Build tools mark their folders so.
            if !seen.insert((folder.clone(), is_deep))
                || is_deep && folder.join("CACHEDIR.TAG").exists()
            {
                continue;
            }
            for entry in folder.read_dir().into_iter().flatten().flatten() {
                entries += 1;
                let name = entry.file_name().to_string_lossy().into_owned();
                if name.starts_with('.') || name == "node_modules" {
                    continue;
                } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    folders.extend(is_deep.then(|| (entry.path(), true)));
                } else if name.ends_with(".force") {
                    specs.insert(entry.path());
                }
            }
        }
        let mut direct = BTreeMap::<_, Vec<_>>::new();
        for spec in specs {
            for used in files
                .read(&spec)
                .map(|source| used_by(&source))
                .unwrap_or_default()
            {
                direct
                    .entry(identity(&used))
                    .or_default()
                    .push(spec.clone());
            }
        }
        Users {
            direct,
            is_complete: entries < MOST_ENTRIES,
        }
    }

    /// The files that use this one, directly or not, the nearest first.
    pub fn of(&self, file: &Path) -> Vec<PathBuf> {
        let (mut found, mut next) = (vec![file.to_path_buf()], 0);
        while let Some(used) = found.get(next).map(|path| identity(path)) {
            for user in self.direct.get(&used).into_iter().flatten() {
                if !found.contains(user) {
                    found.push(user.clone());
                }
            }
            next += 1;
        }
        found.split_off(1)
    }
}

fn used_by(source: &Arc<Source>) -> Vec<PathBuf> {
    // Most specs use no file, and parsing takes longer than this look.
    let may_use = source
        .text
        .split("use")
        .skip(1)
        .any(|rest| rest.trim_start().starts_with(['"', '/']));
    let items = if may_use {
        syntax::parse(source).items
    } else {
        vec![]
    };
    let kinds = items.iter().flat_map(|item| match &item.kind {
        ItemKind::Test(test) => test.items.iter().map(|item| &item.kind).collect(),
        kind => vec![kind],
    });
    kinds
        .filter_map(|kind| {
            if let ItemKind::UseFile(path) = kind {
                Some(beside(path))
            } else {
                None
            }
        })
        .collect()
}
