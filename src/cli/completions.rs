//! `force completions`.

use super::{Outcome, console};
use crate::diagnostic::Error;
use clap::CommandFactory;

#[derive(clap::Args)]
pub struct Arguments {
    /// The shell that is to read the script
    shell: clap_complete::Shell,
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    let mut script = vec![];
    clap_complete::generate(
        arguments.shell,
        &mut super::Arguments::command(),
        "force",
        &mut script,
    );
    console::print(&String::from_utf8_lossy(&script))?;
    Ok(Outcome::Success)
}
