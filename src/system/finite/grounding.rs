//! Turns states, formulas and transitions into gates of a circuit.
//!
//! With two nodes, `forall N. up(N)` becomes the gate `up(0) & up(1)`, whose operands are inputs.

use crate::logic::{Expr, Frame, Gates, Signature, SymbolId, tuples};
use crate::solver::circuit::{Bit, Circuit};
use crate::system::model::System;
use crate::system::transition::Transition;

/// One transition from a symbolic state.
#[derive(Debug)]
pub struct GroundTransition {
    /// The symbols whose values it chooses, its parameters first.
    pub choices: Vec<SymbolId>,
    /// The cells of the choices.
    pub inputs: Vec<Bit>,
    /// That each chosen function has one value.
    pub proper: Bit,
    /// That its guards hold.
    pub enabled: Bit,
    /// That, and that it stores no integer outside a window.
    pub guard: Bit,
    /// The cells of the state after it.
    pub next: Vec<Bit>,
}

impl GroundTransition {
    pub fn new(
        circuit: &mut Circuit,
        frame: &mut Frame<Bit>,
        system: &System,
        transition: &Transition,
    ) -> GroundTransition {
        let signature = &system.signature;
        let choices = system.choices(transition);
        let mut inputs = vec![];
        let mut proper = vec![];
        for &choice in &choices {
            let table = circuit.free_table(&signature[choice], &frame.sizes, &mut proper);
            inputs.extend(&table);
            frame.set(choice, table);
        }
        let enabled = conjunction(circuit, frame, signature, &transition.guards);
        let mut conditions = vec![enabled];
        let mut next = vec![];
        for &symbol in &system.state {
            let version = transition.next(symbol);
            next.extend(frame.table(circuit, signature, version));
            conditions.push(is_storable(circuit, frame, signature, version));
        }
        for &choice in &choices {
            conditions.push(is_storable(circuit, frame, signature, choice));
        }
        let guard = circuit.all(conditions);
        GroundTransition {
            choices,
            inputs,
            proper: circuit.all(proper),
            enabled,
            guard,
            next,
        }
    }
}

/// That each value of the symbol is within its window, if it has one. The symbol has its cells.
fn is_storable(
    circuit: &mut Circuit,
    frame: &Frame<Bit>,
    signature: &Signature,
    symbol: SymbolId,
) -> Bit {
    let result = signature[symbol].result();
    let Some(sort) = result.filter(|&sort| signature.is_int(sort)) else {
        return Bit::TRUE;
    };
    let storable = &frame.window(sort).storable;
    let mut rows = vec![];
    for row in frame.cells(symbol).chunks(frame.sizes[sort.0]) {
        rows.push(circuit.any(row[storable.clone()].iter().copied()));
    }
    circuit.all(rows)
}

/// The cells of an arbitrary state, and the bit that says that each function has one value.
///
/// Orders and the values of enumerations are constants that follow the numbers of the elements,
/// which loses no state up to isomorphism.
pub fn arbitrary_state(circuit: &mut Circuit, system: &System, sizes: &[usize]) -> (Vec<Bit>, Bit) {
    let mut cells = vec![];
    let mut proper = vec![];
    for &symbol in &system.state {
        match fixed_table(system, sizes, symbol) {
            Some(table) => cells.extend(table.into_iter().map(Circuit::constant)),
            None => cells.extend(circuit.free_table(&system.signature[symbol], sizes, &mut proper)),
        }
    }
    (cells, circuit.all(proper))
}

/// The cells of a symbol that the numbering of the elements settles.
fn fixed_table(system: &System, sizes: &[usize], symbol: SymbolId) -> Option<Vec<bool>> {
    if let Some(order) = system.order_by(symbol) {
        let precedes = |pair: Vec<usize>| pair[0] < pair[1] + usize::from(!order.strict);
        return Some(tuples(&[sizes[order.sort.0]; 2]).map(precedes).collect());
    }
    let declared = &system.signature[symbol];
    let values = system.numbered_values(declared.result()?);
    if values.contains(&symbol) && values.len() == declared.cells(sizes) {
        return Some(values.iter().map(|&value| value == symbol).collect());
    }
    None
}

/// The bit that says that all formulas hold in the frame.
pub fn conjunction<'a>(
    circuit: &mut Circuit,
    frame: &mut Frame<Bit>,
    signature: &Signature,
    formulas: impl IntoIterator<Item = &'a Expr>,
) -> Bit {
    let mut truths = vec![];
    for formula in formulas {
        truths.push(frame.truth(circuit, signature, &formula.miniscoped()));
    }
    circuit.all(truths)
}
