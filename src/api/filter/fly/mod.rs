//! Takes a text in Flyvy's syntax, and gives its formulas, each with the bytes that it takes up.
//!
//! The formulas are the `invariant` items of a model or of Flyvy's output. The rest of such a text
//! is not parsed. In a text that has no such item, each line is a formula.

mod lines;
mod term;

use crate::diagnostic::wording::{MESSAGES, first_few, range_of};
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::logic::written::Written;
use itertools::Itertools;
use lines::{code, first_word};
use std::ops::Range;
use std::sync::Arc;

const INVARIANT: &str = "invariant";
/// A line that starts with one of these ends the invariant before it.
const ITEM_WORDS: [&str; 4] = [INVARIANT, "assert", "assume", "proof"];

#[derive(Debug)]
pub(crate) struct Item {
    /// What to take out of the text to remove the formula.
    pub extent: Range<usize>,
    pub formula: Written,
}

/// The items, in the order of the text. Their extents do not overlap.
pub(crate) fn parse(source: &Arc<Source>) -> Result<Vec<Item>, Vec<Diagnostic>> {
    let lines = lines::lines(&source.text).filter(|line| !code(line).is_empty());
    let lines = lines.collect_vec();
    let starts_item = |line: &&str| [INVARIANT, "proof"].contains(&first_word(line));
    let has_items = lines.iter().any(starts_item);

    let mut items = vec![];
    let mut errors = vec![];
    for (place, &line) in lines.iter().enumerate() {
        let item = if !has_items {
            whole_line(source, line)
        } else if first_word(line) == INVARIANT {
            invariant(source, line, &lines[place + 1..])
        } else if let Some(word) = invariant_after_brace(line) {
            Err(Diagnostic::error("`invariant` must start its line").at(&Span::of(source, word)))
        } else {
            continue;
        };
        match item {
            Ok(item) => items.push(item),
            Err(error) => errors.push(error),
        }
        if errors.len() > MESSAGES {
            break;
        }
    }
    if errors.is_empty() {
        Ok(items)
    } else {
        Err(first_few(errors, "errors"))
    }
}

fn whole_line(source: &Arc<Source>, line: &str) -> Result<Item, Diagnostic> {
    Ok(Item {
        extent: range_of(&source.text, line),
        formula: term::parse(&Span::of(source, code(line)))?,
    })
}

/// The item that starts on the line `first`, and may go on over some of the `later` ones.
fn invariant(source: &Arc<Source>, first: &str, later: &[&str]) -> Result<Item, Diagnostic> {
    let mut last = first;
    for &line in later {
        let is_closed = code(last).ends_with('}') || code(line).starts_with('}');
        if is_closed || ITEM_WORDS.contains(&first_word(line)) {
            break;
        }
        last = line;
    }

    let range = |part| range_of(&source.text, part);
    let mut item_end = range(last).end;
    let mut formula_end = range(code(last)).end;
    // The brace that closes the proof stays.
    if code(last).ends_with('}') {
        formula_end -= 1;
        item_end = formula_end;
    }
    let formula_start = range(code(first)).start + INVARIANT.len();
    Ok(Item {
        extent: range(first).start..item_end,
        formula: term::parse(&Span::new(source, formula_start..formula_end))?,
    })
}

/// The keyword in `proof { invariant ...`, which would else be passed over.
fn invariant_after_brace(line: &str) -> Option<&str> {
    let (_, rest) = code(line).split_once('{')?;
    match first_word(rest) {
        word @ INVARIANT => Some(word),
        _ => None,
    }
}
