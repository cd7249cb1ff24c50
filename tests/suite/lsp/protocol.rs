//! The server's life, the encodings of positions, and formatting.

use super::{Client, FILE, SPEC, list};
use crate::support::{Reply, command};
use serde_json::{Value, json};

#[test]
fn it_starts_and_ends_as_the_protocol_says() {
    let code = |client: &mut Client, method| {
        client.request(method, json!({})).unwrap_err()["code"].clone()
    };
    let mut client = Client::spawn(&[]);
    assert_eq!(code(&mut client, "textDocument/hover"), -32002);
    client.initialize(json!({}));
    assert_eq!(code(&mut client, "initialize"), -32600);
    assert_eq!(code(&mut client, "textDocument/dance"), -32601);
    assert_eq!(code(&mut client, "textDocument/hover"), -32602);
    assert_eq!(client.request("shutdown", Value::Null), Ok(Value::Null));
    assert_eq!(code(&mut client, "textDocument/hover"), -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.leave(), Some(0));
    assert_eq!(Client::start(&[]).leave(), Some(1));
}

#[test]
fn positions_are_utf_16_unless_the_client_offers_another() {
    let text = "signature { relation `🔒é`(x) }";
    for (offered, agreed, column) in [
        (json!(null), "utf-16", 27),
        (json!(["ebcdic"]), "utf-16", 27),
        (json!(["utf-8", "utf-16"]), "utf-8", 30),
        (json!(["ebcdic", "utf-32"]), "utf-32", 26),
    ] {
        let mut client = Client::spawn(&[]);
        client.initialize(json!({ "general": { "positionEncodings": offered } }));
        assert_eq!(client.encoding, agreed);
        client.set(FILE, text);
        assert_eq!(
            client.published[FILE]["diagnostics"][0]["range"]["start"]["character"],
            column
        );
        client.set(FILE, SPEC);
        let found = client
            .ask("definition", FILE, "𝓅(Ñ1) = p‸ris", json!({}))
            .unwrap();
        assert_eq!(
            client.shown(&found[0]),
            "spec.force: sort état = {libre, «pris»}"
        );
    }
}

#[test]
fn a_position_outside_the_text_or_inside_a_character_gets_an_answer() {
    let mut client = Client::editing("signature { sort 𝓅 }\n");
    for (line, character, has_name) in [
        (0, 18, true),
        (0, 999, false),
        (7, 0, false),
        (u32::MAX, u32::MAX, false),
    ] {
        let hover = client.ask_at(
            "hover",
            FILE,
            0,
            json!({ "position": { "line": line, "character": character } }),
        );
        assert_eq!(hover.unwrap().is_object(), has_name);
    }
}

#[test]
fn windows_line_ends_change_no_answer() {
    let answers = |line_end: &str| {
        let library = "/// One.\n/// Two.\npredicate p\n  if cubes > 1\n\npredicate q if cubs";
        let spec = "use \"library.force\"\n\nrestrict rule r {\n  drop if p\n}\n";
        let mut client = Client::start(&[("library.force", &library.replace('\n', line_end))]);
        client.set(FILE, &spec.replace('\n', line_end));
        let hover = client.ask("hover", FILE, "if ‸p", json!({})).unwrap();
        let found = client.ask("definition", FILE, "if ‸p", json!({})).unwrap();
        let error = &client.published["library.force"]["diagnostics"][0];
        json!([hover, found[0]["range"], error["range"], error["message"]])
    };
    let clean = answers("\n");
    assert_eq!(clean[2]["start"], json!({ "line": 5, "character": 15 }));
    assert_eq!(answers("\r\n"), clean);
}

#[test]
fn a_document_need_not_be_a_file() {
    let mut client = Client::start(&[]);
    let text = "signature { sort é }";
    let document =
        json!({ "uri": "untitled:1", "languageId": "force", "version": 1, "text": text });
    client.notify("textDocument/didOpen", json!({ "textDocument": document }));
    let position = json!({ "line": 0, "character": 17 });
    let at = json!({ "textDocument": { "uri": "untitled:1" }, "position": position });
    assert_eq!(
        client.request("textDocument/definition", at).unwrap()[0]["uri"],
        "untitled:1"
    );
}

#[test]
fn after_a_lost_message_it_goes_on_and_edits_no_stale_text() {
    let mut client = Client::editing(SPEC);
    client.send_bytes(
        br#"{"jsonrpc": "2.0", "method": "textDocument/didChange", "params": {"text": "\ud83d"}}"#,
    );
    client.send_bytes(b"\xFF");
    assert!(
        client
            .ask("hover", FILE, "élu", json!({}))
            .unwrap()
            .is_object()
    );
    for method in ["formatting", "rename"] {
        let error = client
            .ask(method, FILE, "élu", json!({ "newName": "roi" }))
            .unwrap_err();
        assert!(
            error["message"]
                .as_str()
                .unwrap()
                .contains("could not be read"),
            "{error}"
        );
    }
    client.set(FILE, SPEC);
    client
        .ask("rename", FILE, "élu", json!({ "newName": "roi" }))
        .unwrap();
}

#[test]
fn formatting_is_that_of_fmt_and_touches_only_what_changes() {
    let crowded = SPEC
        .replace(
            "  relation 投票(nœud, nœud)\n",
            "relation   投票 (nœud,nœud) ",
        )
        .replace("}\n\n", "}\n");
    let formatted = Reply::of(&mut command(".", &["fmt", "-"]), &crowded).expect(0);
    for (line_end, mark) in [("\n", ""), ("\r\n", "\u{FEFF}")] {
        let mut client = Client::editing(&format!(
            "{mark}{}",
            crowded.trim_end().replace('\n', line_end)
        ));
        client.assert_clean();
        let edits = client.ask_at("formatting", FILE, 0, json!({})).unwrap();
        assert!(!edits.to_string().contains("sort état"), "{edits}");
        client.set(FILE, &client.edited(FILE, &edits));
        assert_eq!(client.text(FILE), formatted.replace('\n', line_end));
        assert!(list(&client.ask_at("formatting", FILE, 0, json!({})).unwrap()).is_empty());
    }
    assert_eq!(
        Client::editing("signature {  sort é").ask_at("formatting", FILE, 0, json!({})),
        Ok(Value::Null)
    );
}
