//! The Ivy front end.

mod actions;
mod declarations;
mod formulas;
pub mod model;
mod modules;
mod parser;
pub mod print;
mod refusals;
mod syntax;
pub mod transitions;

use super::ivy::model::Model;
use crate::base::diagnostic::{Diagnostic, Error, Source};
use crate::base::wording::count;
use std::sync::Arc;

/// The model, and warnings.
pub fn read(source: &Arc<Source>) -> Result<(Model, Vec<Diagnostic>), Error> {
    let file = parser::parse(source)?;
    declarations::check(&modules::expand(&file.declarations)?, file.legacy)
}

fn wrong_count(name: &str, wanted: usize, given: usize) -> String {
    format!("`{name}` takes {}, not {given}", count(wanted, "argument"))
}
