//! From a written formula to an expression: resolves its names and infers its variables' sorts.
//!
//! With `relation up(node)`, `up(N) -> N = M` becomes `forall N:node, M:node. ~up(N) | N = M`.
//! What comes out is well sorted. Each language says what its names mean by a [`Scope`].

mod inference;
mod scope;
mod walk;

pub use inference::{Inference, Inferred};
pub use scope::{Checked, Overload, Scope, arithmetic, wrong_arity};
