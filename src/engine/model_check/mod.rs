//! Model checking, one structure a bit lane.

mod lanes;
mod refuters;
mod scan;
mod table;

use crate::base::diagnostic::Diagnostic;
use crate::compiler::space::Candidate;
use crate::compiler::spec::Spec;
use crate::logic::{Batch, Layout};
pub use lanes::{Lanes, Vectors};
use rayon::prelude::*;
pub use refuters::Refuters;
use std::collections::BTreeMap;
use std::sync::Arc;
use table::{Patterns, Table};

/// Structures, packed for checking the candidates of one template.
#[derive(Clone)]
pub struct Examples {
    patterns: Arc<Patterns>,
    /// Smallest structures first, because they refute the most.
    tables: Vec<Arc<Table>>,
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
        Examples { patterns: Arc::new(Patterns::new(&spec.template, &spec.signature)), tables: vec![], vectors }
    }

    /// The batches' structures alone, packed as these examples are.
    pub fn pack(&self, batches: &[Batch]) -> Result<Examples, Diagnostic> {
        let mut groups: BTreeMap<&[usize], (&Layout, Vec<&[u64]>)> = BTreeMap::new();
        for batch in batches.iter().filter(|batch| !batch.rows.is_empty()) {
            let (_, rows) = groups.entry(&batch.layout.sizes).or_insert((&batch.layout, vec![]));
            rows.extend(batch.rows.chunks(batch.layout.words()));
        }
        let tables =
            groups.into_par_iter().map(|(_, (layout, rows))| Table::new(&self.patterns, layout, rows).map(Arc::new));
        let tables = tables.collect::<Vec<_>>().into_iter().collect::<Result<_, _>>()?;
        let mut packed = Examples { tables: vec![], ..self.clone() };
        packed.extend(Examples { tables, ..self.clone() });
        Ok(packed)
    }

    pub fn extend(&mut self, more: Examples) {
        self.tables.extend(more.tables);
        self.tables.sort_by_key(|table| table.sizes.iter().sum::<usize>());
    }

    pub fn structures(&self) -> usize {
        self.tables.iter().map(|table| table.rows).sum()
    }

    pub fn holds(&self, candidate: &Candidate) -> bool {
        self.violation(candidate, 0).is_none()
    }

    /// Looks in the `hinted` table before the others.
    fn violation(&self, candidate: &Candidate, hinted: usize) -> Option<Violation> {
        let mut scan = scan::Scan::new(&self.patterns, candidate);
        let order = std::iter::once(hinted).chain((0..self.tables.len()).filter(|table| *table != hinted));
        order.filter(|table| *table < self.tables.len()).find_map(|table| {
            let (row, leading) = scan.first_false(&self.tables[table], self.vectors)?;
            Some(Violation { table, row, leading })
        })
    }

    /// One bit for each structure, set where the candidate holds. Spare bits repeat a structure.
    pub fn truths(&self, candidate: &Candidate) -> Vec<u64> {
        let mut scan = scan::Scan::new(&self.patterns, candidate);
        let mut truths = vec![];
        self.tables.iter().for_each(|table| scan.truths(table, self.vectors, &mut truths));
        truths
    }
}
