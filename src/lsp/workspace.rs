//! The open documents, and the spec in which each is checked. An analysis is made when it is first
//! asked for, and kept until a file that it has read changes.

use super::analysis::Analysis;
use super::files::{self, Files};
use super::uri;
use super::users::Users;
use crate::api::paths::in_real_folder;
use crate::compiler::layout::with_line_feeds;
use crate::compiler::spec::load::standard_name;
use crate::diagnostic::Source;
use crate::diagnostic::resolver::Resolver;
use gen_lsp_types as lsp;
use itertools::Itertools;
use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

/// Each is checked at every keystroke in a file that has errors by itself.
const MOST_USERS_TRIED: usize = 3;

const BYTE_ORDER_MARK: &str = "\u{FEFF}";
/// A blank that is as long as the byte-order mark in every encoding, so positions stay right.
const EM_SPACE: &str = "\u{2003}";

pub struct Document {
    pub uri: lsp::Uri,
    pub version: i32,
    /// Its lines end in `\n`.
    pub source: Arc<Source>,
    /// How they end in the editor.
    pub line_end: &'static str,
    /// Whether a message was lost that may have changed it.
    may_be_stale: bool,
    cached: OnceCell<CachedAnalysis>,
}

struct CachedAnalysis {
    analysis: Rc<Analysis>,
    /// The identities of the files that it depends on.
    inputs: BTreeSet<PathBuf>,
}

impl Document {
    pub fn new(uri: lsp::Uri, version: i32, text: &str) -> Document {
        let path = in_real_folder(&uri::to_path(&uri.0));
        let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
        let mut text = with_line_feeds(text);
        if text.starts_with(BYTE_ORDER_MARK) {
            text.replace_range(..BYTE_ORDER_MARK.len(), EM_SPACE);
        }
        Document {
            uri,
            version,
            source: Source::new(path.display().to_string(), text),
            line_end,
            may_be_stale: false,
            cached: OnceCell::new(),
        }
    }

    pub fn path(&self) -> &Path {
        Path::new(&self.source.name)
    }

    /// Fails unless the text is known to be the editor's. Only then may edits be made for it.
    pub fn ensure_current(&self) -> Result<(), String> {
        if self.may_be_stale {
            return Err(format!(
                "`{}`: a message from the editor could not be read; \
                 change this file, or open it again",
                self.source.name
            ));
        }
        Ok(())
    }
}

#[derive(Default)]
pub struct Workspace {
    folders: Vec<PathBuf>,
    /// By URI.
    documents: BTreeMap<String, Document>,
    users: OnceCell<Users>,
    has_changed: bool,
}

impl Workspace {
    pub fn new(folders: Vec<PathBuf>) -> Workspace {
        Workspace {
            folders,
            ..Workspace::default()
        }
    }

    pub fn documents(&self) -> impl Iterator<Item = &Document> {
        self.documents.values()
    }

    pub fn document(&self, uri: &lsp::Uri) -> Result<&Document, String> {
        let document = self.documents.get(&uri.0);
        document.ok_or_else(|| format!("`{}` is not open", uri.0))
    }

    /// The open document whose source has this name.
    pub fn named(&self, name: &str) -> Option<&Document> {
        self.documents()
            .find(|document| document.source.name == name)
    }

    /// Opens a document, or replaces its text.
    pub fn set(&mut self, document: Document) {
        let changed = files::identity(document.path());
        for other in self.documents.values_mut() {
            let cached = other.cached.get();
            if cached.is_some_and(|cached| cached.inputs.contains(&changed)) {
                other.cached = OnceCell::new();
            }
        }
        self.documents.insert(document.uri.0.clone(), document);
        self.has_changed = true;
    }

    pub fn close(&mut self, uri: &lsp::Uri) {
        self.documents.remove(&uri.0);
        self.forget_disk();
    }

    /// Drops all that rests on files which may have changed.
    pub fn forget_disk(&mut self) {
        for document in self.documents.values_mut() {
            document.cached = OnceCell::new();
        }
        self.users = OnceCell::new();
        self.has_changed = true;
    }

    pub fn mark_all_stale(&mut self) {
        for document in self.documents.values_mut() {
            document.may_be_stale = true;
        }
    }

    /// Whether anything has changed since the last call.
    pub fn take_has_changed(&mut self) -> bool {
        std::mem::take(&mut self.has_changed)
    }

    /// The disk as it is now, under the open documents.
    pub fn files(&self) -> Files {
        let mut files = Files::default();
        for document in self.documents() {
            files.overlay(&document.source);
        }
        files
    }

    pub fn search_users(&self, files: &Files) -> Users {
        let open = self.documents().map(Document::path).collect_vec();
        Users::search(&self.folders, &open, files)
    }

    /// A document is a spec by itself, unless it has fewer errors as a part of one that uses it.
    pub fn analysis<'a>(&self, document: &'a Document) -> &'a Rc<Analysis> {
        let cached = document.cached.get_or_init(|| {
            let files = self.files();
            let alone = Analysis::new(&document.source, &files);
            let errors = alone.errors_in(&document.source);
            let analysis = self.as_a_part(document, errors, &files).unwrap_or(alone);
            CachedAnalysis {
                analysis: Rc::new(analysis),
                inputs: files.into_asked_for(),
            }
        });
        &cached.analysis
    }

    /// The analysis of a spec that uses the document, and in which it has fewer than these errors.
    fn as_a_part(&self, document: &Document, errors: usize, files: &Files) -> Option<Analysis> {
        if errors == 0 {
            return None;
        }
        let users = self.users.get_or_init(|| self.search_users(&self.files()));
        for user in users.of(document.path()).iter().take(MOST_USERS_TRIED) {
            let Ok(root) = files.read(user) else {
                continue;
            };
            let whole = Analysis::new(&root, files);
            if whole.includes(&document.source) && whole.errors_in(&document.source) < errors {
                return Some(whole);
            }
        }
        None
    }

    /// The analysis of a spec as these files have it. That of an open document serves, unless the
    /// disk has changed.
    pub fn fresh_analysis(&self, root: &Arc<Source>, files: &Files) -> Rc<Analysis> {
        let is_unchanged = |used: &Source| {
            let now = || files.read(Path::new(&used.name));
            standard_name(used).is_some() || now().is_ok_and(|now| now.text == used.text)
        };
        if let Some(document) = self.named(&root.name) {
            let known = self.analysis(document);
            if Arc::ptr_eq(&known.root, root)
                && known.first_error().is_none()
                && known.index.uses.iter().all(|(_, used)| is_unchanged(used))
            {
                return Rc::clone(known);
            }
        }
        Rc::new(Analysis::new(root, files))
    }

    /// The spec that a document is checked in, if that is another file.
    pub fn host(&self, document: &Document) -> Option<Arc<Source>> {
        let root = &self.analysis(document).root;
        if root.name == document.source.name {
            return None;
        }
        Some(Arc::clone(root))
    }
}
