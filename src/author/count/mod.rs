//! Measures a spec's space and what its rules save.
//!
//! Static rules are measured by counting candidates, which needs no example. What dynamic rules
//! save depends on the examples, so they are measured by runs.

mod candidates;
mod runs;

pub use candidates::{Census, Counter, Saving, Savings};
pub use runs::{Measurement, measure, switches};
