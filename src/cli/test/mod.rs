//! `force test`: runs the `test` and `formula` items of specs, and compares or stores their
//! snapshots. What it finds and does not check, it names.

mod items;
mod snapshots;
mod tally;

use super::json::ReportFormat;
use super::outcome::Outcome;
use super::sources::{self, Listing};
use super::{console, interrupt};
use crate::api::disk::Disk;
use crate::api::examples;
use crate::author::testing::suite::{File, Role, Suite};
use crate::cli::work;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Error};
use crate::engine::{self, Halt};
use snapshots::{Mode, SnapshotFiles};
use std::path::PathBuf;
use std::time::Duration;
use tally::Tally;

#[derive(clap::Args)]
pub struct Arguments {
    /// .force files, or folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Stores each spec's clingo program, candidates and result beside it, as the snapshot that
    /// later tests compare with
    #[arg(long)]
    accept: bool,
    /// Leaves the result out of the snapshot, so that no search is run for it
    #[arg(long, requires = "accept")]
    no_result: bool,
    /// The form of the report
    #[arg(long, value_enum, default_value = "text")]
    format: ReportFormat,
    /// Gives up after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = interrupt::seconds)]
    timeout: Option<Duration>,
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    let stop = interrupt::stop(arguments.timeout);
    work::conclude(test(arguments, &stop))
}

fn test(arguments: Arguments, stop: &Stop) -> Result<Outcome, Halt> {
    let paths = arguments.paths;
    let is_lone_file = paths.len() == 1 && !paths[0].is_dir();
    let (listing, suite) = work::unless_stopped(stop, move || {
        let listing = sources::list(&paths)?;
        let suite = Suite::load(&listing.specs, &Disk);
        Ok((listing, suite))
    })?;
    let mode = if arguments.accept {
        let with_result = !arguments.no_result;
        Mode::Accept { with_result }
    } else {
        Mode::Compare
    };
    let mut session = Session {
        suite: &suite,
        mode,
        is_lone_file,
        stop,
        tally: Tally::new(arguments.format),
    };
    if arguments.accept {
        session.refuse_broken_files()?;
        snapshots::check_outputs(&suite)?;
    }
    session.test_files()?;
    session.name_the_rest(&listing)?;
    Ok(session.tally.conclude()?)
}

struct Session<'a> {
    suite: &'a Suite,
    mode: Mode,
    /// Whether the user has named one file. It is then taken for a spec, and an error ends the run.
    is_lone_file: bool,
    stop: &'a Stop,
    tally: Tally,
}

impl Session<'_> {
    /// No snapshot is written while any file has an error, so a set of them stays of one date.
    fn refuse_broken_files(&self) -> Result<(), Error> {
        let mut errors = vec![];
        for (_, error) in &self.suite.unreadable {
            errors.push(error.clone());
        }
        for file in &self.suite.files {
            if matches!(self.suite.role(file), Role::Broken) {
                errors.extend(file.diagnostics.iter().cloned());
            }
        }
        if errors.is_empty() {
            Ok(())
        } else {
            Err(errors.into())
        }
    }

    fn test_files(&mut self) -> Result<(), Halt> {
        for (path, error) in &self.suite.unreadable {
            let title = path.display().to_string();
            self.attempt(&title, |_| Err(error.clone().into()))?;
        }
        for file in &self.suite.files {
            let title = file.path.display().to_string();
            self.attempt(&title, |session| session.test_file(file))?;
        }
        Ok(())
    }

    /// Does a check that may turn out not to run. Its error does not stop the other checks.
    fn attempt(
        &mut self,
        title: &str,
        check: impl FnOnce(&mut Self) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        if self.stop.is_due() {
            return Err(Halt::Stopped);
        }
        match check(self) {
            Err(Halt::Failed(errors)) if !self.is_lone_file => {
                Ok(self.tally.error(title, &errors)?)
            }
            outcome => outcome,
        }
    }

    fn test_file(&mut self, file: &File) -> Result<(), Halt> {
        let name = file.path.display();
        match self.suite.role(file) {
            Role::Whole => {
                console::report(&file.diagnostics);
                self.test_rules(file)?;
                self.test_spec(file)
            }
            Role::Part(host) => {
                self.name_as_part(file, host)?;
                self.test_rules(file)?;
                self.fail_on_snapshot(file, "does not compile by itself")
            }
            Role::Unused if !self.is_lone_file => {
                let causes = file.errors().take(1).map(|error| &*error.message);
                let cause: String = causes.collect();
                let line = format!("{name}: no spec here uses it, and by itself {cause}");
                self.tally.skip(&line)?;
                self.fail_on_snapshot(file, "does not compile by itself")
            }
            Role::Unused | Role::Broken => Err(Halt::Failed(file.diagnostics.clone())),
        }
    }

    fn test_rules(&mut self, file: &File) -> Result<(), Halt> {
        for test in file.spec.tests() {
            let title = format!("{}: test {}", test.rule.span, test.rule.span.text());
            self.attempt(&title, |session| {
                let failures = items::test_rule(session.suite, file, test, session.stop)?;
                Ok(session.tally.record(&title, &failures)?)
            })?;
        }
        for span in file.formulas_in_tests() {
            let line = format!("{span}: a formula inside a test is not checked");
            self.tally.skip(&line)?;
        }
        Ok(())
    }

    /// The `formula` items and the snapshot of a file that compiles.
    fn test_spec(&mut self, file: &File) -> Result<(), Halt> {
        let host = self.suite.hosts(file).first().copied();
        if !file.has_template() {
            if host.is_none() {
                self.skip_formulas(file)?;
            }
            return self.fail_on_snapshot(file, "has no template");
        }
        let snapshot = SnapshotFiles::of(&file.path);
        if let Some(host) = host
            && !snapshot.exists()
            && !self.can_stand_alone(file)?
        {
            return self.name_as_part(file, host);
        }
        let spec = file.spec.clone();
        let spec = work::unless_stopped(self.stop, move || Ok(examples::with_atoms(spec)?))?;

        let mut runner = items::Runner::new(&spec, self.stop);
        // Formulas of a library without examples are checked on those of its host.
        if !spec.formulas.is_empty() && (file.has_examples() || host.is_none()) {
            let formulas = count(spec.formulas.len(), "formula");
            let title = format!("{}: {formulas}", file.path.display());
            self.tally.record(&title, &runner.test_formulas()?)?;
        }
        match self.mode {
            Mode::Accept { with_result } => {
                snapshot.accept(&mut runner, with_result, &mut self.tally)
            }
            Mode::Compare if snapshot.exists() => snapshot.compare(&mut runner, &mut self.tally),
            Mode::Compare if self.is_lone_file => Ok(()),
            Mode::Compare => {
                let line = format!("{}: no snapshot", file.path.display());
                Ok(self.tally.skip(&line)?)
            }
        }
    }

    /// Whether a file with a template has a space by itself. A library may give only bounds, or
    /// leave the examples that decide its atoms to its host.
    fn can_stand_alone(&self, file: &File) -> Result<bool, Halt> {
        if file.has_examples() {
            return Ok(true);
        }
        let has_space = file.spec.has_atoms() && engine::check_space(&file.spec, self.stop).is_ok();
        if self.stop.is_due() {
            return Err(Halt::Stopped);
        }
        Ok(has_space)
    }

    fn name_as_part(&mut self, file: &File, host: &File) -> Result<(), Halt> {
        let host = host.path.display();
        let line = format!("{}: checked in {host}", file.path.display());
        Ok(self.tally.part(&line)?)
    }

    /// For a file with no template and no host, whose `formula` items nothing can check.
    fn skip_formulas(&mut self, file: &File) -> Result<(), Halt> {
        let Some((first, _)) = file.spec.formulas.first() else {
            return Ok(());
        };
        if file.has_examples() {
            let error = Diagnostic::error("this cannot be checked, since the spec has no template")
                .at(first)
                .note("add one, or test this file together with a spec that uses it");
            return Err(error.into());
        }
        let formulas = count(file.spec.formulas.len(), "formula");
        let name = file.path.display();
        let line = format!("{name}: {formulas}, with no template and no examples");
        Ok(self.tally.skip(&line)?)
    }

    /// A snapshot of a file that can have none is left over from when it was a spec.
    fn fail_on_snapshot(&mut self, file: &File, reason: &str) -> Result<(), Halt> {
        let cause = format!("`{}` {reason}", file.path.display());
        for path in SnapshotFiles::of(&file.path).existing() {
            snapshots::fail_as_stale(path, &cause, &mut self.tally)?;
        }
        Ok(())
    }

    /// What was found beside the files, and belongs to none of them.
    fn name_the_rest(&mut self, listing: &Listing) -> Result<(), Error> {
        for path in snapshots::orphans(listing) {
            snapshots::fail_as_stale(path, "its spec is gone", &mut self.tally)?;
        }
        for (name, tests) in &self.suite.outside_tests {
            let tests = count(*tests, "test");
            let line = format!("{name}: {tests}, in a file that is used but was not named");
            self.tally.skip(&line)?;
        }
        for link in &listing.linked_folders {
            let line = format!("{}: a link to a folder", link.display());
            self.tally.skip(&line)?;
        }
        Ok(())
    }
}
