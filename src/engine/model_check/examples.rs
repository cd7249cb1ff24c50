//! Structures, packed for checking the candidates of one template. Clones share them.

use super::group::{self, Group};
use super::lanes::Vectors;
use super::large;
use super::patterns::Patterns;
use super::scan::Scan;
use super::table::Table;
use crate::compiler::space::Candidate;
use crate::compiler::spec::Spec;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, limits};
use crate::engine::halt::Halt;
use crate::engine::tuning;
use crate::logic::{Batch, Database};
use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use std::sync::Arc;

#[derive(Clone)]
pub struct Examples {
    pub(super) patterns: Arc<Patterns>,
    /// Smallest structures first, because they refute the most.
    pub(super) tables: Vec<Arc<Table>>,
    /// The structures that no table suits, smallest first.
    pub(super) large: Vec<Arc<Database>>,
    vectors: Vectors,
}

/// A structure in which a candidate is false, and values of its leading variables that show it.
pub(super) struct Violation {
    pub place: Place,
    pub leading: Vec<usize>,
}

pub(super) enum Place {
    Table { table: usize, row: usize },
    Large(usize),
}

/// The structures of one size, on their way to being packed.
enum Sorted<'a> {
    Small(Group<'a>),
    Large(Vec<Arc<Database>>),
}

/// Packing.
impl Examples {
    /// No structures yet.
    pub fn new(spec: &Spec, vectors: Vectors) -> Examples {
        Examples::empty(Patterns::new(spec, |_| true), vectors)
    }

    /// The same, to be packed for the atoms of these candidates alone.
    pub fn for_atoms_of(spec: &Spec, candidates: &[Candidate], vectors: Vectors) -> Examples {
        let mut atoms = FixedBitSet::with_capacity(spec.template.atoms.len());
        for candidate in candidates {
            atoms.extend(candidate.matrix.iter().flatten().map(|own| own.atom()));
        }
        Examples::empty(Patterns::new(spec, |atom| atoms[atom]), vectors)
    }

    fn empty(patterns: Patterns, vectors: Vectors) -> Examples {
        Examples {
            patterns: Arc::new(patterns),
            tables: vec![],
            large: vec![],
            vectors,
        }
    }

    /// These examples, and the structures of the batches. Fails if they need too much memory.
    pub(crate) fn with_batches(mut self, batches: &[Batch], stop: &Stop) -> Result<Examples, Halt> {
        let mut groups = vec![];
        for sorted in self.sort_by_size(batches, stop)? {
            match sorted {
                Sorted::Small(group) => groups.push(group),
                Sorted::Large(databases) => self.large.extend(databases),
            }
        }
        let gathered = group::gather(&self.patterns, groups);
        self.check_memory(&gathered)?;
        let tables: Result<Vec<Table>, Halt> = gathered
            .into_par_iter()
            .map(|groups| Table::new(&self.patterns, &groups, stop))
            .collect();
        self.tables.extend(tables?.into_iter().map(Arc::new));

        let elements = |sizes: &[usize]| sizes.iter().sum::<usize>();
        self.tables.sort_by_key(|table| elements(&table.sizes));
        self.large
            .sort_by_key(|large| elements(&large.structure().layout.sizes));
        Ok(self)
    }

    fn sort_by_size<'a>(&self, batches: &'a [Batch], stop: &Stop) -> Result<Vec<Sorted<'a>>, Halt> {
        let mut by_size: BTreeMap<&[usize], Vec<&Batch>> = BTreeMap::new();
        for batch in batches.iter().filter(|batch| batch.len() > 0) {
            by_size.entry(&batch.layout.sizes).or_default().push(batch);
        }
        let sort = |(_, batches): (_, Vec<&'a Batch>)| {
            Halt::check(stop)?;
            match Group::new(&self.patterns, &batches) {
                Some(group) => Ok(Sorted::Small(group)),
                None => Ok(Sorted::Large(databases(&batches, stop)?)),
            }
        };
        by_size.into_par_iter().map(sort).collect()
    }

    fn check_memory(&self, new_tables: &[Vec<Group>]) -> Result<(), Diagnostic> {
        let old = self.tables.iter().map(|table| table.bytes());
        let new = new_tables
            .iter()
            .map(|own| Table::bytes_for(&self.patterns, own));
        let bytes = old.chain(new).fold(0, u64::saturating_add);
        if bytes <= limits::PACKED_BYTES {
            return Ok(());
        }
        let mut error = Diagnostic::error(format!(
            "the examples need {} GiB, with a bit for each instance of each atom, and the limit \
             is {} GiB",
            bytes.div_ceil(1 << 30),
            limits::PACKED_BYTES >> 30
        ));
        if let Some(span) = &self.patterns.template.span {
            error = error.at(span);
        }
        Err(error.note("take fewer or smaller examples, or fewer atoms"))
    }

    /// Replaces each large structure by the other's at its place, if the two are equal.
    pub(crate) fn share_large_with(&mut self, other: &Examples) {
        for (own, theirs) in self.large.iter_mut().zip(&other.large) {
            if !Arc::ptr_eq(own, theirs) && own.structure() == theirs.structure() {
                *own = Arc::clone(theirs);
            }
        }
    }

    /// Those that were added since these examples were the `earlier` ones.
    pub fn beyond(&self, earlier: &Examples) -> Examples {
        Examples {
            patterns: Arc::clone(&self.patterns),
            tables: without(&self.tables, &earlier.tables),
            large: without(&self.large, &earlier.large),
            vectors: self.vectors,
        }
    }

    /// How many there are. Equal ones that were packed together count once.
    pub fn structures(&self) -> usize {
        self.tables.iter().map(|table| table.rows).sum::<usize>() + self.large.len()
    }
}

/// Checking.
impl Examples {
    pub fn holds(&self, candidate: &Candidate) -> bool {
        self.violation(candidate, &[]).is_none()
    }

    /// Looks in only a few small tables, the `likeliest` first.
    pub(super) fn early_violation(
        &self,
        candidate: &Candidate,
        likeliest: &[usize],
    ) -> Option<Violation> {
        let mut scan = Scan::new(&self.patterns, candidate);
        let mut steps_left = tuning::GLANCE_STEPS;
        for table in self.table_order(likeliest) {
            let steps = scan.most_steps(&self.tables[table]);
            if steps <= steps_left {
                steps_left -= steps;
                if let Some(violation) = self.violation_in(table, &mut scan) {
                    return Some(violation);
                }
            } else if !likeliest.contains(&table) {
                break;
            }
        }
        None
    }

    /// `likeliest` may be from when there were other tables.
    fn table_order(&self, likeliest: &[usize]) -> impl Iterator<Item = usize> {
        let count = self.tables.len();
        let first = likeliest.iter().copied().filter(move |&own| own < count);
        first.chain((0..count).filter(|table| !likeliest.contains(table)))
    }

    fn violation_in(&self, table: usize, scan: &mut Scan) -> Option<Violation> {
        let (row, leading) = scan.first_false(&self.tables[table], self.vectors)?;
        let place = Place::Table { table, row };
        Some(Violation { place, leading })
    }

    /// Looks in the `likeliest` tables before the others, and in large structures last.
    pub(super) fn violation(
        &self,
        candidate: &Candidate,
        likeliest: &[usize],
    ) -> Option<Violation> {
        let mut scan = Scan::new(&self.patterns, candidate);
        for table in self.table_order(likeliest) {
            if let Some(violation) = self.violation_in(table, &mut scan) {
                return Some(violation);
            }
        }
        for (number, database) in self.large.iter().enumerate() {
            if let Some(leading) = large::violation(database, &self.patterns.template, candidate) {
                let place = Place::Large(number);
                return Some(Violation { place, leading });
            }
        }
        None
    }

    /// One bit for each structure, set where the candidate holds. Spare bits repeat a structure.
    pub fn truths(&self, candidate: &Candidate) -> Vec<u64> {
        let mut scan = Scan::new(&self.patterns, candidate);
        let mut truths = vec![];
        for table in &self.tables {
            scan.append_truths(table, self.vectors, &mut truths);
        }
        for database in &self.large {
            match large::violation(database, &self.patterns.template, candidate) {
                Some(_) => truths.push(0),
                None => truths.push(!0),
            }
        }
        truths
    }
}

/// One for each different structure.
fn databases(batches: &[&Batch], stop: &Stop) -> Result<Vec<Arc<Database>>, Halt> {
    let structures = batches.iter().flat_map(|batch| batch.structures());
    let mut databases = vec![];
    for structure in structures.unique_by(|own| (own.bits.clone(), own.lists.clone())) {
        Halt::check(stop)?;
        databases.push(Arc::new(Database::new(structure)));
    }
    Ok(databases)
}

/// Those of `all` that are not the very same as one of the `others`.
fn without<T>(all: &[Arc<T>], others: &[Arc<T>]) -> Vec<Arc<T>> {
    let others: FxHashSet<_> = others.iter().map(Arc::as_ptr).collect();
    let is_new = |part: &&Arc<T>| !others.contains(&Arc::as_ptr(part));
    all.iter().filter(is_new).cloned().collect()
}
