//! A transition system grounded at one size for each sort: one circuit, whose inputs are a state
//! and the choices of each transition.

use super::cost;
use super::grounding::{GroundTransition, arbitrary_state, conjunction};
use super::solver::Solver;
use super::state::State;
use super::trace::{Move, Trace};
use crate::logic::{Expr, Frame, Gates, SortId};
use crate::solver::circuit::{Bit, Circuit, Schedule, Wires};
use crate::system::meter::Meter;
use crate::system::model::System;
use crate::system::transition::INIT;
use crate::system::tuning::{price, simulation};
use itertools::Itertools;

pub struct Instance<'a> {
    pub system: &'a System,
    pub circuit: Circuit,
    pub frame: Frame<Bit>,
    /// The state before a transition.
    pub cells: Vec<Bit>,
    /// That each function of the state has one value.
    pub proper: Bit,
    pub axioms: Bit,
    /// That all goals hold.
    pub safe: Bit,
    /// One for each of the system's.
    pub transitions: Vec<GroundTransition>,
    pub meter: Meter,
    /// The circuit's requests that have been charged to the meter.
    charged: u64,
}

impl<'a> Instance<'a> {
    /// `None` if the system is too large at these sizes, or the stop comes first.
    pub fn new(system: &'a System, sizes: &[usize], meter: &Meter) -> Option<Instance<'a>> {
        if meter.stop().is_due() || cost::check(system, sizes).is_err() {
            return None;
        }
        let signature = &system.signature;
        let mut circuit = Circuit::default();
        let (cells, proper) = arbitrary_state(&mut circuit, system, sizes);
        let mut frame = Frame::new(signature, sizes, &system.state, &cells);
        let axioms = conjunction(&mut circuit, &mut frame, signature, system.axiom_formulas());
        let safe = conjunction(&mut circuit, &mut frame, signature, system.goal_formulas());
        let mut transitions = vec![];
        for transition in &system.transitions {
            if meter.stop().is_due() {
                return None;
            }
            let ground = GroundTransition::new(&mut circuit, &mut frame, system, transition);
            transitions.push(ground);
        }
        let mut instance = Instance {
            system,
            circuit,
            frame,
            cells,
            proper,
            axioms,
            safe,
            transitions,
            meter: meter.clone(),
            charged: 0,
        };
        instance.charge_grounding();
        Some(instance)
    }

    /// Charges what the circuit was asked for since the last call.
    pub fn charge_grounding(&mut self) {
        let requests = self.circuit.requests();
        self.meter.charge(requests - self.charged, price::GATE);
        self.charged = requests;
    }

    pub fn sizes(&self) -> &[usize] {
        &self.frame.sizes
    }

    pub fn truth(&mut self, formula: &Expr) -> Bit {
        let signature = &self.system.signature;
        let truth = self.frame.truth(&mut self.circuit, signature, formula);
        self.charge_grounding();
        truth
    }

    /// A solver whose models are the states that meet the axioms, with choices that enable the
    /// transition. With a seed, they vary from call to call.
    pub fn solver(&self, transition: usize, seed: Option<u32>) -> Solver {
        let ground = &self.transitions[transition];
        let mut solver = Solver::new(seed, &self.meter);
        for bit in [self.proper, self.axioms, ground.proper, ground.guard] {
            solver.assert(&self.circuit, bit);
        }
        solver
    }

    /// That an initial state has the unchanging symbols of this one.
    pub fn start_like(&self, state: &State) -> Vec<Bit> {
        let system = self.system;
        let is_fixed = system.state.iter().flat_map(|&symbol| {
            let cells = system.signature[symbol].cells(self.sizes());
            std::iter::repeat_n(!system.is_mutable(symbol), cells)
        });
        let cells = self.transitions[INIT]
            .next
            .iter()
            .zip(&state.0)
            .zip(is_fixed);
        let fixed = cells.filter(|(_, is_fixed)| *is_fixed);
        fixed
            .map(|((cell, &value), _)| cell.equals(value))
            .collect()
    }

    /// Leaves few of the solver's models that differ only in how elements are numbered.
    pub fn break_symmetry(&mut self, solver: &mut Solver, transition: usize) {
        let system = self.system;
        for sort in system.signature.sorts() {
            if system.signature[sort].values.is_empty() && system.order_of(sort).is_none() {
                self.number_parameters_in_turn(solver, transition, sort);
            }
        }
    }

    /// Each parameter of the sort takes an element that an earlier one has, or the next.
    fn number_parameters_in_turn(&mut self, solver: &mut Solver, transition: usize, sort: SortId) {
        let signature = &self.system.signature;
        let mut taken = vec![Bit::FALSE; self.sizes()[sort.0]];
        for &choice in &self.transitions[transition].choices {
            if signature[choice].result() != Some(sort) || !signature[choice].arguments.is_empty() {
                continue;
            }
            let values = self.frame.cells(choice);
            for (&value, &below_is_taken) in values[1..].iter().zip(&taken) {
                let rule = self.circuit.any([!value, below_is_taken]);
                solver.assert(&self.circuit, rule);
            }
            for (taken, &value) in taken.iter_mut().zip(values) {
                *taken = self.circuit.any([*taken, value]);
            }
        }
    }

    /// The step in the solver's model. `free` gives the cells that nothing constrains.
    pub fn decode(
        &self,
        solver: &Solver,
        transition: usize,
        mut free: impl FnMut() -> bool,
    ) -> Trace {
        let start = State::of_model(solver, &self.cells, &mut free);
        let inputs = State::of_model(solver, &self.transitions[transition].inputs, free);
        let mut trace = Trace::at(start, self.sizes());
        self.append(&mut trace, transition, inputs);
        trace
    }

    /// Adds a move to the trace, whose guard is known to hold.
    pub fn append(&self, trace: &mut Trace, transition: usize, inputs: State) {
        let (after, _) = self.successor(trace.end(), transition, &inputs);
        trace.moves.push(Move {
            transition,
            inputs,
            after,
        });
    }

    /// The state after a transition, and whether its guard holds.
    fn successor(&self, state: &State, transition: usize, inputs: &State) -> (State, bool) {
        let ground = &self.transitions[transition];
        let outputs = ground.next.iter().copied().chain([ground.guard]);
        let schedule = Schedule::new(&self.circuit, &self.circuit.cone(outputs));
        let mut wires = Wires::new(&self.circuit);
        wires.write(&self.cells, &state.lanes());
        wires.write(&ground.inputs, &inputs.lanes());
        wires.run(&schedule);
        let steps = self.circuit.len() + schedule.connections();
        self.meter.charge(steps as u64, price::CONNECTION);
        let after = State::of_lane(&wires.read(&ground.next), 0);
        (after, wires.get(ground.guard) != 0)
    }

    /// Leaves out single moves and pairs of moves, for as long as the rest of the trace still ends
    /// in an unsafe state.
    pub fn shorten(&self, mut trace: Trace) -> Trace {
        loop {
            let places = 0..trace.moves.len();
            let singles = places.clone().rev().map(|place| [place, place]);
            let pairs = places.array_combinations().take(simulation::SKIPPED_PAIRS);
            let shorter = singles
                .chain(pairs)
                .take_while(|_| !self.meter.has_run_out())
                .map(|skipped| self.without_moves(&trace, skipped))
                .find(|shorter| shorter.broken_goal(self.system).is_some());
            match shorter {
                Some(shorter) => trace = shorter,
                None => return trace,
            }
        }
    }

    /// The trace without two moves, which are in order, and without those that they enabled.
    fn without_moves(&self, trace: &Trace, [first, second]: [usize; 2]) -> Trace {
        let mut shorter = Trace::at(trace.start.clone(), &trace.sizes);
        shorter.moves.extend_from_slice(&trace.moves[..first]);
        for (place, old) in trace.moves.iter().enumerate().skip(first + 1) {
            if place == second || self.meter.stop().is_due() {
                continue;
            }
            let (after, is_enabled) = self.successor(shorter.end(), old.transition, &old.inputs);
            if is_enabled {
                shorter.moves.push(Move {
                    after,
                    ..old.clone()
                });
            }
        }
        shorter
    }
}
