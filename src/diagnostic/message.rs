//! Errors as data, and the one adapter that renders them.

use super::excerpt::{Excerpt, Excerpts};
use codespan_reporting::diagnostic as report;
use codespan_reporting::term::{self, termcolor::Buffer};
use std::cmp::Ordering;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// A named text that diagnostics can point into.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Source> {
        Arc::new(Source {
            name: name.into(),
            text: text.into(),
        })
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
        Span::new(source, super::wording::range_of(&source.text, part))
    }

    pub fn text(&self) -> &str {
        &self.source.text[self.range.clone()]
    }

    /// The line on which the span starts, counted from 1.
    pub fn line(&self) -> usize {
        self.source.text[..self.range.start].matches('\n').count() + 1
    }

    pub fn contains(&self, inner: &Span) -> bool {
        self.range.start <= inner.range.start
            && inner.range.end <= self.range.end
            && self.source.name == inner.source.name
    }

    /// From the start of this span to the end of `last`.
    pub fn through(&self, last: &Span) -> Span {
        Span::new(&self.source, self.range.start..last.range.end)
    }
}

/// By file and place, so that two readings of one file agree.
impl Ord for Span {
    fn cmp(&self, other: &Span) -> Ordering {
        (&self.source.name, self.range.start, self.range.end).cmp(&(
            &other.source.name,
            other.range.start,
            other.range.end,
        ))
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
        write!(out, "{}:{}", self.source.name, self.line())
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Diagnostic {
    severity: report::Severity,
    pub(crate) message: String,
    /// The first label is the primary one.
    pub(crate) labels: Vec<(Span, String)>,
    pub(crate) notes: Vec<String>,
    pub(crate) hints: Vec<Hint>,
}

/// The advice of a diagnostic's notes, in a form that an editor can act on.
#[derive(Clone, Debug)]
pub(crate) enum Hint {
    /// The names that could stand at the primary label.
    Choices(Vec<String>),
    /// Of those, this one was probably meant.
    Respell(String),
    Replace(Span, String),
    /// The file lacks this line.
    Add(String),
}

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity: report::Severity::Error,
            message: message.into(),
            labels: vec![],
            notes: vec![],
            hints: vec![],
        }
    }

    pub fn warning(message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity: report::Severity::Warning,
            ..Diagnostic::error(message)
        }
    }

    pub fn at(self, span: &Span) -> Diagnostic {
        self.label(span, "")
    }

    pub fn label(mut self, span: &Span, text: impl Into<String>) -> Diagnostic {
        self.labels.push((span.clone(), text.into()));
        self
    }

    pub fn note(mut self, text: impl Into<String>) -> Diagnostic {
        self.notes.push(text.into());
        self
    }

    pub fn hint(mut self, hint: Hint) -> Diagnostic {
        self.hints.push(hint);
        self
    }

    /// Adds "did you mean" if one of the `known` names is close to the `written` one.
    pub fn suggest<'a>(
        self,
        written: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Diagnostic {
        let known: Vec<&str> = known.into_iter().collect();
        let distance =
            |name: &str| strsim::damerau_levenshtein(&name.to_lowercase(), &written.to_lowercase());
        let closest = known.iter().map(|&name| (distance(name), name)).min();
        let listed = self.hint(Hint::Choices(known.into_iter().map(String::from).collect()));
        match closest.filter(|(distance, _)| *distance <= written.chars().count().div_ceil(3)) {
            Some((_, name)) => listed
                .note(format!("did you mean `{name}`?"))
                .hint(Hint::Respell(name.into())),
            None => listed,
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == report::Severity::Error
    }

    /// The file and offset of the primary label, for sorting.
    pub fn place(&self) -> Option<(&str, usize)> {
        self.labels
            .first()
            .map(|(span, _)| (span.source.name.as_str(), span.range.start))
    }

    pub fn render(&self, colour: bool) -> String {
        let mut sources: Vec<&Arc<Source>> = vec![];
        let mut files = Excerpts(vec![]);
        let mut labels = vec![];
        for (span, text) in &self.labels {
            let file = sources
                .iter()
                .position(|source| Arc::ptr_eq(source, &span.source))
                .unwrap_or(sources.len());
            if file == sources.len() {
                let spans = self
                    .labels
                    .iter()
                    .filter(|(other, _)| Arc::ptr_eq(&other.source, &span.source));
                let places = spans.flat_map(|(other, _)| [other.range.start, other.range.end]);
                files.0.push(Excerpt::new(&span.source, places.collect()));
                sources.push(&span.source);
            }
            let range =
                files.0[file].offset(span.range.start)..files.0[file].offset(span.range.end);
            let style = if labels.is_empty() {
                report::LabelStyle::Primary
            } else {
                report::LabelStyle::Secondary
            };
            labels.push(report::Label::new(style, file, range).with_message(text));
        }
        let diagnostic = report::Diagnostic::new(self.severity)
            .with_message(&self.message)
            .with_labels(labels)
            .with_notes(self.notes.clone());
        let mut buffer = if colour {
            Buffer::ansi()
        } else {
            Buffer::no_color()
        };
        match term::emit_to_write_style(&mut buffer, &term::Config::default(), &files, &diagnostic)
        {
            Ok(()) => String::from_utf8_lossy(buffer.as_slice()).into_owned(),
            Err(_) => format!("{}\n", self.message),
        }
    }
}

/// What is wrong with a spec, an example or a run. It displays as the command line shows it.
pub struct Error {
    pub(crate) diagnostics: Vec<Diagnostic>,
}

impl Error {
    pub(crate) fn render(&self, colour: bool) -> String {
        self.diagnostics
            .iter()
            .map(|diagnostic| diagnostic.render(colour))
            .collect()
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Error {
        Error {
            diagnostics: vec![diagnostic],
        }
    }
}

impl From<Vec<Diagnostic>> for Error {
    fn from(diagnostics: Vec<Diagnostic>) -> Error {
        Error { diagnostics }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.render(false).trim_end())
    }
}

/// The rendered text, so that `unwrap` and `?` in `main` show something readable.
impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl std::error::Error for Error {}
