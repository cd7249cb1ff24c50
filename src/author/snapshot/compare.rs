//! Compares a spec with what was stored of it: its program, its record, or both.
//!
//! A spec that the user has changed passes only if all that was stored could be compared, and is
//! the same.

use super::candidates::{self, Version};
use super::earlier;
use super::record::Record;
use super::take::{Snapshot, has_stored_examples, program_of};
use super::tuning::SHOWN_FORMULAS;
use crate::compiler;
use crate::compiler::layout::with_line_feeds;
use crate::compiler::spec::Spec;
use crate::diagnostic::resolver::NoFiles;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Source};
use crate::engine::Halt;
use crate::logic::Formula;
use itertools::Itertools;
use std::collections::BTreeSet;
use std::sync::Arc;

const PROGRAM_DIFFERS: &str = "the clingo program differs from its snapshot";

/// The files of a snapshot, as far as they are there.
pub struct Stored {
    program: Option<Arc<Source>>,
    record: Option<Record>,
}

pub struct Comparison {
    pub failures: Vec<Diagnostic>,
    /// What a pass rests on, where that is less than the same text.
    pub note: Option<String>,
    /// Today's program, if it fails and is not the stored one.
    pub changed_program: Option<String>,
}

impl Stored {
    /// Takes any line ends, since version control may have changed them.
    pub fn parse(program: Option<&Source>, meaning: Option<&Source>) -> Result<Stored, Diagnostic> {
        let tidy = |source: &Source| Source::new(&source.name, with_line_feeds(&source.text));
        let record = meaning.map(|meaning| Record::parse(&tidy(meaning)));
        Ok(Stored {
            program: program.map(tidy),
            record: record.transpose()?,
        })
    }

    pub fn program(&self) -> Option<&str> {
        self.program.as_ref().map(|program| &*program.text)
    }

    pub fn has_result(&self) -> bool {
        let record = self.record.as_ref();
        record.is_some_and(|record| record.result.is_some())
    }

    /// `run` gives the spec's result. It is called only if one is stored.
    pub fn compare(
        &self,
        spec: &Spec,
        run: impl FnOnce() -> Result<Vec<Formula>, Halt>,
        stop: &Stop,
    ) -> Result<Comparison, Halt> {
        let Some(record) = &self.record else {
            return self.compare_program_alone(spec, stop);
        };
        let mut result = None;
        if self.has_result() && has_stored_examples(spec) {
            result = Some(run()?);
        }
        let today = Snapshot::with_result(spec, result.as_deref(), stop)?;
        let has_same_text = match self.program() {
            Some(program) => program == today.program,
            None => record.spec == today.record.spec,
        };
        let mut failures = vec![];
        if !has_same_text || !record.has_meaning_of(&today.record) {
            failures = changes_of_meaning(record, spec, &today.record, stop)?;
        }
        if failures.is_empty() && !has_same_text {
            return Ok(self.judge_new_text(record, today));
        }
        let mut comparison = self.conclude(failures, today.program);
        if comparison.failures.is_empty() && self.program.is_none() && record.large_slices() > 0 {
            comparison.note = Some(format!("it has {}", record.sameness()));
        }
        Ok(comparison)
    }

    fn compare_program_alone(&self, spec: &Spec, stop: &Stop) -> Result<Comparison, Halt> {
        let today = program_of(spec);
        let Some(stored) = self.program.as_ref().filter(|stored| stored.text != today) else {
            return Ok(self.conclude(vec![], today));
        };
        if let Some(sameness) = earlier::sameness(spec, stored, stop)? {
            return Ok(Comparison::of_earlier_release(&sameness));
        }
        let failure = Diagnostic::error(PROGRAM_DIFFERS).note(
            "its meaning was not stored with it, so there is no telling what else has changed",
        );
        Ok(self.conclude(vec![failure], today))
    }

    /// For a text that has changed, while the record shows no change of meaning.
    fn judge_new_text(&self, record: &Record, today: Snapshot) -> Comparison {
        let sameness = today.record.sameness();
        let is_fully_compared = today.record.large_slices() == 0;
        let headline = match self.program() {
            Some(stored)
                if earlier::has_other_encoding(stored) && compiles_to(record, &today.program) =>
            {
                return Comparison::of_earlier_release(&sameness);
            }
            Some(_) if is_fully_compared => format!("only the text changed: {PROGRAM_DIFFERS}"),
            Some(_) => PROGRAM_DIFFERS.into(),
            None if is_fully_compared || compiles_to(record, &today.program) => {
                return self.conclude(vec![], today.program);
            }
            None => "the spec has changed, and not all its candidates can be compared".into(),
        };
        let failure = Diagnostic::error(headline).note(format!("it has {sameness}"));
        self.conclude(vec![failure], today.program)
    }

    fn conclude(&self, failures: Vec<Diagnostic>, today: String) -> Comparison {
        let has_changed = self.program().is_some_and(|stored| stored != today);
        Comparison {
            failures,
            note: None,
            changed_program: has_changed.then_some(today),
        }
    }
}

impl Comparison {
    fn of_earlier_release(sameness: &str) -> Comparison {
        let note = format!(
            "an earlier release stored this program, which has {sameness}; \
             `force test --accept` refreshes it"
        );
        Comparison {
            failures: vec![],
            note: Some(note),
            changed_program: None,
        }
    }
}

/// The spec that a record holds, if this release accepts it.
fn spec_of(record: &Record) -> Option<Spec> {
    let source = Source::new("<snapshot>", &record.spec);
    compiler::check(&source, &NoFiles).accepted().ok()
}

/// Whether today's compiler makes this program of the stored spec. Then the user has changed
/// nothing that counts.
fn compiles_to(record: &Record, program: &str) -> bool {
    spec_of(record).is_some_and(|spec| code(&program_of(&spec)) == code(program))
}

/// The lines of a program without its comments, which name files. The stored spec is in none.
fn code(program: &str) -> Vec<&str> {
    program
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with('%'))
        .collect()
}

fn changes_of_meaning(
    stored: &Record,
    spec: &Spec,
    today: &Record,
    stop: &Stop,
) -> Result<Vec<Diagnostic>, Halt> {
    let stored_spec = spec_of(stored);
    let old = Version {
        spec: stored_spec.as_ref(),
        record: stored,
    };
    let mut failures = vec![];
    failures.extend(candidates::change(old, spec, today, stop)?);
    failures.extend(change_of_result(stored, today));
    Ok(failures)
}

fn change_of_result(stored: &Record, today: &Record) -> Option<Diagnostic> {
    let old = stored.result.as_ref()?;
    let Some(new) = &today.result else {
        let message = "the snapshot has a result, and the spec no longer has examples to give one";
        return Some(Diagnostic::error(message));
    };
    let mut failure = Diagnostic::error("the result changed");
    for (verb, formulas) in [("came", only_in(new, old)), ("went", only_in(old, new))] {
        if formulas.is_empty() {
            continue;
        }
        let number = count(formulas.len(), "formula");
        let is_cut = formulas.len() > SHOWN_FORMULAS;
        let such_as = if is_cut { ", such as" } else { "" };
        let shown = formulas.iter().take(SHOWN_FORMULAS).join("\n  ");
        failure = failure.note(format!("{number} {verb}{such_as}:\n  {shown}"));
    }
    if failure.notes.is_empty() {
        return None;
    }
    Some(failure)
}

fn only_in<'a>(own: &'a [String], other: &[String]) -> Vec<&'a String> {
    let other: BTreeSet<&String> = other.iter().collect();
    own.iter().filter(|line| !other.contains(line)).collect()
}
