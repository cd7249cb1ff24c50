//! Says why a formula is, or is not, in a result.
//!
//! It takes a spec, its examples and its result. A false formula gets an example that refutes it.
//! A true one gets its standing in the search, and whether the result entails it.

mod entailment;
mod refutation;
mod standing;

pub use entailment::{Entailment, entailment};
pub use refutation::{Refutation, refutation};
pub use standing::Standing;

use crate::compiler::space::Candidate;
use crate::compiler::spec::Spec;
use crate::diagnostic::stop::Stop;
use crate::engine::Halt;
use crate::logic::Formula;
use standing::standing;

/// What became of a formula that is true in every example.
pub enum Explanation {
    /// It is in the result as this formula, which differs at most in names and order.
    InResult(Formula),
    Absent {
        standing: Standing,
        entailment: Entailment,
    },
}

/// Explains a true formula. `found` is all that the search found, before the redundant formulas
/// were taken out of its `result`.
pub fn explain(
    spec: &Spec,
    result: &[Formula],
    found: &[Candidate],
    formula: &Formula,
    stop: &Stop,
) -> Result<Explanation, Halt> {
    if let Some(same) = standing::form_in_result(spec, result, formula)? {
        return Ok(Explanation::InResult(same));
    }
    let mut standing_now = standing(spec, result, &[], formula, stop)?;
    let entailment = entailment(spec, result, formula, stop)?;
    let is_entailed = matches!(entailment, Entailment::By(_));
    if matches!(standing_now, Standing::Kept) && !is_entailed {
        // The formula that set off a dynamic rule may have left the result since.
        standing_now = standing(spec, result, found, formula, stop)?;
    }
    Ok(Explanation::Absent {
        standing: standing_now,
        entailment,
    })
}
