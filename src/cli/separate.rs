//! `force separate`: prints a few formulas that hold in the examples and exclude every
//! counterexample, or else a counterexample that no formula of the template excludes.

use super::spec::{ExampleArguments, SpecArguments};
use super::{Outcome, console, interrupt, meter, overwrite, report, result};
use crate::api::examples;
use crate::compiler::spec::Spec;
use crate::data::write;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Error};
use crate::engine::{self, Engine, Separation};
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
    /// Stops after this many seconds, and prints formulas that exclude some counterexamples
    #[arg(long, value_name = "SECONDS", value_parser = interrupt::seconds)]
    timeout: Option<Duration>,
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    let stop = interrupt::stop(arguments.timeout);
    let spec = arguments.spec.load()?;
    if arguments.format == Format::Asp {
        let message = "`--format asp` writes a filter, which only `force run` makes";
        return Err(Diagnostic::error(message).into());
    }
    let inputs = [
        arguments.spec.files(&spec),
        arguments.examples.paths(),
        arguments.counterexamples.clone(),
    ];
    overwrite::refuse(&arguments.output, inputs.concat())?;
    let mut engine = arguments.read_structures(&spec, stop)?;
    let progress = engine.progress().clone();
    let separation = meter::while_running(&progress, || engine.separate());
    console::report(&progress.take_warnings());
    let separation = separation?;
    let separators = separation.separators();
    let left = separation.unexcluded_batches().len();
    if left > 0 && !separators.is_partial() {
        console::print(&describe_unexcluded(&separation))?;
        return Ok(Outcome::Negative);
    }
    result::deliver(separators, arguments.format, arguments.output.as_deref())?;
    if separators.is_partial() {
        let left = count(left, "counterexample");
        console::tell(&format!("The search was cut short with {left} left."));
        return Ok(Outcome::CutShort);
    }
    Ok(Outcome::Success)
}

impl Arguments {
    /// An engine that has the examples and the counterexamples.
    fn read_structures(&self, spec: &Spec, stop: Stop) -> Result<Engine, Error> {
        let options = engine::Options {
            stop,
            keeps_examples: self.format == Format::Report,
            ..Default::default()
        };
        let (mut engine, _) = self.examples.engine_with(spec, options, None)?;
        match &self.counterexamples[..] {
            [] => examples::add_spec_counterexamples(&mut engine)?,
            paths => examples::add_counterexample_paths(&mut engine, paths)?,
        }
        Ok(engine)
    }
}

/// Shows the first counterexample that is left, and counts the others.
fn describe_unexcluded(separation: &Separation) -> String {
    let left = separation.unexcluded_batches();
    let structure = left[0].structures().next().expect("no batch is empty");
    let origin = &left[0].origin;
    let space = match separation.separators().restrictions() {
        [] => "the template".into(),
        rules => format!("the template, narrowed by {},", rules.join(", ")),
    };
    let names = write::element_names(&structure, &origin.elements);
    let mut text = format!(
        "No formula of {space} holds in every example and excludes the counterexample at {}{}",
        origin.place(0),
        report::written_out("counter", &structure, &names)
    );
    if left.len() > 1 {
        let others = count(left.len() - 1, "other counterexample");
        text += &format!("The same goes for {others}.\n");
    }
    text
}
