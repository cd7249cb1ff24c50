//! Turns structures into nearby models of a formula.

use super::circuit::{Bit, Circuit};
use super::encoding::{Answer, Encoding};
use crate::base::stop::Stop;
use crate::logic::{Expr, Gates, Structure};
use itertools::Itertools;
use std::sync::Arc;

const CONFLICTS: usize = 2000;

/// The structures share a layout. Each keeps the cells that no conflict involves, or goes if no model is found.
pub fn repair(mut structures: Vec<Structure>, formula: &Expr, stop: &Stop) -> Vec<Structure> {
    let Some(layout) = structures.first().filter(|_| *formula != Expr::TRUE).map(|first| Arc::clone(&first.layout))
    else {
        return structures;
    };
    let (signature, mut circuit, mut solver) = (&layout.signature, Circuit::default(), Encoding::new(None, stop));
    let mut cells = (0..layout.cells()).map(|_| circuit.input()).collect_vec();
    let (blank, mut conditions, mut open) = (Structure::blank(&layout), vec![], vec![]);
    for symbol in signature.support(formula).into_iter().filter(|&symbol| signature[symbol].is_stored()) {
        if signature.is_value(symbol) {
            layout.cells_of(symbol).for_each(|cell| cells[cell] = Circuit::constant(blank.bit(cell)));
            continue;
        }
        open.extend(layout.cells_of(symbol));
        let rows = signature[symbol]
            .result()
            .into_iter()
            .flat_map(|sort| cells[layout.cells_of(symbol)].chunks(layout.sizes[sort.0]));
        conditions.extend(rows.map(|row| circuit.exactly_one(row)));
    }
    conditions.push(layout.frame(&cells).truth(&mut circuit, signature, formula));
    conditions.into_iter().for_each(|condition| solver.assert(&circuit, condition));
    let mut turns = 0..;
    structures.retain_mut(|structure| {
        let mut wishes: Vec<Bit> = open.iter().map(|&cell| cells[cell].equals(structure.bit(cell))).collect();
        loop {
            match solver.solve(&circuit, &wishes, CONFLICTS) {
                Answer::Sat => break,
                Answer::Unsat(core) if !core.is_empty() => {
                    let given_up = core[turns.next().unwrap_or(0) % core.len()];
                    wishes.retain(|wish| *wish != given_up);
                }
                _ => return false,
            }
        }
        open.iter().for_each(|&cell| structure.set_bit(cell, solver.value(cells[cell]).unwrap_or(structure.bit(cell))));
        true
    });
    structures
}
