//! Reachable states over a range of sort sizes.

use super::Protocol;
use super::execution::Execution;
use super::finite::{self, Answer, Frame, Instance, LARGEST_MINIMUM, Random, Sat, Simulator, State, Trace};
use super::ivy::model::Role;
use crate::base::diagnostic::{Diagnostic, Error};
use crate::base::stop::Stop;
use crate::compiler::spec::Spec;
use crate::logic::Structure;
use crate::logic::expr::{Sym, Type};
use crate::prove::projection::Bridge;
use crate::prove::template::{Template, is_order};
use itertools::Itertools;
use rand::{Rng, RngExt, SeedableRng};
use rustc_hash::FxHashSet;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

/// Up to 64 states of the same sizes.
#[derive(Debug)]
pub struct Batch {
    pub frame: Frame<u64>,
    pub count: usize,
}

pub struct SampleOptions {
    pub seed: u64,
    pub states: usize,
    pub sizes: RangeInclusive<usize>,
    /// The sizes of single types, by name.
    pub overrides: Vec<(String, RangeInclusive<usize>)>,
    /// The spec whose signature the states are to have.
    pub spec: Option<Spec>,
}

pub enum Sampled {
    States {
        structures: Vec<Structure>,
        /// For each of their sorts, the names of its elements if it is an enumeration.
        names: Vec<Vec<String>>,
        spec: String,
        warnings: Vec<Diagnostic>,
    },
    Unsafe(Execution),
}

/// Combinations of sizes beyond this many are chosen at random.
const INSTANCES: usize = 24;

pub fn sample(protocol: &Protocol, options: &SampleOptions, stop: &Stop) -> Result<Sampled, Error> {
    let vocabulary = protocol.vocabulary();
    let mut ranges = vec![options.sizes.clone(); vocabulary.sorts.len()];
    for (name, range) in &options.overrides {
        let known = vocabulary.sorts.iter().map(|sort| sort.name.as_str());
        let unknown = || Diagnostic::error(format!("`{}` has no type `{name}`", protocol.name)).suggest(name, known);
        let sort = vocabulary.sorts.iter().position(|sort| sort.name == *name).ok_or_else(unknown)?;
        let values = vocabulary.sorts[sort].values.len();
        if values > 0 && !range.contains(&values) {
            return Err(Diagnostic::error(format!("`{name}` is an enumeration, so its size is {values}")).into());
        }
        ranges[sort] = range.clone();
    }
    if vocabulary.stored().all(|symbol| is_order(protocol, symbol)) {
        let message = format!("`{}` has no state to sample", protocol.name);
        return Err(Diagnostic::error(message).note("declare a relation, a function or an individual").into());
    }
    let spec = starter_spec(protocol);
    let signature = match &options.spec {
        Some(spec) => spec.signature().clone(),
        None => Spec::parse(&spec)?.signature().clone(),
    };
    let bridge = Bridge::new(protocol, &signature)?;
    let Some(mut sampler) = Sampler::new(protocol, options.seed, stop)? else {
        return Ok(Sampled::States { structures: vec![], names: vec![], spec, warnings: vec![] });
    };
    protocol.instance(&protocol.sizes(|sort| *ranges[sort.0].end()))?;
    let plan = sampler.plan(&ranges, INSTANCES);
    let (mut structures, mut warnings) = (vec![], vec![]);
    for (place, sizes) in plan.iter().enumerate() {
        let share = (options.states - structures.len()).div_ceil(plan.len() - place);
        match sampler.reachable(sizes, share, |_| true) {
            Ok(batches) => {
                for mut batch in batches {
                    structures.extend(bridge.structures(&mut batch)?);
                }
            }
            Err(trace) => return Ok(Sampled::Unsafe(Execution::of_trace(protocol, &trace))),
        }
    }
    let strays = |sizes: &&Vec<usize>| {
        protocol.sizes(|sort| sizes[sort.0].clamp(*ranges[sort.0].start(), *ranges[sort.0].end())) != **sizes
    };
    if let Some(sizes) = plan.iter().find(strays) {
        let message =
            format!("some states have other sizes than those asked for: {}", vocabulary.describe_sizes(sizes));
        warnings.push(Diagnostic::warning(message).note("the axioms or the initial condition need them"));
    }
    warnings.extend(sampler.idle_actions());
    Ok(Sampled::States { structures, names: bridge.element_names(), spec, warnings })
}

/// A spec over all that the protocol declares.
fn starter_spec(protocol: &Protocol) -> String {
    let vocabulary = protocol.vocabulary();
    let mut template = Template::first(protocol);
    template.variables.iter_mut().for_each(|count| *count = 1.max(*count));
    let declared = vocabulary.syms().filter(|&it| vocabulary[it].role == Role::Declared && !is_order(protocol, it));
    template.spec_over(protocol, &declared.collect_vec())
}

pub struct Sampler<'a> {
    protocol: &'a Protocol,
    /// The smallest sizes that admit an initial state.
    pub least: Vec<usize>,
    simulators: BTreeMap<Vec<usize>, Simulator<'a>>,
    random: Random,
    stop: Stop,
}

impl<'a> Sampler<'a> {
    /// Fails if the protocol has no initial state, and gives nothing if the stop comes first.
    pub fn new(protocol: &'a Protocol, seed: u64, stop: &Stop) -> Result<Option<Sampler<'a>>, Diagnostic> {
        match finite::smallest(protocol, stop)? {
            _ if stop.is_due() => Ok(None),
            Some(least) => {
                let (simulators, random) = (BTreeMap::new(), Random::seed_from_u64(seed));
                Ok(Some(Sampler { protocol, least, simulators, random, stop: stop.clone() }))
            }
            None => Err(explain_emptiness(protocol, stop)),
        }
    }

    /// The wanted sizes, or nearby ones if the wanted admit no initial state.
    pub fn fit(&mut self, wanted: &[usize]) -> Option<Vec<usize>> {
        if self.simulators.contains_key(wanted) {
            return Some(wanted.to_vec());
        }
        let instance = finite::fit(self.protocol, &self.least, wanted, &self.stop)?;
        let sizes = instance.sizes().to_vec();
        self.simulators.entry(sizes.clone()).or_insert_with(|| Simulator::new(instance, &self.stop));
        Some(sizes)
    }

    /// Up to `count` combinations of sizes, smallest first. The least and the greatest are among them.
    pub fn plan(&mut self, ranges: &[RangeInclusive<usize>], count: usize) -> Vec<Vec<usize>> {
        let protocol = self.protocol;
        let ends = [protocol.sizes(|it| *ranges[it.0].start()), protocol.sizes(|it| *ranges[it.0].end())];
        let draw = |_| {
            let sizes = ranges.iter().map(|range| self.random.random_range(range.clone())).collect_vec();
            protocol.sizes(|sort: Type| sizes[sort.0])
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
        observed: impl Fn(Sym) -> bool,
    ) -> Result<Vec<Batch>, Trace> {
        let mut collector = Collector::new(self.protocol, sizes, observed);
        let Some(simulator) = self.simulators.get_mut(sizes) else { return Ok(vec![]) };
        let actions = self.protocol.system.actions().len();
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
    pub fn onward(&mut self, sizes: &[usize], state: &State, count: usize) -> Result<Vec<Batch>, Trace> {
        let protocol = self.protocol;
        let mut collector = Collector::new(protocol, sizes, |symbol| protocol.relevant.contains(&symbol));
        let starts = std::slice::from_ref(state);
        collector.add(&State::lanes(starts), 1);
        if !self.simulators.contains_key(sizes)
            && let Ok(instance) = protocol.instance(sizes)
        {
            self.simulators.insert(sizes.to_vec(), Simulator::new(instance, &self.stop));
        }
        if let Some(simulator) = self.simulators.get_mut(sizes) {
            let turns = 12 * protocol.system.actions().len();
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
        let system = &self.protocol.system;
        let is_idle = |&action: &usize| !self.simulators.values().any(|simulator| simulator.fired[action]);
        let warn = |action: usize| {
            Diagnostic::warning(format!("the action `{}` changed no sampled state", system.transitions[action].name))
        };
        system.actions().filter(is_idle).filter(|_| !self.stop.is_due()).map(warn).collect()
    }
}

/// Gathers distinct states.
struct Collector<'a> {
    protocol: &'a Protocol,
    sizes: &'a [usize],
    /// The cells in which states must differ.
    cells: Vec<usize>,
    seen: FxHashSet<Vec<u64>>,
    states: Vec<State>,
}

impl<'a> Collector<'a> {
    fn new(protocol: &'a Protocol, sizes: &'a [usize], observed: impl Fn(Sym) -> bool) -> Collector<'a> {
        let vocabulary = protocol.vocabulary();
        let cells = |symbol| std::iter::repeat_n(observed(symbol), finite::cell_count(&vocabulary[symbol], sizes));
        let cells = vocabulary.stored().flat_map(cells).positions(|observed| observed).collect();
        Collector { protocol, sizes, cells, seen: FxHashSet::default(), states: vec![] }
    }

    fn add(&mut self, lanes: &[u64], chosen: u64) {
        for lane in (0..64).filter(|lane| chosen >> lane & 1 == 1) {
            let word = |cells: &[usize]| cells.iter().fold(0, |word, &cell| word << 1 | lanes[cell] >> lane & 1);
            if self.seen.insert(self.cells.chunks(64).map(word).collect()) {
                self.states.push(State::of_lane(lanes, lane));
            }
        }
    }

    fn batches(&self) -> Vec<Batch> {
        let frame = |states| State::frame(states, self.protocol.vocabulary(), self.sizes);
        self.states.chunks(64).map(|states| Batch { frame: frame(states), count: states.len() }).collect()
    }
}

/// Says whether the axioms or the initial condition are at fault.
fn explain_emptiness(protocol: &Protocol, stop: &Stop) -> Diagnostic {
    let system = &protocol.system;
    let note = format!("no solution was found with up to {LARGEST_MINIMUM} elements of each type");
    // Each size can be ruled out by other axioms.
    let mut culprits = BTreeSet::new();
    for size in 1..=4 {
        let Ok(mut instance) = Instance::new(system, &[], &protocol.sizes(|_| size)) else { break };
        let axioms = system.axioms.iter().map(|axiom| instance.truth(&axiom.formula.miniscoped())).collect_vec();
        let mut sat = Sat::new(stop);
        sat.assert(&instance.circuit, instance.proper);
        match sat.solve(&instance.circuit, &axioms, 50_000) {
            Answer::Sat => {
                let error = Diagnostic::error("the initial condition cannot be satisfied").note(note);
                return system.starts.iter().fold(error, Diagnostic::at);
            }
            Answer::Unsat(core) => culprits.extend(axioms.iter().positions(|axiom| core.contains(axiom))),
            Answer::Unknown => break,
        }
    }
    let error = Diagnostic::error("the axioms cannot be satisfied").note(note);
    culprits.into_iter().fold(error, |error, axiom| error.at(&system.axioms[axiom].span))
}
