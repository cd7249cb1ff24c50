//! The binding to clingo, and the only `unsafe` code of the crate. It takes the text of a program,
//! grounds it in steps, and lets safe code guide the search for its answer sets.
//!
//! Symbols, assignments, and all that a propagator does go through the `clingo` crate. The control
//! does not: `control` says why.
#![allow(unsafe_code)]

mod control;
mod error;
mod functions;
mod grounder;
mod propagator;
mod symbols;

pub use control::Control;
pub use error::Error;
pub use propagator::{Assignment, Decision, Guide};
pub use symbols::Literal;

/// Ends the process without running clingo's static destructors, which a thread that was abandoned
/// in the grounder would trip over. The caller has flushed its output.
pub fn exit(status: u8) -> ! {
    unsafe extern "C" {
        safe fn _Exit(status: std::ffi::c_int) -> !;
    }
    _Exit(status.into())
}
