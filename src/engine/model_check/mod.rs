//! Model checking: small structures side by side, one a bit lane, and large ones by joins.

mod block;
mod group;
mod lanes;
mod large;
mod refuters;
mod scan;
mod table;

use crate::compiler::space::Candidate;
use crate::compiler::spec::Spec;
use crate::logic::{Batch, Database, Structure};
use group::Group;
use itertools::Itertools;
pub use lanes::{Aligned, Lanes, Vectors};
use rayon::prelude::*;
pub use refuters::Refuters;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use std::sync::Arc;
use table::{Patterns, Table};

/// Structures, packed for checking the candidates of one template.
#[derive(Clone)]
pub struct Examples {
    patterns: Arc<Patterns>,
    /// Smallest structures first, because they refute the most.
    tables: Vec<Arc<Table>>,
    /// The structures that no table suits. They are numbered after the tables.
    large: Vec<Arc<Database>>,
    vectors: Vectors,
}

/// A structure in which a candidate is false, and values of its leading variables that show it.
pub struct Violation {
    table: usize,
    row: usize,
    leading: Vec<usize>,
}

impl Examples {
    pub fn new(spec: &Spec, vectors: Vectors) -> Examples {
        let patterns = Arc::new(Patterns::new(&spec.template, &spec.signature, |_| true));
        Examples {
            patterns,
            tables: vec![],
            large: vec![],
            vectors,
        }
    }

    /// No structures, to be packed for the atoms of these candidates alone.
    pub fn for_atoms_of(&self, spec: &Spec, candidates: &[Candidate]) -> Examples {
        let atoms: FxHashSet<_> = candidates
            .iter()
            .flat_map(|it| it.matrix.iter().flatten())
            .map(|it| it.atom())
            .collect();
        let patterns = Arc::new(Patterns::new(&spec.template, &spec.signature, |atom| {
            atoms.contains(&atom)
        }));
        Examples {
            patterns,
            tables: vec![],
            large: vec![],
            vectors: self.vectors,
        }
    }

    /// The batches' structures alone, packed as these examples are.
    pub fn pack<'a>(&self, batches: &'a [Batch]) -> Examples {
        let mut groups: BTreeMap<&[usize], Vec<&Batch>> = BTreeMap::new();
        batches
            .iter()
            .filter(|it| it.len() > 0)
            .for_each(|it| groups.entry(&it.layout.sizes).or_default().push(it));
        let sorted = |(_, batches): (_, Vec<&'a Batch>)| {
            Group::new(&self.patterns, &batches).ok_or_else(|| {
                let structures = batches.iter().flat_map(|batch| batch.structures());
                let structures = structures
                    .unique_by(|Structure { bits, lists, .. }| (bits.clone(), lists.clone()));
                structures
                    .map(|structure| Arc::new(Database::new(structure)))
                    .collect_vec()
            })
        };
        let (groups, large): (_, Vec<_>) = groups
            .into_par_iter()
            .map(sorted)
            .collect::<Vec<_>>()
            .into_iter()
            .partition_result();
        let gathered = group::gather(&self.patterns, groups).into_par_iter();
        let tables = gathered
            .map(|groups| Arc::new(Table::new(&self.patterns, &groups)))
            .collect();
        let mut packed = Examples {
            tables: vec![],
            large: vec![],
            ..self.clone()
        };
        packed.extend(Examples {
            tables,
            large: large.concat(),
            ..self.clone()
        });
        packed
    }

    pub fn extend(&mut self, more: Examples) {
        self.tables.extend(more.tables);
        self.tables
            .sort_by_key(|table| table.sizes.iter().sum::<usize>());
        self.large.extend(more.large);
        self.large
            .sort_by_key(|large| large.structure().layout.sizes.iter().sum::<usize>());
    }

    /// Those that were added since these examples were the `earlier` ones.
    pub fn beyond(&self, earlier: &Examples) -> Examples {
        fn new<T>(all: &[Arc<T>], earlier: &[Arc<T>]) -> Vec<Arc<T>> {
            let earlier: FxHashSet<_> = earlier.iter().map(Arc::as_ptr).collect();
            all.iter()
                .filter(|part| !earlier.contains(&Arc::as_ptr(part)))
                .cloned()
                .collect()
        }
        let (tables, large) = (
            new(&self.tables, &earlier.tables),
            new(&self.large, &earlier.large),
        );
        Examples {
            patterns: Arc::clone(&self.patterns),
            tables,
            large,
            vectors: self.vectors,
        }
    }

    pub fn structures(&self) -> usize {
        self.tables.iter().map(|table| table.rows).sum::<usize>() + self.large.len()
    }

    pub fn holds(&self, candidate: &Candidate) -> bool {
        self.violation(candidate, 0).is_none()
    }

    /// Looks in the `hinted` table before the others, and in large structures last.
    fn violation(&self, candidate: &Candidate, hinted: usize) -> Option<Violation> {
        let mut scan = scan::Scan::new(&self.patterns, candidate);
        let order =
            std::iter::once(hinted).chain((0..self.tables.len()).filter(|table| *table != hinted));
        let in_table = order
            .filter(|table| *table < self.tables.len())
            .find_map(|table| {
                let (row, leading) = scan.first_false(&self.tables[table], self.vectors)?;
                Some(Violation {
                    table,
                    row,
                    leading,
                })
            });
        in_table.or_else(|| {
            self.large
                .iter()
                .zip(self.tables.len()..)
                .find_map(|(database, table)| {
                    Some(Violation {
                        table,
                        row: 0,
                        leading: large::violation(database, &self.patterns.template, candidate)?,
                    })
                })
        })
    }

    /// One bit for each structure, set where the candidate holds. Spare bits repeat a structure.
    pub fn truths(&self, candidate: &Candidate) -> Vec<u64> {
        let mut scan = scan::Scan::new(&self.patterns, candidate);
        let mut truths = vec![];
        self.tables
            .iter()
            .for_each(|table| scan.truths(table, self.vectors, &mut truths));
        let holds =
            |database| large::violation(database, &self.patterns.template, candidate).is_none();
        truths.extend(
            self.large
                .iter()
                .map(|database| if holds(database) { !0 } else { 0 }),
        );
        truths
    }
}

#[cfg(test)]
mod tests;
