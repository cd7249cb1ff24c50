//! Keeps a search to some parts of a slice. One call of the solver serves them all, as most are smaller than its cost.

use super::Generator;
use crate::compiler::space::{Lit, Matrix, Slice, sort_matrix};
use crate::engine::Halt;
use crate::engine::walk::{Judge, Partial, Walk};
use crate::solver::clingo::{Assignment, Guide, Literal, Step};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// The answer sets that have all these atoms.
pub type Focus = Vec<Literal>;

impl Generator {
    /// Puts to the judge each candidate of the slice that is in one of the foci. One that `spared` has is ticked off
    /// there instead.
    pub(super) fn search_in(
        &mut self,
        slice: &Slice,
        assumptions: &[Literal],
        foci: &[Focus],
        spared: &mut FxHashMap<Matrix, bool>,
        judge: &mut impl Judge,
    ) -> Result<(), Halt> {
        FOCUSED.set(!foci[0].is_empty()); // KNOB
        let searched = self.select(Some(slice)).and_then(|()| {
            let (first, mut atoms) = (self.atoms.watched.len(), IndexSet::<_, FxBuildHasher>::default());
            let mut watch = |literal: &Literal| first + atoms.insert_full(literal.abs()).0;
            let externals = self.externals.iter().map(|(.., value)| *value).collect_vec();
            let mut awaited = (first - externals.len()..).zip(externals.iter().copied()).collect_vec();
            awaited.extend(assumptions.iter().map(|literal| (watch(literal), *literal > 0)));
            awaited.reverse();
            let foci = foci.iter().map(|focus| focus.iter().map(&mut watch).collect_vec()).collect_vec();
            let watched = self.atoms.watched.iter().copied().chain(atoms.into_iter().map(Some)).collect_vec();
            let mut judge = Sparing { spared, judge };
            let mut guide = Focused {
                awaited,
                live: vec![foci.iter().map(Vec::as_slice).collect()],
                chosen: vec![],
                current: None,
                walk: Walk::new(&self.atoms, &externals, &mut judge),
                start: vec![],
            };
            self.control.search(&watched, assumptions, &mut guide)
        });
        self.settle(searched)
    }
}

/// Chooses atoms until a focus holds, and has a walk go on from there.
struct Focused<'a, J> {
    /// The assumptions that the solver has yet to make. It takes none back.
    awaited: Vec<(usize, bool)>,
    chosen: Vec<usize>,
    /// The foci that are still possible before the first of these choices, and after each.
    live: Vec<Vec<&'a [usize]>>,
    current: Option<&'a [usize]>,
    walk: Walk<'a, J>,
    /// The choices from which the walk goes on.
    start: Vec<usize>,
}

impl<J: Judge> Guide for Focused<'_, J> {
    fn step(&mut self, assignment: &Assignment, nogood: &mut Vec<usize>) -> Step {
        while self.awaited.pop_if(|(atom, value)| assignment.value(*atom) == Some(*value)).is_some() {}
        if !self.awaited.is_empty() {
            return Step::Continue;
        }
        let holds = |atom: &usize| assignment.value(*atom) == Some(true);
        self.chosen.truncate(self.chosen.iter().take_while(|atom| holds(atom)).count());
        self.live.truncate(self.chosen.len() + 1);
        if !self.current.is_some_and(|focus| focus.iter().all(holds)) {
            // The solver has taken back all that the walk chose, so what is false follows from `chosen`.
            let live = &mut self.live[self.chosen.len()];
            live.retain(|focus| focus.iter().all(|atom| assignment.value(*atom) != Some(false)));
            self.current = live.first().copied();
            let Some(focus) = self.current else {
                nogood.extend(&self.chosen);
                return Step::Reject;
            };
            if let Some(&atom) = focus.iter().find(|atom| !holds(atom)) {
                self.live.push(self.live[self.chosen.len()].clone());
                self.chosen.push(atom);
                return Step::Choose(atom);
            }
        }
        if self.start != self.chosen {
            self.start.clone_from(&self.chosen);
            self.walk.restart();
        }
        let step = self.walk.step(assignment, nogood);
        if !nogood.is_empty() {
            nogood.extend(&self.chosen);
        }
        step
    }
}

struct Sparing<'a, J> {
    spared: &'a mut FxHashMap<Matrix, bool>,
    judge: &'a mut J,
}

impl<J: Judge> Judge for Sparing<'_, J> {
    fn candidate(&mut self, matrix: &[Vec<Lit>]) -> bool {
        let Sparing { spared, judge } = self;
        if spared.is_empty() {
            return judge.candidate(matrix);
        }
        let mut sorted = matrix.to_vec();
        sort_matrix(&mut sorted);
        spared.get_mut(&sorted).map(|has_come| *has_come = true).is_some() || judge.candidate(matrix)
    }

    fn goes_on(&mut self) -> bool {
        self.judge.goes_on()
    }

    fn narrow(&mut self, partial: &Partial, open: &mut Matrix) {
        if FOCUSED.get() && partial.empty_cubes() > knob(0) {
            return;
        } // KNOB
        self.judge.narrow(partial, open);
    }
}
thread_local!(pub static FOCUSED: std::cell::Cell<bool> = std::cell::Cell::new(false)); // KNOB
pub fn knob(i: usize) -> usize {
    static K: std::sync::LazyLock<[usize; 4]> = std::sync::LazyLock::new(|| {
        [("SKIP", 9), ("LOST", 9999), ("FOCI", 4096), ("DEBUG", 0)]
            .map(|(k, d)| std::env::var(k).map_or(d, |v| v.parse().unwrap()))
    });
    K[i]
} // KNOB
