//! The files of snapshots: where they lie, reading them for a comparison, and writing them.

use super::items::Runner;
use super::tally::Tally;
use crate::api::disk;
use crate::api::paths::in_real_folder;
use crate::author::snapshot::{Comparison, Snapshot, Stored, has_stored_examples};
use crate::author::testing::suite::Suite;
use crate::cli::sources::{Listing, MEANING_EXTENSION, PROGRAM_EXTENSION};
use crate::cli::work;
use crate::cli::{console, files, overwrite, report};
use crate::compiler::layout::with_line_feeds;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error, Source};
use crate::engine::Halt;
use crate::logic::Formula;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone, Copy)]
pub enum Mode {
    Compare,
    Accept { with_result: bool },
}

/// The two files beside a spec. Either may be missing.
pub struct SnapshotFiles {
    program: PathBuf,
    meaning: PathBuf,
}

impl SnapshotFiles {
    pub fn of(spec: &Path) -> SnapshotFiles {
        SnapshotFiles {
            program: spec.with_extension(PROGRAM_EXTENSION),
            meaning: spec.with_extension(MEANING_EXTENSION),
        }
    }

    pub fn existing(&self) -> Vec<&Path> {
        let both: [&Path; 2] = [&self.program, &self.meaning];
        both.into_iter().filter(|path| is_there(path)).collect()
    }

    pub fn exists(&self) -> bool {
        !self.existing().is_empty()
    }

    pub fn compare(&self, runner: &mut Runner, tally: &mut Tally) -> Result<(), Halt> {
        let spec = runner.spec;
        let stop = runner.stop;
        let program = read(&self.program, stop)?;
        let meaning = read(&self.meaning, stop)?;
        let stored = Stored::parse(program.as_deref(), meaning.as_deref())?;
        let Comparison {
            mut failures,
            note,
            changed_program,
        } = stored.compare(spec, || runner.result(), stop)?;

        let shown = program.map_or(&self.meaning, |_| &self.program);
        let mut title = format!("{}: snapshot", shown.display());
        if has_stored_examples(spec) && !stored.has_result() {
            title += ", which has no result";
        }
        if let Some(last) = failures.pop() {
            failures.push(last.note("if the change is meant, run `force test --accept`"));
        }
        tally.record(&title, &failures)?;
        if let Some(note) = note {
            console::tell(&format!("note: {note}"));
        }
        if let Some(old) = stored.program()
            && let Some(new) = changed_program
        {
            let old = old.to_string();
            let compare = move || Ok(report::difference(&old, &new, ["snapshot", "now"]));
            tally.add_difference(&work::unless_stopped(stop, compare)?)?;
        }
        Ok(())
    }

    /// Writes the files that have changed. It writes neither unless both are worked out.
    pub fn accept(
        &self,
        runner: &mut Runner,
        with_result: bool,
        tally: &mut Tally,
    ) -> Result<(), Halt> {
        let stop = runner.stop;
        let old_program = read_if_readable(&self.program, stop)?;
        let old_meaning = read_if_readable(&self.meaning, stop)?;
        let mut result = None;
        if with_result && has_stored_examples(runner.spec) {
            let stored = Stored::parse(None, old_meaning.as_deref());
            let had_result = stored.is_ok_and(|stored| stored.has_result());
            result = result_to_store(runner, had_result)?;
        }
        let snapshot = Snapshot::with_result(runner.spec, result.as_deref(), stop)?;
        if stop.is_due() {
            return Err(Halt::Stopped);
        }
        let has_new_program = update(&self.program, old_program, snapshot.program())?;
        let has_new_meaning = update(&self.meaning, old_meaning, &snapshot.meaning())?;

        let mut title = format!("{}: snapshot", self.program.display());
        if has_new_program || has_new_meaning {
            title += " written";
        }
        if result.is_none() && has_stored_examples(runner.spec) {
            title += ", with no result";
        }
        Ok(tally.record(&title, &[])?)
    }
}

/// Fails if a snapshot would replace a file that is read, or that of another spec.
pub fn check_outputs(suite: &Suite) -> Result<(), Diagnostic> {
    let mut outputs = vec![];
    for file in &suite.files {
        if !file.compiles() || !file.has_template() {
            continue;
        }
        if file.path == Path::new("-") {
            let error = Diagnostic::error("a spec from standard input can have no snapshot");
            return Err(error.note("a snapshot lies beside its spec, so save the spec in a file"));
        }
        let snapshot = SnapshotFiles::of(&file.path);
        outputs.extend([snapshot.program, snapshot.meaning]);
    }
    overwrite::refuse(&outputs, suite.inputs())
}

/// The files of snapshots in the listed folders that belong to no listed spec.
pub fn orphans(listing: &Listing) -> Vec<&Path> {
    let mut owned = BTreeSet::new();
    for spec in &listing.specs {
        let snapshot = SnapshotFiles::of(&in_real_folder(spec));
        owned.extend([snapshot.program, snapshot.meaning]);
    }
    let found = listing.snapshots.iter().map(PathBuf::as_path);
    found
        .filter(|path| !owned.contains(&in_real_folder(path)))
        .collect()
}

/// Records the failure of a snapshot's file that no spec can be compared with.
pub fn fail_as_stale(path: &Path, cause: &str, tally: &mut Tally) -> Result<(), Error> {
    let path = path.display();
    let failure = Diagnostic::error(format!("`{path}` cannot be compared, since {cause}"))
        .note("delete it, or put it beside its spec under the same name");
    tally.record(&format!("{path}: snapshot"), &[failure])
}

/// A spec that cannot be run as it stands still has a program and candidates. A result that was
/// stored before is given up only on request.
fn result_to_store(runner: &mut Runner, had_result: bool) -> Result<Option<Vec<Formula>>, Halt> {
    let outcome = match runner.spec.hopelessness() {
        Some(warning) => Err(warning.into()),
        None => runner.result(),
    };
    let reasons = match outcome {
        Ok(result) => return Ok(Some(result)),
        Err(Halt::Stopped) => return Err(Halt::Stopped),
        Err(Halt::Failed(reasons)) => reasons,
    };
    let mut message = if had_result {
        Diagnostic::error("the snapshot would lose its result, since the spec cannot be run")
    } else {
        Diagnostic::warning("the snapshot has no result, since the spec cannot be run")
    };
    for reason in reasons {
        message = message.note(reason.message);
    }
    if had_result {
        return Err(message.note("mend that, or pass --no-result").into());
    }
    console::report(&[message]);
    Ok(None)
}

/// A link that leads nowhere is there too, so that it gives an error and is not passed over.
fn is_there(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

fn read(path: &Path, stop: &Stop) -> Result<Option<Arc<Source>>, Halt> {
    if !is_there(path) {
        return Ok(None);
    }
    let path = path.to_path_buf();
    work::unless_stopped(stop, move || Ok(Some(disk::read_source(&path)?)))
}

/// A damaged snapshot is no reason not to write a new one.
fn read_if_readable(path: &Path, stop: &Stop) -> Result<Option<Arc<Source>>, Halt> {
    match read(path, stop) {
        Err(Halt::Failed(_)) => Ok(None),
        outcome => outcome,
    }
}

/// Writes the text unless the file has it already, in whichever line ends. Returns whether it did.
fn update(path: &Path, old: Option<Arc<Source>>, text: &str) -> Result<bool, Error> {
    if old.is_some_and(|old| with_line_feeds(&old.text) == text) {
        return Ok(false);
    }
    files::write_file(path, text)?;
    Ok(true)
}
