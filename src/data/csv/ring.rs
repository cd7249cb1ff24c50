//! Completes a cyclic order of which a row lists only the increasing triples.

use super::row::Fault;
use super::universe::Universe;
use crate::diagnostic::wording::quoted;
use crate::logic::{Structure, SymbolId};
use itertools::Itertools;

/// Sets the cells of all triples, and checks that they are a cyclic order. `cells` has the cell
/// that each column sets.
pub(super) fn complete(
    ring: SymbolId,
    structure: &mut Structure,
    universe: &Universe,
    cells: &[Option<usize>],
) -> Result<(), Fault> {
    let layout = &universe.layout;
    let sort = layout.signature[ring].arguments[0];
    let increasing_triples = || (0..layout.sizes[sort.0]).array_combinations::<3>();
    for [a, b, c] in increasing_triples() {
        let turns = if structure.bit(layout.cell(ring, &[a, b, c])) {
            [[a, b, c], [b, c, a], [c, a, b]]
        } else {
            [[a, c, b], [c, b, a], [b, a, c]]
        };
        for turn in turns {
            structure.set_bit(layout.cell(ring, &turn), true);
        }
    }
    let between = |triple: [usize; 3]| structure.bit(layout.cell(ring, &triple));
    // Cut open at the first element, a ring is a line, and that line decides every triple.
    let before = |a: usize, b: usize| a == 0 || between([0, a, b]);
    let breaks_the_line = |&[a, b, c]: &[usize; 3]| {
        let steps = [before(a, b), before(b, c), before(c, a)];
        let ascents = steps.into_iter().filter(|&ascends| ascends).count();
        ascents != if between([a, b, c]) { 2 } else { 1 }
    };
    let Some([a, b, c]) = increasing_triples().find(breaks_the_line) else {
        return Ok(());
    };
    let names = &universe.names[sort.0];
    let elements = [0, a, b, c]
        .map(|element| quoted(&names[element]))
        .join(", ");
    let column_of = |triple: [usize; 3]| {
        let wanted = Some(layout.cell(ring, &triple));
        cells.iter().position(|&cell| cell == wanted)
    };
    let triples = [[0, a, b], [0, a, c], [0, b, c], [a, b, c]];
    let name = &layout.signature[ring].name;
    Err(Fault {
        message: format!("`{name}` does not place {elements} on a ring"),
        columns: triples.into_iter().filter_map(column_of).collect(),
    })
}
