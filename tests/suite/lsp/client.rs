//! An editor, as far as the tests and the benchmark need one. It shares no code with the server.

use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use tempfile::TempDir;

/// Marks the cursor in a piece of text.
pub const CURSOR: char = '‸';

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
    pub encoding: String,
    counter: i64,
}

impl Client {
    /// A server that has been told nothing yet.
    pub fn spawn(files: &[(&str, &str)]) -> Client {
        let scratch = TempDir::new().unwrap();
        let folder = scratch.path().canonicalize().unwrap().join("my spécs #1");
        std::fs::create_dir(&folder).unwrap();
        for (name, text) in files {
            std::fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
            std::fs::write(folder.join(name), text).unwrap();
        }
        let log = std::fs::File::create(scratch.path().join("log")).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_force"));
        command
            .arg("lsp")
            .current_dir(&scratch)
            .env("XDG_CACHE_HOME", scratch.path().join("cache"));
        let mut server = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(log)
            .spawn()
            .unwrap();
        let (mut output, (sender, inbox)) = (
            BufReader::new(server.stdout.take().unwrap()),
            mpsc::channel(),
        );
        std::thread::spawn(move || {
            while read_message(&mut output).is_some_and(|it| sender.send(it).is_ok()) {}
        });
        let (texts, published) = Default::default();
        Client {
            server,
            inbox,
            scratch,
            folder,
            texts,
            published,
            encoding: "utf-16".into(),
            counter: 0,
        }
    }

    pub fn start(files: &[(&str, &str)]) -> Client {
        let mut client = Client::spawn(files);
        client.initialize(json!({}));
        client
    }

    /// With this text open as `spec.force`, which is not on the disk.
    pub fn editing(text: &str) -> Client {
        let mut client = Client::start(&[]);
        client.set("spec.force", text);
        client
    }

    pub fn initialize(&mut self, capabilities: Value) {
        let params =
            json!({ "processId": null, "rootUri": self.uri(""), "capabilities": capabilities });
        let result = self.request("initialize", params).unwrap();
        self.encoding = result["capabilities"]["positionEncoding"]
            .as_str()
            .unwrap()
            .into();
        self.notify("initialized", json!({}));
    }

    pub fn send_bytes(&mut self, body: &[u8]) {
        let message = [
            format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(),
            body,
        ]
        .concat();
        self.server
            .stdin
            .as_mut()
            .unwrap()
            .write_all(&message)
            .unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send_bytes(
            json!({ "jsonrpc": "2.0", "method": method, "params": params })
                .to_string()
                .as_bytes(),
        );
    }

    /// The result, or the error.
    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, Value> {
        self.counter += 1;
        let request =
            json!({ "jsonrpc": "2.0", "id": self.counter, "method": method, "params": params });
        self.send_bytes(request.to_string().as_bytes());
        loop {
            let message = self.receive();
            if message["id"] == self.counter {
                return message
                    .get("result")
                    .cloned()
                    .ok_or_else(|| message["error"].clone());
            }
        }
    }

    pub fn receive(&mut self) -> Value {
        let message = self.inbox.recv_timeout(Duration::from_secs(120));
        let message =
            message.unwrap_or_else(|error| panic!("{error}\n{}\n{:#?}", self.log(), self.texts));
        if message["method"] == "textDocument/publishDiagnostics" {
            self.published.insert(
                self.name(&message["params"]["uri"]),
                message["params"].clone(),
            );
        }
        message
    }

    /// Opens or changes a document, and waits for the diagnostics that follow.
    pub fn set(&mut self, name: &str, text: &str) {
        self.counter += 1;
        let (uri, version) = (self.uri(name), self.counter);
        if self.texts.insert(name.into(), text.into()).is_some() {
            let document = json!({ "uri": uri, "version": version });
            self.notify(
                "textDocument/didChange",
                json!({ "textDocument": document, "contentChanges": [{ "text": text }] }),
            );
        } else {
            let document =
                json!({ "uri": uri, "languageId": "force", "version": version, "text": text });
            self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        }
        while self
            .published
            .get(name)
            .is_none_or(|last| last["version"] != version)
        {
            self.receive();
        }
        // Those of other files come before the answer to anything that is asked now.
        self.request("$/nothing", Value::Null).unwrap_err();
    }

    pub fn open(&mut self, name: &str) {
        self.set(name, &self.text(name));
    }

    pub fn text(&self, name: &str) -> String {
        self.texts
            .get(name)
            .cloned()
            .unwrap_or_else(|| std::fs::read_to_string(self.folder.join(name)).unwrap())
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
        let start = text
            .find(&piece.replace(CURSOR, ""))
            .unwrap_or_else(|| panic!("no `{piece}` in\n{text}"));
        self.ask_at(
            method,
            name,
            start + piece.find(CURSOR).unwrap_or(0),
            further,
        )
    }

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
        params
            .as_object_mut()
            .unwrap()
            .extend(further.as_object().cloned().unwrap_or_default());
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
    pub fn bytes(&self, text: &str, range: &Value) -> std::ops::Range<usize> {
        let [start, end] = [&range["start"], &range["end"]].map(|position| {
            let [line, character] =
                ["line", "character"].map(|key| position[key].as_u64().unwrap() as usize);
            let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
            let line = text
                .split('\n')
                .nth(line)
                .unwrap_or_else(|| panic!("{range} is outside of\n{text}"));
            let mut ends = (0..=line.len()).filter(|&end| line.is_char_boundary(end));
            start
                + ends
                    .find(|&end| self.units(&line[..end]) == character)
                    .unwrap_or_else(|| panic!("{range} in\n{text}"))
        });
        start..end
    }

    pub fn edited(&self, name: &str, edits: &Value) -> String {
        let mut text = self.text(name);
        let mut edits: Vec<_> = edits
            .as_array()
            .unwrap()
            .iter()
            .map(|it| (self.bytes(&text, &it["range"]), it))
            .collect();
        edits.sort_by_key(|(range, _)| range.start);
        assert!(
            edits
                .windows(2)
                .all(|pair| pair[0].0.end <= pair[1].0.start),
            "the edits overlap"
        );
        edits
            .into_iter()
            .rev()
            .for_each(|(range, edit)| text.replace_range(range, edit["newText"].as_str().unwrap()));
        text
    }

    /// Makes the edits of a `WorkspaceEdit`, and opens the files for that.
    pub fn apply(&mut self, edit: &Value) {
        for (uri, edits) in edit["changes"].as_object().unwrap() {
            let name = self.name(&uri.as_str().into());
            self.set(&name, &self.edited(&name, edits));
        }
    }

    pub fn uri(&self, name: &str) -> String {
        let escaped = |byte: u8| match byte {
            b'/' | b'.' | b'a'..=b'z' | b'0'..=b'9' => char::from(byte).to_string(),
            _ => format!("%{byte:02x}"),
        };
        format!(
            "file://{}",
            self.folder
                .join(name)
                .to_str()
                .unwrap()
                .bytes()
                .map(escaped)
                .collect::<String>()
        )
    }

    /// The path in the workspace, or else the whole path.
    pub fn name(&self, uri: &Value) -> String {
        let mut pieces = uri
            .as_str()
            .unwrap()
            .trim_start_matches("file://")
            .split('%');
        let mut path = pieces.next().unwrap().as_bytes().to_vec();
        pieces.for_each(|it| {
            path.extend(
                [u8::from_str_radix(&it[..2], 16).unwrap()]
                    .iter()
                    .chain(&it.as_bytes()[2..]),
            )
        });
        let path = PathBuf::from(String::from_utf8(path).unwrap());
        path.strip_prefix(&self.folder)
            .unwrap_or(&path)
            .to_str()
            .unwrap()
            .into()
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
        }
        self.leave();
        assert!(
            std::thread::panicking() || !self.log().contains("panicked"),
            "{}",
            self.log()
        );
    }
}

fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let mut headers = output
        .by_ref()
        .lines()
        .map_while(Result::ok)
        .take_while(|line| !line.is_empty());
    let length = headers
        .next()?
        .strip_prefix("Content-Length: ")?
        .parse()
        .ok()?;
    headers.for_each(drop);
    serde_json::from_reader(Read::take(output, length)).ok()
}
