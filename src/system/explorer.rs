//! Steers the random runs of one instance toward rare states.
//!
//! Most runs end in the same few kinds of state. So a state is kept with a chance that grows with
//! its rarity, and later runs start from rare kept ones. It gives reachable states, none twice.

use super::finite::{Instance, Run, Simulator, State, Trace, Visit};
use super::profile::{Profile, Profiler};
use super::tuning::exploration::{
    BARREN_RUNS, DRAWS_PER_START, INITIAL_LANES, NEW_INITIAL_STATES, STATES_PER_RUN,
};
use super::tuning::price;
use crate::logic::random::Random;
use crate::logic::{SymbolId, bits};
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
    profile: Profile,
    place: Place,
}

struct PastRun {
    run: Run,
    /// Where each start was reached, unless it is an initial state.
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

    /// Makes one run, and gives the number of states that it has kept. A state of frequency `n` is
    /// kept with the chance `leniency / n`.
    fn run(&mut self, leniency: f64, random: &mut Random) -> Result<usize, Trace> {
        let (starts, origins) = self.choose_starts(random);
        if starts.is_empty() {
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
        match self.simulator.walk(&starts, turns, random, visit) {
            Ok(run) => self.runs.push(PastRun { run, origins }),
            Err(trace) => {
                let lane = starts.iter().position(|start| *start == trace.start);
                return Err(self.with_history(lane.and_then(|lane| origins[lane]), trace));
            }
        }
        Ok(self.collection.kept.len() - kept_before)
    }

    /// Some initial states and then rare kept ones, with where each was reached.
    fn choose_starts(&mut self, random: &mut Random) -> (Vec<State>, Vec<Option<Place>>) {
        let wanted = if self.initial.is_empty() {
            INITIAL_LANES
        } else {
            NEW_INITIAL_STATES
        };
        let new = self.simulator.initial_states(wanted, random);
        self.initial.extend(new);
        let recent = self.initial.iter().rev().take(INITIAL_LANES / 2);
        let any = self.initial.sample(random, INITIAL_LANES / 2);
        let mut starts = recent.chain(any).cloned().collect_vec();
        let mut origins = vec![None; starts.len()];
        while starts.len() < 64
            && let Some(kept) = self.collection.draw_rare(random)
        {
            starts.push(kept.state.clone());
            origins.push(Some(kept.place));
        }
        (starts, origins)
    }

    /// The execution that leads to a place and goes on as the trace.
    fn with_history(&self, mut place: Option<Place>, mut trace: Trace) -> Trace {
        while let Some(Place { run, lane, turns }) = place {
            let PastRun { run, origins } = &self.runs[run];
            let earlier = run.trace(&self.simulator.instance, lane, turns);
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
