//! Why a text is not Ivy, or not the part of it that is supported. No message names a rule of the
//! grammar.

use super::reader::{Grammar, Rule};
use crate::diagnostic::limits;
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::frontend::common::too_deep;
use crate::frontend::ivy::refusals::unsupported;
use crate::logic::check::Checked;
use itertools::Itertools;
use pest::Parser as _;
use pest::error::{ErrorVariant, InputLocation};
use std::sync::Arc;

/// The grammar recurses on brackets, so their depth is checked before it runs.
pub fn bound_brackets(source: &Arc<Source>) -> Checked<()> {
    let bytes = source.text.as_bytes();
    let mut depth = 0_usize;
    let mut offset = 0;
    while offset < bytes.len() {
        match bytes[offset] {
            b'(' | b'{' if depth == limits::NESTING => {
                return Err(too_deep(&Span::new(source, offset..offset + 1)));
            }
            b'(' | b'{' => depth += 1,
            b')' | b'}' => depth = depth.saturating_sub(1),
            b'#' | b'[' | b'"' | b'<' => offset += opaque_length(&source.text[offset..]),
            _ => {}
        }
        offset += 1;
    }
    Ok(())
}

/// The distance to the end of the comment, label, string or native code with which a text starts.
fn opaque_length(text: &str) -> usize {
    let rest = &text[1..];
    let end = match text.as_bytes() {
        [b'#', ..] => rest.find('\n'),
        [b'[', ..] => rest.find([']', '\n']),
        [b'"', ..] => rest.find(['"', '\n']),
        [b'<', b'<', b'<', ..] => rest.find(">>>"),
        _ => return 0,
    };
    end.map_or(text.len(), |end| end + 1)
}

/// Where the parser gave up.
struct Failure<'a> {
    /// The word or the character there.
    span: Span,
    /// Its line up to there, without the indentation.
    before: &'a str,
    /// The text from there on.
    rest: &'a str,
}

pub fn syntax_error(source: &Arc<Source>, error: &pest::error::Error<Rule>) -> Diagnostic {
    let (InputLocation::Pos(start) | InputLocation::Span((start, _))) = error.location;
    let (read, rest) = source.text.split_at(start);
    let failure = Failure {
        span: Span::new(source, start..start + token_length(rest)),
        before: read.rsplit('\n').next().unwrap_or_default().trim_start(),
        rest,
    };
    // A word that is free for names may have been taken for one, at the start of the line.
    let line = &source.text[start - failure.before.len()..];
    if let Some(word) = unsupported_word(rest).or_else(|| unsupported_word(line)) {
        return unsupported(&format!("`{word}` is"), &Span::of(source, word));
    }
    known_mistake(&failure).unwrap_or_else(|| unexpected(&failure, &error.variant))
}

fn token_length(text: &str) -> usize {
    let is_separator = |letter: char| !letter.is_alphanumeric() && letter != '_';
    match text.find(is_separator) {
        Some(0) => text.chars().next().map_or(0, char::len_utf8),
        Some(length) => length,
        None => text.len(),
    }
}

/// The keyword with which the text starts, if it is one of Ivy's that is not read.
fn unsupported_word(text: &str) -> Option<&str> {
    [Rule::unsupported, Rule::unsupported_elsewhere]
        .into_iter()
        .find_map(|rule| Grammar::parse(rule, text).ok())
        .map(|word| word.as_str())
}

/// A habit from another language, or a form of Ivy that has no keyword and is not read.
fn known_mistake(Failure { span, before, rest }: &Failure) -> Option<Diagnostic> {
    let habit = |advice: &str| {
        let error = Diagnostic::error(format!("unexpected `{}`", &rest[..2]));
        Some(error.at(span).note(advice))
    };
    let is_in_type = before.starts_with("type");
    let what = match rest.as_bytes() {
        [b'/', b'/' | b'*', ..] => return habit("a comment starts with `#`"),
        [b'!', b'=', ..] => return habit("write `~=`"),
        [b'=', ..] if is_in_type && rest[1..].trim_start().starts_with("struct") => "`struct` is",
        [b'0'..=b'9' | b'.', ..] if is_in_type => {
            let error = Diagnostic::error("a type cannot be declared as a range").at(span);
            return Some(error.note("write `type t` and `interpret t -> {0..3}`"));
        }
        [b'*', ..] if before.contains("action") => "an action that may do anything is",
        [b'"', ..] => "strings are",
        [b'[', ..] if before.ends_with(char::is_alphanumeric) => "subscripts are",
        [b'<', b'<', b'<', ..] => "native code is",
        _ if span.text() == "some" => "`some` outside an `if` is",
        _ => return None,
    };
    Some(unsupported(what, span))
}

fn unexpected(failure: &Failure, variant: &ErrorVariant<Rule>) -> Diagnostic {
    let found = if failure.rest.is_empty() {
        "end of file".into()
    } else {
        format!("`{}`", failure.span.text().escape_debug())
    };
    let error = Diagnostic::error(format!("unexpected {found}"));
    let ErrorVariant::ParsingError { positives, .. } = variant else {
        return error.at(&failure.span);
    };
    let mut expected = positives.iter().filter_map(describe).unique().collect_vec();
    // A formula or a statement can begin with a name, so it says all.
    if expected.contains(&FORMULA) || expected.contains(&STATEMENT) {
        expected.retain(|what| !["a name", "a variable", "`{`"].contains(what));
    }
    if expected.is_empty() {
        return error.at(&failure.span);
    }
    error.label(&failure.span, format!("expected {}", expected.join(" or ")))
}

const FORMULA: &str = "a formula or term";
const STATEMENT: &str = "a statement";

fn describe(rule: &Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::EOI | Rule::word_type | Rule::sort => "a declaration",
        Rule::name
        | Rule::plain_name
        | Rule::symbol
        | Rule::parameter
        | Rule::instance
        | Rule::local_name
        | Rule::path
        | Rule::signature
        | Rule::reference
        | Rule::definition => "a name",
        Rule::expression | Rule::condition | Rule::primary | Rule::values => FORMULA,
        Rule::binder | Rule::variable => "a variable",
        Rule::assertion_kind | Rule::assertion => STATEMENT,
        Rule::and => "an operator",
        Rule::becomes => "`:=`",
        Rule::equals => "`=`",
        Rule::colon => "`:`",
        Rule::dot => "`.`",
        Rule::semicolon => "`;`",
        Rule::open_brace | Rule::block | Rule::declarations => "`{`",
        Rule::close_brace => "`}`",
        Rule::close_paren => "`)`",
        _ => return None,
    })
}
