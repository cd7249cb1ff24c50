//! Tells, after examples were added, whether the reasons of a slice's last search still hold.
//!
//! That search passed over a true candidate because a dynamic rule dropped it, or because some of its cubes were
//! entailed. If no such reason is gone, its result only loses what the new examples refute.

use super::Generator;
use crate::compiler::lower;
use crate::compiler::space::{Candidate, Matrix, Prefix};
use crate::diagnostic::limits;
use crate::diagnostic::stop::Stop;
use crate::engine::entail::Knowledge;
use crate::engine::model_check::Examples;
use crate::engine::restate::Restated;
use crate::engine::{Compiled, Halt};
use crate::solver::clingo::Literal;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// A program is grounded anew once it has this many times the formulas that any run has known, and as many more.
const MOST_STALE: usize = 8;

/// What a program keeps from run to run. Its dynamic rules only derive marks, and a search assumes that the marks of
/// the known formulas are false. So a formula can be taken back.
#[derive(Default)]
pub(super) struct History {
    /// Of each formula that was ever grounded.
    marks: FxHashMap<Restated, Vec<Literal>>,
    /// Of those that this run knows.
    pub standing: Vec<Literal>,
    most_known: usize,
    /// The last of each slice that ran to its end.
    searches: FxHashMap<usize, Search>,
}

struct Search {
    examples: Examples,
    standing: Vec<Literal>,
    entailed: FxHashSet<Matrix>,
    true_ones: Vec<Candidate>,
}

/// What has become of a slice's last search.
#[derive(Default)]
pub struct Revision {
    /// Whether another search would find just `still_true`.
    pub stands: bool,
    pub still_true: FxHashSet<Candidate>,
}

impl History {
    /// Takes a formula for known, if it has been grounded.
    pub fn restore(&mut self, restated: &Restated) -> bool {
        self.marks
            .get(restated)
            .inspect(|marks| self.standing.extend(*marks))
            .is_some()
    }
}

impl Generator {
    /// A generator that can serve one run after another, if the program allows that.
    pub fn revisable(
        compiled: &Arc<Compiled>,
        prefix: &Prefix,
        stop: &Stop,
    ) -> Result<Generator, Halt> {
        Generator::with_history(
            compiled,
            prefix,
            stop,
            compiled
                .program
                .revisable
                .as_ref()
                .map(|_| History::default()),
        )
    }

    pub fn set_stop(&mut self, stop: &Stop) {
        self.control.set_stop(stop);
    }

    pub fn is_revisable(&self) -> bool {
        self.history.is_some()
    }

    /// Takes back all that is known. Returns whether the program is of use to another run.
    pub fn rewind(&mut self) -> bool {
        let Some(history) = &mut self.history else {
            return false;
        };
        history.most_known = history.most_known.max(self.known.len());
        history.standing.clear();
        self.known.clear();
        self.control.set_rule_limit(limits::GROUND_RULES);
        history.marks.len() <= MOST_STALE * (history.most_known + 1)
    }

    /// Takes for known a formula that these parts have just stated.
    pub(super) fn adopt(
        &mut self,
        restated: Restated,
        parts: &[(&str, Vec<usize>)],
    ) -> Result<(), Halt> {
        let names = parts
            .iter()
            .map(|(part, _)| lower::mark_of(part))
            .collect_vec();
        let atoms = names
            .iter()
            .zip(parts)
            .map(|(name, (_, arguments))| (&**name, arguments.clone()));
        let marks = self.control.atoms(&atoms.collect_vec());
        let marks = self.settle(marks)?.into_iter().flatten().collect_vec();
        if let Some(history) = &mut self.history {
            history.standing.extend(&marks);
            history.marks.insert(restated, marks);
        }
        Ok(())
    }

    /// Comes before each search of a revisable program, and has `knowledge` note what it proves from here on.
    pub fn revise(
        &self,
        slice: usize,
        examples: &Examples,
        knowledge: &mut Knowledge,
        stop: &Stop,
    ) -> Revision {
        knowledge.proved = Some(FxHashSet::default());
        let Some(history) = &self.history else {
            return Revision::default();
        };
        let Some(last) = history.searches.get(&slice) else {
            return Revision::default();
        };
        let [then, now] = [&last.standing, &history.standing]
            .map(|marks| FxHashSet::from_iter(marks.iter().copied()));
        let added = examples.beyond(&last.examples);
        let still_true = FxHashSet::from_iter(
            last.true_ones
                .iter()
                .filter(|candidate| added.holds(candidate))
                .cloned(),
        );
        // The rules may drop a true candidate for a formula that is new.
        let stands = then.is_subset(&now)
            && (still_true.is_empty() || now.is_subset(&then))
            && last
                .entailed
                .iter()
                .all(|matrix| !stop.is_due() && knowledge.entails(matrix));
        Revision { stands, still_true }
    }

    /// Comes after a search that ran to its end, with the true candidates that it has kept.
    pub fn remember<'a>(
        &mut self,
        slice: usize,
        examples: &Examples,
        knowledge: &mut Knowledge,
        true_ones: impl Iterator<Item = &'a Candidate>,
    ) {
        let Some((history, entailed)) = self.history.as_mut().zip(knowledge.proved.take()) else {
            return;
        };
        let (examples, standing) = (examples.clone(), history.standing.clone());
        let true_ones = true_ones.unique().cloned().collect();
        history.searches.insert(
            slice,
            Search {
                examples,
                standing,
                entailed,
                true_ones,
            },
        );
    }
}

#[cfg(test)]
mod tests;
