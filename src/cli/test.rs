//! `force test`.

use super::{Outcome, console, explain, report, sources};
use crate::diagnostic::stop::Stop;
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Error, Source};

use crate::api::{self, disk, examples};
use crate::author::explain::{Entailment, entailment, refutation};
use crate::author::rule_tests;
use crate::author::snapshot::{self, Snapshot};
use crate::compiler::spec::Spec;
use crate::data::write;
use crate::engine::{self, Halt};
use crate::logic::Formula;
use itertools::{Itertools, izip};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Of the program, and of its meaning.
const SNAPSHOT_EXTENSIONS: [&str; 2] = ["snap.lp", "snap.txt"];

#[derive(clap::Args)]
pub struct Arguments {
    /// .force files, or folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Stores each spec's clingo program, candidates and result beside it, as the snapshot that later tests compare with
    #[arg(long)]
    accept: bool,
    /// Leaves the result out of the snapshot, so that no search is run for it
    #[arg(long, requires = "accept")]
    no_result: bool,
    /// Gives up after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = console::seconds)]
    timeout: Option<Duration>,
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    let Arguments {
        accept, no_result, ..
    } = arguments;
    let mut session = Session {
        accept,
        no_result,
        stop: console::stop(arguments.timeout),
        passed: 0,
        failed: 0,
    };
    report::conclude(session.run(&sources::expand(&arguments.paths)?))
}

struct Session {
    accept: bool,
    no_result: bool,
    stop: Stop,
    passed: usize,
    failed: usize,
}

impl Session {
    fn run(&mut self, paths: &[PathBuf]) -> Result<Outcome, Halt> {
        // A broken file is found before any snapshot is written.
        let specs = paths
            .iter()
            .map(|path| examples::with_atoms(api::spec::load_library(path)?))
            .collect::<Result<Vec<_>, _>>()?;
        for (path, spec) in paths.iter().zip(&specs) {
            console::report(&spec.warnings);
            for test in spec.tests() {
                let title = format!("{}: test {}", test.rule.span, test.rule.span.text());
                self.record(
                    &title,
                    &rule_tests::run(spec, test, &disk::Disk, &self.stop)?,
                )?;
            }
            let mut result = None;
            if !spec.formulas.is_empty() && spec.template.span.is_some() {
                let title = format!(
                    "{}: {}",
                    path.display(),
                    count(spec.formulas.len(), "formula")
                );
                self.record(&title, &self.formulas(spec, &mut result)?)?;
            }
            if spec.template.span.is_some() {
                self.snapshot(
                    &SNAPSHOT_EXTENSIONS.map(|extension| path.with_extension(extension)),
                    spec,
                    result,
                )?;
            }
        }
        if self.passed + self.failed == 0 {
            let error = Diagnostic::error("there is nothing to test");
            return Err(error
                .note("add `test` or `formula` items, or store a snapshot with --accept")
                .into());
        }
        console::print(&format!("{} passed, {} failed\n", self.passed, self.failed))?;
        Ok(if self.failed == 0 {
            Outcome::Success
        } else {
            Outcome::Negative
        })
    }

    fn record(&mut self, title: &str, failures: &[Diagnostic]) -> Result<(), Error> {
        let (word, tally) = if failures.is_empty() {
            ("ok", &mut self.passed)
        } else {
            ("FAILED", &mut self.failed)
        };
        *tally += 1;
        console::print(&format!("{word:<6} {title}\n"))?;
        console::report(failures);
        Ok(())
    }

    /// Each `formula` item must hold in the examples and follow from the result, which is kept for the snapshot.
    fn formulas(
        &self,
        spec: &Spec,
        kept: &mut Option<Vec<Formula>>,
    ) -> Result<Vec<Diagnostic>, Halt> {
        let mut engine = examples::engine_with_examples(spec, engine::Options::default())?;
        let (mut failures, mut true_ones) = (vec![], vec![]);
        for (span, formula) in &spec.formulas {
            match refutation(engine.pending(), formula) {
                Some(refutation) => failures.push(
                    Diagnostic::error(format!(
                        "this formula is false in the example at {}",
                        refutation.place()
                    ))
                    .at(span),
                ),
                None => true_ones.push((span, formula)),
            }
        }
        let result = kept.insert(explain::result(&mut engine, &self.stop)?);
        for (span, formula) in true_ones
            .into_iter()
            .filter(|(_, formula)| !result.contains(formula))
        {
            let failure = match entailment(spec, result, formula, &self.stop)? {
                Entailment::By(_) => continue,
                Entailment::Refuted(structure) => {
                    Diagnostic::error("this formula does not follow from the result").note(format!(
                        "the result holds here, and the formula does not:\n{}",
                        write::example(&structure)
                    ))
                }
                Entailment::Unknown => Diagnostic::error(
                    "no proof was found that this formula follows from the result",
                ),
            };
            failures.push(failure.at(span));
        }
        Ok(failures)
    }

    fn snapshot(
        &mut self,
        paths: &[PathBuf; 2],
        spec: &Spec,
        result: Option<Vec<Formula>>,
    ) -> Result<(), Halt> {
        let read = |path: &Path| {
            let source = path.exists().then(|| disk::read_source(path)).transpose()?;
            Ok::<_, Halt>(
                source.map(|source| Source::new(&source.name, source.text.replace("\r\n", "\n"))),
            )
        };
        let (stored, stop) = ([read(&paths[0])?, read(&paths[1])?], self.stop.clone());
        let run = || {
            let mut engine = examples::engine_with_examples(spec, engine::Options::default())?;
            explain::result(&mut engine, &stop)
        };
        let result = || result.map_or_else(run, Ok);
        let title = format!(
            "{}: snapshot",
            paths[usize::from(stored[0].is_none() && !self.accept)].display()
        );
        if self.accept {
            let snapshot =
                Snapshot::with_result(spec, self.result_to_store(spec, result)?.as_deref(), &stop)?;
            let mut verb = "";
            for (path, stored, text) in
                izip!(paths, stored, [snapshot.program(), &snapshot.meaning()])
            {
                if stored.is_none_or(|stored| stored.text != text) {
                    console::write_file(path, text)?;
                    verb = " written";
                }
            }
            return Ok(self.record(&(title + verb), &[])?);
        }
        if stored.iter().all(Option::is_none) {
            return Ok(());
        }
        let (mut verdict, program) =
            snapshot::compare(spec, stored.each_ref().map(Option::as_ref), result, &stop)?;
        let last = verdict
            .failures
            .pop()
            .map(|last| last.note("if the change is meant, run `force test --accept`"));
        self.record(
            &title,
            &verdict.failures.into_iter().chain(last).collect_vec(),
        )?;
        match (verdict.excuse, &stored[0]) {
            (Some(same), _) => console::tell(&format!(
                "note: an earlier release stored this program, which has {same}; `force test --accept` refreshes it"
            )),
            (None, Some(stored)) => console::print(&report::difference(
                &stored.text,
                &program,
                ["snapshot", "now"],
            ))?,
            (None, None) => {}
        }
        Ok(())
    }

    /// A spec that cannot be run as it stands still has a program and candidates.
    fn result_to_store(
        &self,
        spec: &Spec,
        run: impl FnOnce() -> Result<Vec<Formula>, Halt>,
    ) -> Result<Option<Vec<Formula>>, Halt> {
        if self.no_result || !snapshot::has_stored_examples(spec) {
            return Ok(None);
        }
        match spec
            .hopelessness()
            .map_or_else(run, |warning| Err(warning.into()))
        {
            Err(Halt::Failed(reasons)) => {
                let warning =
                    Diagnostic::warning("the snapshot has no result, since the spec cannot be run");
                console::report(&[reasons
                    .into_iter()
                    .fold(warning, |warning, reason| warning.note(reason.message))]);
                Ok(None)
            }
            result => result.map(Some),
        }
    }
}
