//! An editor, as far as the tests and the benchmark need one. It shares no code with the server.

use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::ops::Range;
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use tempfile::TempDir;

/// Marks the cursor in a piece of text.
pub const CURSOR: char = '‸';

/// A server that has not answered by then hangs.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Client {
    server: Child,
    inbox: Receiver<Value>,
    scratch: TempDir,
    /// The workspace. Its name needs escapes in a URI.
    pub folder: PathBuf,
    /// The open documents, by name.
    pub texts: BTreeMap<String, String>,
    /// The last that was published, by name.
    pub published: BTreeMap<String, Value>,
    /// The capabilities that the server has answered with.
    pub offer: Value,
    pub encoding: String,
    /// Whether the client has declared that it takes versions with diagnostics.
    gets_versions: bool,
    /// The last id of a request, or version of a document.
    counter: i64,
}

/// The capabilities of an editor that takes all that the server can send.
pub fn everything() -> Value {
    let kinds = json!({ "valueSet": (1..=25).collect::<Vec<_>>() });
    json!({
        "textDocument": {
            "hover": { "contentFormat": ["markdown", "plaintext"] },
            "publishDiagnostics": { "relatedInformation": true, "versionSupport": true },
            "codeAction": {
                "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix"] } },
            },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true, "symbolKind": kinds },
            "completion": { "completionItemKind": kinds },
            "rename": { "prepareSupport": true },
        },
    })
}

impl Client {
    /// A server that has been told nothing yet, with these files in its workspace.
    pub fn spawn(files: &[(&str, &str)]) -> Client {
        let scratch = TempDir::new().unwrap();
        let folder = scratch.path().canonicalize().unwrap().join("my spécs #1");
        std::fs::create_dir(&folder).unwrap();
        for (name, text) in files {
            std::fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
            std::fs::write(folder.join(name), text).unwrap();
        }
        let mut server = Command::new(env!("CARGO_BIN_EXE_force"))
            .arg("lsp")
            .current_dir(&scratch)
            .env("XDG_CACHE_HOME", scratch.path().join("cache"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(std::fs::File::create(scratch.path().join("log")).unwrap())
            .spawn()
            .unwrap();
        Client {
            inbox: read_in_background(server.stdout.take().unwrap()),
            server,
            scratch,
            folder,
            texts: BTreeMap::new(),
            published: BTreeMap::new(),
            offer: Value::Null,
            encoding: "utf-16".into(),
            gets_versions: false,
            counter: 0,
        }
    }

    pub fn start(files: &[(&str, &str)]) -> Client {
        let mut client = Client::spawn(files);
        client.initialize(everything());
        client
    }

    /// With this text open as `spec.force`, which is not on the disk.
    pub fn editing(text: &str) -> Client {
        let mut client = Client::start(&[]);
        client.set("spec.force", text);
        client
    }

    pub fn initialize(&mut self, capabilities: Value) {
        let diagnostics = &capabilities["textDocument"]["publishDiagnostics"];
        self.gets_versions = diagnostics["versionSupport"] == true;
        let params =
            json!({ "processId": null, "rootUri": self.uri(""), "capabilities": capabilities });
        self.offer = self.request("initialize", params).unwrap()["capabilities"].take();
        self.encoding = self.offer["positionEncoding"].as_str().unwrap().into();
        self.notify("initialized", json!({}));
    }

    pub fn send_bytes(&mut self, body: &[u8]) {
        let header = format!("Content-Length: {}\r\n\r\n", body.len());
        let input = self.server.stdin.as_mut().unwrap();
        input
            .write_all(&[header.as_bytes(), body].concat())
            .unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        let notification = json!({ "jsonrpc": "2.0", "method": method, "params": params });
        self.send_bytes(notification.to_string().as_bytes());
    }

    /// The result, or the error.
    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, Value> {
        self.counter += 1;
        let request =
            json!({ "jsonrpc": "2.0", "id": self.counter, "method": method, "params": params });
        self.send_bytes(request.to_string().as_bytes());
        loop {
            let message = self.receive();
            if message["id"] != self.counter {
                continue;
            }
            return match message.get("result") {
                Some(result) => Ok(result.clone()),
                None => Err(message["error"].clone()),
            };
        }
    }

    /// Panics on a request of the server, and on any notification but diagnostics.
    pub fn receive(&mut self) -> Value {
        let message = match self.inbox.recv_timeout(PATIENCE) {
            Ok(message) => message,
            Err(error) => panic!("{error}\n{}\n{:#?}", self.log(), self.texts),
        };
        if let Some(method) = message.get("method") {
            assert_eq!(method, "textDocument/publishDiagnostics");
            let params = &message["params"];
            let name = self.name(&params["uri"]);
            self.published.insert(name, params.clone());
        }
        message
    }

    /// Opens or changes a document, and waits for the diagnostics that follow.
    pub fn set(&mut self, name: &str, text: &str) {
        self.counter += 1;
        let version = self.counter;
        let mut document = json!({ "uri": self.uri(name), "version": version });
        let was_open = self.texts.insert(name.into(), text.into()).is_some();
        if was_open {
            let params = json!({ "textDocument": document, "contentChanges": [{ "text": text }] });
            self.notify("textDocument/didChange", params);
        } else {
            document["languageId"] = "force".into();
            document["text"] = text.into();
            self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        }
        self.published.remove(name);
        while !self.has_diagnostics_of(name, version) {
            self.receive();
        }
        // Those of other files come before the answer to anything that is asked now.
        self.request("$/nothing", Value::Null).unwrap_err();
    }

    fn has_diagnostics_of(&self, name: &str, version: i64) -> bool {
        let last = self.published.get(name);
        last.is_some_and(|last| !self.gets_versions || last["version"] == version)
    }

    pub fn open(&mut self, name: &str) {
        self.set(name, &self.text(name));
    }

    pub fn text(&self, name: &str) -> String {
        match self.texts.get(name) {
            Some(text) => text.clone(),
            None => std::fs::read_to_string(self.folder.join(name)).unwrap(),
        }
    }

    /// Asks at the cursor of the first place where the document has this piece of text.
    pub fn ask(
        &mut self,
        method: &str,
        name: &str,
        piece: &str,
        further: Value,
    ) -> Result<Value, Value> {
        let text = self.text(name);
        let Some(start) = text.find(&piece.replace(CURSOR, "")) else {
            panic!("no `{piece}` in\n{text}");
        };
        let offset = start + piece.find(CURSOR).unwrap_or(0);
        self.ask_at(method, name, offset, further)
    }

    /// `further` has the parameters beyond those that say where.
    pub fn ask_at(
        &mut self,
        method: &str,
        name: &str,
        offset: usize,
        further: Value,
    ) -> Result<Value, Value> {
        let before = &self.text(name)[..offset];
        let line = before.rsplit('\n').next().unwrap();
        let position =
            json!({ "line": before.matches('\n').count(), "character": self.units(line) });
        let mut params = json!({
            "textDocument": { "uri": self.uri(name) },
            "position": position,
            "range": { "start": position, "end": position },
            "options": { "tabSize": 4, "insertSpaces": true },
        });
        for (key, value) in further.as_object().unwrap() {
            params[key] = value.clone();
        }
        self.request(&format!("textDocument/{method}"), params)
    }

    fn units(&self, text: &str) -> usize {
        match &*self.encoding {
            "utf-8" => text.len(),
            "utf-16" => text.encode_utf16().count(),
            _ => text.chars().count(),
        }
    }

    /// Panics unless both ends are places of the text.
    pub fn bytes(&self, text: &str, range: &Value) -> Range<usize> {
        let offset = |end: &str| match self.offset(text, &range[end]) {
            Some(offset) => offset,
            None => panic!("{range} is not in\n{text}"),
        };
        offset("start")..offset("end")
    }

    fn offset(&self, text: &str, position: &Value) -> Option<usize> {
        let number = position["line"].as_u64()? as usize;
        let character = position["character"].as_u64()? as usize;
        let start: usize = text.split_inclusive('\n').take(number).map(str::len).sum();
        let line = text.split('\n').nth(number)?;
        let mut ends = (0..=line.len()).filter(|&end| line.is_char_boundary(end));
        Some(start + ends.find(|&end| self.units(&line[..end]) == character)?)
    }

    /// The document's text after a list of `TextEdit`s.
    pub fn edited(&self, name: &str, edits: &Value) -> String {
        let mut text = self.text(name);
        let mut replacements = vec![];
        for edit in edits.as_array().unwrap() {
            let range = self.bytes(&text, &edit["range"]);
            replacements.push((range, edit["newText"].as_str().unwrap()));
        }
        replacements.sort_by_key(|(range, _)| range.start);
        let mut last_start = text.len();
        for (range, new_text) in replacements.into_iter().rev() {
            assert!(range.end <= last_start, "the edits overlap");
            last_start = range.start;
            text.replace_range(range, new_text);
        }
        text
    }

    /// Makes the edits of a `WorkspaceEdit`, and opens the files for that.
    pub fn apply(&mut self, edit: &Value) {
        for (uri, edits) in edit["changes"].as_object().unwrap() {
            let name = self.name(&uri.as_str().into());
            self.set(&name, &self.edited(&name, edits));
        }
    }

    /// It escapes more bytes than the server does, and in lower case.
    pub fn uri(&self, name: &str) -> String {
        let mut uri = String::from("file://");
        for byte in self.folder.join(name).to_str().unwrap().bytes() {
            match byte {
                b'/' | b'.' | b'a'..=b'z' | b'0'..=b'9' => uri.push(byte.into()),
                _ => uri += &format!("%{byte:02x}"),
            }
        }
        uri
    }

    /// The path in the workspace, or else the whole path.
    pub fn name(&self, uri: &Value) -> String {
        let escaped = uri.as_str().unwrap().trim_start_matches("file://");
        let mut pieces = escaped.split('%');
        let mut bytes = pieces.next().unwrap().as_bytes().to_vec();
        for piece in pieces {
            let (digits, rest) = piece.split_at(2);
            bytes.push(u8::from_str_radix(digits, 16).unwrap());
            bytes.extend(rest.as_bytes());
        }
        let path = PathBuf::from(String::from_utf8(bytes).unwrap());
        let relative = path.strip_prefix(&self.folder).unwrap_or(&path);
        relative.to_str().unwrap().into()
    }

    /// What the server has written to standard error.
    pub fn log(&self) -> String {
        std::fs::read_to_string(self.scratch.path().join("log")).unwrap()
    }

    /// Closes the server's input, and returns its exit status.
    pub fn leave(&mut self) -> Option<i32> {
        self.server.wait().unwrap().code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let _ = self.server.kill();
            self.leave();
            return;
        }
        self.leave();
        assert!(!self.log().contains("panicked"), "{}", self.log());
    }
}

fn read_in_background(output: ChildStdout) -> Receiver<Value> {
    let (sender, inbox) = mpsc::channel();
    let mut output = BufReader::new(output);
    std::thread::spawn(move || {
        while let Some(message) = read_message(&mut output) {
            if sender.send(message).is_err() {
                break;
            }
        }
    });
    inbox
}

fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let lines = output.by_ref().lines().map_while(Result::ok);
    let headers: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
    let length = headers.first()?.strip_prefix("Content-Length: ")?;
    serde_json::from_reader(Read::take(output, length.parse().ok()?)).ok()
}
