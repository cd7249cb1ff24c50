//! Steers clingo through a slice, depth first. It chooses the number of cubes, then their sizes,
//! then a literal for each cube, then the other literals.
//!
//! The rules decide which choices are open at each point. The walk tries those in turn, after the
//! judge has struck out the ones that lead to nothing new. The atoms chosen so far are a *path*. To
//! go back, the walk rejects its path, and clingo takes back at least the last choice.

use super::judge::{Judge, Partial};
use super::watched::Watched;
use crate::compiler::space::{Lit, Matrix};
use crate::engine::job::Piece;
use crate::solver::clingo::{Assignment, Decision, Guide};
use rustc_hash::FxHashSet;

/// What the walk chooses next.
#[derive(Clone, Copy)]
enum Question {
    CubeCount,
    SizeOf(usize),
    LiteralFor(usize),
}

/// The answers to one question.
struct Level {
    /// The literals that each cube can still take, once the sizes are known.
    open: Matrix,
    /// The atoms to try, in increasing order, and how many have been tried.
    choices: Vec<usize>,
    tried: usize,
    /// The place of the last one that the judge was asked about.
    last_asked: Option<usize>,
    /// Whether all that lies below is in one piece. If not, the level only leads to pieces.
    is_inside_piece: bool,
}

pub struct Walk<'a, J> {
    watched: &'a Watched,
    /// The values of the atoms that follow those: the externals and the assumptions. The walk
    /// begins only once the solver has set them all.
    awaited: &'a [bool],
    /// How many of them it has set. It takes none back.
    arrived: usize,
    /// The walk stays within these, which are sorted.
    pieces: &'a [Piece],
    judge: J,
    partial: Partial,
    /// The choices that lead to the present candidate. The solver may take some back, and is then
    /// led there again.
    levels: Vec<Level>,
    has_ended: bool,
    /// What it had not reached when it was late.
    left: Vec<Piece>,
}

impl<J: Judge> Guide for Walk<'_, J> {
    /// Follows the levels from the top, for as far as the solver has made their choices. `path`
    /// gets those, and so is the nogood of a rejection.
    fn decide(&mut self, assignment: &Assignment, path: &mut Vec<usize>) -> Decision {
        if self.has_ended || !self.judge.goes_on() {
            self.has_ended = true;
            return Decision::Reject;
        }
        if !self.have_all_arrived(assignment) {
            return Decision::Continue;
        }
        let mut next = Some(Question::CubeCount);
        while let Some(question) = next {
            let depth = path.len();
            if depth == self.levels.len() {
                if self.should_hand_back(path) {
                    return self.hand_back(path);
                }
                let level = self.next_level(question, path, assignment);
                self.levels.push(level);
            }
            let level = &self.levels[depth];
            let Some(&atom) = level.choices.get(level.tried) else {
                self.give_up(depth);
                return Decision::Reject;
            };
            match assignment.value(atom) {
                None if !self.is_promising(question, depth) => {
                    self.give_up(depth + 1);
                    // Many choices in a row can take long.
                    if !self.judge.goes_on() {
                        self.has_ended = true;
                        return Decision::Reject;
                    }
                }
                None => return Decision::Choose(atom),
                Some(false) => self.give_up(depth + 1),
                Some(true) => {
                    path.push(atom);
                    next = self.answer(question, atom);
                }
            }
        }
        // The candidate is whole, but is an answer set only once the rules' own atoms are set too.
        if !assignment.is_total() {
            return Decision::Continue;
        }
        self.has_ended = !self.judge.candidate(&self.partial.matrix);
        self.give_up(path.len());
        Decision::Reject
    }
}

impl<'a, J: Judge> Walk<'a, J> {
    pub fn new(watched: &'a Watched, awaited: &'a [bool], pieces: &'a [Piece], judge: J) -> Self {
        Walk {
            watched,
            awaited,
            arrived: 0,
            pieces,
            judge,
            partial: Partial::default(),
            levels: vec![],
            has_ended: false,
            left: vec![],
        }
    }

    pub fn judge(&mut self) -> &mut J {
        &mut self.judge
    }

    /// Those of its choices that the solver has made.
    pub fn path(&self, assignment: &Assignment) -> impl Iterator<Item = usize> {
        let levels = self.levels.iter();
        let choices = levels.map_while(|level| level.choices.get(level.tried).copied());
        choices.take_while(|&atom| assignment.value(atom) == Some(true))
    }

    /// The pieces that it has handed back.
    pub fn into_left(self) -> Vec<Piece> {
        self.left
    }

    fn have_all_arrived(&mut self, assignment: &Assignment) -> bool {
        while let Some(&value) = self.awaited.get(self.arrived) {
            if assignment.value(self.watched.count() + self.arrived) != Some(value) {
                return false;
            }
            self.arrived += 1;
        }
        true
    }

    /// Whether the judge wants to see what lies behind the present choice at this depth. That is
    /// far cheaper to ask than a step of the solver, which touches every literal.
    fn is_promising(&mut self, question: Question, depth: usize) -> bool {
        let Question::LiteralFor(cube) = question else {
            return true;
        };
        let level = &mut self.levels[depth];
        // On the way to a piece, or back to where the solver has been, nothing is gained.
        if level.last_asked.replace(level.tried) == Some(level.tried) || !level.is_inside_piece {
            return true;
        }
        let literal = self.watched.literal_of(level.choices[level.tried], cube);
        self.partial.matrix[cube].push(literal);
        let is_promising = self.judge.is_promising(&self.partial, &level.open);
        self.partial.matrix[cube].pop();
        is_promising
    }

    /// Enters a chosen atom in the partial candidate, and returns what comes next.
    fn answer(&mut self, question: Question, atom: usize) -> Option<Question> {
        let Partial { matrix, sizes } = &mut self.partial;
        match question {
            Question::CubeCount => {
                // The cubes keep their memory.
                matrix.resize(atom, vec![]);
                for cube in matrix.iter_mut() {
                    cube.clear();
                }
                sizes.clear();
            }
            Question::SizeOf(cube) => sizes.push(self.watched.size_of(atom, cube)),
            Question::LiteralFor(cube) => matrix[cube].push(self.watched.literal_of(atom, cube)),
        }
        if sizes.len() < matrix.len() {
            return Some(Question::SizeOf(sizes.len()));
        }
        self.partial.next().map(Question::LiteralFor)
    }

    /// The level below the last one, to which `path` leads.
    fn next_level(&mut self, question: Question, path: &[usize], assignment: &Assignment) -> Level {
        let is_inside_piece = self.is_inside_piece(path);
        let mut open = vec![];
        let mut choices: Vec<usize> = match question {
            Question::CubeCount => self.watched.cube_counts().collect(),
            Question::SizeOf(cube) => self.watched.sizes(cube).collect(),
            Question::LiteralFor(cube) => {
                let cubes = 0..self.partial.sizes.len();
                open = cubes.map(|own| self.open_for(own, assignment)).collect();
                // On the way to a piece, that was done before the piece was handed back.
                if is_inside_piece {
                    self.judge.narrow(&self.partial, &mut open);
                }
                let member = |&literal| self.watched.member(literal, cube);
                open[cube].iter().map(member).collect()
            }
        };
        if !is_inside_piece {
            let towards_pieces = self.choices_towards_pieces(path);
            choices.retain(|atom| towards_pieces.contains(atom));
        }
        choices.retain(|&atom| assignment.value(atom) != Some(false));
        Level {
            open,
            choices,
            tried: 0,
            last_asked: None,
            is_inside_piece,
        }
    }

    /// What the level above left open to a cube, and the rules still do. A cube takes its literals
    /// in increasing order.
    fn open_for(&self, cube: usize, assignment: &Assignment) -> Vec<Lit> {
        if self.partial.is_full(cube) {
            return vec![];
        }
        let above = self.levels.last().and_then(|level| level.open.get(cube));
        let inherited = above.map_or(self.watched.literals(), Vec::as_slice);
        let last = self.partial.matrix[cube].last();
        let is_open = |literal: &Lit| {
            last.is_none_or(|last| literal > last)
                && assignment.value(self.watched.member(*literal, cube)) != Some(false)
        };
        inherited.iter().copied().filter(is_open).collect()
    }

    /// Gives up all that the first `depth` choices lead to, and moves the last of them on.
    fn give_up(&mut self, depth: usize) {
        self.levels.truncate(depth);
        if let Some(level) = self.levels.last_mut() {
            level.tried += 1;
        }
    }

    fn is_inside_piece(&self, path: &[usize]) -> bool {
        if self.levels.last().is_some_and(|own| own.is_inside_piece) {
            return true;
        }
        let next_piece = self.pieces_from(path).first();
        next_piece.is_some_and(|piece| piece == path)
    }

    /// The atoms by which some piece continues the path.
    fn choices_towards_pieces(&self, path: &[usize]) -> FxHashSet<usize> {
        let later = self.pieces_from(path).iter();
        let below = later.take_while(|piece| piece.starts_with(path));
        below.map(|piece| piece[path.len()]).collect()
    }

    /// The pieces that do not come before the path.
    fn pieces_from(&self, path: &[usize]) -> &'a [Piece] {
        let earlier = self.pieces.partition_point(|piece| piece.as_slice() < path);
        &self.pieces[earlier..]
    }

    /// However late it is, the walk gets into its first piece, or a run would never end.
    fn should_hand_back(&self, path: &[usize]) -> bool {
        let is_behind = |piece: &Piece| piece.as_slice() < path;
        self.judge.is_late() && self.pieces.first().is_some_and(is_behind)
    }

    /// Ends the walk before it goes below the last level, to which `path` leads. What is left are
    /// the pieces that it has not entered, and the untried choices within the present one.
    fn hand_back(&mut self, path: &[usize]) -> Decision {
        self.left = self.pieces_from(path).to_vec();
        for (depth, level) in self.levels.iter().enumerate() {
            if !level.is_inside_piece {
                continue;
            }
            // Above the last level, the deeper levels account for the present choice.
            let is_begun = depth + 1 < path.len();
            for &atom in &level.choices[level.tried + usize::from(is_begun)..] {
                self.left.push([&path[..depth], &[atom]].concat());
            }
        }
        self.has_ended = true;
        Decision::Reject
    }
}
