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

/// Explains a true formula. `found` gives all that the search of the template at some place found,
/// before the redundant formulas were taken out of the `result`.
pub fn explain(
    spec: &Spec,
    result: &[Formula],
    found: impl Fn(usize) -> Vec<Candidate>,
    formula: &Formula,
    stop: &Stop,
) -> Result<Explanation, Halt> {
    for own in spec.per_template() {
        if let Some(same) = standing::form_in_result(&own, result, formula)? {
            return Ok(Explanation::InResult(same));
        }
    }
    let entailment = entailment(spec, result, formula, stop)?;
    let is_entailed = matches!(entailment, Entailment::By(_));
    let mut standings = vec![];
    for (place, own) in spec.per_template().enumerate() {
        let mut standing_now = standing(&own, result, &[], formula, stop)?;
        if matches!(standing_now, Standing::Kept) && !is_entailed {
            // The formula that set off a dynamic rule may have left the result since.
            standing_now = standing(&own, result, &found(place), formula, stop)?;
        }
        standings.push(standing_now);
    }
    let nearest = standings.into_iter().min_by_key(distance_from_result);
    Ok(Explanation::Absent {
        standing: nearest.expect("a spec has a template"),
        entailment,
    })
}

/// Of several templates, the one in which a formula gets furthest says most about it.
fn distance_from_result(standing: &Standing) -> usize {
    match standing {
        Standing::Kept => 0,
        Standing::Dropped { .. } => 1,
        Standing::Outside(_) => 2,
    }
}
