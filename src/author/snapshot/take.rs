//! Takes the snapshot of a spec as it is today.

use super::listing;
use super::record::{self, Record};
use crate::compiler::layout::with_line_feeds;
use crate::compiler::lower;
use crate::compiler::spec::Spec;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::wording::one_line;
use crate::engine::Halt;
use crate::logic::{Format, Formula, print};
use std::path::Path;

/// What a spec compiles to, what its rules keep and what it finds.
pub struct Snapshot {
    pub(super) program: String,
    pub(super) record: Record,
}

impl Snapshot {
    pub(crate) fn with_result(
        spec: &Spec,
        result: Option<&[Formula]>,
        stop: &Stop,
    ) -> Result<Snapshot, Halt> {
        let render = |formula: &Formula| formula.render(&spec.signature, Format::Text);
        let record = Record {
            spec: record::deciding_items(spec),
            sections: listing::sections(spec, &[], stop)?,
            result: result.map(|formulas| formulas.iter().map(render).collect()),
        };
        let program = program_of(spec);
        Ok(Snapshot { program, record })
    }

    /// The clingo program, as `force compile` prints it.
    pub fn program(&self) -> &str {
        &self.program
    }

    /// For each slice the number of its candidates and their digest, with the formulas if they are
    /// few. Then the same for what each dynamic rule drops. The first line has the version of the
    /// format.
    pub fn candidates(&self) -> String {
        self.record.candidates()
    }

    /// The formulas of the result, one a line, if the spec has examples.
    pub fn result(&self) -> Option<String> {
        let formulas = self.record.result.as_ref()?;
        Some(formulas.iter().map(|line| format!("{line}\n")).collect())
    }

    /// The text to store beside the program's.
    pub(crate) fn meaning(&self) -> String {
        self.record.to_string()
    }
}

/// The text of the spec's program. Raw ASP is copied into it, and its line ends do not count.
/// Several templates have a program each, and these follow one another.
pub fn program_of(spec: &Spec) -> String {
    let mut programs = vec![];
    for own in spec.per_template() {
        let mut program = with_line_feeds(&lower::lower(&own).listing.text);
        if let Some(name) = &own.template.name
            && spec.has_several_templates()
        {
            program.insert_str(0, &format!("% template {}\n", one_line(&print::name(name))));
        }
        programs.push(program);
    }
    programs.join("\n")
}

/// Whether a spec has examples that will be there at the next test, as those of standard input
/// will not.
pub(crate) fn has_stored_examples(spec: &Spec) -> bool {
    let examples = &spec.examples;
    let has_any = !examples.inline.is_empty() || !examples.paths.is_empty();
    let mut paths = examples.paths.iter().map(|(_, path)| path);
    has_any && paths.all(|path| path != Path::new("-"))
}
