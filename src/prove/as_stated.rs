//! Checks whether a system's goals are inductive as they stand, with Z3 alone.
//!
//! This is all that can be done for a system whose integers do not fit into a window.

use super::certify::{Certified, Certifier, Checker, Effort};
use super::claim::Claim;
use super::graph::Graph;
use super::report::{Findings, Open, Verdict};
use super::rounds::{self, Decision};
use super::tuning::certifying::EMPTY_START_RLIMIT;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error};
use crate::logic::Expr;
use crate::solver::z3::{Reply, Settings};
use crate::system::meter::{Meter, SECOND};
use crate::system::smt::Query;
use crate::system::{INIT, System};

pub fn check(
    system: &System,
    checker: Checker,
    effort: Effort,
    stop: &Stop,
) -> Result<Findings, Error> {
    let graph = goals_supporting_each_other(system);
    let mut certifier = Certifier::new(system, checker, &Meter::new(stop))?;
    let mut warnings = vec![];
    let verdict = match certifier.certify(&graph, |_| effort)? {
        Certified::Yes(certificate) => Verdict::Proved {
            certificate,
            assumed: system.assumed.clone(),
        },
        _ if stop.is_due() => Verdict::CutShort(Open::default()),
        Certified::Refuted(claim, _) => {
            warnings.push(explain(system, &claim, "this can fail"));
            Verdict::NotProved(Open::default())
        }
        Certified::Undecided(claim) => {
            let mut warning = explain(system, &claim, "Z3 cannot tell whether this holds");
            if claim.query(system, &graph).has(Expr::is_nonlinear) {
                warning = warning.note("the step has arithmetic that is not linear");
            }
            warnings.push(warning);
            Verdict::NotProved(Open::default())
        }
    };
    Ok(Findings {
        verdict,
        lemmas: vec![],
        graph: graph.statements(system),
        spec: None,
        warnings,
    })
}

pub fn refuse_empty_start(
    system: &System,
    checker: Checker,
    stop: &Stop,
) -> Result<(), Diagnostic> {
    let settings = Settings {
        seed: 0,
        rlimit: checker.rlimit.min(EMPTY_START_RLIMIT),
    };
    let start = Query::step(system, INIT);
    let is_empty = if start.has(Expr::has_count) {
        let (decision, _) = rounds::decide(&start, &system.orders, checker.z3, SECOND / 2, stop)?;
        matches!(decision, Decision::Unsat(_))
    } else {
        checker.z3.check(&start.script(), settings, stop)? == Reply::Unsat
    };
    if !is_empty {
        return Ok(());
    }
    let error = Diagnostic::error("no state meets the axioms and the initial condition");
    Err(system.starts.iter().fold(error, Diagnostic::at))
}

fn goals_supporting_each_other(system: &System) -> Graph {
    let mut graph = Graph {
        lemmas: system.goal_formulas().cloned().collect(),
        goals: system.goals.len(),
        ..Graph::default()
    };
    for (goal, formula) in graph.lemmas.iter().enumerate() {
        for transition in system.threats(formula) {
            let support = match transition {
                INIT => vec![],
                _ => (0..graph.goals).collect(),
            };
            graph.supports.insert((goal, transition), support);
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
    let goals = claim.conclusions.iter().map(|&goal| &system.goals[goal]);
    goals
        .map(|goal| &goal.span)
        .fold(Diagnostic::warning(message), Diagnostic::at)
        .note("no lemma is sought, since the protocol cannot be run within a few integers")
}
