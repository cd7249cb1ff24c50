//! `force prove --with`: a user's definitions, templates, rules and costs join the search.

use crate::project::{Project, fixture};
use crate::support::Reply;

/// No lemma is read off a counterexample at this cost.
const NO_DIAGRAMS: &str = "prover { levels = 1 }\n";

fn prove_with(spec: &str, flags: &str) -> Reply {
    let project = Project::new(&fixture("examples/election.ivy"));
    project.write("mine.force", spec);
    project.force(format!("prove protocol.ivy --with mine.force --timeout 120 {flags}").trim_end())
}

#[test]
fn costs_replace_the_standard_ones() {
    let run = prove_with(NO_DIAGRAMS, "--without templates").ending(1, "Not proved");
    assert!(
        run.output
            .contains("lemmas of cost 1, read off counterexamples: too weak"),
        "{run:?}"
    );
}

#[test]
fn a_template_and_a_definition_give_lemmas() {
    let spec = "use std.universal_lemmas
        define won(C: server, T: term) = exists M:majority. forall S:server. inside(S, M) -> backs(S, T, C)
        template { vars S1, S2, S3: server  vars T1, T2: term  literals <= 3  order term }
        signature { sort term ordered by earlier_or_equal }";
    let run = prove_with(&format!("{NO_DIAGRAMS}{spec}"), "--without templates");
    let lemmas = run.ending(0, "Proved").output;
    assert!(
        lemmas.contains("exists M1:majority") && !lemmas.contains("won("),
        "{lemmas}"
    );
}

#[test]
fn a_restrict_rule_binds_every_source() {
    let rule = "restrict rule witness_of_no_majority { drop if var V, existential(V), sort(V) = majority }";
    let lemmas = prove_with(rule, "").ending(0, "Proved").output;
    assert!(
        lemmas.contains("exists S") && !lemmas.contains("exists M"),
        "{lemmas}"
    );
}

#[test]
fn a_rule_can_name_the_protocols_symbols() {
    let rule = "prover { levels = 6 }
        restrict rule silent { drop if literal L, backs in L }";
    let run = prove_with(rule, "--without templates").ending(1, "Not proved");
    assert!(
        !run.output
            .lines()
            .any(|line| line.starts_with("invariant") && line.contains("backs"))
    );
}

#[test]
fn it_cannot_add_to_the_protocol() {
    for item in [
        "axiom forall S:server, T:term. ~chair(S, T)",
        "invariant true",
    ] {
        prove_with(item, "").ending(2, "cannot add to the protocol");
    }
    let run = prove_with("define led(T: term) = exists S:server. chiar(S, T)", "");
    assert!(run.ending(2, "mine.force:1:").messages.contains("chair"));
}

#[test]
fn a_lemma_that_the_rules_cannot_judge_is_left_out_with_the_cause() {
    let bits: Vec<String> = (0..14).map(|place| format!("b{place}")).collect();
    let declared: String = bits
        .iter()
        .map(|bit| format!("mutable relation {bit}\n"))
        .collect();
    let all = bits.join(" & ");
    let parity = bits
        .into_iter()
        .reduce(|others, bit| format!("({others} <-> {bit})"));
    let parity = parity.unwrap();
    let project = Project::new("");
    let text = format!(
        "signature {{ mutable relation done  {declared} }}
         init ~done & {all}
         transition flip {{ b0 := ~b0  b1 := ~b1 }}
         transition finish {{ require ~{parity}  done := true }}
         invariant ~done
         restrict rule short {{ drop if literals > 9 }}
         {NO_DIAGRAMS}\ninvariant force_1: {parity}  // written by force prove\n"
    );
    project.write("parity.force", &text);
    let run = project.force("prove parity.force --write --without templates");
    let messages = run.ending(1, "could not judge").messages;
    assert!(messages.contains("too large for a template"), "{messages}");
}
