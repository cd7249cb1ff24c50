//! Finds sort sizes at which the axioms and the initial condition can be met.

use super::{Answer, Instance, Sat};
use crate::base::diagnostic::Diagnostic;
use crate::base::stop::Stop;
use crate::logic::tuples;
use crate::system::Protocol;
use crate::system::ivy::transitions::INIT;
use itertools::Itertools;

/// The most elements of a sort that the search for a first model tries.
pub const LARGEST_MINIMUM: usize = 8;
const CONFLICTS: usize = 50_000;

fn admits_start(instance: &Instance, stop: &Stop) -> bool {
    let mut sat = Sat::new(stop);
    instance.constrain(&mut sat, INIT);
    sat.solve(&instance.circuit, &[], CONFLICTS) == Answer::Sat
}

/// Sizes that admit an initial state, and of which none can be lowered by one.
pub fn smallest(protocol: &Protocol, stop: &Stop) -> Result<Option<Vec<usize>>, Diagnostic> {
    let sorts = protocol.vocabulary().sorts.len();
    protocol.instance(&protocol.sizes(|_| 1))?;
    let admits = |sizes: &Vec<usize>| {
        !stop.is_due() && protocol.instance(sizes).is_ok_and(|instance| admits_start(&instance, stop))
    };
    let uniform = (1..=LARGEST_MINIMUM).map(|size| protocol.sizes(|_| size));
    // Axioms may also bound one sort from above and another from below.
    let mixed = tuples(&vec![4; sorts.min(5)]).map(|tuple| protocol.sizes(|sort| tuple[sort.0 % 5] + 1));
    let Some(mut sizes) = uniform.chain(mixed).unique().find(admits) else { return Ok(None) };
    let lowered = |sizes: &[usize], sort: usize| protocol.sizes(|it| (sizes[it.0] - usize::from(it.0 == sort)).max(1));
    while let Some(less) = (0..sorts).map(|sort| lowered(&sizes, sort)).find(|less| *less != sizes && admits(less)) {
        sizes = less;
    }
    Ok(Some(sizes))
}

/// An instance with an initial state at the wanted sizes, or else at sizes near them.
pub fn fit<'a>(protocol: &'a Protocol, least: &[usize], wanted: &[usize], stop: &Stop) -> Option<Instance<'a>> {
    let wanted = protocol.sizes(|sort| wanted[sort.0].max(least[sort.0]));
    let most = wanted.iter().copied().max().unwrap_or(1);
    let with = |changed: usize, size| protocol.sizes(|sort| if sort.0 == changed { size } else { wanted[sort.0] });
    let raised = (0..wanted.len()).map(|sort| with(sort, most));
    let lowered = (0..wanted.len()).map(|sort| with(sort, least[sort]));
    let nearby = std::iter::once(wanted.clone()).chain(raised).chain([protocol.sizes(|_| most)]).chain(lowered);
    let instances = nearby.unique().take_while(|_| !stop.is_due()).filter_map(|sizes| protocol.instance(&sizes).ok());
    instances.into_iter().find(|instance| admits_start(instance, stop))
}
