//! The instances that a proof has made of its assertions, and the search for one that a model
//! breaks.
//!
//! A variable of which an assertion says "some" gets a *witness*: a Skolem term, one for each tuple
//! of terms before it. A term's *depth* counts the instances that led to it.

use super::assertion::Assertion;
use super::ground::Ground;
use super::terms::{Model, TermId};
use crate::diagnostic::stop::Stop;
use crate::logic::{Signature, SortId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub struct Instances {
    pub ground: Ground,
    /// By the number of an assertion, and the terms of the variables before the witness.
    witnesses: FxHashMap<(usize, Vec<TermId>), TermId>,
    /// By sort and index.
    depths: Vec<Vec<usize>>,
}

impl Instances {
    pub fn new(ground: Ground, signature: &Signature) -> Instances {
        Instances {
            ground,
            witnesses: FxHashMap::default(),
            depths: vec![vec![]; signature.sorts.len()],
        }
    }

    /// Makes the witnesses that depend on no other term.
    pub fn add_outer_witnesses(&mut self, assertion: &Assertion) {
        let mut terms = vec![];
        for binder in assertion.prefix() {
            if !assertion.has_witness(binder) {
                break;
            }
            terms.push(self.witness(assertion, &terms));
        }
    }

    /// Adds the instance that begins with these terms, and goes on with witnesses and with the
    /// oldest terms.
    pub fn add(&mut self, assertion: &Assertion, mut terms: Vec<TermId>) {
        for binder in &assertion.prefix()[terms.len()..] {
            let term = if assertion.has_witness(binder) {
                self.witness(assertion, &terms)
            } else {
                self.oldest_term(binder.sort)
            };
            terms.push(term);
        }
        self.ground.assert(assertion.after(terms.len()), &terms);
        self.set_depth_of_new_terms(self.depth_after(&terms));
    }

    /// Makes one if the sort has none, as no sort is empty.
    pub fn oldest_term(&mut self, sort: SortId) -> TermId {
        match self.ground.terms(sort).next() {
            Some(oldest) => oldest,
            None => self.ground.constant(sort),
        }
    }

    /// The witness for the variable that follows those with these terms.
    fn witness(&mut self, assertion: &Assertion, terms: &[TermId]) -> TermId {
        let sort = assertion.prefix()[terms.len()].sort;
        let entry = self.witnesses.entry((assertion.number, terms.to_vec()));
        let witness = *entry.or_insert_with(|| self.ground.constant(sort));
        self.set_depth_of_new_terms(self.witness_depth(assertion, terms));
        witness
    }

    fn set_depth_of_new_terms(&mut self, depth: usize) {
        for (sort, depths) in self.depths.iter_mut().enumerate() {
            depths.resize(self.ground.terms(SortId(sort)).len(), depth);
        }
    }

    fn depth(&self, term: TermId) -> usize {
        let depths = &self.depths[term.sort.0];
        depths.get(term.index).copied().unwrap_or(0)
    }

    /// The depth of what is made from these terms.
    fn depth_after<'a>(&self, terms: impl IntoIterator<Item = &'a TermId>) -> usize {
        let deepest = terms.into_iter().map(|&term| self.depth(term)).max();
        1 + deepest.unwrap_or(0)
    }

    /// The earlier witnesses of the instance do not count, or a long prefix would use up the depth.
    fn witness_depth(&self, assertion: &Assertion, terms: &[TermId]) -> usize {
        let bound = terms.iter().zip(assertion.prefix());
        let chosen = bound.filter(|(_, binder)| !assertion.has_witness(binder));
        self.depth_after(chosen.map(|(term, _)| term))
    }

    /// One term of at most this depth for each element that has one. Shallow terms come first.
    fn representatives(&self, model: &Model, sort: SortId, depth: usize) -> Vec<TermId> {
        let terms = self.ground.terms(sort);
        terms
            .filter(|&term| self.depth(term) <= depth)
            .sorted_by_key(|&term| self.depth(term))
            .unique_by(|&term| model.elements.of(term))
            .collect()
    }
}

/// The witnesses with which an instance may be made. A new one may be of the given depth at most.
#[derive(Clone, Copy)]
pub enum Witnesses {
    Existing,
    /// Also a new one for which no element of the model can stand.
    Needed(usize),
    /// Also a new one for which some element cannot stand. An assertion that holds in all finite
    /// structures gets its witnesses only so.
    Possible(usize),
}

/// Looks for instances that one model breaks.
pub struct BreachFinder<'a> {
    instances: &'a Instances,
    model: &'a Model,
    /// By sort: the terms that a variable with no witness ranges over.
    representatives: Vec<Vec<TermId>>,
    stop: &'a Stop,
}

impl<'a> BreachFinder<'a> {
    /// It tries terms of at most this depth.
    pub fn new(instances: &'a Instances, model: &'a Model, depth: usize, stop: &'a Stop) -> Self {
        let sorts = (0..instances.depths.len()).map(SortId);
        let representatives = sorts.map(|sort| instances.representatives(model, sort, depth));
        BreachFinder {
            instances,
            model,
            representatives: representatives.collect(),
            stop,
        }
    }

    /// The first terms for which the model breaks the assertion. They end early before an allowed
    /// witness that does not exist yet.
    pub fn find(&self, assertion: &Assertion, allowed: Witnesses) -> Option<Vec<TermId>> {
        let mut terms = vec![];
        if self.extend(assertion, allowed, &mut terms, &mut vec![]) {
            return Some(terms);
        }
        None
    }

    /// Whether some breach begins with these terms, whose elements are the `values`. If so, `terms`
    /// is left as that breach.
    fn extend(
        &self,
        assertion: &Assertion,
        allowed: Witnesses,
        terms: &mut Vec<TermId>,
        values: &mut Vec<usize>,
    ) -> bool {
        let Some(binder) = assertion.prefix().get(terms.len()) else {
            return assertion.is_broken(self.model, values);
        };
        if self.stop.is_due() {
            return false;
        }
        let witnesses = &self.instances.witnesses;
        let choices = if !assertion.has_witness(binder) {
            self.representatives[binder.sort.0].as_slice()
        } else if let Some(witness) = witnesses.get(&(assertion.number, terms.clone())) {
            std::slice::from_ref(witness)
        } else {
            return self.wants_new_witness(assertion, allowed, terms, values);
        };
        for &term in choices {
            terms.push(term);
            values.push(self.model.elements.of(term));
            if self.extend(assertion, allowed, terms, values) {
                return true;
            }
            terms.pop();
            values.pop();
        }
        false
    }

    fn wants_new_witness(
        &self,
        assertion: &Assertion,
        allowed: Witnesses,
        terms: &[TermId],
        values: &[usize],
    ) -> bool {
        let depth = self.instances.witness_depth(assertion, terms);
        let cannot_stand = |&term: &TermId| {
            let values = [values, &[self.model.elements.of(term)]].concat();
            assertion.is_broken(self.model, &values)
        };
        match allowed {
            Witnesses::Existing => false,
            Witnesses::Needed(deepest) => {
                depth <= deepest && assertion.is_broken(self.model, values)
            }
            Witnesses::Possible(deepest) => {
                let sort = assertion.prefix()[terms.len()].sort;
                depth <= deepest && self.representatives[sort.0].iter().any(cannot_stand)
            }
        }
    }
}
