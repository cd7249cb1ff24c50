//! Builds the trees of formulas and of rules' conditions.

use super::Rule as Grammar;
use super::ast::*;
use super::errors::too_deep;
use super::node::{Node, is_punctuation};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::limits;
use crate::logic::Quantifier;
use crate::logic::written::{Infix, Kind, Typed};
use pest::pratt_parser::{Assoc, Op, PrattParser};
use std::sync::LazyLock;

type Result<T> = std::result::Result<T, Diagnostic>;

/// Loosest first.
static PRECEDENCE: LazyLock<PrattParser<Grammar>> = LazyLock::new(|| {
    PrattParser::new()
        .op(Op::prefix(Grammar::quantifier))
        .op(Op::infix(Grammar::iff, Assoc::Right))
        .op(Op::infix(Grammar::implies, Assoc::Right))
        .op(Op::infix(Grammar::or, Assoc::Left))
        .op(Op::infix(Grammar::and, Assoc::Left))
        .op(Op::prefix(Grammar::tilde))
});

pub fn formula(node: Node) -> Result<Written> {
    formula_at(node, 0)
}

fn formula_at(node: Node, outer_depth: usize) -> Result<Written> {
    let pairs = || {
        node.pair
            .clone()
            .into_inner()
            .filter(|pair| !is_punctuation(pair.as_rule()))
    };
    let (mut scopes, mut negations, mut depth) = (outer_depth, 0, outer_depth);
    for pair in pairs() {
        match pair.as_rule() {
            Grammar::quantifier | Grammar::implies | Grammar::iff => {
                (scopes, negations) = (scopes + negations + 1, 0)
            }
            Grammar::tilde => negations += 1,
            _ => negations = 0,
        }
        depth = depth.max(scopes + negations);
        if depth > limits::NESTING {
            return Err(too_deep(&node.sibling(pair).span()));
        }
    }
    PRECEDENCE
        .map_primary(|pair| primary(node.sibling(pair), depth))
        .map_prefix(|operator, operand| Ok(prefixed(&node.sibling(operator), operand?)))
        .map_infix(|left, operator, right| Ok(left?.join(infix(operator.as_rule()), right?)))
        .parse(pairs())
}

fn primary(node: Node, depth: usize) -> Result<Written> {
    Ok(match node.rule() {
        Grammar::formula => formula_at(node, depth)?,
        Grammar::kw_true | Grammar::kw_false => Written {
            kind: Kind::Truth(node.rule() == Grammar::kw_true),
            span: node.span(),
        },
        _ => atom(&node),
    })
}

fn prefixed(operator: &Node, operand: Written) -> Written {
    let span = operator.span().through(&operand.span);
    let mut parts = operator.parts();
    let kind = match parts.next().map(|keyword| keyword.rule()) {
        None => Kind::Not(Box::new(operand)),
        Some(keyword) => {
            let quantifier = if keyword == Grammar::kw_forall {
                Quantifier::Forall
            } else {
                Quantifier::Exists
            };
            Kind::Quantified(quantifier, parts.map(binding).collect(), Box::new(operand))
        }
    };
    Written { span, kind }
}

pub fn binding(node: Node) -> Typed {
    let mut names = node.parts();
    Typed {
        name: names.required().name(),
        sort: names.next().map(|sort| sort.name()),
    }
}

fn infix(operator: Grammar) -> Infix {
    match operator {
        Grammar::and => Infix::And,
        Grammar::or => Infix::Or,
        Grammar::implies => Infix::Implies,
        Grammar::iff => Infix::Iff,
        Grammar::differs => Infix::Unequal,
        Grammar::at_most => Infix::AtMost,
        Grammar::at_least => Infix::AtLeast,
        Grammar::less => Infix::Less,
        Grammar::greater => Infix::Greater,
        _ => Infix::Equal,
    }
}

/// An `atom`, or a `pattern`, in which `_` stands for any variable.
pub fn atom(node: &Node) -> Written {
    let (mut parts, is_pattern) = (node.parts(), node.rule() == Grammar::pattern);
    let left = term(parts.required(), is_pattern);
    match parts.next() {
        Some(operator) => left.join(infix(operator.rule()), term(parts.required(), is_pattern)),
        None => left,
    }
}

fn term(node: Node, is_pattern: bool) -> Written {
    let mut parts = node.parts();
    if let Some(numeral) = parts.optional(Grammar::numeral) {
        return Written {
            kind: Kind::Numeral(numeral.name()),
            span: node.span(),
        };
    }
    let (name, arguments): (_, Vec<_>) = (
        parts.required().name(),
        parts.map(|part| term(part, is_pattern)).collect(),
    );
    let is_wildcard = is_pattern && name.text == "_" && arguments.is_empty();
    let kind = if is_wildcard {
        Kind::Variable(Typed { name, sort: None })
    } else {
        Kind::Apply(name, arguments)
    };
    Written {
        kind,
        span: node.span(),
    }
}

pub fn conditions(node: Node) -> Result<Vec<Condition>> {
    node.parts().map(condition).collect()
}

fn condition(node: Node) -> Result<Condition> {
    let mut parts = node.parts();
    let kind = match node.rule() {
        Grammar::condition => return condition(parts.required()),
        Grammar::alternatives => {
            let mut options: Vec<_> = parts.step_by(2).map(condition).collect::<Result<_>>()?;
            if options.len() == 1 {
                return Ok(options.remove(0));
            }
            ConditionKind::Any(options)
        }
        Grammar::conditions => ConditionKind::All(conditions(node.clone())?),
        Grammar::negation => {
            ConditionKind::Not(Box::new(condition(parts.seek(Grammar::condition))?))
        }
        Grammar::quantified => {
            let quantity = match parts.required().rule() {
                Grammar::kw_every => Quantity::Every,
                Grammar::kw_some => Quantity::Some,
                _ => Quantity::No,
            };
            ConditionKind::Quantified(
                quantity,
                conditions(parts.required())?,
                Box::new(condition(parts.required())?),
            )
        }
        Grammar::binder => ConditionKind::Binder(
            parts.required().name(),
            parts.required().name(),
            parts.nth(1).map(value).transpose()?,
        ),
        _ => {
            let left = value(parts.required())?;
            match parts.next().map(|operator| comparison(operator.rule())) {
                None => ConditionKind::Holds(left),
                Some(None) => ConditionKind::In(left, value(parts.required())?),
                Some(Some(comparison)) => {
                    ConditionKind::Compare(left, comparison, value(parts.required())?)
                }
            }
        }
    };
    Ok(Condition {
        span: node.span(),
        kind,
    })
}

fn comparison(operator: Grammar) -> Option<Comparison> {
    match operator {
        Grammar::equals => Some(Comparison::Equal),
        Grammar::differs => Some(Comparison::Different),
        Grammar::less => Some(Comparison::Less),
        Grammar::at_most => Some(Comparison::AtMost),
        Grammar::greater => Some(Comparison::Greater),
        Grammar::at_least => Some(Comparison::AtLeast),
        _ => None,
    }
}

fn value(node: Node) -> Result<Value> {
    let mut parts = node.parts();
    let kind = match node.rule() {
        Grammar::value => {
            let mut summands = vec![(true, value(parts.required())?)];
            while let Some(sign) = parts.next() {
                if summands.len() == limits::NESTING {
                    return Err(too_deep(&sign.span()));
                }
                summands.push((sign.rule() == Grammar::plus, value(parts.required())?));
            }
            if summands.len() == 1 {
                return Ok(summands.remove(0).1);
            }
            ValueKind::Sum(summands)
        }
        Grammar::summand => match parts.optional(Grammar::tilde) {
            Some(_) => ValueKind::Complement(Box::new(value(parts.required())?)),
            None => return value(parts.required()),
        },
        Grammar::number => ValueKind::Number(node.number()?.value),
        Grammar::count => {
            let counted = conditions(parts.seek(Grammar::conditions))?;
            ValueKind::Count(
                counted,
                parts
                    .next()
                    .map(conditions)
                    .transpose()?
                    .unwrap_or_default(),
            )
        }
        _ => ValueKind::Call(
            parts.required().name(),
            parts.map(value).collect::<Result<_>>()?,
        ),
    };
    Ok(Value {
        span: node.span(),
        kind,
    })
}
