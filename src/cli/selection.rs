//! The flags that say what to take from a spec in TLA+ or Quint.

use crate::api::Selection;
use std::path::PathBuf;

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "TLA+ and Quint")]
pub struct Flags {
    /// TLC's configuration [default: the `.cfg` file beside the spec, if there is one]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// The main module of a Quint spec [default: the only one, or the one named like the file]
    #[arg(long, value_name = "MODULE")]
    main: Option<String>,
    /// The initial condition [default: the configuration's, or else `Init` or `init`]
    #[arg(long, value_name = "NAME")]
    init: Option<String>,
    /// The step [default: the configuration's, or else `Next` or `step`]
    #[arg(long, value_name = "NAME")]
    step: Option<String>,
    /// An invariant to prove, in place of the configuration's
    #[arg(long = "invariant", value_name = "NAME", value_delimiter = ',')]
    invariants: Vec<String>,
    /// A definition to offer to the search as a lemma
    #[arg(long = "hint", value_name = "NAME", value_delimiter = ',')]
    hints: Vec<String>,
    /// Keep the configured values of the constants, and prove only that instance
    #[arg(long)]
    as_configured: bool,
}

impl Flags {
    pub fn selection(&self) -> Selection {
        let flags = self.clone();
        Selection {
            config: flags.config,
            main: flags.main,
            init: flags.init,
            step: flags.step,
            invariants: flags.invariants,
            hints: flags.hints,
            as_configured: flags.as_configured,
        }
    }
}
