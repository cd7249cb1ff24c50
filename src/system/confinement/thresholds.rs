//! Finds the values of an integer variable at which the atoms of a formula can change.
//!
//! Between two neighbouring thresholds the formula keeps its truth. `X + 2 <= c` has those around
//! `c - 2`. `r(X + 2)` has `X - 2`, where `X` stands for each integer of the window in turn.

use crate::logic::{Expr, Linear, Operator, Signature, SymbolId, Var};
use itertools::{Itertools, iproduct};
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use std::collections::BTreeSet;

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
    pub fn of(&self, formula: &Expr) -> Option<Vec<Linear>> {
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
    fn of_argument(&self, term: &Expr) -> Option<Vec<Linear>> {
        let mut thresholds = vec![];
        for sum in self.sums(term)? {
            if let Some((sign, root)) = self.solved(sum)? {
                let any = Linear::of(&Expr::Var(self.variable));
                if self.has_gaps {
                    thresholds.push(root.plus(&any.offset(-1).times(&sign)));
                }
                thresholds.push(root.plus(&any.times(&sign)));
            }
        }
        Some(thresholds)
    }

    fn of_comparison(&self, sides: &[Expr]) -> Option<Vec<Linear>> {
        let mut thresholds = vec![];
        for (left, right) in iproduct!(self.sums(&sides[0])?, self.sums(&sides[1])?) {
            match self.solved(left.minus(&right))? {
                Some((_, root)) if !self.is_amid_window(&root) => {
                    thresholds.extend([-1, 0, 1].map(|distance| root.offset(distance)));
                }
                _ => {}
            }
        }
        Some(thresholds)
    }

    /// Whether the window has the integer and each neighbour of it that the sort has.
    fn is_amid_window(&self, sum: &Linear) -> bool {
        let is_stored = |(term, factor): (&Expr, &BigInt)| {
            factor.is_one() && matches!(term, Expr::Apply(own, _) if self.stored.contains(own))
        };
        let only = sum.terms.iter().exactly_one();
        !self.has_gaps && sum.constant.is_zero() && only.is_ok_and(is_stored)
    }

    /// The variable's factor, and its value where the sum is 0, unless the sum lacks it.
    fn solved(&self, mut sum: Linear) -> Option<Option<(BigInt, Linear)>> {
        let Some(sign) = sum.take(&Expr::Var(self.variable)) else {
            return Some(None);
        };
        let is_known = |term: &Expr| {
            !term.mentions(self.variable)
                || matches!(term, Expr::Apply(own, _) if self.stored.contains(own))
        };
        if !sign.abs().is_one() || !sum.terms.keys().all(is_known) {
            return None;
        }
        let root = sum.times(&-&sign);
        Some(Some((sign, root)))
    }

    /// What a term is, in each case of its choices.
    fn sums(&self, term: &Expr) -> Option<Vec<Linear>> {
        match term {
            Expr::Choice(parts) => Some([self.sums(&parts[1])?, self.sums(&parts[2])?].concat()),
            Expr::Operation(operator, sides) => {
                let pairs = iproduct!(self.sums(&sides[0])?, self.sums(&sides[1])?);
                let result = |(left, right)| self.operated(*operator, left, right, term);
                pairs.map(result).collect()
            }
            _ => Some(vec![Linear::of(term)]),
        }
    }

    fn operated(
        &self,
        operator: Operator,
        left: Linear,
        right: Linear,
        whole: &Expr,
    ) -> Option<Linear> {
        let has_variable = |sum: &Linear| sum.terms.contains_key(&Expr::Var(self.variable));
        let is_nonlinear_in_variable = has_variable(&left) || has_variable(&right);
        match left.combined(operator, &right) {
            None if is_nonlinear_in_variable => None,
            None => Some(Linear::of(whole)),
            linear => linear,
        }
    }
}
