//! A structure for the solver to choose, and the repair of given ones into nearby models of a formula.

use super::circuit::{Bit, Circuit};
use super::encoding::{Answer, Encoding};
use crate::diagnostic::stop::Stop;
use crate::logic::{Expr, Gates, Layout, Structure, SymbolId};
use itertools::Itertools;
use std::sync::Arc;

const CONFLICTS: usize = 2000;

/// A structure whose cells are the inputs of a circuit.
pub struct Unknown {
    pub circuit: Circuit,
    pub cells: Vec<Bit>,
    /// Whether each function has one value everywhere, and the formula holds.
    pub is_model: Bit,
    /// The cells that are inputs.
    open: Vec<usize>,
    blank: Structure,
}

impl Unknown {
    /// The other symbols are blank. The formula has none of those.
    pub fn new(layout: &Arc<Layout>, symbols: &[SymbolId], formula: &Expr) -> Unknown {
        let (signature, mut circuit, blank) = (
            &layout.signature,
            Circuit::default(),
            Structure::blank(layout),
        );
        let mut cells = (0..layout.cells())
            .map(|cell| Circuit::constant(blank.bit(cell)))
            .collect_vec();
        let (mut conditions, mut open) = (vec![], vec![]);
        for &symbol in symbols.iter().filter(|&&symbol| signature.varies(symbol)) {
            open.extend(layout.cells_of(symbol));
            cells[layout.cells_of(symbol)].fill_with(|| circuit.input());
            let rows = signature[symbol]
                .result()
                .into_iter()
                .flat_map(|sort| cells[layout.cells_of(symbol)].chunks(layout.sizes[sort.0]));
            conditions.extend(rows.map(|row| circuit.exactly_one(row)));
        }
        conditions.push(layout.frame(&cells).truth(&mut circuit, signature, formula));
        Unknown {
            is_model: circuit.all(conditions),
            circuit,
            cells,
            open,
            blank,
        }
    }

    /// The structure of the solver's last model.
    pub fn structure(&self, solver: &Encoding) -> Structure {
        let mut structure = self.blank.clone();
        self.read(solver, &mut structure);
        structure
    }

    /// Cells that nothing constrains stay as they are.
    fn read(&self, solver: &Encoding, structure: &mut Structure) {
        for &cell in &self.open {
            structure.set_bit(
                cell,
                solver
                    .value(self.cells[cell])
                    .unwrap_or(structure.bit(cell)),
            );
        }
    }
}

/// The structures share a layout. Each keeps the cells that no conflict involves, or goes if no model is found.
pub fn repair(mut structures: Vec<Structure>, formula: &Expr, stop: &Stop) -> Vec<Structure> {
    let Some(layout) = structures
        .first()
        .filter(|_| *formula != Expr::TRUE)
        .map(|first| Arc::clone(&first.layout))
    else {
        return structures;
    };
    let unknown = Unknown::new(&layout, &layout.signature.support(formula), formula);
    let (
        Unknown {
            circuit,
            cells,
            open,
            ..
        },
        mut solver,
    ) = (&unknown, Encoding::new(None, stop));
    solver.assert(circuit, unknown.is_model);
    let mut turns = 0..;
    structures.retain_mut(|structure| {
        let mut wishes: Vec<Bit> = open
            .iter()
            .map(|&cell| cells[cell].equals(structure.bit(cell)))
            .collect();
        loop {
            match solver.solve(circuit, &wishes, CONFLICTS) {
                Answer::Sat => break,
                Answer::Unsat(core) if !core.is_empty() => {
                    let given_up = core[turns.next().unwrap_or(0) % core.len()];
                    wishes.retain(|wish| *wish != given_up);
                }
                _ => return false,
            }
        }
        unknown.read(&solver, structure);
        true
    });
    structures
}
