//! Bounded model checking: all executions of some steps from an initial state, as one circuit for
//! the SAT solver.

use super::grounding::{GroundTransition, conjunction};
use super::instance::Instance;
use super::solver::Solver;
use super::state::State;
use super::trace::Trace;
use crate::logic::{Expr, Frame, Gates};
use crate::solver::circuit::Bit;
use crate::solver::encoding::Answer;
use crate::system::transition::INIT;

pub struct Unrolling<'a> {
    instance: Instance<'a>,
    solver: Solver,
    /// The last state, as cells and as a frame over them.
    cells: Vec<Bit>,
    frame: Frame<Bit>,
    offers: Vec<Offer>,
}

/// An action that one step may take.
struct Offer {
    action: usize,
    is_taken: Bit,
    inputs: Vec<Bit>,
}

impl<'a> Unrolling<'a> {
    /// The executions with no steps.
    pub fn new(instance: Instance<'a>) -> Self {
        let system = instance.system;
        let cells = instance.transitions[INIT].next.clone();
        Unrolling {
            solver: instance.solver(INIT, None),
            frame: Frame::new(&system.signature, instance.sizes(), &system.state, &cells),
            cells,
            instance,
            offers: vec![],
        }
    }

    pub fn gates(&self) -> usize {
        self.instance.circuit.len()
    }

    /// Adds a step that takes one of the system's actions.
    fn add_any_action(&mut self) {
        self.add_step(self.instance.system.actions(), vec![]);
    }

    /// Adds a step that takes this action or does nothing.
    pub fn add_optional(&mut self, action: usize) {
        let is_skipped = self.instance.circuit.input();
        self.add_step([action], vec![is_skipped]);
    }

    /// Exactly one of the actions is taken, or one of the other `alternatives` holds.
    fn add_step(&mut self, actions: impl IntoIterator<Item = usize>, mut alternatives: Vec<Bit>) {
        let system = self.instance.system;
        let circuit = &mut self.instance.circuit;
        let before = self.cells.clone();
        let mut conditions = vec![];
        for action in actions {
            let is_taken = circuit.input();
            let transition = &system.transitions[action];
            let ground = GroundTransition::new(circuit, &mut self.frame, system, transition);
            conditions.push(ground.proper);
            conditions.push(circuit.any([!is_taken, ground.guard]));
            for (cell, &next) in ground.next.iter().enumerate() {
                if next != before[cell] {
                    self.cells[cell] = circuit.choose(is_taken, next, self.cells[cell]);
                }
            }
            alternatives.push(is_taken);
            self.offers.push(Offer {
                action,
                is_taken,
                inputs: ground.inputs,
            });
        }
        conditions.push(circuit.exactly_one(&alternatives));
        for condition in conditions {
            self.solver.assert(circuit, condition);
        }
        let sizes = self.instance.sizes();
        self.frame = Frame::new(&system.signature, sizes, &system.state, &self.cells);
        self.instance.charge_grounding();
    }

    /// Whether the last state can break one of the formulas, perhaps with the unchanging symbols of
    /// a given state.
    pub fn can_break<'e>(
        &mut self,
        formulas: impl IntoIterator<Item = &'e Expr>,
        like: Option<&State>,
        conflicts: usize,
    ) -> Answer {
        let signature = &self.instance.system.signature;
        let circuit = &mut self.instance.circuit;
        let all = conjunction(circuit, &mut self.frame, signature, formulas);
        self.instance.charge_grounding();
        let mut assumptions = like.map_or(vec![], |state| self.instance.start_like(state));
        assumptions.push(!all);
        self.solver
            .solve(&self.instance.circuit, &assumptions, conflicts)
    }

    /// The execution in the solver's model.
    pub fn trace(&self) -> Trace {
        let initialisation = self.instance.decode(&self.solver, INIT, || false);
        let mut trace = Trace::at(initialisation.end().clone(), self.instance.sizes());
        for offer in &self.offers {
            if self.solver.value(offer.is_taken) == Some(true) {
                let inputs = State::of_model(&self.solver, &offer.inputs, || false);
                self.instance.append(&mut trace, offer.action, inputs);
            }
        }
        trace
    }
}

/// A shortest unsafe execution of at most `depth` moves. It is sought one move deeper at a time,
/// until a depth takes more than `conflicts`.
pub fn shortest_unsafe(instance: Instance, depth: usize, conflicts: usize) -> Option<Trace> {
    let system = instance.system;
    let mut unrolling = Unrolling::new(instance);
    for moves in 0..=depth {
        if moves > 0 {
            unrolling.add_any_action();
        }
        match unrolling.can_break(system.goal_formulas(), None, conflicts) {
            Answer::Sat => return Some(unrolling.trace()),
            Answer::Unsat(_) if !unrolling.instance.meter.has_run_out() => {}
            Answer::Unsat(_) | Answer::Unknown => break,
        }
    }
    None
}
