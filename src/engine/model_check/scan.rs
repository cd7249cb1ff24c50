//! Evaluates one candidate on whole tables, in all lanes at once.
//!
//! There is a loop for each variable, called a *level*, and an outermost one that runs once. A cube
//! is evaluated at the level of its last variable, and the levels inside are skipped where that
//! makes the matrix true in every lane. The loops are kept in data and not in recursion, so that
//! all of it can be inlined into code for the processor's widest instructions.

use super::lanes::{Lanes, Vectors, WIDE, WIDEST, WORD};
use super::patterns::Patterns;
use super::table::Table;
use crate::compiler::space::{Candidate, Kind, Lit};
use crate::engine::tuning;
use itertools::Itertools;
use std::ops::Range;

pub struct Scan {
    levels: Vec<Level>,
    /// The number of levels before the first existential one.
    leading: usize,
    /// In the order of the levels that evaluate them.
    occurrences: Vec<Occurrence>,
    /// Occurrence by occurrence, and within one from the last to the first.
    holes: Vec<Hole>,
    /// By level.
    accumulators: Vec<Accumulator>,
    /// For each level, how far each occurrence's column moves when its variable goes up by one.
    strides: Vec<usize>,
}

struct Level {
    kind: Kind,
    /// The outermost level has no variable.
    sort: Option<usize>,
    size: usize,
    is_ordered: bool,
    /// The present value of its variable.
    value: usize,
    /// The outer levels from whose values the guard keeps its own.
    peers: Vec<usize>,
    /// The occurrences of the cubes that it evaluates.
    occurrences: Range<usize>,
}

/// An occurrence of a literal in the matrix.
struct Occurrence {
    pattern: usize,
    /// Its column under the present values of the variables.
    column: usize,
    /// All ones if it is negated.
    sign: u64,
    ends_cube: bool,
}

/// A place of a variable in an occurrence.
struct Hole {
    occurrence: usize,
    level: usize,
    /// Whether it is the occurrence's last, whose values have neighbouring columns.
    is_last: bool,
}

/// What a level has found so far, in words enough for any table.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Accumulator {
    /// Where a cube of an outer level is true.
    outer: [u64; WIDEST],
    /// Where the quantifier is true, going by the values so far.
    quantified: [u64; WIDEST],
}

/// Setting up for a candidate.
impl Scan {
    pub fn new(patterns: &Patterns, candidate: &Candidate) -> Scan {
        let mut scan = Scan {
            levels: vec![],
            leading: 0,
            occurrences: vec![],
            holes: vec![],
            accumulators: vec![],
            strides: vec![],
        };
        scan.add_level(patterns, candidate, None, Kind::Forall);
        for &(variable, kind) in &candidate.variables {
            let sort = patterns.template.variables[variable].sort;
            scan.add_level(patterns, candidate, Some(sort.0), kind);
        }
        let is_universal = |level: &&Level| level.kind != Kind::Exists;
        scan.leading = scan.levels.iter().take_while(is_universal).count();
        scan.accumulators = vec![Accumulator::default(); scan.levels.len()];
        scan.strides = vec![0; scan.levels.len() * scan.occurrences.len()];
        scan
    }

    /// Adds the next level, with the cubes whose last variable is its own.
    fn add_level(
        &mut self,
        patterns: &Patterns,
        candidate: &Candidate,
        sort: Option<usize>,
        kind: Kind,
    ) {
        let own = self.levels.len();
        let first_occurrence = self.occurrences.len();
        let levels_of = |literal: &Lit| {
            let bound = &candidate.variables;
            let variables = patterns.of_atom(literal.atom()).variables.iter();
            variables.map(|variable| bound.partition_point(|(other, _)| other <= variable))
        };
        for cube in &candidate.matrix {
            if cube.iter().flat_map(levels_of).max().unwrap_or(0) != own {
                continue;
            }
            for (place, literal) in cube.iter().enumerate() {
                let pattern = patterns.of_atom(literal.atom()).pattern;
                let is_last = place + 1 == cube.len();
                self.add_occurrence(pattern, levels_of(literal), literal.is_positive(), is_last);
            }
        }
        let mut peers = vec![];
        if let (Some(own_sort), Kind::Distinct) = (sort, kind) {
            // Padding is a copy of another element, so it fails the guard and the formula holds.
            self.add_occurrence(patterns.padding(own_sort), [own].into_iter(), true, true);
            let is_peer = |outer: &Level| outer.sort == sort && outer.kind == Kind::Distinct;
            peers = self.levels.iter().positions(is_peer).collect();
        }
        self.levels.push(Level {
            kind,
            sort,
            size: 1,
            is_ordered: false,
            value: 0,
            peers,
            occurrences: first_occurrence..self.occurrences.len(),
        });
    }

    /// `levels` are those of the variables in the pattern's holes.
    fn add_occurrence(
        &mut self,
        pattern: usize,
        levels: impl DoubleEndedIterator<Item = usize>,
        is_positive: bool,
        ends_cube: bool,
    ) {
        for (from_end, level) in levels.rev().enumerate() {
            self.holes.push(Hole {
                occurrence: self.occurrences.len(),
                level,
                is_last: from_end == 0,
            });
        }
        self.occurrences.push(Occurrence {
            pattern,
            column: 0,
            sign: if is_positive { 0 } else { !0 },
            ends_cube,
        });
    }
}

/// Scanning a table.
impl Scan {
    /// About how often the innermost loop runs at the most. Starting counts as a few times.
    pub fn most_steps(&self, table: &Table) -> usize {
        let sorts = self.levels.iter().filter_map(|level| level.sort);
        let sizes = sorts.map(|sort| table.sizes[sort]);
        let steps = sizes.fold(table.blocks().count(), usize::saturating_mul);
        steps.saturating_add(tuning::SCAN_START_STEPS)
    }

    /// A row in which the candidate is false, and the values of its leading variables there.
    pub fn first_false(&mut self, table: &Table, vectors: Vectors) -> Option<(usize, Vec<usize>)> {
        let mut found = None;
        self.each_failure(table, vectors, |first_word, failing| {
            let word = failing.iter().position(|&word| word != 0).unwrap_or(0);
            found = Some(WORD * (first_word + word) + failing[word].trailing_zeros() as usize);
            false
        });
        let row = found?;
        let leading = self.levels[1..self.leading].iter();
        Some((row, leading.map(|level| level.value).collect()))
    }

    /// Appends a bit for each lane of the table, set where the candidate holds.
    pub fn append_truths(&mut self, table: &Table, vectors: Vectors, truths: &mut Vec<u64>) {
        let start = truths.len();
        truths.resize(start + table.blocks().count() * table.width, !0);
        self.each_failure(table, vectors, |first_word, failing| {
            for (truth, failing) in truths[start + first_word..].iter_mut().zip(failing) {
                *truth &= !failing;
            }
            true
        });
    }

    /// For each block and each value of the leading variables at which some lanes fail, reports the
    /// block's first word and those lanes. It goes on for as long as `report` returns true.
    fn each_failure(
        &mut self,
        table: &Table,
        vectors: Vectors,
        mut report: impl FnMut(usize, &[u64]) -> bool,
    ) {
        let cannot_meet_guard = |level: &Level| match level.sort {
            Some(sort) => table.sizes[sort] <= level.peers.len(),
            None => false,
        };
        if self.levels.iter().any(cannot_meet_guard) {
            return;
        }
        self.start(table);
        match table.width {
            WIDEST => vectors.run(
                #[inline(always)]
                || self.sweep::<WIDEST>(table, &mut report),
            ),
            WIDE => vectors.run(
                #[inline(always)]
                || self.sweep::<WIDE>(table, &mut report),
            ),
            _ => self.sweep::<1>(table, &mut report),
        }
    }

    /// Takes the sizes of a table, and sets every variable to its first element.
    fn start(&mut self, table: &Table) {
        for level in &mut self.levels {
            if let Some(sort) = level.sort {
                level.size = table.sizes[sort];
                level.is_ordered = table.ordered[sort];
                level.value = 0;
            }
        }
        for occurrence in &mut self.occurrences {
            occurrence.column = table.starts[occurrence.pattern];
        }
        self.strides.fill(0);
        let mut stride = 1;
        for hole in &self.holes {
            if hole.is_last {
                stride = 1;
            }
            self.strides[hole.level * self.occurrences.len() + hole.occurrence] += stride;
            stride *= self.levels[hole.level].size;
        }
    }

    #[inline(always)]
    fn sweep<const WORDS: usize>(
        &mut self,
        table: &Table,
        report: &mut impl FnMut(usize, &[u64]) -> bool,
    ) {
        'blocks: for (number, block) in table.blocks().enumerate() {
            let (columns, _) = block.as_chunks::<WORDS>();
            let mut level = 0;
            loop {
                let truth = self.descend(&mut level, columns);
                let truth = self.ascend(&mut level, truth);
                if level >= self.leading {
                    continue;
                }
                if (!truth).any() && !report(number * WORDS, &(!truth).0) {
                    return;
                }
                while !self.advance(level) {
                    if level == 0 {
                        continue 'blocks;
                    }
                    level -= 1;
                }
            }
        }
    }

    /// Goes inwards from a level, until the matrix is true in all lanes or no level is left.
    /// Returns where it is true.
    #[inline(always)]
    fn descend<const WORDS: usize>(
        &mut self,
        level: &mut usize,
        columns: &[[u64; WORDS]],
    ) -> Lanes<WORDS> {
        loop {
            let mut truth = Lanes::ALL;
            if self.meets_guard(*level) {
                truth = load(&self.accumulators[*level].outer) | self.cubes_of(*level, columns);
            }
            if *level + 1 == self.levels.len() || !(!truth).any() {
                return truth;
            }
            *level += 1;
            store(&mut self.accumulators[*level].outer, truth);
        }
    }

    /// Takes the truth at a level's present value into its quantifier, and goes outwards for as
    /// long as that ends the level. It stops at a level that has moved to its next value, or at a
    /// leading one, for which it returns the truth of all that is inside.
    #[inline(always)]
    fn ascend<const WORDS: usize>(
        &mut self,
        level: &mut usize,
        mut truth: Lanes<WORDS>,
    ) -> Lanes<WORDS> {
        while *level >= self.leading {
            let is_existential = self.levels[*level].kind == Kind::Exists;
            let so_far = &mut self.accumulators[*level].quantified;
            if self.levels[*level].value > 0 {
                truth = if is_existential {
                    truth | load(so_far)
                } else {
                    truth & load(so_far)
                };
            }
            store(so_far, truth);
            if is_existential && !(!truth).any() {
                self.rewind(*level);
            } else if self.advance(*level) {
                break;
            }
            *level -= 1;
        }
        truth
    }

    #[inline(always)]
    fn meets_guard(&self, level: usize) -> bool {
        let own = &self.levels[level];
        let clashes = |peer: &usize| {
            let value = self.levels[*peer].value;
            value == own.value || (own.is_ordered && value > own.value)
        };
        !own.peers.iter().any(clashes)
    }

    /// Where one of the level's own cubes is true.
    #[inline(always)]
    fn cubes_of<const WORDS: usize>(&self, level: usize, columns: &[[u64; WORDS]]) -> Lanes<WORDS> {
        let mut any = Lanes::NONE;
        let mut all = Lanes::ALL;
        for occurrence in &self.occurrences[self.levels[level].occurrences.clone()] {
            all = all & (Lanes(columns[occurrence.column]) ^ Lanes([occurrence.sign; WORDS]));
            if occurrence.ends_cube {
                any = any | all;
                all = Lanes::ALL;
            }
        }
        any
    }

    /// Moves a variable to its next element. After the last it rewinds, and returns false.
    #[inline(always)]
    fn advance(&mut self, level: usize) -> bool {
        if self.levels[level].value + 1 == self.levels[level].size {
            self.rewind(level);
            return false;
        }
        self.levels[level].value += 1;
        for (occurrence, stride) in self.moved_by(level) {
            occurrence.column += stride;
        }
        true
    }

    /// Moves a variable back to its first element.
    #[inline(always)]
    fn rewind(&mut self, level: usize) {
        let value = std::mem::take(&mut self.levels[level].value);
        for (occurrence, stride) in self.moved_by(level) {
            occurrence.column -= value * stride;
        }
    }

    /// The occurrences that may have the level's variable, with their strides.
    #[inline(always)]
    fn moved_by(&mut self, level: usize) -> impl Iterator<Item = (&mut Occurrence, &usize)> {
        let first = self.levels[level].occurrences.start;
        let strides = &self.strides[level * self.occurrences.len() + first..];
        self.occurrences[first..].iter_mut().zip(strides)
    }
}

#[inline(always)]
fn load<const WORDS: usize>(words: &[u64; WIDEST]) -> Lanes<WORDS> {
    let mut lanes = Lanes::NONE;
    lanes.0.copy_from_slice(&words[..WORDS]);
    lanes
}

#[inline(always)]
fn store<const WORDS: usize>(words: &mut [u64; WIDEST], lanes: Lanes<WORDS>) {
    words[..WORDS].copy_from_slice(&lanes.0);
}
