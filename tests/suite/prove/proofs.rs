//! `force prove`: its verdicts, its lemmas and its files.

use crate::project::{Project, fixture, fixtures};
use std::process::Command;

#[test]
fn safe_protocols_are_proved_by_lemmas_that_can_be_pasted_in() {
    for (name, text) in [fixtures("examples"), fixtures("tests/protocols/safe")].concat() {
        let project = Project::new(&text);
        let run = project
            .force("prove protocol.ivy --certificate proof.smt2")
            .ending(0, "Proved");
        let answers = Command::new("z3")
            .arg(project.path("proof.smt2"))
            .output()
            .unwrap()
            .stdout;
        let queries = project.read("proof.smt2").matches("(check-sat)").count();
        assert_eq!(
            String::from_utf8(answers).unwrap(),
            "unsat\n".repeat(queries),
            "{name}"
        );
        project.write("protocol.ivy", &(text + &run.output));
        project
            .force("prove protocol.ivy --max-space 0")
            .ending(0, "as they stand");
    }
}

#[test]
fn each_source_of_lemmas_can_work_alone() {
    let project = Project::new(&fixture("examples/cache.ivy"));
    let log = |without| {
        project
            .force(&format!("prove protocol.ivy --verbose --without {without}"))
            .ending(0, "Proved")
    };
    assert!(
        log("diagrams").messages.contains("literals")
            && !log("templates").messages.contains("literals")
    );
}

#[test]
fn the_lemmas_in_the_manual_complete_the_proof() {
    let (protocol, manual) = (
        fixture("examples/election.ivy"),
        fixture("docs/proving/prove.md"),
    );
    let lemmas: String = manual
        .split_inclusive('\n')
        .filter(|line| line.starts_with("invariant ["))
        .collect();
    Project::new(&protocol)
        .force("prove protocol.ivy --max-space 0")
        .ending(1, "Not proved");
    Project::new(&(protocol + &lemmas))
        .force("prove protocol.ivy --max-space 0")
        .ending(0, "as they stand");
}

#[test]
fn unsafe_protocols_get_an_execution_and_no_certificate() {
    let broken = [
        ("examples/cache.ivy", "require ~borrower(C);"),
        ("examples/cache.ivy", "require ~borrower(c);"),
        ("examples/cache.ivy", "require release(c);"),
        ("examples/cache.ivy", "reply(c, v) := false;"),
        ("examples/cache.ivy", "reply(C, V) := false;"),
        (
            "examples/election.ivy",
            "axiom exists S. inside(S, M1) & inside(S, M2)",
        ),
        ("examples/election.ivy", "axiom ~earlier(T, T)"),
        ("examples/election.ivy", "current(voter, T) := T = t;"),
        ("tests/protocols/safe/baton.ivy", "tossed(next, l) := true;"),
        (
            "tests/protocols/safe/crossing.ivy",
            "assume go -> signal.shows(r) = green;",
        ),
        (
            "tests/protocols/safe/legacy.ivy",
            "axiom ~(barred(G) & invited(G))",
        ),
    ];
    let variants = broken.map(|(path, line)| (line.to_string(), fixture(path).replace(line, "")));
    for (name, text) in variants
        .into_iter()
        .chain(fixtures("tests/protocols/unsafe"))
    {
        let project = Project::new(&text);
        let run = project
            .force("prove protocol.ivy --certificate proof.smt2")
            .ending(1, "Unsafe");
        let claim = if name == "broken_promise" {
            "step violates the assertion"
        } else {
            "state violates the invariant"
        };
        assert!(
            run.output
                .contains(&format!("The last {claim} at protocol.ivy:")),
            "{name}"
        );
        assert!(!project.path("proof.smt2").exists());
    }
}

#[test]
fn all_that_is_written_is_the_same_on_any_number_of_threads() {
    let project = Project::new(&fixture("examples/election.ivy"));
    let written = |threads: usize| {
        let flags = "--certificate proof.smt2 --graphviz proof.dot --emit-spec spec.force";
        let run = project.force(&format!("prove protocol.ivy {flags} --threads {threads}"));
        let files = ["proof.smt2", "proof.dot", "spec.force"].map(|name| project.read(name));
        (run.ending(0, "Proved").output, files)
    };
    assert_eq!(written(1), written(4));
}

#[test]
fn outputs_are_checked_before_the_search() {
    let project = Project::new(&fixture("examples/cache.ivy"));
    project
        .force("prove protocol.ivy --graphviz proof.dot --certificate missing/proof.smt2")
        .ending(2, "its folder does not exist");
    assert!(!project.path("proof.dot").exists());
}

#[test]
fn a_timeout_cuts_the_search_short() {
    Project::new(&fixture("examples/election.ivy"))
        .force("prove protocol.ivy --timeout 0")
        .ending(3, "short");
}

#[test]
fn lemmas_name_the_values_of_an_enumeration_and_take_fresh_labels() {
    let run = Project::new(&fixture("tests/protocols/safe/turns.ivy"))
        .force("prove protocol.ivy")
        .ending(0, "Proved");
    assert!(
        run.output.starts_with("invariant [force_2] ") && run.output.contains("at(P1) = yielding"),
        "{run:?}"
    );
    assert!(!run.output.contains(":phase"), "{run:?}");
}

#[test]
fn what_could_mislead_is_pointed_out() {
    let project = Project::new(&fixture("tests/protocols/safe/crossing.ivy"));
    project
        .force("prove protocol.ivy --certificate protocol.ivy")
        .ending(2, "is an input of this command");
    project
        .force("prove protocol.ivy --certificate out --emit-spec out")
        .ending(2, "is named for two outputs");
    project
        .force("prove protocol.ivy --certificate out")
        .ending(0, "the action `jump` is not exported");
    project
        .force("prove protocol.ivy --certificate out --max-space 0")
        .ending(1, "`out` is not from this run");
}

#[test]
fn isolates_are_proved_in_turn_or_by_name() {
    let project = Project::new(
        "isolate sound = {
            relation p
            relation q
            after init { p := true; q := true }
            export action a = { p := q }
            invariant p
        }
        isolate broken = { relation p export action a = { assert p } }",
    );
    let run = project.force("prove protocol.ivy").ending(1, "Unsafe");
    assert!(
        run.output.starts_with("In the isolate `broken`") && run.output.contains("1. broken.a"),
        "{run:?}"
    );
    let run = project
        .force("prove protocol.ivy --isolate sound")
        .ending(0, "inductive, assuming the unchecked isolate `broken`.");
    assert_eq!(
        run.output,
        "object sound = { ... private { invariant [force_1] sound.q } }\n"
    );
    project
        .force("prove protocol.ivy --isolate other")
        .ending(2, "something to prove in `sound`, `broken`");
    project
        .force("prove protocol.ivy --emit-spec")
        .ending(2, "needs `--isolate NAME`");
    project
        .force("sample protocol.ivy")
        .ending(2, "needs `--isolate NAME`");
    let states = project
        .force("sample protocol.ivy --isolate sound")
        .ending(0, "")
        .output;
    assert!(
        states.contains("sound.q") && !states.contains("broken"),
        "{states}"
    );
}

#[test]
fn a_file_is_included_once_and_from_the_folder_of_the_protocol() {
    let project = Project::new("");
    std::fs::create_dir(project.path("model")).unwrap();
    project.write(
        "model/main.ivy",
        "#lang ivy1.7\ninclude lamp\ninclude switch\nexport flip",
    );
    project.write(
        "model/lamp.ivy",
        "#lang ivy1.7\nrelation lit\nafter init { lit := true }\ninvariant lit",
    );
    project.write(
        "model/switch.ivy",
        "#lang ivy1.7\ninclude lamp\ninclude switch\naction flip = { lit := ~lit }",
    );
    assert!(
        project
            .force("prove model/main.ivy")
            .ending(1, "Unsafe")
            .output
            .contains("lamp.ivy:4")
    );
    project
        .force("prove model/main.ivy --graphviz model/lamp.ivy")
        .ending(2, "is an input of this command");
    project.write("model/switch.ivy", "#lang ivy1.6\naction flip");
    project
        .force("prove model/main.ivy")
        .ending(2, "is in Ivy 1.6, not 1.7");
}

#[test]
fn protocols_of_other_kinds_are_proved_without_their_lemmas() {
    for name in [
        "termination.ivy",
        "three_phase_commit.ivy",
        "reference_listing.pyv",
    ] {
        let (project, text) = (
            Project::new(""),
            fixture(&format!("tests/protocols/trials/{name}")),
        );
        project.write(
            name,
            text.split_once("# Lemmas that are known to work.")
                .unwrap()
                .0,
        );
        project
            .force(&format!("prove {name}"))
            .ending(0, "Proved: with these");
    }
}

#[test]
fn a_lemma_may_have_one_sort_under_both_quantifiers() {
    let project = Project::new(
        "#lang ivy1.7
        type peer
        relation knows(P:peer, Q:peer)
        relation heard(P:peer)
        relation trusts(P:peer)
        
        after init { knows(P, Q) := false; heard(P) := false; trusts(P) := false }
        action meet(p:peer, q:peer) = { knows(p, q) := true; heard(p) := true }
        action trust(p:peer) = { require heard(p); trusts(p) := true }
        export meet
        export trust
        invariant trusts(P) -> exists Q. knows(P, Q)",
    );
    let run = project
        .force("prove protocol.ivy --graphviz proof.dot")
        .ending(0, "with this lemma");
    assert!(
        run.output
            .ends_with("forall P1:peer. heard(P1) -> (exists P2:peer. knows(P1, P2))\n"),
        "{run:?}"
    );
    let picture = project.read("proof.dot");
    assert!(
        picture.contains("lemma1 -> claim0_2;")
            && picture.contains("claim0_2 -> lemma0")
            && !picture.contains("red")
    );
}
#[test]
fn a_verdict_names_what_is_trusted() {
    let project = Project::new(
        "#lang ivy1.7
        trusted isolate lamp = { relation lit  invariant lit }
        isolate room = { relation seen  after init { seen := true }  invariant seen }",
    );
    project
        .force("prove protocol.ivy")
        .ending(0, "as they stand, assuming the trusted isolate `lamp`.");
}

#[test]
fn a_part_with_integers_is_proved_first_and_is_sampled_only_by_name() {
    let text = "#lang ivy1.7
        isolate number = {
            type this
            action next(x:this) returns (y:this)
            specification { after next { ensure x < y } }
            implementation { interpret this -> int  implement next { y := x + 1 } }
        }
        export number.next
        isolate relay = {
            relation a
            relation b
            after init { a := false; b := false }
            export action pass = { b := a }
            invariant ~b
        }";
    let project = Project::new(text);
    project
        .force("prove protocol.ivy --emit-spec spec.force")
        .ending(0, "with this lemma");
    project
        .force("prove protocol.ivy --spec spec.force")
        .ending(0, "with this lemma");
    let states = project.force("sample protocol.ivy").ending(0, "").output;
    assert!(states.contains("relay.a"), "{states}");
    project
        .force("sample protocol.ivy --isolate number")
        .ending(0, "");

    let run = Project::new(&text.replace("x + 1", "x + 0"))
        .force("prove protocol.ivy")
        .ending(1, "Unsafe");
    assert!(run.output.starts_with("In the isolate `number`"), "{run:?}");
}
