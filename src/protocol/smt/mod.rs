//! Proof obligations in SMT-LIB, and the solver that decides them for all sizes.

mod script;
mod z3;

pub use script::Obligation;
pub use z3::{Reply, Z3};
