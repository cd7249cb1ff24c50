//! The Ivy reader.

mod actions;
mod declarations;
mod model;
mod modules;
mod parser;
mod refusals;
mod syntax;
mod transitions;

use super::{Language, Parts, System};
use crate::base::diagnostic::{Diagnostic, Error, Source};
use crate::logic::Format;
use model::Model;
use std::sync::Arc;

/// The system, and warnings.
pub fn read(source: &Arc<Source>) -> Result<(System, Vec<Diagnostic>), Error> {
    let file = parser::parse(source)?;
    let (flat, on_modules) = modules::expand(&file.declarations)?;
    let (mut model, on_meaning) = declarations::check(&flat, file.legacy)?;
    let mut warnings = [file.warnings, on_modules, on_meaning].concat();
    warnings.sort_by(|a, b| a.place().cmp(&b.place()));
    warnings.dedup_by(|a, b| a.render(false) == b.render(false));
    let transitions = transitions::lower(&mut model);
    let Model { signature, declared, axioms, invariants, starts, .. } = model;
    let language = Language { format: Format::Ivy, keyword: if file.legacy { "conjecture" } else { "invariant" } };
    Ok((
        System::new(source, Parts { language, signature, declared, axioms, invariants, transitions, starts }),
        warnings,
    ))
}
