//! Ctrl-C and `--timeout`. Either ends any command within two seconds, with exit status 3.
//!
//! A command with a partial result watches a [`Stop`], and prints what it has. Whatever cannot watch
//! one, such as a parser, is ended by a watchdog. That never happens while a file is being written.

use super::outcome::Outcome;
use crate::diagnostic::stop::Stop;
use crate::solver::clingo;
use parking_lot::Mutex;
use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// How long a command has to print its partial result.
const GRACE: Duration = Duration::from_millis(1600);
/// How often a waiting thread looks whether the stop has come.
const POLL: Duration = Duration::from_millis(50);

/// Enough for a parser at the limit of nesting.
const STACK_BYTES: usize = 16 << 20;

/// Held while a file is written.
pub static WRITING: Mutex<()> = Mutex::new(());

/// The arguments of a command that has no partial result.
#[derive(clap::Args)]
pub struct WithTimeout<A: clap::Args> {
    #[command(flatten)]
    arguments: A,
    /// Gives up after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = seconds, global = true)]
    timeout: Option<Duration>,
}

impl<A: clap::Args> WithTimeout<A> {
    /// From now on, a signal or the timeout ends the process at once.
    pub fn start(self) -> A {
        watch(self.timeout, Duration::ZERO);
        self.arguments
    }
}

/// A stop that comes with Ctrl-C, SIGTERM or SIGHUP, or after `timeout`.
pub fn stop(timeout: Option<Duration>) -> Stop {
    watch(timeout, GRACE)
}

fn watch(timeout: Option<Duration>, grace: Duration) -> Stop {
    let signal = Stop::default();
    let raised = signal.clone();
    // Without the handler, Ctrl-C still ends the process.
    let _ = ctrlc::set_handler(move || raised.request());
    let stop = match timeout {
        Some(limit) => signal.within(limit),
        None => signal.clone(),
    };
    let watched = stop.clone();
    std::thread::spawn(move || {
        while !watched.is_due() {
            std::thread::sleep(POLL);
        }
        std::thread::sleep(grace);
        wait_for_output(&signal);
        end_process()
    });
    stop
}

/// A slow reader, such as a pager, is no reason to cut a result off. Only a signal does that.
fn wait_for_output(signal: &Stop) {
    let (sender, is_free) = mpsc::channel();
    std::thread::spawn(move || {
        drop(io::stdout().lock());
        // The command is probably about to end by itself, with its own status.
        std::thread::sleep(POLL);
        // Kept, so that no further result is begun.
        std::mem::forget(io::stdout().lock());
        let _ = sender.send(());
    });
    while is_free.recv_timeout(2 * POLL).is_err() && !signal.is_due() {}
}

fn end_process() -> ! {
    let _no_file_is_half_written = WRITING.lock();
    let _ = writeln!(io::stderr(), "The work was cut short.");
    clingo::exit(Outcome::CutShort as u8)
}

/// Does work that cannot watch for a stop, such as waiting for input. `None` if the stop came first.
pub fn unless_stopped<T: Send + 'static>(
    stop: &Stop,
    work: impl FnOnce() -> T + Send + 'static,
) -> Option<T> {
    let (sender, outcome) = mpsc::channel();
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
    let worker = thread.spawn(move || {
        // Nobody listens once the stop has come.
        let _ = sender.send(work());
    });
    let worker = worker.expect("the system starts a thread");
    loop {
        match outcome.recv_timeout(POLL) {
            Ok(value) => return Some(value),
            Err(RecvTimeoutError::Timeout) if stop.is_due() => return None,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => std::panic::resume_unwind(worker.join().err()?),
        }
    }
}

/// Parses the value of `--timeout`.
pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    const EXPECTED: &str = "expected a number of seconds";
    let seconds: f64 = text.parse().map_err(|_| EXPECTED)?;
    Duration::try_from_secs_f64(seconds).map_err(|_| EXPECTED)
}
