//! `force test`.

use super::{Outcome, console, explain, report, sources};
use crate::base::diagnostic::{Diagnostic, Error, Source};
use crate::base::stop::Stop;
use crate::base::wording::count;
use crate::compiler::lower;
use crate::compiler::spec::Spec;
use crate::data::write;
use crate::disk;
use crate::engine::{Halt, Synthesizer};
use crate::tools::explain::{Entailment, entailment, refutation};
use crate::tools::rule_tests;
use crate::tools::snapshot::{self, Likeness};
use std::path::{Path, PathBuf};
use std::time::Duration;

const SNAPSHOT_EXTENSION: &str = "snap.lp";

#[derive(clap::Args)]
pub struct Arguments {
    /// .force files, or folders of them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Stores each spec's clingo program beside it, as the snapshot that later tests compare with
    #[arg(long)]
    accept: bool,
    /// Gives up after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = console::seconds)]
    timeout: Option<Duration>,
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    let mut session =
        Session { accept: arguments.accept, stop: console::stop(arguments.timeout), passed: 0, failed: 0 };
    report::conclude(session.run(&sources::expand(&arguments.paths)?))
}

struct Session {
    accept: bool,
    stop: Stop,
    passed: usize,
    failed: usize,
}

impl Session {
    fn run(&mut self, paths: &[PathBuf]) -> Result<Outcome, Halt> {
        // A broken file is found before any snapshot is written.
        let specs = paths.iter().map(|path| Spec::load_library(path)).collect::<Result<Vec<_>, _>>()?;
        for (path, spec) in paths.iter().zip(&specs) {
            console::report(&spec.warnings);
            for test in spec.tests() {
                let title = format!("{}: test {}", test.rule.span, test.rule.span.text());
                self.record(&title, &rule_tests::run(spec, test, &self.stop)?)?;
            }
            if !spec.formulas.is_empty() && spec.template.span.is_some() {
                let title = format!("{}: {}", path.display(), count(spec.formulas.len(), "formula"));
                self.record(&title, &self.formulas(spec)?)?;
            }
            if spec.template.span.is_some() {
                self.snapshot(&path.with_extension(SNAPSHOT_EXTENSION), spec)?;
            }
        }
        if self.passed + self.failed == 0 {
            let error = Diagnostic::error("there is nothing to test");
            return Err(error.note("add `test` or `formula` items, or store a snapshot with --accept").into());
        }
        console::print(&format!("{} passed, {} failed\n", self.passed, self.failed))?;
        Ok(if self.failed == 0 { Outcome::Success } else { Outcome::Negative })
    }

    fn record(&mut self, title: &str, failures: &[Diagnostic]) -> Result<(), Error> {
        let (word, tally) = if failures.is_empty() { ("ok", &mut self.passed) } else { ("FAILED", &mut self.failed) };
        *tally += 1;
        console::print(&format!("{word:<6} {title}\n"))?;
        console::report(failures);
        Ok(())
    }

    /// Each `formula` item must hold in the examples and follow from the result.
    fn formulas(&self, spec: &Spec) -> Result<Vec<Diagnostic>, Halt> {
        let mut synthesizer = Synthesizer::new(spec);
        synthesizer.add_spec_examples()?;
        let (mut failures, mut true_ones) = (vec![], vec![]);
        for (span, formula) in &spec.formulas {
            match refutation(&synthesizer.pending, formula) {
                Some(refutation) => failures.push(
                    Diagnostic::error(format!("this formula is false in the example at {}", refutation.place()))
                        .at(span),
                ),
                None => true_ones.push((span, formula)),
            }
        }
        let result = explain::result(&mut synthesizer, &self.stop)?;
        for (span, formula) in true_ones.into_iter().filter(|(_, formula)| !result.contains(formula)) {
            let failure = match entailment(spec, &result, formula, &self.stop)? {
                Entailment::By(_) => continue,
                Entailment::Refuted(structure) => Diagnostic::error("this formula does not follow from the result")
                    .note(format!("the result holds here, and the formula does not:\n{}", write::example(&structure))),
                Entailment::Unknown => {
                    Diagnostic::error("no proof was found that this formula follows from the result")
                }
            };
            failures.push(failure.at(span));
        }
        Ok(failures)
    }

    fn snapshot(&mut self, path: &Path, spec: &Spec) -> Result<(), Halt> {
        let program = lower::lower(spec).listing.text;
        let stored = path.exists().then(|| disk::read_source(path)).transpose()?;
        let stored = stored.map(|source| Source::new(&source.name, source.text.replace("\r\n", "\n")));
        let title = format!("{}: snapshot", path.display());
        let stored = match stored {
            Some(stored) if stored.text == program => return Ok(self.record(&title, &[])?),
            _ if self.accept => {
                console::write_file(path, &program)?;
                return Ok(self.record(&format!("{title} written"), &[])?);
            }
            Some(stored) => stored,
            None => return Ok(()),
        };
        let same = match snapshot::compare(spec, &stored, &self.stop)? {
            Likeness::SameCandidates => "the same candidates".into(),
            Likeness::SameFirstCandidates => format!("the same first {} candidates of each prefix", snapshot::COMPARED),
            Likeness::Different => {
                let failure = Diagnostic::error("the clingo program differs from its snapshot");
                self.record(&title, &[failure.note("if the change is meant, run `force test --accept`")])?;
                return Ok(console::print(&report::difference(&stored.text, &program, ["snapshot", "now"]))?);
            }
        };
        self.record(&title, &[])?;
        console::tell(&format!(
            "note: an earlier release stored this program, which has {same}; `force test --accept` refreshes it"
        ));
        Ok(())
    }
}
