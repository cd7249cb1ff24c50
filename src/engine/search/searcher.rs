//! What the jobs of one prefix build and hand on to one another: the grounded program, the formulas
//! that it and the test of entailment have learnt, and the refuters.
//!
//! All of that only saves time. A job says what is known, so a new searcher gives the same report.

use super::context::Context;
use super::slice::SliceSearch;
use crate::engine::entail::Knowledge;
use crate::engine::generator::Generator;
use crate::engine::halt::Halt;
use crate::engine::job::{Job, JobKind, Report, SliceResult, Update};
use crate::engine::model_check::Refuters;
use crate::engine::profile::{Profile, timed};
use crate::engine::tuning;
use std::collections::BTreeSet;

pub struct Searcher {
    /// They stay valid as examples are added.
    refuters: Refuters,
    generator: Option<Learner<Generator>>,
    knowledge: Option<Learner<Knowledge>>,
    /// The first slice that it can search. For an earlier one it knows too much.
    earliest_slice: usize,
    /// Those that the rules leave without a candidate. `None` before its first job.
    empty_slices: Option<BTreeSet<usize>>,
}

/// Something that learns from a prefix's updates, one after another.
struct Learner<T> {
    inner: T,
    /// How many it has had.
    updates: usize,
}

/// What a searcher has given up. It is held only to be freed at a good moment.
pub struct Spent {
    _generator: Option<Learner<Generator>>,
    _knowledge: Option<Learner<Knowledge>>,
}

impl Searcher {
    /// A searcher for the prefix of this slice.
    pub fn new(context: &Context, slice: usize) -> Searcher {
        let template = &context.compiled.spec.template;
        let prefix = context.compiled.prefix_of(slice);
        Searcher {
            refuters: Refuters::new(template, prefix, context.vectors),
            generator: None,
            knowledge: None,
            earliest_slice: 0,
            empty_slices: None,
        }
    }

    pub fn perform(&mut self, context: &Context, job: &Job) -> Result<Report, Halt> {
        if self.is_empty(context, job.slice)? {
            return Ok(Report::default());
        }
        let outcome = self.search(context, job);
        if let Some(generator) = &mut self.generator {
            context
                .progress
                .add_profile(&generator.inner.take_profile());
        }
        outcome
    }

    fn is_empty(&mut self, context: &Context, slice: usize) -> Result<bool, Halt> {
        if self.empty_slices.is_none() {
            let prefix = context.compiled.slice(slice).prefix;
            self.empty_slices = Some(context.empty_slices(prefix)?);
        }
        Ok(self.empty_slices.iter().any(|empty| empty.contains(&slice)))
    }

    fn search(&mut self, context: &Context, job: &Job) -> Result<Report, Halt> {
        // A cluster runs a job again if its report is lost.
        if job.slice < self.earliest_slice {
            self.retire();
        }
        self.earliest_slice = job.slice;

        self.load_program(context, job.slice)?;
        if job.kind == JobKind::Load {
            return Ok(Report::default());
        }
        self.update_program(&job.updates)?;
        if job.kind == JobKind::Learn {
            return Ok(Report::default());
        }
        let mut profile = Profile::default();
        timed(&mut profile.entailment, || {
            self.update_knowledge(context, job)
        })?;
        context.progress.add_profile(&profile);

        let search = self.slice_search(context, job);
        let report = match &job.kind {
            JobKind::Load | JobKind::Learn | JobKind::Prepare => return Ok(Report::default()),
            JobKind::Search(pieces) => return search.search_pieces(pieces),
            JobKind::Solve => search.solve()?,
            JobKind::Conclude(found) => search.conclude(found.clone()),
        };
        if report.left.is_empty() {
            // In concluding, the knowledge has learnt the slice's own formulas.
            self.earliest_slice += 1;
        }
        Ok(report)
    }

    /// Gives up all that a later run cannot use.
    pub fn retire(&mut self) -> Spent {
        self.earliest_slice = 0;
        let mut spent = Spent {
            _generator: None,
            _knowledge: self.knowledge.take(),
        };
        if let Some(generator) = &mut self.generator {
            generator.updates = 0;
            let is_reusable = generator.inner.rewind();
            if !is_reusable {
                spent._generator = self.generator.take();
            }
        }
        spent
    }

    /// Grounds the prefix's program, unless an earlier job has.
    fn load_program(&mut self, context: &Context, slice: usize) -> Result<(), Halt> {
        if let Some(generator) = &mut self.generator {
            generator.inner.set_stop(&context.stop);
            return Ok(());
        }
        let Context { compiled, stop, .. } = context;
        let prefix = compiled.prefix_of(slice);
        let inner = if context.is_incremental {
            Generator::revisable(compiled, prefix, stop)?
        } else {
            Generator::new(compiled, prefix, stop)?
        };
        self.generator = Some(Learner { inner, updates: 0 });
        Ok(())
    }

    /// Grounds the dynamic rules for each update that is new.
    fn update_program(&mut self, updates: &[Update]) -> Result<(), Halt> {
        let generator = self.generator.as_mut().expect("the program is loaded");
        for update in &updates[generator.updates..] {
            let found = results(update).flat_map(SliceResult::all);
            generator.inner.learn(found, tuning::MAX_GIVEN_FORMULAS)?;
            generator.updates += 1;
        }
        Ok(())
    }

    /// Has the test of entailment learn the formulas of each update that is new. Corollaries would
    /// tell it nothing.
    fn update_knowledge(&mut self, context: &Context, job: &Job) -> Result<(), Halt> {
        let spec = &context.compiled.spec;
        let knowledge = self.knowledge.get_or_insert_with(|| {
            let prefix = context.compiled.prefix_of(job.slice);
            let inner = Knowledge::new(spec, prefix, context.vectors, &context.stop);
            Learner { inner, updates: 0 }
        });
        for update in &job.updates[knowledge.updates..] {
            for found in results(update).flat_map(|result| &result.formulas) {
                knowledge.inner.learn(&found.formula(&spec.template));
                Halt::check(&context.stop)?;
            }
            knowledge.updates += 1;
        }
        Ok(())
    }

    fn slice_search<'a>(&'a mut self, context: &'a Context, job: &'a Job) -> SliceSearch<'a> {
        let generator = self.generator.as_mut().expect("the program is loaded");
        let knowledge = self.knowledge.as_mut().expect("it has been updated");
        SliceSearch {
            context,
            job,
            generator: &mut generator.inner,
            knowledge: &mut knowledge.inner,
            refuters: &mut self.refuters,
        }
    }
}

fn results(update: &Update) -> impl Iterator<Item = &SliceResult> {
    update.iter().map(|(_, result)| result.as_ref())
}
