//! The library's way to prove a protocol: a [`Protocol`] goes in, and a [`Report`] comes out.

mod guide;
mod json;
mod open;
mod protocol;
mod report;
mod table;
mod written;

pub use guide::Guide;
pub use protocol::Protocol;
pub use report::Report;

use super::spec::Spec;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error};
use crate::prove::{self, Event, Strategy, Verdict};
use crate::solver::z3::{self, Z3};
use crate::system::execution::Execution;
use crate::system::{System, sizes};
use itertools::Itertools;
use std::time::Duration;

/// Finds lemmas that make a protocol's invariants inductive, or an execution that breaks one.
///
/// It runs Z3 as a process: the program that `FORCE_Z3` names, or else `z3` on the `PATH`. With the
/// same settings and the same Z3, the report is the same for any number of threads and under any
/// load, unless the stop comes.
///
/// ```no_run
/// use force::{Protocol, Prover, Verdict};
///
/// let protocol = Protocol::load("examples/election.ivy")?;
/// let report = Prover::new(&protocol).prove_with(|event| eprintln!("{event}"))?;
/// if let Verdict::Proved { .. } = report.verdict() {
///     for lemma in report.lemmas() {
///         println!("{}", lemma.declaration);
///     }
/// }
/// # Ok::<(), force::Error>(())
/// ```
#[derive(Clone)]
pub struct Prover {
    protocol: Protocol,
    seed: u64,
    threads: usize,
    stop: Stop,
    query_limit: Duration,
    max_space: f64,
    spec: Option<Spec>,
    guides: Vec<Guide>,
    without: Option<String>,
}

impl Prover {
    /// Prepares to prove a protocol, on as many threads as there are cores, with no time limit.
    pub fn new(protocol: &Protocol) -> Prover {
        Prover {
            protocol: protocol.clone(),
            seed: 0,
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            stop: Stop::default(),
            query_limit: Duration::from_secs(16),
            max_space: 1e11,
            spec: None,
            guides: vec![],
            without: None,
        }
    }

    /// Sets the seed of the random choices, which is 0 at first.
    pub fn set_seed(&mut self, seed: u64) {
        self.seed = seed;
    }

    /// Sets the number of threads, which does not change the result.
    pub fn set_threads(&mut self, threads: usize) {
        self.threads = threads.max(1);
    }

    /// Once `stop` is due, `prove` returns what it has, as cut short.
    pub fn set_stop(&mut self, stop: Stop) {
        self.stop = stop;
    }

    /// Gives Z3 as much work for one query as it typically does in this time, 16 seconds at first.
    /// The limit is on Z3's count of its work, and not on the clock.
    pub fn set_query_limit(&mut self, limit: Duration) {
        self.query_limit = limit;
    }

    /// Tries no generated template with more formulas, 1e11 at first. With 0 it seeks no lemma at
    /// all, and only checks the protocol's invariants.
    pub fn set_max_space(&mut self, formulas: f64) {
        self.max_space = formulas;
    }

    /// Searches this spec's template with its rules, and no other. The protocol must have just one
    /// isolate without integers.
    pub fn set_spec(&mut self, spec: &Spec) {
        self.spec = Some(spec.clone());
    }

    /// Adds definitions, templates, rules and costs to the search. The guide must have been read for
    /// this protocol.
    pub fn add_guide(&mut self, guide: &Guide) {
        self.guides.push(guide.clone());
    }

    /// Leaves one of [`Strategy::techniques`] out, to measure what it pays.
    pub(crate) fn leave_out(&mut self, technique: &str) {
        self.without = Some(technique.into());
    }

    /// Proves the protocol's isolates in turn, up to the first that fails.
    ///
    /// It is an error if Z3 cannot be run, or if no state meets the axioms and the initial
    /// condition.
    pub fn prove(&self) -> Result<Report, Error> {
        self.prove_with(|_| {})
    }

    /// As [`Prover::prove`], and tells the listener each step of the search, from any thread.
    pub fn prove_with(&self, listener: impl Fn(Event) + Sync) -> Result<Report, Error> {
        let strategies = self.strategies()?;
        if self.protocol.model().is_some() && self.protocol.systems()[0].goals.is_empty() {
            let error = Diagnostic::error("no invariant is named, so there is nothing to prove");
            return Err(error.note("name one with `--invariant`").into());
        }
        if let Some(execution) = self.explored() {
            return Ok(Report::of_unsafe(execution));
        }
        let z3 = Z3::find(&self.stop)?;
        let mut proved: Option<Report> = None;
        for (system, strategy) in self.protocol.systems().iter().zip(strategies) {
            if system.is_corner_case && sizes::has_no_start(system, &z3, &self.stop)? {
                continue;
            }
            let options = prove::Options {
                strategy,
                seed: self.seed,
                threads: self.threads,
                z3: &z3,
                rlimit: z3::rlimit_of(self.query_limit),
                stop: &self.stop,
                listener: &listener,
            };
            let findings = prove::prove(self.with_assumptions(system), options)?;
            let mut report = Report::new(findings, system.part.clone());
            if let Some(earlier) = proved {
                report = report.after(earlier);
            }
            if !matches!(report.verdict(), Verdict::Proved { .. }) {
                return Ok(report);
            }
            proved = Some(report);
        }
        let scope = self.protocol.model().and_then(|model| model.scope());
        Ok(proved.expect("a protocol has a system").with_scope(scope))
    }

    /// An unsafe execution that may need more integers than the prover's instances have.
    fn explored(&self) -> Option<Execution> {
        let mut systems = self.protocol.systems().iter();
        if !systems.any(|system| system.signature.has_integers()) {
            return None;
        }
        Some(Execution::of_story(
            self.protocol.model()?.unsafe_execution()?,
        ))
    }

    /// One for each system of the protocol.
    fn strategies(&self) -> Result<Vec<Strategy>, Error> {
        let usual = if self.max_space > 0.0 {
            Strategy::standard(self.max_space)
        } else {
            Strategy::goals_alone()
        };
        let mut strategies = vec![usual; self.protocol.systems().len()];
        if let Some(spec) = &self.spec {
            spec.checked.require_one_template("a proof")?;
            let (place, _) = self.protocol.sampled_system()?;
            strategies[place] = Strategy::within(spec.checked.clone());
        }
        // The protocol's own spec steers the search too, unless that is confined.
        let is_automatic = self.spec.is_none() && self.max_space > 0.0;
        let own = self.protocol.spec().filter(|_| is_automatic);
        for spec in own
            .into_iter()
            .chain(self.guides.iter().map(|guide| &guide.spec))
        {
            let (place, _) = self.protocol.sampled_system()?;
            strategies[place] = strategies[place].clone().guided_by(spec.clone());
        }
        if let Some(technique) = &self.without {
            let without = |strategy: Strategy| strategy.without(technique);
            strategies = strategies.into_iter().map(without).collect();
        }
        Ok(strategies)
    }

    /// The system, which also rests on the isolates that are left out.
    fn with_assumptions(&self, system: &System) -> System {
        let mut assumed = system.assumed.clone();
        let left_out = self.protocol.left_out();
        let names = left_out.iter().map(|name| format!("`{name}`")).join(", ");
        match left_out.len() {
            0 => {}
            1 => assumed.push(format!("the unchecked isolate {names}")),
            _ => assumed.push(format!("the unchecked isolates {names}")),
        }
        system.clone().assuming(assumed)
    }
}
