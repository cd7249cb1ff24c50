//! The search for an inductive invariant. Attempts of two kinds run side by side, each with a budget of time.

mod as_stated;
mod attempt;
mod candidates;
mod certify;
mod diagram;
mod dynamics;
mod enumerations;
mod graph;
mod growth;
mod induction;
mod lemmas;
pub mod projection;
mod protocol;
pub mod sample;
mod search;
pub mod spec;
mod strata;
mod strengthen;
mod technique;
pub mod template;
mod views;

pub use protocol::Protocol;
pub use technique::Technique;

use crate::compiler::spec::Spec;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error};
use crate::solver::z3::Z3;
use crate::system::execution::Execution;
use crate::system::{System, sizes};
use attempt::{Ending, Method, Outcome, Setting};
use certify::Certifier;
use graph::Graph;
use std::sync::Mutex;
use std::time::Duration;

/// How long the first attempt runs alone. A proof that it finds by then does not depend on a race.
const HEAD_START: Duration = Duration::from_secs(2);
/// For the first attempt of each kind, if it has a core of its own and if the kinds take turns.
/// Each later one has twice as long, and another seed.
const FIRST_BUDGET: Duration = Duration::from_secs(100);
const FIRST_TURN: Duration = Duration::from_secs(20);
/// For Z3 to check the lemmas of a run that has failed.
const GRACE: Duration = Duration::from_secs(3);

pub struct ProveOptions {
    pub seed: u64,
    pub threads: Option<usize>,
    /// The user's spec, in place of the generated ones.
    pub spec: Option<Spec>,
    /// The time limit of one Z3 query.
    pub query_limit: Duration,
    /// The most formulas that a generated template may have. With 0, no lemma is sought.
    pub largest_space: f64,
    pub without: Option<Technique>,
}

pub enum Verdict {
    Proved {
        certificate: String,
    },
    Unsafe(Execution),
    /// The search was exhausted or stopped. The counterexample is the last step that broke a goal.
    Open {
        counterexample: Option<Execution>,
        stopped: bool,
    },
}

pub struct Report {
    pub verdict: Verdict,
    /// Lemmas that Z3 has shown to be inductive, as declarations in the system's language.
    pub lemmas: Vec<String>,
    /// The proof graph, as Graphviz statements.
    pub picture: String,
    /// Each space of lemmas with what came of it.
    pub tried: Vec<String>,
    /// A spec whose template has the lemmas, or else the last one tried.
    pub spec: String,
    pub warnings: Vec<Diagnostic>,
}

pub fn prove(
    system: System,
    options: ProveOptions,
    z3: &Z3,
    stop: &Stop,
    progress: &(dyn Fn(&str) + Sync),
) -> Result<Report, Error> {
    if system.goals.is_empty() {
        let message = format!("`{}` states nothing to prove", system.name);
        return Err(Diagnostic::error(message)
            .note("give the safety property as an `invariant`")
            .into());
    }
    if !system.arithmetic.is_empty() {
        return as_stated::check(&system, &options, z3, stop);
    }
    let least = sizes::smallest(&system, Some(z3), stop)?.unwrap_or_else(|| system.sizes(|_| 1));
    let protocol = &Protocol::new(system, &least, options.without, stop);
    let threads = options
        .threads
        .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    let setting = Setting {
        protocol,
        least: &least,
        options: &options,
        threads,
        z3,
        progress,
    };
    let mut outcomes = match options.spec.is_some() || options.largest_space == 0.0 {
        true => vec![attempt::run(&setting, Method::Given, 0, stop)?],
        false => race(&setting, stop)?,
    };
    let system = &protocol.system;
    let tried = outcomes
        .iter()
        .flat_map(|outcome| outcome.tried.clone())
        .collect();
    let rank = |outcome: &Outcome| {
        (
            outcome.is_decisive(),
            outcome.graph.closed(system, &[]).lemmas.len(),
        )
    };
    outcomes.sort_by_key(rank);
    let Outcome {
        ending,
        graph,
        spec,
        mut warnings,
        ..
    } = outcomes.pop().expect("one attempt always runs");
    let (verdict, inductive) = match ending {
        Ending::Proved(certificate) => (Verdict::Proved { certificate }, graph.clone()),
        Ending::Unsafe(trace) => {
            warnings.clear();
            (
                Verdict::Unsafe(Execution::of_trace(system, &trace)),
                Graph::default(),
            )
        }
        Ending::Open { last, .. } => {
            let (counterexample, stopped) = (
                last.map(|trace| Execution::of_trace(system, &trace)),
                stop.is_due(),
            );
            let mut certifier = Certifier::new(
                system,
                z3,
                options.query_limit,
                threads,
                &stop.extended(GRACE),
            )?;
            (
                Verdict::Open {
                    counterexample,
                    stopped,
                },
                certifier.inductive_part(&graph)?,
            )
        }
    };
    Ok(Report {
        verdict,
        lemmas: inductive.declarations(system),
        picture: graph.picture(system),
        tried,
        spec,
        warnings,
    })
}

/// Runs attempts until one is decisive, or each method has exhausted its lemmas.
fn race(setting: &Setting, stop: &Stop) -> Result<Vec<Outcome>, Error> {
    let (race, outcomes) = (stop.branch(), Mutex::new(vec![]));
    let budget = if setting.threads == 1 {
        FIRST_TURN
    } else {
        FIRST_BUDGET
    };
    let work = |mut methods: Vec<Method>| {
        for round in 0.. {
            for method in std::mem::take(&mut methods) {
                let outcome = attempt::run(
                    setting,
                    method,
                    round,
                    &race.within(budget * (1 << round.min(20))),
                );
                match &outcome {
                    Ok(Outcome {
                        ending: Ending::Open { exhausted, .. },
                        ..
                    }) => methods.extend((!exhausted).then_some(method)),
                    _ => race.request(),
                }
                outcomes
                    .lock()
                    .expect("no thread panics with it")
                    .push(outcome);
                if race.is_due() {
                    return;
                }
            }
            if methods.is_empty() {
                return;
            }
        }
    };
    match (setting.options.without, setting.threads) {
        (Some(Technique::Diagrams), _) => work(vec![Method::Templates]),
        (Some(Technique::Templates), _) => work(vec![Method::Diagrams]),
        (_, 1) => work(vec![Method::Diagrams, Method::Templates]),
        _ => std::thread::scope(|scope| {
            let (running, ended) = std::sync::mpsc::channel::<()>();
            let (race, work) = (&race, &work);
            scope.spawn(move || {
                let _ = ended.recv_timeout(HEAD_START);
                if !race.is_due() {
                    work(vec![Method::Templates]);
                }
            });
            work(vec![Method::Diagrams]);
            drop(running);
        }),
    }
    outcomes
        .into_inner()
        .expect("no thread panics with it")
        .into_iter()
        .collect()
}
