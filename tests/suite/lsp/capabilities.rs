//! The server sends only what the client has declared.

use super::client::everything;
use super::{Client, FILE, SPEC, list};
use serde_json::{Value, json};

fn declaring(capabilities: Value, text: &str) -> Client {
    let mut client = Client::spawn(&[]);
    client.initialize(capabilities);
    client.set(FILE, text);
    client
}

fn declaring_nothing(text: &str) -> Client {
    declaring(json!({}), text)
}

fn kind_of(items: &Value, key: &str, name: &str) -> Value {
    let item = list(items).iter().find(|item| item[key] == name);
    item.unwrap()["kind"].clone()
}

#[test]
fn the_offer_has_no_option_that_the_client_lacks() {
    let plain = declaring_nothing("").offer.clone();
    assert_eq!(plain["renameProvider"], true);
    assert_eq!(plain.get("codeActionProvider"), None);
    assert_eq!(plain["positionEncoding"], "utf-16");

    let full = declaring(everything(), "").offer.clone();
    assert_eq!(full["renameProvider"], json!({ "prepareProvider": true }));
    let kinds = &full["codeActionProvider"]["codeActionKinds"];
    assert_eq!(kinds, &json!(["quickfix"]));
}

#[test]
fn a_declaration_of_the_wrong_type_counts_as_none() {
    let garbled = json!({
        "general": 7,
        "textDocument": { "rename": { "prepareSupport": "yes" }, "hover": [], "codeAction": null },
    });
    assert_eq!(declaring(garbled, "").offer, declaring_nothing("").offer);
}

#[test]
fn hover_is_markdown_only_if_that_is_preferred() {
    for (formats, kind) in [
        (json!(null), "plaintext"),
        (json!(["plaintext", "markdown"]), "plaintext"),
        (json!(["html", "markdown"]), "markdown"),
    ] {
        let capabilities = json!({ "textDocument": { "hover": { "contentFormat": formats } } });
        let mut client = declaring(capabilities, SPEC);
        let hover = client.ask("hover", FILE, "rule ‸économe", json!({}));
        let contents = &hover.unwrap()["contents"];
        let text = contents["value"].as_str().unwrap();
        assert_eq!(contents["kind"], kind);
        assert_eq!(text.contains('`'), kind == "markdown", "{text}");
        assert!(text.contains("économe(ñ = 2)") && text.contains(":-"));
    }
}

#[test]
fn plain_diagnostics_have_their_other_places_in_the_message() {
    let client = declaring_nothing("signature {\n  sort a\n  relation a\n}");
    let published = &client.published[FILE];
    assert_eq!(published.get("version"), None);
    let diagnostic = published["diagnostics"][0].as_object().unwrap();
    let mut fields: Vec<&String> = diagnostic.keys().collect();
    fields.sort();
    assert_eq!(fields, ["message", "range", "severity", "source"]);
    let message = diagnostic["message"].as_str().unwrap();
    assert!(message.contains("\nspec.force:2: first declared here"));
}

#[test]
fn there_is_no_code_action_without_literals() {
    let misspelt = SPEC.replace("= pris\n", "= prix\n");
    for (capabilities, actions) in [(json!({}), 0), (everything(), 1)] {
        let context = json!({ "context": { "diagnostics": [] } });
        let answer = declaring(capabilities, &misspelt).ask("codeAction", FILE, "prix", context);
        assert_eq!(list(&answer.unwrap()).len(), actions);
    }
}

#[test]
fn a_plain_outline_is_flat_and_has_the_basic_kinds() {
    let mut client = declaring_nothing(SPEC);
    let outline = client.ask_at("documentSymbol", FILE, 0, json!({})).unwrap();
    for symbol in list(&outline) {
        assert!(symbol["kind"].as_u64().unwrap() <= 18, "{symbol}");
        assert!(symbol.get("children").is_none() && symbol.get("range").is_none());
        assert_eq!(client.name(&symbol["location"]["uri"]), FILE);
    }
    let relation = list(&outline)
        .iter()
        .find(|symbol| symbol["name"] == "投票");
    assert_eq!(relation.unwrap()["containerName"], "signature");
    assert_eq!(kind_of(&outline, "name", "économe"), 12);
}

#[test]
fn a_completion_has_a_kind_that_the_client_knows_or_none() {
    let only_keywords =
        json!({ "textDocument": { "completion": { "completionItemKind": { "valueSet": [14] } } } });
    for (capabilities, kind_of_constant) in [
        (everything(), json!(21)),
        (json!({}), json!(12)),
        (only_keywords, json!(null)),
    ] {
        let mut client = declaring(capabilities, SPEC);
        let items = client.ask("completion", FILE, "-> ‸𝓅(Ñ1)", json!({}));
        let items = items.unwrap();
        assert_eq!(kind_of(&items, "label", "pris"), kind_of_constant);
        for item in list(&items) {
            assert!(item.get("insertTextFormat").is_none() && !item["documentation"].is_object());
        }
    }
}

#[test]
fn a_plain_client_gets_locations_and_plain_edits() {
    let mut client = declaring_nothing(SPEC);
    let found = client.ask("definition", FILE, "atoms ‸élu", json!({}));
    assert!(client.shown(&found.unwrap()[0]).contains("define «élu»"));
    let edit = client.ask("rename", FILE, "élu", json!({ "newName": "roi" }));
    let edit = edit.unwrap();
    assert_eq!(edit.get("documentChanges"), None);
    client.apply(&edit);
    assert_eq!(client.text(FILE), SPEC.replace("élu", "roi"));
}
