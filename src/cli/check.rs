//! `force check`: reports what is wrong with a spec, its rules and its examples, and searches
//! nothing.

use super::spec::{ExampleArguments, SpecArguments};
use super::{Outcome, console};
use crate::api::examples;
use crate::author::idle;
use crate::compiler::spec::Spec;
use crate::compiler::{lints, lower};
use crate::diagnostic::Error;
use crate::diagnostic::stop::Stop;
use crate::engine::{self, Engine};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    spec: SpecArguments,
    #[command(flatten)]
    examples: ExampleArguments,
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    let spec = arguments.spec.load_library()?;
    // The space is judged before the examples are read, unless its atoms depend on them.
    let has_atoms = spec.has_atoms();
    if has_atoms {
        report_on_space(&spec)?;
    }
    // States that have yet to be sampled can have no mistake.
    let mut engine = if has_atoms && spec.is_sampled() && arguments.examples.paths().is_empty() {
        Engine::new(&spec, engine::Options::default())
    } else {
        arguments.examples.engine(&spec)?
    };
    if !has_atoms {
        report_on_space(engine.spec())?;
    }
    examples::add_spec_counterexamples(&mut engine)?;
    console::report(&engine.progress().take_warnings());
    Ok(Outcome::Success)
}

fn report_on_space(spec: &Spec) -> Result<(), Error> {
    console::report(spec.hopelessness().as_slice());
    let mut costs = vec![];
    for own in spec.per_template() {
        let own_costs = lower::line_costs(&own);
        console::report(&lints::too_large_to_ground(&own, &own_costs));
        costs.extend(own_costs);
    }
    console::report(&engine::check_space(spec, &Stop::default())?);
    console::report(&idle::warnings(spec, &costs));
    Ok(())
}
