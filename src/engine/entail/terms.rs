//! Ground terms by number, the table of what has been applied to them, and their values in a model.

use crate::logic::{SortId, Structure, SymbolId};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId {
    pub sort: SortId,
    /// Among the terms of its sort, oldest first.
    pub index: usize,
}

/// A number for each term, by its sort and index. Equal terms have the same.
pub struct Classes(pub Vec<Vec<usize>>);

impl Classes {
    pub fn of(&self, term: TermId) -> usize {
        self.0[term.sort.0][term.index]
    }

    pub fn of_each(&self, terms: &[TermId]) -> Vec<usize> {
        terms.iter().map(|&term| self.of(term)).collect()
    }
}

/// A structure in which the clauses of a ground theory hold.
pub struct Model {
    pub structure: Structure,
    /// The element that each term stands for.
    pub elements: Classes,
}

/// A symbol applied to terms, with the term or the solver's literal that stands for its value.
pub struct Application<T> {
    pub symbol: SymbolId,
    pub arguments: Vec<TermId>,
    pub value: T,
}

/// It keeps the order in which they were made, so that the solver's work can be repeated.
pub struct Applications<T> {
    all: Vec<Application<T>>,
    values: FxHashMap<(SymbolId, Vec<TermId>), T>,
}

impl<T: Copy> Applications<T> {
    pub fn new() -> Self {
        Applications {
            all: vec![],
            values: FxHashMap::default(),
        }
    }

    pub fn all(&self) -> &[Application<T>] {
        &self.all
    }

    pub fn get(&self, symbol: SymbolId, arguments: &[TermId]) -> Option<T> {
        self.values.get(&(symbol, arguments.to_vec())).copied()
    }

    pub fn insert(&mut self, symbol: SymbolId, arguments: &[TermId], value: T) {
        self.values.insert((symbol, arguments.to_vec()), value);
        self.all.push(Application {
            symbol,
            arguments: arguments.to_vec(),
            value,
        });
    }

    /// Each application whose symbol and arguments equal those of an earlier one, after the first
    /// of those.
    pub fn congruent(&self, classes: &Classes) -> Vec<[&Application<T>; 2]> {
        let mut firsts = FxHashMap::default();
        let mut pairs = vec![];
        for application in &self.all {
            match firsts.entry((application.symbol, classes.of_each(&application.arguments))) {
                Entry::Occupied(first) => pairs.push([*first.get(), application]),
                Entry::Vacant(vacancy) => {
                    vacancy.insert(application);
                }
            }
        }
        pairs
    }
}
