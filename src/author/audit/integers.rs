//! The solver sees an `int` sort as a finite order. In an example it also has spare integers, which no tuple mentions.

use crate::data::{self, Conventions, jsonl};
use crate::diagnostic::{Diagnostic, Source};
use crate::logic::{Layout, SortId, Structure, tuples};
use crate::solver::circuit::Bit;
use itertools::Itertools;
use std::sync::Arc;

/// The same cells, with the spare integers below and above the others.
pub fn with_spares(layout: &Layout, cells: &[Bit]) -> Result<(Arc<Layout>, Vec<Bit>), Diagnostic> {
    let signature = &layout.signature;
    let spare = |sort: SortId| {
        signature[sort]
            .integers
            .as_ref()
            .map_or(0, |integers| integers.spare)
    };
    let wide = Layout::new(
        signature,
        signature
            .sorts()
            .map(|it| layout.sizes[it.0] + 2 * spare(it))
            .collect(),
    )?;
    let mut moved = vec![Bit::FALSE; wide.cells()];
    for symbol in signature
        .symbols()
        .filter(|&symbol| signature[symbol].is_stored())
    {
        let sorts = signature[symbol].cell_sorts().collect_vec();
        for tuple in tuples(&sorts.iter().map(|sort| layout.sizes[sort.0]).collect_vec()) {
            let shifted = tuple
                .iter()
                .zip(&sorts)
                .map(|(element, &sort)| element + spare(sort));
            moved[wide.cell_of(symbol, shifted)] = cells[layout.cell(symbol, &tuple)];
        }
    }
    Ok((wide, moved))
}

/// What a run would read if the structure were written down. Only such structures can show a loss.
pub fn as_read(structure: Structure) -> Option<Structure> {
    let signature = &structure.layout.signature;
    if signature.sorts.iter().all(|sort| sort.integers.is_none()) {
        return Some(structure);
    }
    let line = Source::new("<audit>", jsonl::line(&structure, &[]));
    data::parse_examples(&line, signature, &Conventions::default())
        .ok()?
        .batches
        .first()?
        .structures()
        .next()
}
