//! Integer terms as sums, so that `N - 1 + 1` is `N` and bounds on one sum can be compared.

use super::expr::Expr;
use super::ids::SortId;
use super::integers::Operator;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use std::collections::BTreeMap;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Linear {
    /// Each term that is no sum, with its factor, which is not 0.
    pub terms: BTreeMap<Expr, BigInt>,
    pub constant: BigInt,
}

impl Linear {
    pub fn constant(constant: impl Into<BigInt>) -> Linear {
        Linear::default().offset(constant)
    }

    pub fn of(term: &Expr) -> Linear {
        if let Expr::Number(_, value) = term {
            return Linear::constant(value.clone());
        }
        if let Expr::Operation(operator, sides) = term {
            let [left, right] = sides.each_ref().map(Linear::of);
            if let Some(sum) = left.combined(*operator, &right) {
                return sum;
            }
        }
        Linear {
            terms: BTreeMap::from([(term.clone(), BigInt::one())]),
            constant: BigInt::ZERO,
        }
    }

    /// `None` if the result is no sum of their terms.
    pub fn combined(&self, operator: Operator, right: &Linear) -> Option<Linear> {
        match (operator, self.as_constant(), right.as_constant()) {
            (Operator::Add, ..) => Some(self.plus(right)),
            (Operator::Subtract, ..) => Some(self.minus(right)),
            (Operator::Multiply, Some(factor), _) => Some(right.times(factor)),
            (Operator::Multiply, _, Some(factor)) => Some(self.times(factor)),
            _ => None,
        }
    }

    pub fn as_constant(&self) -> Option<&BigInt> {
        self.terms.is_empty().then_some(&self.constant)
    }

    /// Leaves out a term, and gives its factor.
    pub fn take(&mut self, term: &Expr) -> Option<BigInt> {
        self.terms.remove(term)
    }

    pub fn offset(&self, step: impl Into<BigInt>) -> Linear {
        Linear {
            terms: self.terms.clone(),
            constant: &self.constant + step.into(),
        }
    }

    pub fn plus(&self, other: &Linear) -> Linear {
        let mut sum = self.offset(other.constant.clone());
        for (term, factor) in &other.terms {
            *sum.terms.entry(term.clone()).or_default() += factor;
        }
        sum.terms.retain(|_, factor| !factor.is_zero());
        sum
    }

    pub fn minus(&self, other: &Linear) -> Linear {
        self.plus(&other.negated())
    }

    pub fn negated(&self) -> Linear {
        self.times(&BigInt::from(-1))
    }

    pub fn times(&self, factor: &BigInt) -> Linear {
        if factor.is_zero() {
            return Linear::default();
        }
        let scaled = self
            .terms
            .iter()
            .map(|(term, own)| (term.clone(), own * factor));
        Linear {
            terms: scaled.collect(),
            constant: &self.constant * factor,
        }
    }

    /// Two sums without a negative factor, whose difference it is. The constant stands alone if it
    /// can, and is positive otherwise.
    pub fn sides(&self) -> [Linear; 2] {
        let [mut left, mut right] = [self.clone(), self.negated()];
        left.terms.retain(|_, factor| factor.is_positive());
        right.terms.retain(|_, factor| factor.is_positive());
        let is_on_left =
            left.terms.is_empty() || !right.terms.is_empty() && left.constant.is_positive();
        if is_on_left {
            right.constant.set_zero();
        } else {
            left.constant.set_zero();
        }
        [left, right]
    }

    pub fn to_expr(&self, sort: SortId) -> Expr {
        self.to_expr_with(sort, Expr::clone)
    }

    /// With the image of each term in its place.
    pub fn to_expr_with(&self, sort: SortId, mut image: impl FnMut(&Expr) -> Expr) -> Expr {
        let mut added = vec![];
        let mut taken = vec![];
        for (term, factor) in &self.terms {
            let mut scaled = image(term);
            if !factor.abs().is_one() {
                let size = Expr::number(sort, factor.abs());
                scaled = Expr::operation(Operator::Multiply, size, scaled);
            }
            match factor.is_positive() {
                true => added.push(scaled),
                false => taken.push(scaled),
            }
        }
        if added.is_empty() || self.constant.is_positive() {
            added.push(Expr::number(sort, self.constant.clone()));
        } else if self.constant.is_negative() {
            taken.push(Expr::number(sort, -&self.constant));
        }
        let add = |sum, term| Expr::operation(Operator::Add, sum, term);
        let subtract = |sum, term| Expr::operation(Operator::Subtract, sum, term);
        let sum = added
            .into_iter()
            .reduce(add)
            .expect("a number is added if no term is");
        taken.into_iter().fold(sum, subtract)
    }
}
