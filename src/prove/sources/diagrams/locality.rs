//! Picks the *local* facts of a diagram: those about the cells on which the broken step rests, and
//! about no other elements than theirs.
//!
//! A lemma over local facts tends to say why the step cannot happen. One over others tends to
//! exclude the state by accident.

use super::fact::{Elements, Fact};
use crate::logic::{Frame, Gates, SortId, SymbolId, Var, Words, tuples};
use crate::prove::vocabulary::Vocabulary;
use crate::system::Role;
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// `reasons` has just those cells of the state set on which the step rests. The facts mention only
/// these symbols.
pub fn local_facts(
    vocabulary: &Vocabulary,
    symbols: &[SymbolId],
    facts: &[Fact],
    state: &Frame<u64>,
    reasons: Frame<u64>,
) -> Vec<Fact> {
    let involved = involved(vocabulary, &reasons, state);
    let local = local_cells(vocabulary, symbols, reasons);
    let mut values = Elements::new(vocabulary.signature(), &local.sizes).values;
    let is_local = |fact: &&Fact| {
        if !fact.symbols().all(|symbol| has_a_cell(&local, symbol)) {
            return false;
        }
        let is_involved = |own: Var| involved.contains(&(own.sort, values[own.number]));
        if !fact.variables().all(is_involved) {
            return false;
        }
        // A local cell counts whether it is true or false in the state.
        let mut unsigned = (*fact).clone();
        for literal in &mut unsigned.literals {
            literal.is_positive |= literal.symbol.is_some();
        }
        unsigned.truth(&local, &mut values, 1) != 0
    };
    facts.iter().filter(is_local).cloned().collect()
}

/// The elements of the cells that are reasons, and those that a constant or a numeral names.
fn involved(
    vocabulary: &Vocabulary,
    reasons: &Frame<u64>,
    state: &Frame<u64>,
) -> FxHashSet<(SortId, usize)> {
    let system = &vocabulary.system;
    let mut involved = FxHashSet::default();
    for symbol in system.signature.symbols() {
        let own = &system.signature[symbol];
        let is_name = own.arguments.is_empty() && !system.is_mutable(symbol);
        let is_stored = system.role(symbol) == Role::State && !vocabulary.is_order(symbol);
        if !is_stored && !vocabulary.is_numeral(symbol) {
            continue;
        }
        let extents = own
            .cell_sorts()
            .map(|sort| state.sizes[sort.0])
            .collect_vec();
        let row = own.result().map_or(1, |sort| state.sizes[sort.0]);
        for (cell, tuple) in tuples(&extents).enumerate() {
            let is_reason = || reasons.cells(symbol)[cell / row * row..][..row].contains(&u64::MAX);
            let is_value = || own.result().is_none() || state.cells(symbol)[cell] & 1 == 1;
            if (is_name || is_reason()) && is_value() {
                involved.extend(own.cell_sorts().zip(tuple));
            }
        }
    }
    involved
}

fn has_a_cell(frame: &Frame<u64>, symbol: SymbolId) -> bool {
    frame.cells(symbol).contains(&u64::MAX)
}

/// A frame in which the local cells of all symbols are set. Beside the reasons, those are the other
/// values of a function that is one, all orders and constants, and the views near a reason.
fn local_cells(vocabulary: &Vocabulary, symbols: &[SymbolId], mut frame: Frame<u64>) -> Frame<u64> {
    let system = &vocabulary.system;
    let mut touched = system.state.clone();
    touched.retain(|&symbol| has_a_cell(&frame, symbol));
    for &symbol in symbols {
        let own = &system.signature[symbol];
        let everywhere = |is_local| vec![Words::constant(is_local); own.cells(&frame.sizes)];
        let is_constant = own.arguments.is_empty() && !system.is_mutable(symbol);
        let table = if own.definition.is_some() {
            everywhere(is_near(vocabulary, symbol, &touched))
        } else if is_constant || vocabulary.is_order(symbol) {
            everywhere(true)
        } else if let Some(sort) = own.result() {
            let rows = frame.cells(symbol).chunks(frame.sizes[sort.0]);
            let whole = |row: &[u64]| vec![Words::constant(row.contains(&u64::MAX)); row.len()];
            rows.flat_map(whole).collect_vec()
        } else {
            continue;
        };
        frame.set(symbol, table);
    }
    frame
}

/// A whole condition is near if one of its mutable symbols is touched, and a part if each is.
fn is_near(vocabulary: &Vocabulary, defined: SymbolId, touched: &[SymbolId]) -> bool {
    let system = &vocabulary.system;
    let mut mutable = system.signature.closure([defined], |_| false);
    mutable.retain(|&symbol| system.role(symbol) == Role::State && system.is_mutable(symbol));
    let is_touched = |symbol: &SymbolId| touched.contains(symbol);
    if vocabulary.relevant.contains(&defined) {
        mutable.iter().any(is_touched) || !system.is_mutable(defined)
    } else {
        mutable.iter().all(is_touched)
    }
}
