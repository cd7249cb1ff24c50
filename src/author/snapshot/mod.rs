//! Snapshots: the text of a spec's program, and a record of what it means.
//!
//! The program shows every change of the encoding. The record has the candidates and the result,
//! and so tells a change of the text from one of the meaning. Either can be stored alone. What an
//! earlier release stored keeps passing for as long as the user changes nothing.

mod candidates;
mod causes;
mod compare;
mod earlier;
mod listing;
mod record;
mod samples;
mod take;
mod tuning;

pub(crate) use compare::{Comparison, Stored};
pub use take::Snapshot;
pub(crate) use take::has_stored_examples;
