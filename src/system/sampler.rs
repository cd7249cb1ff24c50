//! Reachable states over a range of sort sizes.

use super::explorer::Explorer;
use super::finite::{Instance, Simulator, State, Trace, Unrolling};
use super::{System, sizes};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::stop::Stop;
use crate::logic::random::Random;
use crate::logic::{Expr, Frame, SortId, SymbolId, bits};
use crate::solver::encoding::Answer;
use itertools::Itertools;
use rand::{Rng, RngExt, SeedableRng};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// How many of the states that a run visits are kept, on average.
const STATES_OF_A_RUN: usize = 100;

/// The bounds of the solver's search for a reachable state: turns of each action, gates, conflicts, and their product.
/// It finds one within a few hundred conflicts, or hardly ever.
const TURNS: usize = 4;
const GATES: usize = 100_000;
const CONFLICTS: usize = 1000;
const WORK: usize = 10_000_000;

/// Up to 64 states of the same sizes.
#[derive(Debug)]
pub struct States {
    pub frame: Frame<u64>,
    pub count: usize,
}

pub struct Sampler<'a> {
    system: &'a System,
    /// The smallest sizes that admit an initial state.
    pub least: Vec<usize>,
    /// The symbols in which sampled states must differ.
    observed: Vec<SymbolId>,
    explorers: BTreeMap<Vec<usize>, Explorer<'a>>,
    unrollings: BTreeMap<Vec<usize>, Unrolling<'a>>,
    random: Random,
    stop: Stop,
}

impl<'a> Sampler<'a> {
    pub fn new(
        system: &'a System,
        least: Vec<usize>,
        observed: Vec<SymbolId>,
        seed: u64,
        stop: &Stop,
    ) -> Sampler<'a> {
        Sampler {
            system,
            least,
            observed,
            explorers: BTreeMap::new(),
            unrollings: BTreeMap::new(),
            random: Random::seed_from_u64(seed),
            stop: stop.clone(),
        }
    }

    /// The wanted sizes, or nearby ones if the wanted admit no initial state.
    pub fn fit(&mut self, wanted: &[usize]) -> Option<Vec<usize>> {
        if self.explorers.contains_key(wanted) {
            return Some(wanted.to_vec());
        }
        let instance = sizes::fit(self.system, &self.least, wanted, &self.stop)?;
        let sizes = instance.sizes().to_vec();
        self.explorers
            .entry(sizes.clone())
            .or_insert_with(|| Explorer::new(Simulator::new(instance, &self.stop), &self.observed));
        Some(sizes)
    }

    /// Up to `count` combinations of sizes, smallest first. The least and the greatest are among them.
    pub fn plan(&mut self, ranges: &[RangeInclusive<usize>], count: usize) -> Vec<Vec<usize>> {
        let system = self.system;
        let ends = [
            system.sizes(|it| *ranges[it.0].start()),
            system.sizes(|it| *ranges[it.0].end()),
        ];
        let draw = |_| {
            let sizes = ranges
                .iter()
                .map(|range| self.random.random_range(range.clone()))
                .collect_vec();
            system.sizes(|sort: SortId| sizes[sort.0])
        };
        let wanted = ends
            .into_iter()
            .chain((0..20 * count).map(draw))
            .unique()
            .take(count)
            .collect_vec();
        let fitted = wanted.iter().filter_map(|sizes| self.fit(sizes)).unique();
        let mut plan = fitted
            .sorted_by_key(|sizes| (sizes.iter().sum::<usize>(), sizes.clone()))
            .collect_vec();
        if plan.is_empty() {
            plan.extend(self.fit(&self.least.clone()));
        }
        plan
    }

    /// The size of the circuit at sizes that fit.
    pub fn gates(&self, sizes: &[usize]) -> usize {
        self.explorers
            .get(sizes)
            .map_or(1, |explorer| explorer.simulator.instance.circuit.len())
    }

    /// Up to `count` reachable states that it has not given before.
    pub fn reachable(&mut self, sizes: &[usize], count: usize) -> Result<Vec<States>, Trace> {
        let Some(explorer) = self.explorers.get_mut(sizes) else {
            return Ok(vec![]);
        };
        let states = explorer
            .explore(count, 3 + count / STATES_OF_A_RUN, &mut self.random)
            .map_err(|trace| self.shorten(trace))?;
        Ok(self.batches(&states, sizes))
    }

    /// A reachable state that breaks the formula and some that follow it, if the solver soon finds one. Unlike a random
    /// run, it chooses the immutable symbols to suit.
    pub fn breaking(
        &mut self,
        sizes: &[usize],
        formula: &Expr,
        count: usize,
    ) -> Result<Vec<States>, Trace> {
        if !self.unrollings.contains_key(sizes) {
            let Ok(instance) = Instance::new(self.system, sizes) else {
                return Ok(vec![]);
            };
            let mut unrolling = Unrolling::new(instance, &self.stop);
            // In this order, one turn goes a long way.
            let fired = self
                .explorers
                .values()
                .map(|it| &it.simulator.fired)
                .max_by_key(|fired| fired.len());
            let actions = fired
                .into_iter()
                .flatten()
                .copied()
                .chain(self.system.actions())
                .unique()
                .collect_vec();
            for &action in actions.iter().cycle().take(TURNS * actions.len()) {
                if unrolling.gates() < GATES {
                    unrolling.extend([action], true);
                }
            }
            self.unrollings.insert(sizes.to_vec(), unrolling);
        }
        let Some(unrolling) = self.unrollings.get_mut(sizes) else {
            return Ok(vec![]);
        };
        if unrolling.can_break([formula], (WORK / unrolling.gates()).min(CONFLICTS)) != Answer::Sat
        {
            return Ok(vec![]);
        }
        let trace = unrolling.trace();
        self.onward(sizes, trace.end(), count).map_err(|rest| {
            self.shorten(Trace {
                moves: [trace.moves, rest.moves].concat(),
                ..trace
            })
        })
    }

    /// The state and some that follow it, or an execution from it to an unsafe state.
    pub fn onward(
        &mut self,
        sizes: &[usize],
        state: &State,
        count: usize,
    ) -> Result<Vec<States>, Trace> {
        let mut states = vec![state.clone()];
        if !self.explorers.contains_key(sizes)
            && let Ok(instance) = Instance::new(self.system, sizes)
        {
            self.explorers.insert(
                sizes.to_vec(),
                Explorer::new(Simulator::new(instance, &self.stop), &self.observed),
            );
        }
        if let Some(Explorer { simulator, .. }) = self.explorers.get_mut(sizes) {
            let turns = 12 * self.system.actions().len();
            simulator.walk(
                std::slice::from_ref(state),
                turns,
                &mut self.random,
                |lanes, moved, _, random| {
                    let kept = moved & random.next_u64() & random.next_u64();
                    states.extend(bits([kept]).map(|lane| State::of_lane(lanes, lane)));
                },
            )?;
        }
        let states = states.into_iter().unique().collect_vec();
        Ok(self.batches(
            &states
                .iter()
                .step_by(states.len().div_ceil(count))
                .cloned()
                .collect_vec(),
            sizes,
        ))
    }

    fn batches(&self, states: &[State], sizes: &[usize]) -> Vec<States> {
        states
            .chunks(64)
            .map(|states| States {
                frame: State::frame(states, self.system, sizes),
                count: states.len(),
            })
            .collect()
    }

    pub fn shorten(&self, trace: Trace) -> Trace {
        match self.explorers.get(&trace.sizes) {
            Some(explorer) => trace.shortened(&explorer.simulator.instance, &self.stop),
            None => trace,
        }
    }

    /// An action that never changes the state often hides a mistake in the protocol.
    pub fn idle_actions(&self) -> Vec<Diagnostic> {
        let system = self.system;
        let only_asserts = |action: usize| {
            let updates = &system.transitions[action].updates;
            !updates.is_empty() && updates.keys().all(|symbol| system.flags.contains(symbol))
        };
        let is_idle = |&action: &usize| {
            !only_asserts(action)
                && !self
                    .explorers
                    .values()
                    .any(|explorer| explorer.simulator.fired.contains(&action))
        };
        let warn = |action: usize| {
            Diagnostic::warning(format!(
                "the action `{}` changed no sampled state",
                system.transitions[action].name
            ))
        };
        system
            .actions()
            .filter(is_idle)
            .filter(|_| !self.stop.is_due())
            .map(warn)
            .collect()
    }
}
