//! What the client has declared that it understands. Whatever the protocol makes optional is sent
//! only if it is found here.
//!
//! The server has no use for the other options. It sends no snippet, tag, location link,
//! `documentChanges`, progress or request of its own, and registers nothing dynamically.

use super::positions::Encoding;
use gen_lsp_types as lsp;
use serde_json::{Value, json};

/// Every client knows the kinds of symbols, and of completion items, from 1 up to this.
const LAST_BASIC_KIND: u32 = 18;

#[derive(Default)]
pub struct Capabilities {
    pub encoding: Encoding,
    pub markdown_in_hover: bool,
    pub related_information: bool,
    pub diagnostic_versions: bool,
    /// Without these, a code action could only be a command.
    pub code_action_literals: bool,
    pub nested_symbols: bool,
    prepare_rename: bool,
    symbol_kinds: Kinds,
    completion_kinds: Kinds,
}

impl Capabilities {
    /// What is missing, or has another type than the protocol's, counts as not declared.
    pub fn of_client(declared: &Value) -> Capabilities {
        let document = &declared["textDocument"];
        let diagnostics = &document["publishDiagnostics"];
        let symbols = &document["documentSymbol"];
        // Both lists are in the client's order of preference.
        let mut encodings = strings(&declared["general"]["positionEncodings"]);
        let mut formats = strings(&document["hover"]["contentFormat"]);
        let hover_format = formats.find(|format| matches!(*format, "markdown" | "plaintext"));
        Capabilities {
            encoding: encodings.find_map(Encoding::named).unwrap_or_default(),
            markdown_in_hover: hover_format == Some("markdown"),
            related_information: diagnostics["relatedInformation"] == true,
            diagnostic_versions: diagnostics["versionSupport"] == true,
            code_action_literals: document["codeAction"]["codeActionLiteralSupport"].is_object(),
            nested_symbols: symbols["hierarchicalDocumentSymbolSupport"] == true,
            prepare_rename: document["rename"]["prepareSupport"] == true,
            symbol_kinds: Kinds::of(&symbols["symbolKind"]),
            completion_kinds: Kinds::of(&document["completion"]["completionItemKind"]),
        }
    }

    /// The server's capabilities, for this client.
    pub fn offer_of_server(&self) -> Value {
        let mut offer = json!({
            "positionEncoding": self.encoding.name(),
            "textDocumentSync": {
                "openClose": true,
                "change": lsp::TextDocumentSyncKind::Full,
                "save": true,
            },
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "documentSymbolProvider": true,
            "completionProvider": {},
            "renameProvider": true,
            "documentFormattingProvider": true,
        });
        if self.prepare_rename {
            offer["renameProvider"] = json!({ "prepareProvider": true });
        }
        if self.code_action_literals {
            let kinds = [lsp::CodeActionKind::QuickFix];
            offer["codeActionProvider"] = json!({ "codeActionKinds": kinds });
        }
        offer
    }

    /// The wanted kind if the client knows it, and else one that it does. A symbol must have one.
    pub fn symbol_kind(&self, wanted: lsp::SymbolKind) -> lsp::SymbolKind {
        let basic = match wanted {
            lsp::SymbolKind::EnumMember => lsp::SymbolKind::Constant,
            lsp::SymbolKind::Event => lsp::SymbolKind::Function,
            _ => wanted,
        };
        let known = self.symbol_kinds.first_known([wanted.into(), basic.into()]);
        let any = self.symbol_kinds.0.first().copied();
        known.or(any).map_or(basic, lsp::SymbolKind::from)
    }

    /// The wanted kind or a like one, if the client knows either.
    pub fn completion_kind(
        &self,
        wanted: lsp::CompletionItemKind,
    ) -> Option<lsp::CompletionItemKind> {
        use lsp::CompletionItemKind as Kind;
        let basic = match wanted {
            Kind::EnumMember | Kind::Constant => Kind::Value,
            Kind::Event => Kind::Function,
            _ => wanted,
        };
        let choices = [wanted.into(), basic.into()];
        self.completion_kinds.first_known(choices).map(Kind::from)
    }
}

/// The numbers of the kinds that a client knows.
#[derive(Default)]
struct Kinds(Vec<u32>);

impl Kinds {
    fn of(declared: &Value) -> Kinds {
        match serde_json::from_value(declared["valueSet"].clone()) {
            Ok(listed) => Kinds(listed),
            Err(_) => Kinds((1..=LAST_BASIC_KIND).collect()),
        }
    }

    fn first_known(&self, choices: [u32; 2]) -> Option<u32> {
        choices.into_iter().find(|kind| self.0.contains(kind))
    }
}

fn strings(list: &Value) -> impl Iterator<Item = &str> {
    let items = list.as_array().into_iter().flatten();
    items.filter_map(Value::as_str)
}
