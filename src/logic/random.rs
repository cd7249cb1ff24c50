//! Random structures of a given size. The same seed gives the same ones on all platforms.

use super::ids::SymbolId;
use super::layout::Layout;
use super::structure::Structure;
use rand::RngExt;
use rand::seq::IndexedRandom;
use std::sync::Arc;

/// The source of every random choice.
pub type Random = rand_chacha::ChaCha8Rng;

/// The shares of its tuples that a relation may get. Formulas differ on relations that are nearly
/// empty or nearly full, and rarely on even ones.
const DENSITIES: [f64; 7] = [0.0, 0.15, 0.3, 0.5, 0.7, 0.85, 1.0];

/// Endless structures, which are blank but for these symbols.
pub fn structures(
    layout: &Arc<Layout>,
    symbols: &[SymbolId],
    random: &mut Random,
) -> impl Iterator<Item = Structure> {
    let tables: Vec<Table> = symbols
        .iter()
        .filter(|&&symbol| layout.signature.is_observed(symbol))
        .map(|&symbol| Table::new(layout, symbol))
        .collect();
    let blank = Structure::blank(layout);
    std::iter::repeat_with(move || {
        let mut structure = blank.clone();
        for table in &tables {
            table.draw(&mut structure, random);
        }
        structure
    })
}

/// The cells of one symbol.
struct Table {
    /// The first cell of each tuple of arguments.
    rows: Vec<usize>,
    /// How many values it can have, if it is a function.
    values: Option<usize>,
}

impl Table {
    fn new(layout: &Layout, symbol: SymbolId) -> Table {
        let first_cell = |tuple: Vec<usize>| layout.cell_of(symbol, tuple.into_iter().chain([0]));
        let result = layout.signature[symbol].result();
        Table {
            rows: layout.arguments(symbol).map(first_cell).collect(),
            values: result.map(|sort| layout.sizes[sort.0]),
        }
    }

    /// Gives the symbol, which is still blank, a random meaning.
    fn draw(&self, structure: &mut Structure, random: &mut Random) {
        let density = *DENSITIES.choose(random).expect("there are densities");
        for &first in &self.rows {
            match self.values {
                Some(values) => {
                    structure.set_bit(first, false);
                    structure.set_bit(first + random.random_range(0..values), true);
                }
                None => structure.set_bit(first, random.random_bool(density)),
            }
        }
    }
}
