//! Tells rare states from common ones.
//!
//! A state's *profile* has a part for each mutable symbol, which says which elements occur in that
//! symbol. A state is as rare as the rarest pair of its parts, among all states counted so far.

use super::model::System;
use super::tuning::exploration::{COUNTERS, PARTNERS};
use crate::logic::{SymbolId, tuples};
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// A hash for each part.
pub type Profile = Vec<u32>;

/// Some cells of one symbol, which add a weight to its part if any of them is set.
struct Group {
    cells: Vec<usize>,
    weight: u32,
}

/// A group in 64 states side by side.
pub struct Presence {
    /// The lanes in which one of its cells is set.
    lanes: u64,
    weight: u32,
}

pub struct Profiler {
    /// The groups of each part.
    parts: Vec<Vec<Group>>,
    /// The cells in which two states must differ to count as two.
    observed_cells: Vec<usize>,
    /// How often each pair of parts has been seen.
    counters: Vec<u32>,
}

impl Profiler {
    /// It looks only at the `observed` symbols.
    pub fn new(system: &System, sizes: &[usize], observed: &[SymbolId]) -> Profiler {
        let mut parts = vec![];
        let mut observed_cells = vec![];
        let mut first_cell = 0;
        for &symbol in &system.state {
            let cells = system.signature[symbol].cells(sizes);
            if observed.contains(&symbol) {
                observed_cells.extend(first_cell..first_cell + cells);
                if system.is_mutable(symbol) {
                    parts.push(groups(system, sizes, symbol, first_cell));
                }
            }
            first_cell += cells;
        }
        Profiler {
            parts,
            observed_cells,
            counters: vec![0; COUNTERS],
        }
    }

    /// The pairs of one profile, at most.
    pub fn pairs_per_profile(&self) -> usize {
        self.parts.len() * self.parts.len().min(PARTNERS)
    }

    /// What the profiles of 64 states are read from.
    pub fn presences(&self, cells: &[u64]) -> Vec<Vec<Presence>> {
        let presence = |group: &Group| Presence {
            lanes: group.cells.iter().fold(0, |any, &cell| any | cells[cell]),
            weight: group.weight,
        };
        let of_part = |groups: &Vec<Group>| groups.iter().map(presence).collect();
        self.parts.iter().map(of_part).collect()
    }

    pub fn profile(presences: &[Vec<Presence>], lane: usize) -> Profile {
        let add = |sum: u32, group: &Presence| {
            sum.wrapping_add(group.weight * (group.lanes >> lane & 1) as u32)
        };
        let part = |groups: &Vec<Presence>| groups.iter().fold(0, add);
        presences.iter().map(part).collect()
    }

    /// Counts a state, and gives its frequency with that.
    pub fn count(&mut self, profile: &Profile) -> u32 {
        let increment = |pair: usize| {
            self.counters[pair] = self.counters[pair].saturating_add(1);
            self.counters[pair]
        };
        pairs(profile).map(increment).min().unwrap_or(1)
    }

    /// How often the rarest pair of the profile has been seen.
    pub fn frequency(&self, profile: &Profile) -> u32 {
        let counts = pairs(profile).map(|pair| self.counters[pair]);
        counts.min().unwrap_or(0)
    }

    /// A hash of all that is observed of the state in one lane.
    pub fn fingerprint(&self, cells: &[u64], lane: usize) -> u64 {
        let push_bit = |word: u64, &cell: &usize| word << 1 | cells[cell] >> lane & 1;
        let word = |chunk: &[usize]| chunk.iter().fold(0, push_bit);
        FxBuildHasher.hash_one(self.observed_cells.chunks(64).map(word).collect_vec())
    }
}

/// A group for each place of the symbol and each element, and one of all its cells. The elements of
/// a sort without an order all have one weight, so that renaming them changes no profile.
fn groups(system: &System, sizes: &[usize], symbol: SymbolId, first_cell: usize) -> Vec<Group> {
    let sorts = system.signature[symbol].cell_sorts().collect_vec();
    let extents = sorts.iter().map(|sort| sizes[sort.0]).collect_vec();
    let tuples = tuples(&extents).collect_vec();
    let mut groups = vec![];
    for (place, &sort) in sorts.iter().enumerate() {
        for element in 0..sizes[sort.0] {
            let having = tuples.iter().positions(|tuple| tuple[place] == element);
            let rank = system.order_of(sort).map(|_| element);
            groups.push(Group {
                cells: having.map(|cell| first_cell + cell).collect(),
                weight: FxBuildHasher.hash_one((symbol, place, rank)) as u32,
            });
        }
    }
    groups.push(Group {
        cells: (first_cell..first_cell + tuples.len()).collect(),
        weight: symbol.0 as u32 + 1,
    });
    groups
}

/// The counters of each part of a profile, alone and with the parts that follow it.
fn pairs(profile: &[u32]) -> impl Iterator<Item = usize> {
    let counter = move |first: usize, second: usize| {
        let pair = (first, profile[first], second, profile[second]);
        FxBuildHasher.hash_one(pair) as usize % COUNTERS
    };
    (0..profile.len()).flat_map(move |first| {
        let partners = (first..profile.len()).take(PARTNERS);
        partners.map(move |second| counter(first, second))
    })
}
