//! Finds sort sizes at which the axioms and the initial condition can be met, or says why it cannot.

use super::finite::Instance;
use super::smt::Query;
use super::{INIT, System};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::stop::Stop;
use crate::logic::{Expr, tuples};
use crate::solver::encoding::{Answer, Encoding};
use crate::solver::z3::{Reply, Z3};
use itertools::Itertools;
use std::time::Duration;

/// The most elements of a sort that are tried before Z3 is asked.
const LARGEST_GUESS: usize = 8;
const CONFLICTS: usize = 50_000;
/// For each question to Z3, which answers these at once or never.
const PATIENCE: Duration = Duration::from_secs(2);

fn admits_start(instance: &Instance, stop: &Stop) -> bool {
    let mut sat = Encoding::new(None, stop);
    instance.constrain(&mut sat, INIT);
    sat.solve(&instance.circuit, &[], CONFLICTS) == Answer::Sat
}

/// Sizes that admit an initial state, and of which none can be lowered by one. `None` if the stop comes first.
pub fn smallest(
    system: &System,
    z3: Option<&Z3>,
    stop: &Stop,
) -> Result<Option<Vec<usize>>, Diagnostic> {
    let sorts = system.signature.sorts.len();
    Instance::new(system, &system.sizes(|_| 1))?;
    let admits = |sizes: &[usize]| {
        !stop.is_due() && Instance::new(system, sizes).is_ok_and(|it| admits_start(&it, stop))
    };
    let uniform = (1..=LARGEST_GUESS).map(|size| system.sizes(|_| size));
    // Axioms may also bound one sort from above and another from below.
    let mixed =
        tuples(&vec![4; sorts.min(5)]).map(|tuple| system.sizes(|sort| tuple[sort.0 % 5] + 1));
    let sizes = match uniform
        .chain(mixed)
        .unique()
        .find(|sizes| admits(sizes))
        .map_or_else(|| ask(system, z3, stop), Ok)
    {
        _ if stop.is_due() => return Ok(None),
        found => found?,
    };
    Ok(Some(shrunk(system, sizes, admits)).filter(|_| !stop.is_due()))
}

/// Lowers one size after another, for as long as they suit.
pub fn shrunk(
    system: &System,
    mut sizes: Vec<usize>,
    suits: impl Fn(&[usize]) -> bool,
) -> Vec<usize> {
    let lowered = |sizes: &[usize], sort: usize| {
        system.sizes(|it| (sizes[it.0] - usize::from(it.0 == sort)).max(1))
    };
    while let Some(less) = (0..sizes.len())
        .map(|sort| lowered(&sizes, sort))
        .find(|it| *it != sizes && suits(it))
    {
        sizes = less;
    }
    sizes
}

/// The sizes of a model of Z3's. Only its proof makes anything unsatisfiable.
fn ask(system: &System, z3: Option<&Z3>, stop: &Stop) -> Result<Vec<usize>, Diagnostic> {
    let unfound = Diagnostic::error("no initial state was found that meets the axioms").note(
        format!("sizes of up to {LARGEST_GUESS} were tried, though not in every combination"),
    );
    let Some(z3) = z3 else {
        return Err(unfound.note("with Z3 installed, other sizes are tried too"));
    };
    let reply = |query: &Query| z3.check(&query.script(&[]), 1, PATIENCE, stop);
    let mut query = Query::step(system, INIT);
    match reply(&query)? {
        Reply::Unknown => {
            return Err(unfound
                .note("Z3 found neither a finite model nor a contradiction")
                .note("if every model is infinite, the protocol has no states to sample"));
        }
        Reply::Sat => {
            let sizes = query.small_model(z3, PATIENCE, stop)?;
            let sizes = sizes.ok_or_else(|| {
                unfound
                    .clone()
                    .note("Z3 says that there is one, and found none that is small")
            })?;
            let described = format!(
                "Z3 found one within {}",
                system.signature.describe_sizes(&sizes)
            );
            return admits_start(&Instance::new(system, &sizes)?, stop)
                .then_some(sizes)
                .ok_or(unfound.note(described));
        }
        Reply::Unsat => query.assertions.truncate(system.axioms.len()),
    }
    if reply(&query)? != Reply::Unsat {
        let error =
            Diagnostic::error("the initial condition cannot be satisfied together with the axioms");
        return Err(system.starts.iter().fold(error, Diagnostic::at));
    }
    let mut error = Diagnostic::error("the axioms cannot be satisfied");
    for (place, axiom) in system.axioms.iter().enumerate() {
        let formula = std::mem::replace(&mut query.assertions[place].1, Expr::TRUE);
        if reply(&query)? != Reply::Unsat {
            (query.assertions[place].1, error) = (formula, error.at(&axiom.span));
        }
    }
    Err(error)
}

/// An instance with an initial state at the wanted sizes, or else at sizes near them.
pub fn fit<'a>(
    system: &'a System,
    least: &[usize],
    wanted: &[usize],
    stop: &Stop,
) -> Option<Instance<'a>> {
    let wanted = system.sizes(|sort| wanted[sort.0].max(least[sort.0]));
    let most = wanted.iter().copied().max().unwrap_or(1);
    let with = |changed: usize, size| {
        system.sizes(|sort| {
            if sort.0 == changed {
                size
            } else {
                wanted[sort.0]
            }
        })
    };
    let raised = (0..wanted.len()).map(|sort| with(sort, most));
    let lowered = (0..wanted.len()).map(|sort| with(sort, least[sort]));
    let nearby = std::iter::once(wanted.clone())
        .chain(raised)
        .chain([system.sizes(|_| most)])
        .chain(lowered);
    let instances = nearby
        .unique()
        .take_while(|_| !stop.is_due())
        .filter_map(|sizes| Instance::new(system, &sizes).ok());
    instances
        .into_iter()
        .find(|instance| admits_start(instance, stop))
}
