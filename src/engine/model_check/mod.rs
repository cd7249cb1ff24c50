//! Model checking: it takes a candidate and examples, and tells whether the candidate holds in all.
//!
//! Small structures are checked side by side, each in one bit lane of a vector. They are sorted
//! into a `group` for each size, stored as a `table` with a column for each instance of the
//! `patterns`, and checked by a `scan`. A `large` structure is checked alone, by joins.
//!
//! Most candidates never get that far. A false one leaves `refuters`, which rule out its like.

mod block;
mod column;
mod examples;
mod game;
mod group;
mod lanes;
mod large;
mod patterns;
mod refuters;
mod scan;
mod table;
#[cfg(test)]
mod tests;

pub use examples::Examples;
pub use lanes::{Aligned, Lanes, Vectors};
pub use refuters::{Refuter, Refuters};
