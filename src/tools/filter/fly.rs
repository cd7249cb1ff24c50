//! Finds and parses the formulas in a text in Flyvy's syntax.

use crate::base::diagnostic::{Diagnostic, Source, Span};
use crate::base::limits;
use crate::base::wording::{MESSAGES, first_few, range_of};
use itertools::Itertools;
use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::Pair;
use pest::pratt_parser::{Assoc, Op, PrattParser};
use std::ops::Range;
use std::sync::{Arc, LazyLock};

#[derive(pest_derive::Parser)]
#[grammar = "grammar/fly.pest"]
struct Grammar;

/// As in Flyvy, formulas and terms are one kind of thing.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Term<'a> {
    /// A variable, a truth value, or a symbol with its arguments.
    Apply(&'a str, Vec<Term<'a>>),
    Not(Box<Term<'a>>),
    Binary(Connective, Box<[Term<'a>; 2]>),
    /// `if`, `then` and `else`.
    Choice(Box<[Term<'a>; 3]>),
    Quantified {
        universal: bool,
        binders: Vec<(&'a str, Option<&'a str>)>,
        body: Box<Term<'a>>,
    },
    /// Speaks of another state, about which an example says nothing.
    Temporal,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Connective {
    And,
    Or,
    Iff,
    Equal,
}

#[derive(Debug)]
pub(crate) struct Item<'a> {
    /// What to take out of the text to remove the formula.
    pub extent: Range<usize>,
    pub formula: Term<'a>,
}

/// The `invariant` items of a model or of Flyvy's output. In a text that has none, each line is a formula.
pub(crate) fn parse(source: &Arc<Source>) -> Result<Vec<Item<'_>>, Vec<Diagnostic>> {
    let text = &source.text;
    let lines = text.split_inclusive('\n').collect_vec();
    let has_items = lines.iter().any(|line| ["invariant", "proof"].contains(&first_word(line)));
    let (mut items, mut errors) = (vec![], vec![]);
    for (index, &line) in lines.iter().enumerate().filter(|(_, line)| !code(line).is_empty()) {
        let Range { start, mut end } = range_of(text, line);
        let mut formula = range_of(text, code(line));
        if has_items {
            if first_word(line) != "invariant" {
                let after_brace = code(line).split_once('{').map(|(_, rest)| first_word(rest));
                if let Some(word @ "invariant") = after_brace {
                    errors.push(
                        Diagnostic::error("`invariant` must start its line")
                            .at(&Span::new(source, range_of(text, word))),
                    );
                }
                continue;
            }
            let continues = |line: &&&str| {
                !code(line).starts_with('}') && !["invariant", "assert", "assume", "proof"].contains(&first_word(line))
            };
            let rest = lines[index + 1..].iter().take_while(continues).filter(|line| !code(line).is_empty());
            let last = if code(line).ends_with('}') { line } else { rest.last().unwrap_or(&line) };
            formula = formula.start + "invariant".len()..range_of(text, code(last)).end;
            end = range_of(text, last).end;
            if code(last).ends_with('}') {
                formula.end -= 1;
                end = formula.end;
            }
        }
        match term(&Span::new(source, formula.clone()), &text[formula]) {
            Ok(formula) => items.push(Item { extent: start..end, formula }),
            Err(error) => errors.push(error),
        }
        if errors.len() > MESSAGES {
            break;
        }
    }
    if errors.is_empty() { Ok(items) } else { Err(first_few(errors, "errors")) }
}

/// A line without its comment and padding.
fn code(line: &str) -> &str {
    line.split('#').next().unwrap_or(line).trim()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| !character.is_ascii_alphanumeric() && character != '_')
}

fn first_word(line: &str) -> &str {
    words(code(line)).next().unwrap_or("")
}

fn term<'a>(span: &Span, text: &'a str) -> Result<Term<'a>, Diagnostic> {
    check_size(text).map_err(|message| Diagnostic::error(message).at(span))?;
    let mut pairs = Grammar::parse(Rule::lone_term, text).map_err(|error| {
        let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
        let expected = match &error.variant {
            ErrorVariant::ParsingError { positives, .. } => positives.iter().map(describe).unique().join(" or "),
            ErrorVariant::CustomError { .. } => String::new(),
        };
        let place = span.range.start + offset;
        let message = format!("expected {}", if expected.is_empty() { "a formula" } else { &expected });
        Diagnostic::error(message)
            .at(&Span::new(&span.source, place..place))
            .note("formulas are read in Flyvy's syntax")
    })?;
    Ok(pairs.next().map_or(Term::Temporal, build))
}

/// The parser and the passes after it recurse, so they get only what their stack can hold.
fn check_size(text: &str) -> Result<(), String> {
    let keywords = ["forall", "exists", "always", "eventually", "until", "since", "X"];
    let (mut depth, mut deepest, mut conditions, mut operators) = (0_usize, 0, 0, 0);
    for line in text.lines().map(code) {
        conditions += words(line).filter(|word| *word == "if").count();
        operators += words(line).filter(|word| keywords.contains(word)).count()
            + line.matches(['&', '|', '!', '=', '>', '\'']).count();
        for bracket in line.matches(['(', ')']) {
            depth = if bracket == "(" { depth + 1 } else { depth.saturating_sub(1) };
            deepest = deepest.max(depth);
        }
    }
    if deepest + conditions > limits::NESTING {
        return Err(format!("this formula is nested more than {} deep", limits::NESTING));
    }
    if operators > limits::FILTERED_OPERATORS {
        return Err(format!("this formula has more than {} operators", limits::FILTERED_OPERATORS));
    }
    Ok(())
}

fn describe(rule: &Rule) -> &'static str {
    match rule {
        Rule::iff
        | Rule::implies
        | Rule::or
        | Rule::and
        | Rule::until
        | Rule::differs
        | Rule::equals
        | Rule::prime
        | Rule::open => "an operator",
        Rule::EOI => "the end of the formula",
        Rule::close => "`)`",
        Rule::comma => "`,`",
        Rule::colon => "`:`",
        Rule::dot => "`.`",
        Rule::kw_then => "`then`",
        Rule::kw_else => "`else`",
        Rule::binder | Rule::name => "a name",
        _ => "a formula",
    }
}

/// From loosest to tightest.
static PRECEDENCE: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    PrattParser::new()
        .op(Op::prefix(Rule::quantifier))
        .op(Op::infix(Rule::implies, Assoc::Right) | Op::infix(Rule::iff, Assoc::Left))
        .op(Op::prefix(Rule::always))
        .op(Op::prefix(Rule::condition))
        .op(Op::infix(Rule::or, Assoc::Left))
        .op(Op::infix(Rule::and, Assoc::Left))
        .op(Op::infix(Rule::until, Assoc::Right))
        .op(Op::prefix(Rule::next))
        .op(Op::infix(Rule::equals, Assoc::Left) | Op::infix(Rule::differs, Assoc::Left))
        .op(Op::prefix(Rule::not))
        .op(Op::postfix(Rule::prime))
});

fn build(term: Pair<'_, Rule>) -> Term<'_> {
    let binary = |connective, left, right| Term::Binary(connective, Box::new([left, right]));
    PRECEDENCE
        .map_primary(|primary| match primary.as_rule() {
            Rule::term => build(primary),
            _ if children(&primary, Rule::prime).next().is_some() => Term::Temporal,
            _ => {
                let name = children(&primary, Rule::name).next().map_or("", |name| name.as_str());
                Term::Apply(name, children(&primary, Rule::term).map(build).collect())
            }
        })
        .map_prefix(|operator, operand| match operator.as_rule() {
            Rule::not => Term::Not(Box::new(operand)),
            Rule::quantifier => {
                let binders = children(&operator, Rule::binder).filter_map(|binder| {
                    let mut names = children(&binder, Rule::name).map(|name| name.as_str());
                    Some((names.next()?, names.next()))
                });
                let universal = children(&operator, Rule::forall).next().is_some();
                Term::Quantified { universal, binders: binders.collect(), body: Box::new(operand) }
            }
            Rule::condition => {
                let parts = children(&operator, Rule::term).map(build).chain([operand]).collect_array();
                parts.map_or(Term::Temporal, |parts| Term::Choice(Box::new(parts)))
            }
            _ => Term::Temporal,
        })
        .map_postfix(|_, _| Term::Temporal)
        .map_infix(|left, operator, right| match operator.as_rule() {
            Rule::and => binary(Connective::And, left, right),
            Rule::or => binary(Connective::Or, left, right),
            Rule::implies => binary(Connective::Or, Term::Not(Box::new(left)), right),
            Rule::iff => binary(Connective::Iff, left, right),
            Rule::equals => binary(Connective::Equal, left, right),
            Rule::differs => Term::Not(Box::new(binary(Connective::Equal, left, right))),
            _ => Term::Temporal,
        })
        .parse(term.into_inner().filter(|pair| !matches!(pair.as_rule(), Rule::open | Rule::close)))
}

fn children<'a>(pair: &Pair<'a, Rule>, rule: Rule) -> impl Iterator<Item = Pair<'a, Rule>> + use<'a> {
    pair.clone().into_inner().filter(move |child| child.as_rule() == rule)
}
