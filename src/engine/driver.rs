//! The engine as its callers see it: a spec and examples go in, and formulas come out.
//!
//! A run has three stages: `prepare` packs the examples and compiles the spec, `search` finds true
//! formulas that entail all others, and `filter` drops the redundant ones. Each stage keeps what a
//! later run can use. Once the stop is due, a run returns what it has as a partial result.

use super::compiled::Compiled;
use super::emptiness::check_space;
use super::entail::reduce;
use super::example_store::ExampleStore;
use super::halt::Halt;
use super::interrupt::on_pool;
use super::job::SearchState;
use super::model_check::{Examples, Vectors};
use super::progress::{Progress, Statistics};
use super::schedule::{self, Arrangement};
use super::search::{Context, Run};
use super::separation::{Separation, Separator};
use super::synthesis::{Evidence, Synthesis};
use super::tuning;
use crate::compiler::space::{Candidate, Prefix};
use crate::compiler::spec::Spec;
use crate::compiler::spec::template::Template;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error};
use crate::logic::{Batch, Structure};
use itertools::Itertools;
use rayon::ThreadPool;
use std::sync::Arc;
use std::time::Instant;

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
    vectors: Vectors,
    /// Started when it is first needed.
    pool: Option<Arc<ThreadPool>>,
    examples: ExampleStore,
    counterexamples: Vec<Batch>,
    saved: Saved,
    progress: Arc<Progress>,
    statistics: Statistics,
}

/// What one run leaves for the next. All of it is void once the template gets other atoms.
#[derive(Default)]
struct Saved {
    /// It has the compiled spec, and the searchers of the prefixes.
    run: Option<Arc<Run>>,
    state: SearchState,
    /// The examples in which the formulas of `state` are known to hold.
    checked_on: Option<Examples>,
    filtering: Option<Filtering>,
}

/// A pass of the final filter that ran to its end.
struct Filtering {
    found: Vec<Candidate>,
    minimized: bool,
    kept: Vec<Candidate>,
}

/// Setting up, and adding examples.
impl Engine {
    pub fn new(spec: &Spec, options: Options) -> Engine {
        let vectors = Vectors::detect();
        Engine {
            spec: spec.clone(),
            examples: ExampleStore::new(spec, vectors, options.keeps_examples),
            options,
            arrangement: Arrangement::default(),
            vectors,
            pool: None,
            counterexamples: vec![],
            saved: Saved::default(),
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

    /// The examples that were added since the last search.
    pub fn pending(&self) -> &[Batch] {
        self.examples.pending()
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

    pub fn set_stop(&mut self, stop: Stop) {
        self.options.stop = stop;
    }

    /// Says where the jobs of a search are done, and who hears of them.
    pub(crate) fn set_arrangement(&mut self, arrangement: Arrangement) {
        self.arrangement = arrangement;
    }

    /// Goes on from the state of another search of this spec, on the examples that are prepared.
    pub(crate) fn resume(&mut self, state: SearchState) {
        self.saved.state = state;
        self.saved.checked_on = Some(self.examples.packed().clone());
    }

    /// Adds one example. It must have been made for the spec's signature, and meet its axioms.
    pub fn add(&mut self, structure: Structure) -> Result<(), Error> {
        let batch = self.admit(structure)?;
        self.examples.add([batch]);
        Ok(())
    }

    /// Adds examples that are known to meet the spec's axioms.
    pub fn add_batches(&mut self, batches: impl IntoIterator<Item = Batch>) {
        self.examples.add(batches);
    }

    /// Adds a structure that [`Engine::separate`] is to exclude. It too must meet the axioms.
    pub fn add_counterexample(&mut self, structure: Structure) -> Result<(), Error> {
        let batch = self.admit(structure)?;
        self.counterexamples.push(batch);
        Ok(())
    }

    /// Adds counterexamples that are known to meet the spec's axioms.
    pub fn add_counterexample_batches(&mut self, batches: impl IntoIterator<Item = Batch>) {
        self.counterexamples.extend(batches);
    }

    fn admit(&self, structure: Structure) -> Result<Batch, Error> {
        if structure.layout.signature != self.spec.signature {
            return Err(Diagnostic::error("the structure was made for another signature").into());
        }
        let batch = Batch::of(structure);
        self.spec.theory.admit(&batch)?;
        Ok(batch)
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
        let (found, is_partial) = self.search()?;
        if is_partial {
            return self.synthesis(found, true);
        }
        let began = Instant::now();
        if found.is_empty() {
            check_space(&self.spec, &self.options.stop)?;
        }
        let (kept, is_partial) = self.filter(found)?;
        self.statistics.reduction = began.elapsed();
        self.synthesis(kept, is_partial)
    }

    /// True formulas that entail all others of the space, and whether the search was cut short.
    pub(crate) fn search(&mut self) -> Result<(Vec<Candidate>, bool), Error> {
        let Some(run) = Halt::allow_stop(self.prepare())? else {
            return Ok((vec![], true));
        };
        let is_complete = Halt::allow_stop(self.search_slices(&run))?.is_some();
        let formulas = self.saved.state.formulas();
        if is_complete {
            Ok((formulas.cloned().collect(), false))
        } else {
            Ok((formulas.unique().cloned().collect(), true))
        }
    }

    /// All that the last search told its dynamic rules, before the final filter.
    pub(crate) fn found(&self) -> Vec<Candidate> {
        let results = self.saved.state.results().iter().flatten();
        results.flat_map(|result| result.all()).cloned().collect()
    }

    /// Finds a few simple formulas that hold in all examples, such that each counterexample breaks
    /// one.
    pub fn separate(&mut self) -> Result<Separation, Error> {
        let stop = self.options.stop.clone();
        if self.counterexamples.iter().all(|batch| batch.len() == 0) && !stop.is_due() {
            return Err(no_counterexamples().into());
        }
        Halt::allow_stop(self.prepare_examples())?;
        let pool = self.pool()?;
        let separator = Separator::new(&self.spec, &self.counterexamples, &pool, &stop);
        let cover = separator.separate(|template| {
            let (found, _) = self.narrowed_to(template).search()?;
            Ok(found)
        })?;
        let separators = self.synthesis(cover.chosen, stop.is_due())?;
        Ok(Separation::new(separators, cover.unexcluded))
    }

    /// What `--format asp` is made from, which needs no search. After a stop it may lack examples.
    pub(crate) fn evidence_alone(&mut self) -> Result<Evidence, Error> {
        Halt::allow_stop(self.prepare_examples())?;
        self.evidence()
    }

    /// If the template's atoms depend on the examples, makes them for those so far. After a stop,
    /// the spec may be as it was.
    pub(crate) fn merge_terms(&mut self) -> Result<(), Error> {
        Halt::allow_stop(self.update_atoms())?;
        Ok(())
    }
}

/// The stages of a run.
impl Engine {
    /// Makes ready all that jobs need, here as in a worker.
    pub(crate) fn prepare(&mut self) -> Result<Arc<Run>, Halt> {
        let began = Instant::now();
        self.update_atoms()?;
        let compiled = self.compile()?;
        self.pack()?;
        self.statistics.packing += began.elapsed();
        let context = Context {
            compiled,
            examples: self.examples.packed().clone(),
            vectors: self.vectors,
            stop: self.options.stop.clone(),
            is_incremental: self.options.is_incremental,
            progress: Arc::clone(&self.progress),
            all_threads_busy: false.into(),
        };
        let run = Arc::new(Run::new(context, self.saved.run.as_deref()));
        self.saved.run = Some(Arc::clone(&run));
        Ok(run)
    }

    fn prepare_examples(&mut self) -> Result<(), Halt> {
        self.update_atoms()?;
        self.pack()
    }

    fn update_atoms(&mut self) -> Result<(), Halt> {
        let pool = self.pool()?;
        let stop = &self.options.stop;
        if let Some(template) = self.examples.merge_terms(&self.spec, &pool, stop)? {
            self.spec = self.spec.with_space(template);
            self.examples.repack_for(&self.spec, self.vectors);
            self.saved = Saved::default();
        }
        Ok(())
    }

    fn compile(&mut self) -> Result<Arc<Compiled>, Halt> {
        if let Some(run) = &self.saved.run {
            return Ok(Arc::clone(run.compiled()));
        }
        let pool = self.pool()?;
        let spec = self.spec.clone();
        let is_profiled = self.options.is_profiled;
        on_pool(&pool, &self.options.stop, move || {
            Ok(Arc::new(Compiled::for_search(&spec, is_profiled)?))
        })
    }

    fn pack(&mut self) -> Result<(), Halt> {
        let pool = self.pool()?;
        self.examples.pack(&pool, &self.options.stop)?;
        self.statistics.structures = self.examples.packed().structures();
        if self.statistics.structures == 0 {
            // A stop may have ended the reading of them.
            Halt::check(&self.options.stop)?;
            return Err(no_examples().into());
        }
        Ok(())
    }

    /// Brings the saved state up to date with the examples, as far as it gets.
    fn search_slices(&mut self, run: &Arc<Run>) -> Result<(), Halt> {
        let pool = self.pool()?;
        let began = Instant::now();
        let slices = run.compiled().plan.slices.len();
        self.progress.total_slices.add(slices as u64);

        let examples = self.examples.packed();
        let added = match self.saved.checked_on.replace(examples.clone()) {
            Some(earlier) => examples.beyond(&earlier),
            None => examples.clone(),
        };
        let outcome = schedule::search(run, added, &mut self.saved.state, &pool, &self.arrangement);

        let spent = run.retire(|_| true);
        if outcome.is_err() {
            // Large programs take seconds to free, and the caller is in a hurry.
            pool.spawn(move || drop(spent));
        }
        self.statistics.search = began.elapsed();
        outcome
    }

    /// The formulas without the redundant ones, and whether that work was cut short.
    fn filter(&mut self, found: Vec<Candidate>) -> Result<(Vec<Candidate>, bool), Error> {
        let minimized = self.options.minimize;
        if let Some(last) = &self.saved.filtering
            && last.found == found
            && last.minimized == minimized
        {
            return Ok((last.kept.clone(), false));
        }
        self.progress.begin("dropping entailed formulas".into());
        let mut kept = self.reduce_by(reduce::pairwise, found.clone())?;
        if minimized {
            kept = self.reduce_by(reduce::jointly, kept)?;
        }
        if self.options.stop.is_due() {
            return Ok((kept, true));
        }
        self.saved.filtering = Some(Filtering {
            found,
            minimized,
            kept: kept.clone(),
        });
        Ok((kept, false))
    }

    /// Runs one pass of the filter. If it has to be abandoned, all formulas stay.
    fn reduce_by(
        &mut self,
        pass: reduce::Pass,
        formulas: Vec<Candidate>,
    ) -> Result<Vec<Candidate>, Error> {
        let pool = self.pool()?;
        let reduced = self.compile().and_then(|compiled| {
            let stop = self.options.stop.clone();
            let input = formulas.clone();
            let work = move || pass(&compiled.spec, input, &stop);
            on_pool(&pool, &self.options.stop, work)
        });
        Ok(Halt::allow_stop(reduced)?.unwrap_or(formulas))
    }

    /// An engine with the same packed examples, for a template that differs only in its bounds.
    fn narrowed_to(&self, template: Template) -> Engine {
        let spec = self.spec.with_space(template);
        let options = Options {
            stop: self.options.stop.clone(),
            ..Options::default()
        };
        Engine {
            pool: self.pool.clone(),
            examples: self.examples.share_packed(),
            progress: Arc::clone(&self.progress),
            ..Engine::new(&spec, options)
        }
    }

    fn synthesis(&self, formulas: Vec<Candidate>, is_partial: bool) -> Result<Synthesis, Error> {
        let evidence = self.evidence()?;
        Ok(Synthesis::new(&self.spec, formulas, is_partial, evidence))
    }

    fn evidence(&self) -> Result<Evidence, Error> {
        Ok(Evidence {
            signature: Arc::clone(&self.spec.signature),
            template: Arc::clone(&self.spec.template),
            prefixes: Prefix::all(&self.spec.template)?,
            batches: self.examples.originals().to_vec(),
            examples: self.examples.packed().clone(),
        })
    }

    #[cfg(test)]
    pub(super) fn state(&self) -> &SearchState {
        &self.saved.state
    }
}

fn no_examples() -> Diagnostic {
    Diagnostic::error("there are no structures to learn from")
        .note("add `examples \"PATH\"` or `example { ... }` to the spec, or pass `--examples`")
}

fn no_counterexamples() -> Diagnostic {
    Diagnostic::error("there is no counterexample to exclude").note(
        "add `counterexamples \"PATH\"` or `counterexample { ... }` to the spec, or pass \
         `--counterexamples`",
    )
}
