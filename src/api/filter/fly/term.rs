//! Parses one formula in Flyvy's syntax. Whatever speaks of another state becomes `Temporal`.

use super::lines::{code, lines, words};
use crate::diagnostic::{Diagnostic, Source, Span, limits};
use crate::logic::Quantifier;
use crate::logic::written::{Infix, Kind, Name, Typed, Written};
use itertools::Itertools;
use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::Pair;
use pest::pratt_parser::{Assoc, Op, PrattParser};
use std::sync::{Arc, LazyLock};

#[derive(pest_derive::Parser)]
#[grammar = "grammar/fly.pest"]
struct Grammar;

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

const OPERATOR_WORDS: [&str; 7] = [
    "forall",
    "exists",
    "always",
    "eventually",
    "until",
    "since",
    "X",
];
/// Every other operator has one of these.
const OPERATOR_SIGNS: [char; 6] = ['&', '|', '!', '=', '>', '\''];

pub fn parse(span: &Span) -> Result<Written, Diagnostic> {
    check_size(span)?;
    let parsed = Grammar::parse(Rule::lone_term, span.text());
    let mut pairs = parsed.map_err(|error| syntax_error(span, &error))?;
    let builder = Builder {
        source: &span.source,
    };
    Ok(builder.term(pairs.next().expect("the grammar requires a term")))
}

/// The parser and the passes after it recurse, so they get only what their stack can hold.
fn check_size(span: &Span) -> Result<(), Diagnostic> {
    let code_lines = || lines(span.text()).map(code);
    let all_words = || code_lines().flat_map(words);
    let characters = || code_lines().flat_map(str::chars);

    let conditions = all_words().filter(|word| *word == "if").count();
    let most = limits::NESTING;
    if deepest_parenthesis(characters()) + conditions > most {
        let message = format!("this formula is nested more than {most} deep");
        return Err(Diagnostic::error(message).at(span));
    }

    let operator_words = all_words().filter(|word| OPERATOR_WORDS.contains(word));
    let operator_signs = characters().filter(|sign| OPERATOR_SIGNS.contains(sign));
    let most = limits::FILTERED_OPERATORS;
    if operator_words.count() + operator_signs.count() > most {
        let message = format!("this formula has more than {most} operators");
        return Err(Diagnostic::error(message).at(span));
    }
    Ok(())
}

fn deepest_parenthesis(characters: impl Iterator<Item = char>) -> usize {
    let mut depth: usize = 0;
    let mut deepest = 0;
    for character in characters {
        match character {
            '(' => depth += 1,
            ')' => depth = depth.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}

/// `parsed` is the text that the error is in.
fn syntax_error(parsed: &Span, error: &pest::error::Error<Rule>) -> Diagnostic {
    let expected = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } if !positives.is_empty() => {
            positives.iter().map(describe).unique().join(" or ")
        }
        _ => "a formula".into(),
    };
    let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
    let place = parsed.range.start + offset;
    Diagnostic::error(format!("expected {expected}"))
        .at(&Span::new(&parsed.source, place..place))
        .note("formulas are read in Flyvy's syntax")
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

/// Turns pest's pairs, which are slices of the source, into a tree.
struct Builder<'a> {
    source: &'a Arc<Source>,
}

impl Builder<'_> {
    fn term(&self, term: Pair<Rule>) -> Written {
        let is_parenthesis = |pair: &Pair<Rule>| matches!(pair.as_rule(), Rule::open | Rule::close);
        PRECEDENCE
            .map_primary(|primary| match primary.as_rule() {
                Rule::term => self.term(primary),
                _ => self.application(&primary),
            })
            .map_prefix(|operator, operand| self.prefixed(&operator, operand))
            .map_postfix(|operand, _prime| temporal(operand.span))
            .map_infix(|left, operator, right| infix(left, operator.as_rule(), right))
            .parse(term.into_inner().filter(|pair| !is_parenthesis(pair)))
    }

    fn application(&self, application: &Pair<Rule>) -> Written {
        let span = self.span(application);
        if has_child(application, Rule::prime) {
            return temporal(span);
        }
        let name = self.names(application).remove(0);
        let kind = match name.text.as_str() {
            "true" => Kind::Truth(true),
            "false" => Kind::Truth(false),
            _ => Kind::Apply(name, self.terms(application)),
        };
        Written { kind, span }
    }

    fn prefixed(&self, operator: &Pair<Rule>, operand: Written) -> Written {
        let span = self.span(operator).through(&operand.span);
        let kind = match operator.as_rule() {
            Rule::not => Kind::Not(Box::new(operand)),
            Rule::quantifier => {
                let quantifier = if has_child(operator, Rule::forall) {
                    Quantifier::Forall
                } else {
                    Quantifier::Exists
                };
                let binders = children(operator, Rule::binder).map(|binder| self.binder(&binder));
                Kind::Quantified(quantifier, binders.collect(), Box::new(operand))
            }
            // The operator is `if A then B else`.
            Rule::condition => {
                let mut parts = self.terms(operator);
                parts.push(operand);
                Kind::Choice(parts.try_into().expect("the grammar requires two terms"))
            }
            _ => Kind::Temporal,
        };
        Written { kind, span }
    }

    fn binder(&self, binder: &Pair<Rule>) -> Typed {
        let mut names = self.names(binder);
        let name = names.remove(0);
        let sort = names.pop();
        Typed { name, sort }
    }

    fn terms(&self, parent: &Pair<Rule>) -> Vec<Written> {
        let terms = children(parent, Rule::term);
        terms.map(|term| self.term(term)).collect()
    }

    fn names(&self, parent: &Pair<Rule>) -> Vec<Name> {
        let names = children(parent, Rule::name);
        names.map(|name| Name::from(self.span(&name))).collect()
    }

    fn span(&self, pair: &Pair<Rule>) -> Span {
        Span::of(self.source, pair.as_str())
    }
}

fn infix(left: Written, operator: Rule, right: Written) -> Written {
    let operator = match operator {
        Rule::and => Infix::And,
        Rule::or => Infix::Or,
        Rule::implies => Infix::Implies,
        Rule::iff => Infix::Iff,
        Rule::equals => Infix::Equal,
        Rule::differs => Infix::Unequal,
        _ => return temporal(left.span.through(&right.span)),
    };
    left.join(operator, right)
}

fn temporal(span: Span) -> Written {
    Written {
        kind: Kind::Temporal,
        span,
    }
}

fn children<'a>(
    parent: &Pair<'a, Rule>,
    rule: Rule,
) -> impl Iterator<Item = Pair<'a, Rule>> + use<'a> {
    let children = parent.clone().into_inner();
    children.filter(move |child| child.as_rule() == rule)
}

fn has_child(parent: &Pair<Rule>, rule: Rule) -> bool {
    children(parent, rule).next().is_some()
}
