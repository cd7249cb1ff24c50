//! The syntax trees of statements and formulas.

use super::parser::{Pair, Parsed, Parts, Reader, Rule};
use super::refusals::too_deep;
use super::syntax::{
    Assignment, Condition, Duty, Extreme, Kind, MEMBER, Name, OF_TYPE, OLD, Statement, Written,
};
use crate::diagnostic::limits;
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::Quantifier;
use crate::logic::written::Infix;
use itertools::Itertools;
use pest::pratt_parser::{Assoc, Op, PrattParser};

pub fn operators(version: u32) -> PrattParser<Rule> {
    // Ivy 1.7 groups `a -> b -> c` to the left, and its predecessors to the right.
    let arrows = if version < 7 {
        Assoc::Right
    } else {
        Assoc::Left
    };
    PrattParser::new()
        .op(Op::prefix(Rule::forall) | Op::prefix(Rule::exists))
        .op(Op::infix(Rule::implies, arrows) | Op::infix(Rule::iff, arrows))
        .op(Op::infix(Rule::or, Assoc::Left))
        .op(Op::infix(Rule::and, Assoc::Left))
        .op(Op::prefix(Rule::not))
        .op(Op::infix(Rule::equal, Assoc::Left) | Op::infix(Rule::comparison, Assoc::Left))
        .op(Op::infix(Rule::unequal, Assoc::Left))
        .op(Op::infix(Rule::choice, Assoc::Left))
        .op(Op::infix(Rule::arithmetic, Assoc::Left))
}

impl Reader<'_> {
    pub fn block(&self, pair: Pair, depth: usize) -> Parsed<Vec<Statement>> {
        Parts::of(pair)
            .map(|part| self.statement(part, depth + 1))
            .collect()
    }

    fn statement(&self, pair: Pair, depth: usize) -> Parsed<Statement> {
        let mut parts = Parts::of(pair.clone());
        Ok(match pair.as_rule() {
            Rule::block => Statement::Block(self.block(pair, depth)?),
            Rule::claim => {
                let duty = match parts.required().as_str() {
                    "assume" => Duty::Assume,
                    "assert" => Duty::Assert,
                    "require" => Duty::Require,
                    _ => Duty::Ensure,
                };
                parts.optional(Rule::label);
                Statement::Claim(duty, self.expression(parts.required(), depth)?)
            }
            Rule::conditional => self.conditional(parts.required(), parts, depth)?,
            Rule::var => Statement::Var {
                variable: self.typed(parts.required()),
                value: self.value(parts.next(), depth)?,
            },
            Rule::local => {
                let variables = std::iter::from_fn(|| parts.optional(Rule::parameter));
                let mut body = variables
                    .map(|name| Statement::Var {
                        variable: self.typed(name),
                        value: None,
                    })
                    .collect_vec();
                body.extend(self.block(parts.required(), depth)?);
                Statement::Block(body)
            }
            Rule::path => Statement::Call(vec![], self.path(pair, depth)?),
            Rule::call => {
                let targets = parts
                    .optional(Rule::targets)
                    .into_iter()
                    .flat_map(Parts::of);
                let targets = targets
                    .map(|target| self.path(target, depth))
                    .try_collect()?;
                Statement::Call(targets, self.path(parts.required(), depth)?)
            }
            _ => self.assignments(parts.required(), parts.required(), depth)?,
        })
    }

    fn assignments(&self, targets: Pair, values: Pair, depth: usize) -> Parsed<Statement> {
        let (place, is_tuple) = (self.span(&values), targets.as_str().starts_with('('));
        let targets: Vec<_> = Parts::of(targets)
            .map(|target| self.path(target, depth))
            .try_collect()?;
        let mut values: Vec<_> = Parts::of(values)
            .map(|value| self.value(Some(value), depth))
            .try_collect()?;
        if targets.len() == values.len() {
            let assignment = |(target, value)| Assignment { target, value };
            return Ok(Statement::Assign(
                targets.into_iter().zip(values).map(assignment).collect(),
            ));
        }
        let message = format!(
            "expected {}, found {}",
            count(targets.len(), "value"),
            values.len()
        );
        match values.pop().flatten() {
            Some(call) if is_tuple && values.is_empty() => Ok(Statement::Call(targets, call)),
            _ => Err(Diagnostic::error(message).at(&place)),
        }
    }

    fn conditional(&self, branch: Pair, mut rest: Parts, depth: usize) -> Parsed<Statement> {
        if depth > limits::NESTING {
            return Err(too_deep(&self.span(&branch)));
        }
        let mut parts = Parts::of(branch);
        let test = parts.required();
        let condition = match test.as_rule() {
            Rule::star => Condition::Any,
            Rule::some => {
                let mut some = Parts::of(test);
                let (names, formula) = (
                    self.typed_list(some.required()),
                    self.expression(some.required(), depth)?,
                );
                let extreme = some.next().map(|it| {
                    if it.as_str() == "minimizing" {
                        Extreme::Least
                    } else {
                        Extreme::Greatest
                    }
                });
                Condition::Some(names, formula, extreme.zip(self.value(some.next(), depth)?))
            }
            _ => Condition::Holds(self.expression(test, depth)?),
        };
        let then = self.block(parts.required(), depth)?;
        let otherwise = match rest.next() {
            Some(next) if next.as_rule() == Rule::branch => {
                vec![self.conditional(next, rest, depth + 1)?]
            }
            Some(block) if block.as_rule() == Rule::block => self.block(block, depth)?,
            Some(other) => vec![self.statement(other, depth + 1)?],
            None => vec![],
        };
        Ok(Statement::If {
            condition,
            then,
            otherwise,
        })
    }

    /// An expression, or nothing for `*` and for no part at all.
    pub fn value(&self, pair: Option<Pair>, depth: usize) -> Parsed<Option<Written>> {
        pair.filter(|pair| pair.as_rule() != Rule::star)
            .map(|pair| self.expression(pair, depth))
            .transpose()
    }

    fn path(&self, pair: Pair, depth: usize) -> Parsed<Written> {
        let span = self.span(&pair);
        let (names, arguments): (Vec<_>, Vec<_>) =
            Parts::of(pair).partition(|part| part.as_rule() == Rule::name);
        let name = Name {
            text: names.iter().map(Pair::as_str).join("."),
            span: self
                .span(&names[0])
                .through(&self.span(&names[names.len() - 1])),
        };
        if name.text.matches('.').count() > limits::NESTING {
            return Err(too_deep(&name.span));
        }
        let arguments = arguments
            .into_iter()
            .map(|part| self.expression(part, depth))
            .try_collect()?;
        Ok(Written {
            kind: Kind::Apply(name, arguments),
            span,
        })
    }

    pub fn expression(&self, pair: Pair, depth: usize) -> Parsed<Written> {
        let depth = depth + height(&pair);
        if depth > limits::NESTING {
            let start = pair.as_span().start();
            return Err(too_deep(&Span::new(self.source, start..start + 1)));
        }
        self.operators
            .map_primary(|pair| self.primary(pair, depth))
            .map_prefix(|operator, body| {
                let body = Box::new(body?);
                let span = self.span(&operator).through(&body.span);
                let kind = match operator.as_rule() {
                    Rule::not => Kind::Not(body),
                    Rule::forall => {
                        Kind::Quantified(Quantifier::Forall, self.typed_list(operator), body)
                    }
                    _ => Kind::Quantified(Quantifier::Exists, self.typed_list(operator), body),
                };
                Ok(Written { kind, span })
            })
            .map_infix(|left, operator, right| self.infix(left?, operator, right?, depth))
            .parse(Parts::of(pair))
    }

    fn primary(&self, pair: Pair, depth: usize) -> Parsed<Written> {
        let (whole, mut parts) = (self.span(&pair), Parts::of(pair));
        let applied = |operator: &str, arguments| {
            let kind = Kind::Apply(
                Name {
                    text: operator.into(),
                    span: whole.clone(),
                },
                arguments,
            );
            Written {
                kind,
                span: whole.clone(),
            }
        };
        let (is_old, first) = (parts.optional(Rule::old).is_some(), parts.required());
        let leaf = |kind| Written {
            kind,
            span: self.span(&first),
        };
        let term = match first.as_rule() {
            Rule::truth => leaf(Kind::Truth(first.as_str() == "true")),
            Rule::typed => leaf(Kind::Variable(self.typed(first.clone()))),
            Rule::numeral => leaf(Kind::Numeral(self.name(&first))),
            Rule::path if is_old => applied(OLD, vec![self.path(first, depth)?]),
            Rule::path => self.path(first, depth)?,
            _ => self.expression(first, depth)?,
        };
        parts.try_fold(term, |term, suffix| {
            let (operator, inner) = (
                if suffix.as_rule() == Rule::member {
                    MEMBER
                } else {
                    OF_TYPE
                },
                Parts::of(suffix).required(),
            );
            let bare = || Written {
                kind: Kind::Apply(self.name(&inner), vec![]),
                span: self.span(&inner),
            };
            Ok(applied(
                operator,
                vec![
                    term,
                    if operator == MEMBER {
                        self.path(inner.clone(), depth)?
                    } else {
                        bare()
                    },
                ],
            ))
        })
    }

    fn infix(
        &self,
        left: Written,
        operator: Pair,
        right: Written,
        depth: usize,
    ) -> Parsed<Written> {
        let span = left.span.through(&right.span);
        let infix = match operator.as_rule() {
            Rule::and => Infix::And,
            Rule::or => Infix::Or,
            Rule::implies => Infix::Implies,
            Rule::iff => Infix::Iff,
            Rule::equal => Infix::Equal,
            Rule::unequal => Infix::Unequal,
            Rule::choice => {
                let condition = self.expression(Parts::of(operator).required(), depth)?;
                return Ok(Written {
                    kind: Kind::Choice(Box::new([condition, left, right])),
                    span,
                });
            }
            _ => {
                return Ok(Written {
                    kind: Kind::Apply(self.name(&operator), vec![left, right]),
                    span,
                });
            }
        };
        Ok(left.join(infix, right))
    }
}

/// About how deep the operators of one bracket level nest. `&` and `|` make flat lists.
fn height(expression: &Pair) -> usize {
    let (mut lasting, mut run, mut longest) = (0, 0, 0);
    for part in expression.clone().into_inner() {
        match part.as_rule() {
            Rule::forall | Rule::exists | Rule::implies | Rule::iff => {
                lasting += std::mem::take(&mut run) + 1
            }
            Rule::not
            | Rule::equal
            | Rule::unequal
            | Rule::choice
            | Rule::comparison
            | Rule::arithmetic => run += 1,
            Rule::and | Rule::or => run = 0,
            _ => {}
        }
        longest = longest.max(lasting + run);
    }
    longest.max(1)
}
