//! Counts what each rule drops, in the search of a run that is profiled.
//!
//! There each rule is marked, so the solver does not avoid what a rule forbids. The walk runs into
//! the mark, which is counted and then rejected. That is slower, so after many drops a mark is
//! forbidden outright for the rest of the search, as the rule itself would be.

use super::judge::Judge;
use super::walk::Walk;
use crate::engine::profile::{Owner, Profile};
use crate::engine::tuning::MAX_COUNTED_DROPS;
use crate::solver::clingo::{Assignment, Decision, Guide};
use rustc_hash::FxHashMap;

pub struct DropCounter<'a, J> {
    pub walk: Walk<'a, J>,
    /// The number of each mark's atom, and the place of its rule.
    marks: Vec<(usize, usize)>,
    /// By rule.
    drops: FxHashMap<usize, u64>,
}

impl<'a, J> DropCounter<'a, J> {
    pub fn new(walk: Walk<'a, J>, marks: Vec<(usize, usize)>) -> Self {
        DropCounter {
            walk,
            marks,
            drops: FxHashMap::default(),
        }
    }

    pub fn add_to(&self, profile: &mut Profile) {
        for (&rule, &drops) in &self.drops {
            let account = profile.account(Owner::Rule(rule));
            account.dropped += drops;
            account.has_dropped_more |= drops >= MAX_COUNTED_DROPS;
        }
    }
}

impl<J: Judge> Guide for DropCounter<'_, J> {
    fn decide(&mut self, assignment: &Assignment, nogood: &mut Vec<usize>) -> Decision {
        let is_set = |(atom, _): &&(usize, usize)| assignment.value(*atom) == Some(true);
        let Some(&(mark, rule)) = self.marks.iter().find(is_set) else {
            return self.walk.decide(assignment, nogood);
        };
        let drops = self.drops.entry(rule).or_default();
        if *drops < MAX_COUNTED_DROPS {
            *drops += 1;
            nogood.extend(self.walk.path(assignment));
        }
        nogood.push(mark);
        Decision::Reject
    }
}
