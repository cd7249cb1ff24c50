//! Looks a few literals ahead of the solver, which is a hundred times as quick as leading it there.
//!
//! It only strikes out literals that the rules have left open: those with which every completion is refuted, or
//! follows from what is known. What remains still has to be an answer set.

use super::entail::Knowledge;
use super::model_check::Refuters;
use super::walk::Partial;
use crate::compiler::space::{Lit, Matrix};
use crate::logic::bits;
use rustc_hash::FxHashMap;

/// Further ahead, the rules prune more than the refuters do.
const DEPTH: usize = 3;
/// Work is counted in literals tried. With few refuters or very many literals, the solver takes a step first.
const MOST_WORK: usize = 1 << 22;
const ENTAILMENT_WORK: usize = 1 << 7;

pub struct Lookahead<'a> {
    pub refuters: &'a mut Refuters,
    pub knowledge: &'a mut Knowledge,
    literal_count: usize,
    /// Whether these matrices, each a part of many candidates, are entailed.
    cores: FxHashMap<Matrix, bool>,
    /// Lists to use again.
    spare: Vec<Matrix>,
}

/// One look ahead.
struct Look {
    partial: Partial,
    /// For each cube, the first that it could change places with at the start.
    twins: Vec<usize>,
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

    /// Returns the work that it took.
    pub fn narrow(&mut self, partial: &Partial, open: &mut Matrix, keeps_entailed: bool) -> usize {
        self.sift(partial, open);
        if partial.missing() > DEPTH {
            return 0;
        }
        let cubes = 0..open.len();
        let twins: Vec<_> = cubes
            .filter_map(|cube| (0..).find(|&first| partial.are_twins(first, cube)))
            .collect();
        // Twins are filled in one order only, so each may take what any of them can.
        let mut shared: Matrix = vec![vec![]; open.len()];
        for (cube, shared) in shared.iter_mut().enumerate() {
            shared.extend(
                twins
                    .iter()
                    .zip(&*open)
                    .filter(|(twin, _)| **twin == twins[cube])
                    .flat_map(|(_, own)| own),
            );
            shared.sort();
            shared.dedup();
        }
        let useful = vec![vec![false; self.literal_count]; open.len()];
        let mut look = Look {
            partial: partial.clone(),
            twins,
            useful,
            keeps_entailed,
            work: 0,
        };
        self.complete(&mut look, &mut shared);
        for (open, &first) in open
            .iter_mut()
            .zip(&look.twins)
            .filter(|_| look.work <= MOST_WORK)
        {
            open.retain(|literal| look.useful[first][literal.index()]);
        }
        look.work
    }

    /// Strikes out what is refuted as soon as it joins the next cube.
    fn sift(&mut self, partial: &Partial, open: &mut Matrix) {
        if let Some(cube) = partial.next().filter(|_| partial.empty_cubes() <= 1) {
            self.refuters.sift(&partial.matrix, cube, &mut open[cube]);
        }
    }

    /// Marks the literals of each completion that matters. `open` has been sifted.
    fn complete(&mut self, look: &mut Look, open: &mut Matrix) {
        let Some(next) = look.partial.next() else {
            return;
        };
        if look.partial.missing() == 1 {
            return open[next]
                .iter()
                .for_each(|&literal| self.try_last(look, next, literal));
        }
        // As in a search for hitting sets: one of the empty cubes must be true in a refuter that the others miss.
        let missed = (look.partial.empty_cubes() > 1)
            .then(|| self.refuters.missed(&look.partial.matrix))
            .flatten();
        let mut inner = self.spare.pop().unwrap_or_default();
        for cube in next..open.len() {
            let is_rival = missed.is_some() && look.partial.matrix[cube].is_empty();
            if cube != next && !is_rival
                || (0..cube).any(|other| look.partial.are_twins(other, cube))
            {
                continue;
            }
            let mut place = 0;
            while let Some(&literal) = open[cube].get(place).filter(|_| look.work <= MOST_WORK) {
                if missed.is_some_and(|refuter| !self.refuters.has(refuter, literal)) {
                    place += 1;
                    continue;
                }
                look.work += open[cube].len();
                open[cube].remove(place);
                inner.clone_from(open);
                look.partial.matrix[cube].push(literal);
                self.sift(&look.partial, &mut inner);
                self.complete(look, &mut inner);
                look.partial.matrix[cube].pop();
                for twin in
                    (cube + 1..open.len()).filter(|&other| look.partial.are_twins(cube, other))
                {
                    open[twin].remove(place);
                }
            }
        }
        self.spare.push(inner);
    }

    fn try_last(&mut self, look: &mut Look, cube: usize, literal: Lit) {
        let Look {
            partial: Partial { matrix, .. },
            twins,
            useful,
            keeps_entailed,
            work,
        } = look;
        matrix[cube].push(literal);
        let cubes = matrix.iter().zip(&*twins);
        let is_marked = cubes
            .clone()
            .all(|(cube, &first)| cube.iter().all(|it| useful[first][it.index()]));
        if !is_marked && (*keeps_entailed || !self.is_entailed(matrix, work)) {
            cubes.for_each(|(cube, &first)| {
                cube.iter().for_each(|it| useful[first][it.index()] = true)
            });
        }
        matrix[cube].pop();
    }

    /// Most completions that no refuter breaks have a few cubes that are true without the others.
    fn is_entailed(&mut self, matrix: &Matrix, work: &mut usize) -> bool {
        let needed = self.refuters.needed_cubes(matrix);
        if (needed.count_ones() as usize) < matrix.len() {
            let mut core = self.spare.pop().unwrap_or_default();
            core.resize(needed.count_ones() as usize, vec![]);
            core.iter_mut()
                .zip(bits([needed]))
                .for_each(|(copy, cube)| copy.clone_from(&matrix[cube]));
            core.sort_unstable();
            let known = self.cores.get(&core).copied();
            let is_entailed = known.unwrap_or_else(|| {
                *self
                    .cores
                    .entry(core.clone())
                    .or_insert(self.knowledge.entails(&core))
            });
            self.spare.push(core);
            if is_entailed {
                return true;
            }
        }
        *work += ENTAILMENT_WORK;
        self.knowledge.entails(matrix)
    }
}
