//! Finds a formula in a template's space, under any naming of its variables.
//!
//! It takes a formula as a user wrote it, and gives each way in which the program can spell it, or
//! the line of the template that keeps it out. Under `vars N1, N2: node`, the formula
//! `forall A, B. p(A) & q(B) -> A = B` has the guard `N1 ~= N2`, and the matrix `~p(N1) | ~q(N2)`
//! or `~p(N2) | ~q(N1)`.

mod blocks;
mod matrix;
mod naming;
mod obstacle;
mod prefix;
mod spelt;

pub use naming::namings;
pub use obstacle::Obstacle;
pub use spelt::Spelling;
