//! The library's way to run a spec.

use super::entail::Reducer;
use super::job::Memory;
use super::model_check::{Examples, Vectors};
use super::{
    Arrangement, Compiled, Evidence, Halt, Progress, Run, Statistics, Synthesis, check_space,
    scheduler,
};
use crate::compiler::space::{Candidate, Prefix};
use crate::compiler::spec::Spec;
use crate::compiler::spec::template::{Template, Terms};
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error};
use crate::logic::{Batch, Structure};
use itertools::Itertools;
use std::sync::{Arc, Mutex};
use std::time::Instant;

/// More would only fight over the cores.
const MAX_THREADS: usize = 256;

/// What a caller chooses about a search. None of it changes which formulas are true.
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
}

/// Collects examples and finds the strongest formulas that hold in them.
///
/// It starts with no examples, not even the spec's own. After more are added, `synthesize` searches
/// only the slices that they affect, and returns what a run from scratch would.
pub struct Engine {
    pub(super) spec: Spec,
    threads: usize,
    minimize: bool,
    pub(super) stop: Stop,
    vectors: Vectors,
    pool: Option<Arc<rayon::ThreadPool>>,
    last_run: Option<Arc<Run>>,
    /// Added since the last run.
    pub(super) pending: Vec<Batch>,
    pub(super) counterexamples: Vec<Batch>,
    /// The examples as they were added, and packed for checking.
    batches: Vec<Arc<[Batch]>>,
    examples: Examples,
    /// Whether to hold on to the `batches`, which only a report needs.
    can_report: bool,
    /// Whether to hold on to the grounded programs, which only a run with more examples needs.
    pub(crate) expects_more: bool,
    /// How many batches there were when terms were last merged.
    merged_for: usize,
    pub(crate) arrangement: Arrangement,
    pub(crate) memory: Memory,
    /// What the last run found, whether it minimised that, and what came of it.
    reduced: Option<(Vec<Candidate>, bool, Vec<Candidate>)>,
    pub(super) progress: Arc<Progress>,
    pub(super) statistics: Statistics,
}

impl Engine {
    /// Prepares to run a spec, on as many threads as there are cores.
    pub fn new(spec: &Spec, options: Options) -> Engine {
        let vectors = Vectors::detect();
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Engine {
            spec: spec.clone(),
            threads: options.threads.unwrap_or(cores).clamp(1, MAX_THREADS),
            minimize: options.minimize,
            stop: options.stop,
            vectors,
            pool: None,
            last_run: None,
            pending: vec![],
            counterexamples: vec![],
            batches: vec![],
            can_report: options.keeps_examples,
            expects_more: options.is_incremental,
            merged_for: 0,
            examples: Examples::new(spec, vectors),
            arrangement: Arrangement::default(),
            memory: Memory::default(),
            reduced: None,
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
        &self.pending
    }

    /// Adds examples that are known to meet the spec's axioms.
    pub fn add_batches(&mut self, batches: impl IntoIterator<Item = Batch>) {
        self.pending.extend(batches);
    }

    /// Adds counterexamples that are known to meet the spec's axioms.
    pub fn add_counterexample_batches(&mut self, batches: impl IntoIterator<Item = Batch>) {
        self.counterexamples.extend(batches);
    }

    /// Sets the number of threads, which does not change the result.
    pub fn set_threads(&mut self, threads: usize) {
        (self.threads, self.pool) = (threads.clamp(1, MAX_THREADS), None);
    }

    /// Whether to drop also the formulas that follow from several others together.
    pub fn set_minimize(&mut self, minimize: bool) {
        self.minimize = minimize;
    }

    /// Once `stop` is due, `synthesize` returns what it has found as a partial result.
    pub fn set_stop(&mut self, stop: Stop) {
        self.stop = stop;
    }

    /// Adds one example. It must have been made for the spec's signature, and meet its axioms.
    pub fn add(&mut self, structure: Structure) -> Result<(), Error> {
        let batch = self.admitted(structure)?;
        self.pending.push(batch);
        Ok(())
    }

    pub(super) fn admitted(&self, structure: Structure) -> Result<Batch, Error> {
        if structure.layout.signature != self.spec.signature {
            return Err(Diagnostic::error("the structure was made for another signature").into());
        }
        let batch = Batch::of(structure);
        self.spec.theory.admit(&batch)?;
        Ok(batch)
    }

    /// A engine with the same examples, for a template that differs only in its bounds.
    pub(super) fn within(&mut self, template: Template) -> Result<Engine, Error> {
        let pool = self.pool()?;
        self.pack(&pool)?;
        Ok(Engine {
            pool: Some(pool),
            expects_more: false,
            stop: self.stop.clone(),
            examples: self.examples.clone(),
            progress: Arc::clone(&self.progress),
            ..Engine::new(
                &Spec {
                    template: Arc::new(template),
                    ..self.spec.clone()
                },
                Options::default(),
            )
        })
    }

    /// All that the last run told its dynamic rules, before redundant formulas were taken out.
    pub(crate) fn found(&self) -> Vec<Candidate> {
        let results = self.memory.results.iter().flatten();
        results
            .flat_map(|result| result.formulas.iter().chain(&result.lemmas))
            .cloned()
            .collect()
    }

    pub(crate) fn pool(&mut self) -> Result<Arc<rayon::ThreadPool>, Error> {
        if self.pool.is_none() {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(self.threads)
                .stack_size(16 << 20)
                .build();
            self.pool = Some(Arc::new(pool.map_err(|error| {
                Diagnostic::error(format!("cannot start threads: {error}"))
            })?));
        }
        Ok(Arc::clone(self.pool.as_ref().expect("it was just made")))
    }

    /// Finds the strongest formulas that hold in all the examples added so far.
    pub fn synthesize(&mut self) -> Result<Synthesis, Error> {
        let (mut found, mut partial) = self.search()?;
        let searched = Instant::now();
        if !partial && found.is_empty() {
            check_space(&self.spec, &self.stop)?;
        }
        if !partial {
            (found, partial) = self.pool()?.install(|| self.reduce(found));
        }
        self.statistics.reduction = searched.elapsed();
        self.synthesis(found, partial)
    }

    /// True formulas that entail all others of the space, and whether the search was cut short.
    pub(crate) fn search(&mut self) -> Result<(Vec<Candidate>, bool), Error> {
        if self.spec.template.terms == Terms::Unmerged && self.stop.is_due() {
            return Ok((vec![], true));
        }
        let (run, added) = self.prepare()?;
        let (pool, began) = (self.pool()?, Instant::now());
        self.progress
            .total_slices
            .add(run.compiled.plan.slices.len() as u64);
        let outcome = scheduler::search(&run, added, &mut self.memory, &pool, &self.arrangement);
        run.retire(|_| true);
        self.statistics.search = began.elapsed();
        match outcome {
            Ok(()) => Ok((self.memory.formulas().cloned().collect(), false)),
            Err(Halt::Stopped) => Ok((self.memory.formulas().unique().cloned().collect(), true)),
            Err(Halt::Failed(errors)) => Err(errors.into()),
        }
    }

    /// Makes ready all that jobs need, here as in a worker. Also returns the examples that are new since the last call.
    pub(crate) fn prepare(&mut self) -> Result<(Arc<Run>, Examples), Error> {
        let (pool, began) = (self.pool()?, Instant::now());
        self.merge_terms()?;
        let compiled = match &self.last_run {
            Some(run) => Arc::clone(&run.compiled),
            None => Arc::new(Compiled::new(&self.spec)?),
        };
        let added = self.pack(&pool)?;
        self.statistics.structures = self.examples.structures();
        self.statistics.packing += began.elapsed();
        // Their refuters stay valid. A thread that was abandoned may have put one back since the last run.
        let before = self.last_run.take();
        let mut searchers = before
            .map(|run| std::mem::take(&mut *run.searchers()))
            .unwrap_or_default();
        searchers
            .values_mut()
            .for_each(|searcher| drop(searcher.retire()));
        let (examples, stop, progress) = (
            self.examples.clone(),
            self.stop.clone(),
            Arc::clone(&self.progress),
        );
        let (vectors, expects_more, searchers) =
            (self.vectors, self.expects_more, Mutex::new(searchers));
        let run = Run {
            compiled,
            examples,
            vectors,
            stop,
            expects_more,
            progress,
            is_saturated: false.into(),
            searchers,
        };
        Ok((Arc::clone(self.last_run.insert(Arc::new(run))), added))
    }

    pub(super) fn synthesis(
        &self,
        found: Vec<Candidate>,
        partial: bool,
    ) -> Result<Synthesis, Error> {
        Ok(Synthesis::new(&self.spec, found, partial, self.evidence()?))
    }

    /// If the template's atoms depend on the examples, makes them for those so far. New atoms mean a new start.
    pub(crate) fn merge_terms(&mut self) -> Result<(), Error> {
        let earlier = self.batches.iter().flat_map(|batches| batches.iter());
        let (
            all,
            Spec {
                template,
                signature,
                ..
            },
        ) = (Vec::from_iter(earlier.chain(&self.pending)), &self.spec);
        if template.terms == Terms::All || self.pending.is_empty() || self.merged_for == all.len() {
            return Ok(());
        }
        let merged = template.merged(signature, &all)?;
        self.merged_for = all.len();
        if merged.atoms != template.atoms || template.terms == Terms::Unmerged {
            self.pending = all.into_iter().cloned().collect();
            self.spec.template = Arc::new(merged);
            self.examples = Examples::new(&self.spec, self.vectors);
            (self.batches, self.last_run, self.memory, self.reduced) = Default::default();
        }
        Ok(())
    }

    /// Moves the pending batches to the examples, and returns them alone.
    fn pack(&mut self, pool: &rayon::ThreadPool) -> Result<Examples, Error> {
        let added = pool.install(|| self.examples.pack(&self.pending));
        let pending = std::mem::take(&mut self.pending);
        self.batches
            .extend((self.can_report || self.merged_for > 0).then(|| pending.into()));
        self.examples.extend(added.clone());
        if self.examples.structures() == 0 && !self.stop.is_due() {
            let error = Diagnostic::error("there are no structures to learn from");
            return Err(error
                .note("add `examples \"PATH\"` or `example { ... }` to the spec, or pass `--examples`")
                .into());
        }
        Ok(added)
    }

    /// What `--format asp` is made from, which needs no search.
    pub(crate) fn evidence_alone(&mut self) -> Result<Evidence, Error> {
        self.merge_terms()?;
        let pool = self.pool()?;
        self.pack(&pool)?;
        self.evidence()
    }

    fn evidence(&self) -> Result<Evidence, Error> {
        let (signature, template) = (
            Arc::clone(&self.spec.signature),
            Arc::clone(&self.spec.template),
        );
        let prefixes = Prefix::all(&template)?;
        Ok(Evidence {
            signature,
            template,
            prefixes,
            batches: self.batches.clone(),
            examples: self.examples.clone(),
        })
    }

    /// The formulas without the redundant ones, and whether that work was cut short.
    fn reduce(&mut self, found: Vec<Candidate>) -> (Vec<Candidate>, bool) {
        if let Some((_, _, reduced)) = self
            .reduced
            .as_ref()
            .filter(|(before, minimize, _)| (before, *minimize) == (&found, self.minimize))
        {
            return (reduced.clone(), false);
        }
        self.progress.begin("dropping entailed formulas".into());
        let reducer = Reducer::new(&self.spec, &self.examples, &found, &self.stop);
        let mut reduced = reducer.pairwise(found.clone());
        if self.minimize {
            reduced = reducer.jointly(reduced);
        }
        let stopped = self.stop.is_due();
        self.reduced = (!stopped).then(|| (found, self.minimize, reduced.clone()));
        (reduced, stopped)
    }
}
