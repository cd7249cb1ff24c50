//! The editor in a spec that states a transition system.

use super::client::CURSOR;
use super::{Client, FILE, list};
use crate::project::fixture;
use itertools::Itertools;
use serde_json::json;

fn spec() -> String {
    fixture("examples/majority.force")
}

#[test]
fn the_names_in_a_transition_are_described_and_lead_to_their_declarations() {
    let mut client = Client::editing(&spec());
    client.assert_clean();
    for (piece, summary, declaration) in [
        (
            "‸voted(n, c) :=",
            "mutable relation voted(node, node)",
            "mutable relation «voted»",
        ),
        (
            "voted(n, ‸c) :=",
            "c: node",
            "transition vote(n: node, «c»: node)",
        ),
        ("leader(‸c) :=", "c: node", "transition win(«c»: node)"),
        (
            "2 * ‸votes(c)",
            "define votes(C: node): number = count",
            "define «votes»",
        ),
        ("voted(‸N, C)\ndefine", "N: node", "count «N»:node"),
    ] {
        let hover = client.ask("hover", FILE, piece, json!({})).unwrap();
        let text = hover["contents"]["value"].as_str().unwrap();
        assert!(text.contains(summary), "{piece}: {text}");
        let found = client.ask("definition", FILE, piece, json!({})).unwrap();
        let shown = client.shown(&list(&found)[0]);
        assert!(shown.contains(declaration), "{piece}: {shown}");
    }
}

#[test]
fn the_outline_has_the_transitions_and_invariants() {
    let mut client = Client::editing(&spec());
    let outline = client.ask_at("documentSymbol", FILE, 0, json!({})).unwrap();
    let names = list(&outline)
        .iter()
        .map(|own| own["name"].as_str().unwrap());
    let expected = [
        "transition vote(n: node, c: node)",
        "transition win(c: node)",
        "invariant one_leader",
    ];
    assert_eq!(names.tail(3).collect_vec(), expected);
}

#[test]
fn completion_knows_the_lines_and_the_parameters_of_a_transition() {
    let mut client = Client::start(&[]);
    for (before, typed, wanted, unwanted) in [
        ("  leader(c) :=", "‸", "require,forall,leader", "n"),
        ("  leader(c) :=", "require ‸", "c,votes,count,if", "n"),
        ("  leader(c) :=", "voted(c, ‸", "c", "n"),
        ("  mutable relation leader", "mut‸", "mutable", "require"),
        (
            "  mutable relation leader",
            "mutable ‸",
            "function,constant",
            "sort",
        ),
        ("invariant one", "‸", "transition,init,invariant", "require"),
    ] {
        let marked = spec().replacen(before, &format!("{typed}\n{before}"), 1);
        client.set(FILE, &marked.replace(CURSOR, ""));
        let cursor = marked.find(CURSOR).unwrap();
        let offered = client
            .ask_at("completion", FILE, cursor, json!({}))
            .unwrap();
        let labels = list(&offered)
            .iter()
            .map(|item| item["label"].as_str().unwrap());
        let labels = labels.collect_vec();
        let has_all = wanted.split(',').all(|label| labels.contains(&label));
        assert!(
            has_all && !labels.contains(&unwanted),
            "{typed}: {labels:?}"
        );
    }
}

#[test]
fn a_parameter_is_renamed_in_its_own_transition() {
    let mut client = Client::editing(&spec());
    let wish = json!({ "newName": "winner" });
    let edit = client.ask("rename", FILE, "leader(‸c) :=", wish).unwrap();
    client.apply(&edit);
    client.assert_clean();
    let text = client.text(FILE);
    assert_eq!(text.matches("winner").count(), 3);
    assert!(text.contains("voted(n, c) := true"), "{text}");
}
