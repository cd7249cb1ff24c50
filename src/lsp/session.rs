//! What every feature works on: the workspace and the client's capabilities. It turns the
//! protocol's places into the compiler's spans, and spans and edits back into the protocol's forms.

use super::capabilities::Capabilities;
use super::library::LibraryCopy;
use super::positions::Positions;
use super::uri;
use super::workspace::{Document, Workspace};
use crate::compiler::spec::load::standard_name;
use crate::diagnostic::{Source, Span};
use gen_lsp_types as lsp;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// The answer to a request, or why the user cannot have it.
pub type Answer<T> = Result<T, String>;

/// A text to put in the place of a span.
pub struct Edit {
    pub place: Span,
    pub text: String,
}

#[derive(Default)]
pub struct Session {
    pub workspace: Workspace,
    pub client: Capabilities,
    positions: Positions,
    library: LibraryCopy,
}

impl Session {
    pub fn new(client: Capabilities, folders: Vec<PathBuf>) -> Session {
        Session {
            workspace: Workspace::new(folders),
            positions: Positions::new(client.encoding),
            library: LibraryCopy::default(),
            client,
        }
    }

    /// The document, and the empty span at the position.
    pub fn cursor(&self, at: &lsp::TextDocumentPositionParams) -> Answer<(&Document, Span)> {
        let document = self.workspace.document(&at.text_document.uri)?;
        let offset = self.positions.offset(&document.source, at.position);
        Ok((document, Span::new(&document.source, offset..offset)))
    }

    pub fn range(&self, span: &Span) -> lsp::Range {
        self.positions.range(span)
    }

    pub fn location(&self, span: &Span) -> Answer<lsp::Location> {
        Ok(lsp::Location {
            uri: self.uri(&span.source)?,
            range: self.range(span),
        })
    }

    /// An open document keeps the URI as the client spelt it.
    fn uri(&self, source: &Source) -> Answer<lsp::Uri> {
        if let Some(document) = self.workspace.named(&source.name) {
            return Ok(document.uri.clone());
        }
        match standard_name(source) {
            Some(name) => Ok(uri::from_path(&self.library.path_of(name)?)),
            None => Ok(uri::from_path(Path::new(&source.name))),
        }
    }

    /// The new text gets the line ends of its document.
    pub fn text_edit(&self, place: &Span, text: &str) -> lsp::TextEdit {
        let document = self.workspace.named(&place.source.name);
        let line_end = document.map_or("\n", |document| document.line_end);
        lsp::TextEdit {
            range: self.range(place),
            new_text: text.replace('\n', line_end),
        }
    }

    pub fn workspace_edit(&self, edits: &[Edit]) -> Answer<lsp::WorkspaceEdit> {
        let mut changes: HashMap<lsp::Uri, Vec<lsp::TextEdit>> = HashMap::new();
        for edit in edits {
            let in_file = changes.entry(self.uri(&edit.place.source)?).or_default();
            in_file.push(self.text_edit(&edit.place, &edit.text));
        }
        Ok(lsp::WorkspaceEdit {
            changes: Some(changes),
            ..Default::default()
        })
    }
}
