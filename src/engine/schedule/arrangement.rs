//! What a caller chooses about the jobs of a search: where they are done, how long they are, and
//! who hears of them. By default each slice is one job for a thread.

use crate::engine::halt::Halt;
use crate::engine::job::{Job, Report, SearchState};
use crate::engine::search::Run;
use std::sync::Arc;
use std::time::Duration;

pub(crate) type Listener<T> = Arc<dyn Fn(&T) + Send + Sync>;

#[derive(Clone, Default)]
pub(crate) struct Arrangement {
    /// About how long a job should take. It then hands back the rest of its slice in pieces.
    pub job_time: Option<Duration>,
    pub workers: Option<Arc<dyn Workers>>,
    /// Called now and then while the search gets on, and at its end.
    pub save: Option<Listener<SearchState>>,
    /// Called for each job that has ended.
    pub log: Option<Listener<JobRecord>>,
}

/// Processes that do a run's jobs in place of its threads. A *site* is the place of one job at a
/// time, and has searchers of its own.
pub(crate) trait Workers: Send + Sync {
    /// The sites that there are now, or `None` for as long as the threads should do the jobs.
    ///
    /// `lost` is the time that the threads have waited for their turn to ground, less what a move
    /// to the workers would have to ground again.
    fn sites(&self, run: &Run, lost: Duration) -> Result<Option<Vec<usize>>, Halt>;

    /// Has the job's site do it, and waits for the report.
    fn perform(&self, run: &Run, job: &Job) -> Result<Report, Halt>;

    /// Ends the workers, and the calls that wait for them.
    fn dismiss(&self);
}

/// What it takes to replay the course of a run with other timings.
#[derive(serde::Serialize)]
pub(crate) struct JobRecord {
    pub(super) slice: usize,
    pub(super) kind: &'static str,
    pub(super) site: usize,
    /// The slices that had to end first.
    pub(super) awaited: Vec<usize>,
    /// How many jobs had ended when it began.
    pub(super) after: usize,
    /// Processor time.
    pub(super) seconds: f64,
    /// The seconds from handing it out to having its report.
    pub(super) elapsed: f64,
}
