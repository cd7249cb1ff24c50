//! The equations of a table that a bad state breaks, and that are worth stating.

use super::linear::Linear;
use super::table::{Row, Table, product};
use crate::prove::tuning::numbers::{LARGEST_FACTOR, MOST_SUMMANDS};
use num_bigint::BigInt;
use num_traits::Zero;

pub fn broken(table: &Table, bad: &[Row]) -> Vec<Linear> {
    let is_broken = |vector: &&Vec<BigInt>| bad.iter().any(|row| !product(vector, row).is_zero());
    let broken = table.null_space.iter().filter(is_broken);
    broken
        .filter_map(|vector| equation(table, vector))
        .collect()
}

/// One with large factors or many summands mostly comes of too few rows. One without a stored
/// integer says what a lemma without numbers says better.
fn equation(table: &Table, vector: &[BigInt]) -> Option<Linear> {
    let mut summands = vec![];
    for (place, factor) in vector.iter().enumerate().filter(|(_, own)| !own.is_zero()) {
        let factor = i128::from(i64::try_from(factor).ok()?);
        if place > 0 && factor.abs() > LARGEST_FACTOR {
            return None;
        }
        summands.push((place, factor));
    }
    let is_own = |&(place, _): &(usize, i128)| (1..=table.heading.stored).contains(&place);
    let first = summands.iter().copied().find(is_own)?;
    for (_, factor) in &mut summands {
        *factor *= first.1.signum();
    }
    (summands.len() <= MOST_SUMMANDS).then_some(Linear {
        summands,
        is_equation: true,
        provided: vec![],
    })
}
