//! The cells that get their values together: one of a relation, or all values of a function at one
//! tuple.

use crate::logic::random::Random;
use crate::logic::{Signature, SortId, SymbolId};
use rand::{Rng, RngExt};
use std::ops::Range;

#[derive(Clone)]
pub struct Row {
    /// Its places among the cells of some symbols. Of a function's, exactly one is set.
    pub cells: Range<usize>,
    /// The sort of a function's values.
    pub sort: Option<SortId>,
}

impl Row {
    /// Those of the symbols, one after another.
    pub fn all(signature: &Signature, sizes: &[usize], symbols: &[SymbolId]) -> Vec<Row> {
        let mut rows = vec![];
        let mut first = 0;
        for &symbol in symbols {
            let sort = signature[symbol].result();
            let width = sort.map_or(1, |sort| sizes[sort.0]);
            let end = first + signature[symbol].cells(sizes);
            let row = |start: usize| Row {
                cells: start..start + width,
                sort,
            };
            rows.extend((first..end).step_by(width).map(row));
            first = end;
        }
        rows
    }

    /// Gives the row a random value in each lane. Its cells are not set yet.
    pub fn draw(&self, cells: &mut [u64], random: &mut Random) {
        match self.sort {
            Some(_) => deal_lanes(&mut cells[self.cells.clone()], random),
            None => cells[self.cells.start] = random.next_u64(),
        }
    }
}

/// Gives each lane one of the values: deals the lanes into equal piles, and the piles round the
/// values from a random start.
pub fn deal_lanes(values: &mut [u64], random: &mut Random) {
    let mut piles = vec![u64::MAX];
    while piles.len() < values.len() {
        let half = random.next_u64();
        let halves = piles.iter().flat_map(|pile| [pile & half, pile & !half]);
        piles = halves.collect();
    }
    let start = random.random_range(0..values.len());
    for (place, pile) in piles.into_iter().enumerate() {
        values[(start + place) % values.len()] |= pile;
    }
}
