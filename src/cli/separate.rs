//! `force separate`.

use super::spec::{ExampleArguments, SpecArguments};
use super::{Outcome, console, meter, overwrite, report};
use crate::api::examples;
use crate::api::output;
use crate::data::write;
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Error};
use crate::engine;
use crate::logic::Format;
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    spec: SpecArguments,
    #[command(flatten)]
    examples: ExampleArguments,
    /// A file or folder in the form of examples. Replaces the spec's counterexamples
    #[arg(long, value_name = "PATH")]
    counterexamples: Vec<PathBuf>,
    /// The language to print in
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Writes the formulas to this file, all or nothing
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Stops after this many seconds, and prints the formulas that exclude some of the counterexamples
    #[arg(long, value_name = "SECONDS", value_parser = console::seconds)]
    timeout: Option<Duration>,
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    let stop = console::stop(arguments.timeout);
    let spec = arguments.spec.load()?;
    if arguments.format == Format::Asp {
        return Err(Diagnostic::error(
            "`--format asp` writes a filter, which only `force run` makes",
        )
        .into());
    }
    let own = spec
        .counterexamples
        .paths
        .iter()
        .map(|(_, path)| path.clone())
        .collect();
    let inputs = [
        arguments.spec.files(&spec),
        arguments.examples.paths(&spec),
        arguments.counterexamples.clone(),
        own,
    ];
    overwrite::refuse(&arguments.output, inputs.concat())?;
    let options = engine::Options {
        keeps_examples: arguments.format == Format::Report,
        ..Default::default()
    };
    let mut engine = arguments.examples.engine_with(&spec, options)?.0;
    match &arguments.counterexamples[..] {
        [] => examples::add_spec_counterexamples(&mut engine)?,
        paths => examples::add_counterexample_paths(&mut engine, paths)?,
    }
    engine.set_stop(stop);
    let progress = engine.progress().clone();
    let separation = meter::while_running(&progress, || engine.separate());
    console::report(&progress.take_warnings());
    let separation = separation?;
    let (separators, left) = (separation.separators(), &separation.unexcluded);
    if separators.is_partial() || left.is_empty() {
        console::deliver(
            arguments.output.as_deref(),
            &output::render(separators, arguments.format),
        )?;
        if separators.is_partial() {
            console::tell(&format!(
                "The search was cut short with {} left.",
                count(left.len(), "counterexample")
            ));
        }
        return Ok(if separators.is_partial() {
            Outcome::CutShort
        } else {
            Outcome::Success
        });
    }
    let (structure, origin) = (&separation.unexcluded()[0], &left[0].origin);
    let space = match &separators.restrictions[..] {
        [] => "the template".into(),
        rules => format!("the template, narrowed by {},", rules.join(", ")),
    };
    console::print(&format!(
        "No formula of {space} holds in every example and excludes the counterexample at {}{}",
        origin.place(0),
        report::written_out(
            "counter",
            structure,
            &write::element_names(structure, &origin.elements)
        )
    ))?;
    if left.len() > 1 {
        console::print(&format!(
            "The same goes for {}.\n",
            count(left.len() - 1, "other counterexample")
        ))?;
    }
    Ok(Outcome::Negative)
}
