//! Sorts structures into groups of one size, and gathers the groups that share a table.

use super::table::{Patterns, WIDEST};
use crate::diagnostic::limits;
use crate::logic::{Batch, Layout};
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// Tabulating the atoms pays up to about this many instances for each structure of a group.
const INSTANCES_PER_STRUCTURE: usize = 1 << 16;
/// A group is not padded to more than this many times its own number of ways to give the variables values.
const MOST_PADDING: f64 = 8.0;

/// Different structures of one size.
pub struct Group<'a> {
    pub stored: &'a Layout,
    /// With cells for the defined symbols too.
    pub layout: Layout,
    pub rows: Vec<&'a [u64]>,
}

impl<'a> Group<'a> {
    /// For batches of one size. `None` if they have no cells, or if a table of them would be too large.
    pub fn new(patterns: &Patterns, batches: &[&'a Batch]) -> Option<Group<'a>> {
        let stored = &*batches[0].layout;
        let layout = stored
            .with_cells_for(&patterns.defined)
            .ok()
            .filter(|_| !stored.is_listed)?;
        let (mut rows, mut seen) = (Vec::<&[u64]>::new(), FxHashSet::default());
        seen.reserve(batches.iter().map(|batch| batch.len()).sum());
        rows.extend(
            batches
                .iter()
                .flat_map(|it| it.rows.chunks(stored.words()))
                .filter(|row| seen.insert(*row)),
        );
        let most = limits::CELLS.min(INSTANCES_PER_STRUCTURE.saturating_mul(rows.len()));
        (patterns.starts(&stored.sizes).last() <= Some(&most)).then_some(Group {
            stored,
            layout,
            rows,
        })
    }

    pub fn words(&self) -> usize {
        self.rows.len().div_ceil(64)
    }
}

/// Traces come in hundreds of sizes, with too few structures of each to fill a vector. So a group takes in others that
/// are nearly as large, and larger in no sort. It is the last of its list.
pub fn gather<'a>(patterns: &Patterns, groups: Vec<Group<'a>>) -> Vec<Vec<Group<'a>>> {
    let assignments = |group: &Group| -> f64 {
        patterns
            .template
            .variables
            .iter()
            .map(|variable| group.layout.sizes[variable.sort.0] as f64)
            .product()
    };
    let (mut gathered, mut first_open) = (Vec::<Vec<Group>>::new(), 0);
    for group in groups
        .into_iter()
        .sorted_by(|a, b| assignments(b).total_cmp(&assignments(a)))
    {
        let largest = MOST_PADDING * assignments(&group);
        first_open += gathered[first_open..]
            .iter()
            .take_while(|own| assignments(&own[0]) > largest)
            .count();
        let has_room = |own: &&mut Vec<Group>| {
            own[0]
                .layout
                .sizes
                .iter()
                .zip(&group.layout.sizes)
                .all(|(host, guest)| host >= guest)
                && own.iter().map(Group::words).sum::<usize>() + group.words() <= WIDEST
        };
        match gathered[first_open..].iter_mut().find(has_room) {
            Some(own) => own.push(group),
            None => gathered.push(vec![group]),
        }
    }
    gathered.iter_mut().for_each(|own| own.reverse());
    gathered
}
