//! From scoped declarations to a checked [`Program`], or to all the errors in them.
//!
//! Declarations may come in any order, so each kind has a pass of its own over all of them.

mod actions;
mod applications;
mod assignments;
mod booleans;
mod checker;
mod conditions;
mod definitions;
mod isolates;
mod operators;
mod propositions;
mod statements;
mod symbols;
mod terms;

use super::modules::Scoped;
use super::program::Program;
use super::syntax::File;
use crate::diagnostic::Error;
use checker::Checker;

pub fn check(declarations: &[Scoped], file: &File) -> Result<Program, Error> {
    let mut checker = Checker::new(file);
    checker.each(declarations, Checker::declare_name);
    checker.each(declarations, Checker::declare_symbol);
    checker.add_overloads(&file.numerals)?;
    // With a symbol missing, each of its uses would be reported too.
    checker.stop_at_errors()?;

    checker.each(declarations, Checker::define);
    checker.refuse_circular_definitions();
    checker.program.globals = checker.program.signature.symbols().collect();
    checker.check_actions(declarations);
    checker.each(declarations, Checker::state);
    checker.each(declarations, Checker::arrange);
    checker.complete_isolates();
    checker.stop_at_errors()?;
    Ok(checker.into_program())
}
