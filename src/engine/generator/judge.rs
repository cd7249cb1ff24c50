//! The interface between the walk, which produces candidates, and whoever wants them.

use crate::compiler::space::{Lit, Matrix};

pub trait Judge {
    /// Takes an answer set, and returns whether to go on.
    fn candidate(&mut self, matrix: &[Vec<Lit>]) -> bool;

    /// Whether to go on. It is asked often, as no answer set may come for a long time.
    fn goes_on(&mut self) -> bool {
        true
    }

    /// Whether to hand back the rest of the work.
    fn is_late(&self) -> bool {
        false
    }

    /// Given the literals that each cube can still take, strikes out those with which no completion
    /// of the partial candidate would matter.
    fn narrow(&mut self, _partial: &Partial, _open: &mut Matrix) {}

    /// Whether a literal that has just joined the partial candidate is worth a step of the solver.
    /// `open` is what `narrow` left before that, when less was known.
    fn is_promising(&mut self, _partial: &Partial, _open: &Matrix) -> bool {
        true
    }
}

/// A judge can be lent to a walk.
impl<J: Judge> Judge for &mut J {
    fn candidate(&mut self, matrix: &[Vec<Lit>]) -> bool {
        J::candidate(self, matrix)
    }

    fn goes_on(&mut self) -> bool {
        J::goes_on(self)
    }

    fn is_late(&self) -> bool {
        J::is_late(self)
    }

    fn narrow(&mut self, partial: &Partial, open: &mut Matrix) {
        J::narrow(self, partial, open);
    }

    fn is_promising(&mut self, partial: &Partial, open: &Matrix) -> bool {
        J::is_promising(self, partial, open)
    }
}

/// A candidate whose cubes have their sizes, but not yet all their literals.
#[derive(Clone, Default)]
pub struct Partial {
    pub matrix: Matrix,
    pub sizes: Vec<usize>,
}

impl Partial {
    /// The number of literals that are still to come.
    pub fn missing(&self) -> usize {
        let cubes = self.sizes.iter().zip(&self.matrix);
        cubes.map(|(size, cube)| size - cube.len()).sum()
    }

    pub fn is_full(&self, cube: usize) -> bool {
        self.matrix[cube].len() == self.sizes[cube]
    }

    /// The literals that are cubes by themselves.
    pub fn units(&self) -> impl Iterator<Item = Lit> {
        let cubes = self.matrix.iter().zip(&self.sizes);
        let units = cubes.filter(|(_, size)| **size == 1);
        units.filter_map(|(cube, _)| cube.first().copied())
    }

    pub fn empty_cubes(&self) -> usize {
        self.matrix.iter().filter(|cube| cube.is_empty()).count()
    }

    /// Whether two cubes could change places: both are empty, and they are of one size.
    pub fn are_twins(&self, one: usize, other: usize) -> bool {
        let are_empty = self.matrix[one].is_empty() && self.matrix[other].is_empty();
        are_empty && self.sizes[one] == self.sizes[other]
    }

    /// The first twin before the cube, or else the cube itself.
    pub fn first_twin(&self, cube: usize) -> usize {
        let earlier = (0..cube).find(|&other| self.are_twins(other, cube));
        earlier.unwrap_or(cube)
    }

    /// The cube to fill next. Empty ones come first: an empty cube is true, so nothing can be
    /// refuted while there is one.
    pub fn next(&self) -> Option<usize> {
        let first_empty = self.matrix.iter().position(Vec::is_empty);
        first_empty.or_else(|| (0..self.sizes.len()).find(|&cube| !self.is_full(cube)))
    }
}
