//! Timing of whole processes, for the benchmarks.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

const FORCE: &str = env!("CARGO_BIN_EXE_force");

/// A longer run varies little, and repeating it would take hours.
const REPEATED_SECONDS: f64 = 10.0;

const STATS: &str = "--stats";

#[derive(Clone)]
pub struct Job {
    pub program: PathBuf,
    pub arguments: Vec<String>,
    pub folder: PathBuf,
}

pub struct Measurement {
    #[allow(dead_code, reason = "only a peer may fail, and one benchmark has none")]
    pub succeeded: bool,
    pub seconds: f64,
    pub megabytes: f64,
    pub output: String,
    pub messages: String,
}

impl Job {
    pub fn force(arguments: &[&str]) -> Job {
        let arguments = arguments
            .iter()
            .map(|argument| argument.to_string())
            .collect();
        Job {
            program: FORCE.into(),
            arguments,
            folder: ".".into(),
        }
    }

    /// Profiling takes time, so the figures of `--stats` come from a run that is not timed.
    fn unprofiled(&self) -> Job {
        let mut job = self.clone();
        job.arguments.retain(|argument| argument != STATS);
        job
    }

    /// GNU `time` reports the peak memory.
    pub fn run(&self) -> Result<Measurement> {
        let report = tempfile::NamedTempFile::new()?;
        let mut command = Command::new("time");
        command
            .args(["-q", "-f", "%M", "-o"])
            .arg(report.path())
            .arg(&self.program)
            .args(&self.arguments);
        let began = Instant::now();
        let ended = command
            .current_dir(&self.folder)
            .stdin(Stdio::null())
            .output();
        let seconds = began.elapsed().as_secs_f64();
        let ended = ended.map_err(|error| format!("cannot run GNU time: {error}"))?;
        let megabytes = std::fs::read_to_string(report.path())?
            .trim()
            .parse::<f64>()?
            / 1024.0;
        let [output, messages] =
            [ended.stdout, ended.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        if self.program == Path::new(FORCE) && !ended.status.success() {
            return Err(format!("force {} failed:\n{messages}", self.arguments.join(" ")).into());
        }
        Ok(Measurement {
            succeeded: ended.status.success(),
            seconds,
            megabytes,
            output,
            messages,
        })
    }
}

/// Each job's run with the median wall time. The jobs take turns, so that a machine whose speed drifts favours none.
pub fn medians(jobs: &[Job], runs: usize) -> Result<Vec<Measurement>> {
    let mut measurements: Vec<Vec<Measurement>> = jobs.iter().map(|_| vec![]).collect();
    for _ in 0..runs.max(1) {
        for (job, own) in jobs.iter().zip(&mut measurements) {
            if own
                .first()
                .is_none_or(|first| first.seconds < REPEATED_SECONDS)
            {
                own.push(job.unprofiled().run()?);
            }
        }
    }
    let median = |mut own: Vec<Measurement>| {
        own.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        own.swap_remove(own.len() / 2)
    };
    let mut medians: Vec<Measurement> = measurements.into_iter().map(median).collect();
    for (job, median) in jobs.iter().zip(&mut medians) {
        if job.arguments.iter().any(|argument| argument == STATS) {
            median.messages = job.run()?.messages;
        }
    }
    Ok(medians)
}

/// Writes the spec of a folder that has `config.txt` and `traces/`.
pub fn import(problem: &Path, scratch: &Path) -> Result<PathBuf> {
    let [config, traces] =
        ["config.txt", "traces"].map(|name| problem.join(name).display().to_string());
    let spec = scratch.join("problem.force");
    std::fs::write(
        &spec,
        Job::force(&["import", "duoai", &config, "--traces", &traces])
            .run()?
            .output,
    )?;
    Ok(spec)
}

impl Measurement {
    pub fn formulas(&self) -> usize {
        self.output
            .lines()
            .filter(|line| line.starts_with("formula "))
            .count()
    }

    /// From the last line of `--stats`.
    pub fn candidates(&self) -> &str {
        self.messages
            .lines()
            .last()
            .and_then(|total| total.split_whitespace().nth(2))
            .unwrap_or("?")
    }
}
