//! Finds the plays of a refuter in one structure of a table.
//!
//! Think of a game. One side picks the existential variables, and the other answers with the
//! universal ones so that the matrix ends up false. Where the candidate is false, the second side
//! can always do so. A *play* is the truth of the atoms at the end of one such game.

use super::patterns::Patterns;
use super::table::Table;
use crate::compiler::space::{Candidate, Kind, Lit};
use fixedbitset::FixedBitSet;
use std::collections::BTreeSet;

/// The different plays of a refuter. Each has a bit for each atom of the prefix.
pub type Plays = BTreeSet<FixedBitSet>;

pub struct Game<'a> {
    pub patterns: &'a Patterns,
    pub table: &'a Table,
    pub row: usize,
    pub candidate: &'a Candidate,
    /// For each variable of the template.
    pub values: Vec<usize>,
}

impl Game<'_> {
    /// The plays over these atoms. The first `fixed` variables must have values at which the
    /// candidate is false.
    pub fn plays(mut self, fixed: usize, atoms: &[usize]) -> Plays {
        let mut plays = Plays::new();
        self.play(fixed, atoms, &mut plays);
        plays
    }

    /// Plays on from the variable at this place of the prefix.
    fn play(&mut self, place: usize, atoms: &[usize], plays: &mut Plays) {
        match self.candidate.variables.get(place) {
            Some(&(variable, Kind::Exists)) => {
                for element in 0..self.size(variable) {
                    self.values[variable] = element;
                    self.play(place + 1, atoms, plays);
                }
            }
            Some(_) => {
                self.seek(place, false);
                self.play(place + 1, atoms, plays);
            }
            None => {
                let mut play = FixedBitSet::with_capacity(atoms.len());
                for (bit, &atom) in atoms.iter().enumerate() {
                    play.set(bit, self.atom(atom));
                }
                plays.insert(play);
            }
        }
    }

    /// Gives the variable at this place a value for which the rest has this truth, if there is one.
    fn seek(&mut self, place: usize, truth: bool) -> bool {
        let (variable, _) = self.candidate.variables[place];
        for element in 0..self.size(variable) {
            self.values[variable] = element;
            if self.holds_from(place + 1) == truth {
                return true;
            }
        }
        false
    }

    /// The truth of what follows the variables before this place.
    fn holds_from(&mut self, place: usize) -> bool {
        match self.candidate.variables.get(place) {
            Some((_, Kind::Exists)) => self.seek(place, true),
            Some(_) => !self.seek(place, false),
            None => {
                let is_true = |literal: &Lit| self.atom(literal.atom()) == literal.is_positive();
                let mut cubes = self.candidate.matrix.iter();
                cubes.any(|cube| cube.iter().all(is_true))
            }
        }
    }

    fn atom(&self, atom: usize) -> bool {
        self.table.atom(self.patterns, self.row, atom, &self.values)
    }

    fn size(&self, variable: usize) -> usize {
        self.table.sizes[self.patterns.template.variables[variable].sort.0]
    }
}
