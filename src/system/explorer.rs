//! Steers the random runs of one instance toward rare states.
//!
//! Most runs end in the same few kinds of state. So a state is kept with a chance that grows with
//! its rarity, and later runs start from rare kept ones. It gives reachable states, none twice.

use super::finite::{Breach, Instance, Run, Simulator, State, Trace, Visit};
use super::profile::{Profile, Profiler};
use super::tuning::exploration::{
    BARREN_RUNS, DRAWS_PER_START, INITIAL_LANES, NEW_INITIAL_STATES, ONE_CROWDED_IN, STATES_PER_RUN,
};
use super::tuning::price;
use crate::logic::random::Random;
use crate::logic::{SortId, SymbolId, bits};
use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rustc_hash::FxHashSet;

/// A point of a run.
#[derive(Clone, Copy)]
struct Place {
    run: usize,
    lane: usize,
    turns: usize,
}

struct Kept {
    state: State,
    /// Whether each data element is unused.
    unused: State,
    profile: Profile,
    place: Place,
}

/// Where the lanes of a run start.
#[derive(Default)]
struct Starts {
    states: Vec<State>,
    unused: Vec<State>,
    /// Where each was reached, unless it is an initial state.
    origins: Vec<Option<Place>>,
}

struct PastRun {
    run: Run,
    origins: Vec<Option<Place>>,
}

/// The states that are kept, and what decides that.
struct Collection {
    profiler: Profiler,
    kept: Vec<Kept>,
    fingerprints: FxHashSet<u64>,
}

pub struct Explorer<'a> {
    pub simulator: Simulator<'a>,
    collection: Collection,
    initial: Vec<State>,
    runs: Vec<PastRun>,
}

impl<'a> Explorer<'a> {
    /// The states that it gives differ in the `observed` symbols.
    pub fn new(instance: Instance<'a>, observed: &[SymbolId]) -> Explorer<'a> {
        let collection = Collection {
            profiler: Profiler::new(instance.system, instance.sizes(), observed),
            kept: vec![],
            fingerprints: FxHashSet::default(),
        };
        Explorer {
            simulator: Simulator::new(instance),
            collection,
            initial: vec![],
            runs: vec![],
        }
    }

    /// Up to `count` reachable states that it has not given before, or an unsafe execution.
    /// Up to `starts` of them are initial states, however common their kind is.
    pub fn explore(
        &mut self,
        count: usize,
        starts: usize,
        random: &mut Random,
    ) -> Result<Vec<State>, Trace> {
        let planned_runs = 3 + count / STATES_PER_RUN;
        let first = self.collection.kept.len();
        let mut leniency = 2.0;
        let mut barren_runs = 0;
        for run in 1..=4 * planned_runs {
            if self.simulator.instance.meter.has_run_out() {
                break;
            }
            let new = self.run(leniency, random)?;
            barren_runs = if new == 0 { barren_runs + 1 } else { 0 };
            let found = self.collection.kept.len() - first;
            let is_done = found >= count && run >= planned_runs;
            if is_done || barren_runs == BARREN_RUNS {
                break;
            }
            let is_behind = found * planned_runs < count * run;
            if is_behind {
                leniency *= 3.0;
            } else {
                leniency *= f64::max(0.5, 0.5 / leniency);
            }
        }
        Ok(self.collection.rarest_since(first, count, starts))
    }

    /// The data sorts of which many kept states have used every element.
    pub fn crowded_sorts(&self) -> Vec<SortId> {
        let kept = &self.collection.kept;
        let mut crowded = vec![];
        for (sort, elements) in &self.simulator.supply.sorts {
            let is_full = |own: &&Kept| !own.unused.0[elements.clone()].contains(&true);
            if ONE_CROWDED_IN * kept.iter().filter(is_full).count() > kept.len() {
                crowded.push(*sort);
            }
        }
        crowded
    }

    /// Makes one run, and gives the number of states that it has kept. A state of frequency `n` is
    /// kept with the chance `leniency / n`.
    fn run(&mut self, leniency: f64, random: &mut Random) -> Result<usize, Trace> {
        let Starts {
            states,
            unused,
            origins,
        } = self.choose_starts(random);
        if states.is_empty() {
            return Ok(0);
        }
        let instance = &self.simulator.instance;
        let meter = instance.meter.clone();
        let turns = instance.system.actions().len() * random.random_range(4..=24);
        let kept_before = self.collection.kept.len();
        let pairs = self.collection.profiler.pairs_per_profile() as u64;
        let visit = |visit: Visit, random: &mut Random| {
            let states = u64::from(visit.moved.count_ones());
            meter.charge(states * pairs, price::PROFILE_PAIR);
            meter.charge(visit.cells.len() as u64, price::CELL);
            let run = self.runs.len();
            self.collection.consider(visit, run, leniency, random);
        };
        match self
            .simulator
            .walk_with_unused(&states, &unused, turns, random, visit)
        {
            Ok(run) => self.runs.push(PastRun { run, origins }),
            Err(Breach { lane, trace }) => {
                return Err(self.with_history(origins[lane % origins.len()], trace));
            }
        }
        Ok(self.collection.kept.len() - kept_before)
    }

    /// Some initial states, and then rare kept ones.
    fn choose_starts(&mut self, random: &mut Random) -> Starts {
        let wanted = if self.initial.is_empty() {
            INITIAL_LANES
        } else {
            NEW_INITIAL_STATES
        };
        let new = self.simulator.initial_states(wanted, random);
        self.initial.extend(new);
        let recent = self.initial.iter().rev().take(INITIAL_LANES / 2);
        let any = self.initial.sample(random, INITIAL_LANES / 2);
        let mut starts = Starts::default();
        for state in recent.chain(any) {
            starts.states.push(state.clone());
            starts
                .unused
                .push(self.simulator.supply.unused_at_first(state));
            starts.origins.push(None);
        }
        while starts.states.len() < 64
            && let Some(kept) = self.collection.draw_rare(random)
        {
            starts.states.push(kept.state.clone());
            starts.unused.push(kept.unused.clone());
            starts.origins.push(Some(kept.place));
        }
        starts
    }

    /// The execution that leads to a place and goes on as the trace.
    fn with_history(&self, mut place: Option<Place>, mut trace: Trace) -> Trace {
        while let Some(Place { run, lane, turns }) = place {
            let PastRun { run, origins } = &self.runs[run];
            let earlier = self.simulator.trace(run, lane, turns, &trace.start);
            trace = earlier.followed_by(trace);
            place = origins[lane % origins.len()];
        }
        trace
    }
}

impl Collection {
    /// Counts the new states of a visit, and keeps some.
    fn consider(&mut self, visit: Visit, run: usize, leniency: f64, random: &mut Random) {
        let presences = self.profiler.presences(visit.cells);
        for lane in bits([visit.moved]) {
            let profile = Profiler::profile(&presences, lane);
            let frequency = self.profiler.count(&profile);
            if random.random::<f64>() * f64::from(frequency) >= leniency {
                continue;
            }
            let fingerprint = self.profiler.fingerprint(visit.cells, lane);
            if self.fingerprints.insert(fingerprint) {
                let turns = visit.turns;
                self.kept.push(Kept {
                    state: State::of_lane(visit.cells, lane),
                    unused: State::of_lane(visit.unused, lane),
                    profile,
                    place: Place { run, lane, turns },
                });
            }
        }
    }

    /// The rarest of a few kept states.
    fn draw_rare(&self, random: &mut Random) -> Option<&Kept> {
        if self.kept.is_empty() {
            return None;
        }
        let draw = |_| &self.kept[random.random_range(0..self.kept.len())];
        let drawn = (0..DRAWS_PER_START).map(draw);
        drawn.min_by_key(|kept| self.profiler.frequency(&kept.profile))
    }

    /// The rarest states from the `first` on, in the order in which they were kept.
    fn rarest_since(&self, first: usize, count: usize, starts: usize) -> Vec<State> {
        let frequency = |&place: &usize| {
            let Kept {
                profile,
                place: point,
                ..
            } = &self.kept[place];
            let is_start = place < starts && point.run == 0 && point.turns == 0;
            (!is_start, self.profiler.frequency(profile))
        };
        let rarest = (first..self.kept.len()).k_smallest_by_key(count, frequency);
        let state = |place: usize| self.kept[place].state.clone();
        rarest.sorted().map(state).collect()
    }
}
