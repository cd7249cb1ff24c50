//! The disk, with the editor's unsaved texts laid over it.
//!
//! Each file is read once, so it has one text and one name however it is reached. Its lines end in
//! `\n`: the protocol's positions are the same for all line ends, and so is what the server says.

use crate::api::disk::{self, Disk};
use crate::api::paths::in_real_folder;
use crate::compiler::layout::with_line_feeds;
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::{Diagnostic, Source};
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone, Default)]
pub struct Files {
    /// By identity.
    texts: RefCell<BTreeMap<PathBuf, Arc<Source>>>,
    asked_for: RefCell<BTreeSet<PathBuf>>,
}

impl Files {
    /// Has this text stand for the file of its name.
    pub fn overlay(&mut self, source: &Arc<Source>) {
        let identity = identity(Path::new(&source.name));
        self.texts.get_mut().insert(identity, Arc::clone(source));
    }

    /// The identities of the files that were asked for, whether they exist or not.
    pub fn into_asked_for(self) -> BTreeSet<PathBuf> {
        self.asked_for.into_inner()
    }
}

impl Resolver for Files {
    fn read(&self, path: &Path) -> Result<Arc<Source>, Diagnostic> {
        let identity = identity(path);
        self.asked_for.borrow_mut().insert(identity.clone());
        if let Some(source) = self.texts.borrow().get(&identity) {
            return Ok(Arc::clone(source));
        }
        let path = in_real_folder(path);
        refuse_stream(&path)?;
        let stored = disk::read_source(&path)?;
        let source = Source::new(&stored.name, with_line_feeds(&stored.text));
        let mut texts = self.texts.borrow_mut();
        texts.insert(identity, Arc::clone(&source));
        Ok(source)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        identity(path)
    }
}

/// Reading a pipe or a device could stall the server, or take its own input away.
pub fn refuse_stream(path: &Path) -> Result<(), Diagnostic> {
    if let Ok(metadata) = path.metadata()
        && !metadata.is_file()
        && !metadata.is_dir()
    {
        let message = format!("`{}` is not a plain file", path.display());
        return Err(Diagnostic::error(message));
    }
    Ok(())
}

/// The same for every path and link that leads to a file.
pub fn identity(path: &Path) -> PathBuf {
    Disk.identity(&in_real_folder(path))
}
