//! Protocols as people write them: with functions, counters and majorities.

use crate::project::{Project, fixture};
use std::process::Command;

const COUNTING: [&str; 4] = [
    "ticket_lock.force",
    "readers_writers.force",
    "counted_commit.force",
    "echo_broadcast.force",
];

fn project(name: &str, text: &str) -> Project {
    let project = Project::new("");
    project.write(name, text);
    project
}

fn model(name: &str) -> String {
    fixture(&format!("examples/protocols/{name}"))
}

/// Each protocol's file, with the text of its unsafe twin.
fn twins() -> Vec<(String, String)> {
    let twin = |line: &str| {
        let [name, old, new] = line.split(" | ").collect::<Vec<_>>()[..] else {
            panic!("{line}");
        };
        assert!(model(name).contains(old), "{line}");
        (name.to_string(), model(name).replacen(old, new, 1))
    };
    model("twins.txt").lines().skip(1).map(twin).collect()
}

fn with_invariant(name: &str, text: &str) -> String {
    let (stem, _) = name.split_once('.').unwrap();
    format!("{text}\n{}", model(&format!("invariants/{stem}.txt")))
}

#[track_caller]
fn assert_z3_accepts(project: &Project) {
    let answers = Command::new("z3")
        .arg(project.path("proof.smt2"))
        .output()
        .unwrap();
    let queries = project.read("proof.smt2").matches("(check-sat)").count();
    assert_eq!(
        String::from_utf8(answers.stdout).unwrap(),
        "unsat\n".repeat(queries)
    );
}

#[test]
fn known_invariants_check_outside_the_decidable_fragment() {
    for (name, _) in twins() {
        let project = project(&name, &with_invariant(&name, &model(&name)));
        let run = project.force(&format!(
            "prove {name} --max-space 0 --certificate proof.smt2"
        ));
        run.ending(0, "as they stand");
        assert_z3_accepts(&project);
    }
}

#[test]
fn they_do_not_check_for_the_twins() {
    for (name, twin) in twins() {
        if COUNTING.contains(&name.as_str()) {
            let run = project(&name, &with_invariant(&name, &twin))
                .force(&format!("prove {name} --max-space 0"));
            run.ending(1, "");
        }
    }
}

#[test]
fn protocols_that_count_are_proved_by_lemmas_that_can_be_pasted_in() {
    for name in COUNTING {
        let project = project(name, &model(name));
        let run = project.force(&format!("prove {name} --certificate proof.smt2"));
        let lemmas = run.ending(0, "Proved").output;
        assert_z3_accepts(&project);
        project.write(name, &(model(name) + &lemmas));
        project
            .force(&format!("prove {name} --max-space 0"))
            .ending(0, "as they stand");
    }
}

#[test]
fn an_equation_ties_a_counter_to_what_it_counts() {
    let name = "readers_writers.force";
    let run = project(name, &model(name)).force(&format!("prove {name}"));
    let lemmas = run.ending(0, "Proved").output;
    assert!(
        lemmas.contains("readers = (count T1:thread. reading(T1))"),
        "{lemmas}"
    );
}

#[test]
fn an_equation_can_have_factors_and_a_condition() {
    let text = "signature {
          sort number: int
          constant stock: number
          mutable constant loose, pairs: number
          mutable relation holding
        }
        axiom 0 <= stock
        init loose = stock & pairs = 0 & ~holding
        transition take { require ~holding & 0 < loose  loose := loose - 1  holding := true }
        transition pair {
          require holding & 0 < loose
          loose := loose - 1
          pairs := pairs + 1
          holding := false
        }
        invariant 2 * pairs <= stock";
    let run = project("pairs.force", text).force("prove pairs.force");
    let lemmas = run.ending(0, "Proved").output;
    assert!(
        lemmas.contains("stock = loose + 2 * pairs + (if holding then 1 else 0)"),
        "{lemmas}"
    );
}

#[test]
fn what_holds_only_of_few_elements_is_not_proved() {
    // Two thirds and one third meet among up to five nodes, and not among six.
    let text = "signature {
          sort node
          sort number: int
          relation red(node)
          relation blue(node)
          mutable relation done
        }
        define nodes: number = count N:node. true
        axiom 2 * nodes <= 3 * (count N:node. red(N)) & nodes <= 3 * (count N:node. blue(N))
        axiom nodes ~= 3
        init ~done
        transition finish { require forall N:node. ~(red(N) & blue(N))  done := true }
        invariant ~done";
    let run = project("thirds.force", text).force("prove thirds.force --max-space 0");
    run.ending(1, "");
}

#[test]
fn a_lemma_can_tie_one_sequence_to_another_from_some_position_on() {
    let text = "signature {
          sort item
          sort place: int
          mutable constant written, sent, queued, copied: place
          mutable function log(place): item
          mutable function queue(place): item
          mutable function copy(place): item
        }
        init written = 0 & sent = 0 & queued = 0 & copied = 0
        transition write(x: item) { log(written) := x  written := written + 1 }
        transition send {
          require sent < written
          queue(queued) := log(sent)
          sent := sent + 1
          queued := queued + 1
        }
        transition receive {
          require 0 < queued
          copy(copied) := queue(0)
          forall P. queue(P) := queue(P + 1)
          copied := copied + 1
          queued := queued - 1
        }
        invariant forall P. 0 <= P & P < copied -> copy(P) = log(P)";
    let project = project("relay.force", text);
    project
        .force("prove relay.force --certificate proof.smt2")
        .ending(0, "Proved");
    assert_z3_accepts(&project);
}

#[test]
fn a_quorum_can_be_described_by_its_members_that_the_goals_do_not_exempt() {
    let text = "signature {
          sort node, quorum, value
          relation member(node, quorum)
          relation liar(node)
          relation prefers(node, value)
          mutable relation heard(node, node, value)
          mutable relation adopted(node, value)
        }
        axiom forall Q:quorum, R:quorum. exists N. member(N, Q) & member(N, R) & ~liar(N)
        axiom forall N, V, W. prefers(N, V) & prefers(N, W) -> V = W
        init forall N, M, V. ~heard(N, M, V) & ~adopted(N, V)
        transition ask(n: node, m: node, v: value) {
          require liar(m) | prefers(m, v)
          heard(n, m, v) := true
        }
        transition adopt(n: node, q: quorum, v: value) {
          require forall M. member(M, q) -> heard(n, M, v)
          adopted(n, v) := true
          forall M, V. heard(n, M, V) := false
        }
        invariant forall N, M, V, W. adopted(N, V) & adopted(M, W) -> liar(N) | liar(M) | V = W";
    let run = project("liars.force", text).force("prove liars.force --without quantified-facts");
    let lemmas = run.ending(0, "Proved").output;
    assert!(
        lemmas.contains("member(N2, Q1) -> liar(N2) | prefers(N2, V1))"),
        "{lemmas}"
    );
}

#[test]
fn paxos_with_counted_majorities_is_proved() {
    let name = "paxos_majority.force";
    let project = project(name, &model(name));
    project
        .force(&format!("prove {name} --certificate proof.smt2"))
        .ending(0, "Proved");
    assert_z3_accepts(&project);
}

#[test]
fn a_counter_can_count_the_elements_that_pass_a_guard() {
    let text = "signature {
          sort thread
          sort number: int
          mutable function phase(thread): number
          mutable relation waiting(thread)
          mutable constant arrived, generation: number
        }
        define is_last = arrived + 1 = (count T:thread. true)
        init arrived = 0 & generation = 0 & (forall T. phase(T) = 0 & ~waiting(T))
        transition arrive(t: thread) {
          require ~waiting(t)
          waiting(t) := true
          arrived := if is_last then 0 else arrived + 1
          generation := if is_last then generation + 1 else generation
        }
        transition pass(t: thread) {
          require waiting(t) & phase(t) < generation
          waiting(t) := false
          phase(t) := phase(t) + 1
        }
        invariant forall S, T. phase(S) <= phase(T) + 1";
    let run = project("barrier.force", text).force("prove barrier.force");
    let lemmas = run.ending(0, "Proved").output;
    assert!(
        lemmas.contains(":thread. generation <= phase(T3))"),
        "{lemmas}"
    );
}

#[test]
fn a_lemma_can_take_a_remainder() {
    let text = "signature {
          sort number: int
          mutable constant turns, lane: number
          mutable relation missed
        }
        init turns = 0 & lane = 0 & ~missed
        transition turn { turns := turns + 1  lane := (lane + 1) mod 3 }
        transition check { require lane = 0  missed := turns mod 3 ~= 0 }
        invariant ~missed";
    let run = project("lanes.force", text).force("prove lanes.force");
    let lemmas = run.ending(0, "Proved").output;
    assert!(lemmas.contains("lane = turns mod 3"), "{lemmas}");
}

#[test]
fn a_bug_is_found_that_needs_a_counter_to_reach_a_bound() {
    for (bound, elected) in [
        (10, "forall A, B. elected(A) & elected(B) -> A = B"),
        (40, "forall A. ~elected(A)"),
    ] {
        let text = format!(
            "signature {{
              sort node
              sort number: int
              mutable function tries(node): number
              mutable relation elected(node)
            }}
            init forall N. tries(N) = 0 & ~elected(N)
            transition retry(n: node) {{ tries(n) := tries(n) + 1 }}
            transition give_up(n: node) {{ require {bound} <= tries(n)  elected(n) := true }}
            invariant {elected}"
        );
        let run = project("retry.force", &text).force("prove retry.force");
        let execution = run.ending(1, "Unsafe").output;
        assert!(
            execution.matches(". retry(").count() >= bound,
            "{execution}"
        );
    }
}
