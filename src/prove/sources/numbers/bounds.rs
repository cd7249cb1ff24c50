//! The shortest inequalities that all rows of a table meet and a bad state breaks.
//!
//! Each bounds a sum or difference of up to three measures, perhaps under a condition. Its constant
//! is 0, 1 or a number of the system's. Any other is mostly the end of a window.

use super::linear::Linear;
use super::table::{Row, Table};
use crate::prove::tuning::numbers::{MOST_BOUNDED, MOST_IN_A_BOUND};
use crate::prove::tuning::price;
use crate::system::System;
use crate::system::meter::Meter;
use itertools::{Itertools, iproduct};

type Sum = Vec<(usize, i128)>;

pub fn broken(system: &System, table: &Table, bad: &[Row], meter: &Meter) -> Vec<Linear> {
    let mentioned = system.numbers(table.heading.sort).iter();
    let near = iproduct!(mentioned.chain([&0]), [-1, 1], -1..=1);
    let constants = near
        .map(|(number, sign, step)| sign * number + step)
        .sorted()
        .dedup()
        .collect_vec();
    let unseen = bad
        .iter()
        .filter(|&row| !table.rows.contains(row))
        .unique()
        .collect_vec();
    // A condition is as dear as a summand.
    for length in 1..=MOST_IN_A_BOUND + 1 {
        let mut found = vec![];
        for (&row, conditions) in iproduct!(&unseen, 0..=1) {
            let summands = length - conditions;
            if !(1..=MOST_IN_A_BOUND).contains(&summands) || meter.has_run_out() {
                continue;
            }
            let places = table.heading.terms.len() + 1..row.len();
            for provided in places
                .map(|place| (place, row[place]))
                .combinations(conditions)
            {
                let meets = |own: &&Row| provided.iter().all(|&(place, value)| own[place] == value);
                let mut rows = table.rows.iter().filter(meets).collect_vec();
                meter.charge(table.rows.len() as u64, price::TABLE_ENTRY);
                for sum in sums(table, summands) {
                    if let Some(bound) = bound(&sum, &mut rows, row, &constants, meter) {
                        found.push(Linear {
                            summands: [sum, vec![(0, -bound)]].concat(),
                            is_equation: false,
                            provided: provided.clone(),
                        });
                    }
                }
            }
        }
        if !found.is_empty() {
            return found;
        }
    }
    vec![]
}

/// Those of so many terms, with a stored integer among them.
fn sums(table: &Table, length: usize) -> impl Iterator<Item = Sum> {
    let places = (1..=table.heading.terms.len().min(MOST_BOUNDED)).combinations(length);
    let signed = |places: Vec<usize>| {
        let choices = places.into_iter().map(|place| [(place, 1), (place, -1)]);
        choices.multi_cartesian_product()
    };
    places
        .filter(|places| places[0] <= table.heading.stored)
        .flat_map(signed)
}

/// The least constant that the sum keeps to in the rows, if the bad one exceeds it.
fn bound(
    sum: &Sum,
    rows: &mut [&Row],
    bad: &Row,
    constants: &[i128],
    meter: &Meter,
) -> Option<i128> {
    let value = |row: &Row| {
        sum.iter()
            .map(|&(place, sign)| sign * row[place])
            .sum::<i128>()
    };
    let allowed = &constants[..constants.partition_point(|&own| own < value(bad))];
    let greatest = *allowed.last()?;
    let exceeding = rows.iter().position(|row| value(row) > greatest);
    meter.charge(
        exceeding.unwrap_or(rows.len()) as u64 + 8,
        price::TABLE_ENTRY,
    );
    if let Some(place) = exceeding {
        // A row that is extreme in one sum tends to be so in the next.
        rows.swap(place / 4, place);
        return None;
    }
    let most = rows.iter().map(|row| value(row)).max()?;
    allowed.iter().copied().find(|&constant| most <= constant)
}
