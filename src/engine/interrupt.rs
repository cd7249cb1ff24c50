//! Does work on another thread, so that its caller returns soon after a stop whatever the work is
//! doing.
//!
//! The engine's loops watch for a stop themselves. Some single steps cannot: a join in clingo's
//! grounder that yields no rule, or the check of one formula in one huge structure. Work that has
//! not ended within `tuning::GRACE` of the stop is abandoned. It goes on by itself until it next
//! looks at the stop, and its result is dropped.

use super::halt::Halt;
use super::tuning;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::stop::Stop;
use rayon::ThreadPool;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Instant;

/// Runs `work` on the pool, whose threads its parallel loops then use. It is not begun if the stop
/// is due already.
pub fn on_pool<T: Send + 'static>(
    pool: &ThreadPool,
    stop: &Stop,
    work: impl FnOnce() -> Result<T, Halt> + Send + 'static,
) -> Result<T, Halt> {
    Halt::check(stop)?;
    let (task, outcome) = reporting(work);
    pool.spawn(task);
    wait(&outcome, stop)
}

/// The same for a caller that has no pool.
pub(crate) fn on_own_thread<T: Send + 'static>(
    stop: &Stop,
    work: impl FnOnce() -> Result<T, Halt> + Send + 'static,
) -> Result<T, Halt> {
    Halt::check(stop)?;
    let (task, outcome) = reporting(work);
    spawn(task)?;
    wait(&outcome, stop)
}

/// Starts a thread that nobody joins.
pub fn spawn(task: impl FnOnce() + Send + 'static) -> Result<(), Diagnostic> {
    let builder = thread::Builder::new().stack_size(tuning::THREAD_STACK_BYTES);
    match builder.spawn(task) {
        Ok(_) => Ok(()),
        Err(error) => Err(Diagnostic::error(format!("cannot start a thread: {error}"))),
    }
}

/// A task that sends the result of `work`, or its panic, and the receiver of that.
fn reporting<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> (impl FnOnce() + Send + 'static, Receiver<thread::Result<T>>) {
    let (sender, receiver) = mpsc::channel();
    let task = move || {
        // Nobody listens to work that was abandoned.
        let _ = sender.send(panic::catch_unwind(AssertUnwindSafe(work)));
    };
    (task, receiver)
}

fn wait<T>(outcome: &Receiver<thread::Result<Result<T, Halt>>>, stop: &Stop) -> Result<T, Halt> {
    let mut grace = Grace::after(stop);
    while !grace.is_over() {
        match outcome.recv_timeout(tuning::POLL_INTERVAL) {
            Ok(Ok(result)) => return result,
            Ok(Err(payload)) => panic::resume_unwind(payload),
            Err(_) => {}
        }
    }
    Err(Halt::Stopped)
}

/// The time that work is given to end by itself after a stop.
pub struct Grace<'a> {
    stop: &'a Stop,
    /// When the stop was first seen.
    began: Option<Instant>,
}

impl<'a> Grace<'a> {
    pub fn after(stop: &'a Stop) -> Grace<'a> {
        Grace { stop, began: None }
    }

    pub fn is_over(&mut self) -> bool {
        if !self.stop.is_due() {
            return false;
        }
        self.began.get_or_insert_with(Instant::now).elapsed() >= tuning::GRACE
    }
}
