//! The arguments that name a spec and its examples, and the commands that only read a spec.

use super::{Outcome, console, overwrite};
use crate::api::disk::Disk;
use crate::api::examples::{self, Groups};
use crate::author::idle;
use crate::compiler::lower;
use crate::compiler::spec::Spec;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error};
use crate::engine;
use crate::engine::Engine;
use crate::workers::{Sources, switch_rules};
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

    /// The file, and those that it uses.
    pub fn files(&self, spec: &Spec) -> Vec<PathBuf> {
        [spec.files(), vec![self.spec.clone()]].concat()
    }

    pub fn load_library(&self) -> Result<Spec, Error> {
        Ok(self.load_with_sources()?.0)
    }

    pub fn load_with_sources(&self) -> Result<(Spec, Sources), Error> {
        let (spec, sources) = Sources::record(&self.spec, &Disk, &self.enable, &self.disable)?;
        console::report(&spec.warnings);
        Ok((switch_rules(spec, &self.enable, &self.disable)?, sources))
    }
}

#[derive(clap::Args)]
pub struct ExampleArguments {
    /// A file of examples, a folder of them, or - for standard input. Replaces the spec's examples
    #[arg(long, value_name = "PATH")]
    examples: Vec<PathBuf>,
    /// The rest of `--examples *.csv`. As values of the flag they would swallow a SPEC that follows it.
    #[arg(hide = true, value_name = "PATH")]
    more: Vec<PathBuf>,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    pub threads: Option<u16>,
}

impl ExampleArguments {
    /// The files and folders that will be read.
    pub fn paths(&self, spec: &Spec) -> Vec<PathBuf> {
        let own = spec
            .examples
            .paths
            .iter()
            .map(|(_, path)| path)
            .filter(|_| self.examples.is_empty());
        self.examples
            .iter()
            .chain(&self.more)
            .chain(own)
            .cloned()
            .collect()
    }

    pub fn are_the_specs(&self) -> bool {
        self.examples.is_empty()
    }

    /// An engine that has the examples.
    pub fn engine(&self, spec: &Spec) -> Result<Engine, Error> {
        let (engine, _) = self.engine_with(spec, engine::Options::default())?;
        Ok(engine)
    }

    /// Also returns the files that it has read.
    pub fn engine_with(
        &self,
        spec: &Spec,
        mut options: engine::Options,
    ) -> Result<(Engine, Groups), Error> {
        if let Some(stray) = self.more.first().filter(|_| self.examples.is_empty()) {
            let error = Diagnostic::error(format!("unexpected argument `{}`", stray.display()));
            return Err(error
                .note("examples are named with `--examples PATH`")
                .into());
        }
        options.threads = self.threads.map(usize::from);
        let mut engine = Engine::new(spec, options);
        let groups = if self.examples.is_empty() {
            examples::add_spec_examples(&mut engine)?
        } else {
            examples::add_paths(&mut engine, &self.paths(spec))?
        };
        console::report(&engine.progress().take_warnings());
        engine.merge_terms()?;
        Ok((engine, groups))
    }
}

#[derive(clap::Args)]
pub struct CheckArguments {
    #[command(flatten)]
    spec: SpecArguments,
    #[command(flatten)]
    examples: ExampleArguments,
}

pub fn check(arguments: CheckArguments) -> Result<Outcome, Error> {
    let spec = arguments.spec.load_library()?;
    let early = spec
        .template
        .spelt_out()
        .is_err()
        .then(|| arguments.examples.engine(&spec))
        .transpose()?;
    let whole = early.as_ref().map_or(&spec, |engine| engine.spec());
    console::report(whole.hopelessness().as_slice());
    console::report(&engine::check_space(whole, &Stop::default())?);
    console::report(&idle::warnings(whole));
    let mut engine = early.map_or_else(|| arguments.examples.engine(&spec), Ok)?;
    examples::add_spec_counterexamples(&mut engine)?;
    console::report(&engine.progress().take_warnings());
    Ok(Outcome::Success)
}

#[derive(clap::Args)]
pub struct CompileArguments {
    #[command(flatten)]
    spec: SpecArguments,
    /// Writes the program to this file, all or nothing
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn compile(arguments: CompileArguments) -> Result<Outcome, Error> {
    let spec = examples::with_atoms(arguments.spec.load()?)?;
    overwrite::refuse(&arguments.output, arguments.spec.files(&spec))?;
    console::report(&engine::check_space(&spec, &Stop::default())?);
    console::deliver(
        arguments.output.as_deref(),
        &lower::lower(&spec).listing.text,
    )?;
    Ok(Outcome::Success)
}
