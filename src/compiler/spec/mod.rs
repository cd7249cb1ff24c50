//! A checked spec: names resolved to ids, sorts and types agreeing, atoms spelt out.
//!
//! The types are here, and `check` makes their values. Other folders read their fields, and get a
//! changed spec from a method such as [`Spec::with_rules`].

pub(super) mod atoms;
pub mod behaviour;
pub mod completion;
pub mod forms;
pub mod load;
mod merging;
pub mod order;
pub mod raw;
pub mod rule;
mod rulebook;
pub mod template;
pub mod theory;
pub mod tunables;
mod union;
pub mod vocabulary;
mod whole;

pub(crate) use rulebook::Rulebook;
pub use whole::Spec;
pub(crate) use whole::Structures;
