//! Snapshots: the text of a spec's program, and a record of what it means.

mod change;
mod earlier;
mod listing;
mod record;

use crate::compiler;
use crate::compiler::lower::{self, ENCODING};
use crate::compiler::spec::Spec;
use crate::diagnostic::resolver::NoFiles;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Source};
use crate::engine::Halt;
use crate::logic::{Format, Formula};
use itertools::Itertools;
use record::Record;
use std::sync::Arc;

/// What a spec compiles to, what its rules keep and what it finds, as three texts for snapshot tests.
pub struct Snapshot {
    program: String,
    record: Record,
}

/// How a spec compares with what was stored.
#[derive(Default)]
pub(crate) struct Verdict {
    pub failures: Vec<Diagnostic>,
    /// What was compared, if it passes although an earlier release stored another text.
    pub excuse: Option<String>,
}

impl Snapshot {
    /// The clingo program, as `force compile` prints it.
    pub fn program(&self) -> &str {
        &self.program
    }

    /// For each slice the number of its candidates and their digest, with the formulas if they are few. Then the same
    /// for what each dynamic rule drops. The first line has the version of the format.
    pub fn candidates(&self) -> String {
        self.record.candidates()
    }

    /// The formulas of the result, one a line, if the spec has examples.
    pub fn result(&self) -> Option<String> {
        Some(
            self.record
                .result
                .as_ref()?
                .iter()
                .map(|formula| format!("{formula}\n"))
                .collect(),
        )
    }

    pub(crate) fn with_result(
        spec: &Spec,
        result: Option<&[Formula]>,
        stop: &Stop,
    ) -> Result<Snapshot, Halt> {
        let rendered = |formulas: &[Formula]| {
            formulas
                .iter()
                .map(|it| it.render(&spec.signature, Format::Text))
                .collect()
        };
        let record = Record {
            spec: record::authored(spec),
            sections: listing::sections(spec, &[], stop)?,
            result: result.map(rendered),
        };
        Ok(Snapshot {
            program: lower::lower(spec).listing.text,
            record,
        })
    }

    /// The text to store beside the program's.
    pub(crate) fn meaning(&self) -> String {
        self.record.to_string()
    }
}

/// Whether a spec has examples that will be there at the next test, as those of standard input will not.
pub(crate) fn has_stored_examples(spec: &Spec) -> bool {
    let examples = &spec.examples;
    examples.inline.len() + examples.paths.len() > 0
        && examples.paths.iter().all(|(_, it)| it.as_os_str() != "-")
}

/// Compares a spec with its stored program, its stored meaning, or both. Also returns today's program. `result` is
/// called only if the meaning has one.
pub(crate) fn compare(
    spec: &Spec,
    [program, meaning]: [Option<&Arc<Source>>; 2],
    result: impl FnOnce() -> Result<Vec<Formula>, Halt>,
    stop: &Stop,
) -> Result<(Verdict, String), Halt> {
    let Some(stored) = meaning.map(Record::parse).transpose()? else {
        let today = lower::lower(spec).listing;
        let verdict = match program.filter(|program| program.text != today.text) {
            Some(program) => earlier::compare(spec, &today, program, stop)?,
            None => Verdict::default(),
        };
        return Ok((verdict, today.text));
    };
    let result = stored.result.is_some().then(|| {
        if has_stored_examples(spec) {
            result()
        } else {
            Ok(vec![])
        }
    });
    let today = Snapshot::with_result(spec, result.transpose()?.as_deref(), stop)?;
    let has_new_text = program.is_some_and(|program| program.text != today.program);
    let is_unchanged = if program.is_some() {
        !has_new_text
    } else {
        stored.spec == today.record.spec
    };
    if is_unchanged
        && (&stored.sections, &stored.result) == (&today.record.sections, &today.record.result)
    {
        return Ok((Verdict::default(), today.program));
    }
    let before = compiler::check(&Source::new("<snapshot>", &stored.spec), &NoFiles)
        .accepted()
        .ok();
    let mut verdict = Verdict::default();
    verdict.failures.extend(change::of_candidates(
        (before.as_ref(), &stored),
        (spec, &today.record),
        stop,
    )?);
    verdict
        .failures
        .extend(change::of_result(&stored, &today.record));
    if let Some(program) = program.filter(|_| has_new_text && verdict.failures.is_empty()) {
        let same = today.record.sameness();
        // Today's compiler makes the same of the stored spec, so the user has changed nothing.
        if is_earlier(&program.text)
            && before
                .is_some_and(|it| code(&lower::lower(&it).listing.text) == code(&today.program))
        {
            verdict.excuse = Some(same);
        } else {
            let failure = Diagnostic::error(
                "only the text changed: the clingo program differs from its snapshot",
            );
            verdict
                .failures
                .push(failure.note(format!("it has {same}")));
        }
    }
    Ok((verdict, today.program))
}

fn is_earlier(program: &str) -> bool {
    !program.lines().contains(format!("% {ENCODING}").as_str())
}

/// Comments name files, and the stored spec is in none.
fn code(program: &str) -> Vec<&str> {
    program
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with('%'))
        .collect()
}
