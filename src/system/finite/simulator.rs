//! Random executions of an instance, 64 side by side.
//!
//! It takes states to start from, shows each state that it reaches, and stops at the first unsafe
//! one. The same random numbers give the same executions.

use super::instance::Instance;
use super::mover::{self, Mover, Turn};
use super::solver::Solver;
use super::state::{Lanes, State};
use super::supply::Supply;
use super::trace::Trace;
use crate::logic::random::Random;
use crate::solver::circuit::{Bit, Schedule, Wires};
use crate::solver::encoding::Answer;
use crate::system::transition::INIT;
use crate::system::tuning::conflicts;
use itertools::Itertools;
use rand::{Rng, RngExt};

pub struct Simulator<'a> {
    pub instance: Instance<'a>,
    pub supply: Supply,
    /// The actions that have changed a state, in the order in which they first did.
    pub fired: Vec<usize>,
    /// One for each transition.
    movers: Vec<Mover>,
    /// The solver whose models are initial states.
    starter: Option<Solver>,
    safety: Schedule,
    wires: Wires,
}

/// What 64 lanes have done.
pub struct Run {
    first: Vec<u64>,
    turns: Vec<Turn>,
}

/// An execution from the start of a lane to an unsafe state.
pub struct Breach {
    pub lane: usize,
    pub trace: Trace,
}

/// The lanes of a run after one of its turns.
pub struct Visit<'v> {
    pub cells: &'v [u64],
    /// For each data element, the lanes in which it is unused.
    pub unused: &'v [u64],
    /// The lanes whose states are new.
    pub moved: u64,
    /// The turns so far.
    pub turns: usize,
}

impl<'a> Simulator<'a> {
    pub fn new(mut instance: Instance<'a>) -> Simulator<'a> {
        let supply = Supply::new(instance.system, instance.sizes());
        let movers = (0..instance.transitions.len())
            .map(|transition| Mover::new(&mut instance, &supply, transition))
            .collect();
        instance.charge_grounding();
        let circuit = &instance.circuit;
        Simulator {
            supply,
            fired: vec![],
            movers,
            starter: None,
            safety: Schedule::new(circuit, &circuit.cone([instance.safe])),
            wires: Wires::new(circuit),
            instance,
        }
    }

    /// Initial states, each with its own model of the axioms. There are none if the sizes admit
    /// none.
    pub fn initial_states(&mut self, count: usize, random: &mut Random) -> Vec<State> {
        self.initial_states_with(&[], count, random)
    }

    /// Those with the unchanging symbols of a state.
    pub fn initial_states_like(
        &mut self,
        state: &State,
        count: usize,
        random: &mut Random,
    ) -> Vec<State> {
        self.initial_states_with(&self.instance.start_like(state), count, random)
    }

    fn initial_states_with(
        &mut self,
        bits: &[Bit],
        count: usize,
        random: &mut Random,
    ) -> Vec<State> {
        let instance = &self.instance;
        let new_solver = || instance.solver(INIT, Some(random.random()));
        let solver = self.starter.get_or_insert_with(new_solver);
        let mut states = vec![];
        while states.len() < count
            && solver.solve(&instance.circuit, bits, conflicts::ANOTHER_START) == Answer::Sat
        {
            let initialisation = instance.decode(solver, INIT, || random.random());
            states.push(initialisation.end().clone());
        }
        states
    }

    /// Runs from the given states for up to so many turns, and shows each new state to `visit`.
    /// The error is an execution from one of the starts to an unsafe state.
    pub fn walk(
        &mut self,
        starts: &[State],
        turns: usize,
        random: &mut Random,
        visit: impl FnMut(Visit, &mut Random),
    ) -> Result<Run, Trace> {
        let all_used = [State(vec![false; self.supply.len()])];
        let run = self.walk_with_unused(starts, &all_used, turns, random, visit);
        run.map_err(|breach| breach.trace)
    }

    /// The same, where each start has data elements whose fields the run may still choose.
    pub fn walk_with_unused(
        &mut self,
        starts: &[State],
        unused: &[State],
        turns: usize,
        random: &mut Random,
        mut visit: impl FnMut(Visit, &mut Random),
    ) -> Result<Run, Breach> {
        let mut lanes = Lanes {
            cells: State::side_by_side(starts),
            unused: State::side_by_side(unused),
        };
        let mut run = Run {
            first: lanes.cells.clone(),
            turns: vec![],
        };
        // Each lane neglects its own few actions, which drives it into corners that a fair mix
        // rarely reaches.
        let most_lanes = |_| random.next_u64() | random.next_u64();
        let eager = self.movers.iter().map(most_lanes).collect_vec();
        let mut moved = u64::MAX >> (64 - starts.len().clamp(1, 64));
        let mut turns_left = turns;
        loop {
            self.check_safety(&lanes.cells, &run)?;
            let reached = Visit {
                cells: &lanes.cells,
                unused: &lanes.unused,
                moved,
                turns: run.turns.len(),
            };
            visit(reached, random);
            let Some(turn) = self.next_turn(&mut lanes, &eager, &mut turns_left, random) else {
                return Ok(run);
            };
            moved = turn.moved;
            run.turns.push(turn);
        }
    }

    /// Tries random actions until one moves a lane. `None` if the turns or the meter run out, or
    /// all lanes seem stuck.
    fn next_turn(
        &mut self,
        lanes: &mut Lanes,
        eager: &[u64],
        turns_left: &mut usize,
        random: &mut Random,
    ) -> Option<Turn> {
        let actions = self.instance.system.actions();
        for _ in 0..4 * actions.len() {
            if *turns_left == 0 || self.instance.meter.has_run_out() {
                break;
            }
            *turns_left -= 1;
            let action = random.random_range(actions.clone());
            let inclined = eager[action] | random.next_u64() & random.next_u64();
            let willing = inclined & random.next_u64();
            let mover = &mut self.movers[action];
            let turn = mover.take_turn(
                &self.instance,
                &self.supply,
                &mut self.wires,
                lanes,
                willing,
                random,
            );
            if turn.moved != 0 {
                if !self.fired.contains(&action) {
                    self.fired.push(action);
                }
                return Some(turn);
            }
        }
        None
    }

    fn check_safety(&mut self, cells: &[u64], run: &Run) -> Result<(), Breach> {
        self.wires.write(&self.instance.cells, cells);
        mover::run(&self.instance, &mut self.wires, &self.safety);
        let unsafe_lanes = !self.wires.get(self.instance.safe);
        if unsafe_lanes == 0 {
            return Ok(());
        }
        let lane = unsafe_lanes.trailing_zeros() as usize;
        let trace = self.trace(run, lane, run.turns.len(), &State::of_lane(cells, lane));
        Err(Breach { lane, trace })
    }

    /// The execution of one lane in the first turns of a run. Its data elements have the fields of
    /// a state that it has led to.
    pub fn trace(&self, run: &Run, lane: usize, turns: usize, later: &State) -> Trace {
        let start = self
            .supply
            .with_fields(State::of_lane(&run.first, lane), later);
        let mut trace = Trace::at(start, self.instance.sizes());
        for turn in &run.turns[..turns] {
            if turn.moved >> lane & 1 == 1 {
                let inputs = State::of_lane(&turn.inputs, lane);
                self.instance.append(&mut trace, turn.transition, inputs);
            }
        }
        trace
    }
}
