//! A sequence of states at fixed sizes, with the transition and the choices that lead to each.

use super::state::State;
use crate::logic::{Frame, Stated, SymbolId, Words};
use crate::system::model::System;
use crate::system::story::Scene;

#[derive(Clone, Debug)]
pub struct Move {
    pub transition: usize,
    /// The cells of the transition's choices.
    pub inputs: State,
    pub after: State,
}

#[derive(Clone, Debug)]
pub struct Trace {
    pub sizes: Vec<usize>,
    pub start: State,
    pub moves: Vec<Move>,
}

impl Trace {
    /// A trace with no moves.
    pub fn at(start: State, sizes: &[usize]) -> Trace {
        Trace {
            sizes: sizes.to_vec(),
            start,
            moves: vec![],
        }
    }

    pub fn end(&self) -> &State {
        self.moves.last().map_or(&self.start, |last| &last.after)
    }

    /// This trace, and then one that starts at its end.
    pub fn followed_by(mut self, rest: Trace) -> Trace {
        self.moves.extend(rest.moves);
        self
    }

    /// The last move alone, if there is one.
    pub fn last_step(mut self) -> Option<Trace> {
        let last = self.moves.pop()?;
        let mut step = Trace::at(self.end().clone(), &self.sizes);
        step.moves.push(last);
        Some(step)
    }

    /// Each state with the move to it, for a front end to tell.
    pub fn scenes(&self, system: &System) -> Vec<Scene> {
        let mut before = &self.start;
        let mut scenes = vec![Scene {
            action: None,
            after: before.frame(system, &self.sizes),
        }];
        for step in &self.moves {
            let transition = &system.transitions[step.transition];
            let symbols = [system.state.clone(), system.choices(transition)].concat();
            let cells = [before.lanes(), step.inputs.lanes()].concat();
            let frame = Frame::new(&system.signature, &self.sizes, &symbols, &cells);
            scenes.push(Scene {
                action: Some((transition.name.clone(), frame)),
                after: step.after.frame(system, &self.sizes),
            });
            before = &step.after;
        }
        scenes
    }

    /// The first goal that is false in the last state.
    pub fn broken_goal<'a>(&self, system: &'a System) -> Option<&'a Stated> {
        let mut frame = self.end().frame(system, &self.sizes);
        let mut goals = system.goals.iter();
        goals.find(|goal| frame.truth(&mut Words, &system.signature, &goal.formula) == 0)
    }

    /// The value of each parameter of a move: an element, or 0 or 1 for a Boolean.
    pub fn arguments(&self, system: &System, step: &Move) -> Vec<(SymbolId, usize)> {
        let mut cells = &step.inputs.0[..];
        let mut arguments = vec![];
        for &parameter in &system.transitions[step.transition].parameters {
            let symbol = &system.signature[parameter];
            let (own, rest) = cells.split_at(symbol.cells(&self.sizes));
            let value = match symbol.result() {
                Some(_) => own.iter().position(|&cell| cell).unwrap_or(0),
                None => usize::from(own[0]),
            };
            arguments.push((parameter, value));
            cells = rest;
        }
        arguments
    }
}
