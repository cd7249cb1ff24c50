//! `force audit`: reads its flags, runs the audit, and prints the loss or what was covered.

mod coverage;
mod loss;

use super::outcome::Outcome;
use super::spec::SpecArguments;
use super::{console, interrupt, work};
use crate::api::examples;
use crate::author::audit::{Audit, Settings};
use crate::compiler::spec::template::Terms;
use crate::diagnostic::Error;
use crate::engine::{self, Halt};
use std::time::Duration;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    spec: SpecArguments,
    /// Tries the rules on the spec's own template only
    #[arg(long)]
    own_template: bool,
    /// How much to try of all that is random: parts of a large template, fitted templates and runs
    #[arg(long, value_name = "N", default_value_t = 5)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Stops after this many seconds, and prints what was covered
    #[arg(long, value_name = "SECONDS", value_parser = interrupt::seconds)]
    timeout: Option<Duration>,
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    let stop = interrupt::stop(arguments.timeout);
    let spec = examples::with_atoms(arguments.spec.load()?)?;
    let has_merged_terms = spec.template.terms == Terms::Merged;
    // Its runs have examples of their own, and all must have the same atoms.
    let spec = spec.with_terms(Terms::All);
    console::report(&engine::check_space(&spec, &stop)?);
    if stop.is_due() {
        return work::conclude(Err(Halt::Stopped));
    }

    let settings = Settings {
        rounds: arguments.rounds.into(),
        seed: arguments.seed,
        makes_templates: !arguments.own_template,
    };
    let mut audit = Audit::new(&spec, settings, &stop);
    if audit.report.rules.is_empty() {
        console::print(&coverage::no_rule(&audit.report))?;
        return Ok(Outcome::Success);
    }
    match audit.run() {
        Ok(Some(witness)) => {
            console::print(&loss::text(&witness))?;
            Ok(Outcome::Negative)
        }
        Ok(None) => {
            let covered = coverage::text(&audit.report, has_merged_terms);
            console::print(&(covered + &coverage::conclusion(&audit.report)))?;
            if audit.report.unaudited.is_empty() {
                Ok(Outcome::Success)
            } else {
                Ok(Outcome::Negative)
            }
        }
        Err(halt) => {
            if matches!(halt, Halt::Stopped) && !audit.report.coverage.is_empty() {
                console::print(&coverage::text(&audit.report, has_merged_terms))?;
            }
            work::conclude(Err(halt))
        }
    }
}
