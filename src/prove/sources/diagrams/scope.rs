//! The parts of a diagram from which a lemma's facts may come, and how much each is preferred.

use super::fact::Fact;
use crate::prove::costs::Costs;
use crate::prove::tuning::diagrams::{LAG, LOCAL_SLACK};
use std::ops::RangeInclusive;

#[derive(Clone, Copy)]
pub struct Scope {
    /// Whether it has only the facts on which the broken step rests.
    is_local: bool,
    /// The most literals that a fact may have under `forall`.
    quantified_literals: usize,
    /// How much cheaper a lemma of this scope must be to be preferred.
    pub lag: usize,
}

impl Scope {
    /// Local facts before others, and facts of one literal before longer ones.
    pub fn standard() -> Vec<Scope> {
        let short = |is_local, lag| Scope {
            is_local,
            quantified_literals: 1,
            lag,
        };
        let long = |is_local, lag| Scope {
            is_local,
            quantified_literals: 3,
            lag,
        };
        vec![
            short(true, 0),
            short(false, LAG),
            long(true, LAG),
            long(false, 2 * LAG),
        ]
    }

    /// The standard ones that do not ask what the broken step rests on.
    pub fn global() -> Vec<Scope> {
        let mut scopes = Scope::standard();
        scopes.retain(|scope| !scope.is_local);
        scopes
    }

    /// The standard ones, with no fact that has a quantifier.
    pub fn unquantified() -> Vec<Scope> {
        let mut scopes = Scope::standard();
        for scope in &mut scopes {
            scope.quantified_literals = 0;
        }
        scopes
    }

    /// Those of its lemmas at a level. Any cheaper one is in an earlier scope too.
    pub(super) fn costs(&self, costs: &Costs, level: usize) -> RangeInclusive<usize> {
        let most = costs.levels[level];
        match self.quantified_literals {
            2.. => costs.quantified[1]..=most,
            _ if self.is_local => 1..=most + LOCAL_SLACK,
            _ => 1..=most,
        }
    }

    /// Its facts, among those of a whole diagram and the local ones.
    pub(super) fn select(&self, diagram: &[Fact], local: &[Fact]) -> Vec<Fact> {
        let facts = if self.is_local { local } else { diagram };
        let fits =
            |fact: &&Fact| fact.bound.is_empty() || fact.literals.len() <= self.quantified_literals;
        facts.iter().filter(fits).cloned().collect()
    }
}
