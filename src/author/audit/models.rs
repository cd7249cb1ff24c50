//! Finds structures of one size in which formulas hold: at random, or with the SAT solver.

use super::{integers, tuning};
use crate::diagnostic::stop::Stop;
use crate::engine::Halt;
use crate::logic::random::{self, Random};
use crate::logic::{Expr, Formula, Frame, Layout, Structure, SymbolId};
use crate::solver::circuit::{Bit, Circuit};
use crate::solver::encoding::{Answer, Encoding};
use crate::solver::repair::{Unknown, repair};
use itertools::Itertools;
use std::sync::Arc;

/// Up to `count` random models of the constraint, which are blank but for the `symbols`.
pub fn random_models(
    layout: &Arc<Layout>,
    symbols: &[SymbolId],
    constraint: &Expr,
    count: usize,
    random: &mut Random,
    stop: &Stop,
) -> Vec<Structure> {
    let structures = random::structures(layout, symbols, random).take(count);
    repair(structures.collect(), constraint, stop)
}

/// The structures as a run would read them, if they then meet the axioms. Those with the fewest
/// elements come first, and of them those with the fewest true cells.
pub fn as_examples(
    structures: impl IntoIterator<Item = Structure>,
    axioms: &Expr,
) -> Vec<Structure> {
    let weight = |structure: &Structure| {
        let sizes = structure.layout.sizes.clone();
        let elements: usize = sizes.iter().sum();
        let true_cells: u32 = structure.bits.iter().map(|word| word.count_ones()).sum();
        (elements, true_cells, sizes, structure.bits.clone())
    };
    let read = structures.into_iter().filter_map(integers::as_read);
    read.sorted_by_cached_key(weight)
        .dedup()
        .filter(|structure| structure.satisfies_at(axioms, &[]))
        .collect()
}

/// What the SAT solver says of some conditions.
pub enum Search {
    Found(Structure),
    Impossible,
    GaveUp,
}

/// All models of the axioms that have one size, as a circuit whose inputs are their cells.
pub struct Symbolic {
    layout: Arc<Layout>,
    unknown: Unknown,
    frame: Frame<Bit>,
}

impl Symbolic {
    /// Only the `symbols` vary.
    pub fn new(layout: &Arc<Layout>, symbols: &[SymbolId], axioms: &Expr) -> Result<Self, Halt> {
        let unknown = Unknown::new(layout, symbols, axioms);
        Ok(Symbolic {
            layout: Arc::clone(layout),
            frame: integers::frame_with_spares(layout, &unknown.cells)?,
            unknown,
        })
    }

    pub fn cells(&self) -> &[Bit] {
        &self.unknown.cells
    }

    pub fn circuit(&mut self) -> &mut Circuit {
        self.unknown.circuit_mut()
    }

    /// The bit that is set where the formula holds.
    pub fn truth(&mut self, formula: &Formula) -> Bit {
        let signature = &self.layout.signature;
        let expr = formula.expr(signature);
        self.frame
            .truth(self.unknown.circuit_mut(), signature, &expr)
    }

    /// A solver that knows the axioms.
    pub fn solver(&self, stop: &Stop) -> Encoding {
        let mut solver = Encoding::new(None, stop);
        solver.assert(&self.unknown.circuit, self.unknown.is_model);
        solver
    }

    /// Looks for a structure in which all the bits are set.
    pub fn find(&self, solver: &mut Encoding, bits: &[Bit], stop: &Stop) -> Result<Search, Halt> {
        match solver.solve(&self.unknown.circuit, bits, tuning::CONFLICTS) {
            Answer::Sat => Ok(Search::Found(self.unknown.structure(solver))),
            Answer::Unsat(_) => Ok(Search::Impossible),
            Answer::Unknown if stop.is_due() => Err(Halt::Stopped),
            Answer::Unknown => Ok(Search::GaveUp),
        }
    }
}
