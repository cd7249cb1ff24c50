//! Finds the values of a variable that meet some comparisons, without trying them all.
//!
//! A *feature* is a term over the variable, such as `price(X)`. The index has a row for each value:
//! its features, then the value. Equations on features pick a group of neighbouring rows. Within
//! it, the other comparisons skip each block of rows whose least and greatest features rule it out.

use super::sorted::Sorted;
use super::tuning::FAN_OUT_BITS;
use itertools::Itertools;
use std::ops::Range;
use std::sync::Arc;

/// How a feature must compare with a given element. An index sorts its columns in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Test {
    Equal,
    AtMost,
    Below,
    AtLeast,
    Above,
    Unequal,
}

impl Test {
    /// The same test with its sides swapped.
    pub fn mirrored(self) -> Test {
        match self {
            Test::AtMost => Test::AtLeast,
            Test::Below => Test::Above,
            Test::AtLeast => Test::AtMost,
            Test::Above => Test::Below,
            Test::Equal | Test::Unequal => self,
        }
    }

    /// Whether a feature within these bounds can pass.
    fn admits_some(self, Bounds { least, greatest }: Bounds, given: u32) -> bool {
        match self {
            Test::Equal => least <= given && given <= greatest,
            Test::AtMost => least <= given,
            Test::Below => least < given,
            Test::AtLeast => greatest >= given,
            Test::Above => greatest > given,
            Test::Unequal => least != given || greatest != given,
        }
    }
}

/// The extremes of one feature in a block of rows.
#[derive(Clone, Copy)]
struct Bounds {
    least: u32,
    greatest: u32,
}

impl Bounds {
    fn exactly(feature: u32) -> Bounds {
        Bounds {
            least: feature,
            greatest: feature,
        }
    }

    fn merged(self, other: Bounds) -> Bounds {
        Bounds {
            least: self.least.min(other.least),
            greatest: self.greatest.max(other.greatest),
        }
    }
}

pub struct Index {
    rows: Sorted,
    /// How many of the first features are tested by equations.
    equations: usize,
    /// The tests of the features that follow those. Any further features have none.
    comparisons: Vec<Test>,
    /// For ever larger blocks, and block by block, the bounds under each comparison.
    levels: Vec<Vec<Bounds>>,
}

impl Index {
    /// `cells` has the rows end to end, and `tests` are those of the first features, in order. Of
    /// the rows that have the same features, at most `alike` are kept.
    pub fn new(tests: &[Test], width: usize, cells: &[u32], alike: usize) -> Index {
        let cells = sorted_and_thinned(cells, width, alike);
        let equations = tests.partition_point(|test| *test == Test::Equal);
        let compared = cells
            .chunks(width)
            .flat_map(|row| &row[equations..tests.len()]);
        let single_rows = compared.copied().map(Bounds::exactly).collect_vec();
        let comparisons = tests[equations..].to_vec();
        let next_level = |level: &Vec<Bounds>| coarser(level, comparisons.len());
        let levels = std::iter::successors(next_level(&single_rows), next_level).collect();
        Index {
            rows: Sorted::new(width, Arc::new(cells)),
            equations,
            comparisons,
            levels,
        }
    }

    /// The rows that meet the equations. `given` has the other side of each test.
    pub fn group(&self, given: &[u32]) -> Range<usize> {
        let equal_to = given[..self.equations].iter().copied();
        self.rows.starting_with(equal_to)
    }

    /// The value in the group's next row that meets the comparisons. The group keeps the rest.
    #[inline]
    pub fn next(&self, group: &mut Range<usize>, given: &[u32]) -> Option<u32> {
        let given = &given[self.equations..];
        let Range { mut start, end } = *group;
        while start < end {
            let row = self.rows.row(start);
            let features = row[self.equations..].iter().copied();
            if self.admits_some(features.map(Bounds::exactly), given) {
                *group = start + 1..end;
                return row.last().copied();
            }
            start += self.rows_to_skip(start, given);
        }
        *group = end..end;
        None
    }

    /// The size of the largest block that starts at this row, which has failed, and is ruled out.
    #[inline]
    fn rows_to_skip(&self, row: usize, given: &[u32]) -> usize {
        let mut size_bits = 0;
        for level in &self.levels {
            let next_bits = size_bits + FAN_OUT_BITS;
            if (row.trailing_zeros() as usize) < next_bits {
                break;
            }
            let block = &level[(row >> next_bits) * self.comparisons.len()..];
            if self.admits_some(block.iter().copied(), given) {
                break;
            }
            size_bits = next_bits;
        }
        1 << size_bits
    }

    #[inline]
    fn admits_some(&self, bounds: impl Iterator<Item = Bounds>, given: &[u32]) -> bool {
        let mut cases = self.comparisons.iter().zip(given).zip(bounds);
        cases.all(|((test, &given), bounds)| test.admits_some(bounds, given))
    }
}

/// The rows in order, with at most `alike` of those that differ only in their last cell.
fn sorted_and_thinned(cells: &[u32], width: usize, alike: usize) -> Vec<u32> {
    /// A row's first two cells decide most comparisons, and here they lie in the cache.
    struct Key {
        first_two: u64,
        row: usize,
    }
    let key = |(row, cells): (usize, &[u32])| {
        let second = cells.get(1).copied().unwrap_or(0);
        let first_two = (u64::from(cells[0]) << 32) | u64::from(second);
        Key { first_two, row }
    };
    let row = |key: &Key| &cells[key.row * width..][..width];
    let mut keys = cells.chunks(width).enumerate().map(key).collect_vec();
    keys.sort_unstable_by(|left, right| {
        let by_first_two = left.first_two.cmp(&right.first_two);
        by_first_two.then_with(|| row(left).cmp(row(right)))
    });

    let features = |key: &Key| row(key)[..width - 1].iter();
    let mut kept = vec![];
    for group in keys.chunk_by(|left, right| features(left).eq(features(right))) {
        for key in group.iter().take(alike) {
            kept.extend(row(key).iter().copied());
        }
    }
    kept
}

/// The level above this one, in which each block has `width` bounds. `None` above a lone block.
fn coarser(level: &[Bounds], width: usize) -> Option<Vec<Bounds>> {
    if level.len() <= width {
        return None;
    }
    let mut above = Vec::with_capacity((level.len() >> FAN_OUT_BITS) + width);
    for blocks in level.chunks(width << FAN_OUT_BITS) {
        for place in 0..width {
            let parts = blocks[place..].iter().step_by(width).copied();
            above.push(parts.fold(blocks[place], Bounds::merged));
        }
    }
    Some(above)
}
