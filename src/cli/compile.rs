//! `force compile`: prints the clingo program of a spec.

use super::spec::{SpecArguments, require_one_template};
use super::{Outcome, console, files, overwrite};
use crate::api::examples;
use crate::compiler::lower;
use crate::diagnostic::Error;
use crate::diagnostic::stop::Stop;
use crate::engine;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    spec: SpecArguments,
    /// Writes the program to this file, all or nothing
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    let spec = arguments.spec.load()?;
    require_one_template(&spec, "a clingo program")?;
    overwrite::refuse(&arguments.output, arguments.spec.files(&spec))?;
    let spec = examples::with_atoms(spec)?;
    console::report(&engine::check_space(&spec, &Stop::default())?);
    let program = lower::lower(&spec);
    files::deliver(arguments.output.as_deref(), &program.listing.text)?;
    Ok(Outcome::Success)
}
