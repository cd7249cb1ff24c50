//! Writes output files, all or nothing: a failure or a stop leaves the old file whole.

use super::{console, interrupt};
use crate::diagnostic::{Diagnostic, Error};
use same_file::Handle;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// As many links in a chain as Linux follows.
const MAX_LINKS: usize = 40;

/// Writes a result to `path`, or with no path or `-` to standard output.
pub fn deliver(path: Option<&Path>, text: &str) -> Result<(), Error> {
    match path {
        Some(path) if !is_standard_output(path) => write_file(path, text),
        _ => console::print(text),
    }
}

/// Whether a result for this path would replace a file that exists.
pub fn would_replace(path: &Path) -> bool {
    path.is_file() && !is_standard_output(path)
}

/// `-`, or another name for what standard output leads to, such as `/dev/stdout`.
pub fn is_standard_output(path: &Path) -> bool {
    path == Path::new("-") || is_open_as(path, Handle::stdout())
}

/// Whether a plain file is the one that a standard stream was redirected to.
pub fn is_open_as(path: &Path, stream: io::Result<Handle>) -> bool {
    // Opening a named pipe would wait for its other end.
    if !path.is_file() {
        return false;
    }
    matches!((Handle::from_path(path), stream), (Ok(file), Ok(stream)) if file == stream)
}

/// Replaces a file in one step.
pub fn write_file(path: &Path, text: &str) -> Result<(), Error> {
    let written = if is_stream(path) {
        fs::write(path, text)
    } else {
        replace(path, text)
    };
    written.map_err(|error| cannot_write(path, &error).into())
}

/// Fails as writing to the path would, and changes nothing.
pub fn check_writable(path: &Path) -> Result<(), Diagnostic> {
    if is_stream(path) {
        return Ok(());
    }
    let _writing = interrupt::WRITING.lock();
    match destination(path).and_then(|target| draft_for(&target)) {
        Ok(_) => Ok(()),
        Err(error) => Err(cannot_write(path, &error)),
    }
}

/// The file that a write would make or replace, by the one path that has no link in it.
pub fn destination(path: &Path) -> io::Result<PathBuf> {
    if path.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
            return Err(io::ErrorKind::IsADirectory.into());
        };
        let folder = folder.canonicalize()?;
        let file = folder.join(name);
        match file.read_link() {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(file),
        }
    }
    Err(io::Error::other("its links lead in a circle"))
}

/// A device or a pipe, which cannot be replaced and loses nothing.
pub fn is_stream(path: &Path) -> bool {
    path.exists() && !path.is_file() && !path.is_dir()
}

fn replace(path: &Path, text: &str) -> io::Result<()> {
    let _writing = interrupt::WRITING.lock();
    let target = destination(path)?;
    let mut draft = draft_for(&target)?;
    draft.write_all(text.as_bytes())?;
    if let Ok(old) = target.metadata() {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(target)?;
    Ok(())
}

/// A new file beside the target, which is removed unless it takes the target's place.
fn draft_for(target: &Path) -> io::Result<NamedTempFile> {
    match target.metadata() {
        Ok(old) if old.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        Ok(old) if old.permissions().readonly() => return Err(io::Error::other("it is read-only")),
        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
        _ => {}
    }
    let folder = target.parent().expect("a destination lies in a folder");
    tempfile::Builder::new()
        .prefix(".force")
        .make_in(folder, |name| File::create_new(name))
}

fn cannot_write(path: &Path, error: &io::Error) -> Diagnostic {
    let cause = match error.kind() {
        io::ErrorKind::NotFound => "its folder does not exist".into(),
        io::ErrorKind::IsADirectory => "it is a folder".into(),
        _ => error.to_string(),
    };
    Diagnostic::error(format!("cannot write `{}`: {cause}", path.display()))
}
