//! Reads protocols in the languages of other tools, and gives transition systems.

pub mod ivy;
pub mod mypyvy;

use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::{Diagnostic, Error, Source};
use crate::system::System;
use std::sync::Arc;

/// The systems that a text describes, all of which are to be proved; and warnings.
/// Its language is told by its extension, or else by how it starts.
pub fn read(
    source: &Arc<Source>,
    resolver: &dyn Resolver,
) -> Result<(Vec<System>, Vec<Diagnostic>), Error> {
    let is_mypyvy = source.name.ends_with(".pyv")
        || !source.name.ends_with(".ivy") && mypyvy::is_recognised(&source.text);
    match is_mypyvy {
        true => mypyvy::read(source).map(|(system, warnings)| (vec![system], warnings)),
        false => ivy::read(source, resolver),
    }
}
