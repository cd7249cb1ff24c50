//! What one attempt knows of the protocol's finite instances, which its search and its source of
//! lemmas share: examples, the watched sizes, and the counterexamples so far.
//!
//! Any method that samples may come upon an unsafe execution, and gives that as its error.

use super::evidence::Evidence;
use super::induction::{BadState, Induction, Preservation};
use super::lemmas::LemmaId;
use super::progress::{Event, Listener, Log};
use super::setback::Setback;
use super::tuning::bounded;
use super::tuning::sampling::{
    AMPLE_GATES, DATA_STEPS, INSTANCES, ONWARD_STATES, STATES, WIDEST_EXAMPLE,
};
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

    /// Takes the first examples: at the smallest sizes, and at those that have room for so many
    /// variables of each sort.
    pub fn start(&mut self, variables: &[usize]) -> Result<(), Setback> {
        self.sizes = self.sizes_for(variables);
        let small = [1, 2].map(|size| self.system.sizes(|_| size));
        for sizes in small.into_iter().chain([self.sizes.clone()]).unique() {
            let share = if sizes == self.sizes { 3 } else { 12 };
            self.watch_and_sample(&sizes, STATES / share)?;
        }
        // Lemmas would take too long to test in a wider window.
        if let Some(sizes) = self.without_gaps(WIDEST_EXAMPLE) {
            self.sample(&sizes, STATES / 6)?;
        }
        self.sample_around(1)
    }

    /// Makes sure that the examples and the watched sizes have room for so many variables.
    pub fn make_room(&mut self, variables: &[usize]) -> Result<(), Setback> {
        let sizes = self.sizes_for(variables);
        if sizes == self.sizes {
            return Ok(());
        }
        self.sizes.clone_from(&sizes);
        self.watch_and_sample(&sizes, STATES / 3)
    }

    /// A lemma over two elements can be true by chance where there is no third.
    fn sizes_for(&self, variables: &[usize]) -> Vec<usize> {
        let needed = |sort: SortId| match variables[sort.0] {
            _ if self.system.is_counted(sort) => 3,
            0 | 1 => 2,
            several => several.max(3),
        };
        let signature = &self.system.signature;
        // A counter must be able to count all elements of a sort.
        let counts = signature.sorts().any(|sort| self.system.is_counted(sort))
            && self
                .system
                .state
                .iter()
                .any(|&own| self.system.is_counter(own));
        let room = if counts { 3 } else { 2 };
        self.system.sizes(|sort| {
            let wanted = match &signature[sort].integers {
                Some(integers) => {
                    let below = usize::from(integers.least.is_none());
                    (integers.essential + below).max(2) + room + 2 * integers.spare
                }
                None => needed(sort),
            };
            wanted.max(self.sizes[sort.0])
        })
    }

    fn watch_and_sample(&mut self, wanted: &[usize], count: usize) -> Result<(), Setback> {
        let Some(sizes) = self.sampler.fit(wanted) else {
            return Ok(());
        };
        let transitions = 0..self.system.transitions.len();
        self.induction.watch(&sizes, transitions);
        self.sample(&sizes, count)
    }

    /// Samples the watched sizes and some around them. Above, a lemma that counts elements turns
    /// out false. With few elements of some sorts, runs go further in the others.
    pub fn sample_around(&mut self, effort: usize) -> Result<(), Setback> {
        let above = self.sizes.iter().map(|&size| size..=size + 1);
        for sizes in self.sampler.plan(&above.collect_vec(), INSTANCES) {
            self.sample(&sizes, effort * STATES / 2 / INSTANCES)?;
        }
        if self.round > 0 || self.last_failure.is_some() {
            self.sample_with_enough_data()?;
        }
        let all = self.sizes.iter().map(|&size| 1..=size + 1);
        for sizes in self.sampler.plan(&all.collect_vec(), 2 * INSTANCES) {
            self.sample(&sizes, effort * STATES / 8 / INSTANCES)?;
        }
        let states = self.evidence.reachable_states();
        self.log.tell(Event::Sampled { states });
        self.go_on()
    }

    /// Runs soon use up the elements of a data sort. So these have as many of those as they need, and to
    /// make up for that few others: as many of each order as are watched, or more of just one.
    fn sample_with_enough_data(&mut self) -> Result<(), Setback> {
        let system = self.system;
        let data = std::mem::take(&mut self.scarce);
        if data.is_empty() {
            return Ok(());
        }
        let longest = system.orders.iter().map(|order| Some(order.sort));
        for longest in longest.chain([None]) {
            let wanted = system.sizes(|sort| match longest {
                _ if data.contains(&sort) || longest == Some(sort) => self.sizes[sort.0] + 1,
                None if system.order_of(sort).is_some() => self.sizes[sort.0],
                _ => 2,
            });
            if let Some(sizes) = self.with_enough_data(wanted)? {
                self.add_sample(&sizes, 3 * STATES)?;
            }
        }
        Ok(())
    }

    /// Sizes that fit, and that differ from the wanted in data sorts which short samples find too small.
    fn with_enough_data(&mut self, wanted: Vec<usize>) -> Result<Option<Vec<usize>>, Setback> {
        let Some(mut sizes) = self.sampler.fit(&wanted) else {
            return Ok(None);
        };
        for _ in 0..DATA_STEPS {
            self.add_sample(&sizes, STATES / 6)?;
            let larger = self.sampler.with_more_data(&sizes);
            match larger.and_then(|larger| self.sampler.fit(&larger)) {
                Some(larger) => sizes = larger,
                None => break,
            }
        }
        Ok(Some(sizes))
    }

    /// Sizes that fit and have no gap in a window of up to so many integers, if the watched ones have
    /// such a gap. A counter can then get from each of the system's numbers to the next.
    fn without_gaps(&mut self, widest: usize) -> Option<Vec<usize>> {
        let system = self.system;
        let gapless = |sort: SortId| {
            let integers = system.signature[sort].integers.as_ref()?;
            integers
                .gapless_size(self.sizes[sort.0])
                .filter(|&size| size <= widest)
        };
        let wanted = system.sizes(|sort| gapless(sort).unwrap_or(self.sizes[sort.0]));
        if wanted == self.sizes {
            return None;
        }
        self.sampler.fit(&wanted)
    }

    /// Adds about so many reachable states at sizes that fit, and more in a later attempt.
    fn sample(&mut self, sizes: &[usize], count: usize) -> Result<(), Setback> {
        self.add_sample(sizes, count << self.round.min(3))
    }

    fn add_sample(&mut self, sizes: &[usize], count: usize) -> Result<(), Setback> {
        let share = (AMPLE_GATES / self.sampler.gates(sizes) as f64).clamp(0.1, 1.0);
        let count = count as f64 * share;
        let batches = self.sampler.reachable(sizes, count as usize);
        self.evidence
            .add_reachable(batches.map_err(Setback::Unsafe)?);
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
