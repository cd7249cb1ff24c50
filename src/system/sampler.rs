//! Reachable states over a range of sort sizes.

use super::finite::{Instance, Simulator, State, Trace};
use super::{System, sizes};
use crate::base::diagnostic::Diagnostic;
use crate::base::stop::Stop;
use crate::logic::random::Random;
use crate::logic::{Frame, SortId, SymbolId};
use itertools::Itertools;
use rand::{Rng, RngExt, SeedableRng};
use rustc_hash::FxHashSet;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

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
    simulators: BTreeMap<Vec<usize>, Simulator<'a>>,
    random: Random,
    stop: Stop,
}

impl<'a> Sampler<'a> {
    pub fn new(system: &'a System, least: Vec<usize>, seed: u64, stop: &Stop) -> Sampler<'a> {
        Sampler { system, least, simulators: BTreeMap::new(), random: Random::seed_from_u64(seed), stop: stop.clone() }
    }

    /// The wanted sizes, or nearby ones if the wanted admit no initial state.
    pub fn fit(&mut self, wanted: &[usize]) -> Option<Vec<usize>> {
        if self.simulators.contains_key(wanted) {
            return Some(wanted.to_vec());
        }
        let instance = sizes::fit(self.system, &self.least, wanted, &self.stop)?;
        let sizes = instance.sizes().to_vec();
        self.simulators.entry(sizes.clone()).or_insert_with(|| Simulator::new(instance, &self.stop));
        Some(sizes)
    }

    /// Up to `count` combinations of sizes, smallest first. The least and the greatest are among them.
    pub fn plan(&mut self, ranges: &[RangeInclusive<usize>], count: usize) -> Vec<Vec<usize>> {
        let system = self.system;
        let ends = [system.sizes(|it| *ranges[it.0].start()), system.sizes(|it| *ranges[it.0].end())];
        let draw = |_| {
            let sizes = ranges.iter().map(|range| self.random.random_range(range.clone())).collect_vec();
            system.sizes(|sort: SortId| sizes[sort.0])
        };
        let wanted = ends.into_iter().chain((0..20 * count).map(draw)).unique().take(count).collect_vec();
        let fitted = wanted.iter().filter_map(|sizes| self.fit(sizes)).unique();
        let mut plan = fitted.sorted_by_key(|sizes| (sizes.iter().sum::<usize>(), sizes.clone())).collect_vec();
        if plan.is_empty() {
            plan.extend(self.fit(&self.least.clone()));
        }
        plan
    }

    /// Up to `count` reachable states that differ in the symbols that are `observed`.
    pub fn reachable(
        &mut self,
        sizes: &[usize],
        count: usize,
        observed: impl Fn(SymbolId) -> bool,
    ) -> Result<Vec<States>, Trace> {
        let mut collector = Collector::new(self.system, sizes, observed);
        let Some(simulator) = self.simulators.get_mut(sizes) else { return Ok(vec![]) };
        let actions = self.system.actions().len();
        // Many thin runs cover more than few runs kept whole. Once new states grow rare, all are kept.
        let (mut thinning, mut barren, mut lively) = (3, 0, vec![]);
        for _ in 0..8 + count / 20 {
            if collector.states.len() >= count || barren >= 4 || self.stop.is_due() {
                break;
            }
            let is_fresh = lively.is_empty();
            let starts =
                if is_fresh { simulator.initial_states(64, &mut self.random) } else { std::mem::take(&mut lively) };
            if starts.is_empty() {
                break;
            }
            let (before, turns) = (collector.states.len(), actions * self.random.random_range(10..=60));
            let (mut offered, mut moves) = (0, [0; 64]);
            let walk = simulator.walk(&starts, turns, &mut self.random, |state, moved, random| {
                let kept = (0..thinning).fold(moved, |kept, _| kept & random.next_u64());
                offered += kept.count_ones() as usize;
                moves.iter_mut().enumerate().for_each(|(lane, moves)| *moves += moved >> lane & 1);
                collector.add(state, kept);
            });
            walk.map_err(|trace| trace.shortened(&simulator.instance, &self.stop))?;
            // Most models of the axioms may allow hardly a step, so the liveliest get a second run to themselves.
            if is_fresh {
                let ranked = starts.into_iter().zip(moves).sorted_by_key(|(_, moves)| std::cmp::Reverse(*moves));
                lively = ranked.take(8).map(|(start, _)| start).collect();
            }
            if 20 * (collector.states.len() - before) <= offered {
                barren += usize::from(thinning == 0);
                thinning = 0;
            }
        }
        collector.states.truncate(count);
        Ok(collector.batches())
    }

    /// The state and some that follow it, or an execution from it to an unsafe state.
    pub fn onward(
        &mut self,
        sizes: &[usize],
        state: &State,
        count: usize,
        observed: &BTreeSet<SymbolId>,
    ) -> Result<Vec<States>, Trace> {
        let system = self.system;
        let mut collector = Collector::new(system, sizes, |symbol| observed.contains(&symbol));
        let starts = std::slice::from_ref(state);
        collector.add(&State::lanes(starts), 1);
        if !self.simulators.contains_key(sizes)
            && let Ok(instance) = Instance::new(system, sizes)
        {
            self.simulators.insert(sizes.to_vec(), Simulator::new(instance, &self.stop));
        }
        if let Some(simulator) = self.simulators.get_mut(sizes) {
            let turns = 12 * system.actions().len();
            let thinned = |random: &mut Random| random.next_u64() & random.next_u64();
            simulator
                .walk(starts, turns, &mut self.random, |state, moved, it| collector.add(state, moved & thinned(it)))?;
        }
        let stride = collector.states.len().div_ceil(count);
        collector.states = collector.states.into_iter().step_by(stride).collect();
        Ok(collector.batches())
    }

    pub fn shorten(&self, trace: Trace) -> Trace {
        match self.simulators.get(&trace.sizes) {
            Some(simulator) => trace.shortened(&simulator.instance, &self.stop),
            None => trace,
        }
    }

    /// An action that never changes the state often hides a mistake in the protocol.
    pub fn idle_actions(&self) -> Vec<Diagnostic> {
        let system = self.system;
        let is_idle = |&action: &usize| !self.simulators.values().any(|simulator| simulator.fired[action]);
        let warn = |action: usize| {
            Diagnostic::warning(format!("the action `{}` changed no sampled state", system.transitions[action].name))
        };
        system.actions().filter(is_idle).filter(|_| !self.stop.is_due()).map(warn).collect()
    }
}

/// Gathers distinct states.
struct Collector<'a> {
    system: &'a System,
    sizes: &'a [usize],
    /// The cells in which states must differ.
    cells: Vec<usize>,
    seen: FxHashSet<Vec<u64>>,
    states: Vec<State>,
}

impl<'a> Collector<'a> {
    fn new(system: &'a System, sizes: &'a [usize], observed: impl Fn(SymbolId) -> bool) -> Collector<'a> {
        let signature = &system.signature;
        let cells = |symbol| std::iter::repeat_n(observed(symbol), signature[symbol].cells(sizes));
        let cells = system.state.iter().copied().flat_map(cells).positions(|observed| observed).collect();
        Collector { system, sizes, cells, seen: FxHashSet::default(), states: vec![] }
    }

    fn add(&mut self, lanes: &[u64], chosen: u64) {
        for lane in (0..64).filter(|lane| chosen >> lane & 1 == 1) {
            let word = |cells: &[usize]| cells.iter().fold(0, |word, &cell| word << 1 | lanes[cell] >> lane & 1);
            if self.seen.insert(self.cells.chunks(64).map(word).collect()) {
                self.states.push(State::of_lane(lanes, lane));
            }
        }
    }

    fn batches(&self) -> Vec<States> {
        let frame = |states| State::frame(states, self.system, self.sizes);
        self.states.chunks(64).map(|states| States { frame: frame(states), count: states.len() }).collect()
    }
}
