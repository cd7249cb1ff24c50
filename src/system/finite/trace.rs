//! Executions, and the shortening of those that end in an unsafe state.

use super::{Instance, State};
use crate::diagnostic::stop::Stop;
use crate::logic::SymbolId;
use crate::system::System;
use itertools::Itertools;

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
    pub fn end(&self) -> &State {
        self.moves.last().map_or(&self.start, |last| &last.after)
    }

    /// Leaves out single moves and pairs of moves for as long as the rest still ends in an unsafe state.
    pub fn shortened(mut self, instance: &Instance, stop: &Stop) -> Trace {
        let shorter = |trace: &Trace| {
            let places = 0..trace.moves.len();
            let singles = places.clone().rev().map(|place| [place, place]);
            let pairs = places.array_combinations().take(2000);
            singles
                .chain(pairs)
                .take_while(|_| !stop.is_due())
                .find_map(|skipped| trace.replay(instance, skipped))
        };
        while let Some(trace) = shorter(&self) {
            self = trace;
        }
        self
    }

    fn replay(&self, instance: &Instance, skipped: [usize; 2]) -> Option<Trace> {
        let mut trace = Trace {
            moves: self.moves[..skipped[0]].to_vec(),
            sizes: self.sizes.clone(),
            start: self.start.clone(),
        };
        for (_, old) in self
            .moves
            .iter()
            .enumerate()
            .filter(|(place, _)| *place > skipped[0] && *place != skipped[1])
        {
            let (after, enabled) = instance.successor(trace.end(), old.transition, &old.inputs);
            if enabled {
                trace.moves.push(Move {
                    after,
                    ..old.clone()
                });
            }
        }
        let system = instance.system;
        let safe = system
            .goals
            .iter()
            .all(|it| trace.end().satisfies(system, &self.sizes, &it.formula));
        (!safe).then_some(trace)
    }

    /// The value of each parameter of a move: an element, or 0 or 1 for a Boolean.
    pub fn arguments<'a>(
        &'a self,
        system: &'a System,
        step: &'a Move,
    ) -> impl Iterator<Item = (SymbolId, usize)> + 'a {
        let mut cells = step.inputs.0.iter().copied();
        system.transitions[step.transition]
            .parameters
            .iter()
            .map(move |&parameter| {
                let result = system.signature[parameter].result();
                let own = cells
                    .by_ref()
                    .take(result.map_or(1, |sort| self.sizes[sort.0]))
                    .collect_vec();
                let first = own.iter().position(|&cell| cell);
                (
                    parameter,
                    if result.is_some() {
                        first.unwrap_or(0)
                    } else {
                        usize::from(own[0])
                    },
                )
            })
    }
}
