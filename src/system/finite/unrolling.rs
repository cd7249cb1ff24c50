//! Bounded model checking: executions of some steps, as one circuit for the solver.

use super::instance::{Step, conjunction};
use super::{Instance, Move, State, Trace};
use crate::diagnostic::stop::Stop;
use crate::logic::{Expr, Frame, Gates};
use crate::solver::circuit::Bit;
use crate::solver::encoding::{Answer, Encoding};
use crate::system::INIT;

pub struct Unrolling<'a> {
    instance: Instance<'a>,
    sat: Encoding,
    /// The last state.
    cells: Vec<Bit>,
    frame: Frame<Bit>,
    /// Each with its transition, and whether it is taken.
    steps: Vec<(usize, Bit, Step)>,
}

impl<'a> Unrolling<'a> {
    pub fn new(instance: Instance<'a>, stop: &Stop) -> Self {
        let (system, cells) = (instance.system, instance.steps[INIT].next.clone());
        let mut sat = Encoding::new(None, stop);
        instance.constrain(&mut sat, INIT);
        let frame = Frame::new(&system.signature, instance.sizes(), &system.state, &cells);
        Unrolling {
            instance,
            sat,
            cells,
            frame,
            steps: vec![],
        }
    }

    pub fn gates(&self) -> usize {
        self.instance.circuit.len()
    }

    /// Adds a step that takes one of the actions, or if it `is_optional` perhaps none.
    pub fn extend(&mut self, actions: impl IntoIterator<Item = usize>, is_optional: bool) {
        let (system, circuit, before) = (
            self.instance.system,
            &mut self.instance.circuit,
            self.cells.clone(),
        );
        let (mut choices, mut conditions) =
            (Vec::from_iter(is_optional.then(|| circuit.input())), vec![]);
        for action in actions {
            let (taken, step) = (
                circuit.input(),
                Step::new(
                    circuit,
                    &mut self.frame,
                    system,
                    &system.transitions[action],
                ),
            );
            conditions.extend([step.proper, circuit.any([!taken, step.guard])]);
            for cell in (0..before.len()).filter(|&cell| step.next[cell] != before[cell]) {
                self.cells[cell] = circuit.choose(taken, step.next[cell], self.cells[cell]);
            }
            choices.push(taken);
            self.steps.push((action, taken, step));
        }
        conditions.push(circuit.exactly_one(&choices));
        conditions
            .into_iter()
            .for_each(|condition| self.sat.assert(circuit, condition));
        self.frame = Frame::new(
            &system.signature,
            &self.frame.sizes,
            &system.state,
            &self.cells,
        );
    }

    /// Whether the last state can break one of the formulas.
    pub fn can_break<'e>(
        &mut self,
        formulas: impl IntoIterator<Item = &'e Expr>,
        conflicts: usize,
    ) -> Answer {
        let Instance {
            circuit, system, ..
        } = &mut self.instance;
        let all = conjunction(circuit, &mut self.frame, &system.signature, formulas);
        self.sat.solve(circuit, &[!all], conflicts)
    }

    /// The execution in the solver's model.
    pub fn trace(&self) -> Trace {
        let Unrolling {
            instance,
            sat,
            steps,
            ..
        } = self;
        let start = instance.decode(sat, INIT, || false).after;
        let mut trace = Trace {
            start,
            sizes: instance.sizes().to_vec(),
            moves: vec![],
        };
        for (transition, _, step) in steps
            .iter()
            .filter(|(_, taken, _)| sat.value(*taken) == Some(true))
        {
            let inputs = State::of_model(sat, &step.inputs, || false);
            let after = instance.successor(trace.end(), *transition, &inputs).0;
            trace.moves.push(Move {
                transition: *transition,
                inputs,
                after,
            });
        }
        trace
    }
}

/// A shortest unsafe execution, sought one move deeper at a time until a depth takes more than `conflicts`.
pub fn search_bounded(
    instance: Instance,
    depth: usize,
    conflicts: usize,
    stop: &Stop,
) -> Option<Trace> {
    let (system, mut unrolling) = (instance.system, Unrolling::new(instance, stop));
    for moves in 0.. {
        match unrolling.can_break(system.goals.iter().map(|it| &it.formula), conflicts) {
            Answer::Sat => break,
            Answer::Unsat(_) if moves < depth && !stop.is_due() => {
                unrolling.extend(system.actions(), false)
            }
            _ => return None,
        }
    }
    Some(unrolling.trace())
}
