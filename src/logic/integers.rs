//! Sorts of integers, the operators on them, and the few integers that a finite instance has.

use super::ids::SymbolId;
use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::{Euclid, Zero};

/// What an `int` sort has beyond an order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Integers {
    /// The constants that are integers, least first. They are for a template's atoms. A transition
    /// system has none, and writes [`Expr::Number`](super::Expr::Number).
    pub numerals: Vec<(BigInt, SymbolId)>,
    /// A structure has this many further integers on each side of those that it shows, where there
    /// is room. A formula with no more universal variables of the sort then holds in it just if it
    /// does for all integers.
    pub spare: usize,
    /// The sort has no integer beyond these. Only a transition system has such a sort.
    pub least: Option<BigInt>,
    pub greatest: Option<BigInt>,
    /// In a transition system, the integers that a finite instance has as it grows.
    pub growth: Vec<i128>,
    /// How many of those every instance has.
    pub essential: usize,
}

/// The integers that stand for a sort in one finite instance.
#[derive(Clone, Debug, Default)]
pub struct Window {
    /// Least first. An element's number is its place here.
    pub values: Vec<i128>,
    /// The places of those that a state can store. The others are spare: quantifiers meet them, and
    /// they stand for all integers further out.
    pub storable: std::ops::Range<usize>,
}

impl Integers {
    pub fn with_spare(self, spare: usize) -> Integers {
        Integers { spare, ..self }
    }

    /// Each window has the first `essential` integers of the growth.
    pub fn with_growth(self, growth: Vec<i128>, essential: usize) -> Integers {
        Integers {
            growth,
            essential,
            ..self
        }
    }

    pub fn admits(&self, value: &BigInt) -> bool {
        self.least.as_ref().is_none_or(|least| least <= value)
            && self.greatest.as_ref().is_none_or(|most| value <= most)
    }

    /// The size nearest to `wanted` that a window can have.
    pub fn window_size(&self, wanted: usize) -> usize {
        let spare = self.spare_below() + self.spare_above();
        wanted.clamp(self.essential + spare, self.growth.len() + spare)
    }

    /// Whether some window lacks an integer that lies between two of its own.
    pub fn has_gaps(&self) -> bool {
        (self.essential..=self.growth.len()).any(|count| self.has_gap(count))
    }

    /// The least size from this one on at which a window has no gap, if there is one.
    pub fn gapless_size(&self, least: usize) -> Option<usize> {
        let spare = self.spare_below() + self.spare_above();
        (least..=self.growth.len() + spare).find(|size| !self.has_gap(size - spare))
    }

    /// Among so many of the growth's first integers.
    fn has_gap(&self, count: usize) -> bool {
        let extremes = self.growth[..count].iter().minmax().into_option();
        extremes.is_some_and(|(least, greatest)| greatest - least >= count as i128)
    }

    /// Empty unless the sort is that of a transition system.
    pub fn window(&self, size: usize) -> Window {
        if self.growth.is_empty() {
            return Window::default();
        }
        let below = self.spare_below();
        let above = self.spare_above();
        let mut values = self.growth[..size - below - above].to_vec();
        values.sort_unstable();
        let storable = below..below + values.len();
        let least = values[0];
        let greatest = values[values.len() - 1];
        values.extend((1..=above).map(|distance| greatest + distance as i128));
        values.extend((1..=below).map(|distance| least - distance as i128));
        values.sort_unstable();
        Window { values, storable }
    }

    fn spare_below(&self) -> usize {
        if self.least.is_none() { self.spare } else { 0 }
    }

    fn spare_above(&self) -> usize {
        if self.greatest.is_none() {
            self.spare
        } else {
            0
        }
    }
}

impl Window {
    /// The place of the integer, or of the one that stands for it: the next below, or the least.
    pub fn place_for(&self, value: i128) -> usize {
        let not_above = self.values.partition_point(|&own| own <= value);
        not_above.saturating_sub(1)
    }
}

/// An operation on two integers. None wraps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    /// As in SMT-LIB: the remainder is never negative, and a quotient by 0 is unknown.
    Divide,
    Modulo,
}

impl Operator {
    const ALL: [Operator; 5] = [
        Operator::Add,
        Operator::Subtract,
        Operator::Multiply,
        Operator::Divide,
        Operator::Modulo,
    ];

    /// As a spec and SMT-LIB write it.
    pub fn sign(self) -> &'static str {
        match self {
            Operator::Add => "+",
            Operator::Subtract => "-",
            Operator::Multiply => "*",
            Operator::Divide => "div",
            Operator::Modulo => "mod",
        }
    }

    pub fn of_sign(sign: &str) -> Option<Operator> {
        Operator::ALL.into_iter().find(|own| own.sign() == sign)
    }

    pub fn is_additive(self) -> bool {
        matches!(self, Operator::Add | Operator::Subtract)
    }

    /// `None` for a division by 0.
    pub fn apply(self, left: &BigInt, right: &BigInt) -> Option<BigInt> {
        match self {
            Operator::Add => Some(left + right),
            Operator::Subtract => Some(left - right),
            Operator::Multiply => Some(left * right),
            _ if right.is_zero() => None,
            Operator::Divide => Some(left.div_euclid(right)),
            Operator::Modulo => Some(left.rem_euclid(right)),
        }
    }

    /// The same on the integers of a window, which are far from the limits. Of the meanings that a
    /// division by 0 can have, it takes one.
    pub fn apply_small(self, left: i128, right: i128) -> i128 {
        match self {
            Operator::Add => left.saturating_add(right),
            Operator::Subtract => left.saturating_sub(right),
            Operator::Multiply => left.saturating_mul(right),
            Operator::Divide => left.checked_div_euclid(right).unwrap_or(0),
            Operator::Modulo => left.checked_rem_euclid(right).unwrap_or(left),
        }
    }
}

/// The nearest integer that a window's arithmetic has.
pub fn small(value: &BigInt) -> i128 {
    let is_negative = *value < BigInt::ZERO;
    i128::try_from(value).unwrap_or(if is_negative { i128::MIN } else { i128::MAX })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_kinds_of_arithmetic_agree() {
        for operator in Operator::ALL {
            for (left, right) in itertools::iproduct!(-7..=7_i128, -3..=3_i128) {
                if let Some(exact) = operator.apply(&left.into(), &right.into()) {
                    assert_eq!(exact, operator.apply_small(left, right).into());
                }
            }
        }
        assert_eq!(Operator::Divide.apply_small(-7, 2), -4);
        assert_eq!(Operator::Modulo.apply_small(-7, -2), 1);
    }

    #[test]
    fn spare_integers_lie_on_the_open_sides() {
        let naturals = Integers {
            spare: 1,
            least: Some(BigInt::ZERO),
            growth: vec![0, 10, 1, 11],
            essential: 2,
            ..Integers::default()
        };
        assert_eq!(naturals.window_size(1), 3);
        let window = naturals.window(4);
        assert_eq!(window.values, [0, 1, 10, 11]);
        assert_eq!(window.storable, 0..3);
        assert_eq!([-5, 7, 99].map(|value| window.place_for(value)), [0, 1, 3]);
    }
}
