//! `force import`.

use super::{Outcome, console, overwrite};
use crate::base::diagnostic::Error;
use crate::tools::import::duoai;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    tool: Tool,
}

#[derive(clap::Subcommand)]
enum Tool {
    /// Prints a spec for a DuoAI config and its traces
    Duoai {
        /// The config, with the template and the signature
        config: PathBuf,
        /// The folder of CSV files, named by their sizes as in `2-3-1.csv`
        #[arg(long, value_name = "DIR")]
        traces: PathBuf,
        /// Writes the spec to this file, all or nothing
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    let Tool::Duoai { config, traces, output } = arguments.tool;
    overwrite::refuse(&output, [config.clone(), traces.clone()])?;
    let import = duoai::import(&config, &traces)?;
    console::report(&import.warnings);
    console::deliver(output.as_deref(), &import.spec)?;
    Ok(Outcome::Success)
}
