//! Workers on this machine: copies of this program, each started when it gets its first job.

use super::Problem;
use super::link::{self, Outbox, Reply};
use crate::diagnostic::lock;
use crate::diagnostic::{Diagnostic, Error};
use crate::engine::job::{Job, Report};
use crate::engine::{Halt, Run, Workers};
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader};
use std::process::{Child, ChildStdout, Command};
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

/// A job that has killed this many workers will kill the next too.
const MOST_DEATHS: usize = 3;

type Pipes = (Outbox, BufReader<ChildStdout>);

pub struct Processes {
    problem: Problem,
    /// What the threads must have lost before the run moves here; `None` if it has to.
    price: Option<Duration>,
    /// Set when the run moves, or to `None` if it cannot.
    statement: OnceLock<Option<Mutex<File>>>,
    /// By site.
    pipes: Vec<Mutex<Option<Pipes>>>,
    /// `None` once they are dismissed.
    children: Mutex<Option<BTreeMap<usize, Child>>>,
}

impl Processes {
    pub fn new(problem: Problem, count: usize, price: Option<Duration>) -> Processes {
        let (pipes, children) = (
            (0..count).map(|_| Mutex::default()).collect(),
            Mutex::new(Some(BTreeMap::new())),
        );
        Processes {
            problem,
            price,
            statement: OnceLock::new(),
            pipes,
            children,
        }
    }

    fn spawn(&self, site: usize) -> Result<Pipes, Halt> {
        let mut children = lock(&self.children);
        let children = children.as_mut().ok_or(Halt::Stopped)?;
        let (child, outbox, replies) = link::spawn(Command::new(link::program()).arg("worker"))
            .map_err(|error| {
                Diagnostic::error(format!("cannot start a worker process: {error}"))
                    .note("`--workers threads` needs none")
            })?;
        children.insert(site, child);
        Ok((outbox, replies))
    }

    fn exchange(
        &self,
        (outbox, replies): &mut Pipes,
        is_new: bool,
        job: &Job,
    ) -> io::Result<Reply> {
        if let Some(statement) = self
            .statement
            .get()
            .and_then(Option::as_ref)
            .filter(|_| is_new)
        {
            if link::read_line(replies)? != link::greeting() {
                return Err(io::ErrorKind::InvalidData.into());
            }
            outbox.state(statement)?;
        }
        outbox.send(job)?;
        Ok(serde_json::from_str(&link::read_line(replies)?)?)
    }

    /// How a site's worker has ended, unless it was dismissed.
    fn bury(&self, site: usize) -> Option<String> {
        let mut child = lock(&self.children).as_mut()?.remove(&site)?;
        let status = child.kill().and_then(|()| child.wait());
        Some(status.map_or_else(|error| error.to_string(), |status| status.to_string()))
    }
}

impl Workers for Processes {
    fn sites(&self, lost: Duration) -> Result<Option<Vec<usize>>, Error> {
        if self.statement.get().is_none() && self.price.is_none_or(|price| lost > price) {
            // A run that moves of its own accord does better to stay than to fail.
            let statement = link::statement(&self.problem).map(Mutex::new);
            let statement = if self.price.is_some() {
                statement.ok()
            } else {
                Some(statement?)
            };
            self.statement.get_or_init(|| statement);
        }
        Ok(self
            .statement
            .get()
            .and_then(Option::as_ref)
            .map(|_| (0..self.pipes.len()).collect()))
    }

    fn perform(&self, run: &Run, job: &Job) -> Result<Report, Halt> {
        let (mut kept, mut deaths) = (lock(&self.pipes[job.site]), vec![]);
        while deaths.len() < MOST_DEATHS {
            let is_new = kept.is_none();
            let mut pipes = kept.take().map_or_else(|| self.spawn(job.site), Ok)?;
            if let Ok(reply) = self.exchange(&mut pipes, is_new, job) {
                *kept = Some(pipes);
                return reply.accept(run, job);
            }
            deaths.push(
                self.bury(job.site)
                    .filter(|_| !run.stop.is_due())
                    .ok_or(Halt::Stopped)?,
            );
        }
        Err(link::fatal(run, job, &deaths.join("; ")).into())
    }

    fn dismiss(&self) {
        let mut children = lock(&self.children).take().unwrap_or_default();
        children.values_mut().for_each(|child| drop(child.kill()));
        children.values_mut().for_each(|child| drop(child.wait()));
    }
}
