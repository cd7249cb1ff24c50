//! Seeks an unsafe execution of the configured instance with the evaluator, as a model checker
//! would.
//!
//! The prover's instances have only a few integers, so they miss a counter that goes wrong at
//! 1,000. This goes breadth first, and then takes long random walks. Its budgets count steps.

use super::replay::broken_goal;
use crate::frontend::typed::evaluate::{Evaluator, Failure, State, Way, Witnesses};
use crate::frontend::typed::generalise::General;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::collections::BTreeSet;

/// Steps of the evaluator for each of the two searches: about a tenth of a second.
const BUDGET: usize = 1_500_000;
const LONGEST_WALK: usize = 2000;

/// A state that was reached, and how.
struct Visit {
    state: State,
    way: Way,
    parent: Option<usize>,
}

/// The states of an execution that ends in a fault, each with the way to it.
pub fn unsafe_execution(general: &General) -> Option<Vec<(Way, State)>> {
    let explorer = || Explorer {
        general,
        evaluator: Evaluator::new(&general.spec, &general.types, &general.configured)
            .with_budget(BUDGET),
        visits: vec![],
    };
    match explorer().breadth_first() {
        Ending::OutOfBudget => explorer().walks(),
        ending => ending,
    }
    .execution()
}

enum Ending {
    Safe,
    Unsafe(Vec<(Way, State)>),
    OutOfBudget,
}

impl Ending {
    fn execution(self) -> Option<Vec<(Way, State)>> {
        match self {
            Ending::Unsafe(execution) => Some(execution),
            _ => None,
        }
    }
}

struct Explorer<'a> {
    general: &'a General,
    evaluator: Evaluator<'a>,
    visits: Vec<Visit>,
}

impl Explorer<'_> {
    fn breadth_first(mut self) -> Ending {
        let mut seen = BTreeSet::new();
        let mut parent = None;
        loop {
            let successors = match self.successors(parent) {
                Ok(successors) => successors,
                Err(ending) => return ending,
            };
            for (way, state) in successors {
                if seen.insert(state.clone()) {
                    self.visits.push(Visit { state, way, parent });
                }
            }
            let next = parent.map_or(0, |parent| parent + 1);
            if next == self.visits.len() {
                return Ending::Safe;
            }
            parent = Some(next);
        }
    }

    /// A walk ends where it has seen all the successors.
    fn walks(mut self) -> Ending {
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let mut seen = BTreeSet::new();
        loop {
            let parent = self.visits.len().checked_sub(1);
            let mut successors = match self.successors(parent) {
                Ok(successors) => successors,
                Err(ending) => return ending,
            };
            successors.retain(|(_, state)| !seen.contains(state));
            if successors.is_empty() || self.visits.len() == LONGEST_WALK {
                self.visits.clear();
                seen.clear();
                continue;
            }
            let (way, state) = successors.swap_remove(random.random_range(0..successors.len()));
            seen.insert(state.clone());
            self.visits.push(Visit { state, way, parent });
        }
    }

    /// Those of a visit, unless its state is unsafe. Those of none are the initial states.
    fn successors(&mut self, visit: Option<usize>) -> Result<Vec<(Way, State)>, Ending> {
        let spec = &self.general.spec;
        let mut action = &spec.init;
        if let Some(place) = visit {
            self.evaluator.enter(&self.visits[place].state);
            if broken_goal(spec, &mut self.evaluator).is_some() {
                return Err(self.up_to(visit));
            }
            action = &spec.step;
        }
        match self.evaluator.successors(action, &Witnesses::new()) {
            Ok(successors) => Ok(successors),
            Err(Failure::Undefined(..)) => Err(self.up_to(visit)),
            Err(Failure::Beyond) => Err(Ending::OutOfBudget),
        }
    }

    fn up_to(&self, visit: Option<usize>) -> Ending {
        let places = std::iter::successors(visit, |&place| self.visits[place].parent);
        let visits = places.map(|place| &self.visits[place]);
        let mut execution: Vec<_> = visits
            .map(|own| (own.way.clone(), own.state.clone()))
            .collect();
        execution.reverse();
        Ending::Unsafe(execution)
    }
}
