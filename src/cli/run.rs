//! `force run`.

use super::spec::{ExampleArguments, SpecArguments};
use super::{Outcome, arrange, console, meter, overwrite};
use crate::api::{filter, output};
use crate::diagnostic::{Diagnostic, Error};
use crate::engine::{self, Engine};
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
    #[arg(long, value_name = "SECONDS", value_parser = console::seconds)]
    timeout: Option<Duration>,
    /// Prints the candidates and the time of each phase
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    arrangement: arrange::JobArguments,
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    let began = Instant::now();
    let stop = console::stop(arguments.timeout);
    let (spec, sources) = arguments.spec.load_with_sources()?;
    let (spec, has_inline) = (spec.searchable()?, arguments.examples.are_the_specs());
    let inputs = [arguments.spec.files(&spec), arguments.examples.paths(&spec)].concat();
    overwrite::refuse(
        arguments
            .output
            .iter()
            .chain(arguments.arrangement.outputs()),
        inputs,
    )?;
    if arguments.format == Format::Asp && (arguments.minimize || arguments.stats) {
        let warning = Diagnostic::warning(
            "`--format asp` runs no search, so `--minimize` and `--stats` have no effect",
        );
        console::report(&[warning]);
    }
    if arguments.format == Format::Asp && arguments.arrangement.is_elaborate() {
        let warning =
            "`--format asp` runs no search, so `--checkpoint` and `--scheduler` have no effect";
        console::report(&[Diagnostic::warning(warning)]);
    }
    let options = engine::Options {
        minimize: arguments.minimize,
        stop: stop.clone(),
        keeps_examples: arguments.format == Format::Report,
        ..Default::default()
    };
    let (examples, read_for, read_with) = (arguments.examples, spec.clone(), options.clone());
    let read = console::unless_stopped(&stop, move || examples.engine_with(&read_for, read_with));
    let has_examples = read.is_some();
    let (mut engine, groups) = read.unwrap_or_else(|| Ok((Engine::new(&spec, options), vec![])))?;
    console::report(engine.spec().hopelessness().as_slice());
    if arguments.format == Format::Asp {
        let (program, partial) = filter::export(&mut engine, &stop)?;
        console::deliver(arguments.output.as_deref(), &program)?;
        return Ok(if partial {
            Outcome::CutShort
        } else {
            Outcome::Success
        });
    }
    let reading = began.elapsed();
    if has_examples {
        arguments
            .arrangement
            .apply(&mut engine, (sources, has_inline), groups, reading)?;
    }
    let progress = engine.progress().clone();
    let synthesis = meter::while_running(&progress, || engine.synthesize());
    console::report(&progress.take_warnings());
    let synthesis = synthesis?;
    console::deliver(
        arguments.output.as_deref(),
        &output::render(&synthesis, arguments.format),
    )?;
    if arguments.stats {
        console::tell(&meter::table(
            engine.spec(),
            &engine,
            reading,
            synthesis.formulas().len(),
            began.elapsed(),
        ));
    }
    if synthesis.is_partial() {
        console::tell("The run was cut short: the formulas are true, but some may be missing.");
        return Ok(Outcome::CutShort);
    }
    Ok(Outcome::Success)
}
