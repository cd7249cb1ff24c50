//! Proves one system: sets up its vocabulary, races the strategy's sources, and sums up.
//!
//! With the same options and the same Z3, the findings are the same for any number of threads and
//! under any load, unless the stop comes.

use super::as_stated;
use super::attempt::{Ending, Outcome};
use super::certify::{Certifier, Checker, Effort};
use super::contest::{Contest, is_decision};
use super::diagnosis::{self, Remains};
use super::progress::{Listener, Tried};
use super::report::{Findings, Lemma, Verdict};
use super::sources::hints;
use super::strategy::Strategy;
use super::tuning::diagnosis::{MOST_TIME, SHARE_OF_THE_TIME};
use super::tuning::sampling::MOST_SPARE;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error};
use crate::logic::Expr;
use crate::solver::z3::Z3;
use crate::system::meter::Meter;
use crate::system::replay::UnsafeExecution;
use crate::system::{System, pieces, sizes};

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

pub fn prove(system: System, mut options: Options) -> Result<Findings, Error> {
    options
        .strategy
        .guides
        .retain(|guide| !guide.is_silent(&system));
    if !system.hints.is_empty() {
        options.strategy = options.strategy.joined_by(&hints::entrant());
    }
    let options = &options;
    if system.goals.is_empty() {
        let error = Diagnostic::error(format!("`{}` states nothing to prove", system.name));
        let error = error.note("give the safety property as an `invariant`");
        return Err(error.into());
    }
    if options.strategy.guides.is_empty()
        && let Some(pieces) = pieces::apart(&system)
    {
        refuse_empty_start(&system, options)?;
        let findings = prove_each(&system, pieces, options)?;
        // An execution of one piece is not yet one of the system.
        if !matches!(findings.verdict, Verdict::Unsafe(_)) {
            return Ok(findings);
        }
    }
    prove_whole(system, options)
}

impl<'a> Options<'a> {
    fn checker(&self) -> Checker<'a> {
        Checker {
            z3: self.z3,
            rlimit: self.rlimit,
            processes: self.threads,
        }
    }
}

fn refuse_empty_start(system: &System, options: &Options) -> Result<(), Diagnostic> {
    if system.signature.has_integers() {
        return as_stated::refuse_empty_start(system, options.checker(), options.stop);
    }
    sizes::smallest(system, || Ok(options.z3.clone()), &Meter::new(options.stop))?;
    Ok(())
}

/// Up to the first that is not proved. There is at least one.
fn prove_each(whole: &System, pieces: Vec<System>, options: &Options) -> Result<Findings, Error> {
    let mut so_far: Option<Findings> = None;
    for piece in pieces {
        let lemmas = so_far.as_ref().map_or(0, |earlier| earlier.lemmas.len());
        let mut findings = prove_whole(piece.after_lemmas(lemmas), options)?;
        if !matches!(findings.verdict, Verdict::Proved { .. }) {
            return Ok(findings.within(whole, so_far));
        }
        if let Some(earlier) = so_far {
            findings = findings.after(earlier);
        }
        so_far = Some(findings);
    }
    Ok(so_far.expect("there is a piece"))
}

fn prove_whole(system: System, options: &Options) -> Result<Findings, Error> {
    let meter = Meter::new(options.stop);
    if system.signature.has_integers() {
        return prove_with_integers(&system, options, &meter);
    }
    let least = sizes::smallest(&system, || Ok(options.z3.clone()), &meter)?;
    // With none the stop has come, and any sizes do for a search that ends at once.
    let least = least.unwrap_or_else(|| system.sizes(|_| 1));
    let findings = search(system, least, options)?;
    Ok(findings.expect("only a window of integers can mislead"))
}

/// A window can lack what a system needs, and then the search is made again with spare integers.
/// Failing that, Z3 checks the goals as they stand.
fn prove_with_integers(
    system: &System,
    options: &Options,
    meter: &Meter,
) -> Result<Findings, Error> {
    let checker = options.checker();
    as_stated::refuse_empty_start(system, checker, options.stop)?;
    if let Some(proof) = as_stated::prove(system, checker, Effort::Quick, options.stop)? {
        return Ok(proof);
    }
    for spare in 0..=MOST_SPARE {
        let system = system.clone().with_spare(spare);
        if let Some(least) = sizes::small(&system, meter)
            && let Some(findings) = search(system, least, options)?
        {
            return Ok(findings);
        }
    }
    as_stated::conclude(system, checker, options.stop)
}

/// `None` if it ends in an execution that is unsafe only within its windows.
fn search(system: System, least: Vec<usize>, options: &Options) -> Result<Option<Findings>, Error> {
    let sooner = leaving_time_for_a_report(options.stop);
    let contest = Contest {
        strategy: &options.strategy,
        checker: options.checker(),
        seed: options.seed,
        listener: options.listener,
        stop: &sooner,
    };
    let (system, outcomes) = contest.run(system, least)?;
    sum_up(&system, outcomes, options, sooner.is_due())
}

fn leaving_time_for_a_report(stop: &Stop) -> Stop {
    match stop.time_left() {
        Some(left) => stop.within(left - MOST_TIME.min(left / SHARE_OF_THE_TIME)),
        None => stop.clone(),
    }
}

/// Reports the decision, or else the attempt that has come furthest.
fn sum_up(
    system: &System,
    outcomes: Vec<Outcome>,
    options: &Options,
    is_cut_short: bool,
) -> Result<Option<Findings>, Error> {
    let tried = outcomes.iter().flat_map(|outcome| outcome.tried.clone());
    let tried: Vec<Tried> = tried.collect();
    let merit = |outcome: &Outcome| {
        let closed = outcome.graph.closed(system, &[]);
        (is_decision(outcome), closed.lemmas.len())
    };
    let best = outcomes.into_iter().max_by_key(merit);
    let best = best.expect("the first source always makes an attempt");
    let source_of =
        |lemma: &Expr| best.givers[best.graph.lemmas.iter().position(|own| own == lemma)?];
    let mut findings = match best.ending {
        Ending::Proved(certificate) => {
            Findings::of_proof(system, &best.graph, certificate, source_of)
        }
        Ending::Unsafe(trace) => {
            let Some(execution) = UnsafeExecution::replay(system, &trace)? else {
                return Ok(None);
            };
            Findings::about(system, Verdict::Unsafe(execution.into_execution()))
        }
        Ending::Open(leads) => {
            let stop = diagnosis::with_grace(options.stop);
            let meter = Meter::new(&diagnosis::share(&stop, 4));
            let mut certifier = Certifier::new(system, options.checker(), &meter)?;
            let remains = Remains {
                proved: certifier.inductive_part(&best.graph)?,
                leads,
                tried,
                is_cut_short,
            };
            let mut findings = diagnosis::diagnose(system, &remains, options.checker(), &stop)?;
            findings.lemmas = Lemma::all(system, &remains.proved, source_of);
            findings
        }
    };
    findings.spec = Some(best.spec);
    findings.warnings = best.warnings;
    Ok(Some(findings))
}
