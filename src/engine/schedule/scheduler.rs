//! Works through an agenda, on threads or on workers.
//!
//! The thread that ends a job starts the next ones, so no job waits for the caller. The caller's
//! thread only looks now and then for a stop, for workers that come or go, and for something to
//! save. Soon after a stop it returns, even if a job is still running.

use super::agenda::Agenda;
use super::arrangement::{Arrangement, JobRecord, Workers};
use super::placement::Placement;
use crate::engine::clock::process_time;
use crate::engine::halt::Halt;
use crate::engine::interrupt::{self, Grace};
use crate::engine::job::{Job, Report, SearchState};
use crate::engine::model_check::Examples;
use crate::engine::search::Run;
use crate::engine::tuning;
use parking_lot::Mutex;
use rayon::ThreadPool;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

/// Searches each slice that has no valid result in `state`. `added` are the examples that `state`
/// has not seen. Whatever the outcome, `state` then holds for all examples.
pub fn search(
    run: &Arc<Run>,
    added: Examples,
    state: &mut SearchState,
    pool: &Arc<ThreadPool>,
    arrangement: &Arrangement,
) -> Result<(), Halt> {
    let agenda = Agenda::new(run, added, std::mem::take(state));
    let (end_sender, end) = mpsc::channel();
    let scheduler = Arc::new(Scheduler {
        run: Arc::clone(run),
        arrangement: arrangement.clone(),
        pool: Arc::clone(pool),
        board: Mutex::new(Some(Board::new(agenda, arrangement.job_time))),
        end: end_sender,
    });
    scheduler.supervise(&end);

    let board = scheduler.board.lock().take();
    let board = board.expect("only the caller takes the board");
    *state = board.agenda.state;
    if let Some(save) = &arrangement.save {
        save(state);
    }
    if let Some(workers) = &arrangement.workers {
        workers.dismiss();
    }
    if state.is_complete() {
        return Ok(());
    }
    Err(board.halt.unwrap_or(Halt::Stopped))
}

struct Scheduler {
    run: Arc<Run>,
    arrangement: Arrangement,
    pool: Arc<ThreadPool>,
    /// Absent once the caller has given up waiting.
    board: Mutex<Option<Board>>,
    /// Told when no job is left, or of a panic.
    end: Sender<thread::Result<()>>,
}

/// All that changes as jobs begin and end.
struct Board {
    agenda: Agenda,
    placement: Placement,
    /// The workers' sites, once the jobs go to them.
    worker_sites: Option<Vec<usize>>,
    busy_sites: Vec<usize>,
    busy_threads: usize,
    jobs_ended: usize,
    /// The time that threads have been idle while a job waited for its turn to ground.
    time_lost: Duration,
    /// Why no further job is begun.
    halt: Option<Halt>,
}

/// A job that has been handed out.
struct Assignment {
    job: Job,
    /// With none, it is for a thread.
    workers: Option<Arc<dyn Workers>>,
    /// How many jobs had ended by then.
    after: usize,
}

/// When to save the state next.
struct SaveTimer {
    /// How many jobs had ended at the last save.
    jobs_saved: usize,
    not_before: Instant,
}

/// The caller's part.
impl Scheduler {
    fn supervise(self: &Arc<Self>, end: &Receiver<thread::Result<()>>) {
        let mut grace = Grace::after(self.run.stop());
        let mut save_timer = SaveTimer {
            jobs_saved: 0,
            not_before: Instant::now(),
        };
        let mut last_look = process_time();
        while !grace.is_over() {
            if let Some(workers) = &self.arrangement.workers {
                // Processor time counts. On a busy machine, processes would wait as the threads do.
                let now = process_time();
                let passed = now.saturating_sub(last_look).min(tuning::POLL_INTERVAL);
                last_look = now;
                self.look_for_workers(workers.as_ref(), passed);
            }
            self.with_board(|board| self.dispatch(board));
            match end.recv_timeout(tuning::POLL_INTERVAL) {
                Ok(Ok(())) => return,
                Ok(Err(payload)) => panic::resume_unwind(payload),
                Err(_) => self.save_if_due(&mut save_timer),
            }
        }
    }

    fn look_for_workers(&self, workers: &dyn Workers, passed: Duration) {
        let threads = self.pool.current_num_threads();
        let lost = self.with_board(|board| board.count_lost_time(passed, threads));
        match workers.sites(&self.run, lost.unwrap_or_default()) {
            Ok(None) => {}
            Ok(Some(sites)) => {
                self.with_board(|board| board.move_to(sites));
                self.run.retire(|_| true);
            }
            Err(halt) => {
                self.with_board(|board| board.give_up(halt));
            }
        }
    }

    fn save_if_due(&self, timer: &mut SaveTimer) {
        let Some(save) = &self.arrangement.save else {
            return;
        };
        let began = Instant::now();
        // After a stop, the last save is about to come.
        if began < timer.not_before || self.run.stop().is_due() {
            return;
        }
        let state = match self.board.lock().as_ref() {
            Some(board) if board.jobs_ended > timer.jobs_saved => {
                timer.jobs_saved = board.jobs_ended;
                board.agenda.state.clone()
            }
            _ => return,
        };
        save(&state);
        timer.not_before = began + began.elapsed() * tuning::SAVE_INTERVAL_FACTOR;
    }
}

/// The part of any thread.
impl Scheduler {
    /// Does nothing once the caller has given up waiting.
    fn with_board<T>(&self, action: impl FnOnce(&mut Board) -> T) -> Option<T> {
        self.board.lock().as_mut().map(action)
    }

    /// Starts all jobs that can start, and tells the caller if the search is over.
    fn dispatch(self: &Arc<Self>, board: &mut Board) {
        let threads = self.pool.current_num_threads();
        board.agenda.advance();
        if self.run.stop().is_due() {
            board.give_up(Halt::Stopped);
        }
        while let Some(job) = board.next_job(threads) {
            self.start(board, job);
        }
        let is_saturated = board.worker_sites.is_none() && board.busy_threads == threads;
        self.run.set_all_threads_busy(is_saturated);

        // Workers are not waited for, as they can be ended at any point.
        let is_over = board.halt.is_some() || board.agenda.state.is_complete();
        if is_over && board.busy_threads == 0 {
            let _ = self.end.send(Ok(()));
        }
    }

    fn start(self: &Arc<Self>, board: &mut Board, job: Job) {
        let mut assignment = Assignment {
            job,
            workers: None,
            after: board.jobs_ended,
        };
        if board.worker_sites.is_some() {
            assignment.workers = self.arrangement.workers.clone();
        }
        let scheduler = Arc::clone(self);
        let task = move || {
            let perform = AssertUnwindSafe(|| scheduler.perform(&assignment));
            if let Err(payload) = panic::catch_unwind(perform) {
                let _ = scheduler.end.send(Err(payload));
            }
        };
        if board.worker_sites.is_none() {
            self.pool.spawn(task);
        } else if let Err(error) = interrupt::spawn(task) {
            board.give_up(error.into());
        }
    }

    fn perform(self: &Arc<Self>, assignment: &Assignment) {
        let job = &assignment.job;
        let compiled = self.run.compiled();
        if !job.kind.only_prepares() {
            self.run.progress().begin(compiled.slice_name(job.slice));
        }
        let began = Instant::now();
        let outcome = match &assignment.workers {
            Some(workers) => workers.perform(&self.run, job),
            None => self.run.perform(job),
        };
        let elapsed = began.elapsed();
        let counts = self.run.progress().phase(compiled.slice(job.slice).phase);
        counts.microseconds.add(elapsed.as_micros() as u64);

        let time = outcome.as_ref().map_or(Duration::ZERO, |own| own.time);
        self.with_board(|board| {
            board.take_in(job, outcome);
            board.free_site(assignment, time);
            if let Some(log) = &self.arrangement.log {
                log(&board.record(assignment, time, elapsed));
            }
            self.dispatch(board);
        });
    }
}

impl Board {
    fn new(agenda: Agenda, job_time: Option<Duration>) -> Board {
        Board {
            placement: Placement::new(&agenda, job_time),
            agenda,
            worker_sites: None,
            busy_sites: vec![],
            busy_threads: 0,
            jobs_ended: 0,
            time_lost: Duration::ZERO,
            halt: None,
        }
    }

    /// A job that a thread or a worker is free for. It counts as begun.
    fn next_job(&mut self, threads: usize) -> Option<Job> {
        if self.halt.is_some() {
            return None;
        }
        if let Some(sites) = &self.worker_sites {
            let mut idle = sites.clone();
            idle.retain(|site| !self.busy_sites.contains(site));
            let job = self.placement.for_worker(&mut self.agenda, &idle)?;
            self.busy_sites.push(job.site);
            return Some(job);
        }
        if self.busy_threads == threads {
            return None;
        }
        let job = self.placement.for_thread(&mut self.agenda, threads)?;
        self.busy_threads += 1;
        Some(job)
    }

    fn take_in(&mut self, job: &Job, outcome: Result<Report, Halt>) {
        self.jobs_ended += 1;
        match outcome {
            Ok(report) if report.was_stopped => {
                self.agenda.state.add_leftovers(report.found);
                self.give_up(Halt::Stopped);
            }
            Ok(report) => self.agenda.settle(job, report),
            Err(halt) => self.give_up(halt),
        }
    }

    fn free_site(&mut self, assignment: &Assignment, time: Duration) {
        let job = &assignment.job;
        if assignment.workers.is_some() {
            self.busy_sites.retain(|&site| site != job.site);
        } else {
            self.busy_threads -= 1;
            // The searchers of the threads no longer count once the run has moved.
            if self.worker_sites.is_some() {
                return;
            }
        }
        self.placement.settle(&self.agenda, job, time);
    }

    fn record(&self, assignment: &Assignment, time: Duration, elapsed: Duration) -> JobRecord {
        let job = &assignment.job;
        JobRecord {
            slice: job.slice,
            kind: job.kind.word(),
            site: job.site,
            awaited: self.agenda.awaited(job.slice),
            after: assignment.after,
            seconds: time.as_secs_f64(),
            elapsed: elapsed.as_secs_f64(),
        }
    }

    /// Adds what idle threads have lost in the time that has passed. Returns all that was lost,
    /// less what a move to workers would ground again.
    fn count_lost_time(&mut self, passed: Duration, threads: usize) -> Duration {
        if self.busy_threads > 0 {
            let idle = threads - self.busy_threads;
            let held_up = idle.min(self.placement.waiting_to_ground(&self.agenda));
            self.time_lost += passed * held_up as u32;
        }
        self.time_lost.saturating_sub(self.placement.invested())
    }

    /// From now on, jobs go to these sites of workers.
    fn move_to(&mut self, sites: Vec<usize>) {
        match self.worker_sites {
            Some(_) => self.placement.retain(&sites),
            // The threads' sites have the same numbers, but are others.
            None => self.placement.retain(&[]),
        }
        self.worker_sites = Some(sites);
    }

    /// The first failure counts, and any counts more than a stop.
    fn give_up(&mut self, reason: Halt) {
        if !matches!(self.halt, Some(Halt::Failed(_))) {
            self.halt = Some(reason);
        }
    }
}
