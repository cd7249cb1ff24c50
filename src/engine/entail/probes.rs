//! Small random structures, which tell most pairs of formulas apart before any proof is tried.

use crate::compiler::spec::Spec;
use crate::diagnostic::stop::Stop;
use crate::logic::random::{self, Random};
use crate::logic::{Batch, Layout, Origin, SortId};
use crate::solver::repair::repair;
use itertools::Itertools;
use rand::{RngExt, SeedableRng};

/// Larger structures would cost more than the proofs that they save.
const MAX_CELLS: usize = 2048;

/// Batches of up to 64 structures that meet the axioms, each with sizes of its own.
pub fn batches(spec: &Spec, count: usize, stop: &Stop) -> Vec<Batch> {
    let Spec {
        signature,
        template,
        theory,
        ..
    } = spec;
    let (mut random, symbols) = (Random::seed_from_u64(0), signature.symbols().collect_vec());
    let batch = |_| {
        let size = |sort: SortId| {
            // Guarded formulas hold for want of elements unless there are enough for all variables.
            let enough = template.variables_of(sort).len().clamp(2, 4);
            signature[sort].fit(if random.random_bool(0.8) {
                enough
            } else {
                random.random_range(1..=enough)
            })
        };
        let layout = Layout::new(signature, signature.sorts().map(size).collect())
            .ok()
            .filter(|layout| layout.cells() <= MAX_CELLS)?;
        let drawn = random::structures(&layout, &symbols, &mut random)
            .take(64)
            .collect();
        let rows = repair(drawn, &theory.constraint, stop)
            .into_iter()
            .flat_map(|structure| structure.bits)
            .collect();
        Some(Batch {
            layout,
            rows,
            lists: vec![],
            origin: Origin::default(),
        })
    };
    (0..count).filter_map(batch).collect()
}
