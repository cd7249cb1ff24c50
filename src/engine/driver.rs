//! The engine as its callers see it: a spec and examples go in, and formulas come out.
//!
//! The spec's templates are searched side by side, on the same threads. One filter then makes a
//! result of what they have found. Once the stop is due, a run returns what it has as a partial
//! result.

use super::emptiness::check_space;
use super::entail::{across, reduce};
use super::finding::Finding;
use super::halt::Halt;
use super::job::SearchState;
use super::progress::{Progress, Statistics};
use super::schedule::Arrangement;
use super::search::Run;
use super::separation::{Separation, Separator};
use super::side_by_side::{self, Prepared};
use super::synthesis::{Evidence, Synthesis};
use super::template_engine::{Found, Shared, TemplateEngine, reduce_by};
use super::tuning;
use crate::compiler::space::Candidate;
use crate::compiler::spec::Spec;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error};
use crate::logic::{Batch, Structure};
use itertools::Itertools;
use rayon::ThreadPool;
use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// What a caller chooses about a run. None of it changes which formulas are true.
#[derive(Clone, Default)]
pub struct Options {
    /// With `None`, there is one for each core.
    pub threads: Option<usize>,
    /// Whether to drop also the formulas that follow from several others together.
    pub minimize: bool,
    pub stop: Stop,
    /// Whether to hold on to the examples as they were added, which only a report needs.
    pub keeps_examples: bool,
    /// Whether to hold on to the grounded programs, which only a run with more examples needs.
    pub is_incremental: bool,
    /// Whether to find out what each rule costs and drops, which takes a little longer.
    pub is_profiled: bool,
}

/// Collects examples and finds the strongest formulas that hold in them.
///
/// It starts with no examples, not even the spec's own. After more are added, `synthesize` searches
/// only the slices that they affect, and returns what a run from scratch would.
pub struct Engine {
    spec: Spec,
    options: Options,
    arrangement: Arrangement,
    /// Started when it is first needed.
    pool: Option<Arc<ThreadPool>>,
    /// One for each of the spec's templates.
    templates: Vec<TemplateEngine>,
    counterexamples: Vec<Batch>,
    combination: Option<Combination>,
    progress: Arc<Progress>,
    statistics: Statistics,
}

/// What the last run that was not cut short made of the formulas that each template had kept.
struct Combination {
    found: Vec<Finding>,
    minimized: bool,
    kept: Vec<Finding>,
}

/// Setting up, and adding examples.
impl Engine {
    pub fn new(spec: &Spec, options: Options) -> Engine {
        let templates = spec.per_template();
        let templates = templates.map(|own| TemplateEngine::new(own, options.keeps_examples));
        Engine {
            spec: spec.clone(),
            templates: templates.collect(),
            options,
            arrangement: Arrangement::default(),
            pool: None,
            counterexamples: vec![],
            combination: None,
            progress: Arc::new(Progress::new(spec.phases.len())),
            statistics: Statistics::default(),
        }
    }

    /// The spec, with its atoms once `merge_terms` has made them.
    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    pub fn progress(&self) -> &Arc<Progress> {
        &self.progress
    }

    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    /// Whether the last search has deferred a line of the rule at this place.
    pub(crate) fn defers(&self, rule: usize) -> bool {
        let compiled = self.templates.iter().filter_map(TemplateEngine::compiled);
        let mut lines = compiled.flat_map(|own| &own.program.staging.deferred);
        lines.any(|line| line.rule == rule)
    }

    /// The examples that were added since the last search.
    pub fn pending(&self) -> &[Batch] {
        self.templates[0].examples().pending()
    }

    /// Sets the number of threads, which does not change the result.
    pub fn set_threads(&mut self, threads: usize) {
        self.options.threads = Some(threads);
        self.pool = None;
    }

    pub fn set_minimize(&mut self, minimize: bool) {
        self.options.minimize = minimize;
    }

    /// It has an effect only before the first run.
    pub(crate) fn set_profiled(&mut self, is_profiled: bool) {
        self.options.is_profiled = is_profiled;
    }

    pub fn stop(&self) -> &Stop {
        &self.options.stop
    }

    pub fn set_stop(&mut self, stop: Stop) {
        self.options.stop = stop;
    }

    /// Says where the jobs of a search are done, and who hears of them.
    pub(crate) fn set_arrangement(&mut self, arrangement: Arrangement) {
        self.arrangement = arrangement;
    }

    /// Goes on from the state of another search of the template at this place, on the examples that
    /// are prepared.
    pub(crate) fn resume(&mut self, place: usize, state: SearchState) {
        self.templates[place].resume(state);
    }

    /// Adds one example. It must have been made for the spec's signature, and meet its axioms.
    pub fn add(&mut self, structure: Structure) -> Result<(), Error> {
        let batches = self.admit(structure)?;
        self.add_batches(batches);
        Ok(())
    }

    /// Adds examples that are known to meet the spec's axioms.
    pub fn add_batches(&mut self, batches: impl IntoIterator<Item = Batch>) {
        let batches = Arc::new(batches.into_iter().collect_vec());
        let shares = std::iter::repeat_n(batches, self.templates.len());
        for (template, share) in self.templates.iter_mut().zip(shares) {
            template.add(share);
        }
    }

    /// Adds a structure that [`Engine::separate`] is to exclude. It too must meet the axioms.
    pub fn add_counterexample(&mut self, structure: Structure) -> Result<(), Error> {
        let batches = self.admit(structure)?;
        self.counterexamples.extend(batches);
        Ok(())
    }

    /// Adds counterexamples that are known to meet the spec's axioms.
    pub fn add_counterexample_batches(&mut self, batches: impl IntoIterator<Item = Batch>) {
        self.counterexamples.extend(batches);
    }

    fn admit(&self, structure: Structure) -> Result<Vec<Batch>, Error> {
        if structure.layout.signature != self.spec.signature {
            return Err(Diagnostic::error("the structure was made for another signature").into());
        }
        self.spec.theory.admit(Batch::of(structure))
    }

    /// The engine's threads.
    pub(crate) fn pool(&mut self) -> Result<Arc<ThreadPool>, Error> {
        if let Some(pool) = &self.pool {
            return Ok(Arc::clone(pool));
        }
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads = self.options.threads.unwrap_or_else(cores);
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads.clamp(1, tuning::MAX_THREADS))
            .stack_size(tuning::THREAD_STACK_BYTES)
            .build()
            .map_err(|error| Diagnostic::error(format!("cannot start threads: {error}")))?;
        Ok(Arc::clone(self.pool.insert(Arc::new(pool))))
    }
}

/// What can be asked.
impl Engine {
    /// Finds the strongest formulas that hold in all the examples added so far.
    pub fn synthesize(&mut self) -> Result<Synthesis, Error> {
        self.synthesize_arranged(usize::MAX, |_, _| Ok(()))
    }

    /// The same, with a call to `arrange` before the search of each template, which gets its place.
    /// At most `at_once` templates are arranged before their searches begin.
    pub(crate) fn synthesize_arranged(
        &mut self,
        at_once: usize,
        mut arrange: impl FnMut(&mut Engine, usize) -> Result<(), Error>,
    ) -> Result<Synthesis, Error> {
        self.statistics.search = Duration::ZERO;
        let mut found = vec![];
        while found.len() < self.templates.len() {
            let end = found
                .len()
                .saturating_add(at_once)
                .min(self.templates.len());
            let searched = self.search_templates(found.len()..end, &mut arrange)?;
            let is_partial = searched.iter().any(|(_, is_partial)| *is_partial);
            found.extend(searched.into_iter().map(|(own, _)| own));
            if is_partial {
                return self.synthesis(self.as_findings(found), true);
            }
        }
        let began = Instant::now();
        if found.iter().all(Vec::is_empty) {
            check_space(&self.spec, &self.options.stop)?;
        }
        let (kept, is_partial) = self.filter(found)?;
        self.statistics.reduction = began.elapsed();
        self.synthesis(kept, is_partial)
    }

    /// True formulas that entail all others of the space, and whether the search was cut short. The
    /// spec must have one template.
    pub(crate) fn search(&mut self) -> Result<(Vec<Candidate>, bool), Error> {
        self.spec.require_one_template("this search")?;
        let mut searched = self.search_templates(0..1, |_, _| Ok(()))?;
        Ok(searched.remove(0))
    }

    /// All that the last search of the template at this place told its dynamic rules, before the
    /// final filter.
    pub(crate) fn found(&self, place: usize) -> Vec<Candidate> {
        let results = self.templates[place].state().results().iter().flatten();
        results.flat_map(|result| result.all()).cloned().collect()
    }

    /// Finds a few simple formulas that hold in all examples, such that each counterexample breaks
    /// one.
    pub fn separate(&mut self) -> Result<Separation, Error> {
        let shared = self.shared()?;
        if self.counterexamples.iter().all(|batch| batch.len() == 0) && !shared.stop.is_due() {
            return Err(no_counterexamples().into());
        }
        Halt::allow_stop(self.prepare_examples())?;
        let shared = Shared {
            is_incremental: false,
            ..shared
        };
        let separator = Separator::new(
            &self.spec,
            &self.counterexamples,
            &shared.pool,
            &shared.stop,
        );
        let cover = separator.separate(|place, part| {
            let mut narrowed = self.templates[place].narrowed_to(part);
            let Some(run) = Halt::allow_stop(narrowed.prepare(None, &shared))? else {
                return Ok(vec![]);
            };
            let (found, _) = narrowed.search(&run, &Arrangement::default(), &shared)?;
            Ok(Finding::all(place, narrowed.template(), found))
        })?;
        let separators = self.synthesis(cover.chosen, shared.stop.is_due())?;
        Ok(Separation::new(separators, cover.unexcluded))
    }

    /// What `--format asp` is made from, which needs no search. After a stop it may lack examples.
    pub(crate) fn evidence_alone(&mut self) -> Result<Evidence, Error> {
        Halt::allow_stop(self.prepare_examples())?;
        self.templates[0].evidence()
    }

    /// If the atoms of a template depend on the examples, makes them for those so far. After a
    /// stop, the spec may be as it was.
    pub(crate) fn merge_terms(&mut self) -> Result<(), Error> {
        Halt::allow_stop(self.update_atoms())?;
        Ok(())
    }
}

/// The stages of a run.
impl Engine {
    /// Makes ready all that the jobs of the template at this place need, here as in a worker.
    pub(crate) fn prepare(&mut self, place: usize) -> Result<Arc<Run>, Halt> {
        let began = Instant::now();
        self.update_atoms()?;
        let shared = self.shared()?;
        let (earlier, rest) = self.templates.split_at_mut(place);
        let run = rest[0].prepare(earlier.first(), &shared)?;
        let structures = rest[0].examples().packed().structures();
        self.statistics.structures = self.statistics.structures.max(structures);
        self.statistics.packing += began.elapsed();
        Ok(run)
    }

    fn prepare_examples(&mut self) -> Result<(), Halt> {
        self.update_atoms()?;
        let shared = self.shared()?;
        let (first, others) = self
            .templates
            .split_first_mut()
            .expect("a spec has a template");
        first.pack(None, &shared)?;
        for template in others {
            template.pack(Some(first), &shared)?;
        }
        Ok(())
    }

    /// Even after a stop, the spec has the atoms that its templates are searched with.
    fn update_atoms(&mut self) -> Result<(), Halt> {
        let shared = self.shared()?;
        let mut engines = self.templates.iter_mut();
        let outcome = engines.try_for_each(|template| template.update_atoms(&shared));
        let templates = self.templates.iter().map(TemplateEngine::template);
        let mut pairs = templates.clone().zip(self.spec.templates());
        if !pairs.all(|(now, before)| Arc::ptr_eq(now, before)) {
            self.spec = self.spec.with_templates(templates.cloned().collect());
        }
        outcome
    }

    /// What the templates at these places have found.
    fn search_templates(
        &mut self,
        places: Range<usize>,
        mut arrange: impl FnMut(&mut Engine, usize) -> Result<(), Error>,
    ) -> Result<Vec<Found>, Error> {
        let mut prepared = vec![];
        for place in places.clone() {
            arrange(self, place)?;
            let Some(run) = Halt::allow_stop(self.prepare(place))? else {
                break;
            };
            let arrangement = self.arrangement.clone();
            prepared.push(Prepared { run, arrangement });
        }
        let began = Instant::now();
        let shared = self.shared()?;
        let mut found =
            side_by_side::search(&mut self.templates[places.clone()], prepared, &shared)?;
        self.statistics.search += began.elapsed();
        // The stop came before the others were prepared.
        found.resize(places.len(), (vec![], true));
        Ok(found)
    }

    /// The formulas of all templates without the redundant ones, and whether that work was cut
    /// short.
    fn filter(&mut self, found: Vec<Vec<Candidate>>) -> Result<(Vec<Finding>, bool), Error> {
        self.progress.begin("dropping entailed formulas".into());
        let shared = self.shared()?;
        let templates = self.templates.iter_mut().zip(found);
        let filtered = templates.map(|(template, own)| template.filter(own, &shared));
        let filtered = filtered.try_collect()?;
        let found = self.as_findings(filtered);
        let minimized = self.options.minimize;
        if let Some(last) = &self.combination
            && last.found == found
            && last.minimized == minimized
        {
            return Ok((last.kept.clone(), false));
        }

        let mut kept = found.clone();
        if self.spec.has_several_templates() {
            kept = reduce_by(across::templates, &self.spec, kept, &shared)?;
        }
        if minimized {
            kept = reduce_by(reduce::jointly, &self.spec, kept, &shared)?;
        }
        if shared.stop.is_due() {
            return Ok((kept, true));
        }
        self.combination = Some(Combination {
            found,
            minimized,
            kept: kept.clone(),
        });
        Ok((kept, false))
    }

    /// `found` has the candidates of the first templates, or of all.
    fn as_findings(&self, found: Vec<Vec<Candidate>>) -> Vec<Finding> {
        let mut findings = vec![];
        for (place, own) in found.into_iter().enumerate() {
            findings.extend(Finding::all(place, self.templates[place].template(), own));
        }
        findings
    }

    fn shared(&mut self) -> Result<Shared, Error> {
        Ok(Shared {
            pool: self.pool()?,
            stop: self.options.stop.clone(),
            progress: Arc::clone(&self.progress),
            is_incremental: self.options.is_incremental,
            is_profiled: self.options.is_profiled,
        })
    }

    fn synthesis(&self, formulas: Vec<Finding>, is_partial: bool) -> Result<Synthesis, Error> {
        let evidence = self.templates[0].evidence()?;
        Ok(Synthesis::new(&self.spec, formulas, is_partial, evidence))
    }

    #[cfg(test)]
    pub(super) fn state(&self) -> &SearchState {
        self.templates[0].state()
    }
}

fn no_counterexamples() -> Diagnostic {
    Diagnostic::error("there is no counterexample to exclude").note(
        "add `counterexamples \"PATH\"` or `counterexample { ... }` to the spec, or pass \
         `--counterexamples`",
    )
}
