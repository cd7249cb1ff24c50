//! `force run`: prints the strongest formulas that hold in a spec's examples.

use super::spec::{ExampleArguments, SpecArguments, require_one_template};
use super::statistics::{self, Statistics};
use super::{Outcome, arrange, console, files, interrupt, meter, overwrite, result};
use crate::api::examples::Groups;
use crate::api::filter;
use crate::compiler::spec::Spec;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error};
use crate::engine::{self, Engine, Synthesis};
use crate::logic::Format;
use std::path::PathBuf;
use std::time::{Duration, Instant};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    spec: SpecArguments,
    #[command(flatten)]
    examples: ExampleArguments,
    /// The language to print in
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Writes the result to this file, all or nothing
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also drops formulas that follow from several others together
    #[arg(long)]
    minimize: bool,
    /// Stops after this many seconds, and prints what was found as a partial result
    #[arg(long, value_name = "SECONDS", value_parser = interrupt::seconds)]
    timeout: Option<Duration>,
    /// Prints what each rule costs and drops, where the time goes, and the work of each phase
    #[arg(long, value_name = "FORM", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "text")]
    stats: Option<statistics::Form>,
    #[command(flatten)]
    arrangement: arrange::JobArguments,
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    let began = Instant::now();
    let stop = interrupt::stop(arguments.timeout);
    let (spec, sources) = arguments.spec.load_with_sources()?;
    let spec = spec.searchable()?;
    if arguments.format == Format::Asp {
        require_one_template(&spec, "`--format asp`")?;
    }
    arguments.check_outputs(&spec)?;
    let (mut engine, groups) = arguments.read_examples(&spec, &stop)?;
    let reading = began.elapsed();
    console::report(engine.spec().hopelessness().as_slice());
    if arguments.format == Format::Asp {
        return arguments.export_filter(&mut engine, &stop);
    }
    let has_inline = arguments.examples.are_the_specs();
    let jobs = &arguments.arrangement;
    let arranger = groups.map(|groups| jobs.arranger(sources, has_inline, groups, reading));
    let synthesis = search(&mut engine, arranger)?;
    result::deliver(&synthesis, arguments.format, arguments.output.as_deref())?;
    if let Some(form) = arguments.stats {
        let formulas = synthesis.formulas().len();
        let statistics = Statistics::new(&engine, reading, formulas, began.elapsed());
        console::tell(&statistics.render(form));
    }
    if synthesis.is_partial() {
        console::tell("The run was cut short: the formulas are true, but some may be missing.");
        return Ok(Outcome::CutShort);
    }
    if synthesis.formulas().is_empty() {
        result::explain_absence(engine.spec(), &synthesis, engine.statistics().structures);
    }
    Ok(Outcome::Success)
}

/// There is no arranger if the stop came before the examples were read.
fn search(
    engine: &mut Engine,
    mut arranger: Option<arrange::Arranger>,
) -> Result<Synthesis, Error> {
    let progress = engine.progress().clone();
    let arrange = |engine: &mut Engine, place| match &mut arranger {
        Some(arranger) => arranger.apply(engine, place),
        None => Ok(()),
    };
    let synthesis = meter::while_running(&progress, || engine.synthesize_arranged(arrange));
    console::report(&progress.take_warnings());
    synthesis
}

impl Arguments {
    fn check_outputs(&self, spec: &Spec) -> Result<(), Diagnostic> {
        let inputs = [self.spec.files(spec), self.examples.paths()].concat();
        overwrite::refuse(self.output.iter().chain(self.arrangement.outputs()), inputs)
    }

    /// If the stop comes first, the engine has no examples, and there are no files.
    fn read_examples(&self, spec: &Spec, stop: &Stop) -> Result<(Engine, Option<Groups>), Error> {
        let options = engine::Options {
            minimize: self.minimize,
            stop: stop.clone(),
            keeps_examples: self.format == Format::Report,
            is_profiled: self.stats.is_some(),
            ..Default::default()
        };
        let read = {
            let examples = self.examples.clone();
            let spec = spec.clone();
            let options = options.clone();
            move || examples.engine_with(&spec, options)
        };
        match interrupt::unless_stopped(stop, read).transpose()? {
            Some((engine, groups)) => Ok((engine, Some(groups))),
            None => Ok((Engine::new(spec, options), None)),
        }
    }

    /// `--format asp`.
    fn export_filter(&self, engine: &mut Engine, stop: &Stop) -> Result<Outcome, Error> {
        let warn_of = |flags: &str| {
            let message = format!("`--format asp` runs no search, so {flags} have no effect");
            console::report(&[Diagnostic::warning(message)]);
        };
        if self.minimize || self.stats.is_some() {
            warn_of("`--minimize` and `--stats`");
        }
        if self.arrangement.is_elaborate() {
            warn_of("`--checkpoint` and `--scheduler`");
        }
        let (program, is_partial) = filter::export(engine, stop)?;
        files::deliver(self.output.as_deref(), &program)?;
        Ok(if is_partial {
            Outcome::CutShort
        } else {
            Outcome::Success
        })
    }
}
