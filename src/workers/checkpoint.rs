//! The file from which a run goes on: a line with its version and the digest of the rest, which is JSON.

use super::problem::Fingerprint;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::digest;
use crate::engine::job::{Memory, SliceResult, Split};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

const TITLE: &str = "force checkpoint ";
/// Rises when the contents, or what their numbers stand for, change.
const VERSION: &str = "2";

#[derive(Serialize, Deserialize)]
struct Contents<F, R, S> {
    fingerprint: F,
    results: Vec<Option<R>>,
    splits: S,
}

pub fn text(fingerprint: &Fingerprint, memory: &Memory) -> String {
    let results = memory.results.iter().map(Option::as_deref).collect();
    let contents = Contents {
        fingerprint,
        results,
        splits: &memory.splits,
    };
    let body = serde_json::to_string(&contents).expect("it has no key that JSON lacks");
    format!("{TITLE}{VERSION} {}\n{body}\n", digest(&body))
}

/// What the file has of this run. If there is no file yet, that is nothing.
pub fn read(path: &Path, own: &Fingerprint) -> Result<Memory, Diagnostic> {
    let refusal =
        |cause: &str| Diagnostic::error(format!("cannot go on from `{}`: {cause}", path.display()));
    let bytes = match contents(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Memory::default()),
        read => read.map_err(|error| refusal(&error.to_string()))?,
    };
    parse(&String::from_utf8_lossy(&bytes), own).map_err(|cause| {
        refusal(&cause).note("to start afresh, name another file or delete this one")
    })
}

/// Of a file that is no checkpoint, just the start.
fn contents(path: &Path) -> io::Result<Vec<u8>> {
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is not a plain file"));
    }
    let (mut file, mut bytes) = (std::fs::File::open(path)?, vec![]);
    file.by_ref()
        .take(TITLE.len() as u64)
        .read_to_end(&mut bytes)?;
    if bytes == TITLE.as_bytes() {
        file.read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

fn parse(text: &str, own: &Fingerprint) -> Result<Memory, String> {
    let damaged = "it is damaged: a part is missing or has changed";
    let rest = text.strip_prefix(TITLE).ok_or(match text {
        "" => "it is empty, so it is damaged or no checkpoint",
        _ => "it is no checkpoint, or its start is damaged",
    })?;
    let (version, rest) = rest
        .split_once(' ')
        .filter(|(version, _)| version.parse::<u32>().is_ok())
        .ok_or(damaged)?;
    if version != VERSION {
        return Err(format!(
            "its format has version {version}, and this `force` reads version {VERSION}"
        ));
    }
    let (stated, body) = rest.split_once('\n').ok_or(damaged)?;
    let body = Some(body.trim_end())
        .filter(|body| digest(body) == stated.trim_end())
        .ok_or(damaged)?;
    let Contents::<Fingerprint, SliceResult, BTreeMap<usize, Split>> {
        fingerprint: theirs,
        results,
        splits,
    } = serde_json::from_str(body).map_err(|_| damaged)?;
    let differences = [
        (
            theirs.spec != own.spec,
            "the spec, or a file that it uses, differs from that of the run that wrote it",
        ),
        (
            theirs.switches != own.switches,
            "the run that wrote it had other rules in `--enable` or `--disable`",
        ),
        (
            theirs.examples != own.examples,
            "the examples differ from those of the run that wrote it",
        ),
        (
            theirs.numbering != own.numbering,
            "it was written by a `force` that compiles this spec differently",
        ),
    ];
    match differences.into_iter().find(|(differs, _)| *differs) {
        Some((_, cause)) => Err(cause.into()),
        None => Ok(Memory {
            results: results.into_iter().map(|it| it.map(Arc::new)).collect(),
            splits,
            leftovers: vec![],
        }),
    }
}
