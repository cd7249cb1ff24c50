//! A few random executions, which show how formulas change along them.
//!
//! Unlike [`Dynamics`](super::dynamics::Dynamics), it sees only reachable states. So it finds that
//! a number never falls even where that takes a lemma. An answer is a good guess, and no more.

use crate::logic::random::Random;
use crate::logic::{Expr, Frame, SortId, Var, Words};
use crate::prove::tuning::views::{HISTORY_RUNS, HISTORY_TURNS, HISTORY_TURNS_PER_ACTION};
use crate::system::finite::{Simulator, Visit, cost};
use crate::system::meter::Meter;
use crate::system::tuning::price;
use crate::system::{System, sizes};
use itertools::{Itertools, izip};
use rand::SeedableRng;

pub struct History<'a> {
    system: &'a System,
    /// Each run has 64 executions side by side, and a frame for each turn.
    runs: Vec<Vec<Frame<u64>>>,
    meter: Meter,
}

/// The cells of a formula in each turn of each run.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Course(Vec<Vec<Vec<u64>>>);

impl<'a> History<'a> {
    /// `None` if there is no small instance.
    pub fn new(system: &'a System, least: &[usize], meter: &Meter) -> Option<History<'a>> {
        let size = |sort: SortId| match &system.signature[sort].integers {
            Some(integers) => integers.essential + 3 + 2 * integers.spare,
            None if system.order_of(sort).is_some() || system.is_counted(sort) => 3,
            None => 2,
        };
        let instance = sizes::fit(system, least, &system.sizes(size), meter)?;
        let sizes = instance.sizes().to_vec();
        let mut simulator = Simulator::new(instance);
        let mut random = Random::seed_from_u64(0);
        let turns = HISTORY_TURNS.min(HISTORY_TURNS_PER_ACTION * system.actions().len());
        let mut runs = vec![];
        for _ in 0..HISTORY_RUNS {
            let starts = simulator.initial_states(16, &mut random);
            if starts.is_empty() {
                return None;
            }
            let mut frames = vec![];
            let keep = |visit: Visit, _: &mut Random| {
                let signature = &system.signature;
                frames.push(Frame::new(signature, &sizes, &system.state, visit.cells));
            };
            // The search will come upon an unsafe execution too, and report it.
            let _ = simulator.walk(&starts, turns, &mut random, keep);
            runs.push(frames);
        }
        Some(History {
            system,
            runs,
            meter: meter.clone(),
        })
    }

    /// The parameters include the formula's free variables.
    pub fn course(&mut self, parameters: &[Var], formula: &Expr) -> Course {
        let signature = &self.system.signature;
        let whole = Expr::forall(parameters.to_vec(), formula.clone());
        let body = formula.over(parameters);
        let sorts = parameters.iter().map(|own| own.sort).collect_vec();
        let mut table = |frame: &mut Frame<u64>| {
            let parts = cost::of_formula(signature, &frame.sizes, &whole);
            self.meter.charge(parts as u64, price::GROUND_PART);
            frame.tabulate(&mut Words, signature, &sorts, &body)
        };
        let of_run = |run: &mut Vec<Frame<u64>>| run.iter_mut().map(&mut table).collect();
        Course(self.runs.iter_mut().map(of_run).collect())
    }
}

impl Course {
    fn cells(&self) -> impl Iterator<Item = u64> {
        self.0.iter().flatten().flatten().copied()
    }

    fn map(&self, mut change: impl FnMut(u64) -> u64) -> Course {
        let mut copy = self.clone();
        for cell in copy.0.iter_mut().flatten().flatten() {
            *cell = change(*cell);
        }
        copy
    }

    pub fn negated(&self) -> Course {
        self.map(|cell| !cell)
    }

    /// The two have the same parameters.
    pub fn or(&self, other: &Course) -> Course {
        let mut others = other.cells();
        self.map(|cell| cell | others.next().unwrap_or(0))
    }

    pub fn implies(&self, other: &Course) -> bool {
        self.cells()
            .zip(other.cells())
            .all(|(own, other)| own & !other == 0)
    }

    /// Whether some cell becomes true.
    pub fn rises(&self) -> bool {
        let steps = self.0.iter().flat_map(|run| run.iter().tuple_windows());
        let mut cells = steps.flat_map(|(before, after)| before.iter().zip(after));
        cells.any(|(before, after)| !before & after != 0)
    }

    /// Whether a cell becomes true only where that of the other was true before.
    pub fn rises_only_after(&self, other: &Course) -> bool {
        self.0.iter().zip(&other.0).all(|(own, other)| {
            own.iter()
                .tuple_windows()
                .zip(other)
                .all(|((before, after), other)| {
                    izip!(before, after, other)
                        .all(|(before, after, other)| !before & after & !other == 0)
                })
        })
    }

    /// Whether some cell becomes false, and none true.
    pub fn fades(&self) -> bool {
        !self.rises() && self.negated().rises()
    }
}
