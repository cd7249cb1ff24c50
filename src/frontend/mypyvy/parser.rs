//! Text to pest's tree, or why a text is not mypyvy.

use crate::diagnostic::limits;
use crate::diagnostic::wording::{quoted, range_of};
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::logic::check::Checked;
use itertools::Itertools;
use pest::Parser as _;
use pest::error::{ErrorVariant, InputLocation};
use std::sync::Arc;

#[derive(pest_derive::Parser)]
#[grammar = "grammar/mypyvy.pest"]
struct Grammar;

pub type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// The declarations of a file.
pub fn parse(source: &Arc<Source>) -> Checked<Vec<Pair<'_>>> {
    bound_brackets(source)?;
    let pairs =
        Grammar::parse(Rule::file, &source.text).map_err(|error| syntax_error(source, &error))?;
    let declarations = pairs.collect_vec();
    let Some(extra) = declarations.get(limits::DECLARATIONS + 1) else {
        return Ok(declarations);
    };
    Err(Diagnostic::error(format!(
        "there are more than {} declarations",
        limits::DECLARATIONS
    ))
    .at(&span(source, extra)))
}

pub fn parts<'a>(pair: &Pair<'a>, rule: Rule) -> impl Iterator<Item = Pair<'a>> + use<'a> {
    pair.clone()
        .into_inner()
        .filter(move |part| part.as_rule() == rule)
}

pub fn part<'a>(pair: &Pair<'a>, rule: Rule) -> Option<Pair<'a>> {
    parts(pair, rule).next()
}

pub fn required<'a>(pair: &Pair<'a>, rule: Rule) -> Pair<'a> {
    part(pair, rule).expect("the grammar requires this part")
}

/// pest counts the blanks and comments before an absent last part, which this leaves out.
pub fn span(source: &Arc<Source>, pair: &Pair) -> Span {
    let last = pair
        .clone()
        .into_inner()
        .flatten()
        .last()
        .unwrap_or(pair.clone());
    Span::new(source, pair.as_span().start()..last.as_span().end())
}

pub fn too_deep(span: &Span) -> Diagnostic {
    Diagnostic::error(format!(
        "this is nested more than {} levels deep",
        limits::NESTING
    ))
    .at(span)
}

/// The words and other characters of a text, without its comments.
pub fn tokens(text: &str) -> impl Iterator<Item = &str> {
    let is_letter = |letter: char| letter.is_alphanumeric() || letter == '_';
    let pieces = text.lines().flat_map(move |line| {
        line.split('#')
            .next()
            .unwrap_or_default()
            .split_inclusive(move |letter| !is_letter(letter))
    });
    let tokens = pieces.flat_map(move |piece| {
        <[_; 2]>::from(piece.split_at(piece.trim_end_matches(|it| !is_letter(it)).len()))
    });
    tokens.filter(|token| !token.trim().is_empty())
}

/// The grammar recurses on brackets, of which `if ... else` and `let ... in` are two kinds.
fn bound_brackets(source: &Arc<Source>) -> Checked<()> {
    let mut depth = 0_usize;
    for token in tokens(&source.text) {
        match token {
            "(" | "{" | "if" | "let" if depth == limits::NESTING => {
                return Err(too_deep(&Span::new(source, range_of(&source.text, token))));
            }
            "(" | "{" | "if" | "let" => depth += 1,
            ")" | "}" | "else" | "in" => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(())
}

fn syntax_error(source: &Arc<Source>, error: &pest::error::Error<Rule>) -> Diagnostic {
    let (InputLocation::Pos(start) | InputLocation::Span((start, _))) = error.location;
    let token = tokens(&source.text[start..]).next();
    let span = Span::new(
        source,
        token.map_or(start..start, |token| range_of(&source.text, token)),
    );
    let ErrorVariant::ParsingError { positives, .. } = &error.variant else {
        return too_deep(&span);
    };
    let expected = positives
        .iter()
        .filter_map(|rule| describe(*rule))
        .unique()
        .join(" or ");
    let error = Diagnostic::error(format!(
        "unexpected {}",
        token.map_or("end of file".into(), quoted)
    ));
    error.label(
        &span,
        if expected.is_empty() {
            expected
        } else {
            format!("expected {expected}")
        },
    )
}

fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::EOI | Rule::word_sort => "a declaration",
        Rule::name | Rule::binder => "a name",
        Rule::sort_name => "a sort",
        Rule::expression | Rule::application => "a formula or term",
        Rule::and => "an operator",
        Rule::word_relation => "`relation`",
        Rule::word_constant => "`constant`",
        Rule::word_function => "`function`",
        Rule::word_modifies => "`modifies`",
        Rule::word_then => "`then`",
        Rule::word_else => "`else`",
        Rule::word_in => "`in`",
        Rule::equals => "`=`",
        Rule::colon => "`:`",
        Rule::dot => "`.`",
        Rule::open => "`(`",
        Rule::close => "`)`",
        _ => return None,
    })
}
