//! The run's end of the pipes to a worker, or to the Python that stands for the workers of a
//! cluster. It starts that process, and sends it the problem and the jobs.

use super::problem::{self, Problem};
use super::protocol::{NamedText, Order, write_line};
use crate::data::ExampleFile;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Source, digest};
use crate::engine::job::{Job, Update};
use crate::engine::{self, Halt, Run};
use itertools::Itertools;
use parking_lot::Mutex;
use rustc_hash::FxHashSet;
use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::Arc;

/// What a pipe holds.
const CHUNK_BYTES: usize = 1 << 16;

/// The orders that state a problem. They are kept in a nameless file, so they take no memory, and
/// outlast a change to the examples.
pub struct Statement(Mutex<File>);

impl Statement {
    /// Reads the examples again, which can take long.
    pub fn of(problem: &Arc<Problem>, stop: &Stop) -> Result<Statement, Halt> {
        let problem = Arc::clone(problem);
        let own_stop = stop.clone();
        engine::on_own_thread(stop, move || Statement::write(&problem, &own_stop))
    }

    fn write(problem: &Problem, stop: &Stop) -> Result<Statement, Halt> {
        let mut file = BufWriter::new(tempfile::tempfile().map_err(cannot_write)?);
        let mut write = |order: Order| write_line(&mut file, &order).map_err(cannot_write);
        write(Order::Spec(Cow::Borrowed(&problem.sources)))?;
        for group in &problem.files {
            Halt::check(stop)?;
            let sources: Vec<Arc<Source>> = group.iter().map(read_again).try_collect()?;
            let texts = sources.iter().map(|source| NamedText {
                name: Cow::Borrowed(&source.name),
                text: Cow::Borrowed(&source.text),
            });
            write(Order::Examples(texts.collect()))?;
        }
        write(Order::Begin {
            has_inline: problem.has_inline,
            is_profiled: problem.compiled.is_profiled,
            numbering: problem::numbering(&problem.compiled),
        })?;
        let flushed = file.into_inner();
        let file = flushed.map_err(|error| cannot_write(error.into_error()))?;
        Ok(Statement(Mutex::new(file)))
    }

    /// Several threads can read at a time, each at its own place.
    fn read_at(&self, place: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = self.0.lock();
        file.seek(SeekFrom::Start(place))?;
        file.read(buffer)
    }
}

fn cannot_write(error: io::Error) -> Diagnostic {
    let folder = std::env::temp_dir();
    Diagnostic::error(format!(
        "cannot write a temporary file for the workers in `{}`: {error}",
        folder.display()
    ))
}

/// The text of a file, if it is still what the run has read.
fn read_again(file: &ExampleFile) -> Result<Arc<Source>, Diagnostic> {
    let source = (file.read_again)()?;
    if digest(&source.text) != file.digest {
        let message = format!("`{}` has changed since this run read it", source.name);
        return Err(Diagnostic::error(message));
    }
    Ok(source)
}

/// The pipes to a process and from it.
pub struct Link {
    pub outbox: Outbox,
    pub inbox: BufReader<ChildStdout>,
}

/// Starts the process. It ends when its input does, so it cannot outlive this one.
pub fn spawn(command: &mut Command) -> io::Result<(Child, Link)> {
    // A group of its own keeps Ctrl-C from it.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    command.stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn()?;
    let outbox = Outbox {
        pipe: BufWriter::new(child.stdin.take().expect("it is a pipe")),
        sent: FxHashSet::default(),
    };
    let inbox = BufReader::new(child.stdout.take().expect("it is a pipe"));
    Ok((child, Link { outbox, inbox }))
}

pub struct Outbox {
    pipe: BufWriter<ChildStdin>,
    /// The slices whose results the other side has.
    sent: FxHashSet<usize>,
}

impl Outbox {
    pub fn send_problem(&mut self, statement: &Statement) -> io::Result<()> {
        let mut chunk = vec![0; CHUNK_BYTES];
        let mut place = 0;
        loop {
            let length = statement.read_at(place, &mut chunk)?;
            if length == 0 {
                return self.pipe.flush();
            }
            self.pipe.write_all(&chunk[..length])?;
            place += length as u64;
        }
    }

    /// Sends the results that the job needs and the other side lacks, and then the job.
    pub fn send_job(&mut self, job: &Job) -> io::Result<()> {
        for (slice, result) in job.updates.iter().flat_map(|update| update.iter()) {
            if self.sent.insert(*slice) {
                write_line(&mut self.pipe, &Order::Known(*slice, Cow::Borrowed(result)))?;
            }
        }
        let slices = |update: &Update| update.iter().map(|(slice, _)| *slice).collect();
        write_line(&mut self.pipe, &Order::Job(job.map_updates(slices)))?;
        self.pipe.flush()
    }
}

/// This program's file, even if that has been replaced since it started.
pub fn program() -> PathBuf {
    match std::env::current_exe() {
        Ok(path) if path.is_file() => path,
        _ => "/proc/self/exe".into(),
    }
}

/// The error for a job that no worker has survived.
pub fn deadly_job(run: &Run, job: &Job, endings: &str) -> Diagnostic {
    let name = run.compiled().slice_name(job.slice);
    let message = format!("three workers have died on one job, of the slice `{name}`");
    Diagnostic::error(message)
        .note(format!("how they ended: {endings}"))
        .note("a system that runs out of memory ends a process with SIGKILL")
}
