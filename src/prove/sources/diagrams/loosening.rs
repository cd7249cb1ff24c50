//! Makes a lemma more general by comparing two of its elements, where it names one by a constant.
//!
//! In a small state many values are still the first one. If no example has `last(A) < B` beside the
//! other facts either, then that takes the place of `last(A) = 0`.

use super::cube::Cube;
use super::examples::Examples;
use super::fact::{Fact, as_bits, described_variables};
use crate::logic::Var;
use crate::prove::vocabulary::Vocabulary;
use itertools::Itertools;

/// The facts match no example, and are of the diagram. So are those that it gives.
pub fn without_constants(
    vocabulary: &Vocabulary,
    mut facts: Vec<Fact>,
    diagram: &[Fact],
    examples: &mut Examples,
) -> Vec<Fact> {
    for place in 0..facts.len() {
        let Some(named) = named_variable(vocabulary, &facts[place]) else {
            continue;
        };
        let mut others = facts.clone();
        others.remove(place);
        let described = described_variables(others.iter());
        let is_candidate = |own: &&Fact| {
            own.is_comparison
                && own.symbols().next().is_some()
                && own.variables().contains(&named)
                && as_bits(own.variables()) & !described == 0
        };
        let is_enough = |&own: &&Fact| {
            let cube = Cube::new(others.iter().chain([own]).cloned().collect());
            !examples.has_run_out() && examples.find(&cube).is_none()
        };
        if let Some(comparison) = diagram.iter().filter(is_candidate).find(is_enough) {
            facts[place] = comparison.clone();
        }
    }
    facts
}

/// The variable of a fact that gives the value of an unchanging constant.
fn named_variable(vocabulary: &Vocabulary, fact: &Fact) -> Option<Var> {
    let [literal] = &fact.literals[..] else {
        return None;
    };
    let [variable] = literal.arguments[..] else {
        return None;
    };
    let symbol = literal.symbol?;
    let is_constant = vocabulary.signature()[symbol].arguments.is_empty()
        && !vocabulary.system.is_mutable(symbol);
    (fact.is_link && is_constant).then_some(variable)
}
