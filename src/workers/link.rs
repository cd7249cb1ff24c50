//! How a run talks to a worker, or to the Python that stands for a cluster's: one JSON value a line, over pipes.
//!
//! The other side begins with a `greeting` line. It is then sent the problem, and answers each job with one reply.

use super::problem::{Problem, Sources, numbering};
use crate::compiler::lower::ENCODING;
use crate::diagnostic::lock;
use crate::diagnostic::{Diagnostic, Error};
use crate::engine::job::{Job, Report, SliceResult};
use crate::engine::{Halt, Run};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::Mutex;

/// Rises when an order or a reply changes, or what a job yields.
const PROTOCOL: u32 = 2;

/// Both sides must have the same.
pub fn greeting() -> String {
    format!(
        "force {} ({ENCODING}, protocol {PROTOCOL})",
        env!("CARGO_PKG_VERSION")
    )
}

#[derive(Serialize, Deserialize)]
pub enum Order<'a> {
    Spec(Cow<'a, Sources>),
    /// The names and texts of files that are read together.
    Examples(Vec<(String, String)>),
    /// Ends the problem.
    Begin {
        has_inline: bool,
        numbering: String,
    },
    /// The result of a slice. Jobs name it by the slice's number.
    Known(usize, Cow<'a, SliceResult>),
    Job(Job<Vec<usize>>),
}

#[derive(Serialize, Deserialize)]
pub struct Reply {
    pub report: Report,
    /// Those of `PhaseCounts::tallies`.
    pub tallies: [u64; 3],
    /// Diagnostics, as they are printed. With an error, the report is void.
    pub warnings: Vec<String>,
    pub errors: Vec<String>,
}

impl Reply {
    /// Makes it as if the job had been done in this process.
    pub fn accept(self, run: &Run, job: &Job) -> Result<Report, Halt> {
        let counts = run
            .progress
            .phase(run.compiled.plan.slices[job.slice].phase);
        counts
            .tallies()
            .iter()
            .zip(self.tallies)
            .for_each(|(counter, tally)| counter.add(tally));
        let message = |text: &String| {
            text.split_once(": ")
                .map_or(&**text, |(_, rest)| rest)
                .trim_end()
                .to_string()
        };
        self.warnings.iter().for_each(|text| {
            run.progress
                .relay(Diagnostic::warning(message(text)).relayed())
        });
        let errors: Vec<_> = self
            .errors
            .iter()
            .map(|text| Diagnostic::error(message(text)).relayed())
            .collect();
        if errors.is_empty() {
            Ok(self.report)
        } else {
            Err(Halt::Failed(errors))
        }
    }
}

pub fn write_line(to: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *to, value)?;
    to.write_all(b"\n")
}

pub fn read_line(from: &mut impl BufRead) -> io::Result<String> {
    let mut line = String::new();
    from.read_line(&mut line)?;
    if line.pop() == Some('\n') {
        Ok(line)
    } else {
        Err(io::ErrorKind::UnexpectedEof.into())
    }
}

/// The orders that state a problem, in a nameless file. So they take no memory, and outlast a change to the examples.
pub fn statement(problem: &Problem) -> Result<File, Error> {
    let failure = |error| {
        Diagnostic::error(format!(
            "cannot write a temporary file for the workers: {error}"
        ))
    };
    let mut file = BufWriter::new(tempfile::tempfile().map_err(failure)?);
    write_line(&mut file, &Order::Spec(Cow::Borrowed(&problem.sources))).map_err(failure)?;
    for group in &problem.files {
        write_line(&mut file, &Order::Examples(Problem::texts(group)?)).map_err(failure)?;
    }
    let begin = Order::Begin {
        has_inline: problem.has_inline,
        numbering: numbering(&problem.compiled),
    };
    write_line(&mut file, &begin).map_err(failure)?;
    Ok(file
        .into_inner()
        .map_err(|error| failure(error.into_error()))?)
}

/// The way to the other side, which is sent each result only once.
pub struct Outbox {
    pipe: BufWriter<ChildStdin>,
    sent: FxHashSet<usize>,
}

impl Outbox {
    /// Several can read the one file at a time, each at its own place.
    pub fn state(&mut self, statement: &Mutex<File>) -> io::Result<()> {
        let (mut chunk, mut place) = (vec![0; 1 << 16], 0);
        loop {
            let mut file = lock(statement);
            file.seek(io::SeekFrom::Start(place))?;
            let length = file.read(&mut chunk)?;
            drop(file);
            if length == 0 {
                return self.pipe.flush();
            }
            self.pipe.write_all(&chunk[..length])?;
            place += length as u64;
        }
    }

    pub fn send(&mut self, job: &Job) -> io::Result<()> {
        for (slice, result) in job.known.iter().flat_map(|known| known.iter()) {
            if self.sent.insert(*slice) {
                write_line(&mut self.pipe, &Order::Known(*slice, Cow::Borrowed(result)))?;
            }
        }
        let job = job.with_known(|known| known.iter().map(|(slice, _)| *slice).collect());
        write_line(&mut self.pipe, &Order::Job(job))?;
        self.pipe.flush()
    }
}

/// The other side ends when its input does, so it cannot outlive this process.
pub fn spawn(command: &mut Command) -> io::Result<(Child, Outbox, BufReader<ChildStdout>)> {
    // A group of its own keeps Ctrl-C from it.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let (input, output) = child
        .stdin
        .take()
        .zip(child.stdout.take())
        .expect("both are pipes");
    Ok((
        child,
        Outbox {
            pipe: BufWriter::new(input),
            sent: FxHashSet::default(),
        },
        BufReader::new(output),
    ))
}

/// This program's file, even if that has been replaced since it started.
pub fn program() -> PathBuf {
    std::env::current_exe()
        .ok()
        .filter(|path| path.is_file())
        .unwrap_or_else(|| "/proc/self/exe".into())
}

/// The error for a job that no worker has survived.
pub fn fatal(run: &Run, job: &Job, endings: &str) -> Diagnostic {
    let (plan, slice) = (&run.compiled.plan, &run.compiled.plan.slices[job.slice]);
    let name = format!(
        "{}: {}",
        slice.part.word(),
        plan.describe(slice, &run.compiled.spec)
    );
    Diagnostic::error(format!(
        "three workers have died on one job, of the slice `{name}`"
    ))
    .note(format!("how they ended: {endings}"))
    .note("a system that runs out of memory ends a process with SIGKILL")
}
