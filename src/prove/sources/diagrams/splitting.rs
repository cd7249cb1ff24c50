//! Makes a lemma stronger by giving some occurrences of a variable to a new one.
//!
//! Two elements of a bad state may have coincided by chance. If no example has `sent(X, Y)` at all,
//! then the fact `sent(X, X)` becomes `sent(X, Y)`.

use super::cube::Cube;
use super::examples::Examples;
use super::fact::{FREE_SLOTS, Fact};
use crate::logic::Var;
use crate::prove::tuning::diagrams::FEW_OCCURRENCES;
use itertools::Itertools;

/// Splits variables for as long as the facts match no example.
pub fn most_general(mut facts: Vec<Fact>, examples: &mut Examples) -> Vec<Fact> {
    loop {
        let mut is_unmatched = |split: &Vec<Fact>| {
            !examples.has_run_out() && examples.find(&Cube::new(split.clone())).is_none()
        };
        match splits(&facts).into_iter().find(&mut is_unmatched) {
            Some(split) => facts = split,
            None => return facts,
        }
    }
}

fn splits(facts: &[Fact]) -> Vec<Vec<Fact>> {
    let occurrences = facts.iter().flat_map(Fact::variables).counts();
    let is_unused = |&number: &usize| occurrences.keys().all(|used| used.number != number);
    let Some(number) = (0..FREE_SLOTS).find(is_unused) else {
        return vec![];
    };
    let mut splits = vec![];
    for (variable, count) in occurrences.into_iter().sorted() {
        let most_moved = if count <= FEW_OCCURRENCES {
            count / 2
        } else {
            1
        };
        for moved in (1..=most_moved).flat_map(|size| (0..count).combinations(size)) {
            splits.push(split(facts, variable, &moved, variable.with_number(number)));
        }
    }
    splits
}

/// The facts with a fresh variable at these places among the occurrences of the old one.
fn split(facts: &[Fact], old: Var, moved: &[usize], fresh: Var) -> Vec<Fact> {
    let mut facts = facts.to_vec();
    let literals = facts.iter_mut().flat_map(|fact| &mut fact.literals);
    let arguments = literals.flat_map(|literal| &mut literal.arguments);
    for (place, occurrence) in arguments.filter(|own| **own == old).enumerate() {
        if moved.contains(&place) {
            *occurrence = fresh;
        }
    }
    facts
}
