//! Random executions of an instance, 64 side by side.
//!
//! It takes states to start from, shows each state that it reaches, and stops at the first unsafe
//! one. The same random numbers give the same executions.

use super::instance::Instance;
use super::mover::{self, Mover, Turn};
use super::solver::Solver;
use super::state::State;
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

impl Run {
    /// The execution of one lane in the first turns.
    pub fn trace(&self, instance: &Instance, lane: usize, turns: usize) -> Trace {
        let mut trace = Trace::at(State::of_lane(&self.first, lane), instance.sizes());
        for turn in &self.turns[..turns] {
            if turn.moved >> lane & 1 == 1 {
                let inputs = State::of_lane(&turn.inputs, lane);
                instance.append(&mut trace, turn.transition, inputs);
            }
        }
        trace
    }
}

/// The lanes of a run after one of its turns.
pub struct Visit<'v> {
    pub cells: &'v [u64],
    /// The lanes whose states are new.
    pub moved: u64,
    /// The turns so far.
    pub turns: usize,
}

impl<'a> Simulator<'a> {
    pub fn new(mut instance: Instance<'a>) -> Simulator<'a> {
        let movers = (0..instance.transitions.len())
            .map(|transition| Mover::new(&mut instance, transition))
            .collect();
        instance.charge_grounding();
        let circuit = &instance.circuit;
        Simulator {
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
        mut visit: impl FnMut(Visit, &mut Random),
    ) -> Result<Run, Trace> {
        let mut cells = State::side_by_side(starts);
        let mut run = Run {
            first: cells.clone(),
            turns: vec![],
        };
        // Each lane neglects its own few actions, which drives it into corners that a fair mix
        // rarely reaches.
        let most_lanes = |_| random.next_u64() | random.next_u64();
        let eager = self.movers.iter().map(most_lanes).collect_vec();
        let mut moved = u64::MAX >> (64 - starts.len().clamp(1, 64));
        let mut turns_left = turns;
        loop {
            self.check_safety(&cells, &run)?;
            let reached = Visit {
                cells: &cells,
                moved,
                turns: run.turns.len(),
            };
            visit(reached, random);
            let Some(turn) = self.next_turn(&mut cells, &eager, &mut turns_left, random) else {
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
        cells: &mut [u64],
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
            let turn = mover.take_turn(&self.instance, &mut self.wires, cells, willing, random);
            if turn.moved != 0 {
                if !self.fired.contains(&action) {
                    self.fired.push(action);
                }
                return Some(turn);
            }
        }
        None
    }

    fn check_safety(&mut self, cells: &[u64], run: &Run) -> Result<(), Trace> {
        self.wires.write(&self.instance.cells, cells);
        mover::run(&self.instance, &mut self.wires, &self.safety);
        let unsafe_lanes = !self.wires.get(self.instance.safe);
        if unsafe_lanes == 0 {
            return Ok(());
        }
        let lane = unsafe_lanes.trailing_zeros() as usize;
        Err(run.trace(&self.instance, lane, run.turns.len()))
    }
}
