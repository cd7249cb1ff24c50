//! Bridges the two views of an `int` sort. The SAT solver sees a finite order. An example also has
//! spare integers below and above those, which no tuple mentions.

use crate::data::{self, Conventions, jsonl};
use crate::diagnostic::{Diagnostic, Source};
use crate::logic::{Frame, Layout, SortId, Structure, tuples};
use crate::solver::circuit::Bit;
use itertools::Itertools;

/// The structure with these cells, and with the spare integers added, ready to evaluate in.
pub fn frame_with_spares(layout: &Layout, cells: &[Bit]) -> Result<Frame<Bit>, Diagnostic> {
    let signature = &layout.signature;
    let spare = |sort: SortId| match &signature[sort].integers {
        Some(integers) => integers.spare,
        None => 0,
    };
    let size = |sort: SortId| layout.sizes[sort.0];
    let wide_sizes = signature.sorts().map(|sort| size(sort) + 2 * spare(sort));
    let wide = Layout::new(signature, wide_sizes.collect())?;

    let mut wide_cells = vec![Bit::FALSE; wide.cells()];
    for symbol in signature.symbols() {
        if !signature[symbol].is_stored() {
            continue;
        }
        let sorts = signature[symbol].cell_sorts().collect_vec();
        let sizes = sorts.iter().map(|&sort| size(sort)).collect_vec();
        for tuple in tuples(&sizes) {
            let places = tuple.iter().zip(&sorts);
            let shifted = places.map(|(element, &sort)| element + spare(sort));
            wide_cells[wide.cell_of(symbol, shifted)] = cells[layout.cell(symbol, &tuple)];
        }
    }
    Ok(wide.frame(&wide_cells))
}

/// What a run would read if the structure were written down. Only that can show a loss.
pub fn as_read(structure: Structure) -> Option<Structure> {
    let signature = &structure.layout.signature;
    if signature.sorts.iter().all(|sort| sort.integers.is_none()) {
        return Some(structure);
    }
    let line = Source::new("<audit>", jsonl::line(&structure, &[]));
    let read = data::parse_examples(&line, signature, &Conventions::default()).ok()?;
    read.batches.first()?.structures().next()
}
