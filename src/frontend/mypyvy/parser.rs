//! From a text to pest's trees of its declarations, or to why it is not mypyvy. No message names a
//! rule of the grammar.

use crate::diagnostic::limits;
use crate::diagnostic::wording::{quoted, range_of};
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::frontend::common::too_deep;
use crate::logic::check::Checked;
use crate::logic::written::{Name, Typed};
use itertools::Itertools;
use pest::Parser as _;
use pest::error::{ErrorVariant, InputLocation};
use std::sync::Arc;

#[derive(pest_derive::Parser)]
#[grammar = "grammar/mypyvy.pest"]
struct Grammar;

pub type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// Those of a file, in its order.
pub struct Declarations<'a>(Vec<Pair<'a>>);

impl<'a> Declarations<'a> {
    pub fn of(&self, rules: &[Rule]) -> impl Iterator<Item = &Pair<'a>> {
        self.0.iter().filter(|pair| rules.contains(&pair.as_rule()))
    }

    /// Whether one names the sort `int`, or has a numeral or arithmetic.
    pub fn have_integers(&self) -> bool {
        let mut parts = self
            .0
            .iter()
            .flat_map(|own| own.clone().into_inner().flatten());
        parts.any(|part| match part.as_rule() {
            Rule::sort_name => part.as_str() == "int",
            rule => matches!(
                rule,
                Rule::numeral | Rule::sum | Rule::product | Rule::comparison
            ),
        })
    }

    /// The formulas that follow one of these keywords.
    pub fn in_role(&self, keywords: &[&str]) -> impl Iterator<Item = &Pair<'a>> {
        self.0.iter().filter(|pair| {
            child(pair, Rule::role).is_some_and(|role| keywords.contains(&role.as_str()))
        })
    }
}

pub fn parse(source: &Arc<Source>) -> Checked<Declarations<'_>> {
    bound_brackets(source)?;
    let pairs =
        Grammar::parse(Rule::file, &source.text).map_err(|error| syntax_error(source, &error))?;
    let declarations = pairs
        .filter(|pair| pair.as_rule() != Rule::EOI)
        .collect_vec();
    if let Some(extra) = declarations.get(limits::DECLARATIONS) {
        let message = format!("there are more than {} declarations", limits::DECLARATIONS);
        return Err(Diagnostic::error(message).at(&span(source, extra)));
    }
    Ok(Declarations(declarations))
}

pub fn children<'a>(pair: &Pair<'a>, rule: Rule) -> impl Iterator<Item = Pair<'a>> + use<'a> {
    let all = pair.clone().into_inner();
    all.filter(move |child| child.as_rule() == rule)
}

pub fn child<'a>(pair: &Pair<'a>, rule: Rule) -> Option<Pair<'a>> {
    children(pair, rule).next()
}

pub fn required<'a>(pair: &Pair<'a>, rule: Rule) -> Pair<'a> {
    child(pair, rule).expect("the grammar requires this part")
}

/// pest counts the blanks and comments before an absent last part, which this leaves out.
pub fn span(source: &Arc<Source>, pair: &Pair) -> Span {
    let last = pair.clone().into_inner().flatten().last();
    let end = last.as_ref().unwrap_or(pair).as_span().end();
    Span::new(source, pair.as_span().start()..end)
}

pub fn name(source: &Arc<Source>, pair: &Pair) -> Name {
    span(source, pair).into()
}

pub fn binder(source: &Arc<Source>, pair: &Pair) -> Typed {
    Typed {
        name: name(source, &required(pair, Rule::name)),
        sort: child(pair, Rule::sort_name).map(|sort| name(source, &sort)),
    }
}

/// Those of a declaration or a quantifier.
pub fn binders(source: &Arc<Source>, pair: &Pair) -> Vec<Typed> {
    let all = children(pair, Rule::binders).flat_map(Pair::into_inner);
    all.map(|one| binder(source, &one)).collect()
}

pub fn is_boolean(binder: &Typed) -> bool {
    binder.sort.as_ref().is_some_and(|sort| sort.text == "bool")
}

/// The words and other characters of a text, without its comments.
pub fn tokens(text: &str) -> impl Iterator<Item = &str> {
    let is_separator = |letter: char| !letter.is_alphanumeric() && letter != '_';
    let code = text.lines().flat_map(|line| line.split('#').next());
    code.flat_map(move |line| line.split_inclusive(is_separator))
        .flat_map(move |piece| {
            let word = piece.trim_end_matches(is_separator);
            [word, &piece[word.len()..]]
        })
        .filter(|token| !token.trim().is_empty())
}

/// The grammar recurses on brackets, of which `if ... else` and `let ... in` are two kinds.
fn bound_brackets(source: &Arc<Source>) -> Checked<()> {
    let mut depth = 0_usize;
    for token in tokens(&source.text) {
        match token {
            "(" | "{" | "if" | "let" if depth == limits::NESTING => {
                return Err(too_deep(&Span::of(source, token)));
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
    let (found, range) = match tokens(&source.text[start..]).next() {
        Some(token) => (quoted(token), range_of(&source.text, token)),
        None => ("end of file".into(), start..start),
    };
    let span = Span::new(source, range);
    let ErrorVariant::ParsingError { positives, .. } = &error.variant else {
        return too_deep(&span);
    };
    let error = Diagnostic::error(format!("unexpected {found}"));
    let expected = positives.iter().filter_map(describe).unique().join(" or ");
    if expected.is_empty() {
        return error.at(&span);
    }
    error.label(&span, format!("expected {expected}"))
}

fn describe(rule: &Rule) -> Option<&'static str> {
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
