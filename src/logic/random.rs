//! Random structures.

use super::{Layout, Structure, SymbolId};
use rand::RngExt;
use rand::seq::IndexedRandom;
use std::sync::Arc;

/// The source of every random choice. Its stream is the same on all platforms.
pub type Random = rand_chacha::ChaCha8Rng;

/// Formulas differ on relations that are nearly empty or nearly full, rarely on even ones.
const DENSITIES: [f64; 7] = [0.0, 0.15, 0.3, 0.5, 0.7, 0.85, 1.0];

/// Endless structures, which are blank but for these symbols.
pub fn structures(
    layout: &Arc<Layout>,
    symbols: &[SymbolId],
    random: &mut Random,
) -> impl Iterator<Item = Structure> {
    let signature = &layout.signature;
    let first_cells = |symbol| {
        layout
            .arguments(symbol)
            .map(|tuple| layout.cell_of(symbol, tuple.into_iter().chain([0])))
            .collect()
    };
    let symbols = symbols
        .iter()
        .copied()
        .filter(|&symbol| signature.is_observed(symbol));
    let cells: Vec<(_, Vec<usize>)> = symbols
        .map(|symbol| (signature[symbol].result(), first_cells(symbol)))
        .collect();
    let blank = Structure::blank(layout);
    std::iter::repeat_with(move || {
        let mut structure = blank.clone();
        for (result, cells) in &cells {
            let density = *DENSITIES.choose(random).unwrap_or(&0.5);
            for &cell in cells {
                structure.set_bit(cell, result.is_none() && random.random_bool(density));
                result.iter().for_each(|sort| {
                    structure.set_bit(cell + random.random_range(0..layout.sizes[sort.0]), true)
                });
            }
        }
        structure
    })
}
