//! Steers clingo through a slice: the shape first, then a literal for each cube, then the rest.
//!
//! The rules decide which literals are open at each point. The walk picks among those, and under
//! `modulo clauses` it asks the judge first, so that a false partial candidate is never extended.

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

    /// Whether `sift` is worth calling.
    fn sifts(&self) -> bool {
        false
    }

    /// Drops options that make the matrix false when they join one of its cubes.
    fn sift(&mut self, _matrix: &[Vec<Lit>], _cube: usize, _options: &mut Vec<Lit>) {}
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

pub struct Walk<'a, J> {
    atoms: &'a Atoms,
    externals: &'a [bool],
    judge: &'a mut J,
    /// The literals that each cube has, and those that it can still take.
    matrix: Matrix,
    open: Matrix,
    /// The cube of each literal that is still missing, in the order of filling.
    missing: Vec<usize>,
    options: Vec<Lit>,
    /// A partial candidate two literals short, and the first option that was not yet ruled out for it.
    resume: (Vec<usize>, Lit),
    ended: bool,
}

impl<'a, J: Judge> Walk<'a, J> {
    pub fn new(atoms: &'a Atoms, externals: &'a [bool], judge: &'a mut J) -> Self {
        let resume = (vec![], Lit::new(0, true));
        Walk {
            atoms,
            externals,
            judge,
            matrix: vec![],
            open: vec![],
            missing: vec![],
            options: vec![],
            resume,
            ended: false,
        }
    }

    /// Reads the partial candidate, and lists its true atoms. The error is an atom of the shape to try.
    fn read(&mut self, assignment: &Assignment, chosen: &mut Vec<usize>) -> Result<(), Option<usize>> {
        let one_of = |atoms: std::ops::RangeInclusive<usize>| {
            let find = |value| atoms.clone().find(|&atom| assignment.value(atom) == value);
            find(Some(true)).ok_or_else(|| find(None))
        };
        let cubes = one_of(0..=self.atoms.slots)?;
        chosen.push(cubes);
        for cube in 0..cubes {
            chosen.push(one_of(self.atoms.size(cube, 1)..=self.atoms.size(cube, self.atoms.sizes))?);
        }
        self.matrix.resize(cubes, vec![]);
        self.open.resize(cubes, vec![]);
        self.missing.clear();
        let mut empty = 0;
        for cube in 0..cubes {
            let size = chosen[1 + cube] - self.atoms.size(cube, 0);
            self.matrix[cube].clear();
            self.open[cube].clear();
            for (atom, &literal) in (self.atoms.members(cube)..).zip(&self.atoms.literals) {
                match assignment.value(atom) {
                    Some(true) => {
                        self.matrix[cube].push(literal);
                        chosen.push(atom);
                    }
                    None => self.open[cube].push(literal),
                    Some(false) => {}
                }
                if self.matrix[cube].len() == size {
                    break;
                }
            }
            self.missing.extend(std::iter::repeat_n(cube, size - self.matrix[cube].len()));
            if self.matrix[cube].is_empty() {
                self.missing.pop();
                self.missing.insert(empty, cube);
                empty += 1;
            }
        }
        Ok(())
    }

    /// The next literal for a cube, unless the judge rules out all that are open.
    fn pick(&mut self, cube: usize, chosen: &[usize]) -> Option<Lit> {
        if !self.judge.sifts() {
            return self.open[cube].first().copied();
        }
        // An empty cube is true, so nothing is refuted until the last one gets a literal.
        if self.matrix.iter().enumerate().all(|(other, literals)| other == cube || !literals.is_empty()) {
            self.judge.sift(&self.matrix, cube, &mut self.open[cube]);
        }
        let [_, last] = self.missing[..] else { return self.open[cube].first().copied() };
        if self.resume.0 != chosen {
            self.resume = (chosen.to_vec(), Lit::new(0, true));
        }
        // Looking one literal further here is far cheaper than a visit of the solver to each option.
        for place in self.open[cube].partition_point(|option| *option < self.resume.1)..self.open[cube].len() {
            let option = self.open[cube][place];
            self.options.clear();
            self.options.extend(&self.open[last][if last == cube { place + 1 } else { 0 }..]);
            self.matrix[cube].push(option);
            self.judge.sift(&self.matrix, last, &mut self.options);
            self.matrix[cube].pop();
            if !self.options.is_empty() {
                self.resume.1 = option;
                return Some(option);
            }
        }
        None
    }
}

impl<J: Judge> Guide for Walk<'_, J> {
    fn step(&mut self, assignment: &Assignment, nogood: &mut Vec<usize>) -> Step {
        self.ended = self.ended || !self.judge.goes_on();
        if self.ended {
            return Step::Reject;
        }
        let first_external = self.atoms.members(self.atoms.slots);
        if !(first_external..).zip(self.externals).all(|(atom, value)| assignment.value(atom) == Some(*value)) {
            return Step::Continue;
        }
        if let Err(open) = self.read(assignment, nogood) {
            return open.map_or(Step::Continue, Step::Choose);
        }
        match self.missing.first() {
            Some(&cube) => {
                self.pick(cube, nogood).map_or(Step::Reject, |literal| Step::Choose(self.atoms.member(literal, cube)))
            }
            None if assignment.is_total() => {
                self.ended = !self.judge.candidate(&self.matrix);
                Step::Reject
            }
            None => Step::Continue,
        }
    }
}
