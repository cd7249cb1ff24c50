//! `force audit`: reads its flags, runs the audit, and prints the loss or what was covered.

mod coverage;
mod json;
mod loss;

use super::json::ReportFormat;
use super::outcome::Outcome;
use super::spec::{SpecArguments, heading, require_one_template};
use super::{console, interrupt, work};
use crate::api::examples;
use crate::author::audit::{Audit, Report, Settings, Witness};
use crate::compiler::spec::Spec;
use crate::compiler::spec::template::Terms;
use crate::diagnostic::Error;
use crate::diagnostic::stop::Stop;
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
    /// The form of the report
    #[arg(long, value_enum, default_value = "text")]
    format: ReportFormat,
    /// Stops after this many seconds, and prints what was covered
    #[arg(long, value_name = "SECONDS", value_parser = interrupt::seconds)]
    timeout: Option<Duration>,
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    let stop = interrupt::stop(arguments.timeout);
    let spec = examples::with_atoms(arguments.spec.load()?)?;
    if matches!(arguments.format, ReportFormat::Json) {
        require_one_template(&spec, "`--format json`")?;
    }
    for own in spec.per_template() {
        console::print(&heading(&spec, &own))?;
        let outcome = audit(&own, &arguments, &stop)?;
        if !matches!(outcome, Outcome::Success) {
            return Ok(outcome);
        }
    }
    Ok(Outcome::Success)
}

/// For a spec with one template.
fn audit(spec: &Spec, arguments: &Arguments, stop: &Stop) -> Result<Outcome, Error> {
    let has_merged_terms = spec.template.terms == Terms::Merged;
    // Its runs have examples of their own, and all must have the same atoms.
    let spec = spec.with_terms(Terms::All);
    console::report(&engine::check_space(&spec, stop)?);
    if stop.is_due() {
        return work::conclude(Err(Halt::Stopped));
    }

    let settings = Settings {
        rounds: arguments.rounds.into(),
        seed: arguments.seed,
        makes_templates: !arguments.own_template,
    };
    let mut audit = Audit::new(&spec, settings, stop);
    let end = audit.run();
    if let Err(Halt::Failed(errors)) = end {
        return Err(errors.into());
    }
    let report = &audit.report;
    match arguments.format {
        ReportFormat::Text => console::print(&text(report, &end, has_merged_terms))?,
        ReportFormat::Json => super::json::print(&json::report(report, &end))?,
    }
    work::conclude(end.map(|witness| {
        if witness.is_none() && report.unaudited.is_empty() {
            Outcome::Success
        } else {
            Outcome::Negative
        }
    }))
}

fn text(report: &Report, end: &Result<Option<Witness>, Halt>, has_merged_terms: bool) -> String {
    match end {
        Ok(Some(witness)) => loss::text(witness),
        Ok(None) if report.rules.is_empty() => coverage::no_rule(report),
        Ok(None) => coverage::text(report, has_merged_terms) + &coverage::conclusion(report),
        Err(_) if report.coverage.is_empty() => String::new(),
        Err(_) => coverage::text(report, has_merged_terms),
    }
}
