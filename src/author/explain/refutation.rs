//! Looks among the examples for one in which a formula is false, the smallest first.

use crate::diagnostic::stop::Stop;
use crate::engine::Halt;
use crate::logic::{Batch, Formula, Origin, Structure};
use itertools::Itertools;

/// An example in which a formula is false.
pub struct Refutation {
    pub structure: Structure,
    pub origin: Origin,
    row: usize,
    /// Values of the variables before the first `exists`.
    pub values: Vec<usize>,
}

impl Refutation {
    /// Such as `traces/2-1.csv:17`.
    pub fn place(&self) -> String {
        self.origin.place(self.row)
    }
}

/// The first of the smallest examples in which the formula is false, or `None` if it holds in all.
pub fn refutation(
    examples: &[Batch],
    formula: &Formula,
    stop: &Stop,
) -> Result<Option<Refutation>, Halt> {
    let elements = |batch: &&Batch| batch.layout.sizes.iter().sum::<usize>();
    for batch in examples.iter().sorted_by_key(elements) {
        for (row, structure) in batch.structures().enumerate() {
            if stop.is_due() {
                return Err(Halt::Stopped);
            }
            if let Some(values) = structure.violation(formula) {
                return Ok(Some(Refutation {
                    structure,
                    origin: Origin::clone(&batch.origin),
                    row,
                    values,
                }));
            }
        }
    }
    Ok(None)
}
