//! Reads a file, or standard input, within a limit.

use crate::data::{decode, decode_any};
use crate::diagnostic::limits;
use crate::diagnostic::resolver::Resolver;
use crate::diagnostic::{Diagnostic, Source};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) struct Disk;

impl Resolver for Disk {
    fn read(&self, path: &Path) -> Result<Arc<Source>, Diagnostic> {
        read_source(path)
    }

    fn exists(&self, path: &Path) -> bool {
        // A link that leads nowhere is a file that cannot be read.
        let found = path.symlink_metadata();
        !found.is_err_and(|error| error.kind() == io::ErrorKind::NotFound)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.into())
    }
}

/// Reads a spec, a config, a protocol or a list of formulas. `-` is standard input.
pub(crate) fn read_source(path: &Path) -> Result<Arc<Source>, Diagnostic> {
    read(path, limits::SOURCE_BYTES).and_then(|(name, bytes)| decode(&name, bytes))
}

pub(crate) fn read_example_text(
    path: &Path,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Arc<Source>, Diagnostic> {
    read(path, limits::EXAMPLE_BYTES).and_then(|(name, bytes)| decode_any(&name, bytes, warnings))
}

fn read(path: &Path, limit: usize) -> Result<(String, Vec<u8>), Diagnostic> {
    let (name, bytes) = if path == Path::new("-") {
        ("<stdin>".into(), read_within(io::stdin().lock(), 0, limit))
    } else {
        let length = |file: &File| file.metadata().map_or(0, |metadata| metadata.len());
        (
            path.display().to_string(),
            File::open(path).and_then(|file| read_within(&file, length(&file), limit)),
        )
    };
    match bytes {
        Ok(bytes) => Ok((name, bytes)),
        Err(error) => Err(cannot_read(&name, &error)),
    }
}

pub(super) fn cannot_read(name: &str, error: &io::Error) -> Diagnostic {
    let cause = match error.kind() {
        io::ErrorKind::NotFound => "there is no such file or folder".into(),
        io::ErrorKind::IsADirectory => "it is a folder".into(),
        _ => error.to_string(),
    };
    Diagnostic::error(format!("cannot read `{name}`: {cause}"))
}

fn read_within(mut reader: impl Read, length: u64, limit: usize) -> io::Result<Vec<u8>> {
    const SAMPLE: u64 = 1 << 20;
    let too_large = || {
        io::Error::other(format!(
            "it is larger than the limit of {} MiB",
            limit >> 20
        ))
    };
    if length > limit as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(length as usize + 1);
    reader.by_ref().take(SAMPLE).read_to_end(&mut bytes)?;
    // No text starts with two zero bytes, so an endless run of them need not be read up to the limit.
    if bytes.len() as u64 == SAMPLE && !bytes.starts_with(&[0, 0]) {
        reader
            .take(limit as u64 + 1 - SAMPLE)
            .read_to_end(&mut bytes)?;
    }
    if bytes.len() > limit {
        Err(too_large())
    } else {
        Ok(bytes)
    }
}
