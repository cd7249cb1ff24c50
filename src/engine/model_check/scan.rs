//! Evaluates one candidate on whole tables.

use super::table::{Patterns, Table, WIDE};
use super::{Lanes, Vectors};
use crate::compiler::space::{Candidate, Kind};

/// With more values of the leading variables than this, it pays to skip those at which the matrix is already true.
const LONG_SWEEP: usize = 1 << 12;

/// An occurrence of a literal in the matrix.
#[derive(Clone, Copy)]
struct Occurrence {
    /// Its column under the present values of the variables.
    column: usize,
    /// All ones if it is negated.
    sign: u64,
    ends_cube: bool,
}

#[derive(Clone, Copy)]
struct Level {
    kind: Kind,
    size: usize,
    value: usize,
    sort: usize,
    ordered: bool,
}

pub struct Scan<'a> {
    patterns: &'a Patterns,
    candidate: &'a Candidate,
    occurrences: Vec<Occurrence>,
    levels: Vec<Level>,
    /// For each level, how far each occurrence's column moves when its variable goes up by one.
    strides: Vec<usize>,
    /// The number of levels before the first existential one.
    leading: usize,
}

impl<'a> Scan<'a> {
    pub fn new(patterns: &'a Patterns, candidate: &'a Candidate) -> Self {
        let leading = candidate.variables.iter().take_while(|(_, kind)| *kind != Kind::Exists).count();
        Scan { patterns, candidate, occurrences: vec![], levels: vec![], strides: vec![], leading }
    }

    /// A row in which the candidate is false, and the values of its leading variables there.
    pub fn first_false(&mut self, table: &Table, vectors: Vectors) -> Option<(usize, Vec<usize>)> {
        let mut row = None;
        self.each_failure(table, vectors, |first_word, failing| {
            let word = failing.iter().position(|word| *word != 0).unwrap_or(0);
            row = Some(64 * (first_word + word) + failing[word].trailing_zeros() as usize);
            false
        });
        Some((row?, self.levels[..self.leading].iter().map(|level| level.value).collect()))
    }

    pub fn truths(&mut self, table: &Table, vectors: Vectors, truths: &mut Vec<u64>) {
        let start = truths.len();
        truths.resize(start + table.blocks().count() * table.width, !0);
        self.each_failure(table, vectors, |first_word, failing| {
            truths[start + first_word..].iter_mut().zip(failing).for_each(|(truth, failing)| *truth &= !failing);
            true
        });
    }

    /// Reports the lanes that fail for each block and each value of the leading variables, for as
    /// long as `report` returns true.
    fn each_failure(&mut self, table: &Table, vectors: Vectors, mut report: impl FnMut(usize, &[u64]) -> bool) {
        self.aim(table);
        if table.width == WIDE {
            vectors.run(
                #[inline(always)]
                || self.sweep::<WIDE>(table, &mut report),
            );
        } else if self.levels[..self.leading].iter().map(|level| level.size).fold(1, usize::saturating_mul) > LONG_SWEEP
        {
            self.search(table, &mut report);
        } else {
            self.sweep::<1>(table, &mut report);
        }
    }

    /// Like `sweep` for a few large structures. It does not go on to the next variable where a cube is true already.
    fn search(&mut self, table: &Table, report: &mut impl FnMut(usize, &[u64]) -> bool) {
        let count = self.occurrences.len();
        let last_level = |place: usize| (0..self.levels.len()).rfind(|level| self.strides[level * count + place] != 0);
        // For each leading level, the cubes that it is the last to bear on.
        let (mut settled, mut start) = (vec![vec![]; self.leading], 0);
        for cube in &self.candidate.matrix {
            let places = start..start + cube.len();
            start = places.end;
            if let Some(cubes) = settled.get_mut(places.clone().filter_map(last_level).max().unwrap_or(0)) {
                cubes.push(places);
            }
        }
        let mut partial = [Lanes::<1>::NONE; crate::base::limits::BOUND];
        for (number, block) in table.blocks().enumerate() {
            let mut level = 0;
            'values: loop {
                let truth = |it: &Occurrence| block[it.column] ^ it.sign == !0;
                if !settled[level].iter().any(|cube| self.occurrences[cube.clone()].iter().all(truth))
                    && self.is_guarded(level)
                {
                    if level + 1 < self.leading {
                        level += 1;
                        continue;
                    }
                    let failing = !self.inner(block.as_chunks::<1>().0, &mut partial);
                    if failing.any() && !report(number, &failing.0) {
                        return;
                    }
                }
                while !self.advance(level) {
                    let Some(outer) = level.checked_sub(1) else { break 'values };
                    level = outer;
                }
            }
        }
    }

    /// Sets every variable to its first element.
    fn aim(&mut self, table: &Table) {
        let (template, variables) = (&self.patterns.template, &self.candidate.variables);
        let sort = |variable: usize| template.variables[variable].sort.0;
        self.levels.clear();
        self.levels.extend(variables.iter().map(|&(variable, kind)| Level {
            kind,
            size: table.sizes[sort(variable)],
            value: 0,
            sort: sort(variable),
            ordered: table.ordered[sort(variable)],
        }));
        let count = self.candidate.literals();
        self.occurrences.clear();
        self.strides.clear();
        self.strides.resize(count * variables.len(), 0);
        for cube in &self.candidate.matrix {
            for (place, literal) in cube.iter().enumerate() {
                let (pattern, holes) = self.patterns.of_atom(literal.atom());
                let mut stride = 1;
                for &variable in holes.iter().rev() {
                    let level = variables.partition_point(|(bound, _)| *bound < variable);
                    self.strides[level * count + self.occurrences.len()] += stride;
                    stride *= table.sizes[sort(variable)];
                }
                let sign = if literal.is_positive() { 0 } else { !0 };
                self.occurrences.push(Occurrence {
                    column: table.starts[pattern],
                    sign,
                    ends_cube: place + 1 == cube.len(),
                });
            }
        }
    }

    #[inline(always)]
    fn sweep<const WORDS: usize>(&mut self, table: &Table, report: &mut impl FnMut(usize, &[u64]) -> bool) {
        let mut partial = [Lanes::<WORDS>::NONE; crate::base::limits::BOUND];
        for (number, block) in table.blocks().enumerate() {
            let (block, _) = block.as_chunks::<WORDS>();
            loop {
                if self.meets_guard() {
                    let failing = !self.inner(block, &mut partial);
                    if failing.any() && !report(number * WORDS, &failing.0) {
                        return;
                    }
                }
                if !self.advance_leading() {
                    break;
                }
            }
        }
    }

    /// Moves on to the next values of the leading variables, if there are any.
    #[inline(always)]
    fn advance_leading(&mut self) -> bool {
        for level in (0..self.leading).rev() {
            if self.advance(level) {
                return true;
            }
        }
        false
    }

    #[inline(always)]
    fn meets_guard(&self) -> bool {
        (0..self.leading).all(|place| self.is_guarded(place))
    }

    #[inline(always)]
    fn is_guarded(&self, place: usize) -> bool {
        let level = &self.levels[place];
        let clashes = |peer: &Level| {
            peer.sort == level.sort && (peer.value == level.value || level.ordered && peer.value > level.value)
        };
        level.kind != Kind::Distinct || !self.levels[..place].iter().any(clashes)
    }

    /// The truth of what follows the leading variables. `partial` has the result so far of each level.
    #[inline(always)]
    fn inner<const WORDS: usize>(&mut self, block: &[[u64; WORDS]], partial: &mut [Lanes<WORDS>]) -> Lanes<WORDS> {
        'instances: loop {
            let mut truth = self.matrix(block);
            for level in (self.leading..self.levels.len()).rev() {
                let Level { kind, value, .. } = self.levels[level];
                if value > 0 {
                    truth = if kind == Kind::Exists { truth | partial[level] } else { truth & partial[level] };
                }
                if kind == Kind::Exists && !(!truth).any() {
                    self.rewind(level);
                } else if self.advance(level) {
                    partial[level] = truth;
                    continue 'instances;
                }
            }
            return truth;
        }
    }

    #[inline(always)]
    fn matrix<const WORDS: usize>(&self, block: &[[u64; WORDS]]) -> Lanes<WORDS> {
        let (mut any, mut all) = (Lanes::NONE, Lanes::ALL);
        for occurrence in &self.occurrences {
            all = all & (Lanes(block[occurrence.column]) ^ Lanes([occurrence.sign; WORDS]));
            if occurrence.ends_cube {
                (any, all) = (any | all, Lanes::ALL);
            }
        }
        any
    }

    /// Moves a variable to its next element. After the last it goes back to the first, and returns false.
    #[inline(always)]
    fn advance(&mut self, level: usize) -> bool {
        if self.levels[level].value + 1 == self.levels[level].size {
            self.rewind(level);
            return false;
        }
        self.levels[level].value += 1;
        let strides = &self.strides[level * self.occurrences.len()..];
        self.occurrences.iter_mut().zip(strides).for_each(|(occurrence, stride)| occurrence.column += stride);
        true
    }

    #[inline(always)]
    fn rewind(&mut self, level: usize) {
        let value = std::mem::take(&mut self.levels[level].value);
        let strides = &self.strides[level * self.occurrences.len()..];
        self.occurrences.iter_mut().zip(strides).for_each(|(occurrence, stride)| occurrence.column -= value * stride);
    }
}
