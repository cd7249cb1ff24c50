//! `force prove` and `force sample` on mypyvy's language.

use crate::ivy::{Project, fixture};
use crate::support::Reply;
use std::process::Command;

const VOCABULARY: &str = "sort node mutable relation p mutable relation q mutable relation r(node)
mutable constant c: node immutable relation a immutable relation b immutable constant z: node\n";

/// Whether the invariants are inductive, and the text after the vocabulary.
const CASES: [(bool, &str); 40] = [
    // Precedence.
    (true, "safety (p -> q -> a) <-> (p -> (q -> a))"),
    (false, "safety (p -> q -> a) <-> ((p -> q) -> a)"),
    (true, "safety (p <-> q -> a) <-> (p <-> (q -> a))"),
    (true, "safety (p | q & a) <-> (p | (q & a))"),
    (true, "safety (p & q = a) <-> (p & (q <-> a))"),
    (true, "safety (~p = q | a) <-> (((!p) <-> q) | a)"),
    (
        true,
        "safety (if p then q else a & b) <-> (if p then q else (a & b))",
    ),
    (
        true,
        "safety (if p then q else a <-> b) <-> (if p then q else (a <-> b))",
    ),
    (
        true,
        "safety (!forall X. r(X) | p) <-> !(forall X. (r(X) | p))",
    ),
    (true, "safety (| & p & q | & a & b) <-> ((p & q) | (a & b))"),
    (true, "safety (p & | q | a) <-> ((p & q) | a)"),
    (
        true,
        "safety (let x = c in r(x) & x != z) <-> (r(c) & c ~= z)",
    ),
    // A free capital is bound around the whole declaration.
    (false, "init r(X) -> p safety (forall X. r(X)) | !p"),
    (true, "init r(X) -> p safety (exists X. r(X)) -> p"),
    (true, "init distinct(c, z) safety c != z"),
    (true, "safety forall B: bool. B | !B | p"),
    // What is not modified stays, and what is modified and not fixed is free.
    (true, "init p safety p transition t() modifies q new(q)"),
    (
        false,
        "init r(X) safety r(X) transition t(n: node) modifies r new(r(n))",
    ),
    (
        true,
        "init r(X) safety r(X) transition t(n) modifies r r'(n) & (X != n -> (r'(X) <-> r(X)))",
    ),
    (
        false,
        "init p safety p transition t(x: bool) modifies p p' <-> x",
    ),
    (
        false,
        "init p safety p transition t() modifies p, q new(p) | new(q)",
    ),
    // `new` reaches the arguments, and a prime does not.
    (
        true,
        "init r(c) safety r(c) transition t() modifies r, c new(r(c))",
    ),
    (
        false,
        "init r(c) safety r(c) transition t() modifies r, c r'(c) & c' = z",
    ),
    (
        false,
        "init r(c) safety r(c) transition t() modifies r, c let x = c in new(r(x)) & new(c) = z",
    ),
    // Definitions of one, two and no states.
    (
        true,
        "definition d(x: node) = r(x) & p init d(z) safety p transition t() modifies p, r new(d(z))",
    ),
    (
        false,
        "definition d(x: node) = r(x) & p init d(z) safety p transition t() modifies p d(z) & !p'",
    ),
    (
        true,
        "twostate definition set(x: node) = new(r(x)) init r(z) safety r(z) transition t() modifies r set(z)",
    ),
    (
        true,
        "twostate definition set(x: node) = new(r(x)) init r(c) safety r(c) transition t() modifies r, c set(c) & c' = z",
    ),
    (
        true,
        "zerostate definition both() = a & b axiom both safety a | p",
    ),
    (true, "definition all() = r(X) init all safety r(z)"),
    (
        true,
        "definition near(x: node) = exists X. X != x & r(X) init near(X) safety exists X, Y. X != Y & r(X)",
    ),
    // Labels and `safety` stand for their formulas.
    (
        true,
        "init p safety [up] p transition t() modifies p new(up)",
    ),
    (
        true,
        "init p & q safety p safety q transition t() modifies p, q new(safety)",
    ),
    // A derived relation changes with its formula, which need not fix it.
    (
        false,
        "derived relation d: d <-> p init d safety d transition t() modifies p !new(p)",
    ),
    (
        true,
        "derived relation d(node): d(X) <-> !r(X) init r(z) safety r(z) transition t() modifies r !new(d(z)) & r'(c)",
    ),
    (
        false,
        "derived relation d: p -> d init d safety d transition t() modifies q new(q)",
    ),
    (
        true,
        "derived relation d: p -> d init p safety d invariant p transition t() modifies q new(q)",
    ),
    (
        true,
        "derived relation d: d & p safety p transition t() modifies p new(p) | !new(p)",
    ),
    // Annotations, traces and theorems change nothing.
    (
        true,
        "sort key @no_minimize mutable function f(node): key @printed_by(a, b) init p safety p sat trace { any transition }",
    ),
    (
        false,
        "theorem p | !p safety p unsat trace { assert p & !p }",
    ),
];

fn prove(text: &str, flags: &str) -> Reply {
    let project = Project::new("");
    project.write("model.pyv", text);
    project.force(format!("prove model.pyv {flags}").trim())
}

#[test]
fn a_file_means_what_it_means_to_mypyvy() {
    for (is_inductive, text) in CASES {
        let reply = prove(&format!("{VOCABULARY}{text}"), "--max-space 0");
        assert_eq!(reply.status, i32::from(!is_inductive), "{text}\n{reply:?}");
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
    let differs = |(is_inductive, text): &(bool, &str)| {
        mypyvy_accepts(&format!("{VOCABULARY}{text}\n")) != *is_inductive
    };
    assert_eq!(CASES.into_iter().filter(differs).collect::<Vec<_>>(), []);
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
        "mutable constant n: int",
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
        "safety p | !p definition d() = p transition t() modifies p d' & p' theorem p sat trace { any transition }",
    ];
    let report =
        mistakes.map(|text| prove(&format!("{VOCABULARY}{text}\n"), "--max-space 0").messages);
    insta::assert_snapshot!("mypyvy_mistakes", report.concat());
}

#[test]
fn input_beyond_the_limits_is_refused() {
    let numbered =
        |count: usize, item: &dyn Fn(usize) -> String| (0..count).map(item).collect::<String>();
    let (nested, large) = ("nested more than 64 levels deep", "more than 1000000 parts");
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
