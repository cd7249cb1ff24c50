//! The values of some measures in the examples, and the linear equations that all of them meet.

use super::measures::Heading;
use crate::logic::{Expr, Frame, Words, bits, tuples};
use crate::prove::tuning::price;
use crate::system::System;
use crate::system::finite::{States, cost};
use crate::system::meter::Meter;
use crate::system::tuning::price::GROUND_PART;
use indexmap::IndexSet;
use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use rustc_hash::FxBuildHasher;

/// A 1 for the constant of an equation, and then the value of each column.
pub type Row = Vec<i128>;

pub struct Table {
    pub heading: Heading,
    pub rows: IndexSet<Row, FxBuildHasher>,
    /// A basis of the vectors whose product with each row is 0. Each has a last place that no other
    /// has, so it says how one column follows from earlier ones.
    pub null_space: Vec<Vec<BigInt>>,
}

impl Table {
    pub fn new(heading: Heading) -> Table {
        let mut table = Table {
            heading,
            rows: IndexSet::default(),
            null_space: vec![],
        };
        table.clear();
        table
    }

    pub fn clear(&mut self) {
        let places = 0..=self.heading.columns();
        let unit = |place| {
            places
                .clone()
                .map(|own| BigInt::from(u8::from(own == place)))
                .collect()
        };
        self.null_space = places.clone().map(unit).collect();
        self.rows.clear();
    }

    pub fn add(&mut self, system: &System, states: &mut States, meter: &Meter) {
        for row in self.rows_of(system, &mut states.frame, states.count, meter) {
            if !self.rows.contains(&row) {
                meter.charge(
                    (self.null_space.len() * row.len()) as u64,
                    price::TABLE_ENTRY,
                );
                eliminate(&mut self.null_space, &row);
                self.rows.insert(row);
            }
        }
    }

    /// One for each of the first states of a frame, and each value of the variables.
    pub fn rows_of(
        &self,
        system: &System,
        frame: &mut Frame<u64>,
        states: usize,
        meter: &Meter,
    ) -> Vec<Row> {
        let signature = &system.signature;
        let Heading {
            sort,
            variables,
            terms,
            conditions,
            ..
        } = &self.heading;
        let [one, zero] = [1, 0].map(|value| Expr::number(*sort, value));
        let indicator =
            |condition: &Expr| Expr::choice(condition.clone(), one.clone(), zero.clone());
        let columns = terms
            .iter()
            .cloned()
            .chain(conditions.iter().map(indicator))
            .collect_vec();
        let extents = variables
            .iter()
            .map(|own| frame.sizes[own.sort.0])
            .collect_vec();
        let mut all = vec![];
        for tuple in tuples(&extents) {
            let elements = variables
                .iter()
                .map(|own| own.sort)
                .zip(tuple)
                .collect_vec();
            let mut rows = vec![vec![1; columns.len() + 1]; states];
            for (place, column) in columns.iter().enumerate() {
                meter.charge(
                    cost::of_formula(signature, &frame.sizes, column) as u64,
                    GROUND_PART,
                );
                meter.charge(states as u64, price::TABLE_ENTRY);
                for (value, lanes) in frame.integer(&mut Words, signature, column, &elements) {
                    for lane in bits([lanes]).take_while(|&lane| lane < states) {
                        rows[lane][place + 1] = value;
                    }
                }
            }
            all.append(&mut rows);
        }
        all
    }
}

pub fn product(vector: &[BigInt], row: &Row) -> BigInt {
    let pairs = vector.iter().zip(row).filter(|(own, _)| !own.is_zero());
    pairs.map(|(coefficient, value)| coefficient * value).sum()
}

/// Leaves a basis of those vectors of the space whose product with the row is 0.
fn eliminate(space: &mut Vec<Vec<BigInt>>, row: &Row) {
    let mut products = space
        .iter()
        .map(|vector| product(vector, row))
        .collect_vec();
    let Some(first) = products.iter().position(|own| !own.is_zero()) else {
        return;
    };
    let pivot = space.remove(first);
    let scale = products.remove(first);
    for (vector, excess) in space
        .iter_mut()
        .zip(products)
        .filter(|(_, own)| !own.is_zero())
    {
        for (entry, other) in vector.iter_mut().zip(&pivot) {
            *entry = &*entry * &scale - other * &excess;
        }
        let divisor = vector
            .iter()
            .fold(BigInt::ZERO, |all, entry| common_divisor(all, entry.abs()));
        vector.iter_mut().for_each(|entry| *entry /= &divisor);
    }
}

fn common_divisor(one: BigInt, other: BigInt) -> BigInt {
    if other.is_zero() {
        return one;
    }
    let rest = one % &other;
    common_divisor(other, rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_left_is_the_null_space() {
        let unit = |place| {
            (0..4)
                .map(|own| BigInt::from(u8::from(own == place)))
                .collect()
        };
        let mut space = (0..4).map(unit).collect();
        for (x, y) in [(0, 0), (3, 1), (5, 5), (2, 9)] {
            eliminate(&mut space, &vec![1, x, y, 7 + 2 * x - 3 * y]);
        }
        let [only] = &space[..] else {
            panic!("{space:?}")
        };
        let scaled = only.iter().map(|entry| entry * &only[3]).collect_vec();
        assert_eq!(scaled, [-7, -2, 3, 1].map(BigInt::from));
    }
}
