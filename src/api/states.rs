//! Sampled states as examples: it takes a system, and gives the JSON Lines that an engine reads.
//!
//! They go through that text so that worker processes and checkpoints see them as they see a file.

use crate::compiler::spec::Spec;
use crate::data::jsonl;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error, Source};
use crate::frontend;
use crate::prove::sample::{self, Sample, Sampled};
use crate::system::System;
use itertools::Itertools;
use std::sync::Arc;

/// The most states that are sampled, unless a flag says otherwise.
pub const USUAL_NUMBER: u32 = 10_000;

/// The system that a spec states.
pub fn system_of(spec: &Spec) -> Result<System, Diagnostic> {
    let nearest = spec.items.iter().min_by_key(|loaded| loaded.depth);
    let source = nearest.map(|loaded| Arc::clone(&loaded.item.span.source));
    frontend::force::system_of(spec, &source.unwrap_or_default())
}

/// States of a spec's own system, in its own signature. It is an error if one is unsafe.
pub fn of_safe_spec(spec: &Spec, stop: &Stop) -> Result<Box<Sample>, Error> {
    let options = sample::Options::new(USUAL_NUMBER as usize, 0);
    match sample::sample(system_of(spec)?, Some(spec), &options, stop)? {
        Sampled::States(sample) => Ok(sample),
        Sampled::Unsafe(execution) => {
            let place = execution.violation().map_or("", |own| &own.place);
            let message = format!("a sampled state violates the invariant at {place}");
            let note = "`force prove` shows an execution that leads there";
            Err(Diagnostic::error(message).note(note).into())
        }
    }
}

/// A line for each state. Two can look alike in a signature that lacks some symbols, and then share
/// one.
pub fn text(sample: &Sample) -> Arc<Source> {
    let lines = sample.batches.iter().flat_map(|batch| {
        let line = |structure| jsonl::line(&structure, &batch.origin.elements) + "\n";
        batch.structures().map(line)
    });
    Source::new("<states>", lines.unique().collect::<String>())
}
