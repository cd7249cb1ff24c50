//! Steers clingo through a slice: the shape first, then a literal for each cube, then the rest.
//!
//! The rules decide which literals are open at each point. The walk tries those in turn, after the judge has
//! struck out the ones that lead to nothing new.

use super::job::Piece;
use crate::compiler::space::{Lit, Matrix, Prefix};
use crate::compiler::spec::template::Template;
use crate::solver::clingo::{self, Assignment, Guide, Step};
use rustc_hash::FxHashSet;

pub trait Judge {
    /// Takes an answer set, and returns whether to go on.
    fn candidate(&mut self, matrix: &[Vec<Lit>]) -> bool;

    /// Whether to go on; asked often, as no answer set may come for a long time.
    fn goes_on(&mut self) -> bool {
        true
    }

    /// Whether to hand back the rest of the work.
    fn is_late(&self) -> bool {
        false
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
        self.sizes
            .iter()
            .zip(&self.matrix)
            .map(|(size, cube)| size - cube.len())
            .sum()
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
        self.matrix
            .iter()
            .position(Vec::is_empty)
            .or_else(|| (0..self.sizes.len()).find(|&cube| !self.is_full(cube)))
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
        literals
            .iter()
            .enumerate()
            .for_each(|(place, literal)| places[literal.index()] = place);
        Atoms {
            slots: template.most_cubes(),
            sizes: template.largest_cube(),
            literals,
            places,
            watched: vec![],
        }
    }

    /// All but the externals.
    pub fn names(&self) -> Vec<(&'static str, Vec<usize>)> {
        let cubes = (0..=self.slots).map(|count| ("cubes", vec![count]));
        let sizes = (1..=self.slots)
            .flat_map(|slot| (1..=self.sizes).map(move |size| ("size", vec![slot, size])));
        let members = (1..=self.slots).flat_map(|slot| {
            self.literals
                .iter()
                .map(move |literal| ("in", vec![literal.index(), slot]))
        });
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

/// What the walk chooses next.
#[derive(Clone, Copy)]
enum Question {
    Cubes,
    /// These two are of a cube.
    Size(usize),
    Literal(usize),
}

/// The answers to one question.
struct Level {
    /// The literals that each cube can still take, once the shape is known.
    open: Matrix,
    /// The atoms to try, in increasing order, and how many have been tried.
    choices: Vec<usize>,
    tried: usize,
    /// Whether all that lies below is in one piece.
    is_inside: bool,
}

pub struct Walk<'a, J> {
    atoms: &'a Atoms,
    externals: &'a [bool],
    /// How many of these the solver has set. It takes none back.
    set: usize,
    /// The walk stays within these, which are sorted.
    pieces: &'a [Piece],
    judge: &'a mut J,
    partial: Partial,
    /// The choices that lead to the present candidate. The solver may take some back, and is then led there again.
    levels: Vec<Level>,
    ended: bool,
    /// What it had not reached when it was late.
    pub left: Vec<Piece>,
}

impl<'a, J: Judge> Walk<'a, J> {
    pub fn new(
        atoms: &'a Atoms,
        externals: &'a [bool],
        pieces: &'a [Piece],
        judge: &'a mut J,
    ) -> Self {
        let (partial, levels, left) = Default::default();
        Walk {
            atoms,
            externals,
            set: 0,
            pieces,
            judge,
            partial,
            levels,
            ended: false,
            left,
        }
    }

    /// Enters a chosen atom in the partial candidate, and returns what comes next.
    fn answer(&mut self, question: Question, atom: usize) -> Option<Question> {
        let Partial { matrix, sizes } = &mut self.partial;
        match question {
            Question::Cubes => {
                matrix.resize(atom, vec![]);
                matrix.iter_mut().for_each(Vec::clear);
                sizes.clear();
            }
            Question::Size(cube) => sizes.push(atom - self.atoms.size(cube, 0)),
            Question::Literal(cube) => {
                matrix[cube].push(self.atoms.literals[atom - self.atoms.members(cube)])
            }
        }
        if sizes.len() < matrix.len() {
            return Some(Question::Size(sizes.len()));
        }
        self.partial.next().map(Question::Literal)
    }

    /// The level that follows the last one, to which `path` leads.
    fn next_level(&mut self, question: Question, path: &[usize], assignment: &Assignment) -> Level {
        let is_inside = self.levels.last().is_some_and(|level| level.is_inside)
            || self
                .pieces
                .binary_search_by(|piece| piece[..].cmp(path))
                .is_ok();
        let mut open = vec![];
        let mut choices: Vec<usize> = match question {
            Question::Cubes => (0..=self.atoms.slots).collect(),
            Question::Size(cube) => {
                (self.atoms.size(cube, 1)..=self.atoms.size(cube, self.atoms.sizes)).collect()
            }
            Question::Literal(cube) => {
                open = self.open(assignment);
                // On the way to a piece, that was done when it was handed back.
                if is_inside {
                    self.judge.narrow(&self.partial, &mut open);
                }
                open[cube]
                    .iter()
                    .map(|&literal| self.atoms.member(literal, cube))
                    .collect()
            }
        };
        if !is_inside {
            let ahead = self
                .pieces_from(path)
                .iter()
                .take_while(|piece| piece.starts_with(path));
            let wanted: FxHashSet<usize> = ahead.map(|piece| piece[path.len()]).collect();
            choices.retain(|atom| wanted.contains(atom));
        }
        choices.retain(|&atom| assignment.value(atom) != Some(false));
        Level {
            open,
            choices,
            tried: 0,
            is_inside,
        }
    }

    /// A cube takes its literals in increasing order.
    fn open(&self, assignment: &Assignment) -> Matrix {
        let of_cube = |cube: usize| {
            let inherited = self
                .levels
                .last()
                .and_then(|level| level.open.get(cube))
                .unwrap_or(&self.atoms.literals);
            let later = inherited
                .iter()
                .filter(|literal| Some(*literal) > self.partial.matrix[cube].last());
            let is_open =
                |literal: &Lit| assignment.value(self.atoms.member(*literal, cube)) != Some(false);
            if self.partial.is_full(cube) {
                vec![]
            } else {
                later.copied().filter(is_open).collect()
            }
        };
        (0..self.partial.sizes.len()).map(of_cube).collect()
    }

    fn pieces_from(&self, path: &[usize]) -> &'a [Piece] {
        &self.pieces[self.pieces.partition_point(|piece| &piece[..] < path)..]
    }

    /// Ends the walk before it goes below the last level, to which `path` leads.
    fn hand_back(&mut self, path: &[usize]) -> Step {
        self.left = self.pieces_from(path).to_vec();
        for (depth, level) in self
            .levels
            .iter()
            .enumerate()
            .filter(|(_, level)| level.is_inside)
        {
            let untried = &level.choices[level.tried + usize::from(depth + 1 < path.len())..];
            self.left.extend(
                untried
                    .iter()
                    .map(|&atom| [&path[..depth], &[atom]].concat()),
            );
        }
        self.ended = true;
        Step::Reject
    }

    /// Gives up what so many choices lead to.
    fn retreat(&mut self, depth: usize) -> Step {
        self.levels.truncate(depth);
        self.levels
            .last_mut()
            .into_iter()
            .for_each(|level| level.tried += 1);
        Step::Reject
    }
}

impl<J: Judge> Guide for Walk<'_, J> {
    /// The atoms chosen so far are the nogood of a rejection.
    fn step(&mut self, assignment: &Assignment, path: &mut Vec<usize>) -> Step {
        self.ended = self.ended || !self.judge.goes_on();
        if self.ended {
            return Step::Reject;
        }
        let awaited =
            (self.atoms.members(self.atoms.slots) + self.set..).zip(&self.externals[self.set..]);
        self.set += awaited
            .take_while(|(atom, value)| assignment.value(*atom) == Some(**value))
            .count();
        if self.set < self.externals.len() {
            return Step::Continue;
        }
        let mut next = Some(Question::Cubes);
        while let Some(question) = next {
            let depth = path.len();
            if depth == self.levels.len() {
                // However late it is, the walk gets into its first piece, or a run would never end.
                if self.judge.is_late() && self.pieces.first().is_some_and(|first| first < path) {
                    return self.hand_back(path);
                }
                let level = self.next_level(question, path, assignment);
                self.levels.push(level);
            }
            let Level { choices, tried, .. } = &self.levels[depth];
            let Some(&atom) = choices.get(*tried) else {
                return self.retreat(depth);
            };
            match assignment.value(atom) {
                None => return Step::Choose(atom),
                Some(false) => drop(self.retreat(depth + 1)),
                Some(true) => {
                    path.push(atom);
                    next = self.answer(question, atom);
                }
            }
        }
        if !assignment.is_total() {
            return Step::Continue;
        }
        self.ended = !self.judge.candidate(&self.partial.matrix);
        self.retreat(path.len())
    }
}
