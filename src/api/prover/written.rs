//! The lemmas that `--write` has put into a model: it finds them, reads them as hints, and replaces
//! them.
//!
//! Each is one line that ends with a mark, so no line of the user's is ever replaced.

use crate::diagnostic::{Error, Source, Span};
use crate::frontend::Reading;
use crate::logic::{Expr, SortId, SymbolId};
use crate::prove::Lemma;
use crate::system::System;
use itertools::Itertools;
use std::ops::Range;
use std::sync::Arc;

const MARK: &str = "written by force prove";

/// The lines of a text that have a lemma and the mark, without their ends.
pub fn marked_lines(source: &Source) -> Vec<Range<usize>> {
    let has_lemma = |line: &Range<usize>| {
        let Some(before) = source.text[line.clone()].trim_end().strip_suffix(MARK) else {
            return false;
        };
        let is_comment = |text: &str| text.starts_with('#') || text.starts_with("//");
        let has_sign = before.ends_with("# ") || before.ends_with("// ");
        has_sign && before.contains("force_") && !is_comment(before.trim_start())
    };
    let marks = source.text.match_indices(MARK);
    let lines = marks.map(|(offset, _)| source.line_around(offset));
    lines.filter(has_lemma).dedup().collect()
}

/// The text with blanks for these lines, so that all else keeps its place.
pub fn blanked(source: &Source, lines: &[Range<usize>]) -> Arc<Source> {
    let mut text = source.text.clone();
    for line in lines {
        text.replace_range(line.clone(), &" ".repeat(line.len()));
    }
    Source::new(&source.name, text)
}

/// The text without its marked lines, and with these lemmas at its end.
pub fn with_lemmas(source: &Source, lemmas: &[Lemma], comment_sign: &str) -> String {
    let mut text = source.text.clone();
    let lines = marked_lines(source);
    for line in lines.iter().rev() {
        text.replace_range(line.start..text.len().min(line.end + 1), "");
    }
    if lemmas.is_empty() && lines.is_empty() {
        return text;
    }
    let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
    text.truncate(text.trim_end_matches(['\r', '\n']).len());
    text += line_end;
    if !lemmas.is_empty() {
        text += line_end;
    }
    for Lemma { declaration, .. } in lemmas {
        text += &format!("{declaration}  {comment_sign} {MARK}{line_end}");
    }
    text
}

/// The systems, with those of the text's marked lines as hints that can still be read.
///
/// They were read without those lines, which so cannot change what is to be proved.
pub fn with_hints(
    systems: Vec<System>,
    source: &Source,
    read: impl Fn(&Arc<Source>) -> Result<Reading, Error>,
) -> Vec<System> {
    let lines = marked_lines(source);
    let stated = stating_systems(source, &lines, read);
    let with_own_hints = |system: System| {
        let mut hints = vec![];
        for other in stated.iter().filter(|other| other.part == system.part) {
            let is_marked = |span: &Span| lines.iter().any(|line| is_in(span, source, line));
            let lemmas = other.goals.iter().filter(|goal| is_marked(&goal.span));
            hints.extend(lemmas.filter_map(|lemma| carried(&lemma.formula, other, &system)));
        }
        system.with_hints(hints)
    };
    systems.into_iter().map(with_own_hints).collect()
}

/// The systems of the text, without each of these lines that has an error.
fn stating_systems(
    source: &Source,
    lines: &[Range<usize>],
    read: impl Fn(&Arc<Source>) -> Result<Reading, Error>,
) -> Vec<System> {
    let mut stale = vec![];
    while stale.len() < lines.len() {
        let error = match read(&blanked(source, &stale)) {
            Ok(reading) => return reading.systems,
            Err(error) => error,
        };
        let places = error.diagnostics.iter().flat_map(|own| &own.labels);
        let is_blamed = |line| places.clone().any(|(span, _)| is_in(span, source, line));
        let blamed = lines
            .iter()
            .filter(|&line| is_blamed(line) && !stale.contains(line));
        let blamed = blamed.cloned().collect_vec();
        if blamed.is_empty() {
            break;
        }
        stale.extend(blamed);
    }
    vec![]
}

fn is_in(span: &Span, source: &Source, line: &Range<usize>) -> bool {
    span.source.name == source.name && line.contains(&span.range.start)
}

/// A formula of one system in another, if that has all its sorts and symbols under their names.
fn carried(formula: &Expr, from: &System, to: &System) -> Option<Expr> {
    let formula = formula.spelt_out(&from.signature, &|symbol| !from.is_declared(symbol));
    let target = &to.signature;
    let sort = |sort: SortId| {
        let own = target.sort(&from.signature[sort].name)?;
        (target.is_int(own) == from.signature.is_int(sort)).then_some(own)
    };
    let symbol = |symbol: SymbolId| {
        let wanted = &from.signature[symbol];
        let is_alike = |&own: &SymbolId| {
            let offered = &target[own];
            to.is_declared(own)
                && offered.name == wanted.name
                && offered.arguments.len() == wanted.arguments.len()
                && offered
                    .cell_sorts()
                    .map(Some)
                    .eq(wanted.cell_sorts().map(sort))
        };
        target.symbols().find(is_alike)
    };
    let has_all = formula.sorts().all(|own| sort(own).is_some())
        && formula.symbols().all(|own| symbol(own).is_some());
    has_all.then(|| {
        let renamed = formula.with_symbols(|own| symbol(own).unwrap_or(own));
        renamed.with_sorts(|own| sort(own).unwrap_or(own))
    })
}
