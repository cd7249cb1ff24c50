//! Raw ASP computes as clingo does, and is refused where clingo would wrap or crash.

use super::{folder_with, force, read};
use crate::support::Reply;

const SPEC: &str =
    "signature { sort node relation r(node) } template { vars N: node literals <= 1 }
    example { node = {a} r = {a} }";

/// The program stands on line 4.
fn run(program: &str) -> Reply {
    force(
        folder_with(&format!("{SPEC}\nasp {{\n{program}\n}}")),
        &["run", "spec.force"],
    )
}

#[test]
fn arithmetic_and_comparisons_keep_their_meaning() {
    for program in read("tests/asp/accepted.lp").lines().skip(1) {
        let reply = run(&format!("{program} :- not ok."));
        assert!(
            reply.status == 0 && reply.output.contains("r(N)"),
            "{program}\n{reply:?}"
        );
    }
}

#[test]
fn what_would_wrap_or_crash_is_refused_at_its_line() {
    for program in read("tests/asp/refused.lp").lines().skip(1) {
        let Reply {
            status, messages, ..
        } = run(program);
        let cause = if program.starts_with("n(z)") {
            "more than 1024 parts"
        } else {
            "for 32-bit integers"
        };
        assert!(
            status == 2 && messages.contains(cause) && messages.contains("spec.force:4:"),
            "{program}\n{messages}"
        );
    }
}

#[test]
fn a_term_may_be_as_long_and_deep_as_the_limits_say() {
    for operator in ["+0", "^0", "**1", "..1"] {
        run(&format!("p(1{}).", operator.repeat(1024))).ending(0, "");
        run(&format!("p(1{}).", operator.repeat(1025))).ending(2, "more than 1024 operators");
    }
    let nested = |depth: usize| {
        run(&format!(
            "p({}1{}).",
            "f(".repeat(depth - 1),
            ")".repeat(depth - 1)
        ))
    };
    nested(64).ending(0, "");
    nested(100_000).ending(2, "spec.force:4:");
    run(&format!("p({}1).", "-".repeat(100_000))).ending(2, "spec.force:4:");
    run(&format!(
        "p({}1{}).",
        "|".repeat(100_000),
        "|".repeat(100_000)
    ))
    .ending(2, "spec.force:4:");
    run(&format!("p({}1{}).", "|".repeat(500), "|".repeat(500))).ending(0, "");
    run(&format!("p({}+).", "f(1-".repeat(60))).ending(2, "syntax error");
}

#[test]
fn the_fixed_encoding_does_not_wrap_on_atoms_from_raw_asp() {
    run("offered(2000000000).").ending(2, "for 32-bit integers");
}

#[test]
fn an_undefined_operation_is_a_warning_at_its_place() {
    let folder = folder_with(&format!(
        "{SPEC}\nasp {{ n(0; a). q(X + 1) :- n(X).\nr(1 / X) :- n(X). }}"
    ));
    let messages = force(folder, &["check", "spec.force"])
        .ending(0, "operation undefined")
        .messages;
    assert!(
        messages.contains("spec.force:3:18") && messages.contains("spec.force:4:3"),
        "{messages}"
    );
}

#[test]
fn a_filter_is_raw_asp() {
    let folder = folder_with(SPEC);
    let program = force(&folder, &["run", "spec.force", "--format", "asp"]).output;
    std::fs::write(folder.path().join("lemmas.fly"), "forall n:node. r(n)").unwrap();
    let fault = "n(-2147483647-1). q(X / -1) :- n(X).\n";
    for (text, line) in [
        (fault.to_string() + &program, 1),
        (program.clone() + fault, program.lines().count() + 1),
    ] {
        std::fs::write(folder.path().join("filter.lp"), text).unwrap();
        force(&folder, &["filter", "filter.lp", "lemmas.fly"])
            .ending(2, &format!("filter.lp:{line}:21"));
    }
}

#[test]
fn a_result_names_an_item_that_can_take_candidates_out() {
    let is_named = |program: &str| {
        run(program)
            .ending(0, "")
            .output
            .contains("asp at spec.force:3")
    };
    let narrowing = [
        ":- cubes(2).",
        "odd :- cubes(2), not odd.",
        "a :- cubes(2), #count { 1 : b } = 0. b :- a.",
        "1 { a : cubes(1) }.",
        "N < 2 :- cubes(N).",
        "a. -a :- cubes(2).",
        "used(L) :- positive(L).",
    ];
    for program in narrowing {
        assert!(is_named(program), "{program}");
    }
    let harmless = [
        "a(1..3). b(X) :- a(X), not c(X). c(2).",
        "reach(1). reach(X + 1) :- reach(X), X < 3.",
        "#defined a/0. { b : a }.",
    ];
    for program in harmless {
        assert!(!is_named(program), "{program}");
    }
}
