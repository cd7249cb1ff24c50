//! Standard output, standard error, output files and Ctrl-C.

use crate::diagnostic::stop::Stop;
use crate::diagnostic::wording::lines_for_terminal;
use crate::diagnostic::{Diagnostic, Error};
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::mpsc;
use std::time::Duration;

/// Writes a result to standard output. A closed pipe is no error.
pub fn print(text: &str) -> Result<(), Error> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Diagnostic::error(format!("cannot write the output: {error}")).into())
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error, where a failure to write has no better place to be told.
pub fn tell(line: &str) {
    let _ = writeln!(io::stderr(), "{}", lines_for_terminal(line));
}

pub fn report(diagnostics: &[Diagnostic]) {
    let colour = io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    for diagnostic in diagnostics {
        let _ = writeln!(io::stderr(), "{}\n", diagnostic.render(colour).trim_end());
    }
}

/// Writes a result to `path`, all or nothing, or with no path or `-` to standard output.
pub fn deliver(path: Option<&Path>, text: &str) -> Result<(), Error> {
    path.filter(|path| *path != Path::new("-"))
        .map_or_else(|| print(text), |path| write_file(path, text))
}

/// Replaces a file in one step, so that a failure leaves the old one whole.
pub fn write_file(path: &Path, text: &str) -> Result<(), Error> {
    let write = || -> io::Result<()> {
        let target = path.canonicalize().unwrap_or_else(|_| path.to_path_buf());
        let existing = target.metadata().ok();
        if existing
            .as_ref()
            .is_some_and(|metadata| !metadata.is_file())
        {
            // A device or a pipe cannot be replaced.
            return std::fs::write(path, text);
        }
        let folder = target
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        let mut draft = tempfile::Builder::new()
            .prefix(".force")
            .make_in(folder, |name| std::fs::File::create_new(name))?;
        draft.write_all(text.as_bytes())?;
        if let Some(metadata) = existing {
            draft.as_file().set_permissions(metadata.permissions())?;
        }
        draft.as_file().sync_all()?;
        draft.persist(target).map(drop).map_err(|error| error.error)
    };
    write().map_err(|error| {
        Diagnostic::error(format!("cannot write `{}`: {error}", path.display())).into()
    })
}

/// A stop that comes with Ctrl-C, SIGTERM or SIGHUP, or after `timeout`.
pub fn stop(timeout: Option<Duration>) -> Stop {
    let stop = Stop::default();
    let signal = stop.clone();
    // Without the handler, Ctrl-C still ends the process.
    let _ = ctrlc::set_handler(move || signal.request());
    timeout.map_or(stop.clone(), |limit| stop.within(limit))
}

/// Does work that cannot watch for a stop, such as waiting for input. `None` if the stop came first.
pub fn unless_stopped<T: Send + 'static>(
    stop: &Stop,
    work: impl FnOnce() -> T + Send + 'static,
) -> Option<T> {
    let (sender, outcome) = mpsc::channel();
    let worker = std::thread::spawn(move || drop(sender.send(work())));
    loop {
        match outcome.recv_timeout(Duration::from_millis(100)) {
            Ok(value) => return Some(value),
            Err(mpsc::RecvTimeoutError::Timeout) if stop.is_due() => return None,
            Err(mpsc::RecvTimeoutError::Timeout) => {}
            Err(mpsc::RecvTimeoutError::Disconnected) => {
                std::panic::resume_unwind(worker.join().err()?)
            }
        }
    }
}

/// Parses the value of `--timeout`.
pub fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "expected a number of seconds".into())
}
