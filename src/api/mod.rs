//! The library: what `force::` exports, and the only reading of files below the command line.
//!
//! Each public type here is a facade over one of a lower folder, which stays free to change.

pub(crate) mod disk;
pub(crate) mod examples;
pub(crate) mod filter;
pub(crate) mod folders;
pub(crate) mod import;
#[cfg(test)]
#[path = "../../tests/inside/mod.rs"]
mod inside_tests;
pub(crate) mod output;
pub(crate) mod paths;
pub(crate) mod prover;
mod quint;
mod snapshot;
pub(crate) mod spec;
pub(crate) mod states;
mod synthesis;
mod synthesizer;

pub use crate::frontend::Selection;
pub use prover::{Guide, Protocol, Prover, Report};
pub use snapshot::Snapshot;
pub use spec::Spec;
pub use synthesis::{Separation, Synthesis};
pub use synthesizer::Synthesizer;
