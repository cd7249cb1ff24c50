//! Finds the parts of a cube that mostly hold by the sizes of the examples alone.
//!
//! `chosen(R) & ~used(S)` says little more than that there is a further round. Examples with few
//! rounds can lack it just because it takes all of those to choose one.

use super::fact::{Fact, as_bits, described_variables};
use itertools::Itertools;

/// How many variables of the facts are only compared.
pub fn compared_variables<'f>(facts: impl Iterator<Item = &'f Fact> + Clone) -> usize {
    let described = described_variables(facts.clone());
    (as_bits(facts.flat_map(Fact::variables)) & !described).count_ones() as usize
}

/// Facts that are joined by their variables.
struct Island {
    variables: u64,
    /// Whether one of them says that something holds.
    is_affirmed: bool,
}

/// How many groups of the facts share no variable with the others, and only deny or compare.
pub fn idle_islands<'f>(facts: impl Iterator<Item = &'f Fact>) -> usize {
    let mut islands: Vec<Island> = vec![];
    for fact in facts {
        let variables = as_bits(fact.variables());
        let joined = islands
            .extract_if(.., |own| own.variables & variables != 0)
            .collect_vec();
        let affirms = !fact.is_comparison && fact.literals.iter().any(|own| own.is_positive);
        if variables != 0 {
            islands.push(Island {
                variables: joined
                    .iter()
                    .fold(variables, |all, own| all | own.variables),
                is_affirmed: affirms || joined.iter().any(|own| own.is_affirmed),
            });
        }
    }
    match islands.len() {
        0 | 1 => 0,
        _ => islands.iter().filter(|own| !own.is_affirmed).count(),
    }
}
