//! The search of one template: its packed examples, and what one run leaves for the next.
//!
//! A run has three stages: `prepare` packs the examples and compiles the spec, `search` finds true
//! formulas that entail all others, and `filter` drops the redundant ones. Each stage keeps what a
//! later run can use.

use super::compiled::Compiled;
use super::entail::reduce;
use super::example_store::ExampleStore;
use super::halt::Halt;
use super::interrupt::on_pool;
use super::job::SearchState;
use super::model_check::{Examples, Vectors};
use super::progress::Progress;
use super::schedule::{self, Arrangement};
use super::search::{Context, Run};
use super::synthesis::Evidence;
use crate::compiler::space::{Candidate, Prefix};
use crate::compiler::spec::Spec;
use crate::compiler::spec::template::Template;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error};
use crate::logic::Batch;
use itertools::Itertools;
use rayon::ThreadPool;
use std::sync::Arc;

/// What the templates of one run share.
pub(super) struct Shared {
    pub pool: Arc<ThreadPool>,
    pub stop: Stop,
    pub progress: Arc<Progress>,
    pub is_incremental: bool,
    pub is_profiled: bool,
}

/// True formulas that entail all others of the space, and whether the search was cut short.
pub(super) type Found = (Vec<Candidate>, bool);

pub(super) struct TemplateEngine {
    /// It has one template.
    spec: Spec,
    vectors: Vectors,
    examples: ExampleStore,
    /// For each sort, the fewest elements that it has in an example.
    least_sizes: Vec<usize>,
    saved: Saved,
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

/// A pass of the filter that ran to its end.
struct Filtering {
    found: Vec<Candidate>,
    kept: Vec<Candidate>,
}

impl TemplateEngine {
    /// With `keeps_examples`, it holds on to the examples as they were added.
    pub fn new(spec: Spec, keeps_examples: bool) -> TemplateEngine {
        let vectors = Vectors::detect();
        TemplateEngine {
            examples: ExampleStore::new(&spec, vectors, keeps_examples),
            least_sizes: vec![usize::MAX; spec.signature.sorts.len()],
            spec,
            vectors,
            saved: Saved::default(),
        }
    }

    /// One with the same packed examples, for a template that differs only in its bounds.
    pub fn narrowed_to(&self, template: Template) -> TemplateEngine {
        TemplateEngine {
            spec: self.spec.with_space(template),
            vectors: self.vectors,
            examples: self.examples.share_packed(),
            least_sizes: self.least_sizes.clone(),
            saved: Saved::default(),
        }
    }

    pub fn template(&self) -> &Arc<Template> {
        &self.spec.template
    }

    /// What the last run has searched.
    pub fn compiled(&self) -> Option<&Compiled> {
        Some(self.saved.run.as_ref()?.compiled())
    }

    pub fn examples(&self) -> &ExampleStore {
        &self.examples
    }

    pub fn add(&mut self, batches: Arc<Vec<Batch>>) {
        for batch in batches.iter().filter(|batch| batch.len() > 0) {
            for (least, &size) in self.least_sizes.iter_mut().zip(&batch.layout.sizes) {
                *least = size.min(*least);
            }
        }
        self.examples.add(batches);
    }

    /// Goes on from the state of another search of this spec, on the examples that are prepared.
    pub fn resume(&mut self, state: SearchState) {
        self.saved.state = state;
        self.saved.checked_on = Some(self.examples.packed().clone());
    }

    pub fn state(&self) -> &SearchState {
        &self.saved.state
    }

    /// If the template's atoms depend on the examples, makes them for those so far.
    pub fn update_atoms(&mut self, shared: &Shared) -> Result<(), Halt> {
        let merged = self
            .examples
            .merge_terms(&self.spec, &shared.pool, &shared.stop)?;
        if let Some(template) = merged {
            self.spec = self.spec.with_space(template);
            self.examples.repack_for(&self.spec, self.vectors);
            self.saved = Saved::default();
        }
        Ok(())
    }

    /// Packs the examples that were added. Large ones are shared with the `first` template.
    pub fn pack(&mut self, first: Option<&TemplateEngine>, shared: &Shared) -> Result<(), Halt> {
        let has_new_examples = !self.examples.pending().is_empty();
        self.examples.pack(&shared.pool, &shared.stop)?;
        if self.examples.packed().structures() == 0 {
            // A stop may have ended the reading of them.
            Halt::check(&shared.stop)?;
            return Err(no_examples().into());
        }
        if has_new_examples && let Some(first) = first {
            self.examples.share_large_with(&first.examples);
        }
        Ok(())
    }

    /// Makes ready all that jobs need, here as in a worker.
    pub fn prepare(
        &mut self,
        first: Option<&TemplateEngine>,
        shared: &Shared,
    ) -> Result<Arc<Run>, Halt> {
        self.update_atoms(shared)?;
        let compiled = self.compile(shared)?;
        self.pack(first, shared)?;
        let context = Context {
            compiled,
            examples: self.examples.packed().clone(),
            vectors: self.vectors,
            stop: shared.stop.clone(),
            is_incremental: shared.is_incremental,
            progress: Arc::clone(&shared.progress),
            all_threads_busy: false.into(),
            outline: None.into(),
        };
        let run = Arc::new(Run::new(context, self.saved.run.as_deref()));
        self.saved.run = Some(Arc::clone(&run));
        Ok(run)
    }

    /// The spec with just the prefixes that the examples so far call for.
    fn spec_to_search(&self) -> Spec {
        let pruned = self
            .spec
            .without_idle_prefixes(|sort| self.least_sizes[sort.0]);
        pruned.unwrap_or_else(|| self.spec.clone())
    }

    fn compile(&mut self, shared: &Shared) -> Result<Arc<Compiled>, Halt> {
        let spec = self.spec_to_search();
        if let Some(run) = &self.saved.run {
            if run.compiled().spec.template.ample_sorts == spec.template.ample_sorts {
                return Ok(Arc::clone(run.compiled()));
            }
            // A smaller example has brought prefixes back.
            self.saved = Saved::default();
        }
        let is_profiled = shared.is_profiled;
        on_pool(&shared.pool, &shared.stop, move || {
            Ok(Arc::new(Compiled::for_search(&spec, is_profiled)?))
        })
    }

    pub fn search(
        &mut self,
        run: &Arc<Run>,
        arrangement: &Arrangement,
        shared: &Shared,
    ) -> Result<Found, Error> {
        let outcome = self.search_slices(run, arrangement, shared);
        let is_complete = Halt::allow_stop(outcome)?.is_some();
        let formulas = self.saved.state.formulas();
        if is_complete {
            Ok((formulas.cloned().collect(), false))
        } else {
            Ok((formulas.unique().cloned().collect(), true))
        }
    }

    /// Brings the saved state up to date with the examples, as far as it gets.
    fn search_slices(
        &mut self,
        run: &Arc<Run>,
        arrangement: &Arrangement,
        shared: &Shared,
    ) -> Result<(), Halt> {
        let slices = run.compiled().plan.slices.len();
        shared.progress.total_slices.add(slices as u64);

        let examples = self.examples.packed();
        let added = match self.saved.checked_on.replace(examples.clone()) {
            Some(earlier) => examples.beyond(&earlier),
            None => examples.clone(),
        };
        let state = &mut self.saved.state;
        let outcome = schedule::search(run, added, state, &shared.pool, arrangement);

        let spent = run.retire(|_| true);
        if outcome.is_err() {
            // Large programs take seconds to free, and the caller is in a hurry.
            shared.pool.spawn(move || drop(spent));
        }
        outcome
    }

    /// The formulas without those that follow from one other. After a stop, more of them stay.
    pub fn filter(
        &mut self,
        found: Vec<Candidate>,
        shared: &Shared,
    ) -> Result<Vec<Candidate>, Error> {
        if let Some(last) = &self.saved.filtering
            && last.found == found
        {
            return Ok(last.kept.clone());
        }
        let kept = reduce_by(reduce::pairwise, &self.spec, found.clone(), shared)?;
        if !shared.stop.is_due() {
            let kept = kept.clone();
            self.saved.filtering = Some(Filtering { found, kept });
        }
        Ok(kept)
    }

    pub fn evidence(&self) -> Result<Evidence, Error> {
        let prefixes = Prefix::all(&self.spec.template)
            .or_else(|_| Prefix::all(&self.spec_to_search().template))?;
        Ok(Evidence {
            signature: Arc::clone(&self.spec.signature),
            template: Arc::clone(&self.spec.template),
            prefixes,
            batches: self.examples.originals().to_vec(),
            examples: self.examples.packed().clone(),
        })
    }
}

/// Runs one pass of the filter. If it has to be abandoned, all formulas stay.
pub(super) fn reduce_by<T: Clone + Send + 'static>(
    pass: reduce::Pass<T>,
    spec: &Spec,
    formulas: Vec<T>,
    shared: &Shared,
) -> Result<Vec<T>, Error> {
    if formulas.is_empty() {
        return Ok(formulas);
    }
    let spec = spec.clone();
    let stop = shared.stop.clone();
    let input = formulas.clone();
    let reduced = on_pool(&shared.pool, &shared.stop, move || {
        pass(&spec, input, &stop)
    });
    Ok(Halt::allow_stop(reduced)?.unwrap_or(formulas))
}

fn no_examples() -> Diagnostic {
    Diagnostic::error("there are no structures to learn from")
        .note("add `examples \"PATH\"` or `example { ... }` to the spec, or pass `--examples`")
}
