//! Sorted rows of elements, and the search among them for rows that meet comparisons.

use itertools::Itertools;
use std::ops::Range;
use std::sync::Arc;

/// Each level of an index sums up `1 << FAN` blocks of the one below.
const FAN: usize = 2;

/// Rows of one width, in lexicographic order.
pub struct Sorted {
    width: usize,
    cells: Arc<Vec<u32>>,
    /// For each element, the first row that starts with no lesser one. Empty if that would be mostly waste.
    starts: Vec<u32>,
    /// Whether no two rows start alike.
    pub is_keyed: bool,
}

impl Sorted {
    pub fn new(width: usize, cells: Arc<Vec<u32>>) -> Sorted {
        let (firsts, mut starts) = (
            cells.iter().step_by(width).map(|&first| first as usize),
            vec![],
        );
        if firsts
            .clone()
            .next_back()
            .is_some_and(|last| last <= 16 * cells.len())
        {
            firsts
                .clone()
                .enumerate()
                .for_each(|(row, first)| starts.resize(first + 1, row as u32));
            starts.push(firsts.len() as u32);
        }
        Sorted {
            width,
            starts,
            is_keyed: firsts.is_sorted_by(|a, b| a < b),
            cells,
        }
    }

    pub fn len(&self) -> usize {
        self.cells.len() / self.width
    }

    pub fn row(&self, row: usize) -> &[u32] {
        &self.cells[row * self.width..][..self.width]
    }

    pub fn starting_with(&self, elements: impl Iterator<Item = u32>) -> Range<usize> {
        let mut rows = None;
        for (place, element) in elements.enumerate() {
            rows = Some(match self.starts.get(element as usize..) {
                _ if place > 0 || self.starts.is_empty() => {
                    let rows = rows.unwrap_or_else(|| 0..self.len());
                    let start = self.first_from(element, place, rows.clone());
                    start..self.first_from(element + 1, place, start..rows.end)
                }
                Some(&[start, end, ..]) => start as usize..end as usize,
                _ => 0..0,
            });
        }
        rows.unwrap_or_else(|| 0..self.len())
    }

    /// The first of the rows that has no lesser element at the place.
    fn first_from(
        &self,
        element: u32,
        place: usize,
        Range { mut start, mut end }: Range<usize>,
    ) -> usize {
        while start < end {
            let middle = start.midpoint(end);
            if self.cells[middle * self.width + place] < element {
                start = middle + 1
            } else {
                end = middle
            }
        }
        start
    }
}

/// How a row's element must compare with a given one. An index sorts its columns in this order.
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
    fn admits_some(self, [least, greatest]: [u32; 2], given: u32) -> bool {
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

/// Elements, sorted by their features. Equations pick a group of rows, and within it the other tests skip each
/// block whose least and greatest values rule it out.
pub struct Index {
    /// The features of an element, then the element. The first features have a test each.
    rows: Sorted,
    tests: Vec<Test>,
    equations: usize,
    /// Level by level and block by block, the extremes under each test that is no equation.
    extremes: Vec<Vec<[u32; 2]>>,
}

impl Index {
    /// Keeps at most `alike` of the rows that have the same features.
    pub fn new(tests: Vec<Test>, width: usize, cells: &[u32], alike: usize) -> Index {
        let row = |number: usize| &cells[number * width..][..width];
        // The first two cells decide most comparisons, and here they lie in the cache.
        let key = |row: &[u32]| u64::from(row[0]) << 32 | u64::from(*row.get(1).unwrap_or(&0));
        let mut order = cells.chunks(width).map(key).zip(0..).collect_vec();
        order.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| row(a.1).cmp(row(b.1))));
        let groups = order.chunk_by(|a, b| row(a.1)[..width - 1].iter().eq(&row(b.1)[..width - 1]));
        let kept: Vec<u32> = groups
            .flat_map(|group| group.iter().take(alike))
            .flat_map(|it| row(it.1))
            .copied()
            .collect();
        let equations = tests.partition_point(|test| *test == Test::Equal);
        let count = tests.len() - equations;
        let coarser = |level: &Vec<[u32; 2]>| {
            let merged = |blocks: &[[u32; 2]], place: usize| {
                let own = blocks[place..].iter().step_by(count);
                own.fold([u32::MAX, 0], |[least, greatest], [low, high]| {
                    [least.min(*low), greatest.max(*high)]
                })
            };
            let merge = || {
                level
                    .chunks(count << FAN)
                    .flat_map(|all| (0..count).map(move |place| merged(all, place)))
            };
            (level.len() > count).then(|| merge().collect())
        };
        let finest = kept
            .chunks(width)
            .flat_map(|row| &row[equations..tests.len()])
            .map(|&it| [it; 2])
            .collect();
        let extremes = std::iter::successors(coarser(&finest), coarser).collect();
        Index {
            rows: Sorted::new(width, Arc::new(kept)),
            tests,
            equations,
            extremes,
        }
    }

    /// The rows that meet the equations.
    pub fn group(&self, given: &[u32]) -> Range<usize> {
        self.rows
            .starting_with(given[..self.equations].iter().copied())
    }

    /// The element of the group's next row that meets the other tests.
    pub fn next(&self, group: &mut Range<usize>, given: &[u32]) -> Option<u32> {
        let (tests, given) = (&self.tests[self.equations..], &given[self.equations..]);
        while group.start < group.end {
            let (start, row) = (group.start, self.rows.row(group.start));
            if tests
                .iter()
                .zip(given)
                .zip(&row[self.equations..])
                .all(|((test, &it), &own)| test.admits_some([own; 2], it))
            {
                group.start += 1;
                return row.last().copied();
            }
            let is_ruled_out = |(level, extremes): &(usize, &Vec<[u32; 2]>)| {
                let block = &extremes[(start >> (FAN * level)) * tests.len()..];
                start.trailing_zeros() as usize >= FAN * level
                    && tests
                        .iter()
                        .zip(given)
                        .zip(block)
                        .any(|((test, &it), &own)| !test.admits_some(own, it))
            };
            group.start += 1 << (FAN * (1..).zip(&self.extremes).take_while(is_ruled_out).count());
        }
        None
    }
}
