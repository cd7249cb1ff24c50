//! `force import`: prints a spec for the files of another tool, or for ordinary tables.

use super::{Outcome, console, files, overwrite, selection};
use crate::api::Protocol;
use crate::api::import::{self, TableOptions};
use crate::data::mapped::{Dialect, Form};
use crate::diagnostic::{Diagnostic, Error};
use std::path::{Path, PathBuf};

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
    /// Prints the transition system of an Ivy protocol as a spec
    Ivy {
        model: PathBuf,
        /// Prints only this isolate
        #[arg(long, value_name = "NAME")]
        isolate: Option<String>,
    },
    /// Prints the transition system of a mypyvy model as a spec
    Mypyvy { model: PathBuf },
    /// Prints the transition system of a TLA+ spec as a spec of ours
    Tla {
        model: PathBuf,
        #[command(flatten)]
        flags: selection::Flags,
    },
    /// Prints the transition system of a Quint spec as a spec of ours
    Quint {
        model: PathBuf,
        #[command(flatten)]
        flags: selection::Flags,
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
        #[command(flatten)]
        flags: TableFlags,
    },
}

#[derive(clap::Args)]
struct TableFlags {
    /// The first row is data; the columns are called column_1, column_2 and so on
    #[arg(long)]
    no_header: bool,
    /// The header names the columns, although it looks like data
    #[arg(long, conflicts_with = "no_header")]
    header: bool,
    /// The character between the cells, or `tab`
    #[arg(long, value_name = "CHARACTER")]
    delimiter: Option<String>,
    /// A further word that stands for an empty cell; may be repeated
    #[arg(long, value_name = "WORD", allow_hyphen_values = true)]
    empty: Vec<String>,
    /// The decimal mark, for a column such as 1.234 that does not show it
    #[arg(long, value_name = "MARK", value_parser = [".", ","])]
    decimal: Option<String>,
    /// The order of day and month, for a column such as 01/02/2025 that does not show it
    #[arg(long, value_name = "ORDER", value_parser = ["dmy", "mdy"])]
    dates: Option<String>,
}

impl TableFlags {
    fn options(self) -> Result<TableOptions, Diagnostic> {
        let mut dialect = Dialect::default();
        let mut set = |name: &str, texts: &[String]| {
            let refuse = |cause| Diagnostic::error(format!("`--{name}`: {cause}"));
            dialect.set(name, texts).map_err(refuse)
        };
        if self.no_header {
            set("no header", &[])?;
        }
        set("empty", &self.empty)?;
        let single = [
            ("delimiter", self.delimiter),
            ("decimal", self.decimal),
            ("dates", self.dates),
        ];
        for (name, text) in single {
            if let Some(text) = text {
                set(name, &[text])?;
            }
        }
        Ok(TableOptions {
            dialect,
            is_header_confirmed: self.header,
        })
    }
}

pub fn execute(Arguments { tool, output }: Arguments) -> Result<Outcome, Error> {
    let inputs = match &tool {
        Tool::Duoai { config, traces } => vec![config.clone(), traces.clone()],
        Tool::Itf { paths } | Tool::Tables { paths, .. } => paths.clone(),
        Tool::Ivy { model, .. } | Tool::Mypyvy { model } => vec![model.clone()],
        Tool::Tla { model, .. } | Tool::Quint { model, .. } => vec![model.clone()],
    };
    overwrite::refuse(&output, inputs)?;
    let home = output.as_deref().and_then(folder_of_spec);
    let import = match tool {
        Tool::Ivy { model, isolate } => {
            return system(Protocol::load(model)?, isolate.as_deref(), output);
        }
        Tool::Mypyvy { model } => return system(Protocol::load(model)?, None, output),
        Tool::Tla { model, flags } | Tool::Quint { model, flags } => {
            return system(Protocol::select(model, &flags.selection())?, None, output);
        }
        Tool::Duoai { config, traces } => import::duoai(&config, &traces),
        Tool::Itf { paths } => import::infer(Form::Itf, &TableOptions::default(), &paths, home),
        Tool::Tables { paths, flags } => {
            import::infer(Form::Tables, &flags.options()?, &paths, home)
        }
    }?;
    console::report(&import.warnings);
    files::deliver(output.as_deref(), &import.spec)?;
    Ok(Outcome::Success)
}

fn system(
    mut protocol: Protocol,
    isolate: Option<&str>,
    output: Option<PathBuf>,
) -> Result<Outcome, Error> {
    if let Some(name) = isolate {
        protocol = protocol.isolate(name)?;
    }
    overwrite::refuse(&output, protocol.files().to_vec())?;
    console::report(protocol.diagnostics());
    files::deliver(output.as_deref(), &protocol.to_spec())?;
    Ok(Outcome::Success)
}

/// A spec that goes to a stream may end up anywhere.
fn folder_of_spec(output: &Path) -> Option<&Path> {
    if files::is_standard_output(output) || files::is_stream(output) {
        return None;
    }
    output.parent()
}
