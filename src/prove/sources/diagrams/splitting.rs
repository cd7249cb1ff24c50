//! Makes a lemma stronger by giving some occurrences of a variable to a new one.
//!
//! Two elements of a bad state may have coincided by chance. If no example has `sent(X, Y)` at all,
//! then the fact `sent(X, X)` becomes `sent(X, Y)`.

use super::cube::Cube;
use super::examples::Examples;
use super::fact::{FREE_SLOTS, Fact, Literal};
use crate::logic::Var;
use crate::prove::tuning::diagrams::FEW_OCCURRENCES;
use crate::system::Order;
use itertools::Itertools;

/// How the two variables may be related that take the place of one.
#[derive(Clone, Copy)]
pub enum Splitting {
    Apart,
    /// Failing that, one is at most the other: `f(X) = g(X)` becomes `f(X) <= g(X)`.
    AlsoInOrder,
}

/// Splits variables for as long as the facts match no example.
pub fn most_general(mut facts: Vec<Fact>, orders: &[Order], examples: &mut Examples) -> Vec<Fact> {
    loop {
        let mut is_unmatched = |split: &Vec<Fact>| {
            !examples.has_run_out() && examples.find(&Cube::new(split.clone())).is_none()
        };
        match splits(&facts, orders).into_iter().find(&mut is_unmatched) {
            Some(split) => facts = split,
            None => return facts,
        }
    }
}

/// The fresh variable is free, or else in an ordered sort on one side of the old one.
fn splits(facts: &[Fact], orders: &[Order]) -> Vec<Vec<Fact>> {
    let occurrences = facts.iter().flat_map(Fact::variables).counts();
    let is_unused = |&number: &usize| occurrences.keys().all(|used| used.number != number);
    let Some(number) = (0..FREE_SLOTS).find(is_unused) else {
        return vec![];
    };
    let mut splits = vec![];
    let mut ordered = vec![];
    for (variable, count) in occurrences.into_iter().sorted() {
        let most_moved = if count <= FEW_OCCURRENCES {
            count / 2
        } else {
            1
        };
        for moved in (1..=most_moved).flat_map(|size| (0..count).combinations(size)) {
            let fresh = variable.with_number(number);
            let free = split(facts, variable, &moved, fresh);
            let is_described = |own: Var| {
                free.iter()
                    .any(|fact| !fact.is_comparison && fact.variables().contains(&own))
            };
            if let Some(order) = orders.iter().find(|own| own.sort == variable.sort)
                && is_described(variable)
                && is_described(fresh)
            {
                let sides = [
                    at_most(order, variable, fresh),
                    at_most(order, fresh, variable),
                ];
                ordered.extend(sides.map(|side| [&free[..], &[side]].concat()));
            }
            splits.push(free);
        }
    }
    splits.append(&mut ordered);
    splits
}

fn at_most(order: &Order, low: Var, high: Var) -> Fact {
    let literal = Literal {
        symbol: Some(order.relation),
        arguments: if order.strict {
            vec![high, low]
        } else {
            vec![low, high]
        },
        is_positive: !order.strict,
    };
    Fact {
        bound: vec![],
        literals: vec![literal],
        cost: 0,
        is_comparison: true,
        is_link: true,
        owners: 0,
    }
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
