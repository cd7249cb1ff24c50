//! `force sample`: which states it writes, and when it writes none.

use crate::project::{Project, fixture};
use std::collections::BTreeSet;

#[test]
fn all_states_of_a_small_instance_are_found_once() {
    let run = Project::new(&fixture("examples/cache.ivy"))
        .force("sample protocol.ivy --size 2")
        .ending(0, "");
    // Two values of the memory, and four phases for each of two clients.
    assert_eq!(run.output.lines().count(), 2 * 4 * 4);
    assert_eq!(run.output.lines().collect::<BTreeSet<_>>().len(), 2 * 4 * 4);
}

#[test]
fn the_seed_decides_the_states() {
    let project = Project::new(&fixture("examples/election.ivy"));
    let sample = |seed| {
        project
            .force(&format!("sample protocol.ivy --states 300 --seed {seed}"))
            .ending(0, "")
            .output
    };
    assert_eq!(sample(1).lines().count(), 300);
    assert_eq!(sample(1), sample(1));
    assert_ne!(sample(1), sample(2));
}

#[test]
fn states_satisfy_the_axioms_and_have_the_sizes_asked_for() {
    let project = Project::new(&fixture("examples/election.ivy"));
    let run = project
        .force("sample protocol.ivy --states 200 --size 2 --size server=4")
        .ending(0, "");
    let mut memberships = BTreeSet::new();
    for line in run.output.lines() {
        let state: serde_json::Value = serde_json::from_str(line).unwrap();
        assert_eq!(
            ["server", "term", "majority"].map(|sort| state[sort].as_array().unwrap().len()),
            [4, 2, 2]
        );
        let inside = state["inside"].as_array().unwrap();
        assert!(
            inside
                .iter()
                .any(|a| inside.iter().any(|b| a[0] == b[0] && a[1] != b[1])),
            "{line}"
        );
        memberships.insert(state["inside"].to_string());
    }
    assert!(memberships.len() > 10);
    project
        .force("sample protocol.ivy --size sever=2")
        .ending(2, "did you mean `server`?");
    project
        .force("sample protocol.ivy --size 3-2")
        .ending(2, "expected a size");
}

#[test]
fn run_reads_the_states_with_the_emitted_spec() {
    let project = Project::new(&fixture("examples/election.ivy"));
    project
        .force("sample protocol.ivy --states 1000 -o states.jsonl --emit-spec spec.force")
        .ending(0, "");
    assert!(
        project
            .read("spec.force")
            .contains("sort term ordered by earlier_or_equal")
    );
    assert!(
        project
            .force("run spec.force --examples states.jsonl")
            .ending(0, "")
            .output
            .contains("~chair(")
    );
}

#[test]
fn an_order_is_known_by_its_axioms_alone() {
    let order = "axiom r(X, X) axiom r(X, Y) & r(Y, Z) -> r(X, Z) axiom r(X, Y) & r(Y, X) -> X = Y";
    let is_ordered = |axioms: &str| {
        let project = Project::new(&format!(
            "type t relation r(X:t, Y:t) relation le(X:t, Y:t) {axioms}"
        ));
        project
            .force("sample protocol.ivy --states 9 --emit-spec spec.force")
            .ending(0, "");
        project.read("spec.force").contains("ordered by")
    };
    assert!(!is_ordered(order));
    assert!(is_ordered(&format!("{order} axiom r(X, Y) | r(Y, X)")));
}

#[test]
fn the_solver_meets_guards_that_chance_does_not() {
    let project = Project::new(&fixture("tests/protocols/safe/scramble.ivy"));
    let run = project
        .force("sample protocol.ivy --states 200")
        .ending(0, "");
    assert!(run.output.contains("\"checked\":true"));
}

#[test]
fn sizes_that_were_asked_for_are_kept_or_refused() {
    let project = Project::new(
        "type t
        relation p(X:t)
        axiom exists X:t, Y:t, Z:t, W:t. X ~= Y & X ~= Z & X ~= W & Y ~= Z & Y ~= W & Z ~= W",
    );
    let sizes = |flags: &str| {
        let run = project.force(&format!("sample protocol.ivy --states 40{flags}"));
        let size = |line| {
            let state: serde_json::Value = serde_json::from_str(line).unwrap();
            state["t"].as_array().unwrap().len()
        };
        let output = run.ending(0, "").output;
        Vec::from_iter(output.lines().map(size).collect::<BTreeSet<_>>())
    };
    assert_eq!(sizes(""), [4]);
    assert_eq!(sizes(" --size 2-5"), [4, 5]);
    project
        .force("sample protocol.ivy --size 2-3")
        .ending(2, "there is one with t = 4");
}

#[test]
fn a_sample_that_is_cut_short_with_no_state_keeps_the_old_files() {
    let project = Project::new(&fixture("examples/election.ivy"));
    project.write("states.jsonl", "old states");
    project.write("spec.force", "old spec");
    project
        .force("sample protocol.ivy --timeout 0 -o states.jsonl --emit-spec spec.force")
        .ending(3, "Nothing was written");
    assert_eq!(project.read("states.jsonl"), "old states");
    assert_eq!(project.read("spec.force"), "old spec");
}

#[test]
fn outputs_are_checked_before_the_work() {
    let project = Project::new(&fixture("examples/election.ivy"));
    project
        .force("sample protocol.ivy --emit-spec spec.force -o missing/states.jsonl")
        .ending(2, "its folder does not exist");
    assert!(!project.path("spec.force").exists());
    project
        .force("sample protocol.ivy -o ./protocol.ivy")
        .ending(2, "is an input of this command");
}

#[test]
fn a_protocol_needs_a_state() {
    Project::new("type t")
        .force("sample protocol.ivy")
        .ending(2, "`protocol.ivy` has no state to sample");
}

#[test]
fn an_action_that_never_runs_is_pointed_out() {
    let project = Project::new(
        "relation p after init { p := false } export action stuck = { require p; p := false }",
    );
    project
        .force("sample protocol.ivy")
        .ending(0, "the action `stuck` changed no sampled state");
}

#[test]
fn a_violation_is_shown_first_step_first_and_no_states_are_written() {
    let project = Project::new(&fixture("examples/cache.ivy").replace("require ~borrower(C);", ""));
    let run = project
        .force("sample protocol.ivy --size client=1 --size value=2 -o out --graphviz trace.dot")
        .ending(1, "Unsafe");
    assert!(!project.path("out").exists());
    insta::assert_snapshot!(
        "trace",
        format!("{}\n{}", run.output, project.read("trace.dot"))
    );
}

#[test]
fn the_elements_of_an_enumeration_go_by_their_values() {
    let project = Project::new(
        "type t = {a, b}
        individual x:t
        individual y:t
        after init { x := a; y := b }
        export action swap = { var z := x; x := y; y := z }",
    );
    let states = project.force("sample protocol.ivy").ending(0, "").output;
    let pair = |line| {
        let state: serde_json::Value = serde_json::from_str(line).unwrap();
        format!("{} {}", state["x"], state["y"])
    };
    let pairs: BTreeSet<_> = states.lines().map(pair).collect();
    assert_eq!(Vec::from_iter(pairs), [r#""a" "b""#, r#""b" "a""#]);
    project
        .force("sample protocol.ivy --size t=3")
        .ending(2, "its size is 2");
}

#[test]
fn samples_of_orders_and_boolean_arguments_can_be_read_back() {
    let project = Project::new(&fixture("tests/protocols/safe/layers.ivy"));
    project
        .force("sample protocol.ivy --states 200 -o states.jsonl --emit-spec spec.force")
        .ending(0, "");
    assert!(
        project
            .force("run spec.force --examples states.jsonl")
            .ending(0, "")
            .output
            .contains("writer.holds")
    );
}
