//! What is known to hold at a place in a formula, and what follows from it at a glance.

use super::vocabulary::Vocabulary;
use crate::logic::{Expr, Linear};
use num_bigint::BigInt;
use num_traits::Signed;

#[derive(Clone, Debug, Default)]
pub struct Facts {
    /// Each formula with its truth. None is a negation.
    known: Vec<(Expr, bool)>,
    /// Sums that are at most 0.
    bounds: Vec<Linear>,
    /// Sums that are not 0.
    gaps: Vec<Linear>,
}

/// How many facts there were at some time.
#[derive(Clone, Copy)]
pub struct Mark([usize; 3]);

impl Facts {
    pub fn mark(&self) -> Mark {
        Mark([self.known.len(), self.bounds.len(), self.gaps.len()])
    }

    pub fn back_to(&mut self, Mark([known, bounds, gaps]): Mark) {
        self.gaps.truncate(gaps);
        self.known.truncate(known);
        self.bounds.truncate(bounds);
    }

    pub fn add(&mut self, vocabulary: &Vocabulary, formula: &Expr, truth: bool) {
        match (formula, truth) {
            // It must stay false, so that a path ends there.
            (Expr::And(parts) | Expr::Or(parts), _) if parts.is_empty() => return,
            (Expr::Not(inner), _) => return self.add(vocabulary, inner, !truth),
            (Expr::And(parts), true) | (Expr::Or(parts), false) => {
                return parts
                    .iter()
                    .for_each(|part| self.add(vocabulary, part, truth));
            }
            (Expr::Apply(order, sides), _) if vocabulary.signature.compares_integers(*order) => {
                let excess = Linear::of(&sides[0]).minus(&Linear::of(&sides[1]));
                self.bounds.push(if truth {
                    excess
                } else {
                    excess.negated().offset(1)
                });
            }
            (Expr::Equal(sides), _)
                if vocabulary.signature.sort_of(&sides[0]) == Some(vocabulary.integers) =>
            {
                let difference = Linear::of(&sides[0]).minus(&Linear::of(&sides[1]));
                let sums = if truth {
                    &mut self.bounds
                } else {
                    &mut self.gaps
                };
                sums.extend([difference.negated(), difference]);
            }
            _ => {}
        }
        self.known.push((formula.clone(), truth));
    }

    /// The truth of a formula that is no negation, if it is known.
    pub fn truth(&self, vocabulary: &Vocabulary, formula: &Expr) -> Option<bool> {
        if let Some((_, truth)) = self.known.iter().find(|(own, _)| own == formula) {
            return Some(*truth);
        }
        let Expr::Equal(sides) = formula else {
            return None;
        };
        let [term, Expr::Apply(value, _)] = &**sides else {
            return None;
        };
        let values = &vocabulary.signature[vocabulary.signature[*value].result()?].values;
        if !values.contains(value) {
            return None;
        }
        let mut excluded = vec![];
        for (fact, truth) in &self.known {
            if let Expr::Equal(sides) = fact
                && let [own, Expr::Apply(other, _)] = &**sides
                && own == term
                && values.contains(other)
            {
                if *truth {
                    return Some(false);
                }
                excluded.push(other);
            }
        }
        let is_excluded = |other| other == value || excluded.contains(&other);
        values.iter().all(is_excluded).then_some(true)
    }

    /// Whether the sum is certainly at most 0.
    pub fn is_not_positive(&self, vocabulary: &Vocabulary, sum: &Linear) -> bool {
        let is_plain =
            |sum: &Linear| upper_bound(vocabulary, sum).is_some_and(|most| !most.is_positive());
        let follows = |sum: &Linear| {
            is_plain(sum) || self.bounds.iter().any(|bound| is_plain(&sum.minus(bound)))
        };
        follows(sum) || self.gaps.contains(&sum.offset(-1)) && follows(&sum.offset(-1))
    }
}

/// The most that a sum can be, by the bounds of its terms alone.
pub fn upper_bound(vocabulary: &Vocabulary, sum: &Linear) -> Option<BigInt> {
    let mut most = sum.constant.clone();
    for (term, factor) in &sum.terms {
        let bounds = if factor.is_positive() {
            &vocabulary.greatest
        } else {
            &vocabulary.least
        };
        match term {
            Expr::Apply(symbol, _) => most += factor * bounds.get(symbol)?,
            Expr::Count(..) if factor.is_negative() => {}
            _ => return None,
        }
    }
    Some(most)
}
