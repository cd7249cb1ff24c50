//! `force completions`: prints the script by which a shell completes our commands and flags.

use super::{Outcome, console};
use crate::diagnostic::Error;

#[derive(clap::Args)]
pub struct Arguments {
    /// The shell that is to read the script
    shell: clap_complete::Shell,
}

pub fn execute(arguments: Arguments, mut program: clap::Command) -> Result<Outcome, Error> {
    let mut script = vec![];
    clap_complete::generate(arguments.shell, &mut program, "force", &mut script);
    console::print(&String::from_utf8_lossy(&script))?;
    Ok(Outcome::Success)
}
