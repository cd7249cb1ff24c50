//! The flags of `force run` that say where its jobs are done, and what is kept of them. They become
//! the engine's arrangement, and none of them changes the result.

use super::{console, files, interrupt};
use crate::api::examples::Groups;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Error};
use crate::engine::job::SearchState;
use crate::engine::{Arrangement, Engine, Halt, JobRecord, Listener, Workers};
use crate::workers::checkpoint::Checkpoint;
use crate::workers::{Dask, Problem, Processes, Sources};
use clap::builder::NonEmptyStringValueParser;
use parking_lot::Mutex;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// How long a job should take: a good many times what it costs to hand one out.
const LOCAL_JOB_TIME: Duration = Duration::from_millis(400);
const CLUSTER_JOB_TIME: Duration = Duration::from_millis(800);
/// What it costs to start a worker, besides reading the examples.
const WORKER_START_TIME: Duration = Duration::from_millis(50);

#[derive(clap::Args)]
pub struct JobArguments {
    /// Keeps the state of the search in this file, and goes on from it if it exists
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// What does the jobs on this machine; --threads says how many
    #[arg(long, value_enum, default_value = "auto")]
    workers: WorkerKind,
    /// Does the jobs on the Dask cluster that has this scheduler, as in tcp://host:8786
    #[arg(long, value_name = "ADDRESS", conflicts_with = "workers")]
    #[arg(value_parser = NonEmptyStringValueParser::new())]
    scheduler: Option<String>,
    /// Cuts large slices into jobs of about this length [default: 0.4, and 0.8 on a cluster]
    #[arg(long, value_name = "SECONDS", value_parser = interrupt::seconds)]
    job_time: Option<Duration>,
    /// Writes a line of JSON for each job, which the benchmark of clusters reads
    #[arg(long, value_name = "FILE", hide = true)]
    job_log: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum WorkerKind {
    /// Threads, until they have lost more time to waiting than processes take to start
    Auto,
    Threads,
    Processes,
}

impl JobArguments {
    /// Whether `--checkpoint` or `--scheduler` is given.
    pub fn is_elaborate(&self) -> bool {
        self.checkpoint.is_some() || self.scheduler.is_some()
    }

    /// The files that it will write.
    pub fn outputs(&self) -> impl Iterator<Item = &PathBuf> {
        self.checkpoint.iter().chain(&self.job_log)
    }

    /// What arranges the search of each template. `reading` is how long the examples took to read.
    pub fn arranger(
        &self,
        sources: Sources,
        has_inline: bool,
        files: Groups,
        reading: Duration,
    ) -> Arranger<'_> {
        Arranger {
            arguments: self,
            sources,
            has_inline,
            files,
            reading,
            checkpoint: None,
            log: None,
        }
    }

    /// One thread with no checkpoint gains nothing from cutting a slice.
    fn job_time(&self, threads: usize) -> Option<Duration> {
        if self.job_time.is_some() {
            self.job_time
        } else if self.scheduler.is_some() {
            Some(CLUSTER_JOB_TIME)
        } else if threads > 1 || self.checkpoint.is_some() {
            Some(LOCAL_JOB_TIME)
        } else {
            None
        }
    }

    /// `preparing` is how long this process took to read and pack the examples.
    fn workers(
        &self,
        problem: Problem,
        threads: usize,
        preparing: Duration,
        stop: &Stop,
    ) -> Result<Option<Arc<dyn Workers>>, Halt> {
        if let Some(address) = &self.scheduler {
            let dask = Dask::connect(address, problem, stop, console::tell)?;
            return Ok(Some(Arc::new(dask)));
        }
        let cost_of_moving = match self.workers {
            WorkerKind::Threads => return Ok(None),
            WorkerKind::Processes => None,
            WorkerKind::Auto => {
                // Each worker reads on one thread what this process has read on several.
                let readers = problem.files.len().clamp(1, threads) as u32;
                Some((WORKER_START_TIME + preparing * readers) * threads as u32)
            }
        };
        let processes = Processes::new(problem, threads, cost_of_moving);
        Ok(Some(Arc::new(processes)))
    }
}

/// The flags of one run, and the files that all its templates write to.
pub struct Arranger<'a> {
    arguments: &'a JobArguments,
    sources: Sources,
    has_inline: bool,
    files: Groups,
    reading: Duration,
    checkpoint: Option<Arc<Mutex<Checkpoint>>>,
    log: Option<Listener<JobRecord>>,
}

impl Arranger<'_> {
    /// How many templates are searched side by side. Workers serve one at a time.
    pub fn templates_at_once(&self) -> usize {
        let arguments = self.arguments;
        if arguments.scheduler.is_some() || matches!(arguments.workers, WorkerKind::Processes) {
            1
        } else {
            usize::MAX
        }
    }

    /// Arranges the search of the template at this place. If the stop comes first, the checkpoint
    /// stays as it is.
    pub fn apply(&mut self, engine: &mut Engine, place: usize) -> Result<(), Error> {
        let began = Instant::now();
        engine.set_arrangement(Arrangement::default());
        let Some(run) = Halt::allow_stop(engine.prepare(place))? else {
            return Ok(());
        };
        let preparing = self.reading + began.elapsed();
        let threads = engine.pool()?.current_num_threads();
        let problem = Problem {
            sources: self.sources.for_template(&engine.spec().templates()[place]),
            files: self.files.clone(),
            has_inline: self.has_inline,
            compiled: Arc::clone(run.compiled()),
        };
        if place == 0 {
            self.read_checkpoint(engine.spec().templates().len())?;
        }

        let mut save = None;
        let mut is_done = false;
        if let Some(checkpoint) = &self.checkpoint {
            let (state, saver) = go_on_from(checkpoint, place, &problem)?;
            is_done = !state.results().is_empty() && state.is_complete();
            engine.resume(place, state);
            save = Some(saver);
        }
        if place == 0 {
            self.log = self
                .arguments
                .job_log
                .as_deref()
                .map(open_job_log)
                .transpose()?;
        }
        let mut workers = None;
        if !is_done {
            let started = self
                .arguments
                .workers(problem, threads, preparing, run.stop());
            workers = Halt::allow_stop(started)?.flatten();
        }
        engine.set_arrangement(Arrangement {
            job_time: self.arguments.job_time(threads),
            workers,
            save,
            log: self.log.clone(),
        });
        Ok(())
    }

    fn read_checkpoint(&mut self, templates: usize) -> Result<(), Diagnostic> {
        if let Some(path) = &self.arguments.checkpoint {
            refuse_dash(path, "a checkpoint")?;
            self.checkpoint = Some(Arc::new(Mutex::new(Checkpoint::read(path, templates)?)));
        }
        Ok(())
    }
}

/// Returns what the checkpoint has of the template at this place, and what keeps that up to date.
fn go_on_from(
    checkpoint: &Arc<Mutex<Checkpoint>>,
    place: usize,
    problem: &Problem,
) -> Result<(SearchState, Listener<SearchState>), Error> {
    let fingerprint = problem.fingerprint();
    let path = checkpoint.lock().path().display().to_string();
    let stored = checkpoint.lock().state(place, &fingerprint)?;
    let state = stored.unwrap_or_else(|| {
        console::tell(&format!(
            "Another version of `force` wrote `{path}`, so its slices are searched again."
        ));
        SearchState::default()
    });
    let slices = state.results().len();
    if slices > 0 {
        let done = state.results().iter().flatten().count();
        let of_template = match &problem.compiled.spec.template.name {
            Some(name) => format!(" of {}", quoted(name)),
            None => String::new(),
        };
        console::tell(&format!(
            "Going on from `{path}`, with {done} of {slices} slices{of_template} done."
        ));
    }
    let checkpoint = Arc::clone(checkpoint);
    let write = move |state: &SearchState| {
        let mut checkpoint = checkpoint.lock();
        let text = checkpoint.update(place, &fingerprint, state);
        files::write_file(checkpoint.path(), &text)
    };
    // A file that cannot be written is better known at the start. Later, that is no reason to lose
    // the run.
    if place == 0 {
        write(&state)?;
    }
    let consequence = "the run goes on, and the checkpoint stays as it was";
    let save = warning_on_failure(write, consequence);
    if place > 0 {
        save(&state);
    }
    Ok((state, save))
}

/// Empties the file, and returns what adds a line to it.
fn open_job_log(path: &Path) -> Result<Listener<JobRecord>, Error> {
    refuse_dash(path, "a job log")?;
    let name = path.display().to_string();
    let cannot_write = move |error: io::Error| -> Error {
        Diagnostic::error(format!("cannot write `{name}`: {error}")).into()
    };
    let file = File::create(path).map_err(&cannot_write)?;
    let write = move |record: &JobRecord| {
        let line = serde_json::to_string(record).expect("it is numbers and a word") + "\n";
        (&file).write_all(line.as_bytes()).map_err(&cannot_write)
    };
    let consequence = "the run goes on, and the log lacks jobs";
    Ok(warning_on_failure(write, consequence))
}

fn refuse_dash(path: &Path, what: &str) -> Result<(), Diagnostic> {
    if path == Path::new("-") {
        let message = format!("{what} must be a file, and cannot be `-`");
        return Err(Diagnostic::error(message));
    }
    Ok(())
}

/// A listener that writes, and warns whenever that begins to fail.
fn warning_on_failure<T>(
    write: impl Fn(&T) -> Result<(), Error> + Send + Sync + 'static,
    consequence: &'static str,
) -> Listener<T> {
    let is_failing = AtomicBool::new(false);
    Arc::new(move |value| {
        let outcome = write(value);
        let was_failing = is_failing.swap(outcome.is_err(), Ordering::Relaxed);
        if let Err(error) = outcome
            && !was_failing
        {
            let warning = Diagnostic::warning(&error.diagnostics[0].message);
            console::report(&[warning.note(consequence)]);
        }
    })
}
