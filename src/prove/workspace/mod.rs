//! What one attempt knows of the protocol's finite instances, which its search and its source of
//! lemmas share: examples, the watched sizes, and the counterexamples so far.
//!
//! Any method that samples may come upon an unsafe execution, and gives that as its error.

mod sizes;

use super::evidence::Evidence;
use super::induction::{BadState, Induction, Preservation};
use super::lemmas::LemmaId;
use super::progress::{Event, Listener, Log};
use super::setback::Setback;
use super::tuning::bounded;
use super::tuning::sampling::{INSTANCES, ONWARD_STATES, STATES};
use super::vocabulary::Vocabulary;
use crate::logic::{Frame, SortId};
use crate::system::finite::{Instance, Trace, shortest_unsafe};
use crate::system::meter::Meter;
use crate::system::sampler::Sampler;
use crate::system::{INIT, System, data_sorts};
use itertools::Itertools;

pub struct Workspace<'a> {
    pub system: &'a System,
    pub meter: Meter,
    /// How many attempts with this source have gone before. Each later one samples more.
    pub round: u32,
    pub evidence: Evidence<'a>,
    pub induction: Induction<'a>,
    pub sampler: Sampler<'a>,
    /// The size of each sort up to which states have been sampled.
    pub sizes: Vec<usize>,
    /// The counterexamples to induction that the lemmas on offer could not exclude.
    pub counterexamples: Vec<Trace>,
    /// The claim that each of them breaks.
    pub open_claims: Vec<Preservation>,
    /// The last step that showed a space to be too weak.
    pub last_failure: Option<Trace>,
    /// The data sorts, until states with enough of their elements have been sampled.
    scarce: Vec<SortId>,
    pub log: Log<'a>,
}

impl<'a> Workspace<'a> {
    pub fn new(
        vocabulary: &'a Vocabulary,
        seed: u64,
        round: u32,
        meter: Meter,
        listener: Listener<'a>,
    ) -> Workspace<'a> {
        let system = &vocabulary.system;
        let observed = vocabulary.relevant.iter().copied().collect();
        let seed = seed.wrapping_add(round.into());
        Workspace {
            system,
            round,
            evidence: Evidence::new(system, &meter),
            induction: Induction::new(system, &meter),
            sampler: Sampler::new(system, &vocabulary.least, observed, seed, &meter),
            sizes: vec![0; system.signature.sorts.len()],
            counterexamples: vec![],
            open_claims: vec![],
            last_failure: None,
            scarce: data_sorts::find(system),
            log: Log::new(listener),
            meter,
        }
    }

    /// Fails once the meter has run out.
    pub fn go_on(&self) -> Result<(), Setback> {
        if self.meter.has_run_out() {
            return Err(Setback::RanOut);
        }
        Ok(())
    }

    /// Watches more sizes for a transition, or for all if they are small. Returns whether that is
    /// news.
    pub fn enlarge(&mut self, transition: usize, sizes: &[usize]) -> Result<bool, Setback> {
        let system = self.system;
        let is_small = sizes.iter().sum::<usize>() <= self.sizes.iter().sum();
        let all = 0..system.transitions.len();
        let transitions = all.filter(|&other| is_small || other == transition);
        let is_news = self.induction.watch(sizes, transitions);
        if is_news && let Some(fitted) = self.sampler.fit(sizes) {
            self.log.tell(Event::Enlarged {
                action: system.transitions[transition].name.clone(),
                sizes: system.signature.describe_sizes(sizes),
            });
            self.sample(&fitted, STATES / INSTANCES)?;
        }
        Ok(is_news)
    }

    /// Looks for an unsafe execution by more sampling and by bounded model checking, at the sizes
    /// of the last failure among others, and by sampling across the gaps of the windows.
    pub fn seek_unsafe_execution(&mut self, effort: usize) -> Result<(), Setback> {
        let system = self.system;
        let mut all_wanted = vec![system.sizes(|_| 2), self.sizes.clone()];
        if let Some(failure) = &self.last_failure {
            all_wanted.push(failure.sizes.clone());
        }
        for wanted in all_wanted.iter().unique() {
            let Some(sizes) = self.sampler.fit(wanted) else {
                continue;
            };
            self.log.tell(Event::SeekingExecution {
                sizes: system.signature.describe_sizes(&sizes),
            });
            self.sample(&sizes, effort * STATES / 3)?;
            if let Some(trace) = self.check_bounded(&sizes, bounded::DEPTH, effort) {
                return Err(Setback::Unsafe(trace));
            }
        }
        if let Some(sizes) = self.without_gaps(usize::MAX) {
            self.log.tell(Event::SeekingExecution {
                sizes: system.signature.describe_sizes(&sizes),
            });
            let states = self
                .sampler
                .reachable(&sizes, effort.min(bounded::FULL_EFFORT) * STATES / 6);
            states.map_err(Setback::Unsafe)?;
        }
        self.go_on()
    }

    /// A shortest unsafe execution at the same sizes, if the solver soon finds one.
    pub fn shortest(&self, trace: Trace) -> Trace {
        let Some(depth) = trace.moves.len().checked_sub(1) else {
            return trace;
        };
        let shorter = self.check_bounded(&trace.sizes, depth, bounded::FULL_EFFORT);
        shorter.unwrap_or(trace)
    }

    fn check_bounded(&self, sizes: &[usize], depth: usize, effort: usize) -> Option<Trace> {
        let instance = Instance::new(self.system, sizes, &self.meter)?;
        shortest_unsafe(instance, depth, effort * bounded::CONFLICTS)
    }

    /// Has the solver look for a reachable state that breaks the lemma, with so many more elements
    /// of each sort than are watched. What it finds becomes an example.
    pub fn challenge(&mut self, lemma: LemmaId, margin: usize) -> Result<(), Setback> {
        let sizes = self.system.sizes(|sort| self.sizes[sort.0] + margin);
        let formula = &self.evidence.lemmas[lemma].miniscoped;
        let batches = self.sampler.breaking(&sizes, None, formula, ONWARD_STATES);
        self.evidence
            .add_reachable(batches.map_err(Setback::Unsafe)?);
        Ok(())
    }

    /// The same at the sizes of a step that breaks the lemma, and with its unchanging symbols.
    pub fn challenge_alongside(&mut self, lemma: LemmaId, step: &Trace) -> Result<(), Setback> {
        let formula = &self.evidence.lemmas[lemma].miniscoped;
        let batches = self
            .sampler
            .breaking(&step.sizes, Some(&step.start), formula, ONWARD_STATES);
        self.evidence
            .add_reachable(batches.map_err(Setback::Unsafe)?);
        Ok(())
    }

    /// Makes examples of the state after a counterexample to induction, and of some that follow it.
    pub fn learn(&mut self, claim: Preservation, step: Trace) -> Result<(), Setback> {
        let onward = self.sampler.onward(&step.sizes, step.end(), ONWARD_STATES);
        if step.moves[0].transition == INIT {
            let batches = onward.map_err(|trace| Setback::Unsafe(self.sampler.shorten(trace)))?;
            self.evidence.add_reachable(batches);
            return Ok(());
        }
        self.counterexamples.push(step.clone());
        self.open_claims.push(claim);
        let batches = onward.map_err(|rest| Setback::TooWeak(rest.last_step().unwrap_or(step)))?;
        self.evidence.add_implied(batches);
        Ok(())
    }
}

/// Whether the lemma holds in a few runs with the unchanging symbols of a state. What breaks it
/// becomes an example.
pub fn test_alongside(
    sampler: &mut Sampler,
    evidence: &mut Evidence,
    lemma: LemmaId,
    state: &BadState,
) -> Result<bool, Setback> {
    let passes = |frame: &mut Frame<u64>| evidence.lemmas.holds(lemma, frame);
    let failing = sampler.failing_alongside(&state.frame.sizes, &state.cells, passes);
    let failing = failing.map_err(Setback::Unsafe)?;
    let has_passed = failing.is_empty();
    evidence.add_reachable(failing);
    Ok(has_passed)
}
