//! Looks a few literals ahead of the solver, which is a hundred times as quick as leading it there.
//!
//! It takes a partial candidate and the literals that the rules have left open for each cube. It
//! tries the completions, and strikes out each literal with which all of them are refuted or follow
//! from what is known. It adds no candidate: what remains still has to be an answer set.

use crate::compiler::space::{Lit, Matrix};
use crate::engine::entail::Knowledge;
use crate::engine::generator::Partial;
use crate::engine::model_check::{Refuter, Refuters};
use crate::engine::tuning;
use crate::logic::bits;
use rustc_hash::FxHashMap;

pub struct Lookahead<'a> {
    pub refuters: &'a mut Refuters,
    pub knowledge: &'a mut Knowledge,
    /// Of the whole template.
    literal_count: usize,
    /// Whether these matrices, each a part of many candidates, are entailed.
    cores: FxHashMap<Matrix, bool>,
    /// Matrices to use again, which spares the inner loop its allocations.
    spare: Vec<Matrix>,
}

/// The state of one look ahead.
struct Look {
    /// It grows and shrinks as the completions are tried.
    partial: Partial,
    /// For each cube, the first of its twins at the start. Twins are cubes that could change
    /// places, so they are filled in one order only.
    first_twin: Vec<usize>,
    /// For each such first cube and each literal, whether a completion that matters has it there.
    useful: Vec<Vec<bool>>,
    /// Whether completions that are entailed matter too.
    keeps_entailed: bool,
    work: usize,
}

impl<'a> Lookahead<'a> {
    pub fn new(
        refuters: &'a mut Refuters,
        knowledge: &'a mut Knowledge,
        literal_count: usize,
    ) -> Self {
        Lookahead {
            refuters,
            knowledge,
            literal_count,
            cores: FxHashMap::default(),
            spare: vec![],
        }
    }

    /// Strikes out of `open` what cannot matter. Returns the work that it took.
    pub fn narrow(&mut self, partial: &Partial, open: &mut Matrix, keeps_entailed: bool) -> usize {
        self.sift(partial, open);
        if partial.missing() > tuning::LOOKAHEAD_DEPTH {
            return 0;
        }
        let mut look = Look::new(partial, self.literal_count, keeps_entailed);
        let mut shared = look.shared_among_twins(open);
        self.complete(&mut look, &mut shared);
        if !look.has_given_up() {
            for (literals, &first) in open.iter_mut().zip(&look.first_twin) {
                literals.retain(|literal| look.useful[first][literal.index()]);
            }
        }
        look.work
    }

    /// Strikes out what is refuted as soon as it joins the next cube. Nothing is, for as long as
    /// another cube is empty and so true.
    fn sift(&mut self, partial: &Partial, open: &mut Matrix) {
        if let Some(cube) = partial.next()
            && partial.empty_cubes() <= 1
        {
            self.refuters.sift(&partial.matrix, cube, &mut open[cube]);
        }
    }

    /// Marks the literals of each completion that matters. `open` has been sifted.
    fn complete(&mut self, look: &mut Look, open: &mut Matrix) {
        let Some(next) = look.partial.next() else {
            return;
        };
        if look.partial.missing() == 1 {
            for &literal in &open[next] {
                self.try_last(look, next, literal);
            }
            return;
        }
        // As in a search for hitting sets: take a refuter that the cubes so far miss. One of the
        // empty cubes must be true in it, so only the literals that it has need be tried.
        let mut missed = None;
        if look.partial.empty_cubes() > 1 {
            missed = self.refuters.missed(&look.partial.matrix);
        }
        for cube in next..open.len() {
            let could_hit = missed.is_some() && look.partial.matrix[cube].is_empty();
            if (cube == next || could_hit) && look.partial.first_twin(cube) == cube {
                self.branch(look, open, cube, missed);
            }
        }
    }

    /// Tries each open literal in the cube, or each that is true in the `missed` refuter. One that
    /// has been tried is no longer open to the cube or its twins.
    fn branch(&mut self, look: &mut Look, open: &mut Matrix, cube: usize, missed: Option<Refuter>) {
        let mut still_open = self.spare.pop().unwrap_or_default();
        let mut place = 0;
        while place < open[cube].len() && !look.has_given_up() {
            let literal = open[cube][place];
            if missed.is_some_and(|refuter| !self.refuters.has(refuter, literal)) {
                place += 1;
                continue;
            }
            look.work += open[cube].len();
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
    }

    /// Takes a last literal that no refuter rules out, and marks the completion if it matters.
    fn try_last(&mut self, look: &mut Look, cube: usize, literal: Lit) {
        look.partial.matrix[cube].push(literal);
        if !look.is_marked() && (look.keeps_entailed || !self.is_entailed(look)) {
            look.mark();
        }
        look.partial.matrix[cube].pop();
    }

    fn is_entailed(&mut self, look: &mut Look) -> bool {
        let matrix = &look.partial.matrix;
        if self.has_entailed_core(matrix) {
            return true;
        }
        look.work += tuning::ENTAILMENT_WORK;
        self.knowledge.entails(matrix)
    }

    /// Most completions that no refuter breaks have a core: a few cubes that are true without the
    /// others. Many share one, so the answer is kept.
    fn has_entailed_core(&mut self, matrix: &Matrix) -> bool {
        let needed = self.refuters.needed_cubes(matrix);
        let size = needed.count_ones() as usize;
        if size == matrix.len() {
            return false;
        }
        let mut core = self.spare.pop().unwrap_or_default();
        core.resize(size, vec![]);
        for (copy, cube) in core.iter_mut().zip(bits([needed])) {
            copy.clone_from(&matrix[cube]);
        }
        core.sort_unstable();
        let is_entailed = match self.cores.get(&core) {
            Some(&is_entailed) => is_entailed,
            None => {
                let is_entailed = self.knowledge.entails(&core);
                self.cores.insert(core.clone(), is_entailed);
                is_entailed
            }
        };
        self.spare.push(core);
        is_entailed
    }
}

impl Look {
    fn new(partial: &Partial, literal_count: usize, keeps_entailed: bool) -> Look {
        let cubes = partial.matrix.len();
        Look {
            partial: partial.clone(),
            first_twin: (0..cubes).map(|cube| partial.first_twin(cube)).collect(),
            useful: vec![vec![false; literal_count]; cubes],
            keeps_entailed,
            work: 0,
        }
    }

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

    fn has_given_up(&self) -> bool {
        self.work > tuning::MAX_LOOKAHEAD_WORK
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
        for (cube, &first) in self.partial.matrix.iter().zip(&self.first_twin) {
            for literal in cube {
                self.useful[first][literal.index()] = true;
            }
        }
    }
}
