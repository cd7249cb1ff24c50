//! Why a text is not Ivy, or not the part of it that is supported.

use super::parser::{Grammar, Rule};
use crate::base::diagnostic::{Diagnostic, Source, Span};
use crate::base::limits;
use itertools::Itertools;
use pest::Parser as _;
use pest::error::{ErrorVariant, InputLocation};
use std::sync::Arc;

pub fn too_deep(span: &Span) -> Diagnostic {
    Diagnostic::error(format!("this is nested more than {} levels deep", limits::NESTING)).at(span)
}

/// The grammar recurses on brackets, so their depth is checked before it runs.
pub fn bound_brackets(source: &Arc<Source>) -> Result<(), Diagnostic> {
    let (mut depth, mut skip_to) = (0_usize, None);
    for (offset, byte) in source.text.bytes().enumerate() {
        match byte {
            _ if byte == b'\n' || skip_to == Some(byte) => skip_to = None,
            _ if skip_to.is_some() => {}
            b'#' => skip_to = Some(b'\n'),
            b'[' => skip_to = Some(b']'),
            b'(' | b'{' if depth == limits::NESTING => return Err(too_deep(&Span::new(source, offset..offset + 1))),
            b'(' | b'{' => depth += 1,
            b')' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(())
}

pub fn syntax_error(source: &Arc<Source>, error: &pest::error::Error<Rule>) -> Diagnostic {
    let (InputLocation::Pos(start) | InputLocation::Span((start, _))) = error.location;
    let rest = &source.text[start..];
    let word = rest.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap_or(rest.len());
    let length = if word > 0 { word } else { rest.chars().next().map_or(0, char::len_utf8) };
    let span = Span::new(source, start..start + length);
    let unsupported = |what: &str| {
        Diagnostic::error(format!("{what} not supported"))
            .at(&span)
            .note("`force` reads the relational fragment of Ivy")
    };
    if Grammar::parse(Rule::unsupported, rest).is_ok() {
        return unsupported(&format!("`{}` is", span.text()));
    }
    let line = source.text[..start].rsplit('\n').next().unwrap_or_default();
    let declares = |keywords: &[&str]| line.split_whitespace().next().is_some_and(|first| keywords.contains(&first));
    let mistake = |advice: &str| Diagnostic::error(format!("unexpected `{}`", &rest[..2])).at(&span).note(advice);
    match rest.as_bytes() {
        [b'/', b'/' | b'*', ..] => return mistake("a comment starts with `#`"),
        [b'!', b'=', ..] => return mistake("write `~=`"),
        [b'(', ..] if declares(&["object"]) => return unsupported("objects with parameters are"),
        [b'(', ..] if declares(&["relation"]) && line.trim() == "relation" => {
            return unsupported("infix relations are");
        }
        [b'A'..=b'Z' | b':', ..] if declares(&["instance", "instantiate"]) && line.contains('(') => {
            return unsupported("instances with parameters are");
        }
        [b'=', ..] if declares(&["type"]) && rest[1..].trim_start().starts_with("struct") => {
            return unsupported("`struct` is");
        }
        [b'0'..=b'9', ..] => return unsupported("numerals are"),
        [b'"', ..] => return unsupported("strings are"),
        [b'<', b'<', b'<', ..] => return unsupported("native code is"),
        [b'<', b'-', b'>', ..] | [b'-', b'>', ..] => {}
        [b'<' | b'>', ..] => return unsupported("built-in comparisons are").note("declare a relation for the order"),
        [b'+' | b'-' | b'*' | b'/', ..] => return unsupported("arithmetic is"),
        _ => {}
    }
    let expected = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => {
            positives.iter().filter_map(|rule| describe(*rule)).unique().collect()
        }
        ErrorVariant::CustomError { .. } => vec![],
    };
    let found = if rest.is_empty() { "end of file".into() } else { format!("`{}`", span.text().escape_debug()) };
    // A formula or a statement can begin with a name, so it says all.
    let is_wide = expected.contains(&FORMULA) || expected.contains(&STATEMENT);
    let expected =
        expected.into_iter().filter(|it| !is_wide || !["a name", "a variable", "`{`"].contains(it)).join(" or ");
    let label = if expected.is_empty() { expected } else { format!("expected {expected}") };
    let may_be_call = label == "expected `:=`" && rest.starts_with([';', '}']);
    let error = Diagnostic::error(format!("unexpected {found}")).label(&span, label);
    if may_be_call { error.note("calls of actions are not supported") } else { error }
}

const FORMULA: &str = "a formula or term";
const STATEMENT: &str = "a statement";

fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::EOI | Rule::word_type => "a declaration",
        Rule::name | Rule::plain_name | Rule::symbol | Rule::parameter | Rule::instance | Rule::local_name => "a name",
        Rule::expression | Rule::condition | Rule::truth | Rule::values => FORMULA,
        Rule::binder | Rule::variable => "a variable",
        Rule::word_assume | Rule::assume => STATEMENT,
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
