//! Turns an error of pest's into one in the user's words, with advice on the common mistakes.

use super::grammar::{Rule, describe, token_of};
use super::recovery::first_token;
use crate::compiler::lines::first_line;
use crate::diagnostic::{Diagnostic, Hint, Source, Span};
use itertools::Itertools;
use pest::error::{Error, ErrorVariant, InputLocation};
use std::ops::Range;
use std::sync::Arc;

/// Characters of an unexpected word that a message shows.
const SHOWN: usize = 40;

pub struct Failure {
    pub position: usize,
    /// What the grammar would have taken there.
    pub expected: Vec<Rule>,
    pub diagnostic: Diagnostic,
}

/// `offset` is where in the source the text that pest saw begins.
pub fn explain(source: &Arc<Source>, offset: usize, error: &Error<Rule>) -> Failure {
    let (InputLocation::Pos(start) | InputLocation::Span((start, _))) = error.location;
    let position = offset + start;
    let expected = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives.clone(),
        ErrorVariant::CustomError { .. } => vec![],
    };
    let descriptions = expected.iter().copied().flat_map(describe);
    let mistake = Mistake {
        source,
        position,
        found: first_token(&source.text[position..]),
        expected: descriptions.sorted().dedup().collect(),
    };
    let diagnostic = Diagnostic::error(mistake.message()).label(&mistake.span(), mistake.label());
    Failure {
        position,
        expected,
        diagnostic: mistake.advise(diagnostic),
    }
}

struct Mistake<'a> {
    source: &'a Arc<Source>,
    position: usize,
    /// Empty at the end of the text.
    found: &'a str,
    expected: Vec<String>,
}

impl Mistake<'_> {
    fn before(&self) -> &str {
        &self.source.text[..self.position]
    }

    fn after(&self) -> &str {
        &self.source.text[self.range().end..]
    }

    fn range(&self) -> Range<usize> {
        self.position..self.position + self.found.len()
    }

    fn span(&self) -> Span {
        if self.found.is_empty() {
            let end = self.source.text.trim_end().len();
            return Span::new(self.source, end..end);
        }
        Span::new(self.source, self.range())
    }

    fn message(&self) -> String {
        match self.found {
            "" => "the text ends too early".into(),
            "\"" | "`" if !first_line(self.after()).contains(self.found) => {
                "this quote is not closed on its line".into()
            }
            found => {
                let shown: String = found.chars().take(SHOWN).collect();
                format!("unexpected `{}`", shown.escape_debug())
            }
        }
    }

    fn label(&self) -> String {
        match &self.expected[..] {
            [] => String::new(),
            [only] => format!("expected {only}"),
            [others @ .., last] => format!("expected {} or {last}", others.join(", ")),
        }
    }

    fn advise(&self, error: Diagnostic) -> Diagnostic {
        let expects_or = self.expected.iter().any(|word| word == "`or`");
        match self.found {
            "#" | "%" => error
                .note("a comment starts with `//`")
                .hint(self.replace(self.range(), "//")),
            ">" if self.before().ends_with('=') => self.advise_arrow(error, self.position - 1),
            "=" if self.after().starts_with('>') => self.advise_arrow(error, self.position),
            "cnf" => error
                .note("with `matrix clauses`, the result as a whole is a CNF")
                .hint(self.replace(self.range(), "clauses")),
            "rule" => error
                .note("say what it promises: `redundant rule` or `restrict rule`")
                .hint(self.replace(self.range(), "redundant rule"))
                .hint(self.replace(self.range(), "restrict rule")),
            "and" | "&" if expects_or => self.advise_joint(error, ", "),
            "|" if expects_or => self.advise_joint(error, " or "),
            word if word.len() > 2 => self.suggest_keyword(error),
            _ => error,
        }
    }

    /// For `=>` at `start`, which may be the end of `<=>`.
    fn advise_arrow(&self, error: Diagnostic, start: usize) -> Diagnostic {
        let fix = if self.source.text[..start].ends_with('<') {
            self.replace(start - 1..start + 2, "<->")
        } else {
            self.replace(start..start + 2, "->")
        };
        error
            .note("an implication is written `->`, and an equivalence `<->`")
            .hint(fix)
    }

    /// The joint also takes the place of the blanks around what was found.
    fn advise_joint(&self, error: Diagnostic, joint: &str) -> Diagnostic {
        let start = self.before().trim_end_matches(' ').len();
        let blanks_after = self.after().find(|letter| letter != ' ').unwrap_or(0);
        let end = self.range().end + blanks_after;
        error
            .note("conditions are joined by `,` and by `or`")
            .hint(self.replace(start..end, joint))
    }

    fn suggest_keyword(&self, error: Diagnostic) -> Diagnostic {
        let keywords = self.expected.iter().filter_map(|word| token_of(word));
        let suggestion = error.clone().suggest(self.found, keywords);
        // An editor would put backticks around a name that is spelt like a keyword.
        match (suggestion.notes.last(), suggestion.hints.last()) {
            (Some(note), Some(Hint::Respell(keyword))) => {
                error.note(note).hint(self.replace(self.range(), keyword))
            }
            _ => error,
        }
    }

    fn replace(&self, range: Range<usize>, text: &str) -> Hint {
        Hint::Replace(Span::new(self.source, range), text.into())
    }
}
