//! Completion, mostly in text that does not parse.

use super::client::CURSOR;
use super::{Client, FILE, SPEC, list};
use itertools::Itertools;
use serde_json::{Value, json};

fn complete(client: &mut Client, marked: &str) -> Value {
    client.set(FILE, &marked.replace(CURSOR, ""));
    client
        .ask_at("completion", FILE, marked.find(CURSOR).unwrap(), json!({}))
        .unwrap()
}

#[test]
fn it_offers_what_can_stand_at_the_cursor() {
    let mut client = Client::start(&[]);
    // Where the typing is, what has been typed, what must be offered, and what must not.
    for (before, typed, wanted, unwanted) in [
        (
            "template {",
            "‸",
            "template,signature,restrict,test",
            "vars,nœud",
        ),
        ("template {", "use std.‸", "default,helpers", "template"),
        ("  function", "rel‸", "relation,sort,constant", "vars,nœud"),
        ("  function", "sort s ‸", "ordered", "nœud"),
        (
            "  function",
            "relation r(nœud, ‸",
            "nœud,`🔒`,état",
            "投票,relation",
        ),
        ("  literals", "‸", "cubes,matrix,equality", "relation"),
        ("  literals", "vars T: t‸", "tour", "libre"),
        ("  literals", "matrix ‸", "dnf,clauses,pdnf", "vars"),
        ("  literals", "exclude ‸", "投票,élu", "nœud"),
        ("  literals", "exclude 投票(Ñ1, ‸)", "Ñ2", "nœud"),
        (
            "/// Un litt",
            "axiom ‸",
            "forall,投票,`tient 🔒`",
            "nœud,X,M",
        ),
        ("/// Un litt", "axiom forall ‸", "Ñ1,L", "投票"),
        ("/// Un litt", "axiom forall 𝒴:‸", "nœud", "投票"),
        (
            "/// Un litt",
            "axiom forall 𝒴. (exists Z. élu(Z)) & 投票(‸",
            "𝒴,𝓅",
            "Z,X,nœud",
        ),
        (
            "/// Un litt",
            "define d(𝒫: nœud) = 𝓅(𝒫) = ‸",
            "𝒫,libre",
            "N",
        ),
        ("  tour = {t}", "‸", "tour,𝓅", "élu"),
        ("𝒶), (b", "‸", "𝒶,b", "l,t"),
        (
            "  asp {",
            "drop if ‸",
            "cube,not,every,nié,unit,size,poids,Å,投票",
            "C,ñ,in,template",
        ),
        (
            "  asp {",
            "drop if literal 𝓜, (cube K), size(‸",
            "𝓜,count",
            "K",
        ),
        ("  asp {", "drop if literal M ‸", "in,or", "nié"),
        ("  asp {", "drop if ? \n drop if cube K, ‸", "K", "C"),
        ("enable", "predicate q(A: ‸", "literal,cube", "sorts,nœud"),
        ("enable", "predicate q if cube C ‸", "or,enable", "size"),
        ("disable", "enable ‸", "économe,léger,tautology", "nié"),
        ("disable", "enable léger(‸", "poids", "ñ"),
        ("disable", "test lé‸", "léger", "nié"),
        ("  drops", "‸", "keeps,given,signature", "vars"),
        ("  drops", "keeps forall Ñ2. ‸", "Ñ2,élu", "X"),
    ] {
        let typed = if before.starts_with('𝒶') {
            typed.into()
        } else {
            format!("{typed}\n")
        };
        let offered = complete(
            &mut client,
            &SPEC.replacen(before, &format!("{typed}{before}"), 1),
        );
        let labels = list(&offered)
            .iter()
            .map(|item| item["label"].as_str().unwrap())
            .collect_vec();
        assert!(
            wanted.split(',').all(|label| labels.contains(&label)),
            "{typed}: {labels:?}"
        );
        assert!(
            !unwanted.split(',').any(|label| labels.contains(&label)) && labels.iter().all_unique(),
            "{typed}: {labels:?}"
        );
    }
}

#[test]
fn it_is_silent_in_comments_paths_and_new_names() {
    let mut client = Client::start(&[]);
    for typed in [
        "// é ‸",
        "formula true // ‸",
        "examples \"é‸\"",
        "predicate ‸",
        "signature { relation é‸ }",
    ] {
        assert_eq!(
            complete(&mut client, &format!("{SPEC}{typed}")),
            json!([]),
            "{typed}"
        );
    }
}

#[test]
fn an_item_replaces_what_was_typed_and_says_what_it_is() {
    let mut client = Client::start(&[]);
    for (typed, label, result, detail) in [
        (
            "axiom 𝓅(X) = libre | ~él‸",
            "élu",
            "axiom 𝓅(X) = libre | ~élu",
            "define élu(",
        ),
        (
            "axiom ti‸",
            "`tient 🔒`",
            "axiom `tient 🔒`",
            "relation `tient 🔒`(nœud, `🔒`)",
        ),
        (
            "axiom `tient ‸`(",
            "`tient 🔒`",
            "axiom `tient 🔒`(",
            "relation",
        ),
        (
            "predicate q if sw‸",
            "swap",
            "predicate q if swap",
            "swap(literal, var, var): literal",
        ),
    ] {
        let offered = complete(&mut client, &format!("{SPEC}{typed}"));
        let item = list(&offered)
            .iter()
            .find(|item| item["label"] == label)
            .unwrap_or_else(|| panic!("{typed}: {offered}"));
        assert_eq!(
            client.edited(FILE, &json!([item["textEdit"]])),
            format!("{SPEC}{result}")
        );
        assert!(
            item["detail"].as_str().unwrap().starts_with(detail),
            "{item}"
        );
        assert_eq!(
            item["documentation"] == "Tous ont voté pour lui.",
            label == "élu"
        );
    }
}
