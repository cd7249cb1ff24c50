//! One template, and the engine's search of it for the formulas that hold in the examples.
//!
//! What the engine does on the way depends on its threads, and its result does not. So a search is
//! paid for beforehand, by the size of the space, and is never cut short by a budget.

use crate::compiler::spec::Spec;
use crate::diagnostic::Error;
use crate::engine::{self, Engine};
use crate::prove::evidence::Mark;
use crate::prove::lemmas::LemmaId;
use crate::prove::setback::Setback;
use crate::prove::source::Context;
use crate::prove::spec::{Bounds, Definitions, Projection, write};
use crate::prove::tuning::price;
use crate::prove::tuning::templates::MOST_PREFIXES;
use crate::prove::vocabulary::Vocabulary;
use crate::prove::workspace::Workspace;
use crate::system::meter::Meter;

pub struct Space<'a> {
    /// `None` for the user's own spec.
    bounds: Option<Bounds>,
    spec: Spec,
    projection: Projection<'a>,
    threads: usize,
    /// It keeps its work from one search to the next.
    engine: Option<Engine>,
    /// The examples that the engine has.
    fed: Mark,
    /// The last result that rests on reachable states alone.
    base: Vec<LemmaId>,
    current: Vec<LemmaId>,
}

/// The checked spec of some bounds.
fn compile(vocabulary: &Vocabulary, bounds: &Bounds) -> Result<Spec, Error> {
    vocabulary.compile(&write::of_bounds(vocabulary, bounds))
}

/// About how many formulas the bounds allow: 0 if the compiler finds their space empty, and
/// infinitely many if it has too many prefixes.
pub fn size(vocabulary: &Vocabulary, bounds: &Bounds, meter: &Meter) -> f64 {
    let guards = bounds.variables.iter().map(|&count| count.max(1));
    if guards.fold(1, usize::saturating_mul) > MOST_PREFIXES {
        return f64::INFINITY;
    }
    meter.charge(1, price::TEMPLATE);
    compile(vocabulary, bounds).map_or(0.0, |spec| spec.estimate())
}

impl<'a> Space<'a> {
    pub fn generated(context: Context<'a>, bounds: &Bounds) -> Result<Space<'a>, Error> {
        let spec = compile(context.vocabulary, bounds)?;
        Ok(Space {
            bounds: Some(bounds.clone()),
            ..Space::new(context, spec, Definitions::Shared)?
        })
    }

    pub fn given(context: Context<'a>, spec: Spec) -> Result<Space<'a>, Error> {
        Space::new(context, spec, Definitions::Own)
    }

    fn new(context: Context<'a>, spec: Spec, definitions: Definitions) -> Result<Self, Error> {
        Ok(Space {
            bounds: None,
            projection: Projection::new(&context.vocabulary.system, spec.signature(), definitions)?,
            spec,
            threads: context.threads,
            engine: None,
            fed: Mark::default(),
            base: vec![],
            current: vec![],
        })
    }

    pub fn bounds(&self) -> Option<&Bounds> {
        self.bounds.as_ref()
    }

    /// About how many formulas it has.
    pub fn size(&self) -> f64 {
        self.spec.estimate()
    }

    /// The result of the last search.
    pub fn formulas(&self) -> &[LemmaId] {
        &self.current
    }

    /// Whether it is known to have every formula of the other.
    pub fn covers(&self, other: &Space) -> bool {
        match (&self.bounds, &other.bounds) {
            (Some(own), Some(other)) => own.covers(other),
            _ => false,
        }
    }

    pub fn forget_implied(&mut self) {
        // An engine cannot unlearn an example.
        if self.fed.has_implied() {
            self.engine = None;
            self.fed = Mark::default();
        }
        self.current.clone_from(&self.base);
    }

    /// Brings the formulas up to date with the examples.
    pub fn search(&mut self, workspace: &mut Workspace) -> Result<(), Setback> {
        self.pay(workspace)?;
        let engine = self.engine.get_or_insert_with(|| {
            let options = engine::Options {
                threads: Some(self.threads),
                stop: workspace.meter.stop().clone(),
                is_incremental: true,
                ..Default::default()
            };
            Engine::new(&self.spec, options)
        });
        let evidence = &mut workspace.evidence;
        for states in evidence.examples_since(self.fed) {
            engine.add_batches(self.projection.batches(states)?);
        }
        self.fed = evidence.mark();
        // A redundant lemma does no harm here, and would take long to tell.
        let (found, is_partial) = engine.search()?;
        if is_partial {
            return Err(Setback::RanOut);
        }
        self.current.clear();
        for candidate in found {
            let formula = candidate.formula(&engine.spec().template);
            let lemma = evidence.lemmas.add(self.projection.formula(&formula));
            // An example has other integers than the window that it comes from.
            if !workspace.system.signature.has_integers() {
                evidence.vouch_for(lemma);
            }
            self.current.push(lemma);
        }
        if !self.fed.has_implied() {
            self.base.clone_from(&self.current);
        }
        Ok(())
    }

    /// Charges the next search, and fails if that spends the budget.
    fn pay(&self, workspace: &Workspace) -> Result<(), Setback> {
        let meter = &workspace.meter;
        let price = match self.engine {
            None => price::of_search(self.size()),
            Some(_) => price::of_repeated_search(self.size()),
        };
        meter.charge(1, price.min(meter.left()));
        workspace.go_on()
    }
}
