//! Proves one system: sets up its vocabulary, races the strategy's sources, and sums up.
//!
//! With the same options and the same Z3, the findings are the same for any number of threads and
//! under any load, unless the stop comes.

use super::as_stated;
use super::attempt::{self, Ending, Outcome, Setting};
use super::certify::{Certifier, Checker, Effort};
use super::graph::Graph;
use super::progress::{Listener, Tried};
use super::race;
use super::report::{Findings, Lemma, Open, Verdict};
use super::source::{Context, Entrant};
use super::strategy::Strategy;
use super::tuning::certifying::GRACE;
use super::tuning::sampling::MOST_SPARE;
use super::vocabulary::Vocabulary;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error};
use crate::solver::z3::Z3;
use crate::system::execution::Execution;
use crate::system::meter::{Meter, Work};
use crate::system::replay::UnsafeExecution;
use crate::system::{System, sizes};

pub struct Options<'a> {
    pub strategy: Strategy,
    pub seed: u64,
    /// For the sources and the engine, and also how many Z3 processes a source runs at a time.
    pub threads: usize,
    pub z3: &'a Z3,
    /// The most work for one query to Z3.
    pub rlimit: u64,
    pub stop: &'a Stop,
    pub listener: Listener<'a>,
}

pub fn prove(system: System, options: &Options) -> Result<Findings, Error> {
    if system.goals.is_empty() {
        let error = Diagnostic::error(format!("`{}` states nothing to prove", system.name));
        let error = error.note("give the safety property as an `invariant`");
        return Err(error.into());
    }
    let checker = Checker {
        z3: options.z3,
        rlimit: options.rlimit,
        processes: options.threads,
    };
    let meter = Meter::new(options.stop);
    if system.signature.has_integers() {
        return prove_with_integers(&system, options, checker, &meter);
    }
    let least = sizes::smallest(&system, || Ok(options.z3.clone()), &meter)?;
    // With none the stop has come, and any sizes do for a search that ends at once.
    let least = least.unwrap_or_else(|| system.sizes(|_| 1));
    let findings = search(system, least, options, checker)?;
    Ok(findings.expect("only a window of integers can mislead"))
}

/// A window can lack what a system needs, and then the search is made again with spare integers.
/// Failing that, Z3 checks the goals as they stand.
fn prove_with_integers(
    system: &System,
    options: &Options,
    checker: Checker,
    meter: &Meter,
) -> Result<Findings, Error> {
    as_stated::refuse_empty_start(system, checker, options.stop)?;
    let as_they_stand = as_stated::check(system, checker, Effort::Quick, options.stop)?;
    if let Verdict::Proved { .. } | Verdict::CutShort(_) = as_they_stand.verdict {
        return Ok(as_they_stand);
    }
    for spare in 0..=MOST_SPARE {
        let system = system.clone().with_spare(spare);
        if let Some(least) = sizes::small(&system, meter)
            && let Some(findings) = search(system, least, options, checker)?
        {
            return Ok(findings);
        }
    }
    as_stated::check(system, checker, Effort::Full, options.stop)
}

/// `None` if it ends in an execution that is unsafe only within its windows.
fn search(
    system: System,
    least: Vec<usize>,
    options: &Options,
    checker: Checker,
) -> Result<Option<Findings>, Error> {
    let meter = Meter::new(options.stop);
    let vocabulary = &Vocabulary::new(system, least, &options.strategy.views, &meter);
    let setting = Setting {
        context: Context {
            vocabulary,
            threads: options.threads,
        },
        checker,
        challenges: &options.strategy.challenges,
        seed: options.seed,
        listener: options.listener,
    };
    let outcomes = race_sources(&setting, options)?;
    sum_up(&vocabulary.system, outcomes, checker, options.stop)
}

/// The outcomes of the winner's attempts, or with no winner of all attempts, source by source.
fn race_sources(setting: &Setting, options: &Options) -> Result<Vec<Outcome>, Error> {
    let Strategy {
        sources,
        first_budget,
        ..
    } = &options.strategy;
    let work = |place: usize, meter| attempts(setting, &sources[place], *first_budget, &meter);
    let is_decisive = |result: &Result<Vec<Outcome>, Error>| match result {
        Ok(outcomes) => outcomes.iter().any(is_decision),
        Err(_) => true,
    };
    let results = race::run(
        sources.len(),
        options.threads,
        options.stop,
        work,
        is_decisive,
    );
    let results =
        results.map_err(|error| Diagnostic::error(format!("cannot start threads: {error}")))?;
    let mut outcomes = vec![];
    for (place, result) in results.outcomes.into_iter().enumerate() {
        if results.winner.is_none_or(|winner| winner == place)
            && let Some(result) = result
        {
            outcomes.extend(result?);
        }
    }
    Ok(outcomes)
}

fn is_decision(outcome: &Outcome) -> bool {
    !matches!(outcome.ending, Ending::Open(_))
}

/// Makes attempts with one source for as long as that is worth it, each with twice the budget.
fn attempts(
    setting: &Setting,
    entrant: &Entrant,
    mut budget: Work,
    meter: &Meter,
) -> Result<Vec<Outcome>, Error> {
    let mut outcomes = vec![];
    for round in 0.. {
        let outcome = attempt::run(setting, entrant, round, meter.within(budget))?;
        let is_last = !outcome.is_worth_repeating || meter.has_run_out();
        outcomes.push(outcome);
        if is_last {
            break;
        }
        budget = budget.saturating_mul(2);
    }
    Ok(outcomes)
}

/// Reports the decision, or else the attempt that has come furthest.
fn sum_up(
    system: &System,
    outcomes: Vec<Outcome>,
    checker: Checker,
    stop: &Stop,
) -> Result<Option<Findings>, Error> {
    let tried = outcomes.iter().flat_map(|outcome| outcome.tried.clone());
    let tried: Vec<Tried> = tried.collect();
    let merit = |outcome: &Outcome| {
        let closed = outcome.graph.closed(system, &[]);
        (is_decision(outcome), closed.lemmas.len())
    };
    let best = outcomes.into_iter().max_by_key(merit);
    let mut best = best.expect("the first source always makes an attempt");
    let (verdict, inductive) = match best.ending {
        Ending::Proved(certificate) => {
            let verdict = Verdict::Proved {
                certificate,
                assumed: system.assumed.clone(),
            };
            (verdict, best.graph.clone())
        }
        Ending::Unsafe(trace) => {
            // Sampling ended early, so it shows no action to be idle.
            best.warnings.clear();
            let Some(execution) = UnsafeExecution::replay(system, &trace)? else {
                return Ok(None);
            };
            (
                Verdict::Unsafe(execution.into_execution()),
                Graph::default(),
            )
        }
        Ending::Open(failure) => {
            let inductive = inductive_part(system, &best.graph, checker, stop)?;
            let open = Open {
                tried,
                counterexample: failure.map(|step| Execution::of_trace(system, &step)),
            };
            if stop.is_due() {
                (Verdict::CutShort(open), inductive)
            } else {
                (Verdict::NotProved(open), inductive)
            }
        }
    };
    Ok(Some(Findings {
        verdict,
        lemmas: Lemma::all(system, &inductive),
        graph: best.graph.statements(system),
        spec: Some(best.spec),
        warnings: best.warnings,
    }))
}

/// The lemmas of a failed search that are proved all the same. After a time limit, Z3 gets a moment
/// more for them.
fn inductive_part(
    system: &System,
    graph: &Graph,
    checker: Checker,
    stop: &Stop,
) -> Result<Graph, Diagnostic> {
    let meter = if stop.is_due() {
        Meter::new(&stop.extended(GRACE))
    } else {
        Meter::new(stop)
    };
    Certifier::new(system, checker, &meter)?.inductive_part(graph)
}
