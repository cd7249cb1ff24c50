//! Leaves out the rules that cannot fire under the template's bounds, and the conditions that then
//! always hold. Where each cube is one literal,
//!
//! ```text
//! part(C) :- size(C, Size), Size > 1.
//! :- cube(C), not part(C), in(L, C), equation(L).
//! :- part(C), in(L, C), negative(L).
//! ```
//!
//! becomes
//!
//! ```text
//! :- cube(C), in(L, C), equation(L).
//! ```

use super::catalogue::Catalogue;
use super::rule::Rule;
use super::rule_set::RuleSet;
use super::substitute::{simplified, verdict};
use crate::compiler::asp::{Atom, Literal, Term};
use rustc_hash::FxHashSet;

pub fn run(set: &mut RuleSet) {
    loop {
        let empty = set
            .definitions
            .iter()
            .filter(|(_, own)| own.rules.is_empty());
        let empty: FxHashSet<String> = empty.map(|(name, _)| name.clone()).collect();
        let before = set.rules().count();
        set.rewrite(|catalogue, rule| {
            let pruner = Pruner {
                catalogue,
                empty: &empty,
            };
            Vec::from_iter(pruner.rule(&rule))
        });
        if set.rules().count() == before {
            return;
        }
    }
}

struct Pruner<'a> {
    catalogue: &'a Catalogue,
    /// The predicates that have lost all their rules.
    empty: &'a FxHashSet<String>,
}

impl Pruner<'_> {
    fn rule(&self, rule: &Rule) -> Option<Rule> {
        let pruned = rule.with_body(self.conditions(&rule.body)?);
        if pruned == *rule {
            return Some(pruned);
        }
        // A count that has become 0 may have fixed a variable.
        self.rule(&simplified(self.catalogue, pruned))
    }

    /// `None` if they cannot all hold.
    fn conditions(&self, literals: &[Literal]) -> Option<Vec<Literal>> {
        let mut kept = vec![];
        for literal in literals {
            match literal {
                Literal::Holds(atom) if !self.is_possible(atom, literals) => return None,
                Literal::Holds(atom) if literals.contains(&Literal::Fails(atom.clone())) => {
                    return None;
                }
                Literal::Fails(atom) if !self.is_possible(atom, &[]) => {}
                Literal::Compare(left, comparison, right)
                    if verdict(left, *comparison, right) == Some(false) =>
                {
                    return None;
                }
                Literal::Count {
                    tuple,
                    conditions,
                    comparison,
                    bound,
                } => kept.push(match self.conditions(conditions) {
                    None => Literal::Compare(Term::Number(0), *comparison, bound.clone()),
                    Some(conditions) => Literal::Count {
                        tuple: tuple.clone(),
                        conditions,
                        comparison: *comparison,
                        bound: bound.clone(),
                    },
                }),
                _ => kept.push(literal.clone()),
            }
        }
        Some(kept)
    }

    /// Whether the atom can hold together with the comparisons among `beside`.
    fn is_possible(&self, atom: &Atom, beside: &[Literal]) -> bool {
        let Some(entry) = self.catalogue.get(&atom.predicate) else {
            return true;
        };
        if entry.is_empty || self.empty.contains(&atom.predicate) {
            return false;
        }
        match (entry.range.clone(), atom.arguments.last()) {
            (Some(range), Some(Term::Number(number))) => range.contains(number),
            (Some(mut range), Some(result @ Term::Variable(_))) => {
                range.any(|number| allow(beside, result, number))
            }
            _ => true,
        }
    }
}

/// Whether no comparison of the variable with a number keeps it from having this value.
fn allow(literals: &[Literal], variable: &Term, value: usize) -> bool {
    literals.iter().all(|literal| match literal {
        Literal::Compare(left, comparison, Term::Number(right)) if left == variable => {
            comparison.accepts(value.cmp(right))
        }
        Literal::Compare(Term::Number(left), comparison, right) if right == variable => {
            comparison.accepts(left.cmp(&value))
        }
        _ => true,
    })
}
