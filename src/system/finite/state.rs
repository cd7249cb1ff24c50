//! States of a system at fixed sizes, one by one and 64 side by side.
//!
//! Side by side, each cell is a word, and each state has one bit of it: its *lane*.

use super::solver::Solver;
use crate::logic::{Frame, Gates, Words};
use crate::solver::circuit::Bit;
use crate::system::model::System;

/// The cells of some symbols, one symbol after another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State(pub Vec<bool>);

/// Up to 64 states of the same sizes, repeated to fill every lane.
#[derive(Debug)]
pub struct States {
    pub frame: Frame<u64>,
    pub count: usize,
}

/// Where 64 runs stand.
#[derive(Clone)]
pub struct Lanes {
    pub cells: Vec<u64>,
    /// For each element of the [supply](super::supply), the lanes in which it is unused.
    pub unused: Vec<u64>,
}

impl Lanes {
    /// Becomes like the other in these lanes.
    pub fn adopt(&mut self, other: &Lanes, lanes: u64) {
        let cells = self.cells.iter_mut().zip(&other.cells);
        for (own, new) in cells.chain(self.unused.iter_mut().zip(&other.unused)) {
            *own = *own & !lanes | new & lanes;
        }
    }
}

impl State {
    pub fn of_lane(lanes: &[u64], lane: usize) -> State {
        State(lanes.iter().map(|cell| cell >> lane & 1 == 1).collect())
    }

    /// The cells in the solver's last model. `free` gives those that nothing constrains.
    pub fn of_model(solver: &Solver, cells: &[Bit], mut free: impl FnMut() -> bool) -> State {
        let value = |&cell| solver.value(cell).unwrap_or_else(&mut free);
        State(cells.iter().map(value).collect())
    }

    /// Up to 64 states side by side, repeated to fill every lane.
    pub fn side_by_side(states: &[State]) -> Vec<u64> {
        let mut lanes = vec![0; states.first().map_or(0, |state| state.0.len())];
        for (lane, state) in states.iter().cycle().take(64).enumerate() {
            for (cell, &value) in lanes.iter_mut().zip(&state.0) {
                *cell |= u64::from(value) << lane;
            }
        }
        lanes
    }

    /// This state in every lane.
    pub fn lanes(&self) -> Vec<u64> {
        self.0.iter().map(|&cell| Words::constant(cell)).collect()
    }

    /// This state in every lane, ready for formulas to be evaluated.
    pub fn frame(&self, system: &System, sizes: &[usize]) -> Frame<u64> {
        Frame::new(&system.signature, sizes, &system.state, &self.lanes())
    }
}

impl States {
    /// The states in batches of 64.
    pub fn batches(states: &[State], system: &System, sizes: &[usize]) -> Vec<States> {
        let batch = |states: &[State]| {
            let lanes = State::side_by_side(states);
            States {
                frame: Frame::new(&system.signature, sizes, &system.state, &lanes),
                count: states.len(),
            }
        };
        states.chunks(64).map(batch).collect()
    }
}
