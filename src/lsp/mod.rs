//! `force lsp`: the language server. This file speaks the protocol, and each of the others answers one kind of request.

mod analysis;
mod completion;
mod diagnostics;
mod files;
mod formatting;
mod hover;
mod navigation;
mod places;
mod rename;
mod workspace;

use crate::diagnostic::Span;
use gen_lsp_types as lsp;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use places::Places;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc;
use workspace::{Document, Workspace};

/// The answer to a request, or why the user cannot have it.
type Answer<T> = Result<T, String>;

type Failure = (ErrorCode, String);

#[derive(Default, PartialEq)]
enum Stage {
    #[default]
    New,
    Running,
    ShutDown,
}

#[derive(Default)]
struct Server {
    stage: Stage,
    workspace: Workspace,
    places: Places,
    shown: diagnostics::Shown,
}

/// Serves standard input and output until the client leaves. Returns whether it had asked for a shutdown.
pub(crate) fn serve() -> io::Result<bool> {
    let (sender, inbox) = mpsc::channel();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(message) = Message::read(&mut input).transpose() {
            let is_last = message
                .as_ref()
                .is_err_and(|error| error.kind() != io::ErrorKind::InvalidData);
            if sender.send(message).is_err() || is_last {
                break;
            }
        }
    });
    let (mut server, mut output) = (Server::default(), io::BufWriter::new(io::stdout().lock()));
    loop {
        let mut next = inbox.try_recv().ok();
        // Diagnostics wait until the server has caught up with the typing.
        if next.is_none() {
            for news in survive(|| server.news()).unwrap_or_default() {
                Message::from(Notification::new(
                    "textDocument/publishDiagnostics".into(),
                    news,
                ))
                .write(&mut output)?;
            }
            next = inbox.recv().ok();
        }
        match next {
            None => break,
            Some(Ok(Message::Notification(Notification { method, .. }))) if method == "exit" => {
                break;
            }
            Some(Ok(Message::Notification(notification))) => {
                if survive(|| server.hear(notification)).is_none_or(|heard| heard.is_err()) {
                    server.workspace.doubt();
                }
            }
            Some(Ok(Message::Request(Request { id, method, params }))) => {
                let bug = || {
                    Err((
                        ErrorCode::InternalError,
                        "this is a bug in force; the server's log has more".into(),
                    ))
                };
                let response = match survive(|| server.answer(&method, params)).unwrap_or_else(bug)
                {
                    Ok(result) => Response::new_ok(id, result),
                    Err((code, message)) => Response::new_err(id, code as i32, message),
                };
                Message::from(response).write(&mut output)?;
            }
            Some(Ok(Message::Response(_))) => {}
            Some(Err(error)) => {
                let _ = writeln!(
                    io::stderr(),
                    "warning: a message was skipped: {:.200}",
                    error.to_string()
                );
                server.workspace.doubt();
            }
        }
    }
    Ok(server.stage == Stage::ShutDown)
}

/// A bug that one text meets should not cost the user the server. The panic goes to the editor's log.
fn survive<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

impl Server {
    fn answer(&mut self, method: &str, params: Value) -> Result<Value, Failure> {
        match (&self.stage, method) {
            (Stage::New, "initialize") => Ok(self.initialize(&params)),
            (Stage::New, _) => Err((
                ErrorCode::ServerNotInitialized,
                "`initialize` must come first".into(),
            )),
            (Stage::ShutDown, _) => Err((
                ErrorCode::InvalidRequest,
                "the server has been shut down".into(),
            )),
            (_, "initialize") => Err((
                ErrorCode::InvalidRequest,
                "the server is running already".into(),
            )),
            (_, "shutdown") => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            (_, "textDocument/hover") => self.reply(params, Server::hover),
            (_, "textDocument/definition") => self.reply(params, Server::definition),
            (_, "textDocument/references") => self.reply(params, Server::references),
            (_, "textDocument/documentSymbol") => self.reply(params, Server::outline),
            (_, "textDocument/completion") => self.reply(params, Server::completion),
            (_, "textDocument/prepareRename") => self.reply(params, Server::prepare_rename),
            (_, "textDocument/rename") => self.reply(params, Server::rename),
            (_, "textDocument/formatting") => self.reply(params, Server::formatting),
            (_, "textDocument/codeAction") => self.reply(params, Server::quick_fixes),
            _ => Err((
                ErrorCode::MethodNotFound,
                format!("there is no method `{method}`"),
            )),
        }
    }

    fn reply<P: DeserializeOwned, T: Serialize>(
        &self,
        params: Value,
        handler: fn(&Server, P) -> Answer<T>,
    ) -> Result<Value, Failure> {
        let params = serde_json::from_value(params)
            .map_err(|error| (ErrorCode::InvalidParams, error.to_string()))?;
        handler(self, params)
            .map(|answer| json!(answer))
            .map_err(|reason| (ErrorCode::RequestFailed, reason))
    }

    /// Reads only the few fields that it needs, so that no client is turned away for another.
    fn initialize(&mut self, params: &Value) -> Value {
        let offered = params["capabilities"]["general"]["positionEncodings"]
            .as_array()
            .into_iter()
            .flatten();
        let encoding = self.places.agree(offered.filter_map(Value::as_str));
        let folders = params["workspaceFolders"]
            .as_array()
            .into_iter()
            .flatten()
            .map(|folder| &folder["uri"]);
        let folders = folders
            .chain([&params["rootUri"]])
            .filter_map(Value::as_str);
        self.workspace.folders = folders.map(places::path).collect();
        self.stage = Stage::Running;
        json!({
            "serverInfo": { "name": "force", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": encoding,
                "textDocumentSync": { "openClose": true, "change": lsp::TextDocumentSyncKind::Full, "save": true },
                "hoverProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "documentSymbolProvider": true,
                "completionProvider": {},
                "renameProvider": { "prepareProvider": true },
                "documentFormattingProvider": true,
                "codeActionProvider": { "codeActionKinds": [lsp::CodeActionKind::QuickFix] },
            },
        })
    }

    fn hear(&mut self, Notification { method, params }: Notification) -> serde_json::Result<()> {
        match &*method {
            _ if self.stage != Stage::Running => {}
            "textDocument/didOpen" => {
                let lsp::DidOpenTextDocumentParams { text_document: new } =
                    serde_json::from_value(params)?;
                self.workspace.forget_disk();
                self.workspace
                    .set(Document::new(new.uri, new.version, &new.text));
            }
            "textDocument/didChange" => {
                use lsp::TextDocumentContentChangeEvent::TextDocumentContentChangeWholeDocument as Whole;
                let lsp::DidChangeTextDocumentParams {
                    text_document: changed,
                    content_changes,
                } = serde_json::from_value(params)?;
                let uri = changed.text_document_identifier.uri;
                match content_changes.last() {
                    Some(Whole(whole)) => {
                        self.workspace
                            .set(Document::new(uri, changed.version, &whole.text))
                    }
                    // The client was asked for whole texts.
                    Some(_) => self.workspace.doubt(),
                    None => {}
                }
            }
            "textDocument/didClose" => {
                let lsp::DidCloseTextDocumentParams { text_document } =
                    serde_json::from_value(params)?;
                self.workspace.close(&text_document.uri);
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {
                self.workspace.forget_disk()
            }
            _ => {}
        }
        Ok(())
    }

    /// The document, and the empty span at the position.
    fn cursor(&self, at: &lsp::TextDocumentPositionParams) -> Answer<(&Document, Span)> {
        let document = self.workspace.document(&at.text_document.uri)?;
        let offset = self.places.offset(&document.source, at.position);
        Ok((document, Span::new(&document.source, offset..offset)))
    }

    fn location(&self, span: &Span) -> Answer<lsp::Location> {
        let uri = match self.workspace.named(&span.source.name) {
            Some(document) => document.uri.clone(),
            None => self.places.uri(&span.source)?,
        };
        Ok(lsp::Location {
            uri,
            range: self.places.range(span),
        })
    }

    fn text_edit(&self, span: &Span, text: &str) -> lsp::TextEdit {
        let line_end = self
            .workspace
            .named(&span.source.name)
            .map_or("\n", |document| document.line_end);
        lsp::TextEdit {
            range: self.places.range(span),
            new_text: text.replace('\n', line_end),
        }
    }

    fn workspace_edit(&self, edits: &[(Span, String)]) -> Answer<lsp::WorkspaceEdit> {
        let mut changes = std::collections::HashMap::<_, Vec<_>>::new();
        for (span, text) in edits {
            changes
                .entry(self.location(span)?.uri)
                .or_default()
                .push(self.text_edit(span, text));
        }
        Ok(lsp::WorkspaceEdit {
            changes: Some(changes),
            ..Default::default()
        })
    }
}
