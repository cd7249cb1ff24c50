//! Reads a file, or standard input, as a text. One that is over its limit is refused before it
//! fills the memory.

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
    decode(&name_of(path), read(path, limits::SOURCE_BYTES)?)
}

/// Reads a file of examples, which may be larger, and in a code page.
pub(crate) fn read_example_text(
    path: &Path,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Arc<Source>, Diagnostic> {
    decode_any(&name_of(path), read(path, limits::EXAMPLE_BYTES)?, warnings)
}

pub(super) fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

pub(super) fn cannot_read(path: &Path, error: &io::Error) -> Diagnostic {
    let cause = match error.kind() {
        io::ErrorKind::NotFound => "there is no such file or folder".into(),
        io::ErrorKind::IsADirectory => "it is a folder".into(),
        _ => error.to_string(),
    };
    Diagnostic::error(format!("cannot read `{}`: {cause}", name_of(path)))
}

fn name_of(path: &Path) -> String {
    if is_standard_input(path) {
        "<stdin>".into()
    } else {
        path.display().to_string()
    }
}

fn read(path: &Path, limit: usize) -> Result<Vec<u8>, Diagnostic> {
    let bytes = if is_standard_input(path) {
        read_within(io::stdin().lock(), 0, limit)
    } else {
        File::open(path).and_then(|file| {
            let length = file.metadata().map_or(0, |metadata| metadata.len());
            read_within(file, length, limit)
        })
    };
    bytes.map_err(|error| cannot_read(path, &error))
}

/// `length` is what the reader is expected to give, or 0.
fn read_within(mut reader: impl Read, length: u64, limit: usize) -> io::Result<Vec<u8>> {
    const FIRST_BYTES: u64 = 1 << 20;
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
    reader.by_ref().take(FIRST_BYTES).read_to_end(&mut bytes)?;
    // No text starts with two zero bytes, so an endless run of them need not be read to the limit.
    if bytes.len() as u64 == FIRST_BYTES && !bytes.starts_with(&[0, 0]) {
        reader
            .take(limit as u64 + 1 - FIRST_BYTES)
            .read_to_end(&mut bytes)?;
    }
    if bytes.len() > limit {
        return Err(too_large());
    }
    Ok(bytes)
}
