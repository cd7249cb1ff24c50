//! A template's space, cut up: prefixes, slices within them, and the candidates of a slice.
//!
//! Together the slices of a plan hold every formula of the space. Their order, and the numbers of
//! prefixes and literals, depend only on the spec.

mod ample;
mod candidate;
mod joins;
mod literal;
mod prefix;
mod size;
mod slice;

pub use candidate::{Candidate, Matrix, sort_matrix};
pub use literal::Lit;
pub use prefix::{Kind, Prefix};
pub use slice::{Plan, Slice};
