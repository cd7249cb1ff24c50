//! Named texts, and the places in them that messages point at.

use super::text::{one_line, range_of};
use std::cmp::Ordering;
use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// A named text that diagnostics can point into.
#[derive(Debug, Default)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
    /// Found when a line is first asked for.
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Source> {
        Arc::new(Source {
            name: name.into(),
            text: text.into(),
            line_starts: OnceLock::new(),
        })
    }

    /// The line that has this offset, counted from 1.
    pub fn line_at(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start <= offset)
    }

    /// The bytes of the line that has this offset, without the last byte of its line end.
    pub fn line_around(&self, offset: usize) -> Range<usize> {
        let starts = self.line_starts();
        let line = self.line_at(offset);
        let end = starts.get(line).map_or(self.text.len(), |next| next - 1);
        starts[line - 1]..end
    }

    /// A line ends with `\n`, `\r\n` or a lone `\r`.
    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let mut starts = vec![0];
            for (offset, _) in self.text.match_indices(['\n', '\r']) {
                if !self.text[offset..].starts_with("\r\n") {
                    starts.push(offset + 1);
                }
            }
            starts
        })
    }
}

impl PartialEq for Source {
    fn eq(&self, other: &Source) -> bool {
        self.name == other.name && self.text == other.text
    }
}

/// A byte range of a source.
#[derive(Clone)]
pub(crate) struct Span {
    pub source: Arc<Source>,
    pub range: Range<usize>,
}

impl Span {
    pub fn new(source: &Arc<Source>, range: Range<usize>) -> Span {
        Span {
            source: Arc::clone(source),
            range,
        }
    }

    /// Where `part`, a slice of the source's text, lies in it.
    pub fn of(source: &Arc<Source>, part: &str) -> Span {
        Span::new(source, range_of(&source.text, part))
    }

    pub fn text(&self) -> &str {
        &self.source.text[self.range.clone()]
    }

    /// The line on which the span starts, counted from 1.
    pub fn line(&self) -> usize {
        self.source.line_at(self.range.start)
    }

    pub fn contains(&self, inner: &Span) -> bool {
        self.range.start <= inner.range.start
            && inner.range.end <= self.range.end
            && self.source.name == inner.source.name
    }

    fn key(&self) -> (&str, usize, usize) {
        (&self.source.name, self.range.start, self.range.end)
    }

    /// From the start of this span to the end of `last`.
    pub fn through(&self, last: &Span) -> Span {
        Span::new(&self.source, self.range.start..last.range.end)
    }
}

/// By file and place, so that two readings of one file agree.
impl Ord for Span {
    fn cmp(&self, other: &Span) -> Ordering {
        self.key().cmp(&other.key())
    }
}

impl PartialOrd for Span {
    fn partial_cmp(&self, other: &Span) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Span {
    fn eq(&self, other: &Span) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Span {}

impl fmt::Display for Span {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}", one_line(&self.source.name), self.line())
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
