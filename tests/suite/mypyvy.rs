//! `force prove` and `force sample` on mypyvy's language.

use crate::project::{Project, cases, fixture};
use crate::support::Reply;
use std::process::Command;

const VOCABULARY: &str = "sort node mutable relation p mutable relation q mutable relation r(node)
mutable constant c: node immutable relation a immutable relation b immutable constant z: node\n";

fn prove(text: &str, flags: &str) -> Reply {
    let project = Project::new("");
    project.write("model.pyv", text);
    project.force(format!("prove model.pyv {flags}").trim())
}

#[test]
fn a_file_means_what_it_means_to_mypyvy() {
    for case in cases("mypyvy.txt") {
        let text = case.text;
        let reply = prove(&format!("{VOCABULARY}{text}"), "--max-space 0");
        assert_eq!(
            reply.status,
            i32::from(!case.is_inductive),
            "{text}\n{reply:?}"
        );
    }
}

fn mypyvy_accepts(text: &str) -> bool {
    let project = Project::new("");
    project.write("model.pyv", text);
    let mut mypyvy = Command::new(
        std::env::var("MYPYVY").expect("MYPYVY names a program that runs `mypyvy.py`"),
    );
    let reply = Reply::from(
        mypyvy
            .arg("verify")
            .arg(project.path("model.pyv"))
            .output()
            .unwrap(),
    );
    assert!(reply.output.contains("checking init"), "{text}\n{reply:?}");
    reply.output.contains("all ok!")
}

#[test]
#[ignore = "needs mypyvy"]
fn mypyvy_gives_the_same_verdicts_and_accepts_the_lemmas() {
    for case in cases("mypyvy.txt") {
        let is_accepted = mypyvy_accepts(&format!("{VOCABULARY}{}", case.text));
        assert_eq!(is_accepted, case.is_inductive, "{}", case.text);
    }
    let model = fixture("examples/lease.pyv");
    assert!(mypyvy_accepts(&format!(
        "{model}{}",
        prove(&model, "").ending(0, "Proved").output
    )));
}

#[test]
fn lemmas_can_be_pasted_in_and_a_missing_guard_is_found() {
    let model = fixture("examples/lease.pyv");
    prove(&model, "--max-space 0").ending(1, "Not proved");
    let lemmas = prove(&model, "").ending(0, "Proved").output;
    assert!(
        lemmas.starts_with("invariant [force_1] forall ") && !lemmas.contains('~'),
        "{lemmas}"
    );
    prove(&format!("{model}{lemmas}"), "--max-space 0").ending(0, "as they stand");
    let execution = prove(&model.replace("& is_free\n", "\n"), "")
        .ending(1, "Unsafe")
        .output;
    assert!(
        execution.contains("violates the invariant at model.pyv:"),
        "{execution}"
    );
}

#[test]
fn samples_are_read_by_the_spec_that_comes_with_them() {
    let project = Project::new("");
    project.write("model.pyv", &fixture("examples/lease.pyv"));
    project
        .force("sample model.pyv --states 300 -o states.jsonl --emit-spec model.force")
        .ending(0, "");
    let formulas = project
        .force("run model.force --examples states.jsonl")
        .ending(0, "")
        .output;
    assert!(formulas.contains("holds("), "{formulas}");
}

#[test]
fn each_mistake_is_shown_in_its_line() {
    let mistakes = [
        "mutable relation s(nodes)",
        "mutable relation s(bool)",
        "mutable constant n: int safety n = c",
        "mutable relation p",
        "sort node",
        "safety c < z",
        "safety p <-> q <-> a",
        "safety new(p)",
        "safety r(c, z)",
        "safety r(cc)",
        "safety r(p)",
        "safety forall X. p",
        "safety forall c. r(c)",
        "safety if p then q",
        "axiom p",
        "definition d() = e definition e() = d",
        "transition t() modifies a a",
        "transition t() modifies p new(p) & new(q)",
        "transition t() modifies p new(p')",
        "transition t(n: node) modifies r r'(n')",
        "transition t() new(p)",
        "definition d() = p transition t() modifies p d' & p'",
        "twostate definition d(x: node) = r'(x) transition t() modifies r d(z)",
        "transition t() modifies p, r new(p)",
        "safety a | !a",
        "safety p | !p theorem p sat trace { any transition }",
    ];
    let report =
        mistakes.map(|text| prove(&format!("{VOCABULARY}{text}\n"), "--max-space 0").messages);
    insta::assert_snapshot!("mypyvy_mistakes", report.concat());
}

#[test]
fn input_beyond_the_limits_is_refused() {
    let numbered =
        |count: usize, item: &dyn Fn(usize) -> String| (0..count).map(item).collect::<String>();
    let nested = "nested more than 64 levels deep";
    let large = "more than 1000000 parts";
    let cases = [
        (format!("safety {}p", "(".repeat(100_000)), nested),
        (format!("safety {}p", "!".repeat(100_000)), nested),
        (format!("safety {}p", "p -> ".repeat(20_000)), nested),
        (
            format!("safety {}p", "if p then q else ".repeat(20_000)),
            nested,
        ),
        (format!("safety {}p", "if ".repeat(20_000)), nested),
        (
            format!(
                "safety let x0 = p in {}x40",
                numbered(40, &|n| format!("let x{} = x{n} & x{n} in ", n + 1))
            ),
            large,
        ),
        (
            format!(
                "safety forall {}B: bool. p",
                numbered(40, &|n| format!("B{n}: bool, "))
            ),
            large,
        ),
        (
            "twostate definition d() = d transition t() modifies p d".into(),
            nested,
        ),
        (
            format!("mutable relation s({}node)", "node, ".repeat(40)),
            "more than 32 arguments",
        ),
        (
            format!("safety p{}", numbered(99, &|n| format!(" | r(X{n})"))),
            "more than 64 variables",
        ),
        (
            numbered(20_000, &|n| format!("sort s{n} ")),
            "more than 10000 declarations",
        ),
    ];
    for (text, message) in cases {
        prove(&format!("{VOCABULARY}{text}"), "").ending(2, message);
    }
}
