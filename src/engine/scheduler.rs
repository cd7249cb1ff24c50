//! Works through an agenda, on threads or on workers. The thread that ends a job starts the next ones.

use super::Halt;
use super::agenda::Agenda;
use super::job::{Job, Memory, Report, process_time};
use super::model_check::Examples;
use super::placement::Placement;
use super::run::Run;
use crate::compiler::space::Plan;
use crate::diagnostic::Error;
use crate::diagnostic::lock;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

/// How long to wait for a search after a stop. Only grounding can take that long to notice one.
const GRACE: Duration = Duration::from_millis(700);
/// How often the caller looks for a stop, for new workers and for something to save.
const TICK: Duration = Duration::from_millis(50);
/// Saving waits this many times as long as it took before.
const SAVING_PAUSE: u32 = 30;

/// Processes that do a run's jobs in place of its threads.
pub(crate) trait Workers: Send + Sync {
    /// The sites that can each take a job now, or `None` for as long as the threads should do them.
    /// The threads have `lost` this much time to the lock around grounding, beyond what a move would ground again.
    fn sites(&self, lost: Duration) -> Result<Option<Vec<usize>>, Error>;

    fn perform(&self, run: &Run, job: &Job) -> Result<Report, Halt>;

    /// Ends the workers, and the calls that wait for them.
    fn dismiss(&self);
}

type Hook<T> = Option<Arc<dyn Fn(&T) + Send + Sync>>;

/// How to do the jobs of a run. By default each slice is one job for a thread.
#[derive(Clone, Default)]
pub(crate) struct Arrangement {
    /// About how long a job should take. It then hands back the rest of its slice in pieces.
    pub patience: Option<Duration>,
    pub workers: Option<Arc<dyn Workers>>,
    /// Called now and then while the run gets on, and at its end.
    pub save: Hook<Memory>,
    /// Called for each job that has ended.
    pub log: Hook<Record>,
}

/// What it takes to replay the course of a run with other timings.
#[derive(serde::Serialize)]
pub(crate) struct Record {
    slice: usize,
    step: &'static str,
    site: usize,
    /// The slices that had to end first.
    awaited: Vec<usize>,
    /// How many jobs had ended when it began.
    after: usize,
    /// Of the processor, and from handing it out to having its report.
    seconds: f64,
    elapsed: f64,
}

struct Scheduler {
    run: Arc<Run>,
    arrangement: Arrangement,
    pool: Arc<rayon::ThreadPool>,
    /// Absent once the caller has given up waiting.
    state: Mutex<Option<State>>,
    /// Told when no job is left, or of a panic.
    ended: mpsc::Sender<std::thread::Result<()>>,
}

struct State {
    agenda: Agenda,
    placement: Placement,
    /// The workers' sites, once the jobs go to them, and those that have one.
    sites: Option<Vec<usize>>,
    busy: Vec<usize>,
    /// The jobs that threads have.
    running: usize,
    ended: usize,
    /// The time that threads have been idle while a job waited for its turn to ground.
    lost: Duration,
    halt: Option<Halt>,
}

/// `added` are the examples that `memory` has not seen.
pub(super) fn search(
    run: &Arc<Run>,
    added: Examples,
    memory: &mut Memory,
    pool: &Arc<rayon::ThreadPool>,
    arrangement: &Arrangement,
) -> Result<(), Halt> {
    let mut agenda = Agenda::new(run, added, std::mem::take(memory));
    pool.install(|| agenda.advance());
    let placement = Placement::new(&run.compiled.plan, arrangement.patience);
    let state = State {
        agenda,
        placement,
        sites: None,
        busy: vec![],
        running: 0,
        ended: 0,
        lost: Duration::ZERO,
        halt: None,
    };
    let (ended, end) = mpsc::channel();
    let (arrangement, pool, state) = (
        arrangement.clone(),
        Arc::clone(pool),
        Mutex::new(Some(state)),
    );
    let scheduler = Arc::new(Scheduler {
        run: Arc::clone(run),
        arrangement,
        pool,
        state,
        ended,
    });
    scheduler.wait(&end);
    let State { agenda, halt, .. } = lock(&scheduler.state)
        .take()
        .expect("only the caller takes the state");
    *memory = agenda.memory;
    scheduler
        .arrangement
        .save
        .iter()
        .for_each(|save| save(memory));
    scheduler
        .arrangement
        .workers
        .iter()
        .for_each(|workers| workers.dismiss());
    if memory.is_complete() {
        Ok(())
    } else {
        Err(halt.unwrap_or(Halt::Stopped))
    }
}

impl Scheduler {
    fn with_state<T>(&self, action: impl FnOnce(&mut State) -> T) -> Option<T> {
        lock(&self.state).as_mut().map(action)
    }

    fn wait(self: &Arc<Self>, end: &mpsc::Receiver<std::thread::Result<()>>) {
        let (mut stopped_at, mut saved, mut next_save, mut worked) =
            (None, 0, Instant::now(), process_time());
        while stopped_at.is_none_or(|time: Instant| time.elapsed() < GRACE) {
            let before = std::mem::replace(&mut worked, process_time());
            // On a busy machine the threads wait for a core, and processes would too.
            self.look_for_workers(TICK.min(worked.saturating_sub(before)));
            self.with_state(|state| self.dispatch(state));
            match end.recv_timeout(TICK) {
                Ok(Ok(())) => break,
                Ok(Err(payload)) => panic::resume_unwind(payload),
                Err(_) => {
                    stopped_at = stopped_at.or_else(|| self.run.stop.is_due().then(Instant::now))
                }
            }
            let began = Instant::now();
            let Some(save) = self
                .arrangement
                .save
                .as_ref()
                .filter(|_| began >= next_save)
            else {
                continue;
            };
            let news = |state: &mut State| {
                (state.ended > saved).then(|| (state.ended, state.agenda.memory.clone()))
            };
            if let Some((ended, memory)) = self.with_state(news).flatten() {
                save(&memory);
                (saved, next_save) = (ended, began + began.elapsed() * SAVING_PAUSE);
            }
        }
    }

    fn look_for_workers(&self, passed: Duration) {
        let Some(workers) = &self.arrangement.workers else {
            return;
        };
        let lost = self.with_state(|state| {
            let idle = self.pool.current_num_threads() - state.running;
            state.lost += passed
                * if state.running > 0 {
                    idle.min(state.placement.held_up(&state.agenda)) as u32
                } else {
                    0
                };
            state.lost.saturating_sub(state.placement.invested())
        });
        let sites = workers.sites(lost.unwrap_or_default());
        self.with_state(|state| match sites {
            Ok(None) => {}
            Ok(Some(sites)) => {
                state
                    .placement
                    .retain(if state.sites.is_some() { &sites } else { &[] });
                state.sites = Some(sites);
                self.run.retire(|_| true);
            }
            Err(error) => state.give_up(error.into()),
        });
    }

    fn dispatch(self: &Arc<Self>, state: &mut State) {
        let (plan, threads) = (&self.run.compiled.plan, self.pool.current_num_threads());
        let goes_on = state.halt.is_none() && !self.run.stop.is_due();
        state.agenda.advance();
        while let Some(job) = goes_on.then(|| state.next_job(plan, threads)).flatten() {
            let (scheduler, after) = (Arc::clone(self), state.ended);
            let workers = self
                .arrangement
                .workers
                .clone()
                .filter(|_| state.sites.is_some());
            let work = move || {
                let perform = || scheduler.perform(&job, workers.as_deref(), after);
                if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(perform)) {
                    drop(scheduler.ended.send(Err(payload)));
                }
            };
            if state.sites.is_some() {
                drop(std::thread::spawn(work))
            } else {
                self.pool.spawn(work)
            }
        }
        self.run.is_saturated.store(
            state.running == threads && state.sites.is_none(),
            Ordering::Relaxed,
        );
        // Workers are not waited for, as they can be ended at any point.
        if state.running == 0 && (!goes_on || state.agenda.memory.is_complete()) {
            drop(self.ended.send(Ok(())));
        }
    }

    fn perform(self: &Arc<Self>, job: &Job, workers: Option<&dyn Workers>, after: usize) {
        let (run, began, mut report) = (&*self.run, Instant::now(), Report::default());
        let (plan, slice) = (&run.compiled.plan, &run.compiled.plan.slices[job.slice]);
        if !job.step.only_prepares() {
            run.progress.begin(format!(
                "{}: {}",
                slice.part.word(),
                plan.describe(slice, &run.compiled.spec)
            ));
        }
        let outcome = match workers {
            Some(workers) => workers.perform(run, job).map(|theirs| report = theirs),
            None => run.perform(job, &mut report),
        };
        let (time, elapsed) = (report.time, began.elapsed());
        run.progress
            .phase(slice.phase)
            .microseconds
            .add(elapsed.as_micros() as u64);
        self.with_state(|state| {
            match outcome {
                Ok(()) => state.agenda.settle(job, report),
                Err(reason) => {
                    state.agenda.memory.leftovers.push(report.found);
                    state.give_up(reason);
                }
            }
            state.ended += 1;
            state.running -= usize::from(workers.is_none());
            state
                .busy
                .retain(|site| workers.is_none() || *site != job.site);
            // The searchers of the threads no longer count once the run has moved.
            if workers.is_some() == state.sites.is_some() {
                state
                    .placement
                    .settle(&state.agenda, slice.prefix, job, time);
            }
            if let Some(log) = &self.arrangement.log {
                let (awaited, seconds, elapsed) = (
                    state.agenda.awaited(job.slice),
                    time.as_secs_f64(),
                    elapsed.as_secs_f64(),
                );
                log(&Record {
                    slice: job.slice,
                    step: job.step.word(),
                    site: job.site,
                    awaited,
                    after,
                    seconds,
                    elapsed,
                });
            }
            self.dispatch(state);
        });
    }
}

impl State {
    fn next_job(&mut self, plan: &Plan, threads: usize) -> Option<Job> {
        let Some(sites) = &self.sites else {
            let job = (self.running < threads)
                .then(|| self.placement.for_thread(&mut self.agenda, plan, threads))?;
            return job.inspect(|_| self.running += 1);
        };
        let idle: Vec<usize> = sites
            .iter()
            .copied()
            .filter(|site| !self.busy.contains(site))
            .collect();
        self.placement
            .for_worker(&mut self.agenda, plan, &idle)
            .inspect(|job| self.busy.push(job.site))
    }

    /// The first failure counts, and any counts more than a stop.
    fn give_up(&mut self, reason: Halt) {
        self.halt = self
            .halt
            .take()
            .filter(|earlier| matches!(earlier, Halt::Failed(_)))
            .or(Some(reason));
    }
}
