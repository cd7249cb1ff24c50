//! Small random structures, which tell most pairs of formulas apart before any proof is tried.

use crate::compiler::spec::template::Template;
use crate::logic::random::{self, Random};
use crate::logic::{Batch, Layout, Origin, Signature};
use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use std::sync::Arc;

/// Larger structures would cost more than the proofs that they save.
const MAX_CELLS: usize = 2048;

/// Batches of 64 structures, each with sizes of its own.
pub fn batches(signature: &Arc<Signature>, template: &Template, count: usize) -> Vec<Batch> {
    let (mut random, symbols) = (Random::seed_from_u64(0), signature.symbols().collect_vec());
    let batch = |_| {
        let size = |sort| {
            // Guarded formulas hold for want of elements unless there are enough for all variables.
            let enough = template.variables_of(sort).len().clamp(2, 4);
            if random.random_bool(0.8) { enough } else { random.random_range(1..=enough) }
        };
        let layout = Layout::new(signature, signature.sorts().map(size).collect())
            .ok()
            .filter(|layout| layout.cells() <= MAX_CELLS)?;
        let rows =
            random::structures(&layout, &symbols, &mut random).take(64).flat_map(|structure| structure.bits).collect();
        Some(Batch { layout, rows, origin: Origin::default() })
    };
    (0..count).filter_map(batch).collect()
}
