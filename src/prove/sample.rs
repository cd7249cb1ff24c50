//! Reachable states of a system, as examples for a spec.
//!
//! The states are distinct, and have the sizes that were asked for. The same seed gives the same
//! states, unless the stop comes.

use super::spec::{self, Bounds, Definitions, Projection};
use super::strategy::Strategy;
use super::tuning::sampling::WRITTEN_INSTANCES;
use super::vocabulary::Vocabulary;
use crate::compiler::{self, spec::Spec};
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error};
use crate::logic::print::{self, Names};
use crate::logic::{Batch, Expr, Format, Formula, Signature, SortId, SymbolId, tuples};
use crate::solver::z3::Z3;
use crate::system::execution::Execution;
use crate::system::finite::{States, Trace, cost};
use crate::system::meter::Meter;
use crate::system::replay::UnsafeExecution;
use crate::system::sampler::Sampler;
use crate::system::{System, confinement, sizes};
use std::ops::RangeInclusive;

pub type Sizes = RangeInclusive<usize>;

/// For a sort whose sizes were not given. It takes nearby ones if the axioms need that.
const USUAL_SIZES: Sizes = 1..=3;

/// The integers of a window beside the protocol's own numbers. A smaller one has no other states.
const USUAL_WINDOW: usize = 7;

/// The sampler favours rare states. So that no formula is false at the start, one state in so many
/// may be an initial one.
const ONE_START_IN: usize = 16;

pub struct Options {
    /// The most states to give.
    states: usize,
    seed: u64,
    /// The sizes of all sorts but enumerations.
    sizes: Option<Sizes>,
    /// The sizes of single sorts, by name.
    overrides: Vec<(String, Sizes)>,
}

impl Options {
    pub fn new(states: usize, seed: u64) -> Options {
        Options {
            states,
            seed,
            sizes: None,
            overrides: vec![],
        }
    }

    /// Of the sort with this name, or else of all that have none of their own.
    pub fn set_sizes(&mut self, sort: Option<String>, sizes: Sizes) {
        match sort {
            Some(name) => self.overrides.push((name, sizes)),
            None => self.sizes = Some(sizes),
        }
    }
}

pub enum Sampled {
    States(Box<Sample>),
    Unsafe(Execution),
}

pub struct Sample {
    /// Integers and the values of enumerations have their names there.
    pub batches: Vec<Batch>,
    /// A spec over all that the system declares.
    pub spec: String,
    pub warnings: Vec<Diagnostic>,
    pub is_cut_short: bool,
    /// The system, with the views that a spec may name.
    system: System,
}

impl Sample {
    /// The lines that state formulas of a spec as invariants, in the system's own language.
    pub fn declarations(&self, spec: &Spec, formulas: &[Formula]) -> Result<Vec<String>, Error> {
        let system = &self.system;
        let projection = Projection::new(system, spec.signature(), Definitions::Own)?;
        let line = |(place, formula)| {
            system.declaration(&system.lemma_label(place), &projection.formula(formula))
        };
        Ok(formulas.iter().enumerate().map(line).collect())
    }

    /// What starts a comment in that language.
    pub fn comment_sign(&self) -> &'static str {
        self.system.notation.comment()
    }
}

/// The states have the signature of the spec, if one is given.
pub fn sample(
    system: System,
    spec: Option<&Spec>,
    options: &Options,
    stop: &Stop,
) -> Result<Sampled, Error> {
    let meter = Meter::new(stop);
    // A spare integer shows what holds beyond the window.
    let system = system.with_spare(1);
    let least = sizes::smallest(&system, || Z3::find(stop), &meter)?;
    // With none the stop has come, and any sizes do for a sample that ends at once.
    let least = least.unwrap_or_else(|| system.sizes(|_| 1));
    // A spec from `prove` may name the views that it uses.
    let Strategy { views, costs, .. } = Strategy::goals_alone();
    let vocabulary =
        &Vocabulary::new(system, least, &views, &costs, &meter).with_derived(&views, &meter);
    let system = &vocabulary.system;
    let asked = sizes_asked_for(system, options)?;
    refuse_stateless(vocabulary)?;

    let project = |spec: &Spec| Projection::new(system, spec.signature(), Definitions::Own);
    let given = spec.map(project).transpose()?;
    let observed = system.state.clone();
    let confined = confinement::confined(system)?;
    let mut sampler = Sampler::new(&confined, &vocabulary.least, observed, options.seed, &meter);
    let plan = plan(&confined, &mut sampler, &asked, stop)?;
    let states = match share_out(&mut sampler, &plan, options.states) {
        Ok(batches) => batches,
        Err(trace) => {
            let execution =
                UnsafeExecution::replay(system, &trace)?.ok_or_else(misleading_window)?;
            return Ok(Sampled::Unsafe(execution.into_execution()));
        }
    };
    let is_cut_short = stop.is_due();
    let starter = starter_spec(vocabulary, &states);
    let projection = match given {
        Some(projection) => projection,
        None => project(&compiler::check_generated(&starter)?)?,
    };
    refuse_infinite(system, &projection, &states)?;
    let mut batches = vec![];
    for mut states in states {
        batches.extend(projection.batches(&mut states)?);
    }
    Ok(Sampled::States(Box::new(Sample {
        batches,
        spec: starter,
        warnings: sampler.idle_actions(),
        is_cut_short,
        system: system.clone(),
    })))
}

fn misleading_window() -> Diagnostic {
    Diagnostic::error("the protocol cannot be sampled within a few integers").note(
        "an invariant fails there, in an execution that Z3 does not confirm over all integers",
    )
}

/// Whether a relation holds of a spare integer of the sort, and so of infinitely many.
fn is_infinite(system: &System, symbol: SymbolId, sort: SortId, states: &[States]) -> bool {
    let declared = &system.signature[symbol];
    let has_spare = |states: &States| {
        let frame = &states.frame;
        let extents: Vec<usize> = declared
            .cell_sorts()
            .map(|own| frame.sizes[own.0])
            .collect();
        let is_spare = |(&own, element): (&SortId, usize)| {
            own == sort && !frame.window(sort).storable.contains(&element)
        };
        let mut cells = tuples(&extents).zip(frame.cells(symbol));
        cells
            .any(|(tuple, &lanes)| lanes != 0 && declared.arguments.iter().zip(tuple).any(is_spare))
    };
    system.state.contains(&symbol) && declared.result().is_none() && states.iter().any(has_spare)
}

fn refuse_infinite(
    system: &System,
    projection: &Projection,
    states: &[States],
) -> Result<(), Diagnostic> {
    for sort in projection.int_sorts() {
        if let Some(symbol) = projection
            .symbols()
            .find(|&own| is_infinite(system, own, sort, states))
        {
            let name = &system.signature[symbol].name;
            let error = Diagnostic::error(format!("`{name}` holds of infinitely many integers"));
            return Err(error.note("no example can list them; store its negation instead"));
        }
    }
    Ok(())
}

/// Up to so many states, in equal shares. What small sizes lack, the larger ones make up for.
fn share_out(
    sampler: &mut Sampler,
    plan: &[Vec<usize>],
    mut states: usize,
) -> Result<Vec<States>, Trace> {
    let mut batches = vec![];
    for (place, sizes) in plan.iter().enumerate() {
        let share = states.div_ceil(plan.len() - place);
        for batch in sampler.reachable_with_starts(sizes, share, share.div_ceil(ONE_START_IN))? {
            states -= batch.count;
            batches.push(batch);
        }
    }
    Ok(batches)
}

fn refuse_stateless(vocabulary: &Vocabulary) -> Result<(), Diagnostic> {
    let system = &vocabulary.system;
    if system.state.iter().any(|&own| !vocabulary.is_order(own)) {
        return Ok(());
    }
    let message = format!("`{}` has no state to sample", system.name);
    Err(Diagnostic::error(message).note("declare a relation, a function or an individual"))
}

/// For each sort, the sizes that the options give it.
fn sizes_asked_for(system: &System, options: &Options) -> Result<Vec<Option<Sizes>>, Diagnostic> {
    let sorts = &system.signature.sorts;
    let mut asked = vec![None; sorts.len()];
    for (place, sort) in sorts.iter().enumerate() {
        if sort.values.is_empty() && sort.integers.is_none() {
            asked[place].clone_from(&options.sizes);
        }
    }
    for (name, range) in &options.overrides {
        let Some(place) = sorts.iter().position(|sort| sort.name == *name) else {
            let error = Diagnostic::error(format!("`{}` has no type `{name}`", system.name));
            return Err(error.suggest(name, sorts.iter().map(|sort| sort.name.as_str())));
        };
        let values = sorts[place].values.len();
        if values > 0 && !range.contains(&values) {
            let message = format!("`{name}` is an enumeration, so its size is {values}");
            return Err(Diagnostic::error(message));
        }
        asked[place] = Some(range.clone());
    }
    Ok(asked)
}

/// The combinations of sizes to sample. Each admits an initial state, and keeps to what was asked.
fn plan(
    system: &System,
    sampler: &mut Sampler,
    asked: &[Option<Sizes>],
    stop: &Stop,
) -> Result<Vec<Vec<usize>>, Diagnostic> {
    let range =
        |(sort, asked): (SortId, &Option<Sizes>)| match (asked, &system.signature[sort].integers) {
            (Some(asked), _) => asked.clone(),
            (None, Some(own)) => own.essential + USUAL_WINDOW..=own.essential + USUAL_WINDOW,
            (None, None) => USUAL_SIZES,
        };
    let ranges: Vec<Sizes> = system.signature.sorts().zip(asked).map(range).collect();
    cost::check(system, &system.sizes(|sort| *ranges[sort.0].end()))?;
    let is_as_asked = |sizes: &Vec<usize>| {
        let mut pairs = asked.iter().zip(sizes);
        pairs.all(|(asked, size)| asked.as_ref().is_none_or(|range| range.contains(size)))
    };
    let fitted = sampler.plan(&ranges, WRITTEN_INSTANCES).into_iter();
    let (plan, nearby): (Vec<_>, Vec<_>) = fitted.partition(is_as_asked);
    if !plan.is_empty() || stop.is_due() {
        return Ok(plan);
    }
    let mut error = Diagnostic::error("no initial state was found at the sizes asked for");
    if let Some(sizes) = nearby.first() {
        let sizes = system.signature.describe_sizes(sizes);
        error = error.note(format!("there is one with {sizes}"));
    }
    if system.signature.has_integers() {
        error =
            error.note("a sampled state treats alike all integers beyond each end of its window");
    }
    Err(error.note("give other sizes with `--size`"))
}

/// A sort of integers is `int` there, unless an example could not list some symbol for all of them.
fn starter_spec(vocabulary: &Vocabulary, states: &[States]) -> String {
    let system = &vocabulary.system;
    let signature = vocabulary.signature();
    let mut bounds = Bounds::first(vocabulary);
    for sort in signature.sorts() {
        bounds.allow_variables(sort, 1);
    }
    let mut atoms = vocabulary.system.declared.clone();
    atoms.retain(|&symbol| !vocabulary.is_order(symbol) && !system.can_leave_window(symbol));
    let can_list = |&sort: &SortId| {
        let is_unlisted = |&symbol: &SymbolId| {
            let is_stored_relation =
                system.state.contains(&symbol) && signature[symbol].result().is_none();
            signature[symbol].arguments.contains(&sort)
                && (!is_stored_relation || is_infinite(system, symbol, sort, states))
        };
        signature.is_int(sort) && !atoms.iter().any(is_unlisted)
    };
    let integers: Vec<SortId> = signature.sorts().filter(can_list).collect();
    let text = spec::write::with_integers(vocabulary, signature, &bounds, &atoms, &integers);
    text + &axioms_of_bounds(signature, &atoms, &integers)
}

/// A spec has only `int`, so axioms say that the symbols keep to the bounds of their sorts.
fn axioms_of_bounds(signature: &Signature, symbols: &[SymbolId], integers: &[SortId]) -> String {
    let names = Names::given(signature, Format::Text, |_, name| print::name(name).into());
    let within_bounds = |term: Expr| match signature.sort_of(&term) {
        Some(sort) if integers.contains(&sort) => signature.within_bounds(&term),
        _ => Expr::TRUE,
    };
    let mut text = String::new();
    for &symbol in symbols {
        let parameters = signature[symbol].parameters();
        let applied = Expr::apply(symbol, &parameters);
        let arguments = Expr::and(parameters.iter().map(|&own| within_bounds(Expr::Var(own))));
        let axiom = match signature[symbol].result() {
            Some(_) => within_bounds(applied),
            None if arguments == Expr::TRUE => Expr::TRUE,
            None => applied.implies(arguments),
        };
        if axiom != Expr::TRUE {
            text += &format!("\naxiom {}\n", names.expr(&Expr::forall(parameters, axiom)));
        }
    }
    text
}
