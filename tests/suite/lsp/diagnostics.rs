//! Diagnostics and quick fixes.

use super::{Client, FILE, SPEC, list};
use serde_json::json;

#[test]
fn several_errors_show_as_one_types_and_go_when_mended() {
    let mut client = Client::editing(SPEC);
    client.assert_clean();
    let broken = SPEC
        .replace("= pris\n", "= prix\n")
        .replace("nié(𝓛),", "nie(𝓛),")
        .replace(". ~投票(Ñ1, Ñ1)", ". ~投票(Ñ1)");
    client.set(FILE, &broken);
    assert_eq!(
        client.diagnostics(FILE),
        [
            "formula forall Ñ1, X:`🔒`. `tient 🔒`(Ñ1, X) -> 𝓅(Ñ1) = «prix» \
             // `prix` is not declared",
            "drop if count(literal 𝓛: «nie»(𝓛), symbol(𝓛) = 投票) > ñ // `nie` is not known here",
            "drops forall Ñ1:nœud. ~«投票»(Ñ1) // `投票` takes 2 arguments, not 1",
        ]
    );
    assert_eq!(
        client.published[FILE]["diagnostics"][0]["message"],
        "`prix` is not declared\ndid you mean `pris`?"
    );
    client.set(FILE, "formula é & )\ntemplate { vars 𝒳 }\n");
    assert_eq!(client.diagnostics(FILE).len(), 2);
    client.set(FILE, "axiom é(𝒳, ?");
    assert_eq!(
        client.diagnostics(FILE),
        ["axiom é(𝒳, «?» // unexpected `?`"]
    );
    client.set(FILE, SPEC);
    client.assert_clean();
}

#[test]
fn a_warning_is_one_and_further_labels_are_related() {
    let mut client = Client::editing(&SPEC.replace("L, \"投票\"", "L, \"投漂\""));
    assert_eq!(client.published[FILE]["diagnostics"][0]["severity"], 2);
    client.set(
        FILE,
        "signature { sort `🔒` relation `🔒` }\nexamples \"nulle-part\"",
    );
    let twice = &client.published[FILE]["diagnostics"][0];
    assert_eq!(
        (
            &twice["severity"],
            &twice["relatedInformation"][0]["message"]
        ),
        (&json!(1), &json!("first declared here"))
    );
    assert_eq!(
        client.shown(&twice["relatedInformation"][0]["location"]),
        "spec.force: signature { sort «`🔒`» relation `🔒` }"
    );
    assert!(
        client.diagnostics(FILE)[1]
            .starts_with("examples «\"nulle-part\"» // there is no file or folder")
    );
}

#[test]
fn unsaved_text_counts_across_use() {
    let files = [
        (
            "lib/noms é.force",
            "signature { sort nœud  relation élu(nœud) }",
        ),
        ("milieu.force", "use \"lib/noms é.force\""),
    ];
    let names = files[0].0;
    let mut client = Client::start(&files);
    client.set(
        FILE,
        "use \"lib/../milieu.force\"\nformula forall N. élu(N)",
    );
    client.assert_clean();
    client.set(names, "signature { sort nœud  relation élue(nœud) }");
    assert_eq!(
        client.diagnostics(FILE),
        ["formula forall N. «élu»(N) // `élu` is not declared"]
    );
    client.set(names, "signature { sort nœud  relation élu(nœu) }");
    assert_eq!(
        client.diagnostics(FILE),
        ["use «\"lib/../milieu.force\"» // noms é.force:1: there is no sort `nœu`"]
    );
    assert_eq!(client.diagnostics(names).len(), 1);

    client.texts.remove(names);
    client.notify(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": client.uri(names) } }),
    );
    while [FILE, names]
        .iter()
        .any(|name| !list(&client.published[*name]["diagnostics"]).is_empty())
    {
        client.receive();
    }
}

#[test]
fn a_closed_file_has_its_errors_while_it_is_used() {
    let mut client = Client::start(&[("règles.force", "predicate é if 𝓍")]);
    client.set(FILE, "use \"règles.force\"");
    assert_eq!(
        client.diagnostics("règles.force"),
        ["predicate é if «𝓍» // `𝓍` is not known here"]
    );
    std::fs::write(client.folder.join("règles.force"), "").unwrap();
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    client.set(FILE, "use \"règles.force\"");
    client.assert_clean();
}

#[test]
fn a_part_of_a_spec_is_checked_in_the_spec_that_uses_it() {
    let whole = "use \"parts/résultat.force\"\nsignature { sort nœud  relation élu(nœud) }";
    let part = "parts/résultat.force";
    let mut client = Client::start(&[(FILE, whole), (part, "")]);
    client.set(part, "formula forall N. élu(N)\nformula forall N. élue(N)");
    assert_eq!(
        client.diagnostics(part),
        ["formula forall N. «élue»(N) // `élue` is not declared"]
    );
    let found = client.ask("definition", part, "élu(", json!({})).unwrap();
    assert_eq!(
        client.shown(&found[0]),
        "spec.force: signature { sort nœud  relation «élu»(nœud) }"
    );
    let offered = client.ask("completion", part, "él‸ue", json!({})).unwrap();
    assert!(list(&offered).iter().any(|item| item["label"] == "élu"));
}

#[test]
fn a_use_that_cannot_be_followed_is_an_error_and_no_more() {
    let mut client = Client::start(&[
        ("a.force", "use \"spec.force\""),
        ("zip.force", "PK\u{3}\u{4}\u{14}\0"),
        ("sous/b.force", ""),
    ]);
    for (path, cause) in [
        ("-", "no such file"),
        ("sous", "a folder"),
        ("a.force", "uses itself"),
        ("zip.force", "is not text"),
    ] {
        client.set(FILE, &format!("use \"{path}\""));
        let found = client.diagnostics(FILE);
        assert!(found.len() == 1 && found[0].contains(cause), "{found:?}");
    }
    #[cfg(unix)]
    {
        let _socket = std::os::unix::net::UnixListener::bind(client.folder.join("s")).unwrap();
        client.set(FILE, "use \"s\"");
        assert!(client.diagnostics(FILE)[0].contains("is not a plain file"));
    }
}

#[test]
fn each_suggestion_is_a_quick_fix_that_mends_the_text() {
    let mut client = Client::editing(SPEC);
    for (right, wrong, title) in [
        ("= pris\n", "= prix\n", "Write `pris`"),
        (". `tient 🔒`(", ". `tiens 🔒`(", "Write `tient 🔒`"),
        ("élu, `tient 🔒`", "élu, tient_", "Write `tient 🔒`"),
        ("std.default", "std.defaut", "Write `default`"),
        ("enable économe(ñ", "enable économe(n", "Write `ñ`"),
        (
            "disable tautology",
            "disable tautologie",
            "Write `tautology`",
        ),
        ("(b, 𝒶)}", "(b, 𝒶𝒶)}", "Write `𝒶`"),
        ("template {", "tempalte {", "Write `template`"),
        ("X) -> 𝓅", "X) => 𝓅", "Write `->`"),
        ("/// Tous", "#/ Tous", "Write `//`"),
        (
            "restrict rule économe",
            "rule économe",
            "Write `restrict rule`",
        ),
        ("cube C, Å", "cube C & Å", "Write `,`"),
        ("L, \"投票\"", "L, \"投漂\"", "Write `投票`"),
        ("used(L)", "usde(L)", "Write `used`"),
    ] {
        client.set(FILE, &SPEC.replacen(right, wrong, 1));
        let actions = client
            .ask(
                "codeAction",
                FILE,
                wrong,
                json!({ "context": { "diagnostics": [] } }),
            )
            .unwrap();
        let action = list(&actions)
            .iter()
            .find(|action| action["title"] == title)
            .unwrap_or_else(|| panic!("{wrong}: {actions}"));
        assert_eq!(
            (&action["kind"], &action["diagnostics"][0]),
            (
                &json!("quickfix"),
                &client.published[FILE]["diagnostics"][0]
            )
        );
        client.apply(&action["edit"]);
        assert_eq!(client.text(FILE), SPEC);
    }
}

#[test]
fn a_missing_use_is_added() {
    let mut client = Client::start(&[]);
    for (before, after) in [
        (
            "/// É\npredicate é if literal L, unit(L)",
            "use std.helpers\n\n/// É\npredicate é if literal L, unit(L)",
        ),
        (
            "use std.helpers // é\ndisable tautology",
            "use std.helpers // é\nuse std.redundancy\ndisable tautology",
        ),
    ] {
        client.set(FILE, before);
        let actions = client
            .ask_at(
                "codeAction",
                FILE,
                before.len(),
                json!({ "context": { "diagnostics": [] } }),
            )
            .unwrap();
        client.apply(&actions[0]["edit"]);
        assert_eq!(client.text(FILE), after);
        client.assert_clean();
    }
}
