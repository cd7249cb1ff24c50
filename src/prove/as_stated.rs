//! Checks whether a system's goals are inductive as they stand, with Z3 alone.
//!
//! This is all that can be done for a system whose integers do not fit into a window.

use super::certify::{Certified, Certifier, Checker, Effort};
use super::diagnosis::{self, Remains};
use super::graph::Graph;
use super::report::Findings;
use super::rounds::{self, Decision};
use super::tuning::certifying::EMPTY_START_RLIMIT;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error};
use crate::logic::Expr;
use crate::solver::z3::{Reply, Settings};
use crate::system::meter::{Meter, SECOND};
use crate::system::smt::Query;
use crate::system::{INIT, System};

/// `None` unless Z3 shows it with this effort.
pub fn prove(
    system: &System,
    checker: Checker,
    effort: Effort,
    stop: &Stop,
) -> Result<Option<Findings>, Error> {
    let graph = goals_supporting_each_other(system);
    let mut certifier = Certifier::new(system, checker, &Meter::new(stop))?;
    let Certified::Yes(certificate) = certifier.certify(&graph, |_| effort)? else {
        return Ok(None);
    };
    Ok(Some(Findings::of_proof(
        system,
        &graph,
        certificate,
        |_| None,
    )))
}

/// A proof with all effort, or else the standing of each goal.
pub fn conclude(system: &System, checker: Checker, stop: &Stop) -> Result<Findings, Error> {
    if let Some(proof) = prove(system, checker, Effort::Full, stop)? {
        return Ok(proof);
    }
    let remains = Remains {
        is_cut_short: stop.is_due(),
        ..Remains::default()
    };
    let mut findings =
        diagnosis::diagnose(system, &remains, checker, &diagnosis::with_grace(stop))?;
    if !remains.is_cut_short {
        let message = "no lemma is sought, since the protocol cannot be run within a few integers";
        findings.warnings.push(Diagnostic::warning(message));
    }
    Ok(findings)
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
