//! Half-written and damaged text gets answers, with places that exist.

use super::{Client, FILE, SPEC, list};
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

const SAMPLES: [&str; 4] = [
    SPEC,
    include_str!("../../layout/every_construct.force"),
    include_str!("../../../stdlib/incremental.force"),
    include_str!("../../../examples/lockserv.force"),
];
const JUNK: [&str; 20] = [
    "(", ")", "{", "}", "`", "\"", ",", ":", ".", "//", "%", "🙂", "\0", "\r\n", "\n", "\u{2028}",
    " not ", " asp {", "99999", "_",
];
const METHODS: [&str; 9] = [
    "hover",
    "definition",
    "references",
    "documentSymbol",
    "completion",
    "prepareRename",
    "rename",
    "formatting",
    "codeAction",
];

fn place(text: &str, random: &mut impl Rng) -> usize {
    text.char_indices()
        .map(|(offset, _)| offset)
        .chain([text.len()])
        .choose(random)
        .unwrap()
}

/// A damaged sample, and the place of its last change.
fn mangled(random: &mut impl Rng) -> (String, usize) {
    loop {
        let mut text = SAMPLES.choose(random).unwrap().to_string();
        let mut change = 0;
        for _ in 0..random.random_range(1..=3) {
            change = damage(&mut text, random);
        }
        // The client counts only `\n` as the end of a line.
        if !text.replace("\r\n", "").contains('\r') {
            return (text, change);
        }
    }
}

/// Makes one change, and returns its place.
fn damage(text: &mut String, random: &mut impl Rng) -> usize {
    let mut start = place(text, random);
    let cut = text[start..].chars().take(random.random_range(0..12));
    let end = start + cut.map(char::len_utf8).sum::<usize>();
    let words: Vec<String> = text
        .split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect();
    match random.random_range(0..6) {
        0 => text.truncate(start),
        1 => text.replace_range(start..end, ""),
        2 => text.insert_str(start, JUNK.choose(random).unwrap()),
        3 => text.insert_str(start, &JUNK.choose(random).unwrap().repeat(200)),
        // One name for another often parses, and so gets further.
        _ if !words.is_empty() => {
            let old = words.choose(random).unwrap();
            let new = words.choose(random).unwrap();
            start = text.match_indices(old).choose(random).unwrap().0;
            text.replace_range(start..start + old.len(), new);
        }
        _ => {}
    }
    start
}

fn check_ranges(client: &Client, text: &str, answer: &Value) {
    match answer {
        Value::Object(fields)
            if fields
                .get("uri")
                .is_some_and(|uri| client.name(uri) != FILE) => {}
        Value::Object(fields) if fields.contains_key("start") => {
            let range = client.bytes(text, answer);
            assert!(range.start <= range.end, "{answer}");
        }
        Value::Object(fields) => {
            for part in fields.values() {
                check_ranges(client, text, part);
            }
        }
        Value::Array(parts) => {
            for part in parts {
                check_ranges(client, text, part);
            }
        }
        _ => {}
    }
}

#[test]
fn no_text_ends_the_server_or_meets_a_panic() {
    let cases = std::env::var("FORCE_CASES").map_or(100, |cases| cases.parse().unwrap());
    let mut random = ChaCha8Rng::seed_from_u64(14);
    let mut client = Client::start(&[]);
    let mut broken = 0;
    for _ in 0..cases {
        let (text, change) = mangled(&mut random);
        client.set(FILE, &text);
        check_ranges(&client, &text, &client.published[FILE]);
        broken += usize::from(!list(&client.published[FILE]["diagnostics"]).is_empty());
        for method in METHODS {
            let offset = if random.random() {
                change
            } else {
                place(&text, &mut random)
            };
            let further = json!({
                "newName": "nœud",
                "context": { "diagnostics": [], "includeDeclaration": true, "triggerKind": 1 },
            });
            match client.ask_at(method, FILE, offset, further) {
                Ok(answer) => check_ranges(&client, &text, &answer),
                Err(error) => assert!(
                    method.contains("ename") && error["code"] == -32803,
                    "{method}: {error}\n{}\n{text}",
                    client.log()
                ),
            }
        }
        assert_eq!(client.log(), "", "{text}");
    }
    assert!(broken > cases / 2 && broken < cases);
}
