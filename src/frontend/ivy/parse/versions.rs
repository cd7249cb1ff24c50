//! Which version of Ivy a file is in, and the forms that this version does not have.
//!
//! The grammar accepts those forms only so that each can be refused with the way to write it.

use super::reader::{Children, Pair, Reader, Rule};
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::logic::check::Checked;
use std::ops::RangeInclusive;
use std::sync::Arc;

const SUPPORTED: RangeInclusive<u32> = 5..=8;

/// The 6 of `#lang ivy1.6`, if the file names a version.
pub fn declared(source: &Arc<Source>) -> Checked<Option<u32>> {
    let lines = source.text.trim_start().lines().map(str::trim);
    let mut numbered = lines.enumerate();
    let Some((number, line)) = numbered.find(|(_, line)| is_language_line(line)) else {
        return Ok(None);
    };
    let span = Span::of(source, line);
    if number > 0 {
        return Err(Diagnostic::error("`#lang` has to be on the first line").at(&span));
    }
    let language = line["#lang".len()..].trim();
    if language == "ivy" {
        return Ok(None);
    }
    match minor_version(language) {
        Some(version) if SUPPORTED.contains(&version) => Ok(Some(version)),
        Some(version) => Err(
            Diagnostic::error(format!("Ivy 1.{version} is not supported"))
                .label(&span, "expected a version from 1.5 to 1.8"),
        ),
        None => Err(Diagnostic::error("unknown version of Ivy")
            .label(&span, "expected a line such as `#lang ivy1.7`")),
    }
}

/// A comment such as `#language` is none.
fn is_language_line(line: &str) -> bool {
    line.split_whitespace().next() == Some("#lang")
}

fn minor_version(language: &str) -> Option<u32> {
    let number = language.strip_prefix("ivy")?.split_whitespace().next()?;
    number.strip_prefix("1.")?.parse().ok()
}

/// A form that some version lacks.
struct Form {
    name: &'static str,
    advice: &'static str,
}

pub fn refuse_foreign_form(reader: &Reader, pair: &Pair) -> Checked<()> {
    let Some(Form { name, advice }) = foreign_form(pair, reader.version) else {
        return Ok(());
    };
    let error = Diagnostic::error(format!("Ivy 1.{} has no {name}", reader.version));
    Err(error.at(&reader.span(pair)).note(advice))
}

fn foreign_form(pair: &Pair, version: u32) -> Option<Form> {
    let text = pair.as_str();
    let (name, advice) = match pair.as_rule() {
        Rule::assertion if version < 7 && text.starts_with("require") => (
            "`require`",
            "write `assume` for a guard, or `assert` in a `before` for a precondition",
        ),
        Rule::assertion if version < 7 && text.starts_with("ensure") => {
            ("`ensure`", "write `assert`")
        }
        Rule::proposition if version < 7 && text.starts_with("invariant") => {
            ("`invariant`", "write `conjecture`")
        }
        Rule::proposition if version >= 7 && text.starts_with("init") => {
            ("`init` formula", "write `after init { assume FORMULA }`")
        }
        Rule::forall | Rule::exists if version < 7 && text.ends_with(')') => (
            "bound variables in parentheses",
            "write `forall X:t.` or `exists X:t.`",
        ),
        Rule::var if version < 6 => ("`var` statement", "write `local x:t { ... }`"),
        Rule::assignment if is_parallel(pair) => (
            "parallel assignment",
            "assign in turn, as in `local z:t { z := x; x := y; y := z }`",
        ),
        Rule::conditional if ends_in_free_choice(pair) => {
            ("`if *` without `else`", "add `else {}`")
        }
        _ => return None,
    };
    Some(Form { name, advice })
}

fn is_parallel(assignment: &Pair) -> bool {
    Children::of(assignment.clone()).all(|side| Children::of(side).count() > 1)
}

fn ends_in_free_choice(conditional: &Pair) -> bool {
    let last = Children::of(conditional.clone()).last();
    last.is_some_and(|last| {
        last.as_rule() == Rule::branch && Children::of(last).optional(Rule::star).is_some()
    })
}
