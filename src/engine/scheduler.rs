//! Works through an agenda on several threads. The thread that ends a job starts the next ones.

use super::Halt;
use super::agenda::{Agenda, Memory};
use super::model_check::Examples;
use super::searcher::{Job, Run, SliceResult, Step};
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::{Duration, Instant};

/// How long to wait for a search after a stop. Only grounding can take that long to notice one.
const GRACE: Duration = Duration::from_millis(700);

struct Scheduler {
    run: Arc<Run>,
    /// Absent once the caller has given up waiting.
    state: Mutex<Option<State>>,
    /// Told when no job is left, or of a panic.
    ended: mpsc::Sender<std::thread::Result<()>>,
}

struct State {
    agenda: Agenda,
    running: usize,
    halt: Option<Halt>,
}

/// `added` are the examples that `memory` has not seen.
pub(super) fn search(
    run: &Arc<Run>,
    added: Examples,
    memory: &mut Memory,
    pool: &rayon::ThreadPool,
) -> Result<(), Halt> {
    let state = State { agenda: Agenda::new(run, added, std::mem::take(memory)), running: 0, halt: None };
    let (ended, end) = mpsc::channel();
    let scheduler = Arc::new(Scheduler { run: Arc::clone(run), state: Mutex::new(Some(state)), ended });
    pool.install(|| {
        scheduler.spawn(|scheduler| scheduler.state().iter_mut().for_each(|state| scheduler.dispatch(state)))
    });
    let mut stopped_at = None;
    while stopped_at.is_none_or(|time: Instant| time.elapsed() < GRACE) {
        match end.recv_timeout(Duration::from_millis(50)) {
            Ok(Ok(())) => break,
            Ok(Err(payload)) => panic::resume_unwind(payload),
            Err(_) => stopped_at = stopped_at.or_else(|| run.stop.is_due().then(Instant::now)),
        }
    }
    let State { agenda, halt, .. } = scheduler.state().take().expect("only the caller takes the state");
    *memory = agenda.memory;
    if memory.results.iter().all(Option::is_some) { Ok(()) } else { Err(halt.unwrap_or(Halt::Stopped)) }
}

impl Scheduler {
    fn state(&self) -> MutexGuard<'_, Option<State>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs `work` in the pool of the calling thread.
    fn spawn(self: &Arc<Self>, work: impl FnOnce(&Arc<Scheduler>) + Send + 'static) {
        let scheduler = Arc::clone(self);
        rayon::spawn(move || {
            if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| work(&scheduler))) {
                drop(scheduler.ended.send(Err(payload)));
            }
        });
    }

    fn dispatch(self: &Arc<Self>, state: &mut State) {
        let threads = rayon::current_num_threads();
        while state.running < threads && state.halt.is_none() && !self.run.stop.is_due() {
            let Some(job) = state.agenda.take(threads) else { break };
            state.running += 1;
            self.spawn(move |scheduler| scheduler.perform(&job));
        }
        if state.running == 0 {
            drop(self.ended.send(Ok(())));
        }
    }

    fn perform(self: &Arc<Self>, job: &Job) {
        let (run, began, mut result) = (&*self.run, Instant::now(), SliceResult::default());
        let (slice, later) = run.compiled.plan.slices[job.slice..].split_first().expect("a job has a slice");
        let mut searcher = run.searchers[slice.prefix].lock().unwrap_or_else(PoisonError::into_inner);
        let outcome = searcher.perform(run, job, &mut result);
        if job.step == Step::Solve && later.iter().all(|later| later.prefix != slice.prefix) {
            searcher.retire();
        }
        drop(searcher);
        run.progress.phase(slice.phase).microseconds.add(began.elapsed().as_micros() as u64);
        if let Some(state) = &mut *self.state() {
            state.running -= 1;
            state.agenda.settle(job, result, outcome.is_ok());
            if let Err(reason) = outcome {
                state.halt = state.halt.take().filter(|earlier| matches!(earlier, Halt::Failed(_))).or(Some(reason));
            }
            self.dispatch(state);
        }
    }
}
