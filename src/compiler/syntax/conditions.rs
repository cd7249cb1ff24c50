//! Builds the trees of the conditions and values of the rule language.

use super::ast::{Comparison, Condition, ConditionKind, Quantity, Sign, Value, ValueKind};
use super::grammar::Rule;
use super::nesting::too_deep;
use super::node::{Built, Node, Parts};
use crate::diagnostic::limits;

pub fn conditions(list: Node) -> Built<Vec<Condition>> {
    list.parts().map(condition).collect()
}

fn condition(node: Node) -> Built<Condition> {
    let span = node.span();
    let mut parts = node.parts();
    let kind = match node.rule() {
        Rule::condition => return condition(parts.required()),
        Rule::alternatives => {
            let options = parts.all_of(Rule::condition).map(condition);
            let mut options = options.collect::<Built<Vec<_>>>()?;
            if options.len() == 1 {
                return Ok(options.remove(0));
            }
            ConditionKind::Any(options)
        }
        Rule::conditions => ConditionKind::All(conditions(node)?),
        Rule::negation => ConditionKind::Not(Box::new(condition(parts.seek(Rule::condition))?)),
        Rule::quantified => quantified(parts)?,
        Rule::binder => ConditionKind::Binder {
            type_word: parts.required().name(),
            variable: parts.required().name(),
            source: parts.skip_to(Rule::value).map(value).transpose()?,
        },
        _ => comparison(parts)?,
    };
    Ok(Condition { span, kind })
}

fn quantified(mut parts: Parts) -> Built<ConditionKind> {
    Ok(ConditionKind::Quantified {
        quantity: match parts.required().rule() {
            Rule::kw_every => Quantity::Every,
            Rule::kw_some => Quantity::Some,
            _ => Quantity::No,
        },
        range: conditions(parts.required())?,
        body: Box::new(condition(parts.required())?),
    })
}

/// A value alone, or two with an operator between them.
fn comparison(mut parts: Parts) -> Built<ConditionKind> {
    let left = value(parts.required())?;
    let Some(operator) = parts.next() else {
        return Ok(ConditionKind::Holds(left));
    };
    let right = value(parts.required())?;
    let comparison = match operator.rule() {
        Rule::equals => Comparison::Equal,
        Rule::differs => Comparison::Different,
        Rule::less => Comparison::Less,
        Rule::at_most => Comparison::AtMost,
        Rule::greater => Comparison::Greater,
        Rule::at_least => Comparison::AtLeast,
        _ => return Ok(ConditionKind::In(left, right)),
    };
    Ok(ConditionKind::Compare(left, comparison, right))
}

fn value(node: Node) -> Built<Value> {
    let mut parts = node.parts();
    let kind = match node.rule() {
        Rule::value => {
            let mut summands = summands(parts)?;
            if summands.len() == 1 {
                let (_, only) = summands.remove(0);
                return Ok(only);
            }
            ValueKind::Sum(summands)
        }
        Rule::summand => match parts.optional(Rule::tilde) {
            Some(_) => ValueKind::Complement(Box::new(value(parts.required())?)),
            None => return value(parts.required()),
        },
        Rule::number => ValueKind::Number(node.number()?.value),
        Rule::count => {
            let counted = conditions(parts.seek(Rule::conditions))?;
            let further = parts.next().map(conditions).transpose()?;
            ValueKind::Count(counted, further.unwrap_or_default())
        }
        _ => {
            let name = parts.required().name();
            ValueKind::Call(name, parts.map(value).collect::<Built<_>>()?)
        }
    };
    let span = node.span();
    Ok(Value { span, kind })
}

/// clingo nests a sum as deep as it is long.
fn summands(mut parts: Parts) -> Built<Vec<(Sign, Value)>> {
    let mut summands = vec![(Sign::Plus, value(parts.required())?)];
    while let Some(operator) = parts.next() {
        if summands.len() == limits::NESTING {
            return Err(too_deep(&operator.span()));
        }
        let sign = match operator.rule() {
            Rule::plus => Sign::Plus,
            _ => Sign::Minus,
        };
        summands.push((sign, value(parts.required())?));
    }
    Ok(summands)
}
