//! Entailment between formulas, given equality, total functions, the axioms of ordered sorts, and
//! the spec's own definitions and axioms.
//!
//! A formula is dropped only on a proof. Structures serve only to rule entailments out.
//!
//! There are two tests, both by instances over a `ground` theory. [`Knowledge`] is the quick one
//! that each candidate of a search meets. [`prove`] is the thorough one, with which `reduce`
//! filters the result.

pub(super) mod across;
mod assertion;
mod ground;
mod instances;
mod knowledge;
mod premises;
pub mod probes;
mod propagation;
mod prover;
pub mod reduce;
mod samples;
mod substitutes;
mod terms;

pub use knowledge::Knowledge;
pub use prover::{ProofOutcome, prove};
