//! Timing of whole processes, for the benchmarks.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

pub const FORCE: &str = env!("CARGO_BIN_EXE_force");

pub struct Measurement {
    pub seconds: f64,
    pub megabytes: f64,
    pub output: String,
    pub messages: String,
}

/// The run with the median wall time, or `None` if one fails. GNU `time` reports the peak memory.
pub fn measure(program: &Path, arguments: &[&str], folder: &Path, runs: usize) -> Result<Option<Measurement>> {
    let report = tempfile::NamedTempFile::new()?;
    let mut measurements = vec![];
    for _ in 0..runs {
        let mut command = Command::new("time");
        command.args(["-f", "%M", "-o"]).arg(report.path()).arg(program).args(arguments).current_dir(folder);
        let began = Instant::now();
        let ended = command.stdin(Stdio::null()).output().map_err(|error| format!("cannot run GNU time: {error}"))?;
        let seconds = began.elapsed().as_secs_f64();
        if !ended.status.success() {
            return Ok(None);
        }
        let megabytes = std::fs::read_to_string(report.path())?.trim().parse::<f64>()? / 1024.0;
        let [output, messages] = [ended.stdout, ended.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        measurements.push(Measurement { seconds, megabytes, output, messages });
        // A long run varies little, and repeating it would take hours.
        if seconds > 10.0 {
            break;
        }
    }
    measurements.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let median = measurements.len() / 2;
    Ok(measurements.into_iter().nth(median))
}

pub fn force(arguments: &[&str], runs: usize) -> Result<Measurement> {
    measure(Path::new(FORCE), arguments, Path::new("."), runs)?
        .ok_or_else(|| format!("force {} failed", arguments.join(" ")).into())
}

/// Writes the spec of a folder that has `config.txt` and `traces/`.
pub fn import(problem: &Path, scratch: &Path) -> Result<PathBuf> {
    let [config, traces] = ["config.txt", "traces"].map(|name| problem.join(name).display().to_string());
    let spec = scratch.join("problem.force");
    std::fs::write(&spec, force(&["import", "duoai", &config, "--traces", &traces], 1)?.output)?;
    Ok(spec)
}

impl Measurement {
    pub fn formulas(&self) -> usize {
        self.output.lines().filter(|line| line.starts_with("formula ")).count()
    }

    /// From the last line of `--stats`.
    pub fn candidates(&self) -> &str {
        self.messages.lines().last().and_then(|total| total.split_whitespace().nth(2)).unwrap_or("?")
    }
}
