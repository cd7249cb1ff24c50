//! The library's way to run a spec.

use super::agenda::Memory;
use super::scheduler;
use super::searcher::Run;
use super::{Compiled, Halt, Progress, Statistics, check_space};
use crate::diagnostic::{Diagnostic, Error};
use crate::entail::Reducer;
use crate::filter::Evidence;
use crate::input;
use crate::logic::{Batch, Structure};
use crate::model_check::{Examples, Vectors};
use crate::space::{Candidate, Prefix};
use crate::spec::Spec;
use crate::stop::Stop;
use crate::synthesis::Synthesis;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

/// More would only fight over the cores.
const MAX_THREADS: usize = 256;

/// Collects examples and finds the strongest formulas that hold in them.
///
/// It starts with no examples, not even the spec's own. After more are added, `synthesize` searches
/// only the slices that they affect, and returns what a run from scratch would.
pub struct Synthesizer {
    spec: Spec,
    threads: usize,
    minimize: bool,
    stop: Stop,
    vectors: Vectors,
    pool: Option<Arc<rayon::ThreadPool>>,
    compiled: Option<Arc<Compiled>>,
    /// Added since the last run.
    pending: Vec<Batch>,
    examples: Examples,
    memory: Memory,
    /// What the last run found, whether it minimised that, and what came of it.
    reduced: Option<(Vec<Candidate>, bool, Vec<Candidate>)>,
    pub(crate) progress: Arc<Progress>,
    pub(crate) statistics: Statistics,
}

impl Synthesizer {
    /// Prepares to run a spec, on as many threads as there are cores.
    pub fn new(spec: &Spec) -> Synthesizer {
        let vectors = Vectors::detect();
        Synthesizer {
            spec: spec.clone(),
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            minimize: false,
            stop: Stop::default(),
            vectors,
            pool: None,
            compiled: None,
            pending: vec![],
            examples: Examples::new(&spec.template, vectors),
            memory: Memory::default(),
            reduced: None,
            progress: Arc::new(Progress::new(spec.phases.len())),
            statistics: Statistics::default(),
        }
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

    /// Adds one example. It must have been made for the spec's signature.
    pub fn add(&mut self, structure: Structure) -> Result<(), Error> {
        if structure.layout.signature != self.spec.signature {
            return Err(Diagnostic::error("the structure was made for another signature").into());
        }
        self.pending.push(Batch::of(structure));
        Ok(())
    }

    /// Adds the examples in a CSV or JSON Lines file, or in a folder of them.
    pub fn add_path(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.add_paths(&[path.as_ref().into()])
    }

    /// Adds the examples that the spec names or holds.
    pub fn add_spec_examples(&mut self) -> Result<(), Error> {
        if let Some((span, path)) =
            self.spec.example_paths.iter().find(|(_, path)| path != Path::new("-") && !path.exists())
        {
            return Err(Diagnostic::error(format!("there is no file or folder `{}`", path.display())).at(span).into());
        }
        self.add_paths(&self.spec.example_paths.iter().map(|(_, path)| path.clone()).collect::<Vec<_>>())?;
        self.pending.extend(self.spec.inline_examples.iter().cloned());
        Ok(())
    }

    pub(crate) fn add_paths(&mut self, paths: &[PathBuf]) -> Result<(), Error> {
        let (signature, conventions) = (Arc::clone(&self.spec.signature), self.spec.conventions.clone());
        let input = self.pool()?.install(|| input::read_examples(paths, &signature, &conventions))?;
        self.progress.warn(input.warnings);
        self.pending.extend(input.batches);
        Ok(())
    }

    /// The batches added since the last run.
    pub(crate) fn pending(&self) -> &[Batch] {
        &self.pending
    }

    /// All that the last run told its dynamic rules, before redundant formulas were taken out.
    pub(crate) fn found(&self) -> Vec<Candidate> {
        let harvests = self.memory.harvests.iter().flatten();
        harvests.flat_map(|harvest| harvest.formulas.iter().chain(&harvest.lemmas)).cloned().collect()
    }

    fn pool(&mut self) -> Result<Arc<rayon::ThreadPool>, Error> {
        if self.pool.is_none() {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).stack_size(16 << 20).build();
            self.pool =
                Some(Arc::new(pool.map_err(|error| Diagnostic::error(format!("cannot start threads: {error}")))?));
        }
        Ok(Arc::clone(self.pool.as_ref().expect("it was just made")))
    }

    /// Finds the strongest formulas that hold in all the examples added so far.
    pub fn synthesize(&mut self) -> Result<Synthesis, Error> {
        let (pool, began) = (self.pool()?, Instant::now());
        let compiled = match &self.compiled {
            Some(compiled) => Arc::clone(compiled),
            None => Arc::clone(self.compiled.insert(Arc::new(Compiled::new(&self.spec)?))),
        };
        let added = self.pack(&pool)?;
        let packed = Instant::now();
        self.progress.total_slices.add(compiled.plan.slices.len() as u64);
        let (examples, stop, progress) = (self.examples.clone(), self.stop.clone(), Arc::clone(&self.progress));
        let run = Arc::new(Run { compiled, examples, vectors: self.vectors, stop, progress });
        let mut partial = match scheduler::search(&run, added, &mut self.memory, &pool) {
            Ok(()) => false,
            Err(Halt::Stopped) => true,
            Err(Halt::Failed(errors)) => return Err(errors.into()),
        };
        let searched = Instant::now();
        let harvests = self.memory.harvests.iter().flatten().map(|harvest| &**harvest).chain(&self.memory.leftovers);
        let mut found: Vec<Candidate> = harvests.flat_map(|harvest| harvest.formulas.iter().cloned()).collect();
        if !partial && found.is_empty() {
            check_space(&self.spec, &self.stop)?;
        }
        if !partial {
            (found, partial) = pool.install(|| self.reduce(found));
        }
        found.sort_by_cached_key(Candidate::simplicity);
        self.statistics = Statistics {
            structures: self.examples.structures(),
            packing: packed - began,
            search: searched - packed,
            reduction: searched.elapsed(),
        };
        Ok(Synthesis {
            signature: Arc::clone(&self.spec.signature),
            formulas: found.iter().map(|candidate| candidate.formula(&self.spec.template)).collect(),
            partial,
            restrictions: self.spec.rules.restrictions(),
            evidence: self.evidence(run.compiled.plan.prefixes.clone()),
        })
    }

    /// Moves the pending batches to the examples, and returns them alone.
    fn pack(&mut self, pool: &rayon::ThreadPool) -> Result<Examples, Error> {
        let added = pool.install(|| self.examples.pack(&self.pending))?;
        self.pending.clear();
        self.examples.extend(added.clone());
        if self.examples.structures() == 0 && !self.stop.is_due() {
            let error = Diagnostic::error("there are no structures to learn from");
            return Err(error
                .note("add `examples \"PATH\"` or `example { ... }` to the spec, or pass `--examples`")
                .into());
        }
        Ok(added)
    }

    /// What `--format asp` prints, which needs no search, and whether it was cut short.
    pub(crate) fn filter_program(mut self) -> Result<(String, bool), Error> {
        let pool = self.pool()?;
        self.pack(&pool)?;
        let evidence = self.evidence(Prefix::all(&self.spec.template)?);
        Ok(pool.install(|| evidence.program(&self.stop)))
    }

    fn evidence(&self, prefixes: Vec<Prefix>) -> Evidence {
        let (signature, template) = (Arc::clone(&self.spec.signature), Arc::clone(&self.spec.template));
        Evidence { signature, template, prefixes, examples: self.examples.clone() }
    }

    /// The formulas without the redundant ones, and whether that work was cut short.
    fn reduce(&mut self, found: Vec<Candidate>) -> (Vec<Candidate>, bool) {
        if let Some((_, _, reduced)) =
            self.reduced.as_ref().filter(|(before, minimize, _)| (before, *minimize) == (&found, self.minimize))
        {
            return (reduced.clone(), false);
        }
        self.progress.begin("dropping entailed formulas".into());
        let reducer = Reducer::new(&self.spec.signature, &self.spec.template, &self.examples, found.len(), &self.stop);
        let mut reduced = reducer.pairwise(found.clone());
        if self.minimize {
            reduced = reducer.jointly(reduced);
        }
        let stopped = self.stop.is_due();
        self.reduced = (!stopped).then(|| (found, self.minimize, reduced.clone()));
        (reduced, stopped)
    }
}
