//! Chooses ASP names that resemble the user's and differ from each other.

use crate::compiler::spec::rule::Predicate;
use std::collections::{BTreeMap, BTreeSet};

/// The names of one name space.
#[derive(Default)]
pub struct Namer {
    taken: BTreeSet<String>,
    /// For each stem, the highest suffix that has been tried.
    suffixes: BTreeMap<String, usize>,
}

impl Namer {
    /// The wanted name with `_` for what ASP does not allow, and with 2, 3, ... if it is taken.
    pub fn fresh(&mut self, wanted: &str) -> String {
        let stem = wanted.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        let mut name = stem.clone();
        while !self.taken.insert(name.clone()) {
            let suffix = self.suffixes.entry(stem.clone()).or_insert(1);
            *suffix += 1;
            name = format!("{stem}{suffix}");
        }
        name
    }

    /// The name of a helper predicate.
    pub fn helper(&mut self, name: &str) -> String {
        self.fresh(&format!("helper_{name}"))
    }

    /// The names of all helper predicates. The user's come last and get the plain names, since raw
    /// ASP may refer to them.
    pub fn helpers(&mut self, predicates: &[Predicate]) -> Vec<String> {
        let last_first = predicates.iter().rev();
        let mut names: Vec<String> = last_first.map(|own| self.helper(&own.name)).collect();
        names.reverse();
        names
    }

    /// The name of a rule, with which its parts and auxiliary predicates start.
    pub fn rule(&mut self, name: &str) -> String {
        self.fresh(&format!("rule_{name}"))
    }

    /// The name of a variable, which in ASP must start with a capital.
    pub fn variable(&mut self, name: &str) -> String {
        if name.starts_with(|first: char| first.is_ascii_uppercase()) {
            self.fresh(name)
        } else {
            self.fresh(&format!("V_{name}"))
        }
    }

    /// The variable for the result of a predicate: `Sort` for `sort_of`, `Size` for `known_size`.
    pub fn result(&mut self, predicate: &str) -> String {
        let mut words = predicate.trim_end_matches("_of").rsplit('_');
        let (initial, rest) = words.next().unwrap_or(predicate).split_at(1);
        self.fresh(&(initial.to_uppercase() + rest))
    }
}
