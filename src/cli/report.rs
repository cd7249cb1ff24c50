//! Pieces of the reports of the author's commands. No piece has a control character that could
//! steer a terminal.

pub use crate::author::rule_names;
use crate::author::source_of;
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::ActiveRule;
use crate::data::write;
use crate::diagnostic::Span;
use crate::diagnostic::wording::one_line;
use crate::logic::{Format, Formula, Structure};
use itertools::Itertools;

/// The lines around a change that a diff shows.
const DIFF_CONTEXT: usize = 2;

/// A text of several lines, with its control characters escaped but for tabs and line ends.
pub fn escaped(text: &str) -> String {
    let escape_line = |line: &str| line.split('\t').map(one_line).join("\t");
    let text = text.replace("\r\n", "\n");
    text.split('\n').map(escape_line).join("\n")
}

/// Each line of the text, indented and ended.
pub fn indented(text: &str) -> String {
    let text = escaped(text);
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
    let lines = rules.iter().map(source_of);
    lines.map(quotation).collect()
}

/// The first column stands to the left, and the others to the right.
pub fn table<const COLUMNS: usize>(
    headings: [&str; COLUMNS],
    rows: Vec<[String; COLUMNS]>,
) -> String {
    let mut lines = vec![headings.map(String::from)];
    for row in rows {
        lines.push(row.map(|cell| one_line(&cell)));
    }
    let mut widths = [0; COLUMNS];
    for cells in &lines {
        for (width, cell) in widths.iter_mut().zip(cells) {
            *width = cell.chars().count().max(*width);
        }
    }
    let mut text = String::new();
    for cells in &lines {
        let mut line = format!("{:<width$}", cells[0], width = widths[0]);
        for (cell, width) in cells.iter().zip(widths).skip(1) {
            line += &format!("  {cell:>width$}");
        }
        text += line.trim_end();
        text.push('\n');
    }
    text
}

/// A unified diff of two texts with these names.
pub fn difference(old: &str, new: &str, [old_name, new_name]: [&str; 2]) -> String {
    let diff = similar::TextDiff::from_lines(old, new)
        .unified_diff()
        .context_radius(DIFF_CONTEXT)
        .header(&one_line(old_name), &one_line(new_name))
        .to_string();
    escaped(&diff)
}

/// Ends a sentence that names a structure, and shows that unless it is large. `kind` comes before
/// the word `example`.
pub fn written_out(kind: &str, structure: &Structure, names: &[Vec<String>]) -> String {
    if structure.layout.is_listed {
        return ".\n".into();
    }
    let example = write::named_example(structure, names);
    format!(":\n{}", indented(&format!("{kind}{example}")))
}
