//! The lines of `prover` items: the costs and bounds of the prover's own search.
//!
//! `std.prover` gives each its usual value, and says what it means.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// A line that a `prover` item may have.
pub struct Tunable {
    pub name: &'static str,
    /// How many numbers it takes.
    pub length: RangeInclusive<usize>,
    /// What each can be.
    pub values: RangeInclusive<usize>,
}

const fn one(name: &'static str, values: RangeInclusive<usize>) -> Tunable {
    Tunable {
        name,
        length: 1..=1,
        values,
    }
}

pub const TUNABLES: [Tunable; 15] = [
    Tunable {
        name: "levels",
        length: 1..=12,
        values: 1..=64,
    },
    one("link_cost", 1..=64),
    one("literal_cost", 1..=64),
    one("part_cost", 1..=64),
    Tunable {
        name: "quantified_cost",
        length: 3..=3,
        values: 1..=64,
    },
    one("cycle_cost", 0..=64),
    one("counting_cost", 0..=64),
    one("island_cost", 0..=64),
    one("view_atoms", 0..=64),
    one("view_arguments", 0..=6),
    one("first_literals", 1..=16),
    one("first_vars", 1..=8),
    one("most_literals", 1..=16),
    one("most_exists", 0..=8),
    one("more_vars", 0..=16),
];

/// The numbers of each line that a spec has.
pub type Tunings = BTreeMap<&'static str, Vec<usize>>;
