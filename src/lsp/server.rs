//! The server's life from `initialize` to `shutdown`. It keeps the open documents up to date, and
//! hands each request to its feature.

use super::capabilities::Capabilities;
use super::diagnostics::Published;
use super::session::{Answer, Session};
use super::workspace::Document;
use super::{completion, formatting, hover, navigation, outline, quick_fixes, rename, uri};
use gen_lsp_types as lsp;
use lsp_server::ErrorCode;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::path::PathBuf;

#[derive(Default)]
pub struct Server {
    stage: Stage,
    session: Session,
    published: Published,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    #[default]
    New,
    Running,
    ShutDown,
}

/// Why a request gets no result.
pub struct Failure {
    pub code: ErrorCode,
    pub message: String,
}

impl Failure {
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Failure {
        let message = message.into();
        Failure { code, message }
    }
}

impl Server {
    pub fn is_shut_down(&self) -> bool {
        self.stage == Stage::ShutDown
    }

    pub fn answer(&mut self, method: &str, params: Value) -> Result<Value, Failure> {
        let refuse = |code, message| Err(Failure::new(code, message));
        match (self.stage, method) {
            (Stage::New, "initialize") => Ok(self.initialize(&params)),
            (Stage::New, _) => refuse(
                ErrorCode::ServerNotInitialized,
                "`initialize` must come first",
            ),
            (Stage::Running, "initialize") => {
                refuse(ErrorCode::InvalidRequest, "the server is running already")
            }
            (Stage::Running, "shutdown") => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            (Stage::Running, _) => self.dispatch(method, params),
            (Stage::ShutDown, _) => {
                refuse(ErrorCode::InvalidRequest, "the server has been shut down")
            }
        }
    }

    /// Reads only the fields that it needs, so that no client is turned away for another.
    fn initialize(&mut self, params: &Value) -> Value {
        let client = Capabilities::of_client(&params["capabilities"]);
        let offer = client.offer_of_server();
        self.session = Session::new(client, workspace_folders(params));
        self.stage = Stage::Running;
        json!({
            "serverInfo": { "name": "force", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": offer,
        })
    }

    fn dispatch(&self, method: &str, params: Value) -> Result<Value, Failure> {
        match method {
            "textDocument/hover" => self.reply(params, hover::hover),
            "textDocument/definition" => self.reply(params, navigation::definition),
            "textDocument/references" => self.reply(params, navigation::references),
            "textDocument/documentSymbol" => self.reply(params, outline::outline),
            "textDocument/completion" => self.reply(params, completion::complete),
            "textDocument/prepareRename" => self.reply(params, rename::prepare),
            "textDocument/rename" => self.reply(params, rename::rename),
            "textDocument/formatting" => self.reply(params, formatting::format),
            "textDocument/codeAction" => self.reply(params, quick_fixes::quick_fixes),
            _ => {
                let message = format!("there is no method `{method}`");
                Err(Failure::new(ErrorCode::MethodNotFound, message))
            }
        }
    }

    fn reply<P: DeserializeOwned, T: Serialize>(
        &self,
        params: Value,
        feature: fn(&Session, P) -> Answer<T>,
    ) -> Result<Value, Failure> {
        let params = serde_json::from_value(params)
            .map_err(|error| Failure::new(ErrorCode::InvalidParams, error.to_string()))?;
        match feature(&self.session, params) {
            Ok(answer) => Ok(json!(answer)),
            Err(reason) => Err(Failure::new(ErrorCode::RequestFailed, reason)),
        }
    }

    /// Takes in a notification. Fails if its parameters cannot be read.
    pub fn hear(&mut self, method: &str, params: Value) -> serde_json::Result<()> {
        if self.stage != Stage::Running {
            return Ok(());
        }
        let workspace = &mut self.session.workspace;
        match method {
            "textDocument/didOpen" => {
                let params: lsp::DidOpenTextDocumentParams = serde_json::from_value(params)?;
                let opened = params.text_document;
                workspace.forget_disk();
                workspace.set(Document::new(opened.uri, opened.version, &opened.text));
            }
            "textDocument/didChange" => self.change(serde_json::from_value(params)?),
            "textDocument/didClose" => {
                let params: lsp::DidCloseTextDocumentParams = serde_json::from_value(params)?;
                workspace.close(&params.text_document.uri);
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => workspace.forget_disk(),
            _ => {}
        }
        Ok(())
    }

    fn change(&mut self, params: lsp::DidChangeTextDocumentParams) {
        use lsp::TextDocumentContentChangeEvent::TextDocumentContentChangeWholeDocument as Whole;
        let changed = params.text_document;
        match params.content_changes.last() {
            Some(Whole(whole)) => {
                let uri = changed.text_document_identifier.uri;
                let document = Document::new(uri, changed.version, &whole.text);
                self.session.workspace.set(document);
            }
            // The client was asked for whole texts.
            Some(_) => self.note_lost_message(),
            None => {}
        }
    }

    /// The message may have changed any document.
    pub fn note_lost_message(&mut self) {
        self.session.workspace.mark_all_stale();
    }

    /// What is to be published since the last call.
    pub fn new_diagnostics(&mut self) -> Vec<lsp::PublishDiagnosticsParams> {
        if !self.session.workspace.take_has_changed() {
            return vec![];
        }
        self.published.update(&self.session)
    }
}

fn workspace_folders(params: &Value) -> Vec<PathBuf> {
    let listed = params["workspaceFolders"].as_array().into_iter().flatten();
    let uris = listed
        .map(|folder| &folder["uri"])
        .chain([&params["rootUri"]]);
    uris.filter_map(Value::as_str).map(uri::to_path).collect()
}
