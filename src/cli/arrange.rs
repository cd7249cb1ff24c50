//! The flags of `force run` that say where its jobs are done, and what is kept of them.

use super::console;
use crate::api::examples::Groups;
use crate::diagnostic::{Diagnostic, Error};
use crate::engine::job::Memory;
use crate::engine::{Engine, Record};
use crate::workers::{Dask, Problem, Processes, Sources, checkpoint};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// How long a job should take: a good many times what it costs to hand one out.
const LOCAL_PATIENCE: Duration = Duration::from_millis(400);
const CLUSTER_PATIENCE: Duration = Duration::from_millis(800);
/// What it costs to start a worker, besides reading the examples.
const START: Duration = Duration::from_millis(50);

#[derive(clap::Args)]
pub struct JobArguments {
    /// Keeps the state of the search in this file, and goes on from it if it exists
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// What does the jobs on this machine; --threads says how many
    #[arg(long, value_enum, default_value = "auto")]
    workers: Workers,
    /// Does the jobs on the Dask cluster that has this scheduler, as in tcp://host:8786
    #[arg(long, value_name = "ADDRESS", conflicts_with = "workers", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    scheduler: Option<String>,
    /// Cuts large slices into jobs of about this length [default: 0.4, and 0.8 on a cluster]
    #[arg(long, value_name = "SECONDS", value_parser = console::seconds)]
    job_time: Option<Duration>,
    /// Writes a line of JSON for each job, which the benchmark of clusters reads
    #[arg(long, value_name = "FILE", hide = true)]
    job_log: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Workers {
    /// Threads, until they have lost more time to waiting than processes take to start
    Auto,
    Threads,
    Processes,
}

impl JobArguments {
    pub fn is_elaborate(&self) -> bool {
        self.checkpoint.is_some() || self.scheduler.is_some()
    }

    pub fn outputs(&self) -> impl Iterator<Item = &PathBuf> {
        self.checkpoint.iter().chain(&self.job_log)
    }

    /// `reading` is how long the examples took.
    pub fn apply(
        &self,
        engine: &mut Engine,
        (sources, has_inline): (Sources, bool),
        files: Groups,
        reading: Duration,
    ) -> Result<(), Error> {
        let (began, threads) = (Instant::now(), engine.pool()?.current_num_threads());
        let compiled = Arc::clone(&engine.prepare()?.0.compiled);
        let problem = Problem {
            sources,
            files,
            has_inline,
            compiled,
        };
        // Each worker reads on one thread what this process has read on several.
        let start =
            START + (reading + began.elapsed()) * problem.files.len().clamp(1, threads) as u32;
        if let Some(path) = &self.checkpoint {
            resume(path, &problem, engine)?;
        }
        let is_done = !engine.memory.results.is_empty() && engine.memory.is_complete();
        let arrangement = &mut engine.arrangement;
        let usual = match self.scheduler {
            Some(_) => Some(CLUSTER_PATIENCE),
            None => (threads > 1 || self.checkpoint.is_some()).then_some(LOCAL_PATIENCE),
        };
        // Longer than any run, and safe to add to.
        arrangement.patience = self
            .job_time
            .map(|time| time.min(Duration::from_secs(1 << 32)))
            .or(usual);
        if let Some(path) = &self.job_log {
            let file = std::fs::File::create(path).map_err(|error| {
                Diagnostic::error(format!("cannot write `{}`: {error}", path.display()))
            })?;
            let line = |record: &Record| serde_json::to_string(record).unwrap_or_default() + "\n";
            arrangement.log = Some(Arc::new(move |record| {
                drop((&file).write_all(line(record).as_bytes()))
            }));
        }
        arrangement.workers = match (&self.scheduler, self.workers) {
            _ if is_done => None,
            (Some(address), _) => Some(Arc::new(Dask::connect(address, &problem, console::tell)?)),
            (None, Workers::Threads) => None,
            (None, Workers::Auto) => Some(Arc::new(Processes::new(
                problem,
                threads,
                Some(start * threads as u32),
            ))),
            (None, Workers::Processes) => Some(Arc::new(Processes::new(problem, threads, None))),
        };
        Ok(())
    }
}

/// Takes up what the file has, and has the run keep it up to date.
fn resume(path: &Path, problem: &Problem, engine: &mut Engine) -> Result<(), Error> {
    if path == Path::new("-") {
        return Err(Diagnostic::error("a checkpoint must be a file, and cannot be `-`").into());
    }
    let (path, fingerprint, has_failed) = (
        path.to_path_buf(),
        problem.fingerprint(),
        AtomicBool::new(false),
    );
    engine.memory = checkpoint::read(&path, &fingerprint)?;
    let Memory { results, .. } = &engine.memory;
    if !results.is_empty() {
        let done = results.iter().flatten().count();
        console::tell(&format!(
            "Going on from `{}`, with {done} of {} slices done.",
            path.display(),
            results.len()
        ));
    }
    let write =
        move |memory: &Memory| console::write_file(&path, &checkpoint::text(&fingerprint, memory));
    // A file that cannot be written is better known now. Later on, that is no reason to lose the run.
    write(&engine.memory)?;
    engine.arrangement.save = Some(Arc::new(move |memory| {
        let failure = write(memory).err();
        if let (false, Some(error)) = (
            has_failed.swap(failure.is_some(), Ordering::Relaxed),
            failure,
        ) {
            let warning = Diagnostic::warning(&error.diagnostics[0].message);
            console::report(&[warning.note("the run goes on, and the checkpoint stays as it was")]);
        }
    }));
    Ok(())
}
