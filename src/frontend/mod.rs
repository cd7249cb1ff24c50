//! Reads protocols, in our language and in those of other tools, and gives transition systems.
//!
//! What a front end cannot read exactly, it refuses.

mod common;
pub mod force;
mod ivy;
#[cfg(test)]
mod judged_tests;
mod language;
mod model;
mod mypyvy;
mod quint;
mod selection;
mod tla;
mod typed;
mod updates;

pub use language::Reading;
pub use model::Model;
pub use selection::Selection;

use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::{Error, Source};
use language::FrontEnd;
use std::sync::Arc;

const FRONT_ENDS: [&dyn FrontEnd; 5] = [
    &tla::TlaPlus,
    &quint::Quint,
    &force::Force,
    &mypyvy::Mypyvy,
    &ivy::Ivy,
];

/// Whether a file of this name is in the language of another tool.
pub fn is_foreign(name: &str) -> bool {
    let has_extension = |front_end: &dyn FrontEnd| name.ends_with(front_end.extension());
    !has_extension(&force::Force) && FRONT_ENDS.into_iter().any(has_extension)
}

/// Reads a protocol. Its language is told by its extension, or else by how it starts.
pub fn read(source: &Arc<Source>, resolver: &dyn Resolver) -> Result<Reading, Error> {
    select(source, &Selection::default(), resolver)
}

/// As [`read`], and takes from a spec in TLA+ or Quint what the selection says.
pub fn select(
    source: &Arc<Source>,
    selection: &Selection,
    resolver: &dyn Resolver,
) -> Result<Reading, Error> {
    let is_named = |front_end: &&dyn FrontEnd| source.name.ends_with(front_end.extension());
    let is_recognised = |front_end: &&dyn FrontEnd| front_end.recognises(&source.text);
    let front_end = FRONT_ENDS
        .into_iter()
        .find(is_named)
        .or_else(|| FRONT_ENDS.into_iter().find(is_recognised))
        .unwrap_or(&ivy::Ivy);
    front_end.select(source, selection, resolver)
}
