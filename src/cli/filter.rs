//! `force filter`.

use super::{Outcome, console, overwrite};
use crate::api::disk;
use crate::api::filter;
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Error};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// The program that `force run --format asp` printed
    program: PathBuf,
    /// Formulas in Flyvy's syntax: one a line, or the `invariant` items of a model or of Flyvy's output
    #[arg(default_value = "-")]
    formulas: PathBuf,
    /// Writes what is left to this file, all or nothing
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn execute(
    Arguments {
        program,
        formulas,
        output,
    }: Arguments,
) -> Result<Outcome, Error> {
    if program == Path::new("-") && program == formulas {
        return Err(Diagnostic::error(
            "the program and the formulas cannot both come from standard input",
        )
        .into());
    }
    overwrite::refuse(&output, [program.clone(), formulas.clone()])?;
    let filtered = filter::apply(
        &disk::read_example_text(&program, &mut vec![])?,
        &disk::read_source(&formulas)?,
    )?;
    console::report(&filtered.warnings);
    console::deliver(output.as_deref(), &filtered.text)?;
    console::tell(&format!(
        "removed {} of {}",
        filtered.removed,
        count(filtered.formulas, "formula")
    ));
    Ok(Outcome::Success)
}
