//! What lets one ground program serve run after run, as examples are added.
//!
//! In the revisable program, a dynamic rule does not forbid a candidate. It sets a *mark* of the
//! given formula, and a search assumes that the marks of the known formulas are false. So a formula
//! can be taken back, and given again without being grounded again.
//!
//! A slice's last search passed over a true candidate only because a dynamic rule dropped it, or
//! because some of its cubes were entailed. If no such reason is gone, the slice needs no new
//! search: its result only loses what the new examples refute.

use crate::compiler::space::{Candidate, Matrix};
use crate::diagnostic::stop::Stop;
use crate::engine::entail::Knowledge;
use crate::engine::model_check::Examples;
use crate::engine::restate::Restated;
use crate::engine::tuning;
use crate::solver::clingo::Literal;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub struct History {
    /// Of each formula that was ever grounded.
    marks: FxHashMap<Restated, Vec<Literal>>,
    /// The marks of the formulas that this run has given.
    standing: Vec<Literal>,
    /// The most formulas that any run has given.
    most_given: usize,
    /// For each slice, the last search that ran to its end.
    searches: FxHashMap<usize, PastSearch>,
}

struct PastSearch {
    examples: Examples,
    standing: Vec<Literal>,
    /// The matrices that it found to be entailed.
    entailed: FxHashSet<Matrix>,
    found_true: Vec<Candidate>,
}

/// What has become of a slice's last search.
#[derive(Default)]
pub struct Revision {
    /// Whether another search would find just `still_true`.
    pub stands: bool,
    pub still_true: FxHashSet<Candidate>,
}

impl History {
    pub fn standing(&self) -> &[Literal] {
        &self.standing
    }

    /// Takes for given a formula that has just been grounded.
    pub fn add(&mut self, formula: Restated, marks: Vec<Literal>) {
        self.standing.extend(&marks);
        self.marks.insert(formula, marks);
    }

    /// Takes a formula for given if an earlier run has grounded it. Returns whether one has.
    pub fn restore(&mut self, formula: &Restated) -> bool {
        let Some(marks) = self.marks.get(formula) else {
            return false;
        };
        self.standing.extend(marks);
        true
    }

    /// Takes back all formulas, at the end of a run that has given so many.
    pub fn rewind(&mut self, given: usize) {
        self.most_given = self.most_given.max(given);
        self.standing.clear();
    }

    /// Whether the program is mostly formulas that were taken back, and better grounded anew.
    pub fn is_stale(&self) -> bool {
        self.marks.len() > tuning::MAX_STALE_FACTOR * (self.most_given + 1)
    }

    /// Compares a slice's last search with the examples and the knowledge of now.
    pub fn revise(
        &self,
        slice: usize,
        examples: &Examples,
        knowledge: &mut Knowledge,
        stop: &Stop,
    ) -> Revision {
        let Some(last) = self.searches.get(&slice) else {
            return Revision::default();
        };
        let added = examples.beyond(&last.examples);
        let mut still_true = FxHashSet::default();
        for candidate in &last.found_true {
            if stop.is_due() {
                return Revision::default();
            }
            if added.holds(candidate) {
                still_true.insert(candidate.clone());
            }
        }

        let then: FxHashSet<_> = last.standing.iter().collect();
        let now: FxHashSet<_> = self.standing.iter().collect();
        let rules_drop_no_less = then.is_subset(&now);
        // The rules may drop a true candidate for a formula that is new.
        let rules_drop_no_more = still_true.is_empty() || now.is_subset(&then);
        let is_still_entailed = |matrix: &Matrix| !stop.is_due() && knowledge.entails(matrix);
        let stands =
            rules_drop_no_less && rules_drop_no_more && last.entailed.iter().all(is_still_entailed);
        Revision { stands, still_true }
    }

    /// Notes a search that ran to its end, with the true candidates that it has kept.
    pub fn remember<'a>(
        &mut self,
        slice: usize,
        examples: &Examples,
        entailed: FxHashSet<Matrix>,
        found_true: impl Iterator<Item = &'a Candidate>,
    ) {
        let search = PastSearch {
            examples: examples.clone(),
            standing: self.standing.clone(),
            entailed,
            found_true: found_true.unique().cloned().collect(),
        };
        self.searches.insert(slice, search);
    }
}
