//! `force lsp`: starts the language server, and gives the exit status that its protocol asks for.

use super::outcome::Outcome;
use crate::diagnostic::{Diagnostic, Error};

#[derive(clap::Args)]
pub struct Arguments {
    /// Changes nothing. Some editors always pass it
    #[arg(long)]
    stdio: bool,
}

/// The protocol asks for the status 1 if the client leaves without a shutdown.
pub fn execute() -> Result<Outcome, Error> {
    match crate::lsp::serve() {
        Ok(true) => Ok(Outcome::Success),
        Ok(false) => Ok(Outcome::Negative),
        Err(error) => Err(Diagnostic::error(format!("cannot write to the editor: {error}")).into()),
    }
}
