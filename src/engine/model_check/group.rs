//! Makes a group of the different structures of one size, and gathers the groups that are to share
//! a table.

use super::lanes::{WIDEST, WORD};
use super::patterns::Patterns;
use crate::diagnostic::limits;
use crate::engine::tuning;
use crate::logic::{Batch, Layout};
use rustc_hash::FxHashSet;

pub struct Group<'a> {
    /// That of the rows.
    pub stored: &'a Layout,
    /// With cells for the defined symbols too.
    pub layout: Layout,
    /// The cells of each structure.
    pub rows: Vec<&'a [u64]>,
}

impl<'a> Group<'a> {
    /// For batches of one size. `None` if they have no cells, or if a table of them would not pay.
    pub fn new(patterns: &Patterns, batches: &[&'a Batch]) -> Option<Group<'a>> {
        let stored: &Layout = &batches[0].layout;
        if stored.is_listed {
            return None;
        }
        let layout = stored.with_cells_for(&patterns.defined).ok()?;
        let rows = distinct_rows(batches, stored.words());
        let worthwhile = tuning::MAX_INSTANCES_PER_STRUCTURE.saturating_mul(rows.len());
        if patterns.column_count(&stored.sizes) > worthwhile.min(limits::CELLS) {
            return None;
        }
        Some(Group {
            stored,
            layout,
            rows,
        })
    }

    /// The words that it takes of each column.
    pub fn words(&self) -> usize {
        self.rows.len().div_ceil(WORD)
    }

    /// The ways to give values to all variables, which is what a scan costs.
    fn assignments(&self, patterns: &Patterns) -> f64 {
        let variables = patterns.template.variables.iter();
        let sizes = variables.map(|variable| self.layout.sizes[variable.sort.0] as f64);
        sizes.product()
    }
}

fn distinct_rows<'a>(batches: &[&'a Batch], row_words: usize) -> Vec<&'a [u64]> {
    let mut seen = FxHashSet::default();
    seen.reserve(batches.iter().map(|batch| batch.len()).sum());
    let rows = batches.iter().flat_map(|own| own.rows.chunks(row_words));
    rows.filter(|&row| seen.insert(row)).collect()
}

/// The groups of each table, with its largest last.
///
/// Traces come in hundreds of sizes, with too few structures of each to fill a vector. So a *host*
/// takes in groups that are nearly as large, and larger in no sort.
pub fn gather<'a>(patterns: &Patterns, mut groups: Vec<Group<'a>>) -> Vec<Vec<Group<'a>>> {
    let cost = |group: &Group| group.assignments(patterns);
    groups.sort_by(|a, b| cost(b).total_cmp(&cost(a)));
    // Each begins with its host. Those before `first_open` are too large for all groups to come.
    let mut tables: Vec<Vec<Group>> = vec![];
    let mut first_open = 0;
    for group in groups {
        let most = tuning::MAX_PADDING * cost(&group);
        while first_open < tables.len() && cost(&tables[first_open][0]) > most {
            first_open += 1;
        }
        let mut open = tables[first_open..].iter_mut();
        match open.find(|table| has_room(table, &group)) {
            Some(table) => table.push(group),
            None => tables.push(vec![group]),
        }
    }
    for table in &mut tables {
        table.reverse();
    }
    tables
}

fn has_room(table: &[Group], guest: &Group) -> bool {
    let mut sizes = table[0].layout.sizes.iter().zip(&guest.layout.sizes);
    let used: usize = table.iter().map(Group::words).sum();
    sizes.all(|(host, guest)| host >= guest) && used + guest.words() <= WIDEST
}
