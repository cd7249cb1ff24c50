//! Pieces of text that the author's commands share.

use super::{Outcome, console};
pub use crate::author::rule_names;
use crate::author::source_of;
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::ActiveRule;
use crate::data::write;
use crate::diagnostic::{Error, Span};
use crate::engine::Halt;
use crate::logic::{Format, Formula, Structure};
use itertools::Itertools;

/// The outcome of work that Ctrl-C or a timeout can end.
pub fn conclude(work: Result<Outcome, Halt>) -> Result<Outcome, Error> {
    work.or_else(|halt| match halt {
        Halt::Failed(errors) => Err(errors.into()),
        Halt::Stopped => {
            console::tell("The work was cut short.");
            Ok(Outcome::CutShort)
        }
    })
}

/// Each line of the text, indented and ended.
pub fn indented(text: &str) -> String {
    text.lines().map(|line| format!("  {line}\n")).collect()
}

pub fn formulas<'a>(spec: &Spec, formulas: impl IntoIterator<Item = &'a Formula>) -> String {
    formulas
        .into_iter()
        .map(|formula| indented(&formula.render(&spec.signature, Format::Text)))
        .collect()
}

/// A piece of a spec, with its file and line.
pub fn quotation(span: &Span) -> String {
    indented(&format!("{span}: {}", span.text()))
}

pub fn rule_lines(rules: &[ActiveRule]) -> String {
    rules
        .iter()
        .map(|instance| quotation(source_of(instance)))
        .collect()
}

/// The first column stands to the left, and the others to the right.
pub fn table<const COLUMNS: usize>(
    headings: [&str; COLUMNS],
    rows: Vec<[String; COLUMNS]>,
) -> String {
    let rows = std::iter::once(headings.map(String::from))
        .chain(rows)
        .collect_vec();
    let widths: [usize; COLUMNS] = std::array::from_fn(|column| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    });
    let line = |row: &[String; COLUMNS]| {
        let others = row
            .iter()
            .zip(widths)
            .skip(1)
            .map(|(cell, width)| format!("  {cell:>width$}"));
        format!(
            "{:<width$}{}",
            row[0],
            others.collect::<String>(),
            width = widths[0]
        )
        .trim_end()
        .to_string()
            + "\n"
    };
    rows.iter().map(line).collect()
}

/// A unified diff of two texts with these names.
pub fn difference(old: &str, new: &str, [old_name, new_name]: [&str; 2]) -> String {
    similar::TextDiff::from_lines(old, new)
        .unified_diff()
        .context_radius(2)
        .header(old_name, new_name)
        .to_string()
}

/// Ends a sentence that names a structure, and shows that unless it is large. `kind` comes before the word `example`.
pub fn written_out(kind: &str, structure: &Structure, names: &[Vec<String>]) -> String {
    if structure.layout.is_listed {
        return ".\n".into();
    }
    format!(
        ":\n{}",
        indented(&format!("{kind}{}", write::named_example(structure, names)))
    )
}
