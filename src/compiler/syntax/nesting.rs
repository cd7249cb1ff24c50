//! Refuses a text that is nested so deeply that the parser, which recurses, could run out of stack.
//!
//! It runs before the parser, so it only looks at tokens and errs on the deep side.

use super::recovery::{first_token, skip_comments};
use crate::compiler::lines::{LINE_ENDS, first_line};
use crate::diagnostic::limits::NESTING;
use crate::diagnostic::{Diagnostic, Source, Span};
use std::sync::Arc;

/// Of `not`, `every`, `some` and `no` in one line of a rule. They are not all inside one another.
const MAX_PREFIX_WORDS: usize = 4 * NESTING;

/// `if (` may start a choice or apply a symbol, and the parser may read what follows as both. That
/// takes time exponential in how many are open.
const MAX_DOUBTFUL: usize = 10;

#[derive(Default)]
struct Depth {
    /// Each `if` without its `else`, since the start of the item or of the line of the rule.
    choices: usize,
    /// The number of brackets around each open one that follows an `if`.
    doubtful: Vec<usize>,
    brackets: usize,
    /// Words that nest without a bracket, since the start of the line of the rule.
    prefix_words: usize,
    /// Inside raw ASP, whose comments and quotes differ: the number of brackets around it.
    around_raw: Option<usize>,
}

pub fn check_nesting(source: &Arc<Source>) -> Result<(), Diagnostic> {
    let mut depth = Depth::default();
    let mut previous = "";
    let mut rest = skip_comments(&source.text);
    while !rest.is_empty() {
        let token = next_token(rest, depth.around_raw.is_some());
        depth.pass(token, previous);
        if depth.is_excessive() {
            return Err(too_deep(&Span::of(source, token)));
        }
        previous = token;
        rest = &rest[token.len()..];
        if depth.around_raw.is_none() {
            rest = skip_comments(rest);
        }
    }
    Ok(())
}

pub fn too_deep(span: &Span) -> Diagnostic {
    Diagnostic::error(format!("this is nested more than {NESTING} deep")).at(span)
}

impl Depth {
    fn is_excessive(&self) -> bool {
        self.brackets > NESTING
            || self.choices > NESTING
            || self.prefix_words > MAX_PREFIX_WORDS
            || self.doubtful.len() > MAX_DOUBTFUL
    }

    fn pass_choice(&mut self, token: &str, previous: &str) {
        match token {
            "if" => self.choices += 1,
            "else" => self.choices = self.choices.saturating_sub(1),
            "(" if previous == "if" => self.doubtful.push(self.brackets),
            ")" => self.doubtful.retain(|&around| around + 1 < self.brackets),
            "{" | "}" => self.choices = 0,
            // After `if`, `then` or an operator, these words would be names.
            "drop" | "predicate" | "formula" | "axiom" | "define" | "given" | "keeps" | "drops"
                if self.brackets <= 1 && can_end_formula(previous) =>
            {
                self.choices = 0;
            }
            _ => {}
        }
    }

    fn pass(&mut self, token: &str, previous: &str) {
        match self.around_raw {
            Some(_) => self.pass_raw(token),
            None => self.pass_spec(token, previous),
        }
    }

    fn pass_raw(&mut self, token: &str) {
        match token {
            "{" => self.brackets += 1,
            "}" => self.brackets -= 1,
            _ => {}
        }
        if self.around_raw == Some(self.brackets) {
            self.around_raw = None;
        }
    }

    fn pass_spec(&mut self, token: &str, previous: &str) {
        self.pass_choice(token, previous);
        // Inside a condition, these words would be names.
        let can_start_line = self.brackets <= 1 && !matches!(previous, "not" | "," | ":");
        match token {
            "{" if previous == "asp" => {
                self.around_raw = Some(self.brackets);
                self.brackets += 1;
            }
            "{" | "(" | "[" => self.brackets += 1,
            "}" | ")" | "]" => self.brackets = self.brackets.saturating_sub(1),
            "not" | "every" | "some" | "no" => self.prefix_words += 1,
            "drop" | "predicate" | "example" if can_start_line => self.prefix_words = 0,
            _ => {}
        }
    }
}

fn can_end_formula(token: &str) -> bool {
    let is_word = token.ends_with(|last: char| last.is_alphanumeric() || "_`)]".contains(last));
    is_word && !["if", "then", "else", "div", "mod"].contains(&token)
}

/// The word, quotation, ASP comment or single character that `text` starts with.
fn next_token(text: &str, is_raw: bool) -> &str {
    let length = match text.chars().next() {
        Some('%') if is_raw => Some(first_line(text).len()),
        Some('`') if !is_raw => text[1..].find(['`', '\n', '\r']).map(|end| end + 2),
        Some('"') => string_length(text),
        _ => None,
    };
    length.map_or_else(|| first_token(text), |length| &text[..length])
}

/// `None` if the string is not closed on its line.
fn string_length(text: &str) -> Option<usize> {
    let mut letters = text.char_indices().skip(1);
    loop {
        match letters.next()? {
            (end, '"') => return Some(end + 1),
            (_, '\\') => {
                letters.next();
            }
            (_, letter) if LINE_ENDS.contains(&letter) => return None,
            _ => {}
        }
    }
}
