//! Decides what raw ASP may be: plain rules of a bounded size, that run no code and read no file.
//!
//! The size of terms is checked on tokens, before anything is parsed. That keeps our parser and
//! clingo's within their stacks.

use crate::compiler::asp::read::{self, Node, Rule};
use crate::compiler::asp::{self, Listing, Statement};
use crate::compiler::lines::{LINE_ENDS, first_line};
use crate::diagnostic::limits::{ASP_TERM, NESTING};
use crate::diagnostic::{Diagnostic, Span};
use std::num::IntErrorKind;

const DIRECTIVES: [&str; 9] = [
    "count", "sum", "min", "max", "true", "false", "inf", "sup", "defined",
];
/// What a whole program may have besides.
const PROGRAM_DIRECTIVES: [&str; 4] = ["show", "const", "external", "program"];

/// clingo copies a rule for each choice from its pools, before it grounds and with no way to stop
/// it. One long pool is no harm, so a rule may also have a copy for each of its bytes.
const MAX_COPIES: usize = 100_000;

/// Checks the text of an `asp { ... }` block.
pub fn check(block: &Span) -> Result<(), Diagnostic> {
    check_with(block, &[])
}

/// A whole program from a file, ready for clingo.
pub fn program(text: &Span) -> Result<Listing, Diagnostic> {
    check_with(text, &PROGRAM_DIRECTIVES)?;
    let statements = [Statement::Raw(text.clone())];
    Ok(asp::guarded(&statements, &asp::print(&statements)))
}

fn check_with(block: &Span, further_directives: &[&str]) -> Result<(), Diagnostic> {
    let text = block.text();
    let error =
        |message: &str, at: &str| Diagnostic::error(message).at(&Span::of(&block.source, at));
    let mut scanner = Scanner {
        further_directives,
        open_brackets: vec![],
        operators: 0,
    };
    let mut last_token = None;
    let mut rest = text;
    while !rest.is_empty() {
        let token = first_token(rest);
        scanner
            .admit(token, rest)
            .map_err(|why| error(&why, token))?;
        if !token.starts_with('%') && !token.starts_with(char::is_whitespace) {
            last_token = Some(token);
        }
        rest = &rest[token.len()..];
    }
    if let Some(token) = last_token
        && !token.starts_with('.')
    {
        let initial = &token[..token.chars().next().map_or(0, char::len_utf8)];
        return Err(error("this ASP rule does not end with `.`", initial));
    }

    let statements = read::parse(text)
        .map_err(|offset| error("syntax error in raw ASP", &text[offset..offset]))?;
    for statement in statements {
        if copies(&statement) > MAX_COPIES.max(statement.text.len()) {
            let message = format!("this ASP rule stands for more than {MAX_COPIES} rules");
            let advice = "clingo copies it for each choice from its pools; put those in facts";
            return Err(error(&message, statement.text).note(advice));
        }
    }
    Ok(())
}

/// A comment, a string, a directive, a word, an operator, or else one character.
fn first_token(text: &str) -> &str {
    let run = |start: usize, belongs: fn(char) -> bool| {
        text.len() - text[start..].trim_start_matches(belongs).len()
    };
    let length = match text.chars().next() {
        Some('%') => first_line(text).len(),
        Some('"') => string_length(text).unwrap_or(1),
        Some('#') => run(1, |letter| letter.is_ascii_alphabetic()),
        Some(letter) if is_word_letter(letter) => run(0, is_word_letter),
        _ if text.starts_with("..") || text.starts_with("**") => 2,
        other => other.map_or(0, char::len_utf8),
    };
    &text[..length]
}

fn is_word_letter(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_' || letter == '\''
}

/// The length of the string at the start of `text`, if clingo reads one there.
fn string_length(text: &str) -> Option<usize> {
    let mut letters = text.char_indices().skip(1);
    loop {
        match letters.next()? {
            (end, '"') => return Some(end + 1),
            (_, '\\') => {
                let (_, escaped) = letters.next()?;
                if !matches!(escaped, '"' | '\\' | 'n') {
                    return None;
                }
            }
            (_, letter) if LINE_ENDS.contains(&letter) => return None,
            _ => {}
        }
    }
}

struct Scanner<'a> {
    further_directives: &'a [&'a str],
    open_brackets: Vec<&'a str>,
    /// Of the present term.
    operators: usize,
}

impl<'a> Scanner<'a> {
    /// Fails with the reason if the token, with which `rest` starts, may not stand here.
    fn admit(&mut self, token: &'a str, rest: &str) -> Result<(), String> {
        if let Some(reason) = self.refusal(token, rest) {
            return Err(reason);
        }
        let is_in_term = self.open_brackets.last() == Some(&"(");
        match token {
            "(" | "{" => self.open_brackets.push(token),
            ")" | "}" => {
                self.open_brackets.pop();
            }
            "," | ";" | "." if !is_in_term => self.operators = 0,
            "+" | "-" | "*" | "**" | "/" | "\\" | "^" | "?" | "&" | "~" | "|" | "." | ".." => {
                self.operators += 1;
            }
            _ => {}
        }
        if self.open_brackets.len() > NESTING {
            return Err(format!("brackets are nested more than {NESTING} deep"));
        }
        if self.operators > ASP_TERM {
            return Err(format!("this term has more than {ASP_TERM} operators"));
        }
        Ok(())
    }

    fn refusal(&self, token: &str, rest: &str) -> Option<String> {
        if let Some(directive) = token.strip_prefix('#')
            && !DIRECTIVES.contains(&directive)
            && !self.further_directives.contains(&directive)
        {
            return Some(format!("`{token}` is not allowed in raw ASP"));
        }
        let reason = match token {
            "\"" => "this string is not closed, or has an unknown escape",
            "@" => "raw ASP cannot call external functions",
            ":" if rest.starts_with(":~") => "weak constraints are not allowed in raw ASP",
            "{" if self.open_brackets.contains(&"{") => "aggregates cannot be nested",
            _ if token.starts_with("%*") => {
                "raw ASP has no block comments; start each line with `% `"
            }
            _ if is_too_large(token) => "this number is too large for 32-bit integers",
            _ if token.contains('\0') => "raw ASP cannot hold a NUL",
            _ => return None,
        };
        Some(reason.to_string())
    }
}

fn is_too_large(token: &str) -> bool {
    read::number(token).is_err_and(|error| *error.kind() == IntErrorKind::PosOverflow)
}

/// About how many nodes without pools and negated chains this one stands for.
fn copies(node: &Node) -> usize {
    if node.kind == Rule::aggregate {
        // Its elements are copied one by one.
        return node.parts.iter().map(copies).max().unwrap_or(1);
    }
    let product = |parts: &[Node]| parts.iter().map(copies).fold(1, usize::saturating_mul);
    let alternatives = node.alternatives().map(product);
    let from_pools = alternatives.fold(0, usize::saturating_add);
    if node.is_negated() {
        // `not A < B < C` is `A >= B` or `B >= C`.
        return from_pools.saturating_mul(node.parts(Rule::comparison).count().max(1));
    }
    from_pools
}
