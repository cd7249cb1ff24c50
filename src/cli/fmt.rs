//! `force fmt`: lays out files, or shows what that would change. It writes no file unless all
//! parse.

use super::outcome::Outcome;
use super::{console, files, report, sources};
use crate::api::disk;
use crate::compiler::layout;
use crate::diagnostic::{Diagnostic, Error};
use std::io::{self, IsTerminal};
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

/// A file before and after. Both texts end their lines in `\n`, since line ends alone are no
/// reason to change a file.
struct Formatted {
    path: PathBuf,
    name: String,
    old: String,
    new: String,
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    let formatted = format_all(&arguments.paths)?;
    if arguments.check {
        return print_differences(&formatted);
    }
    for file in formatted {
        if file.path == Path::new("-") {
            print_spec(&file.new)?;
        } else if file.new != file.old {
            files::write_file(&file.path, &file.new)?;
        }
    }
    Ok(Outcome::Success)
}

/// Fails with the errors of all the files.
fn format_all(paths: &[PathBuf]) -> Result<Vec<Formatted>, Error> {
    let mut formatted = vec![];
    let mut errors = vec![];
    for path in sources::list(paths)?.specs {
        match format_file(path) {
            Ok(file) => formatted.push(file),
            Err(own) => errors.extend(own),
        }
    }
    if errors.is_empty() {
        Ok(formatted)
    } else {
        Err(errors.into())
    }
}

fn format_file(path: PathBuf) -> Result<Formatted, Vec<Diagnostic>> {
    let source = disk::read_source(&path).map_err(|error| vec![error])?;
    Ok(Formatted {
        path,
        name: source.name.clone(),
        old: layout::with_line_feeds(&source.text),
        new: layout::format(&source)?,
    })
}

fn print_differences(formatted: &[Formatted]) -> Result<Outcome, Error> {
    let mut outcome = Outcome::Success;
    for file in formatted.iter().filter(|file| file.new != file.old) {
        let names = [&file.name, "formatted"];
        console::print(&report::difference(&file.old, &file.new, names))?;
        outcome = Outcome::Negative;
    }
    Ok(outcome)
}

/// An editor that pipes a spec through must get its very characters back.
fn print_spec(text: &str) -> Result<(), Error> {
    if io::stdout().is_terminal() {
        console::print(&report::escaped(text))
    } else {
        console::print(text)
    }
}
