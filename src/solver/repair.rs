//! A structure for the SAT solver to choose, and the repair of given structures into nearby models
//! of a formula. The same structures always get the same repairs.

use super::circuit::{Bit, Circuit};
use super::encoding::{Answer, Encoding};
use crate::diagnostic::stop::Stop;
use crate::logic::{Expr, Gates, Layout, Structure, SymbolId};
use itertools::Itertools;
use std::sync::Arc;

/// A structure that takes more to repair is dropped, since another does as well.
const REPAIR_CONFLICTS: usize = 2000;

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
        let signature = &layout.signature;
        let mut circuit = Circuit::default();
        let blank = Structure::blank(layout);
        let mut cells = (0..layout.cells())
            .map(|cell| Circuit::constant(blank.bit(cell)))
            .collect_vec();
        let mut conditions = vec![];
        let mut open = vec![];
        for &symbol in symbols.iter().filter(|&&symbol| signature.varies(symbol)) {
            open.extend(layout.cells_of(symbol));
            let table = circuit.free_table(&signature[symbol], &layout.sizes, &mut conditions);
            cells[layout.cells_of(symbol)].copy_from_slice(&table);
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

    /// For further gates over the cells.
    pub fn circuit_mut(&mut self) -> &mut Circuit {
        &mut self.circuit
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
            if let Some(value) = solver.value(self.cells[cell]) {
                structure.set_bit(cell, value);
            }
        }
    }
}

/// The structures share a layout. Each keeps the cells that no conflict involves, or goes if no
/// model is found.
pub fn repair(mut structures: Vec<Structure>, formula: &Expr, stop: &Stop) -> Vec<Structure> {
    if structures.is_empty() || *formula == Expr::TRUE {
        return structures;
    }
    let layout = &structures[0].layout;
    let unknown = Unknown::new(layout, &layout.signature.support(formula), formula);
    let mut solver = Encoding::new(None, stop);
    solver.assert(&unknown.circuit, unknown.is_model);
    let mut repairer = Repairer {
        unknown,
        solver,
        changes: 0,
    };
    structures.retain_mut(|structure| repairer.repair(structure));
    structures
}

struct Repairer {
    unknown: Unknown,
    solver: Encoding,
    /// The cells that were given up so far. It varies which cell of a conflict is next.
    changes: usize,
}

impl Repairer {
    /// Gives up one cell of each conflict until the rest fit a model. Returns whether they did.
    fn repair(&mut self, structure: &mut Structure) -> bool {
        let unknown = &self.unknown;
        let as_it_is = |&cell: &usize| unknown.cells[cell].equals(structure.bit(cell));
        let mut kept = unknown.open.iter().map(as_it_is).collect_vec();
        loop {
            match self.solver.solve(&unknown.circuit, &kept, REPAIR_CONFLICTS) {
                Answer::Sat => break,
                Answer::Unsat(core) if !core.is_empty() => {
                    let given_up = core[self.changes % core.len()];
                    self.changes += 1;
                    kept.retain(|&cell| cell != given_up);
                }
                _ => return false,
            }
        }
        unknown.read(&self.solver, structure);
        true
    }
}
