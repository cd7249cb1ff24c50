//! Finds sort sizes at which the axioms and the initial condition can be met, or says why it
//! cannot.
//!
//! The SAT solver tries small sizes first. Only a proof of Z3's makes anything unsatisfiable.

use super::finite::{Instance, cost};
use super::meter::Meter;
use super::model::System;
use super::smt::Query;
use super::transition::INIT;
use super::tuning::conflicts;
use super::tuning::sizes::{BOUNDS, LARGEST_FROM_MODEL, LARGEST_GUESS, RLIMIT, WINDOW_TRIES};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::stop::Stop;
use crate::logic::{Expr, SortId, tuples};
use crate::solver::encoding::Answer;
use crate::solver::z3::{Reply, Settings, Z3};
use itertools::Itertools;

/// Sizes that admit an initial state, and of which none can be lowered by one. `None` if the meter
/// runs out first. Z3 is sought only if no small sizes do.
pub fn smallest(
    system: &System,
    find_z3: impl FnOnce() -> Result<Z3, Diagnostic>,
    meter: &Meter,
) -> Result<Option<Vec<usize>>, Diagnostic> {
    cost::check(system, &system.sizes(|_| 1))?;
    let admits = |sizes: &[usize]| with_start(system, sizes, meter).is_some();
    let found = match guesses(system).find(|sizes| admits(sizes)) {
        Some(sizes) => Ok(sizes),
        None => ask_z3(system, find_z3, meter),
    };
    let least = found.map(|sizes| shrunk(system, sizes, admits));
    if meter.has_run_out() {
        return Ok(None);
    }
    least.map(Some)
}

/// Such sizes, if some are small. It may be for want of room in a window that none are.
pub fn small(system: &System, meter: &Meter) -> Option<Vec<usize>> {
    let admits = |sizes: &[usize]| with_start(system, sizes, meter).is_some();
    let found = guesses(system).find(|sizes| admits(sizes))?;
    Some(shrunk(system, found, admits))
}

/// Whether Z3 shows that no state meets the axioms and the initial condition.
pub fn has_no_start(system: &System, z3: &Z3, stop: &Stop) -> Result<bool, Diagnostic> {
    let z3 = z3.clone();
    let inquiry = Inquiry { system, z3, stop };
    Ok(inquiry.reply(&Query::step(system, INIT), &[])? == Reply::Unsat)
}

/// The instance at these sizes, if the solver finds an initial state in it.
fn with_start<'a>(system: &'a System, sizes: &[usize], meter: &Meter) -> Option<Instance<'a>> {
    if meter.has_run_out() {
        return None;
    }
    let instance = Instance::new(system, sizes, meter)?;
    let mut solver = instance.solver(INIT, None);
    match solver.solve(&instance.circuit, &[], conflicts::ANY_START) {
        Answer::Sat => Some(instance),
        Answer::Unsat(_) | Answer::Unknown => None,
    }
}

/// One size for all sorts, and then mixed sizes, since axioms may bound one sort from above and
/// another from below.
fn guesses(system: &System) -> impl Iterator<Item = Vec<usize>> {
    // Further sorts repeat the sizes of the first ones, which bounds the combinations.
    const MIXED_SORTS: usize = 5;
    const LARGEST_MIXED: usize = 4;
    // A window may need room for the sizes of the other sorts.
    let scaled = |size: usize, sort| {
        if system.signature.is_int(sort) {
            3 * size
        } else {
            size
        }
    };
    let uniform = (1..=LARGEST_GUESS).map(move |size| system.sizes(|sort| scaled(size, sort)));
    let sorts = system.signature.sorts.len().min(MIXED_SORTS);
    let mixed = tuples(&vec![LARGEST_MIXED; sorts])
        .map(move |tuple| system.sizes(|sort| scaled(tuple[sort.0 % MIXED_SORTS] + 1, sort)));
    uniform.chain(mixed).unique()
}

/// Ever larger sizes, up to those of a model of Z3's. Its integers can be far apart, so it says nothing
/// of the windows, which grow from their `usual` sizes.
pub fn up_to(system: &System, usual: &[usize], hint: &[usize]) -> Vec<Vec<usize>> {
    let windows = if system.signature.has_integers() {
        WINDOW_TRIES
    } else {
        0
    };
    let largest = hint
        .iter()
        .copied()
        .fold(2, usize::max)
        .min(LARGEST_FROM_MODEL)
        + windows;
    let size = |sort: SortId, most: usize| match system.signature.is_int(sort) {
        true => usual[sort.0] + most - 2,
        false => hint[sort.0].min(most),
    };
    let capped = (2..=largest).map(|most| system.sizes(|sort| size(sort, most)));
    capped.unique().collect()
}

/// Lowers one size after another, for as long as they suit.
pub fn shrunk(
    system: &System,
    mut sizes: Vec<usize>,
    suits: impl Fn(&[usize]) -> bool,
) -> Vec<usize> {
    loop {
        let lowered = |sort: usize| resized(system, &sizes, sort, (sizes[sort] - 1).max(1));
        let mut offers = (0..sizes.len()).map(lowered);
        match offers.find(|smaller| *smaller != sizes && suits(smaller)) {
            Some(smaller) => sizes = smaller,
            None => return sizes,
        }
    }
}

/// The sizes with that of one sort changed, unless it is an enumeration.
fn resized(system: &System, sizes: &[usize], changed: usize, size: usize) -> Vec<usize> {
    let mut sizes = sizes.to_vec();
    sizes[changed] = size;
    system.sizes(|sort| sizes[sort.0])
}

/// An instance with an initial state at the wanted sizes, or else at sizes near them.
pub fn fit<'a>(
    system: &'a System,
    least: &[usize],
    wanted: &[usize],
    meter: &Meter,
) -> Option<Instance<'a>> {
    let wanted = system.sizes(|sort| wanted[sort.0].max(least[sort.0]));
    let most = wanted.iter().copied().max().unwrap_or(1);
    let sorts = 0..wanted.len();
    let mut offers = vec![wanted.clone()];
    for sort in sorts.clone() {
        offers.push(resized(system, &wanted, sort, most));
    }
    offers.push(system.sizes(|_| most));
    for sort in sorts {
        offers.push(resized(system, &wanted, sort, least[sort]));
    }
    let mut offers = offers.into_iter().unique();
    offers.find_map(|sizes| with_start(system, &sizes, meter))
}

/// The sizes of a model of Z3's, or an error that says why there is none.
fn ask_z3(
    system: &System,
    find_z3: impl FnOnce() -> Result<Z3, Diagnostic>,
    meter: &Meter,
) -> Result<Vec<usize>, Diagnostic> {
    let tried = format!("sizes of up to {LARGEST_GUESS} were tried");
    let z3 = find_z3().map_err(|error| {
        error.note(format!(
            "Z3 is needed to find an initial state that meets the axioms: {tried} without it"
        ))
    })?;
    let unfound = Diagnostic::error("no initial state was found that meets the axioms")
        .note(format!("{tried}, though not in every combination"));
    let inquiry = Inquiry {
        system,
        z3,
        stop: meter.stop(),
    };
    let start = Query::step(system, INIT);
    match inquiry.reply(&start, &[])? {
        Reply::Unsat => Err(inquiry.contradiction(start)?),
        Reply::Unknown => Err(unfound
            .note("Z3 found neither a finite model nor a contradiction")
            .note("if every model is infinite, the protocol has no states to sample")),
        Reply::Sat => {
            let Some(sizes) = inquiry.small_model(&start)? else {
                let note = "Z3 says that there is one, and found none that is small";
                return Err(unfound.note(note));
            };
            cost::check(system, &sizes)?;
            if with_start(system, &sizes, meter).is_none() {
                let sizes = system.signature.describe_sizes(&sizes);
                return Err(unfound.note(format!("Z3 found one within {sizes}")));
            }
            Ok(sizes)
        }
    }
}

/// Questions to Z3 about initial states.
struct Inquiry<'a> {
    system: &'a System,
    z3: Z3,
    stop: &'a Stop,
}

impl Inquiry<'_> {
    fn reply(&self, query: &Query, bounds: &[usize]) -> Result<Reply, Diagnostic> {
        // This strategy is the best at finding finite models.
        let settings = Settings {
            seed: 1,
            rlimit: RLIMIT,
        };
        let script = query.script_within(bounds);
        self.z3.check(&script, settings, self.stop)
    }

    /// Sizes within which Z3 finds a model, and within no less. Its own model may be large.
    fn small_model(&self, query: &Query) -> Result<Option<Vec<usize>>, Diagnostic> {
        for bound in BOUNDS {
            let mut sizes = self.system.sizes(|_| bound);
            if self.reply(query, &sizes)? != Reply::Sat {
                continue;
            }
            for sort in self.system.signature.sorts() {
                let declared = &self.system.signature[sort];
                if declared.values.is_empty() && declared.integers.is_none() {
                    self.bisect(query, &mut sizes, sort.0)?;
                }
            }
            return Ok(Some(sizes));
        }
        Ok(None)
    }

    /// Lowers the bound of one sort as far as a model remains.
    fn bisect(&self, query: &Query, sizes: &mut [usize], sort: usize) -> Result<(), Diagnostic> {
        let mut too_few = 0;
        let mut enough = sizes[sort];
        while too_few + 1 < enough {
            sizes[sort] = too_few.midpoint(enough);
            if self.reply(query, sizes)? == Reply::Sat {
                enough = sizes[sort];
            } else {
                too_few = sizes[sort];
            }
        }
        sizes[sort] = enough;
        Ok(())
    }

    /// Says what is at fault in an unsatisfiable start: the initial condition, or some axioms.
    fn contradiction(&self, mut query: Query) -> Result<Diagnostic, Diagnostic> {
        let system = self.system;
        query.assertions.truncate(system.axioms.len());
        if self.reply(&query, &[])? != Reply::Unsat {
            let message = "the initial condition cannot be satisfied together with the axioms";
            let spans = system.starts.iter();
            return Ok(spans.fold(Diagnostic::error(message), Diagnostic::at));
        }
        let mut error = Diagnostic::error("the axioms cannot be satisfied");
        for (place, axiom) in system.axioms.iter().enumerate() {
            query.assertions[place].formula = Expr::TRUE;
            if self.reply(&query, &[])? != Reply::Unsat {
                query.assertions[place].formula = axiom.formula.clone();
                error = error.at(&axiom.span);
            }
        }
        Ok(error)
    }
}
