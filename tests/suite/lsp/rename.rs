//! A rename keeps the meaning of every spec, or is refused with the reason.

use super::{Client, FILE, SPEC};
use crate::support::force;
use serde_json::json;

impl Client {
    /// Makes the edits, or returns the reason for the refusal.
    fn rename(&mut self, name: &str, piece: &str, new: &str) -> Result<(), String> {
        let edit = self.ask("rename", name, piece, json!({ "newName": new }));
        self.apply(&edit.map_err(|error| error["message"].as_str().unwrap().to_string())?);
        self.assert_clean();
        Ok(())
    }

    #[track_caller]
    fn refuses(&mut self, piece: &str, new: &str, reason: &str) {
        let refusal = self.rename(FILE, piece, new).expect_err(piece);
        assert!(refusal.contains(reason), "{piece} to {new}: {refusal}");
    }

    fn result(&self) -> String {
        for (name, text) in &self.texts {
            std::fs::write(self.folder.join(name), text).unwrap();
        }
        force(&self.folder, &["run", FILE, "--threads", "1"])
            .ending(0, "")
            .output
    }
}

#[test]
fn each_kind_of_name_is_renamed_everywhere_and_the_result_stays() {
    let spec = SPEC.replace("disable tautology", "enable léger(poids = 0)");
    let mut client = Client::editing(&spec);
    let result = client.result();
    for (piece, old, new) in [
        ("‸nœud", "nœud", "𝓃ode"),
        ("L, \"‸投票\"", "投票", "élit"),
        ("-> ‸pris", "pris", "occupé"),
        ("‸avant", "avant", "après"),
        ("atoms ‸élu", "élu", "roi"),
        ("formula forall ‸Ñ1", "Ñ1", "Ñ0"),
        ("(b, ‸𝒶)", "𝒶", "ä"),
        ("test ‸économe", "économe", "avare"),
        ("enable ‸léger", "léger", "lourd"),
        ("> ‸poids", "poids", "masse"),
        ("‸Å in C", "Å", "Ø"),
    ] {
        client.set(FILE, &spec);
        client.rename(FILE, piece, new).unwrap();
        assert_eq!(client.text(FILE), spec.replace(old, new));
        assert_eq!(client.result(), result.replace(old, new));
    }
    client.set(FILE, &spec);
    client.rename(FILE, ": ‸nié(", "négatif").unwrap();
    assert_eq!(
        client.text(FILE),
        spec.replace("nié(", "négatif(")
            .replace("helper_ni_", "helper_n_gatif")
    );
    assert_eq!(client.result(), result);
}

#[test]
fn a_new_name_gets_the_quotes_that_each_place_needs() {
    let mut client = Client::editing(SPEC);
    let prepared = client
        .ask("prepareRename", FILE, ". `tient ‸🔒`", json!({}))
        .unwrap();
    assert!(
        prepared["placeholder"] == "tient 🔒"
            && client
                .marked(FILE, &prepared["range"])
                .contains(". «`tient 🔒`»(")
    );
    client.rename(FILE, "‸`tient", "tient").unwrap();
    assert_eq!(client.text(FILE), SPEC.replace("`tient 🔒`", "tient"));
    for (typed, name, string) in [
        ("a \"b\"", "`a \"b\"`", r#""a \"b\"""#),
        ("`x``y`", "`x``y`", "\"x`y\""),
        ("forall", "`forall`", "\"forall\""),
    ] {
        client.set(FILE, SPEC);
        client.rename(FILE, "‸投票", typed).unwrap();
        assert_eq!(
            client.text(FILE),
            SPEC.replace("\"投票\"", string).replace("投票", name)
        );
    }
    client.set(FILE, SPEC);
    client.rename(FILE, "‸Å", "not").unwrap();
    assert_eq!(client.text(FILE), SPEC.replace('Å', "`not`"));
}

#[test]
fn a_name_is_never_captured_hidden_or_merged() {
    let text = "use std.default
signature { sort s  relation p(s)  relation q(s, s)  constant é: s }
template { vars A, B: s }
axiom forall X:s. exists Y:s. q(X, Y) | p(é) | (forall X:s. p(X))
axiom forall Z. p(Z)
predicate un(L: literal) if positive(L), unit(L)
predicate deux(L: literal) if un(L)
restrict rule r(n = 1) { drop if literal L, deux(L), cubes > n, p in L }
disable r";
    let mut client = Client::editing(text);
    for (piece, new) in [
        ("exists ‸Y", "X"),
        ("exists ‸Y", "é"),
        ("‸é:", "Y"),
        ("‸Z", "A"),
        ("vars ‸A", "Z"),
        ("‸deux", "un"),
        ("‸deux", "unit"),
        ("‸deux", "positive"),
        ("r(‸n", "cubes"),
        ("rule ‸r", "tautology"),
    ] {
        let refusal = client.rename(FILE, piece, new).unwrap_err();
        assert!(
            refusal.contains("would mean something else"),
            "{piece} to {new}: {refusal}"
        );
    }
    client.refuses("‸p(s)", "q", "`q` is declared twice");
    client.refuses("‸p(s)", "n", "it would cause an error");
    client.refuses("rule ‸r", "modulo_clauses", "slice order");
    client.refuses("‸unit", "u", "`unit` belongs to the standard library");
    client.refuses("‸positive", "u", "`positive` is built in");
    client.refuses("temp‸late", "u", "there is no name here");
    client.refuses("‸Z", " ", "not empty");
    client.rename(FILE, "p(‸X))", "Y").unwrap();
    assert_eq!(
        client.text(FILE),
        text.replace("(forall X:s. p(X))", "(forall Y:s. p(Y))")
    );

    client.set(
        FILE,
        &text
            .replace("rule r", "rule tautology")
            .replace("disable r", ""),
    );
    client.refuses("rule ‸tautology", "r", "which would come back");
    client.set(FILE, &format!("{text}\naxiom p(é"));
    client.refuses("‸é:", "e", "mend it first");
}

#[test]
fn raw_asp_and_the_order_of_names_are_respected() {
    let start = "signature { sort s  relation b(s)  relation é(s) }\ntemplate { vars X: s }\n";
    let mut client = Client::start(&[]);
    for (rules, piece, new, reason) in [
        (
            "asp { mine(\"ü\"). :- mine(R), symbol_of(L, R), used(L), not R = \"b\". }",
            "‸é",
            "ü",
            "would mean something else",
        ),
        (
            "restrict rule r(é = 1) { asp { :- parameter(\"r\", \"é\", N), cubes(N). } }",
            "‸é",
            "e",
            "can mean what",
        ),
        (
            "restrict rule r { drop if not cube C  asp { :- rule_r_part. } }",
            "rule ‸r",
            "t",
            "that the compiler names after `r`",
        ),
        (
            "predicate p if cubes > 1  asp { helper_q. :- helper_q, cubes(0). }",
            "predicate ‸p",
            "q",
            "would mean something else",
        ),
        (
            "restrict rule r { drop if literal L, symbol(L) > b }",
            "‸é",
            "a",
            "alphabetical order",
        ),
        (
            "asp { :- used(L), symbol_of(L, R), R > \"b\". }",
            "‸é",
            "a",
            "alphabetical order",
        ),
    ] {
        client.set(FILE, &format!("{start}{rules}"));
        client.refuses(piece, new, reason);
    }
    client.rename(FILE, "‸é", "c").unwrap();
}

#[test]
fn files_of_examples_must_read_the_same() {
    let files = [
        (
            "a.jsonl",
            r#"{"nœud": ["x"], "élu": ["x"], "mode": {"x": "prêt"}}"#,
        ),
        ("a.csv", "élu(N1),mode(N1)=prêt,mode(N1)=fini\n1,1,0\n"),
        ("t/gens.csv", "id,chef,mode\nx,true,prêt\n"),
    ];
    let start = "signature { sort nœud  sort état = {prêt, fini}
        relation élu(nœud)  function mode(nœud): état }
        define battu(N: nœud) = ~élu(N)\ntemplate { vars N: nœud }\n";
    let tables = "examples \"t\"  read tables { élu = gens[id, chef]  mode = gens[id, mode] }";
    let mut client = Client::start(&files);
    for (source, refused, allowed) in [
        ("examples \"a.jsonl\"", "nœud élu prêt", "battu fini"),
        ("counterexamples \"a.jsonl\"", "élu", ""),
        ("examples \"a.csv\"", "élu fini", "nœud état"),
        (tables, "prêt", "élu nœud fini"),
    ] {
        let text = format!("{start}{source}");
        client.set(FILE, &text);
        for old in refused.split(' ') {
            client.refuses(old, "neuf", "the files of examples named at");
        }
        for old in allowed.split_whitespace() {
            client.set(FILE, &text);
            let result = client.result();
            client.rename(FILE, old, "neuf").unwrap();
            assert_eq!(client.result(), result.replace(old, "neuf"));
        }
    }
    std::fs::write(client.folder.join("a.jsonl"), "{").unwrap();
    client.set(FILE, &format!("{start}examples \"a.jsonl\""));
    client.refuses("battu", "neuf", "cannot be read");
}

#[test]
fn closed_files_that_share_the_name_are_renamed_too() {
    let files = [
        (
            FILE,
            "use \"règles.force\"\nsignature { sort s  relation é(s) }",
        ),
        (
            "règles.force",
            "restrict rule r { drop if literal L, é in L }\r\n// é",
        ),
        (
            "loin/autre.force",
            "use \"../règles.force\"\nsignature { relation é }\n\
             test r { signature { relation é } template {} drops é }",
        ),
        ("étranger.force", "signature { relation é }"),
    ];
    let mut client = Client::start(&files);
    client.open(FILE);
    client.refuses("‸é(s)", "s", "règles.force:1");
    let edit = client
        .ask("rename", FILE, "‸é(s)", json!({ "newName": "𝓃" }))
        .unwrap();
    client.apply(&edit);
    client.assert_clean();
    for (name, text) in files {
        assert_eq!(
            client.text(name),
            if name == "étranger.force" {
                text.into()
            } else {
                text.replace('é', "𝓃").replace("// 𝓃", "// é")
            }
        );
    }
    client.set(
        "loin/autre.force",
        "use \"../règles.force\"\nsignature { relation 𝓃( }",
    );
    client.refuses("‸𝓃(s)", "e", "autre.force:2");
}
