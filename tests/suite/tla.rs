//! `force prove` on TLA+ and Quint. `src/frontend/judged_tests.rs` compares both with their tools.

use crate::project::{Project, fixture};

const OPENING: &str = "---- MODULE Spec ----
EXTENDS Integers, FiniteSets, Sequences, Bags, Functions, SequencesExt
CONSTANT Node
VARIABLES x, y
";

fn election() -> Project {
    let project = Project::new("");
    project.write("Election.tla", &fixture("examples/Election.tla"));
    project.write("Election.cfg", &fixture("examples/Election.cfg"));
    project
}

#[test]
fn a_module_means_what_it_means_to_tlc() {
    let cases = fixture("tests/protocols/meaning/tla.txt");
    for case in cases.split("\n--- ").skip(1) {
        let (heading, text) = case.split_once('\n').unwrap();
        let (status, words) = heading.split_once(' ').unwrap();
        let (body, settings) = text.split_once("\nCONSTANTS\n").unwrap_or((text, ""));
        let project = Project::new("");
        project.write("Spec.tla", &format!("{OPENING}{body}\n====\n"));
        let config = format!("INVARIANT Inv CONSTANTS Node = {{n1, n2}} {settings}");
        project.write("Spec.cfg", &config);
        let reply = project.force("prove Spec.tla");
        let is_said = reply.output.contains(words) || reply.messages.contains(words);
        assert!(
            reply.status.to_string() == status && is_said,
            "{case}\n{reply:?}"
        );
    }
}

#[test]
fn the_written_module_and_the_imported_spec_are_proved() {
    let project = election();
    project
        .force("prove Election.tla --write")
        .ending(0, "for any non-empty finite `Server`");
    project
        .force("prove Election_force.tla --max-space 0")
        .ending(0, "as they stand");
    project
        .force("prove Election_force.tla --invariant OneLeader --hint force_invariant")
        .ending(0, "Proved");
    project
        .force("import tla Election.tla -o election.force")
        .expect(0);
    project.force("prove election.force").ending(0, "Proved");
}

#[test]
fn a_value_that_grows_with_each_step_does_not_hold_up_the_proof() {
    for body in [
        "Init == x = <<>> /\\ y = 0\nNext == x' = Append(x, y) /\\ y' = y + 1\nInv == Len(x) = y",
        "Init == x = <<0>> /\\ y = 1\nNext == x' = x \\o x /\\ y' = 2 * y\nInv == Len(x) = y",
        "Init == x = 2 /\\ y = 0\nNext == x' = x * x /\\ y' = y + 1\nInv == y >= 0",
    ] {
        let project = Project::new("");
        project.write("Spec.tla", &format!("{OPENING}{body}\n====\n"));
        let run = project.force("prove Spec.tla --invariant Inv --timeout 60");
        run.ending(0, "Proved");
    }
}

#[test]
fn tlc_gets_few_integers_where_it_would_have_to_list_them() {
    let body = "CONSTANT Longest
Short(S) == UNION {[1..n -> S] : n \\in 0..Longest}
Init == x = <<>> /\\ y = 0
Next == x' = Append(x, y) /\\ y' = y + 1
Inv == Len(x) = y";
    let project = Project::new("");
    project.write("Spec.tla", &format!("{OPENING}{body}\n====\n"));
    let config = "INVARIANT Inv CONSTANTS Node = {n9} Longest = 3 Seq <- Short";
    project.write("Spec.cfg", config);
    project.force("prove Spec.tla --write").ending(0, "Proved");
    assert!(
        project
            .read("Spec_force.tla")
            .contains("force_integers == (0 - 5)..5")
    );
    assert!(
        project
            .read("Spec_force.cfg")
            .contains("Int <- force_integers")
    );
    project
        .force("prove Spec_force.tla --max-space 0")
        .ending(0, "as they stand");
}

#[test]
fn the_imported_spec_lacks_the_empty_range_that_the_assumptions_rule_out() {
    let body = "CONSTANTS N, F
ASSUME F >= 0 /\\ N > 3 * F
Init == x = [p \\in 1..N |-> F] /\\ y = 0
Next == UNCHANGED <<x, y>>
Inv == \\E p \\in 1..N : x[p] >= y";
    let project = Project::new("");
    project.write("Spec.tla", &format!("{OPENING}{body}\n====\n"));
    project
        .force("import tla Spec.tla --invariant Inv -o spec.force")
        .expect(0);
    project.force("prove spec.force").ending(0, "Proved");
}

#[test]
fn a_module_of_the_users_is_not_replaced() {
    let project = election();
    project.write("Election_force.tla", "mine");
    project
        .force("prove Election.tla --write")
        .ending(2, "is in the way");
    assert_eq!(project.read("Election_force.tla"), "mine");
    assert!(!project.path("Election_force.cfg").exists());
}

#[test]
fn an_unsafe_execution_is_written_as_a_trace() {
    let project = election();
    let spec = project.read("Election.tla");
    project.write("Election.tla", &spec.replace("vote[s] = None /\\ ", ""));
    project
        .force("prove Election.tla --trace bug.itf.json")
        .ending(1, "Unsafe");
    let trace: serde_json::Value = serde_json::from_str(&project.read("bug.itf.json")).unwrap();
    let states = trace["states"].as_array().unwrap();
    let leaders = |state: &serde_json::Value| state["leaders"]["#set"].as_array().unwrap().len();
    assert_eq!(leaders(&states[0]), 0);
    assert_eq!(leaders(&states[states.len() - 1]), 2);
}

#[test]
fn a_missing_quint_is_named_with_the_way_to_get_it() {
    let project = Project::new("");
    project.write("escrow.qnt", &fixture("examples/escrow.qnt"));
    let reply = project.force_with("prove escrow.qnt", &[("FORCE_QUINT", "./no-such-quint")]);
    reply.ending(2, "npm install");
}

#[test]
#[ignore = "needs Quint"]
fn with_quint_the_written_module_is_proved() {
    let project = Project::new("");
    project.write("escrow.qnt", &fixture("examples/escrow.qnt"));
    project
        .force("prove escrow.qnt --main main --invariant conserved,solvent --write")
        .ending(0, "for any non-empty finite `ACCOUNTS`");
    project
        .force("prove escrow_force.qnt --invariant force_invariant --max-space 0")
        .ending(0, "as they stand");
}
