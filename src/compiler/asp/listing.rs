//! The text of a program, with a map from places in it back to the raw ASP of the spec.
//!
//! The map survives edits, so clingo's messages about a guarded program point at what the user
//! wrote.

use super::tree::Statement;
use crate::compiler::lines::lines;
use crate::diagnostic::Span;
use std::fmt::Write;
use std::ops::Range;
use std::sync::OnceLock;

#[derive(Default)]
pub struct Listing {
    pub text: String,
    /// Each block of raw ASP, and where it stands in the text. An edited listing has none.
    pub raw: Vec<(Range<usize>, Span)>,
    /// Where each statement starts in the text as it was printed, before any edit.
    statement_starts: Vec<usize>,
    /// Each line of raw ASP, and the offset at which it was printed. In order.
    raw_lines: Vec<(usize, Span)>,
    /// What the edits have replaced. In order.
    replacements: Vec<Replacement>,
    /// Found when the first message needs them.
    line_starts: OnceLock<Vec<usize>>,
}

/// Asks for a range of a listing to be replaced. An empty range inserts.
pub(super) struct Edit {
    pub range: Range<usize>,
    pub text: String,
}

struct Replacement {
    before: Range<usize>,
    after: Range<usize>,
}

/// Each statement starts a line.
pub fn print(statements: &[Statement]) -> Listing {
    let mut listing = Listing::default();
    for statement in statements {
        let start = listing.text.len();
        listing.statement_starts.push(start);
        writeln!(listing.text, "{statement}").expect("a string takes any text");
        if let Statement::Raw(block) = statement {
            listing.raw.push((start..listing.text.len(), block.clone()));
            listing.note_raw_lines(block, start);
        }
    }
    listing
}

impl Listing {
    /// Adds rules of our own, which are given to clingo as they are.
    pub fn append(&mut self, rules: &str) {
        self.text += rules;
        self.line_starts.take();
    }

    fn note_raw_lines(&mut self, block: &Span, mut offset: usize) {
        for line in lines(block.text().trim_end()) {
            self.raw_lines.push((offset, Span::of(&block.source, line)));
            offset += line.len() + 1;
        }
    }

    /// The text of the statement with this number, in a listing that has not been edited.
    pub(super) fn statement(&self, number: usize) -> &str {
        let next = self.statement_starts.get(number + 1);
        let end = next.copied().unwrap_or(self.text.len());
        &self.text[self.statement_starts[number]..end]
    }

    /// A copy of a listing that has not been edited yet. The edits must not overlap.
    pub(super) fn edited(&self, mut edits: Vec<Edit>) -> Listing {
        edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
        let mut edited = Listing {
            raw_lines: self.raw_lines.clone(),
            ..Listing::default()
        };
        let mut copied = 0;
        for edit in edits {
            edited.text += &self.text[copied..edit.range.start];
            let start = edited.text.len();
            edited.text += &edit.text;
            copied = edit.range.end;
            edited.replacements.push(Replacement {
                before: edit.range,
                after: start..edited.text.len(),
            });
        }
        edited.text += &self.text[copied..];
        edited
    }

    /// The place in the user's raw ASP of a line and a column of the text, both counted from 1.
    pub(super) fn source_at(&self, line: usize, column: usize) -> Option<Span> {
        let line_start = self.line_starts().get(line.checked_sub(1)?)?;
        let offset = self.before_edits(line_start + column.checked_sub(1)?);
        let later = self.raw_lines.partition_point(|(at, _)| *at <= offset);
        let (printed_at, raw_line) = self.raw_lines[..later].last()?;
        let mut place = raw_line.range.start + (offset - printed_at);
        if place > raw_line.range.end {
            return None;
        }
        while !raw_line.source.text.is_char_boundary(place) {
            place -= 1;
        }
        Some(Span::new(&raw_line.source, place..place))
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let mut starts = vec![0];
            starts.extend(self.text.match_indices('\n').map(|(end, _)| end + 1));
            starts
        })
    }

    /// An offset inside the text of an edit stays inside what that has replaced.
    fn before_edits(&self, offset: usize) -> usize {
        let later = self
            .replacements
            .partition_point(|replacement| replacement.after.start <= offset);
        let Some(Replacement { before, after }) = self.replacements[..later].last() else {
            return offset;
        };
        if offset < after.end {
            before.end.min(before.start + (offset - after.start))
        } else {
            before.end + (offset - after.end)
        }
    }
}
