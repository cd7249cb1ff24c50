//! `force sample`

use super::{Outcome, console, overwrite, prove};
use crate::api;
use crate::data::jsonl;
use crate::diagnostic::Error;
use crate::diagnostic::limits;

use crate::prove::sample::{SampleOptions, Sampled, sample};
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
pub struct Arguments {
    /// The protocol, in Ivy or mypyvy
    protocol: PathBuf,
    /// Sample this isolate of an Ivy protocol
    #[arg(long, value_name = "NAME")]
    isolate: Option<String>,
    /// Sizes of the types, as `3` or `1-4`, or of one type, as `node=3` or `node=1-4` [default: 1-3]
    #[arg(long = "size", value_name = "[TYPE=]SIZES", value_parser = sizes)]
    sizes: Vec<(Option<String>, RangeInclusive<usize>)>,
    /// The most states to write
    #[arg(long, value_name = "N", default_value_t = 10_000, value_parser = clap::value_parser!(u32).range(1..))]
    states: u32,
    /// The seed of the random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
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
    #[arg(long, value_name = "SECONDS", value_parser = console::seconds)]
    timeout: Option<Duration>,
}

fn sizes(text: &str) -> Result<(Option<String>, RangeInclusive<usize>), String> {
    let (name, range) = text
        .split_once('=')
        .map_or((None, text), |(name, range)| (Some(name.into()), range));
    let (least, most) = range.split_once('-').unwrap_or((range, range));
    match (least.parse(), most.parse()) {
        (Ok(least @ 1..), Ok(most @ ..=limits::ELEMENTS)) if least <= most => {
            Ok((name, least..=most))
        }
        _ => Err(format!(
            "expected a size from 1 to {}, or a range such as `2-4`",
            limits::ELEMENTS
        )),
    }
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    let stop = console::stop(arguments.timeout);
    let prove::Protocol {
        mut systems,
        files,
        warnings,
    } = prove::read(&arguments.protocol, arguments.isolate.as_deref(), true)?;
    let system = systems.pop().expect("a protocol has a system");
    let general = arguments.sizes.iter().rfind(|(name, _)| name.is_none());
    let options = SampleOptions {
        seed: arguments.seed,
        states: arguments.states as usize,
        sizes: general.map_or(1..=3, |(_, range)| range.clone()),
        overrides: arguments
            .sizes
            .into_iter()
            .filter_map(|(name, range)| Some((name?, range)))
            .collect(),
        spec: arguments.spec.as_deref().map(api::spec::load).transpose()?,
    };
    let outputs = [&arguments.output, &arguments.emit_spec, &arguments.graphviz]
        .into_iter()
        .flatten();
    overwrite::refuse(
        outputs,
        prove::inputs(files, arguments.spec.as_ref(), options.spec.as_ref()),
    )?;
    console::report(&warnings);
    match sample(system, &options, &stop)? {
        Sampled::Unsafe(execution) => prove::show_unsafe(&execution, arguments.graphviz.as_deref()),
        Sampled::States {
            structures,
            names,
            spec,
            warnings,
        } => {
            let stopped = stop.is_due();
            console::report(&warnings);
            arguments
                .emit_spec
                .map(|path| console::deliver(Some(&path), &spec))
                .transpose()?;
            let lines: String = structures
                .iter()
                .map(|structure| jsonl::line(structure, &names) + "\n")
                .collect();
            console::deliver(arguments.output.as_deref(), &lines)?;
            if stopped {
                console::tell(&format!("Cut short after {} states.", structures.len()));
            }
            Ok(if stopped {
                Outcome::CutShort
            } else {
                Outcome::Success
            })
        }
    }
}
