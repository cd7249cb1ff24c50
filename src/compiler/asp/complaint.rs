//! Turns a message of clingo's about a listing into a diagnostic that points into the spec.
//!
//! A message looks like this:
//!
//! ```text
//! <block>:12:5-19: error: unsafe variables in:
//!   p(X):-[#inc_base];q.
//! <block>:12:7-8: note: 'X' is unsafe
//! ```

use super::listing::Listing;
use crate::diagnostic::{Diagnostic, Span};

/// A line of a message that starts with a place.
struct Located<'a> {
    /// `None` if the place is not in the user's raw ASP.
    span: Option<Span>,
    is_error: bool,
    text: &'a str,
}

impl Listing {
    pub fn complaint(&self, message: &str) -> Diagnostic {
        let mut lines = message.lines();
        let first = lines.next().unwrap_or_default();
        let headline = self.locate(first).unwrap_or(Located {
            span: None,
            is_error: false,
            text: first,
        });
        let mut text = headline.text.to_string();
        let mut notes = vec![];
        for line in lines {
            match self.locate(line) {
                Some(note) => notes.push(note),
                // The rule as clingo has rewritten it. A span shows it better, if there is one.
                None if headline.span.is_none() => text += &format!(" {}", line.trim()),
                None => {}
            }
        }

        let text = format!("clingo: {}", text.trim_end_matches(" in"));
        let mut diagnostic = if headline.is_error {
            Diagnostic::error(text)
        } else {
            Diagnostic::warning(text)
        };
        if let Some(span) = &headline.span {
            diagnostic = diagnostic.at(span);
        }
        for note in notes {
            if let Some(span) = &note.span
                && !is_about_added_variable(note.text)
            {
                diagnostic = diagnostic.label(span, note.text);
            }
        }
        diagnostic
    }

    fn locate<'a>(&self, line: &'a str) -> Option<Located<'a>> {
        let (place, rest) = line.strip_prefix("<block>:")?.split_once(": ")?;
        let (severity, text) = rest.split_once(": ")?;
        Some(Located {
            span: self.span_of(place),
            is_error: severity == "error",
            text: text.trim_end_matches(':'),
        })
    }

    /// A place is `LINE:COLUMN`, and may go on with `-COLUMN` or `-LINE:COLUMN`.
    fn span_of(&self, place: &str) -> Option<Span> {
        let at =
            |line: &str, column: &str| self.source_at(line.parse().ok()?, column.parse().ok()?);
        let (start, end) = place.split_once('-').unwrap_or((place, ""));
        let (line, column) = start.split_once(':')?;
        let (last_line, last_column) = end.split_once(':').unwrap_or((line, end));
        let start = at(line, column)?;
        Some(match at(last_line, last_column) {
            Some(end) => start.through(&end),
            None => start,
        })
    }
}

/// The variables that clingo or the guard has added mean nothing to the user.
fn is_about_added_variable(note: &str) -> bool {
    note.starts_with("'#") || note.starts_with("'_V")
}
