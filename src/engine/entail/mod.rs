//! Entailment between formulas, given equality, total functions and the axioms of ordered sorts.
//!
//! A formula is dropped only on a proof. Structures serve only to rule entailments out.

mod ground;
mod knowledge;
mod premises;
pub mod probes;
mod prover;
mod reduce;

pub use knowledge::Knowledge;
pub use prover::{ProofOutcome, ProofOutcome as Verdict, prove};
pub use reduce::Reducer;
