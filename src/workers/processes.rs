//! Workers on this machine: copies of this program, each started when it gets its first job. One
//! that dies is replaced, and its job is sent again.

use super::link::{self, Link, Statement};
use super::problem::Problem;
use super::protocol::{self, Reply};
use crate::diagnostic::Diagnostic;
use crate::engine::job::{Job, Report};
use crate::engine::{Halt, Run, Workers};
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::io;
use std::process::{Child, Command};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

/// A job that has killed this many workers will kill the next too.
const MAX_DEATHS: usize = 3;

pub struct Processes {
    problem: Arc<Problem>,
    /// What the threads must have lost before the run moves here. With `None`, it moves at once.
    cost_of_moving: Option<Duration>,
    /// Set when the run moves, or to `None` if it could not.
    statement: OnceLock<Option<Statement>>,
    /// By site. A job holds the lock of its site.
    links: Vec<Mutex<Option<Link>>>,
    /// By site, and `None` once they are dismissed.
    children: Mutex<Option<BTreeMap<usize, Child>>>,
}

impl Processes {
    pub fn new(problem: Problem, count: usize, cost_of_moving: Option<Duration>) -> Processes {
        Processes {
            problem: Arc::new(problem),
            cost_of_moving,
            statement: OnceLock::new(),
            links: (0..count).map(|_| Mutex::default()).collect(),
            children: Mutex::new(Some(BTreeMap::new())),
        }
    }

    fn statement(&self) -> Option<&Statement> {
        self.statement.get()?.as_ref()
    }

    fn spawn(&self, site: usize) -> Result<Link, Halt> {
        let mut children = self.children.lock();
        let children = children.as_mut().ok_or(Halt::Stopped)?;
        let spawned = link::spawn(Command::new(link::program()).arg("worker"));
        let (child, link) = spawned.map_err(|error| {
            Diagnostic::error(format!("cannot start a worker process: {error}"))
                .note("`--workers threads` needs none")
        })?;
        children.insert(site, child);
        Ok(link)
    }

    /// Hears a new worker's greeting, and sends it the problem.
    fn introduce(&self, link: &mut Link) -> io::Result<()> {
        if protocol::read_line(&mut link.inbox)? != protocol::greeting() {
            return Err(io::ErrorKind::InvalidData.into());
        }
        let statement = self.statement().expect("there are no sites without it");
        link.outbox.send_problem(statement)
    }

    /// Has a site's worker, or else a new one, do the job. `None` if the worker dies.
    fn attempt(&self, kept: &mut Option<Link>, job: &Job) -> Result<Option<Reply>, Halt> {
        let mut link = match kept.take() {
            Some(link) => link,
            None => {
                let mut link = self.spawn(job.site)?;
                if self.introduce(&mut link).is_err() {
                    return Ok(None);
                }
                link
            }
        };
        let Ok(reply) = exchange(&mut link, job) else {
            return Ok(None);
        };
        *kept = Some(link);
        Ok(Some(reply))
    }

    /// How a site's worker has ended, unless it was dismissed.
    fn reap(&self, site: usize) -> Option<String> {
        let mut child = self.children.lock().as_mut()?.remove(&site)?;
        match child.kill().and_then(|()| child.wait()) {
            Ok(status) => Some(status.to_string()),
            Err(error) => Some(error.to_string()),
        }
    }
}

fn exchange(link: &mut Link, job: &Job) -> io::Result<Reply> {
    link.outbox.send_job(job)?;
    let line = protocol::read_line(&mut link.inbox)?;
    Ok(serde_json::from_str(&line)?)
}

impl Workers for Processes {
    fn sites(&self, run: &Run, lost: Duration) -> Result<Option<Vec<usize>>, Halt> {
        let should_move = self.cost_of_moving.is_none_or(|cost| lost > cost);
        if should_move && self.statement.get().is_none() {
            let statement = match Statement::of(&self.problem, run.stop()) {
                Ok(statement) => Some(statement),
                // A run that moves of its own accord does better to stay than to fail.
                Err(_) if self.cost_of_moving.is_some() => None,
                Err(halt) => return Err(halt),
            };
            self.statement.get_or_init(|| statement);
        }
        if self.statement().is_none() {
            return Ok(None);
        }
        Ok(Some((0..self.links.len()).collect()))
    }

    fn perform(&self, run: &Run, job: &Job) -> Result<Report, Halt> {
        let mut link = self.links[job.site].lock();
        let mut endings = vec![];
        while endings.len() < MAX_DEATHS {
            if let Some(reply) = self.attempt(&mut link, job)? {
                return reply.accept(run, job);
            }
            endings.push(self.reap(job.site).ok_or(Halt::Stopped)?);
            Halt::check(run.stop())?;
        }
        Err(link::deadly_job(run, job, &endings.join("; ")).into())
    }

    fn dismiss(&self) {
        let mut children = self.children.lock().take().unwrap_or_default();
        // All are killed before any is waited for. Either fails only for one that has gone.
        for child in children.values_mut() {
            let _ = child.kill();
        }
        for child in children.values_mut() {
            let _ = child.wait();
        }
    }
}
