//! `force filter`: prints a text of Flyvy formulas without those that a filter program refutes.

use super::{Outcome, console, files, overwrite};
use crate::api::{disk, filter};
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Error};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// The program that `force run --format asp` printed
    program: PathBuf,
    /// Formulas in Flyvy's syntax: one a line, or the `invariant` items of a model or of Flyvy's
    /// output
    #[arg(default_value = "-")]
    formulas: PathBuf,
    /// Writes what is left to this file, all or nothing
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    let Arguments {
        program,
        formulas,
        output,
    } = arguments;
    if program == Path::new("-") && formulas == Path::new("-") {
        let message = "the program and the formulas cannot both come from standard input";
        return Err(Diagnostic::error(message).into());
    }
    overwrite::refuse(&output, [program.clone(), formulas.clone()])?;

    // A program can be larger than a spec may be.
    let mut warnings = vec![];
    let program = disk::read_example_text(&program, &mut warnings)?;
    let formulas = disk::read_source(&formulas)?;
    console::report(&warnings);

    let filtered = filter::apply(&program, &formulas)?;
    console::report(&filtered.warnings);
    files::deliver(output.as_deref(), &filtered.text)?;
    let total = count(filtered.formulas, "formula");
    console::tell(&format!("removed {} of {total}", filtered.removed));
    Ok(Outcome::Success)
}
