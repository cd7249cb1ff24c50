//! `force sample`: writes a protocol's reachable states as examples, or shows an unsafe execution.

use super::outcome::Outcome;
use super::prove::{Request, give_verdict, point_out_kept};
use super::{console, files, interrupt, selection, states};
use crate::api::{self, Report};
use crate::diagnostic::Error;
use crate::diagnostic::wording::count;
use crate::prove::sample::{self, Sample, Sampled};
use crate::system::execution::Execution;
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
pub struct Arguments {
    /// The protocol: a spec, or a model in another language
    protocol: PathBuf,
    /// Write the states in the signature of this spec
    #[arg(long, value_name = "FILE")]
    spec: Option<PathBuf>,
    /// Also write a spec with which `force run` reads the states
    #[arg(long, value_name = "FILE", conflicts_with = "spec")]
    emit_spec: Option<PathBuf>,
    /// Write the states to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write an unsafe execution to this file as a Graphviz picture
    #[arg(long, value_name = "FILE")]
    graphviz: Option<PathBuf>,
    /// Stop after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = interrupt::seconds)]
    timeout: Option<Duration>,
    #[command(flatten)]
    sampling: states::Flags,
    #[command(flatten)]
    selection: selection::Flags,
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    let stop = interrupt::stop(arguments.timeout);
    let request = Request {
        protocol: arguments.protocol.clone(),
        isolate: arguments.sampling.isolate.clone(),
        spec: arguments.spec.clone(),
        selection: arguments.selection.selection(),
        is_reopened: false,
    };
    let outputs = [&arguments.output, &arguments.emit_spec, &arguments.graphviz];
    let Some(inputs) = request.load(&outputs.map(Option::clone), &stop)? else {
        return Ok(end_with_no_state(&arguments));
    };
    let (_, system) = inputs.protocol.sampled_system()?;
    let options = arguments.sampling.options();
    let given = inputs.spec.as_ref().map(|spec| &spec.checked);
    let spec = match arguments.emit_spec {
        Some(_) => None,
        None => given.or(inputs.protocol.spec()),
    };
    match sample::sample(system.clone(), spec, &options, &stop)? {
        Sampled::Unsafe(execution) => show_unsafe(&arguments, execution),
        Sampled::States(sample) if sample.is_cut_short && sample.batches.is_empty() => {
            Ok(end_with_no_state(&arguments))
        }
        Sampled::States(sample) => write_states(&arguments, &sample),
    }
}

/// Leaves the output files as they are.
fn end_with_no_state(arguments: &Arguments) -> Outcome {
    for path in arguments.output.iter().chain(&arguments.emit_spec) {
        point_out_kept(path, "found no state");
    }
    console::tell("Cut short before any state was found. Nothing was written.");
    Outcome::CutShort
}

fn show_unsafe(arguments: &Arguments, execution: Execution) -> Result<Outcome, Error> {
    let report = Report::of_unsafe(execution);
    if let Some(path) = &arguments.graphviz {
        files::deliver(Some(path), &report.picture())?;
    }
    console::print(&report.text())?;
    Ok(give_verdict(&report))
}

fn write_states(arguments: &Arguments, sample: &Sample) -> Result<Outcome, Error> {
    console::report(&sample.warnings);
    if let Some(path) = &arguments.emit_spec {
        files::deliver(Some(path), &sample.spec)?;
    }
    let lines = &api::states::text(sample).text;
    files::deliver(arguments.output.as_deref(), lines)?;
    if sample.is_cut_short {
        let states = count(lines.lines().count(), "state");
        console::tell(&format!("Cut short after {states}."));
        return Ok(Outcome::CutShort);
    }
    Ok(Outcome::Success)
}
