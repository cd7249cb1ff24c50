//! What the jobs of a run share within one process.

use super::job::{Job, Report, Step, thread_time};
use super::model_check::{Examples, Vectors};
use super::searcher::Searcher;
use super::{Compiled, Halt, Progress};
use crate::diagnostic::lock;
use crate::diagnostic::stop::Stop;
use std::collections::BTreeMap;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard};

pub(crate) struct Run {
    pub compiled: Arc<Compiled>,
    pub examples: Examples,
    pub vectors: Vectors,
    pub stop: Stop,
    /// Whether a run with more examples may follow. If so, each slice is one job.
    pub expects_more: bool,
    pub progress: Arc<Progress>,
    /// Set while each thread has a job, so that none could take on pieces.
    pub(super) is_saturated: AtomicBool,
    /// Those that no job is using, by prefix and site.
    pub(super) searchers: Mutex<BTreeMap<(usize, usize), Searcher>>,
}

impl Run {
    pub(super) fn searchers(&self) -> MutexGuard<'_, BTreeMap<(usize, usize), Searcher>> {
        lock(&self.searchers)
    }

    /// What was found goes into the report even if the job is stopped.
    pub fn perform(&self, job: &Job, report: &mut Report) -> Result<(), Halt> {
        let (began, plan) = (thread_time(), &self.compiled.plan);
        let (slice, later) = plan.slices[job.slice..]
            .split_first()
            .expect("a job has a slice");
        let kept = self.searchers().remove(&(slice.prefix, job.site));
        let mut searcher =
            kept.unwrap_or_else(|| Searcher::new(self, &plan.prefixes[slice.prefix]));
        let outcome = searcher.perform(self, job, report);
        self.searchers().insert((slice.prefix, job.site), searcher);
        let has_concluded =
            matches!(job.step, Step::Solve | Step::Conclude(_)) && report.left.is_empty();
        if has_concluded && later.iter().all(|later| later.prefix != slice.prefix) {
            self.retire(|prefix| prefix == slice.prefix);
        }
        report.time = thread_time().saturating_sub(began);
        outcome
    }

    /// Frees all that these prefixes' searchers have and a later run cannot use.
    pub fn retire(&self, is_retired: impl Fn(usize) -> bool) {
        let mut searchers = self.searchers();
        let retired = searchers
            .iter_mut()
            .filter(|((prefix, _), _)| is_retired(*prefix));
        let parts: Vec<_> = retired.map(|(_, searcher)| searcher.retire()).collect();
        // Freeing a control takes a while, which other threads need not wait for.
        drop(searchers);
        drop(parts);
    }
}
