//! Workers on a Dask cluster. The package `force_asp` is its client, and submits each job that it is sent as a task.

use super::Problem;
use super::link::{self, Outbox, Reply};
use crate::diagnostic::lock;
use crate::diagnostic::{Diagnostic, Error};
use crate::engine::job::{Job, Report};
use crate::engine::{Halt, Run, Workers};
use std::collections::BTreeMap;
use std::io::{BufRead, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

/// How long the client has to end the workers' processes and take its leave.
const FAREWELL: Duration = Duration::from_secs(3);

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
    Reply(usize, Reply),
    /// The job of this site has killed three workers.
    Fatal(usize, String),
    /// A message and its notes.
    Failed(Vec<String>),
    Lacks(String),
}

#[derive(Default)]
struct Inbox {
    sites: Option<Vec<usize>>,
    waiting: BTreeMap<usize, mpsc::Sender<Result<Reply, String>>>,
    failure: Option<Diagnostic>,
}

pub struct Dask {
    client: Mutex<Child>,
    outbox: Arc<Mutex<Option<Outbox>>>,
    inbox: Arc<Mutex<Inbox>>,
}

impl Dask {
    /// Returns at once, and has no sites until the client has found workers. `tell` hears if there are none.
    pub fn connect(address: &str, problem: &Problem, tell: fn(&str)) -> Result<Dask, Error> {
        let (statement, python) = (Mutex::new(link::statement(problem)?), python());
        let mut command = Command::new(&python);
        let spawned = link::spawn(command.args(["-c", LAUNCHER, address, &link::greeting()]));
        let (client, mut outbox, news) = spawned.map_err(|error| match error.kind() {
            ErrorKind::NotFound => lack(&python, "there is no such program"),
            _ => lack(&python, &error.to_string()),
        })?;
        let dask = Dask {
            client: Mutex::new(client),
            outbox: Arc::default(),
            inbox: Arc::default(),
        };
        let (shared, inbox) = (Arc::clone(&dask.outbox), Arc::clone(&dask.inbox));
        std::thread::spawn(move || {
            // If this fails the client has ended, and has said why.
            drop(outbox.state(&statement));
            *lock(&shared) = Some(outbox);
            drop((shared, statement));
            let failure = listen(news, &inbox, &python, tell);
            let mut inbox = lock(&inbox);
            inbox.failure = Some(failure);
            inbox.waiting.clear();
        });
        Ok(dask)
    }
}

/// That of the environment in which this program is installed, if it is.
fn python() -> PathBuf {
    let beside = ["python3", "python.exe"].map(|name| link::program().with_file_name(name));
    let chosen = std::env::var_os("FORCE_PYTHON")
        .filter(|program| !program.is_empty())
        .map(PathBuf::from);
    chosen
        .or_else(|| beside.into_iter().find(|path| path.is_file()))
        .unwrap_or_else(|| "python3".into())
}

fn lack(python: &Path, cause: &str) -> Diagnostic {
    Diagnostic::error(format!(
        "cannot run Dask's client with `{}`: {cause}",
        python.display()
    ))
    .note("`--scheduler` needs the wheel of `force-asp`, installed with its extra `dask`")
    .note("to use the Python of another environment, name it in the variable FORCE_PYTHON")
}

/// Returns why the client has ended.
fn listen(
    mut news: impl BufRead,
    inbox: &Mutex<Inbox>,
    python: &Path,
    tell: fn(&str),
) -> Diagnostic {
    while let Ok(line) = link::read_line(&mut news) {
        let answer = |site, outcome| {
            if let Some(job) = lock(inbox).waiting.remove(&site) {
                drop(job.send(outcome));
            }
        };
        match serde_json::from_str(&line) {
            Ok(News::Sites(sites)) => {
                if sites.is_empty() {
                    tell("The cluster has no workers. Waiting for one.");
                }
                lock(inbox).sites = Some(sites);
            }
            Ok(News::Reply(site, reply)) => answer(site, Ok(reply)),
            Ok(News::Fatal(site, cause)) => answer(site, Err(cause)),
            Ok(News::Failed(lines)) => {
                let mut lines = lines.into_iter();
                let error = Diagnostic::error(lines.next().unwrap_or_default());
                return lines.fold(error, Diagnostic::note);
            }
            Ok(News::Lacks(cause)) => return lack(python, &cause),
            Err(_) => return lack(python, "it does not answer as the client does"),
        }
    }
    lack(python, "it has ended early")
}

impl Workers for Dask {
    fn sites(&self, _: Duration) -> Result<Option<Vec<usize>>, Error> {
        let inbox = lock(&self.inbox);
        inbox.failure.clone().map_or(
            Ok(Some(inbox.sites.clone().unwrap_or_default())),
            |failure| Err(failure.into()),
        )
    }

    fn perform(&self, run: &Run, job: &Job) -> Result<Report, Halt> {
        let (sender, outcome) = mpsc::channel();
        let mut inbox = lock(&self.inbox);
        let sender = Some(sender).filter(|_| inbox.failure.is_none());
        inbox
            .waiting
            .extend(sender.map(|sender| (job.site, sender)));
        drop(inbox);
        // A failure to send is the client's end, which the listener reports.
        drop(lock(&self.outbox).as_mut().map(|outbox| outbox.send(job)));
        match outcome.recv() {
            Ok(Ok(reply)) => reply.accept(run, job),
            Ok(Err(cause)) => Err(link::fatal(run, job, &cause).into()),
            Err(_) => Err(Halt::Failed(
                lock(&self.inbox).failure.iter().cloned().collect(),
            )),
        }
    }

    fn dismiss(&self) {
        let (mut client, began) = (lock(&self.client), Instant::now());
        // A client that has not found the scheduler has nothing to clear up.
        while lock(&self.inbox).sites.is_some()
            && began.elapsed() < FAREWELL
            && matches!(client.try_wait(), Ok(None))
        {
            drop(self.outbox.try_lock().map(|mut outbox| outbox.take()));
            std::thread::sleep(Duration::from_millis(5));
        }
        drop(client.kill().and_then(|()| client.wait()));
    }
}
