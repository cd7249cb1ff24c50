//! The Ivy front end. These tests need `z3` on the `PATH`.

mod diagnostics;
mod generated;
mod meaning;
mod semantics;
