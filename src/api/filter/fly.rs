//! Finds and parses the formulas in a text in Flyvy's syntax.

use crate::diagnostic::limits;
use crate::diagnostic::wording::{MESSAGES, first_few, range_of};
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::logic::Quantifier;
use crate::logic::written::{Infix, Kind, Name, Typed, Written};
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

#[derive(Debug)]
pub(crate) struct Item {
    /// What to take out of the text to remove the formula.
    pub extent: Range<usize>,
    pub formula: Written,
}

/// The `invariant` items of a model or of Flyvy's output. In a text that has none, each line is a formula.
pub(crate) fn parse(source: &Arc<Source>) -> Result<Vec<Item>, Vec<Diagnostic>> {
    let text = &source.text;
    let lines = text.split_inclusive('\n').collect_vec();
    let has_items = lines
        .iter()
        .any(|line| ["invariant", "proof"].contains(&first_word(line)));
    let (mut items, mut errors) = (vec![], vec![]);
    for (index, &line) in lines
        .iter()
        .enumerate()
        .filter(|(_, line)| !code(line).is_empty())
    {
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
                !code(line).starts_with('}')
                    && !["invariant", "assert", "assume", "proof"].contains(&first_word(line))
            };
            let rest = lines[index + 1..]
                .iter()
                .take_while(continues)
                .filter(|line| !code(line).is_empty());
            let last = if code(line).ends_with('}') {
                line
            } else {
                rest.last().unwrap_or(&line)
            };
            formula = formula.start + "invariant".len()..range_of(text, code(last)).end;
            end = range_of(text, last).end;
            if code(last).ends_with('}') {
                formula.end -= 1;
                end = formula.end;
            }
        }
        match term(&Span::new(source, formula)) {
            Ok(formula) => items.push(Item {
                extent: start..end,
                formula,
            }),
            Err(error) => errors.push(error),
        }
        if errors.len() > MESSAGES {
            break;
        }
    }
    if errors.is_empty() {
        Ok(items)
    } else {
        Err(first_few(errors, "errors"))
    }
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

fn term(span: &Span) -> Result<Written, Diagnostic> {
    let text = span.text();
    check_size(text).map_err(|message| Diagnostic::error(message).at(span))?;
    let mut pairs = Grammar::parse(Rule::lone_term, text).map_err(|error| {
        let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
        let expected = match &error.variant {
            ErrorVariant::ParsingError { positives, .. } => {
                positives.iter().map(describe).unique().join(" or ")
            }
            ErrorVariant::CustomError { .. } => String::new(),
        };
        let place = span.range.start + offset;
        let message = format!(
            "expected {}",
            if expected.is_empty() {
                "a formula"
            } else {
                &expected
            }
        );
        Diagnostic::error(message)
            .at(&Span::new(&span.source, place..place))
            .note("formulas are read in Flyvy's syntax")
    })?;
    Ok(build(
        pairs.next().expect("the grammar requires a term"),
        span,
    ))
}

/// The parser and the passes after it recurse, so they get only what their stack can hold.
fn check_size(text: &str) -> Result<(), String> {
    let keywords = [
        "forall",
        "exists",
        "always",
        "eventually",
        "until",
        "since",
        "X",
    ];
    let (mut depth, mut deepest, mut conditions, mut operators) = (0_usize, 0, 0, 0);
    for line in text.lines().map(code) {
        conditions += words(line).filter(|word| *word == "if").count();
        operators += words(line).filter(|word| keywords.contains(word)).count()
            + line.matches(['&', '|', '!', '=', '>', '\'']).count();
        for bracket in line.matches(['(', ')']) {
            depth = if bracket == "(" {
                depth + 1
            } else {
                depth.saturating_sub(1)
            };
            deepest = deepest.max(depth);
        }
    }
    if deepest + conditions > limits::NESTING {
        return Err(format!(
            "this formula is nested more than {} deep",
            limits::NESTING
        ));
    }
    if operators > limits::FILTERED_OPERATORS {
        return Err(format!(
            "this formula has more than {} operators",
            limits::FILTERED_OPERATORS
        ));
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

/// `whole` is the text that was parsed.
fn build(term: Pair<'_, Rule>, whole: &Span) -> Written {
    let span =
        |pair: &Pair<Rule>| Span::new(&whole.source, range_of(&whole.source.text, pair.as_str()));
    let names = |pair: &Pair<Rule>| {
        children(pair, Rule::name)
            .map(|name| Name::from(span(&name)))
            .collect_vec()
            .into_iter()
    };
    let terms = |pair: &Pair<Rule>| {
        children(pair, Rule::term)
            .map(|term| build(term, whole))
            .collect_vec()
    };
    let temporal = |span| Written {
        kind: Kind::Temporal,
        span,
    };
    PRECEDENCE
        .map_primary(|primary| match names(&primary).next() {
            _ if primary.as_rule() == Rule::term => build(primary, whole),
            Some(name) if children(&primary, Rule::prime).next().is_none() => {
                let kind = name
                    .text
                    .parse()
                    .map_or_else(|_| Kind::Apply(name, terms(&primary)), Kind::Truth);
                Written {
                    kind,
                    span: span(&primary),
                }
            }
            _ => temporal(span(&primary)),
        })
        .map_prefix(|operator, operand| {
            let span = span(&operator).through(&operand.span);
            let kind = match operator.as_rule() {
                Rule::not => Kind::Not(Box::new(operand)),
                Rule::quantifier => {
                    let binders = children(&operator, Rule::binder).map(|binder| names(&binder));
                    let binders = binders.filter_map(|mut names| {
                        Some(Typed {
                            name: names.next()?,
                            sort: names.next(),
                        })
                    });
                    let universal = children(&operator, Rule::forall).next().is_some();
                    let quantifier = if universal {
                        Quantifier::Forall
                    } else {
                        Quantifier::Exists
                    };
                    Kind::Quantified(quantifier, binders.collect(), Box::new(operand))
                }
                Rule::condition => {
                    let parts = terms(&operator)
                        .into_iter()
                        .chain([operand])
                        .collect_array();
                    parts.map_or(Kind::Temporal, |parts| Kind::Choice(Box::new(parts)))
                }
                _ => Kind::Temporal,
            };
            Written { kind, span }
        })
        .map_postfix(|operand, _| temporal(operand.span))
        .map_infix(|left, operator, right| match operator.as_rule() {
            Rule::and => left.join(Infix::And, right),
            Rule::or => left.join(Infix::Or, right),
            Rule::implies => left.join(Infix::Implies, right),
            Rule::iff => left.join(Infix::Iff, right),
            Rule::equals => left.join(Infix::Equal, right),
            Rule::differs => left.join(Infix::Unequal, right),
            _ => temporal(left.span.through(&right.span)),
        })
        .parse(
            term.into_inner()
                .filter(|pair| !matches!(pair.as_rule(), Rule::open | Rule::close)),
        )
}

fn children<'a>(
    pair: &Pair<'a, Rule>,
    rule: Rule,
) -> impl Iterator<Item = Pair<'a, Rule>> + use<'a> {
    pair.clone()
        .into_inner()
        .filter(move |child| child.as_rule() == rule)
}
