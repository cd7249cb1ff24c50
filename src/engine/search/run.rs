//! One run within one process. It takes jobs from any thread, and lends each the searcher that has
//! done the earlier jobs of its prefix.

use super::context::Context;
use super::searcher::{Searcher, Spent};
use crate::diagnostic::stop::Stop;
use crate::engine::clock::thread_time;
use crate::engine::compiled::Compiled;
use crate::engine::halt::Halt;
use crate::engine::job::{Job, JobKind, Report};
use crate::engine::progress::Progress;
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering;

pub(crate) struct Run {
    context: Context,
    /// Those that no job is using, by prefix and site.
    searchers: Mutex<BTreeMap<(usize, usize), Searcher>>,
}

impl Run {
    /// Takes over the searchers of the `previous` run, whose refuters stay valid.
    pub(in crate::engine) fn new(context: Context, previous: Option<&Run>) -> Run {
        let mut searchers = match previous {
            Some(run) => std::mem::take(&mut *run.searchers.lock()),
            None => BTreeMap::new(),
        };
        // A job that was abandoned may have put its searcher back after that run had ended.
        for searcher in searchers.values_mut() {
            searcher.retire();
        }
        Run {
            context,
            searchers: Mutex::new(searchers),
        }
    }

    pub fn compiled(&self) -> &Arc<Compiled> {
        &self.context.compiled
    }

    pub fn progress(&self) -> &Progress {
        &self.context.progress
    }

    pub fn stop(&self) -> &Stop {
        &self.context.stop
    }

    pub(in crate::engine) fn set_all_threads_busy(&self, are_busy: bool) {
        let flag = &self.context.all_threads_busy;
        flag.store(are_busy, Ordering::Relaxed);
    }

    pub fn perform(&self, job: &Job) -> Result<Report, Halt> {
        let began = thread_time();
        let prefix = self.compiled().slice(job.slice).prefix;
        let kept = self.searchers.lock().remove(&(prefix, job.site));
        let mut searcher = kept.unwrap_or_else(|| Searcher::new(&self.context, job.slice));
        let outcome = searcher.perform(&self.context, job);
        self.searchers.lock().insert((prefix, job.site), searcher);

        let mut report = outcome?;
        if self.ends_prefix(job, &report) {
            self.retire(|other| other == prefix);
        }
        report.time = thread_time().saturating_sub(began);
        Ok(report)
    }

    /// Whether the job has concluded the last slice of its prefix.
    fn ends_prefix(&self, job: &Job, report: &Report) -> bool {
        let has_concluded = matches!(job.kind, JobKind::Solve | JobKind::Conclude(_))
            && report.left.is_empty()
            && !report.was_stopped;
        let slices = &self.compiled().plan.slices;
        let prefix = slices[job.slice].prefix;
        let mut later = slices[job.slice + 1..].iter();
        has_concluded && later.all(|slice| slice.prefix != prefix)
    }

    /// Takes from these prefixes' searchers all that a later run cannot use. Freeing that takes a
    /// while, so it is left to the caller, for whom no other thread waits.
    pub fn retire(&self, is_retired: impl Fn(usize) -> bool) -> Vec<Spent> {
        let mut spent = vec![];
        for (&(prefix, _), searcher) in self.searchers.lock().iter_mut() {
            if is_retired(prefix) {
                spent.push(searcher.retire());
            }
        }
        spent
    }
}
