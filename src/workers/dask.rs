//! Workers on a Dask cluster. This starts the cluster's client, which is the Python package
//! `force_asp`, and sends it what it would send a worker. The client submits each job as a task,
//! and answers with `News`.

use super::link::{self, Link, Outbox, Statement};
use super::problem::Problem;
use super::protocol::{self, Reply};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::stop::Stop;
use crate::engine::job::{Job, Report};
use crate::engine::{Halt, Run, Workers};
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::io::{BufRead, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};
use wait_timeout::ChildExt;

/// How long the client has to end the workers' processes and take its leave. A run that is stopped
/// must still print its result within two seconds.
const TIME_TO_LEAVE: Duration = Duration::from_millis(700);

/// Runs the client, or says what it lacks. The working directory is no place to import from.
const LAUNCHER: &str = r#"
import json, sys
sys.path[:] = filter(None, sys.path)
try:
    from force_asp.client import main
except ImportError as error:
    sys.exit(print(json.dumps({"Lacks": str(error)})))
main(*sys.argv[1:])
"#;

/// What the client says.
#[derive(serde::Deserialize)]
enum News {
    /// One for each thread of each worker. A number is never given to another.
    Sites(Vec<usize>),
    /// To the job of this site.
    Reply(usize, Box<Reply>),
    /// The job of this site has killed three workers, which have ended so.
    Fatal(usize, String),
    /// A message and its notes.
    Failed(Vec<String>),
    /// Why Python cannot import the client.
    Lacks(String),
}

/// A reply, or how the workers have ended that died on the job.
type JobOutcome = Result<Reply, String>;

/// What has been heard from the client.
#[derive(Default)]
struct Inbox {
    /// `None` until it has found the scheduler.
    sites: Option<Vec<usize>>,
    /// The jobs that wait for their outcome, by site.
    waiting: BTreeMap<usize, mpsc::Sender<JobOutcome>>,
    /// Why it has ended.
    failure: Option<Diagnostic>,
}

pub struct Dask {
    client: Mutex<Child>,
    /// There from when the problem has been sent until the client is dismissed.
    outbox: Arc<Mutex<Option<Outbox>>>,
    inbox: Arc<Mutex<Inbox>>,
}

impl Dask {
    /// Does not wait for the cluster: it has no sites until the client has found workers. `tell`
    /// hears if there are none.
    pub fn connect(
        address: &str,
        problem: Problem,
        stop: &Stop,
        tell: fn(&str),
    ) -> Result<Dask, Halt> {
        let statement = Statement::of(&Arc::new(problem), stop)?;
        let python = python();
        let mut command = Command::new(&python);
        command.args(["-c", LAUNCHER, address, &protocol::greeting()]);
        let (client, link) = link::spawn(&mut command).map_err(|error| match error.kind() {
            ErrorKind::NotFound => cannot_run(&python, "there is no such program"),
            _ => cannot_run(&python, &error.to_string()),
        })?;
        let dask = Dask {
            client: Mutex::new(client),
            outbox: Arc::default(),
            inbox: Arc::default(),
        };
        let listener = Listener {
            outbox: Arc::clone(&dask.outbox),
            inbox: Arc::clone(&dask.inbox),
            python,
            tell,
        };
        thread::Builder::new()
            .spawn(move || listener.run(link, statement))
            .map_err(|error| Diagnostic::error(format!("cannot start a thread: {error}")))?;
        Ok(dask)
    }

    fn check_failure(&self) -> Result<(), Halt> {
        match &self.inbox.lock().failure {
            Some(failure) => Err(failure.clone().into()),
            None => Ok(()),
        }
    }

    /// Ends the client's input, which asks it to leave, and waits a while for it to do so.
    fn let_leave(&self, client: &mut Child) {
        let deadline = Instant::now() + TIME_TO_LEAVE;
        // A job may be writing to it just now.
        let Some(mut outbox) = self.outbox.try_lock_until(deadline) else {
            return;
        };
        *outbox = None;
        // However this ends, the client is killed next.
        let _ = client.wait_timeout(deadline.saturating_duration_since(Instant::now()));
    }
}

impl Workers for Dask {
    fn sites(&self, _: &Run, _: Duration) -> Result<Option<Vec<usize>>, Halt> {
        self.check_failure()?;
        Ok(Some(self.inbox.lock().sites.clone().unwrap_or_default()))
    }

    fn perform(&self, run: &Run, job: &Job) -> Result<Report, Halt> {
        let (sender, outcome) = mpsc::channel();
        self.inbox.lock().waiting.insert(job.site, sender);
        // From here on, a failure drops that sender.
        self.check_failure()?;
        if let Some(outbox) = self.outbox.lock().as_mut() {
            // If this fails the client has ended, which the listener reports.
            let _ = outbox.send_job(job);
        }
        match outcome.recv() {
            Ok(Ok(reply)) => reply.accept(run, job),
            Ok(Err(endings)) => Err(link::deadly_job(run, job, &endings).into()),
            Err(_) => {
                self.check_failure()?;
                Err(Halt::Stopped)
            }
        }
    }

    fn dismiss(&self) {
        let mut client = self.client.lock();
        // A client that has not found the scheduler has nothing to clear up.
        let has_found_scheduler = self.inbox.lock().sites.is_some();
        if has_found_scheduler {
            self.let_leave(&mut client);
        }
        // This fails only for one that has gone.
        let _ = client.kill().and_then(|()| client.wait());
    }
}

/// The thread that sends the client the problem, and then hears its news.
struct Listener {
    outbox: Arc<Mutex<Option<Outbox>>>,
    inbox: Arc<Mutex<Inbox>>,
    python: PathBuf,
    tell: fn(&str),
}

impl Listener {
    fn run(self, mut link: Link, statement: Statement) {
        // If this fails the client has ended, and has said why.
        let _ = link.outbox.send_problem(&statement);
        drop(statement);
        *self.outbox.lock() = Some(link.outbox);

        let failure = self.listen(link.inbox);
        let mut inbox = self.inbox.lock();
        inbox.failure = Some(failure);
        inbox.waiting.clear();
    }

    /// Returns why the client has ended.
    fn listen(&self, mut lines: impl BufRead) -> Diagnostic {
        while let Ok(line) = protocol::read_line(&mut lines) {
            let Ok(news) = serde_json::from_str(&line) else {
                return cannot_run(&self.python, "it does not answer as the client does");
            };
            match news {
                News::Sites(sites) => {
                    if sites.is_empty() {
                        (self.tell)("The cluster has no workers. Waiting for one.");
                    }
                    self.inbox.lock().sites = Some(sites);
                }
                News::Reply(site, reply) => self.deliver(site, Ok(*reply)),
                News::Fatal(site, endings) => self.deliver(site, Err(endings)),
                News::Failed(lines) => {
                    let mut lines = lines.into_iter();
                    let error = Diagnostic::error(lines.next().unwrap_or_default());
                    return lines.fold(error, Diagnostic::note);
                }
                News::Lacks(cause) => return cannot_run(&self.python, &cause),
            }
        }
        cannot_run(&self.python, "it has ended early")
    }

    fn deliver(&self, site: usize, outcome: JobOutcome) {
        if let Some(job) = self.inbox.lock().waiting.remove(&site) {
            // A job that has heard of a failure no longer listens.
            let _ = job.send(outcome);
        }
    }
}

/// The one that FORCE_PYTHON names, or that of the environment in which this program is installed,
/// or else the one on the PATH.
fn python() -> PathBuf {
    if let Some(chosen) = std::env::var_os("FORCE_PYTHON")
        && !chosen.is_empty()
    {
        return chosen.into();
    }
    let beside = ["python3", "python.exe"].map(|name| link::program().with_file_name(name));
    let installed = beside.into_iter().find(|path| path.is_file());
    installed.unwrap_or_else(|| "python3".into())
}

fn cannot_run(python: &Path, cause: &str) -> Diagnostic {
    let python = python.display();
    Diagnostic::error(format!("cannot run Dask's client with `{python}`: {cause}"))
        .note("`--scheduler` needs the wheel of `force-asp`, installed with its extra `dask`")
        .note("to use the Python of another environment, name it in the variable FORCE_PYTHON")
}
