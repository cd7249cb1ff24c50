//! Decides which columns are compared, and so share a sort. Those of different units never do.

use super::column::{Column, Type};
use crate::data::import::classes::{classes_within_units, overlap};
use crate::data::mapped::quantity::{Measure, Quantity, unit_in_title};
use crate::data::words::{loosely, words_of};
use bigdecimal::BigDecimal;
use itertools::Itertools;
use std::cmp::Ordering;

/// Words by which titles name the two ends of something.
const ENDS: [[&str; 2]; 15] = [
    ["low", "high"],
    ["lower", "upper"],
    ["min", "max"],
    ["minimum", "maximum"],
    ["start", "end"],
    ["start", "stop"],
    ["begin", "end"],
    ["first", "last"],
    ["from", "to"],
    ["start", "finish"],
    ["before", "after"],
    ["opened", "closed"],
    ["born", "died"],
    ["birth", "death"],
    ["net", "gross"],
];

/// For each column, the first of those with which it shares a sort.
pub(super) fn classes(columns: &[Column]) -> Vec<usize> {
    classes_within_units(columns, stated_unit, are_comparable)
}

/// The unit that a title or a row of units gives to bare numbers.
fn stated_unit(column: &Column) -> Option<String> {
    match &column.kind {
        Type::Quantity(Measure::Number(unit)) if unit.is_empty() => column
            .contents
            .unit
            .clone()
            .or_else(|| unit_in_title(column.title)),
        _ => None,
    }
}

fn are_comparable(one: &Column, other: &Column) -> bool {
    match &one.kind {
        kind if *kind != other.kind => false,
        Type::Text => {
            let are_words = || !one.names.iter().any(|name| name.parse::<u64>().is_ok());
            overlap(one.names.iter(), other.names.iter())
                && (loosely(one.title) == loosely(other.title) || are_words())
        }
        Type::Quantity(Measure::Number(_)) => measure_one_thing(one, other),
        Type::Quantity(_) => true,
        _ => false,
    }
}

/// Numbers do if their ranges have half of the wider in common. If one is at most the other in
/// every row, it is enough that the ranges are near, or that the titles name two ends.
fn measure_one_thing(one: &Column, other: &Column) -> bool {
    let (Some([least, greatest]), Some([low, high])) = (range(one), range(other)) else {
        return false;
    };
    let shared = greatest.min(high) - least.max(low);
    let wider = (greatest - least).max(high - low);
    // Negative, it is the gap between them.
    let are_near = -&shared <= wider;
    shared.double() >= wider
        || (are_near || name_two_ends(one, other)) && order(one, other).is_some()
}

/// The least and the greatest finite number.
fn range<'c>(column: &'c Column) -> Option<[&'c BigDecimal; 2]> {
    let numbers = || column.quantities.iter().filter_map(Quantity::number);
    Some([numbers().next()?, numbers().next_back()?])
}

fn name_two_ends(one: &Column, other: &Column) -> bool {
    let has = |column: &Column, word: &str| words_of(column.title).iter().any(|own| own == word);
    let are_named = |[first, second]: [&str; 2]| {
        has(one, first) && has(other, second) || has(one, second) && has(other, first)
    };
    one.table_number == other.table_number && ENDS.into_iter().any(are_named)
}

/// How the quantities of one column stand to those of another, in the rows that have both.
#[derive(Clone, Copy)]
pub(super) struct Order {
    /// Where they differ. `Equal` if they never do.
    pub direction: Ordering,
    pub has_ties: bool,
}

/// Their order, if they are of one table, meet in some row, and one is always at most the other.
pub(super) fn order(one: &Column, other: &Column) -> Option<Order> {
    if one.table_number != other.table_number || one.quantities.is_empty() {
        return None;
    }
    let mut order = Order {
        direction: Ordering::Equal,
        has_ties: false,
    };
    for pair in one.by_row().zip_eq(other.by_row()) {
        let (Some(own), Some(theirs)) = pair else {
            continue;
        };
        match one.quantities[own].cmp(other.quantities.get(theirs)?) {
            Ordering::Equal => order.has_ties = true,
            direction if direction == order.direction.reverse() => return None,
            direction => order.direction = direction,
        }
    }
    let have_met = order.has_ties || order.direction.is_ne();
    have_met.then_some(order)
}
