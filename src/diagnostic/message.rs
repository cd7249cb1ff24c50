//! A diagnostic as data: its message, the places that it points at, notes, and hints for an editor.
//! Rendering escapes every control character, so a message may hold any text of the user's.

use super::excerpt::{Excerpt, Excerpts};
use super::source::{Source, Span};
use super::text::{lines_for_terminal, one_line};
use codespan_reporting::diagnostic as report;
use codespan_reporting::term::{self, termcolor::Buffer};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) struct Diagnostic {
    severity: report::Severity,
    pub(crate) message: String,
    /// The first label is the primary one.
    pub(crate) labels: Vec<(Span, String)>,
    pub(crate) notes: Vec<String>,
    pub(crate) hints: Vec<Hint>,
    /// Whether the message has lines of its own.
    is_relayed: bool,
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
            is_relayed: false,
        }
    }

    pub fn warning(message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity: report::Severity::Warning,
            ..Diagnostic::error(message)
        }
    }

    /// Marks the message as one that another process has rendered, so its line breaks stay.
    pub fn relayed(mut self) -> Diagnostic {
        self.is_relayed = true;
        self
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

    /// The same diagnostic, with each label moved to the place that `moved` gives for it.
    pub fn with_spans(mut self, moved: impl Fn(&Span) -> Span) -> Diagnostic {
        for (span, _) in &mut self.labels {
            *span = moved(span);
        }
        self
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
        let (excerpts, labels) = self.excerpts_and_labels();
        let escape = if self.is_relayed {
            lines_for_terminal
        } else {
            one_line
        };
        let notes = self.notes.iter().map(|note| lines_for_terminal(note));
        let diagnostic = report::Diagnostic::new(self.severity)
            .with_message(escape(&self.message))
            .with_labels(labels)
            .with_notes(notes.collect());
        let mut buffer = if colour {
            Buffer::ansi()
        } else {
            Buffer::no_color()
        };
        let config = term::Config::default();
        match term::emit_to_write_style(&mut buffer, &config, &excerpts, &diagnostic) {
            Ok(()) => String::from_utf8_lossy(buffer.as_slice()).into_owned(),
            Err(_) => format!("{}\n", diagnostic.message),
        }
    }

    /// An excerpt of each source that has a label, and the labels as places in those excerpts.
    fn excerpts_and_labels(&self) -> (Excerpts<'_>, Vec<report::Label<usize>>) {
        let mut excerpts: Vec<Excerpt> = vec![];
        let mut labels = vec![];
        for (span, text) in &self.labels {
            let known = excerpts
                .iter()
                .position(|excerpt| excerpt.is_of(&span.source));
            let file = known.unwrap_or_else(|| {
                excerpts.push(Excerpt::new(&span.source, self.places_in(&span.source)));
                excerpts.len() - 1
            });
            let start = excerpts[file].offset(span.range.start);
            let end = excerpts[file].offset(span.range.end);
            let style = if labels.is_empty() {
                report::LabelStyle::Primary
            } else {
                report::LabelStyle::Secondary
            };
            labels.push(report::Label::new(style, file, start..end).with_message(one_line(text)));
        }
        (Excerpts(excerpts), labels)
    }

    /// The offsets at which labels start and end in one source.
    fn places_in(&self, source: &Arc<Source>) -> Vec<usize> {
        let mut places = vec![];
        for (span, _) in &self.labels {
            if Arc::ptr_eq(&span.source, source) {
                places.extend([span.range.start, span.range.end]);
            }
        }
        places
    }
}
