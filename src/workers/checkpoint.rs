//! The file from which a run goes on. It holds the state of a search, and the fingerprint of the
//! problem. A file of another problem, or a damaged one, is refused with the cause.
//!
//! Its first line is `force checkpoint VERSION DIGEST`. The second is JSON, and has that digest.
//! With named templates there are two such lines for each one whose search has begun.

use super::problem::Fingerprint;
use crate::diagnostic::{Diagnostic, digest};
use crate::engine::job::{SearchState, SliceResult, Split};
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const TITLE: &str = "force checkpoint ";
/// Rises when the contents, or what their numbers stand for, change.
const VERSION: &str = "2";

const DAMAGED: &str = "it is damaged: a part is missing or has changed";

#[derive(Serialize)]
struct ToWrite<'a> {
    fingerprint: &'a Fingerprint,
    results: Vec<Option<&'a SliceResult>>,
    splits: &'a BTreeMap<usize, Split>,
}

#[derive(Deserialize)]
struct Stored {
    fingerprint: Fingerprint,
    results: Vec<Option<SliceResult>>,
    splits: BTreeMap<usize, Split>,
}

fn section(fingerprint: &Fingerprint, state: &SearchState) -> String {
    let contents = ToWrite {
        fingerprint,
        results: state.results().iter().map(Option::as_deref).collect(),
        splits: state.splits(),
    };
    let body = serde_json::to_string(&contents).expect("it has no key that JSON lacks");
    format!("{TITLE}{VERSION} {}\n{body}\n", digest(&body))
}

/// The text of a checkpoint, as it was read or last written.
pub struct Checkpoint {
    path: PathBuf,
    /// The two lines of each template, in the order of the search.
    sections: Vec<String>,
}

impl Checkpoint {
    /// For a run of so many templates. If there is no file yet, it has nothing.
    pub fn read(path: &Path, templates: usize) -> Result<Checkpoint, Diagnostic> {
        let mut checkpoint = Checkpoint {
            path: path.into(),
            sections: vec![],
        };
        let bytes = match contents(path) {
            Ok(bytes) => bytes,
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(checkpoint),
            Err(error) => return Err(checkpoint.refusal(&error.to_string())),
        };
        let text = String::from_utf8_lossy(&bytes);
        let starts = text
            .match_indices(&format!("\n{TITLE}"))
            .map(|(end, _)| end + 1)
            .collect_vec();
        let bounds = [0].into_iter().chain(starts).chain([text.len()]);
        let sections = bounds
            .tuple_windows()
            .map(|(start, end)| text[start..end].into());
        checkpoint.sections = sections.collect();
        // Damage to a later one is better known before the earlier ones are searched.
        for section in &checkpoint.sections {
            checked_body(section).map_err(|cause| checkpoint.unusable(&cause))?;
        }
        if checkpoint.sections.len() > templates {
            return Err(checkpoint.unusable("the run that wrote it had more templates"));
        }
        Ok(checkpoint)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What it has of the template at this place, whose search has this fingerprint. `None` if
    /// another `force` has written it, whose slices do not fit.
    pub fn state(
        &self,
        place: usize,
        fingerprint: &Fingerprint,
    ) -> Result<Option<SearchState>, Diagnostic> {
        match self.sections.get(place) {
            Some(section) => parse(section, fingerprint).map_err(|cause| self.unusable(&cause)),
            None => Ok(Some(SearchState::default())),
        }
    }

    /// Takes a new state, and returns the text for the file. The earlier templates must have one.
    pub fn update(
        &mut self,
        place: usize,
        fingerprint: &Fingerprint,
        state: &SearchState,
    ) -> String {
        if self.sections.len() == place {
            self.sections.push(String::new());
        }
        self.sections[place] = section(fingerprint, state);
        self.sections.concat()
    }

    fn refusal(&self, cause: &str) -> Diagnostic {
        Diagnostic::error(format!(
            "cannot go on from `{}`: {cause}",
            self.path.display()
        ))
    }

    fn unusable(&self, cause: &str) -> Diagnostic {
        self.refusal(cause)
            .note("to start afresh, name another file or delete this one")
    }
}

/// Of a file that is no checkpoint, just the start.
fn contents(path: &Path) -> io::Result<Vec<u8>> {
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is not a plain file"));
    }
    let mut file = File::open(path)?;
    let mut bytes = vec![];
    let mut start = file.by_ref().take(TITLE.len() as u64);
    start.read_to_end(&mut bytes)?;
    if bytes == TITLE.as_bytes() {
        file.read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

fn parse(text: &str, fingerprint: &Fingerprint) -> Result<Option<SearchState>, String> {
    let stored: Stored = serde_json::from_str(checked_body(text)?).map_err(|_| DAMAGED)?;
    if let Some(difference) = fingerprint.difference(&stored.fingerprint) {
        return Err(difference.into());
    }
    if !fingerprint.has_slices_of(&stored.fingerprint) {
        return Ok(None);
    }
    let results = stored.results.into_iter().map(|own| own.map(Arc::new));
    Ok(Some(SearchState::new(results.collect(), stored.splits)))
}

/// The JSON, if the first line has this version and its digest.
fn checked_body(text: &str) -> Result<&str, String> {
    if text.is_empty() {
        return Err("it is empty, so it is damaged or no checkpoint".into());
    }
    let Some(rest) = text.strip_prefix(TITLE) else {
        return Err("it is no checkpoint, or its start is damaged".into());
    };
    let (version, rest) = rest.split_once(' ').ok_or(DAMAGED)?;
    if version.parse::<u32>().is_err() {
        return Err(DAMAGED.into());
    }
    if version != VERSION {
        return Err(format!(
            "its format has version {version}, and this `force` reads version {VERSION}"
        ));
    }
    let (stated_digest, body) = rest.split_once('\n').ok_or(DAMAGED)?;
    let body = body.trim_end();
    if digest(body) != stated_digest.trim_end() {
        return Err(DAMAGED.into());
    }
    Ok(body)
}
