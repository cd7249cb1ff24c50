//! What the translations of all the queries of one program share.

use super::names::Namer;
use crate::compiler::spec::rule::Predicate;
use std::collections::BTreeSet;

pub struct Context {
    /// Of ASP predicates.
    pub names: Namer,
    /// For each helper predicate of the rulebook.
    pub helper_names: Vec<String>,
    /// The predicate over which the helpers' parameters of type number range.
    pub parameter_numbers: &'static str,
    /// The largest that a query has written, or been given as an argument.
    pub largest_number: usize,
    is_called: Vec<bool>,
    /// The helpers that are called, and that `next_called` has not given yet.
    pending: BTreeSet<usize>,
}

impl Context {
    pub fn new(predicates: &[Predicate]) -> Context {
        let mut names = Namer::default();
        Context {
            helper_names: names.helpers(predicates),
            names,
            parameter_numbers: "number",
            largest_number: 0,
            is_called: vec![false; predicates.len()],
            pending: BTreeSet::new(),
        }
    }

    /// Notes that the helper at this place of the rulebook is needed, and gives its name.
    pub fn call(&mut self, place: usize) -> &str {
        if !self.is_called[place] {
            self.is_called[place] = true;
            self.pending.insert(place);
        }
        &self.helper_names[place]
    }

    /// Gives each helper that is called once.
    pub fn next_called(&mut self) -> Option<usize> {
        self.pending.pop_first()
    }
}
