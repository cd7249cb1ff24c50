//! Hover, definitions, references and the outline.

use super::{Client, FILE, SPEC, list};
use itertools::Itertools;
use serde_json::{Value, json};

#[test]
fn hover_describes_each_kind_of_name() {
    let mut client = Client::editing(SPEC);
    let pieces = [
        "enable éco‸nome",
        "rule léger‸",
        "disable ‸tautology",
        ": ‸nié(𝓛)",
        "‸unit(B)",
        "‸size(C)",
        "> ‸poids",
        "B\n  drop if cube ‸C",
        "atoms ‸élu",
        "Ñ2: ‸nœud",
        "‸tour = {t}",
        "-> ‸𝓅(Ñ1)",
        ". `tient ‸🔒`",
        "= ‸pris\n",
        "投票(‸M, N)",
        "投票(‸Ñ1, Ñ1)\n}",
        "(b, ‸𝒶)",
        "L, \"‸投票\"",
    ];
    let shown = pieces.map(|piece| {
        let hover = client.ask("hover", FILE, piece, json!({})).unwrap();
        format!(
            "== {}\n{}\n",
            client.marked(FILE, &hover["range"]),
            hover["contents"]["value"].as_str().unwrap()
        )
    });
    insta::assert_snapshot!(shown.join("\n"));
    assert_eq!(
        client.ask("hover", FILE, "temp‸late", json!({})),
        Ok(Value::Null)
    );
}

#[test]
fn the_asp_of_a_hover_is_what_compile_prints() {
    let text = SPEC.replace("disable tautology", "enable léger(poids = 3)");
    let mut client = Client::start(&[(FILE, &text)]);
    client.open(FILE);
    let program = crate::support::force(&client.folder, &["compile", FILE]).output;
    for piece in ["rule ‸économe", "rule ‸léger", "predicate ‸nié", "‸unit(B)"] {
        let hover = client.ask("hover", FILE, piece, json!({})).unwrap();
        let (_, asp) = hover["contents"]["value"]
            .as_str()
            .unwrap()
            .split_once("```clingo\n")
            .unwrap();
        assert!(
            asp.contains(":-")
                && asp
                    .lines()
                    .take_while(|line| *line != "```")
                    .all(|line| program.contains(line)),
            "{asp}"
        );
    }
}

fn definitions(client: &mut Client, name: &str, piece: &str) -> String {
    let found = client.ask("definition", name, piece, json!({})).unwrap();
    list(&found)
        .iter()
        .map(|location| client.shown(location))
        .join("\n")
}

#[test]
fn each_kind_of_name_leads_to_its_declaration() {
    let mut client = Client::editing(SPEC);
    for (piece, declaration) in [
        ("X:`🔒‸`", "sort nœud, «`🔒`»"),
        ("-> 𝓅‸(", "function «𝓅»(nœud): état"),
        ("atoms ‸élu", "define «élu»(N: nœud) = forall M. 投票(M, N)"),
        (
            "投票(M, ‸N)",
            "define élu(«N»: nœud) = forall M. 投票(M, N)",
        ),
        (
            "(Ñ1, ‸X)",
            "formula forall Ñ1, «X»:`🔒`. `tient 🔒`(Ñ1, X) -> 𝓅(Ñ1) = pris",
        ),
        ("formula forall ‸Ñ1", "vars «Ñ1», Ñ2: nœud"),
        ("b -> ‸libre", "sort état = {«libre», pris}"),
        ("(b, ‸𝒶)", "nœud = {«𝒶», b}"),
        ("test ‸économe", "restrict rule «économe»(ñ = 1) {"),
        ("(‸ñ = 2)", "restrict rule économe(«ñ» = 1) {"),
        ("= ‸投票)", "relation «投票»(nœud, nœud)"),
        ("nœud. ~‸投票", "relation «投票»(nœud, nœud)"),
        ("‸Å in C", "given forall ~«Å» | B"),
        ("‸helper_ni_", "predicate «nié»(𝓛: literal) if negative(𝓛)"),
        ("\"‸poids\"", "restrict rule léger(«poids»: number) {"),
    ] {
        assert_eq!(
            definitions(&mut client, FILE, piece),
            format!("spec.force: {declaration}")
        );
    }
    assert_eq!(definitions(&mut client, FILE, "‸negative"), "");
}

#[test]
fn the_standard_library_opens_as_files_that_work_like_any_other() {
    let mut client = Client::editing(SPEC);
    assert_eq!(
        definitions(&mut client, FILE, "disable ‸tautology"),
        "redundancy.force: redundant rule «tautology» {"
    );
    assert!(
        definitions(&mut client, FILE, "‸unit(B)")
            .starts_with("helpers.force: predicate «unit»(L: literal)")
    );
    let found = client
        .ask("definition", FILE, "std.‸default", json!({}))
        .unwrap();
    let default = std::path::PathBuf::from(client.name(&found[0]["uri"]));
    assert!(default.metadata().unwrap().permissions().readonly());
    for entry in default.parent().unwrap().read_dir().unwrap() {
        client.open(entry.unwrap().path().to_str().unwrap());
    }
    client.assert_clean();
    let redundancy = default.with_file_name("redundancy.force");
    assert!(
        definitions(&mut client, redundancy.to_str().unwrap(), " ‸unit(")
            .starts_with("helpers.force")
    );
    let refusal = client.ask(
        "rename",
        redundancy.to_str().unwrap(),
        "rule ‸tautology",
        json!({ "newName": "t" }),
    );
    assert!(
        refusal.unwrap_err()["message"]
            .as_str()
            .unwrap()
            .contains("standard library")
    );
}

#[test]
fn names_resolve_as_the_compiler_scopes_them() {
    let mut client = Client::start(&[("autre é.force", "predicate p if cubes > 2")]);
    client.set(
        FILE,
        "use std.helpers use \"autre é.force\"
signature { sort s  relation é(s)  constant X: s }
axiom é(X) | forall X. é(X) & (exists X. ~é(X)) & X = X
predicate p if cubes < 1
predicate unit(L: literal) if p
restrict rule r { drop if (literal L, unit(L)), (cube L, size(L) > 1) }
test r { signature { sort t  relation é(t) }
  template { vars Y: t } keeps forall Y. é(Y) }",
    );
    client.assert_clean();
    for (piece, declaration) in [
        ("axiom é(‸X)", "constant «X»"),
        ("~é(‸X)", "exists «X»"),
        ("& ‸X = X", "forall «X»"),
        ("size(‸L)", "cube «L»"),
        (", ‸unit(L)", "spec.force: predicate «unit»"),
        (
            "if ‸p\n",
            "autre é.force: predicate «p» if cubes > 2\nspec.force: predicate «p» if cubes < 1",
        ),
        ("‸é(Y)", "relation «é»(t)"),
        ("\"‸autre", "autre é.force: «»predicate"),
    ] {
        let found = definitions(&mut client, FILE, piece);
        assert!(found.contains(declaration), "{piece}: {found}");
    }
}

#[test]
fn references_reach_the_files_that_use_this_one() {
    let mut client = Client::start(&[
        ("noms.force", "signature { relation é }"),
        ("a/b.force", "use \"../noms.force\" axiom ~é"),
    ]);
    client.open("noms.force");
    for (with_declaration, count) in [(false, 1), (true, 2)] {
        let found = client.ask(
            "references",
            "noms.force",
            "é",
            json!({ "context": { "includeDeclaration": with_declaration } }),
        );
        let found = found.unwrap();
        assert_eq!(
            (list(&found).len(), client.shown(&found[0])),
            (count, "b.force: use \"../noms.force\" axiom ~«é»".into())
        );
    }
}

#[test]
fn the_outline_has_every_item_that_can_be_read() {
    fn lines(client: &Client, symbols: &Value, depth: usize) -> String {
        let line = |symbol: &Value| {
            let text = client.text(FILE);
            let [whole, heading] =
                ["range", "selectionRange"].map(|key| client.bytes(&text, &symbol[key]));
            assert!(
                whole.start <= heading.start
                    && heading.end <= whole.end
                    && symbol["name"] == text[heading]
            );
            let children = symbol
                .get("children")
                .map_or(String::new(), |below| lines(client, below, depth + 1));
            format!(
                "{}{} {} {}\n{children}",
                "  ".repeat(depth),
                symbol["kind"],
                symbol["name"],
                symbol["detail"]
            )
        };
        list(symbols).iter().map(line).collect()
    }
    let mut client =
        Client::editing(&SPEC.replace("enable économe(ñ = 2)", "enable économe(ñ = ?"));
    let outline = client.ask_at("documentSymbol", FILE, 0, json!({})).unwrap();
    insta::assert_snapshot!(lines(&client, &outline, 0));
}
