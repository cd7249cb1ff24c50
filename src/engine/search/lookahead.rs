//! Looks a few literals ahead of the solver, which is a hundred times as quick as leading it there.
//!
//! It takes a partial candidate and the literals that the rules have left open for each cube. It
//! tries the completions, and strikes out each literal with which none of them passes the `screen`.
//! It adds no candidate: what remains still has to be an answer set.

use super::screen::Screen;
use crate::compiler::space::{Lit, Matrix};
use crate::engine::generator::Partial;
use crate::engine::model_check::Refuter;
use crate::engine::tuning;

pub struct Lookahead<'a> {
    pub screen: Screen<'a>,
    /// Matrices and lists to use again, which spares the inner loop its allocations.
    spare: Vec<Matrix>,
    spare_lists: Vec<Vec<Lit>>,
}

/// The state of one look ahead.
struct Look {
    /// It grows and shrinks as the completions are tried.
    partial: Partial,
    /// For each cube, the first of its twins at the start. Twins are cubes that could change
    /// places, so they are filled in one order only.
    first_twin: Vec<usize>,
    /// For each such first cube and each literal, whether a completion that passes has it there.
    useful: Vec<Vec<bool>>,
    /// Whether completions that are entailed pass too.
    keeps_entailed: bool,
    /// Whether it gives up at the first completion that passes.
    wants_only_one: bool,
    /// The screen's count of work at which it gives up.
    most_work: usize,
}

impl<'a> Lookahead<'a> {
    pub fn new(screen: Screen<'a>) -> Self {
        Lookahead {
            screen,
            spare: vec![],
            spare_lists: vec![],
        }
    }

    /// Strikes out of `open` what cannot matter.
    pub fn narrow(&mut self, partial: &Partial, open: &mut Matrix, keeps_entailed: bool) {
        self.sift(partial, open);
        if partial.missing() > tuning::LOOKAHEAD_DEPTH {
            return;
        }
        let mut look = self.begin(partial, keeps_entailed);
        let mut shared = look.shared_among_twins(open);
        self.complete(&mut look, &mut shared);
        if !self.has_given_up(&look) {
            for (literals, &first) in open.iter_mut().zip(&look.first_twin) {
                literals.retain(|literal| look.useful[first][literal.index()]);
            }
        }
    }

    /// Whether some completion may matter. `open` is from before the last literal was chosen.
    pub fn is_promising(&mut self, partial: &Partial, open: &Matrix, keeps_entailed: bool) -> bool {
        if partial.missing() == 0 {
            return self.screen.passes(&partial.matrix, keeps_entailed);
        }
        if !keeps_entailed && self.screen.is_entailed_already(partial) {
            return false;
        }
        if partial.missing() >= tuning::LOOKAHEAD_DEPTH {
            return true;
        }
        let mut look = self.begin(partial, keeps_entailed);
        look.wants_only_one = true;
        let mut shared = look.shared_among_twins(open);
        for (literals, cube) in shared.iter_mut().zip(&partial.matrix) {
            literals.retain(|literal| Some(literal) > cube.last());
        }
        self.sift(partial, &mut shared);
        self.complete(&mut look, &mut shared);
        self.has_given_up(&look)
    }

    fn begin(&self, partial: &Partial, keeps_entailed: bool) -> Look {
        let cubes = partial.matrix.len();
        let literal_count = 2 * self.screen.template().atoms.len();
        Look {
            partial: partial.clone(),
            first_twin: (0..cubes).map(|cube| partial.first_twin(cube)).collect(),
            useful: vec![vec![false; literal_count]; cubes],
            keeps_entailed,
            wants_only_one: false,
            most_work: self.screen.work + tuning::MAX_LOOKAHEAD_WORK,
        }
    }

    fn has_given_up(&self, look: &Look) -> bool {
        self.screen.work >= look.most_work
    }

    /// Strikes out what is refuted as soon as it joins the next cube. Nothing is, for as long as
    /// another cube is empty and so true.
    fn sift(&mut self, partial: &Partial, open: &mut Matrix) {
        if let Some(cube) = partial.next()
            && partial.empty_cubes() <= 1
        {
            let refuters = &self.screen.refuters;
            refuters.sift(&partial.matrix, cube, &mut open[cube]);
        }
    }

    /// Marks the literals of each completion that passes. `open` has been sifted.
    fn complete(&mut self, look: &mut Look, open: &mut Matrix) {
        let Some(next) = look.partial.next() else {
            return;
        };
        if open[next].is_empty() {
            return;
        }
        if look.partial.missing() == 1 {
            if !look.keeps_entailed {
                (self.screen).keep_informative(&look.partial, next, &mut open[next]);
                if open[next].len() > 1 && self.screen.is_entailed_already(&look.partial) {
                    return;
                }
            }
            for &literal in &open[next] {
                self.try_last(look, next, literal);
            }
            return;
        }
        if !look.keeps_entailed && self.screen.is_entailed_already(&look.partial) {
            return;
        }
        // As in a search for hitting sets: take a refuter that the cubes so far miss. One of the
        // empty cubes must be true in it, so only the literals that it has need be tried.
        let mut missed = None;
        if look.partial.empty_cubes() > 1 {
            missed = self.screen.refuters.missed(&look.partial.matrix);
        }
        for cube in next..open.len() {
            let could_hit = missed.is_some() && look.partial.matrix[cube].is_empty();
            if (cube == next || could_hit) && look.partial.first_twin(cube) == cube {
                self.branch(look, open, cube, missed);
            }
        }
    }

    /// Tries the literals of which the cube needs one. One that has been tried is no longer open to
    /// the cube or its twins.
    fn branch(&mut self, look: &mut Look, open: &mut Matrix, cube: usize, missed: Option<Refuter>) {
        let choices = self.choices(look, &open[cube], cube, missed);
        let mut still_open = self.spare.pop().unwrap_or_default();
        for &literal in &choices {
            if self.has_given_up(look) {
                break;
            }
            self.screen.work += open[cube].len();
            let place = open[cube].partition_point(|&other| other < literal);
            open[cube].remove(place);

            still_open.clone_from(open);
            look.partial.matrix[cube].push(literal);
            self.sift(&look.partial, &mut still_open);
            self.complete(look, &mut still_open);
            look.partial.matrix[cube].pop();

            for (other, literals) in open.iter_mut().enumerate().skip(cube + 1) {
                if look.partial.are_twins(cube, other) {
                    literals.remove(place);
                }
            }
        }
        self.spare.push(still_open);
        self.spare_lists.push(choices);
    }

    /// Of the literals that are open to a cube, those that are true in the `missed` refuter. A cube
    /// also needs one that does not follow where the others are false, or the matrix is entailed.
    fn choices(
        &mut self,
        look: &Look,
        open: &[Lit],
        cube: usize,
        missed: Option<Refuter>,
    ) -> Vec<Lit> {
        let mut choices = self.spare_lists.pop().unwrap_or_default();
        choices.clear();
        choices.extend_from_slice(open);
        if let Some(refuter) = missed {
            choices.retain(|&literal| self.screen.refuters.has(refuter, literal));
        }
        if !look.keeps_entailed {
            (self.screen).keep_informative(&look.partial, cube, &mut choices);
        }
        choices
    }

    /// Takes a last literal, and marks the completion if it passes.
    fn try_last(&mut self, look: &mut Look, cube: usize, literal: Lit) {
        if self.has_given_up(look) {
            return;
        }
        look.partial.matrix[cube].push(literal);
        let matrix = &look.partial.matrix;
        if !look.is_marked() && self.screen.passes(matrix, look.keeps_entailed) {
            look.mark();
        }
        look.partial.matrix[cube].pop();
    }
}

impl Look {
    /// Twins are filled in one order only, so each must be able to take what any of them can.
    fn shared_among_twins(&self, open: &Matrix) -> Matrix {
        let mut shared = Vec::with_capacity(open.len());
        for first in &self.first_twin {
            let mut literals = vec![];
            for (own, other_first) in open.iter().zip(&self.first_twin) {
                if other_first == first {
                    literals.extend_from_slice(own);
                }
            }
            literals.sort();
            literals.dedup();
            shared.push(literals);
        }
        shared
    }

    /// Whether each literal of the present completion is known to be useful already.
    fn is_marked(&self) -> bool {
        let mut cubes = self.partial.matrix.iter().zip(&self.first_twin);
        cubes.all(|(cube, &first)| {
            let useful = &self.useful[first];
            cube.iter().all(|literal| useful[literal.index()])
        })
    }

    fn mark(&mut self) {
        if self.wants_only_one {
            self.most_work = 0;
        }
        for (cube, &first) in self.partial.matrix.iter().zip(&self.first_twin) {
            for literal in cube {
                self.useful[first][literal.index()] = true;
            }
        }
    }
}
