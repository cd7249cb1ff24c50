//! Reachable states of a protocol, as examples.

use crate::compiler::{self, spec::Spec};
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error};
use crate::logic::Structure;
use crate::prove::Protocol;
use crate::prove::projection::Projection;
use crate::prove::template::Template;
use crate::solver::z3::Z3;
use crate::system::execution::Execution;
use crate::system::finite::Instance;
use crate::system::sampler::Sampler;
use crate::system::{System, sizes};
use itertools::Itertools;
use std::ops::RangeInclusive;

pub struct SampleOptions {
    pub seed: u64,
    pub states: usize,
    pub sizes: RangeInclusive<usize>,
    /// The sizes of single types, by name.
    pub overrides: Vec<(String, RangeInclusive<usize>)>,
    /// The spec whose signature the states are to have.
    pub spec: Option<Spec>,
}

pub enum Sampled {
    States {
        structures: Vec<Structure>,
        /// For each of their sorts, the names of its elements if it is an enumeration.
        names: Vec<Vec<String>>,
        spec: String,
        warnings: Vec<Diagnostic>,
    },
    Unsafe(Execution),
}

/// Combinations of sizes beyond this many are chosen at random.
const INSTANCES: usize = 24;

pub fn sample(system: System, options: &SampleOptions, stop: &Stop) -> Result<Sampled, Error> {
    if !system.arithmetic.is_empty() {
        let error = Diagnostic::error(format!(
            "`{}` has integers, so it cannot be sampled",
            system.name
        ));
        return Err(error
            .note("name an isolate that sees no `interpret`, with `--isolate`")
            .into());
    }
    let least = sizes::smallest(&system, Z3::find(stop).ok().as_ref(), stop)?
        .unwrap_or_else(|| system.sizes(|_| 1));
    let protocol = &Protocol::new(system, &least, None, stop);
    let (system, signature) = (&protocol.system, protocol.signature());
    let mut ranges = vec![options.sizes.clone(); signature.sorts.len()];
    for (name, range) in &options.overrides {
        let known = signature.sorts.iter().map(|sort| sort.name.as_str());
        let unknown = || {
            Diagnostic::error(format!("`{}` has no type `{name}`", system.name))
                .suggest(name, known)
        };
        let sort = signature
            .sorts
            .iter()
            .position(|sort| sort.name == *name)
            .ok_or_else(unknown)?;
        let values = signature.sorts[sort].values.len();
        if values > 0 && !range.contains(&values) {
            return Err(Diagnostic::error(format!(
                "`{name}` is an enumeration, so its size is {values}"
            ))
            .into());
        }
        ranges[sort] = range.clone();
    }
    if system
        .state
        .iter()
        .copied()
        .all(|symbol| protocol.is_order(symbol))
    {
        let message = format!("`{}` has no state to sample", system.name);
        return Err(Diagnostic::error(message)
            .note("declare a relation, a function or an individual")
            .into());
    }
    let spec = starter_spec(protocol);
    let wanted = match &options.spec {
        Some(spec) => spec.signature().clone(),
        None => compiler::check_generated(&spec)?.signature().clone(),
    };
    let projection = Projection::new(protocol, &wanted, false)?;
    let mut sampler = Sampler::new(system, least, system.state.clone(), options.seed, stop);
    Instance::new(system, &system.sizes(|sort| *ranges[sort.0].end()))?;
    let plan = sampler.plan(&ranges, INSTANCES);
    let (mut structures, mut warnings) = (vec![], vec![]);
    for (place, sizes) in plan.iter().enumerate() {
        let share = (options.states - structures.len()).div_ceil(plan.len() - place);
        match sampler.reachable(sizes, share) {
            Ok(batches) => {
                for mut batch in batches {
                    structures.extend(projection.batch(&mut batch)?.structures());
                }
            }
            Err(trace) => return Ok(Sampled::Unsafe(Execution::of_trace(system, &trace))),
        }
    }
    let strays = |sizes: &&Vec<usize>| {
        system.sizes(|sort| sizes[sort.0].clamp(*ranges[sort.0].start(), *ranges[sort.0].end()))
            != **sizes
    };
    if let Some(sizes) = plan.iter().find(strays) {
        let message = format!(
            "some states have other sizes than those asked for: {}",
            signature.describe_sizes(sizes)
        );
        warnings.push(
            Diagnostic::warning(message)
                .note("no initial state was found at some of the sizes asked for"),
        );
    }
    warnings.extend(sampler.idle_actions());
    Ok(Sampled::States {
        structures,
        names: projection.element_names(),
        spec,
        warnings,
    })
}

/// A spec over all that the protocol declares.
fn starter_spec(protocol: &Protocol) -> String {
    let mut template = Template::first(protocol);
    template
        .variables
        .iter_mut()
        .for_each(|count| *count = 1.max(*count));
    crate::prove::spec::write(
        protocol,
        protocol.signature(),
        &template,
        &protocol
            .system
            .declared
            .iter()
            .copied()
            .filter(|&it| !protocol.is_order(it))
            .collect_vec(),
    )
}
