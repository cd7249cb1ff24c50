//! Makes a slice's result out of the candidates that were found in it.
//!
//! They are sorted, and each true one stays unless what is known, the ones that stayed before it
//! included, entails it. So the result does not depend on the order in which they were found. One
//! that is still unchecked meets the examples only if it would stay.
//!
//! A large slice is concluded in waves. Idle threads first take out of a wave what is false, or is
//! entailed even without the wave's own formulas. Knowing more never entails less, so that changes
//! no result.

use super::context::Context;
use crate::compiler::space::{Candidate, Lit};
use crate::compiler::spec::Spec;
use crate::engine::entail::Knowledge;
use crate::engine::job::SliceResult;
use crate::engine::model_check::Refuters;
use crate::engine::tuning;
use crate::logic::{Atom, Term};
use itertools::Itertools;
use rayon::prelude::*;
use std::cmp::Reverse;
use std::sync::atomic::Ordering;

/// What is known of a candidate so far.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    True,
    Unchecked,
    Entailed,
    False,
}

struct Entry {
    candidate: Candidate,
    standing: Standing,
}

pub struct Conclusion<'a> {
    context: &'a Context,
    slice: usize,
    knowledge: &'a mut Knowledge,
    refuters: &'a mut Refuters,
    /// What the other threads know. Each has learnt the first formulas of `knowledge`.
    helpers: Vec<Knowledge>,
    result: SliceResult,
}

impl<'a> Conclusion<'a> {
    /// `knowledge` learns the formulas that stay.
    pub fn new(
        context: &'a Context,
        slice: usize,
        knowledge: &'a mut Knowledge,
        refuters: &'a mut Refuters,
    ) -> Conclusion<'a> {
        Conclusion {
            context,
            slice,
            knowledge,
            refuters,
            helpers: vec![],
            result: SliceResult::default(),
        }
    }

    /// `found` may have repeats. After a stop, the rest of its true candidates stay untested.
    pub fn draw(mut self, mut found: SliceResult) -> SliceResult {
        if self.context.stop.is_due() {
            found.unchecked.clear();
            return found;
        }
        self.result.corollaries = found.corollaries;
        let mut entries = self.sorted(found.formulas, found.unchecked);
        let is_large = entries.len() >= tuning::MIN_PARALLEL_CONCLUSION;
        let threads = rayon::current_num_threads();
        for wave in entries.chunks_mut(threads * tuning::CONCLUSION_SHARE) {
            if is_large && threads > 1 && !self.context.all_threads_busy.load(Ordering::Relaxed) {
                self.thin_out(wave, threads);
            }
            for entry in wave {
                self.settle(entry);
            }
        }
        self.result.corollaries.sort();
        self.result.corollaries.dedup();
        self.result
    }

    fn sorted(&self, checked: Vec<Candidate>, unchecked: Vec<Candidate>) -> Vec<Entry> {
        let mut entries = vec![];
        for (candidates, standing) in [(checked, Standing::True), (unchecked, Standing::Unchecked)]
        {
            let entry = |candidate| Entry {
                candidate,
                standing,
            };
            entries.extend(candidates.into_iter().map(entry));
        }
        let spec = &self.context.compiled.spec;
        entries.sort_by_cached_key(|own| (strongest_first(&own.candidate, spec), own.standing));
        entries.dedup_by(|later, earlier| later.candidate == earlier.candidate);
        entries
    }

    /// Finds out, on all threads, what can be known of a wave before any of it stays.
    fn thin_out(&mut self, wave: &mut [Entry], threads: usize) {
        let context = self.context;
        let prefix = context.compiled.prefix_of(self.slice);
        let blank = || {
            Knowledge::new(
                &context.compiled.spec,
                prefix,
                context.vectors,
                &context.stop,
            )
        };
        self.helpers.resize_with(threads - 1, blank);
        let leader = &*self.knowledge;
        let helpers = self.helpers.par_iter_mut();
        let news = leader.learnt();
        helpers.for_each(|helper| helper.catch_up_with(news));

        let refuters = &*self.refuters;
        let all = self.helpers.iter_mut().chain([&mut *self.knowledge]);
        let shares = wave.par_chunks_mut(wave.len().div_ceil(threads));
        shares
            .zip(all.collect_vec())
            .for_each(|(share, knowledge)| {
                for entry in share.iter_mut().take_while(|_| !context.stop.is_due()) {
                    entry.examine(knowledge, refuters);
                    if entry.standing == Standing::Unchecked {
                        entry.set_truth(context.examples.holds(&entry.candidate));
                    }
                }
            });
    }

    /// Adds the candidate to the result, if it belongs there.
    fn settle(&mut self, entry: &mut Entry) {
        let context = self.context;
        if !context.stop.is_due() {
            entry.examine(self.knowledge, self.refuters);
            if entry.standing == Standing::Unchecked {
                let phase = context.compiled.slice(self.slice).phase;
                context.progress.phase(phase).scanned.add(1);
                entry.set_truth(self.refuters.confirm(&context.examples, &entry.candidate));
            }
        }
        let candidate = &entry.candidate;
        match entry.standing {
            Standing::True => {
                if !context.stop.is_due() {
                    let template = &context.compiled.spec.template;
                    self.knowledge.learn(&candidate.formula(template));
                }
                self.result.formulas.push(candidate.clone());
            }
            Standing::Entailed if is_corollary_size(candidate.literals()) => {
                self.result.corollaries.push(candidate.clone());
            }
            Standing::Entailed | Standing::Unchecked | Standing::False => {}
        }
    }
}

impl Entry {
    /// Puts it to the tests that need no scan.
    fn examine(&mut self, knowledge: &mut Knowledge, refuters: &Refuters) {
        let matrix = &self.candidate.matrix;
        self.standing = match self.standing {
            Standing::Unchecked if refuters.refute(matrix) => Standing::False,
            Standing::True | Standing::Unchecked if knowledge.entails(matrix) => Standing::Entailed,
            unchanged => unchanged,
        };
    }

    fn set_truth(&mut self, holds: bool) {
        self.standing = if holds {
            Standing::True
        } else {
            Standing::False
        };
    }
}

/// Whether an entailed candidate with so many literals is kept as a corollary.
pub fn is_corollary_size(literals: usize) -> bool {
    literals <= tuning::MAX_COROLLARY_LITERALS
}

/// A total order in which a candidate tends to come before those that it entails: few cubes first,
/// and of those the ones with the most literals.
fn strongest_first(candidate: &Candidate, spec: &Spec) -> impl Ord + use<> {
    // `pc = done` comes before the denials of the other values, which together would entail it.
    let literals = candidate.matrix.iter().flatten();
    let denials = literals.filter(|&&literal| denies_a_value(literal, spec));
    (
        candidate.matrix.len(),
        Reverse(candidate.literals()),
        denials.count(),
        candidate.simplicity(),
    )
}

/// Whether the literal says that a term is not a certain value of an enumeration.
fn denies_a_value(literal: Lit, spec: &Spec) -> bool {
    match &spec.template.atoms[literal.atom()] {
        Atom::Equal([_, Term::Apply(symbol, _)]) => {
            !literal.is_positive() && spec.signature.is_value(*symbol)
        }
        _ => false,
    }
}
