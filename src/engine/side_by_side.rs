//! Searches several templates at once. It takes those that are prepared, and gives what each finds.
//!
//! Their jobs share the engine's threads, which a small template could not keep busy by itself.

use super::halt::Halt;
use super::job::{Job, Report};
use super::schedule::{Arrangement, Workers};
use super::search::Run;
use super::template_engine::{Found, Shared, TemplateEngine};
use crate::diagnostic::Error;
use parking_lot::Mutex;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

/// What the search of one template needs.
pub(super) struct Prepared {
    pub run: Arc<Run>,
    pub arrangement: Arrangement,
}

/// The places of the templates whose searches have not ended.
type Unfinished = Arc<Mutex<BTreeSet<usize>>>;

/// The two lists are in the same order, and so is the result.
pub(super) fn search(
    templates: &mut [TemplateEngine],
    prepared: Vec<Prepared>,
    shared: &Shared,
) -> Result<Vec<Found>, Error> {
    let at_once = shared.pool.current_num_threads().min(prepared.len());
    let unfinished: Unfinished = Arc::new(Mutex::new((0..prepared.len()).collect()));
    let waiting = Mutex::new(templates.iter_mut().zip(prepared).enumerate());
    let outcomes = Mutex::new(vec![]);
    let next = || waiting.lock().next();
    let supervise = || {
        while let Some((place, (template, mut own))) = next() {
            own.arrangement.workers = WhenFirst::wrap(own.arrangement.workers, place, &unfinished);
            let outcome = template.search(&own.run, &own.arrangement, shared);
            unfinished.lock().remove(&place);
            if outcome.is_err() {
                waiting.lock().by_ref().for_each(drop);
            }
            outcomes.lock().push((place, outcome));
        }
    };
    thread::scope(|scope| {
        for _ in 1..at_once {
            // Without a further thread, the others take its turns.
            let _ = thread::Builder::new().spawn_scoped(scope, supervise);
        }
        supervise();
    });
    let mut outcomes = outcomes.into_inner();
    outcomes.sort_by_key(|(place, _)| *place);
    outcomes.into_iter().map(|(_, outcome)| outcome).collect()
}

/// Workers to which a search moves only once the earlier ones have ended. Each template has
/// processes of its own, and together they would be more than the cores.
struct WhenFirst {
    workers: Arc<dyn Workers>,
    place: usize,
    unfinished: Unfinished,
}

impl WhenFirst {
    fn wrap(
        workers: Option<Arc<dyn Workers>>,
        place: usize,
        unfinished: &Unfinished,
    ) -> Option<Arc<dyn Workers>> {
        Some(Arc::new(WhenFirst {
            workers: workers?,
            place,
            unfinished: Arc::clone(unfinished),
        }))
    }
}

impl Workers for WhenFirst {
    fn sites(&self, run: &Run, lost: Duration) -> Result<Option<Vec<usize>>, Halt> {
        if self.unfinished.lock().first() != Some(&self.place) {
            return Ok(None);
        }
        self.workers.sites(run, lost)
    }

    fn perform(&self, run: &Run, job: &Job) -> Result<Report, Halt> {
        self.workers.perform(run, job)
    }

    fn dismiss(&self) {
        self.workers.dismiss();
    }
}
