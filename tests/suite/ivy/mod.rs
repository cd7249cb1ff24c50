//! The Ivy front end. These tests need `z3` on the `PATH`.

mod diagnostics;
pub mod generated;
mod meaning;
mod semantics;
