//! Evaluates the tree on given values of the constants and variables, as TLC or Quint would.
//!
//! It shares nothing with the lowering, so an execution that it accepts is one of the spec as it is
//! written. What it cannot settle, it says, and it never guesses.

mod arithmetic;
mod evaluator;
mod sets;
mod steps;
mod tables;

pub use arithmetic::calculate;
pub use evaluator::{Evaluator, Failure, State};
pub use steps::{Way, Witnesses};
