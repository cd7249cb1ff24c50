//! `force init`: writes a small spec to start from. It never replaces a file.

use super::{Outcome, console};
use crate::diagnostic::wording::one_line;
use crate::diagnostic::{Diagnostic, Error};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

const STARTER: &str = include_str!("starter.force");

#[derive(clap::Args)]
pub struct Arguments {
    /// The file to create
    #[arg(default_value = "spec.force", value_hint = clap::ValueHint::FilePath)]
    file: PathBuf,
}

pub fn execute(Arguments { file }: Arguments) -> Result<Outcome, Error> {
    let shown = one_line(&file.display().to_string());
    create(&file).map_err(|error| match error.kind() {
        io::ErrorKind::AlreadyExists => Diagnostic::error(format!("`{shown}` exists already"))
            .note("name a new file, as in `force init other.force`"),
        _ => Diagnostic::error(format!("cannot write `{shown}`: {error}")),
    })?;
    console::tell(&format!("Wrote {shown}. Try `force run {shown}`."));
    Ok(Outcome::Success)
}

fn create(path: &Path) -> io::Result<()> {
    let written = std::fs::File::create_new(path)?.write_all(STARTER.as_bytes());
    if written.is_err() {
        std::fs::remove_file(path)?;
    }
    written
}
