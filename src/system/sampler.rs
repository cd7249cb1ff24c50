//! Reachable states of a system, over a range of sort sizes.
//!
//! Each method gives batches of states or, as its error, an execution that ends in an unsafe one.
//! The seed and the calls decide both.

use super::explorer::Explorer;
use super::finite::{Instance, State, States, Trace, Unrolling, Visit};
use super::meter::Meter;
use super::model::System;
use super::role::Role;
use super::sizes;
use super::tuning::{price, refutation, simulation};
use crate::diagnostic::Diagnostic;
use crate::logic::random::Random;
use crate::logic::{Expr, Frame, SymbolId, bits};
use crate::solver::encoding::Answer;
use itertools::Itertools;
use rand::{Rng, RngExt, SeedableRng};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

pub struct Sampler<'a> {
    system: &'a System,
    /// The smallest sizes that admit an initial state.
    least: Vec<usize>,
    /// The symbols in which sampled states must differ.
    observed: Vec<SymbolId>,
    explorers: BTreeMap<Vec<usize>, Explorer<'a>>,
    unrollings: BTreeMap<Vec<usize>, Unrolling<'a>>,
    random: Random,
    meter: Meter,
}

impl<'a> Sampler<'a> {
    pub fn new(
        system: &'a System,
        least: &[usize],
        observed: Vec<SymbolId>,
        seed: u64,
        meter: &Meter,
    ) -> Sampler<'a> {
        Sampler {
            system,
            least: least.to_vec(),
            observed,
            explorers: BTreeMap::new(),
            unrollings: BTreeMap::new(),
            random: Random::seed_from_u64(seed),
            meter: meter.clone(),
        }
    }

    /// The wanted sizes, or nearby ones if the wanted admit no initial state. Only sizes that come
    /// from here or from `plan` can be sampled.
    pub fn fit(&mut self, wanted: &[usize]) -> Option<Vec<usize>> {
        if self.explorers.contains_key(wanted) {
            return Some(wanted.to_vec());
        }
        let instance = sizes::fit(self.system, &self.least, wanted, &self.meter)?;
        let sizes = instance.sizes().to_vec();
        let entry = self.explorers.entry(sizes.clone());
        entry.or_insert_with(|| Explorer::new(instance, &self.observed));
        Some(sizes)
    }

    /// Up to `count` combinations of sizes that fit, smallest first. They are drawn from a range
    /// for each sort, and include the least and the greatest.
    pub fn plan(&mut self, ranges: &[RangeInclusive<usize>], count: usize) -> Vec<Vec<usize>> {
        let system = self.system;
        let least = system.sizes(|sort| *ranges[sort.0].start());
        let greatest = system.sizes(|sort| *ranges[sort.0].end());
        let draw = |_| {
            let ranges = ranges.iter().cloned();
            let drawn = ranges.map(|range| self.random.random_range(range));
            let drawn = drawn.collect_vec();
            system.sizes(|sort| drawn[sort.0])
        };
        let offers = [least, greatest].into_iter();
        let offers = offers.chain((0..20 * count).map(draw));
        let wanted = offers.unique().take(count).collect_vec();

        let fitted = wanted.iter().filter_map(|sizes| self.fit(sizes));
        let mut plan = fitted.unique().collect_vec();
        plan.sort_by_key(|sizes| (sizes.iter().sum::<usize>(), sizes.clone()));
        if plan.is_empty()
            && let Some(least) = self.fit(&self.least.clone())
        {
            plan.push(least);
        }
        plan
    }

    /// The size of the circuit at sizes that fit.
    pub fn gates(&self, sizes: &[usize]) -> usize {
        match self.explorers.get(sizes) {
            Some(explorer) => explorer.simulator.instance.circuit.len(),
            None => 1,
        }
    }

    /// Sizes with more elements of each data sort that the runs at these sizes have run short of,
    /// if any.
    pub fn with_more_data(&self, sizes: &[usize]) -> Option<Vec<usize>> {
        let mut larger = sizes.to_vec();
        for sort in self.explorers.get(sizes)?.crowded_sorts() {
            larger[sort.0] += sizes[sort.0].div_ceil(2);
        }
        (larger != sizes).then_some(larger)
    }

    /// Up to `count` reachable states that it has not given before.
    pub fn reachable(&mut self, sizes: &[usize], count: usize) -> Result<Vec<States>, Trace> {
        self.reachable_with_starts(sizes, count, 0)
    }

    /// The same, and up to `starts` of them are initial states.
    pub fn reachable_with_starts(
        &mut self,
        sizes: &[usize],
        count: usize,
        starts: usize,
    ) -> Result<Vec<States>, Trace> {
        let Some(explorer) = self.explorers.get_mut(sizes) else {
            return Ok(vec![]);
        };
        match explorer.explore(count, starts, &mut self.random) {
            Ok(states) => Ok(self.batches(&states, sizes)),
            Err(trace) => Err(self.shorten(trace)),
        }
    }

    /// A reachable state that breaks the formula and some that follow it, if the solver soon finds
    /// one. Unlike a random run, it chooses the immutable symbols to suit, or takes those of a state.
    pub fn breaking(
        &mut self,
        sizes: &[usize],
        like: Option<&State>,
        formula: &Expr,
        count: usize,
    ) -> Result<Vec<States>, Trace> {
        let Some(unrolling) = self.unrolling(sizes) else {
            return Ok(vec![]);
        };
        let affordable = refutation::GATES_TIMES_CONFLICTS / unrolling.gates();
        if unrolling.can_break([formula], like, affordable.min(refutation::CONFLICTS))
            != Answer::Sat
        {
            return Ok(vec![]);
        }
        let trace = unrolling.trace();
        let onward = self.onward(sizes, trace.end(), count);
        onward.map_err(|rest| self.shorten(trace.followed_by(rest)))
    }

    /// Some reachable states that fail a test, if random runs with the unchanging symbols of a state
    /// come upon any. Models of the axioms that are drawn at random seldom allow much to happen.
    pub fn failing_alongside(
        &mut self,
        sizes: &[usize],
        like: &State,
        mut passes: impl FnMut(&mut Frame<u64>) -> bool,
    ) -> Result<Vec<States>, Trace> {
        let system = self.system;
        self.add_explorer(sizes);
        let Some(Explorer { simulator, .. }) = self.explorers.get_mut(sizes) else {
            return Ok(vec![]);
        };
        let starts = simulator.initial_states_like(like, 4, &mut self.random);
        let mut failing = vec![];
        for _ in 0..simulation::RUNS_ALONGSIDE {
            if starts.is_empty() || !failing.is_empty() {
                break;
            }
            let test = |visit: Visit, _: &mut Random| {
                if failing.len() < 2 && visit.turns % 4 == 3 {
                    let mut frame =
                        Frame::new(&system.signature, sizes, &system.state, visit.cells);
                    if !passes(&mut frame) {
                        failing.push(States { frame, count: 64 });
                    }
                }
            };
            let turns = 2 * simulation::ONWARD_TURNS * system.actions().len();
            if let Err(trace) = simulator.walk(&starts, turns, &mut self.random, test) {
                return Err(simulator.instance.shorten(trace));
            }
        }
        Ok(failing)
    }

    fn add_explorer(&mut self, sizes: &[usize]) {
        if !self.explorers.contains_key(sizes)
            && let Some(instance) = Instance::new(self.system, sizes, &self.meter)
        {
            let explorer = Explorer::new(instance, &self.observed);
            self.explorers.insert(sizes.to_vec(), explorer);
        }
    }

    /// The executions that take or skip each action in turn, a few times over.
    fn unrolling(&mut self, sizes: &[usize]) -> Option<&mut Unrolling<'a>> {
        if !self.unrollings.contains_key(sizes) {
            let mut unrolling = Unrolling::new(Instance::new(self.system, sizes, &self.meter)?);
            let actions = self.actions_in_order_of_firing();
            for action in actions.repeat(refutation::TURNS) {
                if unrolling.gates() < refutation::GATES && !self.meter.has_run_out() {
                    unrolling.add_optional(action);
                }
            }
            self.unrollings.insert(sizes.to_vec(), unrolling);
        }
        self.unrollings.get_mut(sizes)
    }

    /// In this order each action tends to enable the next, so one turn of each goes a long way.
    fn actions_in_order_of_firing(&self) -> Vec<usize> {
        let explorers = self.explorers.values();
        let orders = explorers.map(|explorer| &explorer.simulator.fired);
        let longest = orders.max_by_key(|fired| fired.len());
        let fired = longest.into_iter().flatten().copied();
        fired.chain(self.system.actions()).unique().collect()
    }

    /// The state and up to `count` that follow it. An unsafe execution starts at that state, which
    /// need not be reachable.
    pub fn onward(
        &mut self,
        sizes: &[usize],
        state: &State,
        count: usize,
    ) -> Result<Vec<States>, Trace> {
        self.add_explorer(sizes);
        let mut states = vec![state.clone()];
        if let Some(Explorer { simulator, .. }) = self.explorers.get_mut(sizes) {
            let keep_a_quarter = |visit: Visit, random: &mut Random| {
                let kept = visit.moved & random.next_u64() & random.next_u64();
                states.extend(bits([kept]).map(|lane| State::of_lane(visit.cells, lane)));
            };
            let turns = simulation::ONWARD_TURNS * self.system.actions().len();
            let starts = std::slice::from_ref(state);
            simulator.walk(starts, turns, &mut self.random, keep_a_quarter)?;
        }
        let cells = states.len() * state.0.len();
        self.meter.charge(cells as u64, price::CELL);
        let distinct = states.into_iter().unique().collect_vec();
        let stride = distinct.len().div_ceil(count);
        let spread = distinct.into_iter().step_by(stride).collect_vec();
        Ok(self.batches(&spread, sizes))
    }

    fn batches(&self, states: &[State], sizes: &[usize]) -> Vec<States> {
        let cells: usize = states.iter().map(|state| state.0.len()).sum();
        self.meter.charge(cells as u64, price::CELL);
        States::batches(states, self.system, sizes)
    }

    /// An unsafe execution, without the moves that it does not need.
    pub fn shorten(&self, trace: Trace) -> Trace {
        match self.explorers.get(&trace.sizes) {
            Some(explorer) => explorer.simulator.instance.shorten(trace),
            None => trace,
        }
    }

    /// Warns of each action that never changed a state, which often hides a mistake in the
    /// protocol. Sampling that was stopped shows nothing of the kind.
    pub fn idle_actions(&self) -> Vec<Diagnostic> {
        if self.meter.stop().is_due() {
            return vec![];
        }
        let mut warnings = vec![];
        for action in self.system.actions() {
            let transition = &self.system.transitions[action];
            let mut updated = transition.updates.keys();
            let only_asserts = !transition.updates.is_empty()
                && updated.all(|&symbol| self.system.role(symbol) == Role::Flag);
            let mut explorers = self.explorers.values();
            let has_fired = explorers.any(|explorer| explorer.simulator.fired.contains(&action));
            if !only_asserts && !has_fired {
                let name = &transition.name;
                let message = format!("the action `{name}` changed no sampled state");
                warnings.push(Diagnostic::warning(message));
            }
        }
        warnings
    }
}
