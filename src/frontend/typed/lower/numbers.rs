//! Arithmetic and order on symbolic values.
//!
//! Where all that a number can be is a few literals, it is computed case by case, and the logic
//! sees no integer.

use super::context::{Lowered, Lowering, Refusal, first_that_holds};
use super::reduce::truth;
use super::symbolic::Symbolic;
use crate::frontend::typed::evaluate::calculate;
use crate::frontend::typed::tree::{Arithmetic, Literal};
use crate::logic::{Expr, Linear, Operator};
use itertools::iproduct;
use num_bigint::BigInt;

/// The most pairs of literals that are computed one by one.
const PAIRS: usize = 100;

impl Lowering<'_> {
    /// Where the value is an integer, and which.
    pub fn as_sum(&mut self, value: &Symbolic) -> Lowered<(Expr, Linear)> {
        let mut numbers = vec![];
        let mut others = vec![];
        for (condition, value) in self.spelt_alternatives(value) {
            match value {
                Symbolic::Number(sum) => numbers.push((condition, self.vocabulary.term(&sum))),
                Symbolic::Literal(Literal::Number(number)) => {
                    numbers.push((condition, Expr::number(self.vocabulary.integers, number)));
                }
                _ => match self.rank(&value)? {
                    Some(rank) => numbers.push((condition, self.vocabulary.term(&rank))),
                    None => others.push(condition),
                },
            }
        }
        let sum = first_that_holds(numbers).map(|term| Linear::of(&self.reduce(&term)));
        Ok((Expr::or(others).negated(), sum.unwrap_or_default()))
    }

    /// A value that must be an integer.
    pub fn sum(&mut self, value: &Symbolic) -> Lowered<Linear> {
        let (is_number, sum) = self.as_sum(value)?;
        self.require(is_number);
        Ok(sum)
    }

    /// Each pair of literals that the values can be, with its condition, if they are few.
    fn literal_pairs(
        &mut self,
        left: &Symbolic,
        right: &Symbolic,
    ) -> Option<Vec<(Expr, BigInt, BigInt)>> {
        let [left, right] = [left, right].map(|value| {
            let literal = |(condition, value)| match value {
                Symbolic::Literal(Literal::Number(number)) => Some((condition, number)),
                _ => None,
            };
            self.spelt_alternatives(value)
                .into_iter()
                .map(literal)
                .collect::<Option<Vec<_>>>()
        });
        let (left, right) = left
            .zip(right)
            .filter(|(left, right)| left.len() * right.len() <= PAIRS)?;
        let pairs = iproduct!(left, right);
        Some(
            pairs
                .map(|((one, left), (other, right))| (Expr::and([one, other]), left, right))
                .collect(),
        )
    }

    pub fn at_most(&mut self, low: &Symbolic, high: &Symbolic) -> Lowered<Expr> {
        if let Some(pairs) = self.literal_pairs(low, high) {
            // Each literal that is ruled out is a fact for what follows, whichever way the test
            // goes.
            let (holds, fails): (Vec<_>, Vec<_>) =
                pairs.into_iter().partition(|(_, low, high)| low <= high);
            let any = |pairs: Vec<(Expr, _, _)>| {
                Expr::or(pairs.into_iter().map(|(condition, ..)| condition))
            };
            return Ok(if holds.len() < fails.len() {
                any(holds)
            } else {
                any(fails).negated()
            });
        }
        if self.is_element(low) || self.is_element(high) {
            let lows = Symbolic::Cases(self.spelt_alternatives(low));
            let highs = Symbolic::Cases(self.spelt_alternatives(high));
            return self.test_cases(&lows, |outer, low| {
                outer.test_cases(&highs, |inner, high| inner.in_order(&low, &high))
            });
        }
        let [low, high] = [self.sum(low)?, self.sum(high)?];
        Ok(self.vocabulary.sum_at_most(&low, &high))
    }

    /// Whether the value can be an element of an ordered sort.
    fn is_element(&mut self, value: &Symbolic) -> bool {
        let cases = self.alternatives(value);
        cases.iter().any(|(_, value)| match value {
            Symbolic::Element(sort, _) => self.vocabulary.orders.contains_key(sort),
            _ => false,
        })
    }

    fn in_order(&mut self, low: &Symbolic, high: &Symbolic) -> Lowered<Expr> {
        match (self.placed_like(low, high)?, self.placed_like(high, low)?) {
            (Symbolic::Element(sort, low), Symbolic::Element(own, high))
                if sort == own && self.vocabulary.orders.contains_key(&sort) =>
            {
                Ok(self.vocabulary.at_most(sort, low, high))
            }
            (low, high) => match (self.is_below(&low, &high), self.is_below(&high, &low)) {
                (Some(is_below), _) => Ok(truth(is_below)),
                (_, Some(is_above)) => Ok(truth(!is_above)),
                _ => {
                    let [low, high] = [self.sum(&low)?, self.sum(&high)?];
                    Ok(self.vocabulary.sum_at_most(&low, &high))
                }
            },
        }
    }

    /// That two values without cases are the same integer.
    pub fn same_number(&mut self, left: &Symbolic, right: &Symbolic) -> Lowered<Expr> {
        let is_number = |value: &Symbolic| match value {
            Symbolic::Literal(literal) => literal.as_number().is_some(),
            Symbolic::Element(sort, _) => self.vocabulary.range(*sort).is_some(),
            _ => true,
        };
        let is_unknown_number = |value: &Symbolic| match value {
            Symbolic::Element(sort, _) => {
                matches!(self.example_of(*sort), Some(Literal::Number(_)))
            }
            _ => is_number(value),
        };
        if !is_number(left) || !is_number(right) {
            if is_unknown_number(left) && is_unknown_number(right) {
                return self.refuse_for_all_sizes(
                    "a member of a constant set of integers meets another integer here",
                );
            }
            return Ok(Expr::FALSE);
        }
        match (
            self.placed_like(left, right)?,
            self.placed_like(right, left)?,
        ) {
            (Symbolic::Element(sort, left), Symbolic::Element(own, right)) if sort == own => {
                Ok(Expr::equal(left, right))
            }
            (left, right)
                if self
                    .is_below(&left, &right)
                    .or(self.is_below(&right, &left))
                    .is_some() =>
            {
                Ok(Expr::FALSE)
            }
            (left, right) => {
                let [left, right] = [self.sum(&left)?, self.sum(&right)?];
                Ok(Expr::equal(
                    self.vocabulary.term(&left),
                    self.vocabulary.term(&right),
                ))
            }
        }
    }

    pub fn arithmetic(
        &mut self,
        operator: Arithmetic,
        left: &Symbolic,
        right: &Symbolic,
    ) -> Lowered<Symbolic> {
        match self.in_range(operator, left, right) {
            Ok(Some(result)) => return Ok(result),
            Err(Refusal::Range(_)) if self.has_ranks() => {}
            Err(refusal) => return Err(refusal),
            Ok(None) => {}
        }
        if let Some(pairs) = self.literal_pairs(left, right) {
            let mut cases = vec![];
            for (condition, left, right) in pairs {
                match calculate(operator, &left, &right) {
                    Some(result) => {
                        cases.push((condition, Symbolic::Literal(Literal::Number(result))))
                    }
                    None if operator == Arithmetic::Power => {
                        return self.refuse("this power is too large, or has no value");
                    }
                    None => self.require(condition.negated()),
                }
            }
            return Ok(Symbolic::cases(cases));
        }
        let [left, right] = [self.sum(left)?, self.sum(right)?];
        let result = match (
            operator,
            right.as_constant().and_then(|own| u8::try_from(own).ok()),
        ) {
            (Arithmetic::Add, _) => left.plus(&right),
            (Arithmetic::Subtract, _) => left.minus(&right),
            (Arithmetic::Multiply, _) => self.operation(Operator::Multiply, &left, &right),
            (Arithmetic::Power, Some(exponent @ 1..=4)) => (1..exponent)
                .fold(left.clone(), |power, _| {
                    self.operation(Operator::Multiply, &power, &left)
                }),
            (Arithmetic::Power, _) => {
                return self.refuse_for_all_sizes("this power is not supported");
            }
            _ => self.division(operator, &left, &right),
        };
        Ok(Symbolic::number(result))
    }

    fn operation(&self, operator: Operator, left: &Linear, right: &Linear) -> Linear {
        Linear::of(&Expr::operation(
            operator,
            self.vocabulary.term(left),
            self.vocabulary.term(right),
        ))
    }

    /// The logic's remainder is never negative, so each language's is put in terms of that.
    fn division(&mut self, operator: Arithmetic, left: &Linear, right: &Linear) -> Linear {
        let zero = Linear::default();
        let is_positive = self.vocabulary.sum_at_most(right, &zero).negated();
        let is_zero = Expr::equal(self.vocabulary.term(right), self.vocabulary.term(&zero));
        self.require(if operator == Arithmetic::Modulo {
            is_positive.clone()
        } else {
            is_zero.negated()
        });
        let is_natural = self.vocabulary.sum_at_most(&zero, left);
        let mirrored = |operator| self.operation(operator, &left.negated(), right).negated();
        let (condition, own, other) = match operator {
            Arithmetic::Modulo => (Expr::TRUE, Operator::Modulo, zero),
            Arithmetic::Divide => (
                is_positive,
                Operator::Divide,
                self.operation(Operator::Divide, &left.negated(), &right.negated()),
            ),
            Arithmetic::Quotient => (is_natural, Operator::Divide, mirrored(Operator::Divide)),
            _ => (is_natural, Operator::Modulo, mirrored(Operator::Modulo)),
        };
        let [then, otherwise] =
            [self.operation(own, left, right), other].map(|sum| self.vocabulary.term(&sum));
        Linear::of(&self.reduce(&Expr::choice(condition, then, otherwise)))
    }
}
