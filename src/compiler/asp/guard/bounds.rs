//! Infers the least and the greatest value of each variable from linear inequalities.
//!
//! From `0 < X, 0 < Y, X + 2 * Y < 5` it finds `X` in `1..2` and `Y` in `1..1`. Every solution lies
//! within the bounds, which need not be the tightest. The work is bounded, and nothing wraps.

use super::linear::{Inequalities, Linear, Unknown};
use std::collections::BTreeMap;

/// A bound further from 0 says nothing of 32-bit integers, and is not kept.
const FARTHEST: i128 = 1 << 64;
/// Rounds that may pass without a bound where there was none. Merely tightening may never end.
const TIGHTENING_ROUNDS: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    Lower,
    Upper,
}

#[derive(Clone, Default)]
pub struct Bounds<'a> {
    known: BTreeMap<(Unknown<'a>, Side), i128>,
}

impl<'a> Bounds<'a> {
    /// The least and the greatest value of a variable, if both are known.
    pub fn range(&self, variable: &'a str) -> Option<(i128, i128)> {
        let bound = |side| self.known.get(&(Unknown::Variable(variable), side));
        Some((*bound(Side::Lower)?, *bound(Side::Upper)?))
    }

    pub fn tighten(&mut self, inequalities: &Inequalities<'a>) {
        let mut rounds_left = TIGHTENING_ROUNDS;
        while rounds_left > 0 {
            let before = self.known.clone();
            for term in &inequalities.terms {
                self.tighten_by(term);
            }
            if self.known == before {
                return;
            }
            if self.known.len() == before.len() {
                rounds_left -= 1;
            }
        }
    }

    /// Draws on `term >= 0`: each summand must make up for what the others can give at most.
    fn tighten_by(&mut self, term: &Linear<'a>) {
        let most = |(&unknown, &coefficient): (&Unknown<'a>, &i128)| {
            let side = if coefficient > 0 {
                Side::Upper
            } else {
                Side::Lower
            };
            Some(coefficient * self.known.get(&(unknown, side))?)
        };
        let maxima: Vec<Option<i128>> = term.coefficients.iter().map(most).collect();
        let unbounded = maxima.iter().filter(|most| most.is_none()).count();
        let total = term.constant + maxima.iter().flatten().sum::<i128>();
        for ((&unknown, &coefficient), own) in term.coefficients.iter().zip(maxima) {
            if unbounded > usize::from(own.is_none()) {
                continue;
            }
            let others = total - own.unwrap_or(0);
            let reach = others.div_euclid(coefficient.abs());
            if coefficient > 0 {
                self.refine(unknown, Side::Lower, -reach);
            } else {
                self.refine(unknown, Side::Upper, reach);
            }
        }
    }

    fn refine(&mut self, unknown: Unknown<'a>, side: Side, bound: i128) {
        if bound.abs() > FARTHEST {
            return;
        }
        let known = self.known.entry((unknown, side)).or_insert(bound);
        *known = match side {
            Side::Lower => bound.max(*known),
            Side::Upper => bound.min(*known),
        };
    }
}
