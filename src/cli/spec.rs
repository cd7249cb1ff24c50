//! The arguments that name a spec and its examples, and the commands that only read a spec.

use super::{Outcome, console};
use crate::diagnostic::{Error, Source};
use crate::runtime::{self, Synthesizer};
use crate::spec::Spec;
use crate::stop::Stop;
use crate::{lower, syntax};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct SpecArguments {
    /// The .force file
    #[arg(value_hint = clap::ValueHint::FilePath)]
    pub spec: PathBuf,
    /// Switches a rule on, as in --enable 'late_existentials(n = 3)'
    #[arg(long, value_name = "RULE")]
    enable: Vec<String>,
    /// Switches rules off; `modulo_clauses` counts as one
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    disable: Vec<String>,
}

impl SpecArguments {
    pub fn load(&self) -> Result<Spec, Error> {
        self.load_library()?.searchable()
    }

    pub fn load_library(&self) -> Result<Spec, Error> {
        let mut spec = Spec::load_library(&self.spec)?;
        console::report(&spec.warnings);
        for rule in &self.enable {
            spec.enable(&syntax::parse_invocation(&Source::new("--enable", rule))?)?;
        }
        self.disable.iter().try_for_each(|rule| spec.disable(rule))?;
        Ok(spec)
    }
}

#[derive(clap::Args)]
pub struct ExampleArguments {
    /// A CSV or JSON Lines file, a folder of them, or - for standard input. Replaces the spec's examples
    #[arg(long, value_name = "PATH", num_args = 1..)]
    examples: Vec<PathBuf>,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    pub threads: Option<u16>,
}

impl ExampleArguments {
    /// A synthesizer that has the examples.
    pub fn synthesizer(&self, spec: &Spec) -> Result<Synthesizer, Error> {
        let mut synthesizer = Synthesizer::new(spec);
        if let Some(threads) = self.threads {
            synthesizer.set_threads(threads.into());
        }
        if self.examples.is_empty() { synthesizer.add_spec_examples() } else { synthesizer.add_paths(&self.examples) }?;
        console::report(&synthesizer.progress.take_warnings());
        Ok(synthesizer)
    }
}

pub fn check(arguments: SpecArguments) -> Result<Outcome, Error> {
    let spec = arguments.load_library()?;
    console::report(spec.hopelessness().as_slice());
    console::report(&runtime::check_space(&spec, &Stop::default())?);
    Ok(Outcome::Success)
}

pub fn compile(arguments: SpecArguments) -> Result<Outcome, Error> {
    let spec = arguments.load()?;
    console::report(&runtime::check_space(&spec, &Stop::default())?);
    console::print(&lower::lower(&spec).listing.text)?;
    Ok(Outcome::Success)
}
