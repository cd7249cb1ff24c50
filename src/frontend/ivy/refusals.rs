//! Why a text is not Ivy, or not the part of it that is supported.

use super::parser::{Grammar, Rule};
use crate::diagnostic::limits;
use crate::diagnostic::{Diagnostic, Source, Span};
use itertools::Itertools;
use pest::Parser as _;
use pest::error::{ErrorVariant, InputLocation};
use std::sync::Arc;

pub fn too_deep(span: &Span) -> Diagnostic {
    Diagnostic::error(format!(
        "this is nested more than {} levels deep",
        limits::NESTING
    ))
    .at(span)
}

/// `what` ends in its verb.
pub fn unsupported(what: &str, span: &Span) -> Diagnostic {
    Diagnostic::error(format!("{what} not supported"))
        .at(span)
        .note("`force` reads the relational fragment of Ivy")
}

/// The grammar recurses on brackets, so their depth is checked before it runs.
pub fn bound_brackets(source: &Arc<Source>) -> Result<(), Diagnostic> {
    let (text, mut depth, mut offset) = (source.text.as_bytes(), 0_usize, 0);
    let end_of =
        |start: usize, ends: &[char]| source.text[start + 1..].find(ends).map(|length| length + 1);
    while offset < text.len() {
        let skipped = match &text[offset..] {
            [b'#', ..] => end_of(offset, &['\n']).or(Some(text.len())),
            [b'[', ..] => end_of(offset, &[']', '\n']).or(Some(text.len())),
            [b'"', ..] => end_of(offset, &['"', '\n']).or(Some(text.len())),
            [b'<', b'<', b'<', ..] => source.text[offset + 3..]
                .find(">>>")
                .map(|it| it + 3)
                .or(Some(text.len())),
            [b'(' | b'{', ..] if depth == limits::NESTING => {
                return Err(too_deep(&Span::new(source, offset..offset + 1)));
            }
            [bracket, ..] => {
                depth = (depth + usize::from(b"({".contains(bracket)))
                    .saturating_sub(b")}".contains(bracket).into());
                None
            }
            [] => None,
        };
        offset += skipped.unwrap_or(0) + 1;
    }
    Ok(())
}

pub fn syntax_error(source: &Arc<Source>, error: &pest::error::Error<Rule>) -> Diagnostic {
    let (InputLocation::Pos(start) | InputLocation::Span((start, _))) = error.location;
    let rest = &source.text[start..];
    let word = rest
        .find(|letter: char| !letter.is_alphanumeric() && letter != '_')
        .unwrap_or(rest.len());
    let length = if word > 0 {
        word
    } else {
        rest.chars().next().map_or(0, char::len_utf8)
    };
    let span = Span::new(source, start..start + length);
    let line = source.text[..start]
        .rsplit('\n')
        .next()
        .unwrap_or_default()
        .trim_start();
    // A word that is free for names may have been taken for one.
    for place in [start, start - line.len()] {
        let rules = [Rule::unsupported, Rule::unsupported_elsewhere].into_iter();
        if let Some(word) = rules
            .filter_map(|rule| Grammar::parse(rule, &source.text[place..]).ok())
            .next()
        {
            return unsupported(
                &format!("`{}` is", word.as_str()),
                &Span::of(source, word.as_str()),
            );
        }
    }
    let mistake = |advice: &str| {
        Diagnostic::error(format!("unexpected `{}`", &rest[..2]))
            .at(&span)
            .note(advice)
    };
    match rest.as_bytes() {
        [b'/', b'/' | b'*', ..] => return mistake("a comment starts with `#`"),
        [b'!', b'=', ..] => return mistake("write `~=`"),
        [b'=', ..] if line.starts_with("type") && rest[1..].trim_start().starts_with("struct") => {
            return unsupported("`struct` is", &span);
        }
        [b'0'..=b'9' | b'.', ..] if line.starts_with("type") => {
            return unsupported("ranges of integers are", &span);
        }
        [b'*', ..] if line.contains("action") => {
            return unsupported("an action that may do anything is", &span);
        }
        [b'"', ..] => return unsupported("strings are", &span),
        [b'[', ..] if line.ends_with(char::is_alphanumeric) => {
            return unsupported("subscripts are", &span);
        }
        _ if span.text() == "some" => return unsupported("`some` outside an `if` is", &span),
        [b'<', b'<', b'<', ..] => return unsupported("native code is", &span),
        _ => {}
    }
    let expected = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives
            .iter()
            .filter_map(|rule| describe(*rule))
            .unique()
            .collect(),
        ErrorVariant::CustomError { .. } => vec![],
    };
    let found = if rest.is_empty() {
        "end of file".into()
    } else {
        format!("`{}`", span.text().escape_debug())
    };
    // A formula or a statement can begin with a name, so it says all.
    let is_wide = expected.contains(&FORMULA) || expected.contains(&STATEMENT);
    let expected = expected
        .into_iter()
        .filter(|it| !is_wide || !["a name", "a variable", "`{`"].contains(it))
        .join(" or ");
    let label = if expected.is_empty() {
        expected
    } else {
        format!("expected {expected}")
    };
    Diagnostic::error(format!("unexpected {found}")).label(&span, label)
}

const FORMULA: &str = "a formula or term";
const STATEMENT: &str = "a statement";

fn describe(rule: Rule) -> Option<&'static str> {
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
        Rule::duty | Rule::claim => STATEMENT,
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
