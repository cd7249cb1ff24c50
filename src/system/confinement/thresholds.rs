//! Finds the values of an integer variable at which the atoms of a formula can change.
//!
//! Between two neighbouring thresholds the formula keeps its truth. `X + 2 <= c` has those around
//! `c - 2`. `r(X + 2)` has `X - 2`, where `X` stands for each integer of the window in turn.

use crate::logic::{Expr, Operator, Signature, SortId, SymbolId, Var};
use itertools::{Itertools, iproduct};
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use std::collections::{BTreeMap, BTreeSet};

/// Terms that are no sums, each with its factor, and a constant.
#[derive(Clone, Default)]
pub struct Sum {
    summands: BTreeMap<Expr, BigInt>,
    constant: BigInt,
}

impl Sum {
    fn of(term: &Expr) -> Sum {
        Sum {
            summands: BTreeMap::from([(term.clone(), BigInt::one())]),
            constant: BigInt::ZERO,
        }
    }

    fn number(constant: BigInt) -> Sum {
        let summands = BTreeMap::new();
        Sum { summands, constant }
    }

    /// With so many times the other added.
    fn plus(mut self, times: &BigInt, other: &Sum) -> Sum {
        for (term, factor) in &other.summands {
            *self.summands.entry(term.clone()).or_default() += times * factor;
        }
        self.summands.retain(|_, factor| !factor.is_zero());
        self.constant += times * &other.constant;
        self
    }

    fn shifted(&self, distance: i8) -> Sum {
        self.clone()
            .plus(&BigInt::one(), &Sum::number(distance.into()))
    }

    /// With the image of each summand.
    pub fn term(&self, sort: SortId, mut image: impl FnMut(&Expr) -> Expr) -> Expr {
        let summands = self.summands.iter().map(|(term, factor)| {
            if factor.is_one() {
                return image(term);
            }
            let factor = Expr::number(sort, factor.clone());
            Expr::operation(Operator::Multiply, factor, image(term))
        });
        let constant = Expr::number(sort, self.constant.clone());
        let constants = (!self.constant.is_zero()).then(|| constant.clone());
        let add = |sum, term| Expr::operation(Operator::Add, sum, term);
        summands.chain(constants).reduce(add).unwrap_or(constant)
    }
}

pub struct Thresholds<'a> {
    signature: &'a Signature,
    /// The symbols whose integers are all in the window.
    stored: &'a BTreeSet<SymbolId>,
    variable: Var,
    /// Whether some window lacks an integer between two of its own.
    has_gaps: bool,
}

impl<'a> Thresholds<'a> {
    pub fn new(signature: &'a Signature, stored: &'a BTreeSet<SymbolId>, variable: Var) -> Self {
        let integers = signature[variable.sort].integers.as_ref();
        Thresholds {
            signature,
            stored,
            variable,
            has_gaps: integers.is_some_and(|own| own.has_gaps()),
        }
    }

    /// In a threshold, a summand that has the variable stands for any integer of the window. `None` if
    /// some atom is no linear statement with the factor 1 or -1 for the variable.
    pub fn of(&self, formula: &Expr) -> Option<Vec<Sum>> {
        let mut thresholds = vec![];
        for part in formula.parts() {
            match part {
                Expr::Apply(symbol, terms) if !self.signature.compares_integers(*symbol) => {
                    for term in terms {
                        thresholds.extend(self.of_argument(term)?);
                    }
                }
                Expr::Apply(..) | Expr::Equal(_) => {
                    thresholds.extend(self.of_comparison(part.children())?);
                }
                _ => {}
            }
        }
        Some(thresholds)
    }

    /// A symbol treats alike the integers from one of the window up to the next.
    fn of_argument(&self, term: &Expr) -> Option<Vec<Sum>> {
        let mut thresholds = vec![];
        for sum in self.sums(term)? {
            if let Some((sign, root)) = self.solved(sum)? {
                let any = Sum::of(&Expr::Var(self.variable));
                if self.has_gaps {
                    thresholds.push(root.clone().plus(&sign, &any.shifted(-1)));
                }
                thresholds.push(root.plus(&sign, &any));
            }
        }
        Some(thresholds)
    }

    fn of_comparison(&self, sides: &[Expr]) -> Option<Vec<Sum>> {
        let mut thresholds = vec![];
        for (left, right) in iproduct!(self.sums(&sides[0])?, self.sums(&sides[1])?) {
            match self.solved(left.plus(&-BigInt::one(), &right))? {
                Some((_, root)) if !self.is_amid_window(&root) => {
                    thresholds.extend([-1, 0, 1].map(|distance| root.shifted(distance)));
                }
                _ => {}
            }
        }
        Some(thresholds)
    }

    /// Whether the window has the integer and each neighbour of it that the sort has.
    fn is_amid_window(&self, sum: &Sum) -> bool {
        let is_stored = |(term, factor): (&Expr, &BigInt)| {
            factor.is_one() && matches!(term, Expr::Apply(own, _) if self.stored.contains(own))
        };
        let only = sum.summands.iter().exactly_one();
        !self.has_gaps && sum.constant.is_zero() && only.is_ok_and(is_stored)
    }

    /// The variable's factor, and its value where the sum is 0, unless the sum lacks it.
    fn solved(&self, mut sum: Sum) -> Option<Option<(BigInt, Sum)>> {
        let Some(sign) = sum.summands.remove(&Expr::Var(self.variable)) else {
            return Some(None);
        };
        let is_known = |term: &Expr| {
            !term.mentions(self.variable)
                || matches!(term, Expr::Apply(own, _) if self.stored.contains(own))
        };
        if !sign.abs().is_one() || !sum.summands.keys().all(is_known) {
            return None;
        }
        let root = Sum::default().plus(&-&sign, &sum);
        Some(Some((sign, root)))
    }

    /// What a term is, in each case of its choices.
    fn sums(&self, term: &Expr) -> Option<Vec<Sum>> {
        match term {
            Expr::Number(_, value) => Some(vec![Sum::number(value.clone())]),
            Expr::Choice(parts) => Some([self.sums(&parts[1])?, self.sums(&parts[2])?].concat()),
            Expr::Operation(operator, sides) => {
                let pairs = iproduct!(self.sums(&sides[0])?, self.sums(&sides[1])?);
                let result = |(left, right)| self.operated(*operator, left, right, term);
                pairs.map(result).collect()
            }
            _ => Some(vec![Sum::of(term)]),
        }
    }

    fn operated(&self, operator: Operator, left: Sum, right: Sum, whole: &Expr) -> Option<Sum> {
        let has_variable = |sum: &Sum| sum.summands.contains_key(&Expr::Var(self.variable));
        match operator {
            Operator::Add => Some(left.plus(&BigInt::one(), &right)),
            Operator::Subtract => Some(left.plus(&-BigInt::one(), &right)),
            Operator::Multiply if left.summands.is_empty() => {
                Some(Sum::default().plus(&left.constant, &right))
            }
            Operator::Multiply if right.summands.is_empty() => {
                Some(Sum::default().plus(&right.constant, &left))
            }
            _ if has_variable(&left) || has_variable(&right) => None,
            _ => Some(Sum::of(whole)),
        }
    }
}
