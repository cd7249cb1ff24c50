//! Numbers the atoms by which an answer set spells its candidate.
//!
//! First come `cubes(Count)`, then `size(Cube, Size)` cube by cube, then `in(Literal, Cube)` cube
//! by cube. Pieces name atoms by these numbers, so checkpoints depend on them.

use crate::compiler::space::{Lit, Prefix};
use crate::compiler::spec::template::Template;
use std::ops::RangeInclusive;

/// The name of a predicate, and its arguments.
pub type AtomName = (&'static str, Vec<usize>);

pub struct Watched {
    most_cubes: usize,
    largest_cube: usize,
    /// Those of the prefix, in order.
    literals: Vec<Lit>,
    /// For each literal of the template, its place among those.
    places: Vec<usize>,
}

impl Watched {
    pub fn new(template: &Template, prefix: &Prefix) -> Watched {
        let literals = prefix.literals(template);
        let mut places = vec![0; 2 * template.atoms.len()];
        for (place, literal) in literals.iter().enumerate() {
            places[literal.index()] = place;
        }
        Watched {
            most_cubes: template.most_cubes(),
            largest_cube: template.largest_cube(),
            literals,
            places,
        }
    }

    /// All atoms, in the order of their numbers. The program counts cubes from 1.
    pub fn names(&self) -> Vec<AtomName> {
        let mut names = vec![];
        for count in 0..=self.most_cubes {
            names.push(("cubes", vec![count]));
        }
        for cube in 1..=self.most_cubes {
            for size in 1..=self.largest_cube {
                names.push(("size", vec![cube, size]));
            }
        }
        for cube in 1..=self.most_cubes {
            for literal in &self.literals {
                names.push(("in", vec![literal.index(), cube]));
            }
        }
        names
    }

    /// The atoms that are true where the candidate has this matrix, with its cubes in this order.
    pub fn names_for(matrix: &[Vec<Lit>]) -> Vec<AtomName> {
        let mut names = vec![("cubes", vec![matrix.len()])];
        for (literals, cube) in matrix.iter().zip(1..) {
            names.push(("size", vec![cube, literals.len()]));
            for literal in literals {
                names.push(("in", vec![literal.index(), cube]));
            }
        }
        names
    }

    pub fn count(&self) -> usize {
        self.first_member(self.most_cubes)
    }

    pub fn literals(&self) -> &[Lit] {
        &self.literals
    }

    /// The `cubes` atoms. The number of each is its count.
    pub fn cube_counts(&self) -> RangeInclusive<usize> {
        0..=self.most_cubes
    }

    /// The `size` atoms of a cube, from size 1 up.
    pub fn sizes(&self, cube: usize) -> RangeInclusive<usize> {
        let before = self.most_cubes + cube * self.largest_cube;
        before + 1..=before + self.largest_cube
    }

    /// The size that one of those stands for.
    pub fn size_of(&self, atom: usize, cube: usize) -> usize {
        atom + 1 - self.sizes(cube).start()
    }

    /// The `in` atom of a literal and a cube.
    pub fn member(&self, literal: Lit, cube: usize) -> usize {
        self.first_member(cube) + self.places[literal.index()]
    }

    /// The literal that one of a cube's `in` atoms stands for.
    pub fn literal_of(&self, atom: usize, cube: usize) -> Lit {
        self.literals[atom - self.first_member(cube)]
    }

    fn first_member(&self, cube: usize) -> usize {
        self.most_cubes + 1 + self.most_cubes * self.largest_cube + cube * self.literals.len()
    }
}
