//! What TLA+ and Quint share: one tree, its types, its evaluator, and its lowering to the logic.
//!
//! | Pass | From | To |
//! |---|---|---|
//! | `expand` | A reader's `syntax`, with names and `folds` | A `spec` of trees with neither |
//! | `infer` | Those | The same with `types`, or two places that disagree |
//! | `generalise` | The configured values | What each constant stands for at all sizes |
//! | `lower` | All that | Transition systems |
//! | `answer` | Their lemmas and executions | The same in the spec's language |
//!
//! `evaluate` runs the tree on values, which is how an execution is replayed.

pub mod answer;
mod driver;
mod evaluate;
pub mod expand;
mod extent;
mod folds;
mod generalise;
mod infer;
mod lower;
mod slice;
pub mod spec;
mod stack;
pub mod syntax;
pub mod tree;
mod types;
mod universes;
pub mod value;

pub use driver::reading;
