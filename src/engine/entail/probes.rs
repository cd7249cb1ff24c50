//! Small random structures, which tell most pairs of formulas apart before any proof is tried.

use crate::compiler::spec::template::Template;
use crate::logic::{Batch, Layout, Origin, Signature, Structure, SymbolKind};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::sync::Arc;

/// Formulas differ on relations that are nearly empty or nearly full, rarely on even ones.
const DENSITIES: [f64; 5] = [0.0, 0.15, 0.5, 0.85, 1.0];
/// Larger structures would cost more than the proofs that they save.
const MAX_CELLS: usize = 2048;

/// Batches of 64 structures, each with sizes of its own.
pub fn batches(signature: &Arc<Signature>, template: &Template, count: usize) -> Vec<Batch> {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let batch = |_| {
        let size = |sort| {
            // Guarded formulas hold for want of elements unless there are enough for all variables.
            let enough = template.variables_of(sort).len().clamp(2, 4);
            if random.random_bool(0.8) { enough } else { random.random_range(1..=enough) }
        };
        let layout = Layout::new(signature, signature.sorts().map(size).collect())
            .ok()
            .filter(|layout| layout.cells() <= MAX_CELLS)?;
        let rows = structures(&layout, 64, &mut random).flat_map(|structure| structure.bits).collect();
        Some(Batch { layout, rows, origin: Origin::default() })
    };
    (0..count).filter_map(batch).collect()
}

pub fn structures(layout: &Arc<Layout>, count: usize, random: &mut impl RngExt) -> impl Iterator<Item = Structure> {
    let signature = &layout.signature;
    let first_cells =
        |symbol| layout.arguments(symbol).map(|tuple| layout.cell_of(symbol, tuple.into_iter().chain([0]))).collect();
    let symbols = signature.symbols().filter(|&symbol| signature[symbol].kind != SymbolKind::Order);
    let cells: Vec<(_, Vec<usize>)> = symbols.map(|symbol| (signature[symbol].result(), first_cells(symbol))).collect();
    (0..count).map(move |_| {
        let mut structure = Structure { layout: Arc::clone(layout), bits: vec![0; layout.words()] };
        for (result, cells) in &cells {
            let density = *DENSITIES.choose(random).unwrap_or(&0.5);
            for &cell in cells {
                match result {
                    Some(sort) => structure.set_bit(cell + random.random_range(0..layout.sizes[sort.0]), true),
                    None => structure.set_bit(cell, random.random_bool(density)),
                }
            }
        }
        structure
    })
}
