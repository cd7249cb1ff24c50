//! A template's space, cut up: prefixes, slices within them, and the candidates of a slice.

mod candidate;
mod prefix;
mod size;
mod slice;

pub use candidate::{Candidate, Lit, Matrix, sort_matrix};
pub use prefix::{Kind, Prefix};
pub use slice::{Plan, Slice};
