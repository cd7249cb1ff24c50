//! Checks whether a system's goals are inductive as they stand, with Z3 alone.
//!
//! This is all that can be done for a system with integers, which has no finite instance to sample.

use super::certify::{Certified, Certifier, Claim, Effort};
use super::graph::{Graph, threats};
use super::{ProveOptions, Report, Verdict};
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error};
use crate::solver::z3::{Reply, Z3};
use crate::system::smt::Query;
use crate::system::{INIT, System};

pub fn check(
    system: &System,
    options: &ProveOptions,
    z3: &Z3,
    stop: &Stop,
) -> Result<Report, Error> {
    let start = Query::step(system, INIT).script(&[]);
    if z3.check(&start, 0, options.query_limit, stop)? == Reply::Unsat {
        let error = Diagnostic::error("no state meets the axioms and the initial condition");
        return Err(system.starts.iter().fold(error, Diagnostic::at).into());
    }
    let graph = goals_supporting_each_other(system);
    let mut certifier = Certifier::new(system, z3, options.query_limit, 1, stop)?;
    let open = Verdict::Open {
        counterexample: None,
        stopped: false,
    };
    let (verdict, warnings) = match certifier.certify(&graph, |_| Effort::Full)? {
        Certified::Yes(certificate) => (Verdict::Proved { certificate }, vec![]),
        _ if stop.is_due() => (
            Verdict::Open {
                counterexample: None,
                stopped: true,
            },
            vec![],
        ),
        Certified::Refuted(claim, _) => (open, vec![explain(system, &claim, "this can fail")]),
        Certified::Undecided(claim) => (
            open,
            vec![explain(system, &claim, "Z3 cannot tell whether this holds")],
        ),
    };
    Ok(Report {
        verdict,
        lemmas: vec![],
        picture: graph.picture(system),
        tried: vec![],
        spec: String::new(),
        warnings,
    })
}

fn goals_supporting_each_other(system: &System) -> Graph {
    let mut graph = Graph {
        lemmas: system
            .goals
            .iter()
            .map(|goal| goal.formula.clone())
            .collect(),
        goals: system.goals.len(),
        ..Graph::default()
    };
    for (goal, formula) in graph.lemmas.iter().enumerate() {
        for transition in threats(system, formula) {
            let support = if transition == INIT {
                0..0
            } else {
                0..graph.goals
            };
            graph.supports.insert((goal, transition), support.collect());
        }
    }
    graph
}

fn explain(system: &System, claim: &Claim, finding: &str) -> Diagnostic {
    let message = if claim.transition == INIT {
        format!("{finding} in an initial state")
    } else {
        let action = &system.transitions[claim.transition].name;
        format!("{finding} after `{action}`, from a state that meets the invariants")
    };
    let spans = claim.goals.iter().map(|&goal| &system.goals[goal].span);
    spans
        .fold(Diagnostic::warning(message), Diagnostic::at)
        .note("no lemma is sought for a part with integers, so its invariants must be inductive")
}
