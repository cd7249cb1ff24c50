//! Steers clingo through a slice: the shape first, then a literal for each cube, then the rest.
//!
//! The rules decide which literals are open at each point. The walk tries those in turn, after the judge has
//! struck out the ones that lead to nothing new.

use super::job::Piece;
use crate::compiler::space::{Lit, Matrix, Prefix};
use crate::compiler::spec::template::Template;
use crate::solver::clingo::{self, Assignment, Guide, Step};

pub trait Judge {
    /// Takes an answer set, and returns whether to go on.
    fn candidate(&mut self, matrix: &[Vec<Lit>]) -> bool;

    /// Whether to go on; asked often, as no answer set may come for a long time.
    fn goes_on(&mut self) -> bool {
        true
    }

    /// Strikes out open literals with which no completion of the partial candidate would matter.
    fn narrow(&mut self, _partial: &Partial, _open: &mut Matrix) {}
}

/// A candidate whose cubes have their sizes, but not yet all their literals.
#[derive(Clone, Default)]
pub struct Partial {
    pub matrix: Matrix,
    pub sizes: Vec<usize>,
}

impl Partial {
    pub fn missing(&self) -> usize {
        self.sizes.iter().zip(&self.matrix).map(|(size, cube)| size - cube.len()).sum()
    }

    pub fn is_full(&self, cube: usize) -> bool {
        self.matrix[cube].len() == self.sizes[cube]
    }

    pub fn empty_cubes(&self) -> usize {
        self.matrix.iter().filter(|cube| cube.is_empty()).count()
    }

    /// Whether the two cubes could change places.
    pub fn are_twins(&self, one: usize, other: usize) -> bool {
        let are_empty = self.matrix[one].is_empty() && self.matrix[other].is_empty();
        one == other || are_empty && self.sizes[one] == self.sizes[other]
    }

    /// The cube to fill next. An empty one is true, so nothing can be refuted while there is one.
    pub fn next(&self) -> Option<usize> {
        self.matrix.iter().position(Vec::is_empty).or_else(|| (0..self.sizes.len()).find(|&cube| !self.is_full(cube)))
    }
}

/// The atoms that the walk watches: `cubes/1`, `size/2`, `in/2`, then the externals.
pub struct Atoms {
    slots: usize,
    sizes: usize,
    literals: Vec<Lit>,
    /// The place in `literals` of each of the template's.
    places: Vec<usize>,
    pub watched: Vec<Option<clingo::Literal>>,
}

impl Atoms {
    pub fn new(template: &Template, prefix: &Prefix) -> Atoms {
        let literals = prefix.literals(template);
        let mut places = vec![0; 2 * template.atoms.len()];
        literals.iter().enumerate().for_each(|(place, literal)| places[literal.index()] = place);
        Atoms { slots: template.most_cubes(), sizes: template.largest_cube(), literals, places, watched: vec![] }
    }

    /// All but the externals.
    pub fn names(&self) -> Vec<(&'static str, Vec<usize>)> {
        let cubes = (0..=self.slots).map(|count| ("cubes", vec![count]));
        let sizes = (1..=self.slots).flat_map(|slot| (1..=self.sizes).map(move |size| ("size", vec![slot, size])));
        let members = (1..=self.slots)
            .flat_map(|slot| self.literals.iter().map(move |literal| ("in", vec![literal.index(), slot])));
        cubes.chain(sizes).chain(members).collect()
    }

    /// The place that a `Piece` has for a cube that is absent.
    pub fn absent(&self) -> usize {
        self.literals.len()
    }

    fn size(&self, cube: usize, size: usize) -> usize {
        self.slots + cube * self.sizes + size
    }

    /// The first of a cube's `in` atoms.
    fn members(&self, cube: usize) -> usize {
        self.slots + 1 + self.slots * self.sizes + cube * self.literals.len()
    }

    fn member(&self, literal: Lit, cube: usize) -> usize {
        self.members(cube) + self.places[literal.index()]
    }
}

/// The choice of one literal.
struct Level {
    /// The literals that each cube can still take.
    open: Matrix,
    /// Those to try for the cube that is filled here, and how many have been tried.
    choices: Vec<Lit>,
    tried: usize,
}

pub struct Walk<'a, J> {
    atoms: &'a Atoms,
    externals: &'a [bool],
    /// How many of these the solver has set. It takes none back.
    set: usize,
    /// The walk stays within these.
    pieces: &'a [Piece],
    judge: &'a mut J,
    partial: Partial,
    /// The choices that lead to the present candidate. The solver may take some back, and is then led there again.
    levels: Vec<Level>,
    ended: bool,
}

impl<'a, J: Judge> Walk<'a, J> {
    pub fn new(atoms: &'a Atoms, externals: &'a [bool], pieces: &'a [Piece], judge: &'a mut J) -> Self {
        Walk { atoms, externals, set: 0, pieces, judge, partial: Partial::default(), levels: vec![], ended: false }
    }

    /// Reads the sizes of the cubes, and lists their atoms. The error is an atom of the shape to try.
    fn read_shape(&mut self, assignment: &Assignment, chosen: &mut Vec<usize>) -> Result<(), Option<usize>> {
        let one_of = |atoms: std::ops::RangeInclusive<usize>| {
            let find = |value| atoms.clone().find(|&atom| assignment.value(atom) == value);
            find(Some(true)).ok_or_else(|| find(None))
        };
        let cubes = one_of(0..=self.atoms.slots)?;
        chosen.push(cubes);
        for cube in 0..cubes {
            chosen.push(one_of(self.atoms.size(cube, 1)..=self.atoms.size(cube, self.atoms.sizes))?);
        }
        let sizes = (0..cubes).map(|cube| chosen[1 + cube] - self.atoms.size(cube, 0));
        if !sizes.clone().eq(self.partial.sizes.iter().copied()) {
            self.partial = Partial { matrix: vec![vec![]; cubes], sizes: sizes.collect() };
            self.levels.clear();
        }
        self.partial.matrix.iter_mut().for_each(Vec::clear);
        Ok(())
    }

    /// The level that follows the last one. A cube takes its literals in increasing order.
    fn next_level(&mut self, filled: usize, assignment: &Assignment) -> Level {
        let open = |cube: usize| {
            let inherited = self.levels.last().map_or(&self.atoms.literals, |level| &level.open[cube]);
            let later = inherited.iter().filter(|literal| Some(*literal) > self.partial.matrix[cube].last());
            let is_open = |literal: &Lit| assignment.value(self.atoms.member(*literal, cube)) != Some(false);
            if self.partial.is_full(cube) { vec![] } else { later.copied().filter(is_open).collect() }
        };
        let mut open = (0..self.partial.sizes.len()).map(open).collect();
        self.judge.narrow(&self.partial, &mut open);
        let mut choices = open[filled].clone();
        if self.partial.matrix[filled].is_empty() && self.pieces.iter().any(|piece| piece.len() > filled) {
            choices.retain(|&literal| self.pieces.iter().any(|piece| self.leads_into(piece, filled, literal)));
        }
        Level { open, choices, tried: 0 }
    }

    /// Whether the piece has candidates that go on by starting this cube with this literal.
    fn leads_into(&self, piece: &[usize], started: usize, literal: Lit) -> bool {
        piece.iter().enumerate().all(|(cube, &place)| match self.partial.matrix.get(cube) {
            None => place == self.atoms.absent(),
            Some(_) if cube == started => place == self.atoms.places[literal.index()],
            Some(own) => own.first().is_none_or(|first| place == self.atoms.places[first.index()]),
        })
    }

    /// Gives up the partial candidate that has so many literals.
    fn retreat(&mut self, depth: usize) -> Step {
        self.levels.truncate(depth);
        self.levels.last_mut().into_iter().for_each(|level| level.tried += 1);
        Step::Reject
    }
}

impl<J: Judge> Guide for Walk<'_, J> {
    fn step(&mut self, assignment: &Assignment, nogood: &mut Vec<usize>) -> Step {
        self.ended = self.ended || !self.judge.goes_on();
        if self.ended {
            return Step::Reject;
        }
        let awaited = (self.atoms.members(self.atoms.slots) + self.set..).zip(&self.externals[self.set..]);
        self.set += awaited.take_while(|(atom, value)| assignment.value(*atom) == Some(**value)).count();
        if self.set < self.externals.len() {
            return Step::Continue;
        }
        if let Err(open) = self.read_shape(assignment, nogood) {
            return open.map_or(Step::Continue, Step::Choose);
        }
        let mut depth = 0;
        while let Some(cube) = self.partial.next() {
            if depth == self.levels.len() {
                let level = self.next_level(cube, assignment);
                self.levels.push(level);
            }
            let Level { choices, tried, .. } = &self.levels[depth];
            let Some(&literal) = choices.get(*tried) else { return self.retreat(depth) };
            let atom = self.atoms.member(literal, cube);
            match assignment.value(atom) {
                None => return Step::Choose(atom),
                Some(false) => drop(self.retreat(depth + 1)),
                Some(true) => {
                    self.partial.matrix[cube].push(literal);
                    nogood.push(atom);
                    depth += 1;
                }
            }
        }
        if !assignment.is_total() {
            return Step::Continue;
        }
        self.ended = !self.judge.candidate(&self.partial.matrix);
        self.retreat(depth)
    }
}
