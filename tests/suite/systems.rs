//! Specs that state a transition system or compute with integers, through `run`, `sample`, `explain`
//! and `import`.

use crate::project::{Project, fixture};
use force::{Format, Spec, Synthesizer};
use itertools::Itertools;

const WINNERS: &str = "use std.default
    define wins(C: node) = nodes < 2 * votes(C)
    template { vars A, B: node  literals <= 2  atoms leader, wins }";

fn project_with(spec: &str) -> Project {
    let project = Project::new("");
    project.write("spec.force", spec);
    project
}

fn majority() -> String {
    fixture("examples/majority.force") + WINNERS
}

#[test]
fn a_spec_with_a_system_is_run_on_the_states_that_sample_writes() {
    let project = project_with(&majority());
    let result = project.force("run spec.force").ending(0, "").output;
    let expected = "formula forall A:node. ~leader(A) | wins(A)
formula forall A:node, B:node. A ~= B -> ~leader(A) | ~leader(B)
formula forall A:node, B:node. A ~= B -> ~leader(A) | ~wins(B)
formula forall A:node, B:node. A ~= B -> ~wins(A) | ~wins(B)
";
    assert_eq!(result, expected);

    project.force("sample spec.force -o states.jsonl").expect(0);
    assert!(project.read("states.jsonl").lines().all_unique());
    let of_file = project.force("run spec.force --examples states.jsonl");
    assert_eq!(of_file.expect(0), expected);

    let mut synthesizer = Synthesizer::new(&Spec::parse(&majority()).unwrap());
    synthesizer.add_spec_examples().unwrap();
    let synthesis = synthesizer.synthesize().unwrap();
    assert_eq!(synthesis.render(Format::Text), expected);
}

#[test]
fn worker_processes_and_checkpoints_see_the_computed_symbols() {
    let project = project_with(&majority());
    let expected = project.force("run spec.force").ending(0, "").output;
    let elaborate = "run spec.force --workers processes --threads 2 --checkpoint run.ckpt";
    assert_eq!(project.force(elaborate).ending(0, "").output, expected);
    let resumed = project.force(elaborate).ending(0, "Going on from");
    assert_eq!(resumed.output, expected);
    project
        .force("run spec.force --checkpoint run.ckpt --size 2")
        .ending(2, "the examples differ");
}

#[test]
fn the_formulas_of_a_model_are_in_its_own_language_and_hold_at_its_start() {
    let model = "#lang ivy1.7
        type t
        interpret t -> nat
        individual low: t
        individual high: t
        relation seen(X:t)
        after init { low := 0; high := 0; seen(X) := false }
        export action raise = { high := high + 1; seen(high) := true }
        export action follow(x:t) = { require seen(x); low := x }
        invariant low <= high\n";
    let project = Project::new(model);
    let run = project.force("run protocol.ivy --states 40");
    let result = run.ending(0, "").output;
    assert!(result.starts_with("# These hold in sampled states"));
    assert!(result.contains("seen(T1) -> T1 <= high"), "{result}");
    // Only the initial state breaks the first, and the second is true of any natural number.
    assert!(
        !result.contains("] high ~= 0") && !result.contains("] 0 <= "),
        "{result}"
    );
    Project::new(&format!("{model}{result}"))
        .force("prove protocol.ivy --max-space 0")
        .ending(0, "Proved");
}

#[test]
fn flags_that_a_run_cannot_follow_are_refused() {
    let project = project_with(&fixture("examples/partial_order.force"));
    for (command, message) in [
        ("run spec.force --states 5", "samples no states"),
        ("run spec.force --invariant safe", "none of the flags"),
        ("run protocol.ivy --examples spec.force", "no `--examples`"),
        ("run protocol.ivy -o protocol.ivy", "is an input"),
    ] {
        project.force(command).ending(2, message);
    }
}

#[test]
fn an_unsafe_system_gets_its_execution_and_no_result() {
    let project = project_with(&majority().replace("require nodes <", "require nodes <="));
    let run = project
        .force("run spec.force -o result")
        .ending(1, "Unsafe");
    assert!(run.output.contains(". win(c = "), "{run:?}");
    assert!(!project.path("result").exists());
    project
        .force("explain spec.force true")
        .ending(2, "a sampled state violates the invariant at spec.force:");
}

#[test]
fn a_step_that_a_window_cannot_follow_is_in_no_sample() {
    let project = project_with(
        "signature {
           sort number: int
           mutable relation marked(number)
           mutable relation done
           mutable constant c: number
         }
         init c = 0 & ~done & (forall X. ~marked(X))
         transition far { marked(50 * (c + 1)) := true  done := true }
         transition never { require forall X:number. X <= 50 * (c + 1)  done := true }
         transition near { require c < 1  marked(c + 1) := true  c := c + 1 }",
    );
    let run = project
        .force("sample spec.force")
        .ending(0, "`far` changed no");
    let states = run.output.lines().sorted().collect_vec();
    let expected = [
        r#"{"marked":["1"],"done":false,"c":"1"}"#,
        r#"{"marked":[],"done":false,"c":"0"}"#,
    ];
    assert_eq!(states, expected);
}

#[test]
fn a_function_of_integers_is_sampled_and_read_back() {
    let project = project_with(
        "use std.default
         signature {
           sort value
           sort index: int
           mutable function log(index): value
           mutable relation sent(index, value)
           mutable constant length: index
         }
         axiom forall I:index. I < I + 1
         init length = 0 & (forall I, V. ~sent(I, V))
         transition append(v: value) {
           log(length) := v
           sent(length, v) := true
           length := length + 1
         }
         template { vars I: index  vars V: value  literals <= 2 }",
    );
    let result = project.force("run spec.force --states 100").expect(0);
    assert!(result.contains("~sent(I, V) | log(I) = V"), "{result}");
}

#[test]
fn explain_evaluates_arithmetic_that_the_spec_lacks() {
    let project = project_with(&fixture("tests/language/tallies.force"));
    let explain = |formula: &str| project.force(&format!("explain spec.force {formula}"));
    let doubled = explain("forall`A`.leader(A)->weight(A)+weight(A)>weight(A)").expect(0);
    assert!(
        doubled.starts_with("Outside the template: it has arithmetic"),
        "{doubled}"
    );
    let wrapped = explain("forall`A`.weight(A)<18446744073709551616").expect(0);
    assert!(wrapped.starts_with("False in the example"), "{wrapped}");
    let bounded = explain("forall`A`.votes(A)<=2").expect(0);
    assert!(
        bounded.contains("a numeral that the spec lacks"),
        "{bounded}"
    );
}

#[test]
fn an_example_is_checked_against_an_axiom_that_counts() {
    let spec = fixture("tests/language/tallies.force").replace("leader = {}", "leader = {a, b}");
    project_with(&spec)
        .force("run spec.force")
        .ending(2, "breaks an axiom");
}

#[test]
fn the_lines_of_a_transition_take_effect_together() {
    let verdict = |lines: &str, invariant: &str| {
        let spec = format!(
            "signature {{ sort number: int  mutable constant x, y, z: number }}
             init x = 0 & y = 1 & z = 0
             transition step {{ {lines} }}
             invariant {invariant}"
        );
        project_with(&spec)
            .force("prove spec.force --max-space 0")
            .messages
    };
    for (lines, invariant, expected) in [
        ("x := y  y := x", "x + y = 1", "Proved"),
        ("x := 5  require x < 5", "x = 0", "Unsafe"),
        ("x := 5  x := 0", "x = 0", "Proved"),
        ("require x' > x", "x >= 0 & z = 0", "Proved"),
        ("require x' > x", "x <= 1", "Unsafe"),
        ("x := x + 1  require x' < 3", "x <= 2", "Proved"),
        (
            "constant d: number  require d > 0  x := x - d",
            "x <= 0",
            "Proved",
        ),
        (
            "x := if x < 2 then x + 1 else 0",
            "0 <= x & x < 3",
            "Proved",
        ),
        (
            "x := (0 - 7) div 2  y := -7 mod 2",
            "(x = 0 | x = -4) & y = 1",
            "Proved",
        ),
    ] {
        let messages = verdict(lines, invariant);
        assert!(messages.contains(expected), "{lines}: {messages}");
    }
}

#[test]
fn an_imported_model_is_laid_out_and_gets_the_same_verdict() {
    let lease = fixture("examples/lease.pyv");
    let broken = lease.replace("& is_free\n", "\n");
    for (language, name, text, verdict) in [
        ("ivy", "model.ivy", fixture("examples/cache.ivy"), "Proved"),
        (
            "ivy",
            "model.ivy",
            fixture("tests/protocols/unsafe/broken_promise.ivy"),
            "Unsafe",
        ),
        ("mypyvy", "model.pyv", lease, "Proved"),
        ("mypyvy", "model.pyv", broken, "Unsafe"),
    ] {
        let project = Project::new("");
        project.write(name, &text);
        let import = project.force(&format!("import {language} {name}"));
        project.write("spec.force", &import.ending(0, "").output);
        project.force("fmt --check spec.force").expect(0);
        let messages = project.force("prove spec.force").messages;
        assert!(messages.contains(verdict), "{text}{messages}");
    }
}

#[test]
fn a_quantifier_meets_the_integers_beyond_a_window_too() {
    let project = project_with(
        "signature {
           sort number: int
           mutable relation marked(number)
           mutable constant stage: number
         }
         init stage = 0 & (forall X. marked(X) <-> X = 0)
         transition shifted { require forall X. ~marked(X + 50 * (stage + 1))  stage := 1 }
         transition between { require forall X:number. X <= 40 + stage | 42 + stage <= X  stage := 1 }
         transition even { require forall X. X <= 30 + stage | X mod 2 = 0  stage := 1 }
         transition moved { forall X. marked(X) := marked(X - 50 * (stage + 1))  stage := 1 }
         transition bounded { require forall X. marked(X) -> X mod 2 = 0  stage := 2 }",
    );
    let states = project.force("sample spec.force").ending(0, "").output;
    let expected = [
        r#"{"marked":["0"],"stage":"0"}"#,
        r#"{"marked":["0"],"stage":"2"}"#,
    ];
    assert_eq!(states.lines().sorted().collect_vec(), expected);
}
