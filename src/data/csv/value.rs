//! Finds the value of a function at one tuple of arguments, from the columns that speak of it.

use super::row::{Fault, Row};
use crate::logic::Structure;
use std::ops::Range;

pub(super) struct FunctionValue {
    /// The function with its arguments, for messages.
    pub term: String,
    /// One for each result.
    pub cells: Range<usize>,
    pub columns: Columns,
}

pub(super) enum Columns {
    /// `f(N1)=E1`, one for each result.
    Equations(Vec<usize>),
    /// `le(E1,f(N1))` and `le(f(N1),E1)`.
    Bounds(Vec<Bound>),
}

/// A column that equals `holds` if the value is at least `least`, and not otherwise.
#[derive(Clone, Copy)]
pub(super) struct Bound {
    pub column: usize,
    pub least: usize,
    pub holds: bool,
}

impl FunctionValue {
    /// Checks that the row gives exactly one value. An equation has set its cell already.
    pub fn fill(&self, row: &Row, structure: &mut Structure) -> Result<(), Fault> {
        match &self.columns {
            Columns::Equations(columns) => self.check_equations(columns, row),
            Columns::Bounds(bounds) => {
                let value = self.within(bounds, row)?;
                structure.set_bit(self.cells.start + value, true);
                Ok(())
            }
        }
    }

    fn check_equations(&self, columns: &[usize], row: &Row) -> Result<(), Fault> {
        let chosen = columns.iter().copied().filter(|&column| row.get(column));
        match chosen.clone().count() {
            1 => Ok(()),
            0 => Err(Fault {
                message: format!("{} has no value", self.term),
                columns: columns.to_vec(),
            }),
            _ => Err(Fault {
                message: format!("{} has two values", self.term),
                columns: chosen.take(2).collect(),
            }),
        }
    }

    fn within(&self, bounds: &[Bound], row: &Row) -> Result<usize, Fault> {
        let is_reached = |bound: &Bound| row.get(bound.column) == bound.holds;
        let reached = bounds.iter().filter(|bound| is_reached(bound));
        let value = reached.map(|bound| bound.least).max().unwrap_or(0);
        let agrees = |bound: &Bound| is_reached(bound) == (value >= bound.least);
        if value < self.cells.len() && bounds.iter().all(agrees) {
            return Ok(value);
        }
        Err(Fault {
            message: format!("no value of {} fits these comparisons", self.term),
            columns: bounds.iter().map(|bound| bound.column).collect(),
        })
    }
}
