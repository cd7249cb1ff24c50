//! Integer terms as sums, so that `N - 1 + 1` is `N` and bounds on one sum can be compared.

use crate::logic::{Expr, Operator, SortId};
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
            match (operator, left.as_constant(), right.as_constant()) {
                (Operator::Add, ..) => return left.plus(&right),
                (Operator::Subtract, ..) => return left.minus(&right),
                (Operator::Multiply, Some(factor), _) => return right.times(factor),
                (Operator::Multiply, _, Some(factor)) => return left.times(factor),
                _ => {}
            }
        }
        Linear {
            terms: BTreeMap::from([(term.clone(), BigInt::one())]),
            constant: BigInt::ZERO,
        }
    }

    pub fn as_constant(&self) -> Option<&BigInt> {
        self.terms.is_empty().then_some(&self.constant)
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
        let scaled = |(term, factor): (&Expr, &BigInt)| {
            let size = Expr::number(sort, factor.abs());
            let product = Expr::operation(Operator::Multiply, size, term.clone());
            (
                factor.is_positive(),
                if factor.abs().is_one() {
                    term.clone()
                } else {
                    product
                },
            )
        };
        let (mut added, mut taken): (Vec<_>, Vec<_>) =
            self.terms.iter().map(scaled).partition(|(adds, _)| *adds);
        if added.is_empty() || self.constant.is_positive() {
            added.push((true, Expr::number(sort, self.constant.clone())));
        } else if self.constant.is_negative() {
            taken.push((false, Expr::number(sort, -&self.constant)));
        }
        let (_, first) = added.remove(0);
        added
            .into_iter()
            .chain(taken)
            .fold(first, |sum, (adds, term)| {
                let operator = if adds {
                    Operator::Add
                } else {
                    Operator::Subtract
                };
                Expr::operation(operator, sum, term)
            })
    }
}
