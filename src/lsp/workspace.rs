//! The open documents, and the spec in which each is checked.

use super::analysis::Analysis;
use super::files::{self, Files, Users};
use super::{Answer, lsp, places};
use crate::compiler::spec::load::standard_name;
use crate::diagnostic::Source;
use crate::diagnostic::resolver::Resolver;
use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

/// Each is checked at every keystroke in a file that has errors by itself.
const MOST_USERS_TRIED: usize = 3;

pub struct Document {
    pub uri: lsp::Uri,
    pub version: i32,
    /// Its lines end in `\n`, as those of a file that is read do.
    pub source: Arc<Source>,
    pub line_end: &'static str,
    /// Whether a message was lost that may have changed it.
    in_doubt: bool,
    /// With the identities of the files that it depends on.
    analysis: OnceCell<(Rc<Analysis>, BTreeSet<PathBuf>)>,
}

impl Document {
    pub fn new(uri: lsp::Uri, version: i32, text: &str) -> Document {
        let name = files::tidy(&places::path(&uri.0)).display().to_string();
        let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
        let mut text = text.replace("\r\n", "\n").replace('\r', "\n");
        if text.starts_with('\u{FEFF}') {
            // This blank is as long as the byte-order mark in every encoding.
            text.replace_range(..3, "\u{2003}");
        }
        Document {
            uri,
            version,
            source: Source::new(name, text),
            line_end,
            in_doubt: false,
            analysis: OnceCell::new(),
        }
    }

    pub fn path(&self) -> &Path {
        Path::new(&self.source.name)
    }

    /// Edits are only for a text that is known to be the editor's.
    pub fn confirm(&self) -> Answer<()> {
        let reason =
            "a message from the editor could not be read; change this file, or open it again";
        if self.in_doubt {
            Err(format!("`{}`: {reason}", self.source.name))
        } else {
            Ok(())
        }
    }
}

#[derive(Default)]
pub struct Workspace {
    pub folders: Vec<PathBuf>,
    /// By URI.
    documents: BTreeMap<String, Document>,
    users: OnceCell<Users>,
    /// Whether anything has changed since this was last reset.
    pub has_changed: bool,
}

impl Workspace {
    pub fn documents(&self) -> impl Iterator<Item = &Document> {
        self.documents.values()
    }

    pub fn document(&self, uri: &lsp::Uri) -> Answer<&Document> {
        self.documents
            .get(&uri.0)
            .ok_or_else(|| format!("`{}` is not open", uri.0))
    }

    pub fn named(&self, name: &str) -> Option<&Document> {
        self.documents()
            .find(|document| document.source.name == name)
    }

    pub fn set(&mut self, document: Document) {
        let changed = files::identity(document.path());
        for other in self.documents.values_mut() {
            if other
                .analysis
                .get()
                .is_some_and(|(_, read)| read.contains(&changed))
            {
                other.analysis.take();
            }
        }
        self.documents.insert(document.uri.0.clone(), document);
        self.has_changed = true;
    }

    pub fn close(&mut self, uri: &lsp::Uri) {
        self.documents.remove(&uri.0);
        self.forget_disk();
    }

    pub fn forget_disk(&mut self) {
        self.documents
            .values_mut()
            .for_each(|document| drop(document.analysis.take()));
        (self.users, self.has_changed) = (OnceCell::new(), true);
    }

    pub fn doubt(&mut self) {
        self.documents
            .values_mut()
            .for_each(|document| document.in_doubt = true);
    }

    pub fn files(&self) -> Files {
        let mut files = Files::default();
        self.documents()
            .for_each(|document| files.lay(&document.source));
        files
    }

    pub fn search_users(&self, files: &Files) -> Users {
        Users::search(
            &self.folders,
            &self.documents().map(Document::path).collect::<Vec<_>>(),
            files,
        )
    }

    /// A document is a spec by itself, unless it has fewer errors as a part of one that uses it.
    pub fn analysis<'a>(&self, document: &'a Document) -> &'a Rc<Analysis> {
        let analyse = || {
            let files = self.files();
            let mut analysis = Analysis::new(&document.source, &files);
            let errors = analysis.errors_in(&document.source);
            if errors > 0 {
                let users = self
                    .users
                    .get_or_init(|| self.search_users(&self.files()))
                    .of(document.path());
                let roots = users
                    .iter()
                    .take(MOST_USERS_TRIED)
                    .filter_map(|user| files.read(user).ok());
                let is_better = |whole: &Analysis| {
                    whole.has(&document.source) && whole.errors_in(&document.source) < errors
                };
                analysis = roots
                    .map(|root| Analysis::new(&root, &files))
                    .find(is_better)
                    .unwrap_or(analysis);
            }
            (Rc::new(analysis), files.asked.into_inner())
        };
        &document.analysis.get_or_init(analyse).0
    }

    /// The analysis of a spec as these files have it. That of an open document serves, unless the disk has changed.
    pub fn fresh_analysis(&self, root: &Arc<Source>, files: &Files) -> Rc<Analysis> {
        let is_current = |(_, used): &(_, Arc<Source>)| {
            standard_name(used).is_some()
                || files
                    .read(Path::new(&used.name))
                    .is_ok_and(|now| now.text == used.text)
        };
        match self
            .named(&root.name)
            .map(|document| self.analysis(document))
        {
            Some(known)
                if Arc::ptr_eq(&known.root, root)
                    && known.first_error().is_none()
                    && known.index.uses.iter().all(is_current) =>
            {
                Rc::clone(known)
            }
            _ => Rc::new(Analysis::new(root, files)),
        }
    }

    /// The spec that a document was last checked in, if that is another file.
    pub fn host(&self, document: &Document) -> Option<Arc<Source>> {
        Some(Arc::clone(&self.analysis(document).root))
            .filter(|root| root.name != document.source.name)
    }
}
