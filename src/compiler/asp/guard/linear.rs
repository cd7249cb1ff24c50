//! Reads comparisons of ASP as linear inequalities over the integers.
//!
//! `0 < X, X + 2 * Y < 5` gives `X - 1 >= 0` and `4 - X - 2 Y >= 0`. Each inequality follows from
//! the comparisons. One that is not linear gives none.

use crate::compiler::asp::read::{self, Node, Rule};
use itertools::Itertools;
use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unknown<'a> {
    Variable(&'a str),
    /// The value that an interval or a pool takes. It goes by the address of its text.
    Choice(usize),
}

/// A constant plus multiples of unknowns.
#[derive(Clone, Default)]
pub struct Linear<'a> {
    pub constant: i128,
    pub coefficients: BTreeMap<Unknown<'a>, i128>,
}

impl<'a> Linear<'a> {
    fn number(constant: i128) -> Self {
        Linear {
            constant,
            coefficients: BTreeMap::new(),
        }
    }

    fn unknown(unknown: Unknown<'a>) -> Self {
        Linear {
            constant: 0,
            coefficients: BTreeMap::from([(unknown, 1)]),
        }
    }

    /// `self + factor * other`.
    fn plus(mut self, factor: i128, other: &Linear<'a>) -> Self {
        self.constant += factor * other.constant;
        for (unknown, coefficient) in &other.coefficients {
            *self.coefficients.entry(*unknown).or_default() += factor * coefficient;
        }
        self.coefficients.retain(|_, coefficient| *coefficient != 0);
        self
    }

    fn times(&self, factor: i128) -> Self {
        Linear::default().plus(factor, self)
    }

    fn as_number(&self) -> Option<i128> {
        self.coefficients.is_empty().then_some(self.constant)
    }

    /// Keeps all that is computed from it far inside 128 bits.
    fn within_32_bits(self) -> Option<Self> {
        let fits = |number: &i128| i32::try_from(*number).is_ok();
        let is_within = fits(&self.constant) && self.coefficients.values().all(fits);
        is_within.then_some(self)
    }
}

#[derive(Default)]
pub struct Inequalities<'a> {
    /// Each is at least 0.
    pub terms: Vec<Linear<'a>>,
}

impl<'a> Inequalities<'a> {
    /// Adds what follows if the literal has this truth value.
    pub fn assume(&mut self, literal: &Node<'a>, truth: bool) {
        let chain = literal.unnegated();
        let holds = truth != literal.is_negated();
        // Of a false chain, nobody knows which link breaks.
        if literal.has_part(Rule::aggregate) || (!holds && chain.len() > 3) {
            return;
        }
        for (left, operator, right) in chain.iter().tuple_windows() {
            if operator.kind == Rule::comparison
                && let Some(left) = self.linear(left)
                && let Some(right) = self.linear(right)
            {
                self.compare(&left, operator.text, &right, holds);
            }
        }
    }

    fn compare(&mut self, left: &Linear<'a>, operator: &str, right: &Linear<'a>, holds: bool) {
        match (operator, holds) {
            ("<", true) | (">=", false) => self.order(left, right, 1),
            ("<=", true) | (">", false) => self.order(left, right, 0),
            (">", true) | ("<=", false) => self.order(right, left, 1),
            (">=", true) | ("<", false) => self.order(right, left, 0),
            ("=" | "==", true) | ("!=" | "<>", false) => {
                self.order(left, right, 0);
                self.order(right, left, 0);
            }
            _ => {}
        }
    }

    /// Adds `low + gap <= high`.
    fn order(&mut self, low: &Linear<'a>, high: &Linear<'a>, gap: i128) {
        let room = Linear::number(-gap).plus(1, high).plus(-1, low);
        self.terms.push(room);
    }

    fn linear(&mut self, term: &Node<'a>) -> Option<Linear<'a>> {
        let linear = match (term.kind, &term.parts[..]) {
            (Rule::number, _) => Linear::number(read::number(term.text).ok()?.into()),
            (Rule::variable, _) if term.text != "_" => {
                Linear::unknown(Unknown::Variable(term.text))
            }
            (Rule::brackets, [only]) => self.linear(only)?,
            (Rule::brackets, _) if !term.has_part(Rule::comma) => self.pool(term)?,
            (Rule::term, [from, to]) => {
                let from = self.linear(from);
                let to = self.linear(to);
                self.choice(term, from, to)
            }
            (Rule::signed, [signs @ .., operand]) => self.signed(signs, operand)?,
            (Rule::absolute, [only]) => Linear::number(self.number(only)?.abs()),
            (Rule::sum | Rule::product, [first, rest @ ..]) => {
                let mut result = self.linear(first)?;
                for (operator, operand) in rest.iter().tuples() {
                    result = apply(result, operator.text, self.linear(operand)?)?;
                }
                result
            }
            (Rule::power, [bases @ .., last]) => {
                let mut result = self.number(last)?;
                for base in bases.iter().rev() {
                    result = self.number(base)?.checked_pow(result.try_into().ok()?)?;
                }
                Linear::number(result)
            }
            _ => return None,
        };
        linear.within_32_bits()
    }

    fn number(&mut self, term: &Node<'a>) -> Option<i128> {
        self.linear(term)?.as_number()
    }

    fn signed(&mut self, signs: &[Node], operand: &Node<'a>) -> Option<Linear<'a>> {
        let mut result = self.linear(operand)?;
        for sign in signs.iter().rev() {
            // `~X` is `-1 - X`.
            let offset = if sign.kind == Rule::invert { -1 } else { 0 };
            result = Linear::number(offset).plus(-1, &result);
        }
        Some(result)
    }

    /// A pool of numbers lies between its least and its greatest.
    fn pool(&mut self, pool: &Node<'a>) -> Option<Linear<'a>> {
        let mut numbers = vec![];
        for alternative in pool.alternatives() {
            numbers.push(self.number(alternative.first()?)?);
        }
        let least = Linear::number(*numbers.iter().min()?);
        let greatest = Linear::number(*numbers.iter().max()?);
        Some(self.choice(pool, Some(least), Some(greatest)))
    }

    fn choice(
        &mut self,
        term: &Node,
        from: Option<Linear<'a>>,
        to: Option<Linear<'a>>,
    ) -> Linear<'a> {
        let value = Linear::unknown(Unknown::Choice(term.text.as_ptr().addr()));
        if let Some(from) = from {
            self.order(&from, &value, 0);
        }
        if let Some(to) = to {
            self.order(&value, &to, 0);
        }
        value
    }
}

fn apply<'a>(left: Linear<'a>, operator: &str, right: Linear<'a>) -> Option<Linear<'a>> {
    let result = match (left.as_number(), operator, right.as_number()) {
        (_, "+", _) => left.plus(1, &right),
        (_, "-", _) => left.plus(-1, &right),
        (Some(factor), "*", _) => right.times(factor),
        (_, "*", Some(factor)) => left.times(factor),
        (Some(left), "/", Some(right)) => Linear::number(left.checked_div(right)?),
        (Some(left), "\\", Some(right)) => Linear::number(left.checked_rem(right)?),
        _ => return None,
    };
    result.within_32_bits()
}
