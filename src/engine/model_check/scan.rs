//! Evaluates one candidate on whole tables.
//!
//! There is a loop for each variable. A cube is evaluated in the loop of its last variable, and the loops inside
//! are skipped where that makes the matrix true in every lane.

use super::table::{Patterns, Table, WIDE, WIDEST};
use super::{Lanes, Vectors};
use crate::compiler::space::{Candidate, Kind, Lit};
use itertools::Itertools;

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

struct Level {
    kind: Kind,
    /// The outermost level has no variable, and runs once.
    sort: Option<usize>,
    size: usize,
    value: usize,
    ordered: bool,
    /// The outer levels from whose values the guard keeps its own.
    peers: Vec<usize>,
    /// The occurrences of the cubes that it is the last to bear on.
    settled: std::ops::Range<usize>,
}

/// What a level has found so far, in words enough for any table.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Tally {
    /// Where a cube of an outer level is true.
    outer: [u64; WIDEST],
    /// Where the quantifier is true, going by the values so far.
    quantified: [u64; WIDEST],
}

pub struct Scan {
    /// By the level that settles them.
    occurrences: Vec<Occurrence>,
    holes: Vec<Hole>,
    levels: Vec<Level>,
    tallies: Vec<Tally>,
    /// For each level, how far each occurrence's column moves when its variable goes up by one.
    strides: Vec<usize>,
    /// The number of levels before the first existential one.
    leading: usize,
}

impl Scan {
    pub fn new(patterns: &Patterns, candidate: &Candidate) -> Self {
        let levels_of = |literal: &Lit| {
            let level = |variable: &usize| {
                candidate
                    .variables
                    .partition_point(|(bound, _)| bound <= variable)
            };
            patterns.of_atom(literal.atom()).1.iter().map(level)
        };
        let sorts = candidate
            .variables
            .iter()
            .map(|&(it, kind)| (Some(patterns.template.variables[it].sort.0), kind));
        let (mut occurrences, mut holes, mut levels) = (vec![], vec![], vec![]);
        for (sort, kind) in std::iter::once((None, Kind::Forall)).chain(sorts) {
            let start = occurrences.len();
            let is_settled = |cube: &&Vec<Lit>| {
                cube.iter().flat_map(levels_of).max().unwrap_or(0) == levels.len()
            };
            for cube in candidate.matrix.iter().filter(is_settled) {
                for (place, literal) in cube.iter().enumerate() {
                    let hole = |(back, level)| Hole {
                        occurrence: occurrences.len(),
                        level,
                        is_last: back == 0,
                    };
                    holes.extend(levels_of(literal).rev().enumerate().map(hole));
                    occurrences.push(Occurrence {
                        pattern: patterns.of_atom(literal.atom()).0,
                        column: 0,
                        sign: if literal.is_positive() { 0 } else { !0 },
                        ends_cube: place + 1 == cube.len(),
                    });
                }
            }
            if let Some(sort) = sort.filter(|_| kind == Kind::Distinct) {
                holes.push(Hole {
                    occurrence: occurrences.len(),
                    level: levels.len(),
                    is_last: true,
                });
                occurrences.push(Occurrence {
                    pattern: patterns.padding(sort),
                    column: 0,
                    sign: 0,
                    ends_cube: true,
                });
            }
            let is_peer =
                |peer: &Level| peer.sort == sort && [peer.kind, kind] == [Kind::Distinct; 2];
            let (peers, settled) = (
                levels.iter().positions(is_peer).collect(),
                start..occurrences.len(),
            );
            levels.push(Level {
                kind,
                sort,
                size: 1,
                value: 0,
                ordered: false,
                peers,
                settled,
            });
        }
        let leading = levels
            .iter()
            .take_while(|level| level.kind != Kind::Exists)
            .count();
        let (tallies, strides) = (
            vec![Tally::default(); levels.len()],
            vec![0; levels.len() * occurrences.len()],
        );
        Scan {
            occurrences,
            holes,
            levels,
            tallies,
            strides,
            leading,
        }
    }

    /// A row in which the candidate is false, and the values of its leading variables there.
    pub fn first_false(&mut self, table: &Table, vectors: Vectors) -> Option<(usize, Vec<usize>)> {
        let mut row = None;
        self.each_failure(table, vectors, |first_word, failing| {
            let word = failing.iter().position(|word| *word != 0).unwrap_or(0);
            row = Some(64 * (first_word + word) + failing[word].trailing_zeros() as usize);
            false
        });
        Some((
            row?,
            self.levels[1..self.leading]
                .iter()
                .map(|level| level.value)
                .collect(),
        ))
    }

    pub fn truths(&mut self, table: &Table, vectors: Vectors, truths: &mut Vec<u64>) {
        let start = truths.len();
        truths.resize(start + table.blocks().count() * table.width, !0);
        self.each_failure(table, vectors, |first_word, failing| {
            truths[start + first_word..]
                .iter_mut()
                .zip(failing)
                .for_each(|(truth, failing)| *truth &= !failing);
            true
        });
    }

    /// Reports the lanes that fail for each block and each value of the leading variables, for as
    /// long as `report` returns true.
    fn each_failure(
        &mut self,
        table: &Table,
        vectors: Vectors,
        mut report: impl FnMut(usize, &[u64]) -> bool,
    ) {
        let lacks_elements = |level: &Level| {
            level
                .sort
                .is_some_and(|sort| table.sizes[sort] <= level.peers.len())
        };
        if self.levels.iter().any(lacks_elements) {
            return;
        }
        self.aim(table);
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

    /// Sets every variable to its first element.
    fn aim(&mut self, table: &Table) {
        for level in &mut self.levels {
            let Some(sort) = level.sort else { continue };
            (level.size, level.ordered, level.value) = (table.sizes[sort], table.ordered[sort], 0);
        }
        self.occurrences
            .iter_mut()
            .for_each(|occurrence| occurrence.column = table.starts[occurrence.pattern]);
        self.strides.fill(0);
        let mut stride = 1;
        for &Hole {
            occurrence,
            level,
            is_last,
        } in &self.holes
        {
            stride = if is_last { 1 } else { stride };
            self.strides[level * self.occurrences.len() + occurrence] += stride;
            stride *= self.levels[level].size;
        }
    }

    #[inline(always)]
    fn sweep<const WORDS: usize>(
        &mut self,
        table: &Table,
        report: &mut impl FnMut(usize, &[u64]) -> bool,
    ) {
        let read = |words: &[u64; WIDEST]| Lanes::<WORDS>(std::array::from_fn(|word| words[word]));
        let write = |words: &mut [u64; WIDEST], lanes: Lanes<WORDS>| {
            words[..WORDS].copy_from_slice(&lanes.0)
        };
        'blocks: for (number, block) in table.blocks().enumerate() {
            let (block, mut level) = (block.as_chunks::<WORDS>().0, 0);
            loop {
                let mut truth = Lanes::ALL;
                if self.is_guarded(level) {
                    truth = read(&self.tallies[level].outer) | self.settled(level, block);
                }
                if level + 1 < self.levels.len() && (!truth).any() {
                    level += 1;
                    write(&mut self.tallies[level].outer, truth);
                    continue;
                }
                while level >= self.leading {
                    let (Level { kind, value, .. }, tally) =
                        (&self.levels[level], &mut self.tallies[level].quantified);
                    if *value > 0 {
                        truth = if *kind == Kind::Exists {
                            truth | read(tally)
                        } else {
                            truth & read(tally)
                        };
                    }
                    write(tally, truth);
                    if *kind == Kind::Exists && !(!truth).any() {
                        self.rewind(level);
                    } else if self.advance(level) {
                        break;
                    }
                    level -= 1;
                }
                if level < self.leading && (!truth).any() && !report(number * WORDS, &(!truth).0) {
                    return;
                }
                while level < self.leading && !self.advance(level) {
                    let Some(outer) = level.checked_sub(1) else {
                        continue 'blocks;
                    };
                    level = outer;
                }
            }
        }
    }

    #[inline(always)]
    fn is_guarded(&self, place: usize) -> bool {
        let level = &self.levels[place];
        let clashes = |value: usize| value == level.value || level.ordered && value > level.value;
        !level
            .peers
            .iter()
            .any(|&peer| clashes(self.levels[peer].value))
    }

    /// Where one of the cubes that the level settles is true.
    #[inline(always)]
    fn settled<const WORDS: usize>(&self, level: usize, block: &[[u64; WORDS]]) -> Lanes<WORDS> {
        let (mut any, mut all) = (Lanes::NONE, Lanes::ALL);
        for occurrence in &self.occurrences[self.levels[level].settled.clone()] {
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
        self.moved(level)
            .for_each(|(occurrence, stride)| occurrence.column += stride);
        true
    }

    #[inline(always)]
    fn rewind(&mut self, level: usize) {
        let value = std::mem::take(&mut self.levels[level].value);
        self.moved(level)
            .for_each(|(occurrence, stride)| occurrence.column -= value * stride);
    }

    /// The occurrences that may have the level's variable, with their strides.
    #[inline(always)]
    fn moved(&mut self, level: usize) -> impl Iterator<Item = (&mut Occurrence, &usize)> {
        let first = self.levels[level].settled.start;
        let strides = &self.strides[level * self.occurrences.len() + first..];
        self.occurrences[first..].iter_mut().zip(strides)
    }
}
