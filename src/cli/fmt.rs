//! `force fmt`.

use super::{Outcome, console, report, sources};
use crate::api::disk;
use crate::compiler::layout;
use crate::diagnostic::Error;
use itertools::Itertools;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// .force files, folders of them, or - to format standard input to standard output
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Writes nothing; prints what would change, and exits with 1 if anything would
    #[arg(long)]
    check: bool,
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    let format = |path: PathBuf| {
        let source = disk::read_source(&path).map_err(|error| vec![error])?;
        Ok((path, layout::format(&source)?, source))
    };
    let (files, errors): (Vec<_>, Vec<Vec<_>>) = sources::expand(&arguments.paths)?
        .into_iter()
        .map(format)
        .partition_result();
    if !errors.is_empty() {
        return Err(errors.concat().into());
    }
    let mut outcome = Outcome::Success;
    for (path, formatted, source) in files {
        match (arguments.check, formatted == source.text) {
            (true, false) => {
                console::print(&report::difference(
                    &source.text,
                    &formatted,
                    [&source.name, "formatted"],
                ))?;
                outcome = Outcome::Negative;
            }
            (false, _) if path == Path::new("-") => console::print(&formatted)?,
            (false, false) => console::write_file(&path, &formatted)?,
            (_, true) => {}
        }
    }
    Ok(outcome)
}
