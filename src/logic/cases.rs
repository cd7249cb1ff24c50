//! Integers whose values depend on bits: each value that one can have, with the bit that says so.
//!
//! They are exact, and can lie outside the window of their sort.

use super::evaluate::Gates;
use super::integers::Operator;
use itertools::{Itertools, iproduct};
use std::collections::BTreeMap;
use std::rc::Rc;

/// Least first. No bit is the constant false, and exactly one is true.
#[derive(Clone, Debug)]
pub struct Cases<B>(Rc<[(i128, B)]>);

impl<B: Copy + Eq + std::ops::Not<Output = B>> Cases<B> {
    pub fn known<G: Gates<Bit = B>>(value: i128) -> Cases<B> {
        Cases(Rc::new([(value, G::constant(true))]))
    }

    /// From values in any order, of which some may be repeated.
    pub fn new<G: Gates<Bit = B>>(gates: &mut G, cases: Vec<(i128, B)>) -> Cases<B> {
        let mut by_value: BTreeMap<i128, Vec<B>> = BTreeMap::new();
        for (value, bit) in cases {
            if bit != G::constant(false) {
                by_value.entry(value).or_default().push(bit);
            }
        }
        let merged = by_value.into_iter().map(|(value, bits)| match bits[..] {
            [only] => (value, only),
            _ => (value, gates.any(bits)),
        });
        Cases(merged.collect())
    }

    pub fn each(&self) -> impl Iterator<Item = (i128, B)> {
        self.0.iter().copied()
    }

    pub fn is<G: Gates<Bit = B>>(&self, value: i128) -> B {
        let case = self.each().find(|&(own, _)| own == value);
        case.map_or(G::constant(false), |(_, bit)| bit)
    }

    /// The cases in which a condition holds too.
    pub fn provided<G: Gates<Bit = B>>(&self, gates: &mut G, condition: B) -> Vec<(i128, B)> {
        let narrowed = |(value, bit)| (value, gates.all([bit, condition]));
        self.each().map(narrowed).collect()
    }

    pub fn operate<G: Gates<Bit = B>>(
        &self,
        gates: &mut G,
        operator: Operator,
        right: &Cases<B>,
    ) -> Cases<B> {
        let mut cases = vec![];
        for (&(left, if_left), &(right, if_right)) in iproduct!(self.0.iter(), right.0.iter()) {
            let value = operator.apply_small(left, right);
            cases.push((value, gates.all([if_left, if_right])));
        }
        Cases::new(gates, cases)
    }

    /// How many of the bits are true.
    pub fn count<G: Gates<Bit = B>>(gates: &mut G, bits: &[B]) -> Cases<B> {
        let mut so_far = Cases::known::<G>(0);
        for &bit in bits {
            let mut cases = so_far.provided(gates, !bit);
            let more = so_far.provided(gates, bit);
            cases.extend(more.into_iter().map(|(value, bit)| (value + 1, bit)));
            so_far = Cases::new(gates, cases);
        }
        so_far
    }

    pub fn equals<G: Gates<Bit = B>>(&self, gates: &mut G, other: &Cases<B>) -> B {
        let both = |(value, bit)| gates.all([bit, other.is::<G>(value)]);
        let cases = self.each().map(both).collect_vec();
        gates.any(cases)
    }

    pub fn is_at_most<G: Gates<Bit = B>>(&self, gates: &mut G, other: &Cases<B>) -> B {
        let mut cases = vec![];
        for (high, is_high) in other.each() {
            let not_above = self.each().take_while(|&(low, _)| low <= high);
            let not_above = not_above.map(|(_, bit)| bit).collect_vec();
            let is_low_enough = if not_above.len() == self.0.len() {
                G::constant(true)
            } else {
                gates.any(not_above)
            };
            cases.push(gates.all([is_high, is_low_enough]));
        }
        gates.any(cases)
    }
}
