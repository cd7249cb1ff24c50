//! `force import`.

use super::{Outcome, console, overwrite};
use crate::api::import;
use crate::data::mapped::Form;
use crate::diagnostic::Error;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    tool: Tool,
    /// Writes the spec to this file, all or nothing
    #[arg(short, long, value_name = "FILE", global = true)]
    output: Option<PathBuf>,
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
    },
    /// Prints a spec that reads the ITF traces of Quint or Apalache, each state an example
    Itf {
        /// Traces, or folders of them
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
    },
    /// Prints a spec that reads ordinary CSV or TSV tables as one example
    Tables {
        /// Tables, or folders of them
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
    },
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    let Arguments { tool, output } = arguments;
    let infer = |form, paths: Vec<PathBuf>| {
        overwrite::refuse(&output, paths.clone())?;
        let file = output
            .as_deref()
            .filter(|file| file.as_os_str() != "-" && (file.is_file() || !file.exists()));
        import::infer(form, &paths, file.and_then(|file| file.parent()))
    };
    let import = match tool {
        Tool::Duoai { config, traces } => {
            overwrite::refuse(&output, [config.clone(), traces.clone()])?;
            import::duoai(&config, &traces)
        }
        Tool::Itf { paths } => infer(Form::Itf, paths),
        Tool::Tables { paths } => infer(Form::Tables, paths),
    }?;
    console::report(&import.warnings);
    console::deliver(output.as_deref(), &import.spec)?;
    Ok(Outcome::Success)
}
