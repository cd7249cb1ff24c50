//! `force prove` with `--spec` and `--emit-spec`.

use crate::project::{Project, fixture};

#[test]
fn the_emitted_spec_proves_the_protocol_again_and_reads_its_samples() {
    let project = Project::new(&fixture("examples/election.ivy"));
    project.write(
        "spec.force",
        &project
            .force("prove protocol.ivy --emit-spec")
            .ending(0, "invariant [force_1]")
            .output,
    );
    project
        .force("prove protocol.ivy --spec spec.force")
        .ending(0, "Proved");
    project
        .force("sample protocol.ivy --spec spec.force --states 500 -o states.jsonl")
        .ending(0, "");
    assert!(
        project
            .force("run spec.force --examples states.jsonl")
            .ending(0, "")
            .output
            .contains("win_guard(")
    );
}

#[test]
fn a_weak_spec_ends_with_a_counterexample() {
    let project = Project::new(&fixture("examples/cache.ivy"));
    let signature = "signature { sort client relation borrower(client) relation release(client) }";
    project.write(
        "spec.force",
        &format!("use std.default {signature} template {{ vars C1: client }}"),
    );
    let run = project
        .force("prove protocol.ivy --spec spec.force --graphviz step.dot")
        .ending(1, "Not proved");
    assert!(
        run.output
            .starts_with("Tried the given spec: too weak\n\nWhether each action keeps each goal")
    );
    assert!(project.read("step.dot").contains("state0 -> state1"));
}

#[test]
fn a_definition_that_nothing_uses_is_offered_to_the_search() {
    let project = Project::new(
        &(fixture("examples/cache.ivy") + "relation busy(C:client) = borrower(C) | release(C)"),
    );
    assert!(
        project
            .force("prove protocol.ivy --emit-spec")
            .ending(0, "Proved")
            .output
            .contains("relation busy(client)")
    );
}

#[test]
fn a_run_that_fails_shows_what_is_proved_and_what_is_open() {
    let project = Project::new(
        "#lang ivy1.7
        relation a relation b relation c relation d
        after init { a := false; b := false; c := false; d := false }
        action first = { b := a }
        action second = { d := c }
        export first
        export second
        invariant ~b
        invariant ~d",
    );
    project.write(
        "spec.force",
        "use std.default signature { relation a } template { literals <= 1 }",
    );
    let run = project
        .force("prove protocol.ivy --spec spec.force --graphviz open.dot")
        .ending(1, "Not proved");
    assert!(
        run.output
            .contains("These lemmas are proved inductive:\ninvariant [force_1] ~a\n"),
        "{run:?}"
    );
    assert!(
        run.output
            .contains("It remains open whether `second` keeps `line_9`, at protocol.ivy:9:\n"),
        "{run:?}"
    );
    assert!(
        project
            .read("open.dot")
            .contains("color=red, label=\"second")
    );
}

#[test]
fn a_spec_may_bring_definitions_of_its_own() {
    let project = Project::new(&fixture("examples/election.ivy"));
    let spec = project
        .force("prove protocol.ivy --emit-spec")
        .ending(0, "Proved")
        .output;
    assert!(
        spec.starts_with("use std.universal_lemmas")
            && spec.contains("\ndefine win_guard(")
            && spec.contains("\naxiom ")
    );
    project.write("spec.force", &spec.replace("win_guard", "has_a_majority"));
    project
        .force("prove protocol.ivy --spec spec.force")
        .ending(0, "Proved");
}
