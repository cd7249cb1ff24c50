//! Shares equal predicates. Of two whose rules differ only in names and in order, the first stays.
//!
//! ```text
//! one(C) :- in(L, C), negative(L).
//! other(D) :- negative(M), in(M, D).
//! :- one(C), cube(D), not other(D).
//! ```
//!
//! becomes
//!
//! ```text
//! one(C) :- in(L, C), negative(L).
//! :- one(C), cube(D), not one(D).
//! ```

use super::rule::{self, Rule, Substitution};
use super::rule_set::RuleSet;
use crate::compiler::asp::{Atom, Term};
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub fn run(set: &mut RuleSet) {
    let mut first_with = FxHashMap::default();
    for name in set.rewritable() {
        let rules = &set.definitions[&name].rules;
        // What one dynamic line defines for a step, another may be grounded without.
        let line = rules
            .iter()
            .find(|own| own.mentions_step())
            .map(|own| own.origin);
        let texts = rules.iter().map(canonical).sorted().dedup().collect_vec();
        let first = first_with.entry((line, texts)).or_insert(name.clone());
        if *first != name {
            let renamed = |atom: &Atom| renamed(atom, &name, first);
            set.definitions.shift_remove(&name);
            set.rewrite(|_, rule| vec![rule.map_atoms(renamed)]);
        }
    }
}

/// The text of a rule with its literals sorted, its variables numbered, and no name for its head.
fn canonical(rule: &Rule) -> String {
    let mut sorted = rule.clone();
    sorted.body.sort_by_cached_key(|literal| {
        let atoms = rule::atoms(std::slice::from_ref(literal)).into_iter();
        atoms.map(|atom| atom.predicate.clone()).collect_vec()
    });
    let numbered =
        |(number, name): (usize, &str)| (name.into(), Term::Variable(format!("V{number}")));
    let numbers: Substitution = sorted
        .all_variables()
        .into_iter()
        .enumerate()
        .map(numbered)
        .collect();
    let mut anonymous = sorted.substituted(&numbers);
    if let Some(head) = &mut anonymous.head {
        head.predicate.clear();
    }
    anonymous.statement().to_string()
}

fn renamed(atom: &Atom, from: &str, to: &str) -> Atom {
    let mut renamed = atom.clone();
    if atom.predicate == from {
        renamed.predicate = to.into();
    }
    renamed
}
