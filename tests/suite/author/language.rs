//! Definitions, axioms, enumerations, integers, alternation and separation, through each command.

use super::{ROOT, files_in, folder_with, force, read};
use crate::support::Reply;
use std::process::{Command, Stdio};

fn each_spec(check: impl Fn(&str, &str)) {
    for path in files_in("tests/language", "force") {
        check(
            path.file_stem().unwrap().to_str().unwrap(),
            path.to_str().unwrap(),
        );
    }
}

#[test]
fn the_stated_formulas_follow_and_the_layout_is_canonical() {
    each_spec(|_, path| {
        force(ROOT, &["test", path]).expect(0);
        force(ROOT, &["fmt", "--check", path]).expect(0);
        force(ROOT, &["list", path]).expect(0);
    });
}

/// What Z3 prints for a script.
fn z3(script: &str) -> String {
    let mut z3 = Command::new(std::env::var("FORCE_Z3").unwrap_or("z3".into()));
    z3.arg("-in")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    Reply::of(&mut z3, script).expect(0)
}

#[test]
fn every_format_states_the_result() {
    each_spec(|name, path| {
        let run = |format| force(ROOT, &["run", path, "--format", format]).expect(0);
        let formats = ["text", "report", "ivy", "mypyvy", "fly", "smt2"];
        let outputs = formats.map(|format| format!("===== {format}\n{}", run(format)));
        insta::assert_snapshot!(name, outputs.join("\n"));
        serde_json::from_str::<serde_json::Value>(&run("json")).unwrap();
        let with_result = folder_with(&(read(path) + &run("text")));
        force(with_result, &["test", "spec.force"]).expect(0);
        assert_eq!(z3(&(run("smt2") + "(check-sat)")), "sat\n", "{name}");
    });
}

#[test]
fn the_standard_rules_pass_the_audit() {
    each_spec(|_, path| {
        force(ROOT, &["audit", path, "--rounds", "2"]).expect(0);
    });
}

#[test]
fn explain_knows_the_declarations() {
    let explain =
        |formula| force(ROOT, &["explain", "tests/language/tickets.force", formula]).expect(0);
    let covered = explain("forall T1. at(T1) = idle | at(T1) = waiting | at(T1) = served");
    assert!(
        covered.contains("Entailed by what the spec declares"),
        "{covered}"
    );
    let wrong = explain("forall T1. holds(T1) <= serving");
    assert!(
        wrong.starts_with("False in the example at tests/language/tickets.force:19, with T1 = b"),
        "{wrong}"
    );
}

#[test]
fn separation_gives_the_laws_of_a_partial_order() {
    let laws = [
        "formula forall X:thing. below(X, X)",
        "formula forall X:thing, Y:thing. X ~= Y -> ~below(X, Y) | ~below(Y, X)",
        "formula forall X:thing, Y:thing, Z:thing. X ~= Y & X ~= Z & Y ~= Z -> \
         below(X, Y) | ~below(X, Z) | ~below(Z, Y)",
    ];
    let output = force(ROOT, &["separate", "examples/partial_order.force"]).expect(0);
    assert_eq!(Vec::from_iter(output.lines()), laws);
}

#[test]
fn a_counterexample_that_nothing_excludes_is_shown() {
    let spec = read("examples/partial_order.force")
        .replace("literals <= 3", "literals <= 2")
        .replace("exists <= 1", "");
    insta::assert_snapshot!(force(folder_with(&spec), &["separate", "spec.force"]).expect(1));
    force(ROOT, &["separate", "examples/lockserv.force"]).ending(2, "there is no counterexample");
    force(
        ROOT,
        &["separate", "examples/partial_order.force", "--timeout", "0"],
    )
    .ending(3, "3 counterexamples left");
}

#[test]
fn a_report_marks_what_is_vacuous_and_counts_the_rows_of_a_lone_example() {
    let spec = "use std.default  signature { sort n  relation p(n)  relation q(n) }
        template { vars A, B, C, D: n  literals <= 2 }
        example { n = {a, b, c}  p = {a}  q = {a, b} }";
    insta::assert_snapshot!(
        force(
            folder_with(spec),
            &["run", "spec.force", "--format", "report"]
        )
        .expect(0)
    );
}

#[test]
fn a_snapshot_of_an_earlier_release_passes_until_the_spec_changes() {
    let spec = read("tests/earlier/rota.force");
    let stored = read("tests/earlier/rota.snap.lp");
    let test = |spec: &str, stored: &str| {
        let folder = folder_with("");
        std::fs::write(folder.path().join("rota.force"), spec).unwrap();
        std::fs::write(folder.path().join("rota.snap.lp"), stored).unwrap();
        force(&folder, &["test", "rota.force"])
    };
    test(&spec, &stored).ending(0, "`force test --accept` refreshes it");
    test(&spec, &stored.replace('\n', "\r\n")).ending(0, "the same candidates");
    let edits = [
        ("literals <= 2", "literals <= 3"),
        ("relation rests", "relation sleeps"),
        ("size(C) > 5", "size(C) > 6"),
        ("cubes(9)", "cubes(8)"),
        ("if positive(L)", "if positive(L), plain(L)"),
        ("use std.default", "use std.default disable absorbed"),
    ];
    for (old, new) in edits {
        assert!(spec.contains(old));
        test(&spec.replace(old, new), &stored).ending(1, "differs from its snapshot");
    }
    test(
        &spec,
        &stored.replace(":- existential(Var), not bound(Var).", ""),
    )
    .ending(1, "differs from its snapshot");
    test(&spec, &(stored + "#include \"other.lp\".\n")).ending(1, "differs from its snapshot");
}

const PAIRS: &str = "signature { sort node  relation p(node)  relation q(node) }
    template { vars N: node  literals <= 2 }
    example { node = {a, b}  p = {a}  q = {b} }";

#[test]
fn the_line_ends_of_a_spec_make_no_difference() {
    let spec = format!(
        "{PAIRS}
        /// No long
        /// formulas.
        restrict rule short {{ // Comments end
          drop if cubes > 1,
            literals > 2
          asp {{ % with their lines.
            :- in(L, _), negative(L).
          }}
        }}"
    );
    for command in ["compile", "run"] {
        let reply = |text: &str| force(folder_with(text), &[command, "spec.force"]).expect(0);
        let clean = reply(&spec);
        assert_eq!(reply(&spec.replace('\n', "\r\n")), clean);
        assert_eq!(reply(&spec.replace('\n', "\r")), clean);
    }
}

/// Whether a rule with this condition keeps the formulas of two literals. It may use `helpers`.
fn keeps_pairs(helpers: &str, condition: &str) -> bool {
    let spec =
        format!("{PAIRS} {helpers} restrict rule mine {{ drop if literals = 2, {condition} }}");
    let output = force(folder_with(&spec), &["run", "spec.force"])
        .ending(0, "")
        .output;
    output.contains("p(N) | q(N)")
}

#[test]
fn a_helper_takes_every_number_that_it_is_passed() {
    let helpers = "predicate big(N: number) if N > 3
        predicate negative_number(N: number) if N < 0
        predicate half_big(N: number) if big(N + N)";
    assert!(!keeps_pairs(helpers, "big(literals + 100)"));
    assert!(keeps_pairs(helpers, "big(literals - 100)"));
    assert!(!keeps_pairs(helpers, "negative_number(literals - 3)"));
    assert!(!keeps_pairs(helpers, "half_big(literals)"));
    assert!(!keeps_pairs(helpers, "big(count(literal K, literal L))"));
}

#[test]
fn a_circle_of_comparisons_in_a_rule_does_not_hold_up_the_grounder() {
    let circle = "number M, number N, M > 0, M + 0 < N, N < M";
    assert!(keeps_pairs("", circle));
    let plain_circle = "number L, number M, number N, L > 0, L < M, M < N, N < L";
    assert!(keeps_pairs("", plain_circle));
    assert!(keeps_pairs(
        "",
        "number M, number N, M > 0, M + M = N + N + 1"
    ));
}
