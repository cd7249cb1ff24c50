//! The headings and quotations that make a generated program readable.
//!
//! They name a file without its folder, so a program is the same wherever it is compiled.

use crate::compiler::asp::Statement;
use crate::compiler::lines::lines;
use crate::compiler::spec::rule::ActiveRule;
use crate::diagnostic::Span;
use itertools::Itertools;

/// A heading with a blank line on each side.
pub fn section(title: &str) -> Vec<Statement> {
    let mut statements = section_heading(title);
    statements.push(Statement::Blank);
    statements
}

/// The same, for statements that start with a blank line of their own.
pub fn section_heading(title: &str) -> Vec<Statement> {
    let heading = Statement::Comment(format!("==== {title} ===="));
    vec![Statement::Blank, heading]
}

/// The rule's name, arguments, file and documentation.
pub fn rule_heading(instance: &ActiveRule) -> Vec<Statement> {
    let rule = &instance.rule;
    let title = format!("---- {instance} ({}) ----", file_name(&rule.span));
    let text = [&title].into_iter().chain(&rule.documentation).join("\n");
    vec![Statement::Blank, Statement::Comment(text)]
}

pub fn raw_heading(block: &Span) -> Vec<Statement> {
    let heading = Statement::Comment(format!("raw ASP ({})", file_name(block)));
    vec![Statement::Blank, heading]
}

/// The text from which the next statements come.
pub fn quotation(span: &Span) -> Statement {
    let text = lines(span.text()).map(str::trim).join("\n>   ");
    Statement::Comment(format!("> {text}"))
}

fn file_name(span: &Span) -> &str {
    let path = &span.source.name;
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}
