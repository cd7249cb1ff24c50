//! Judges the candidates of a slice, by three tests from the cheapest to the dearest:
//!
//! 1. A refuter of an earlier candidate may show that this one is false too.
//! 2. The known formulas may entail it. Then it is true, and says nothing new.
//! 3. Otherwise it is checked on all examples. If it is false, it leaves a new refuter. While
//!    candidates prove true, most are left unchecked, as the conclusion drops many without that.
//!
//! The judge also tells the walk when to stop, and when to hand back the rest of its work.

use super::conclusion::is_corollary_size;
use super::context::Context;
use super::lookahead::Lookahead;
use crate::compiler::space::{Candidate, Lit, Matrix, Slice};
use crate::engine::clock::thread_time;
use crate::engine::generator::{Judge, Partial};
use crate::engine::job::{SliceResult, TimeLimit};
use crate::engine::profile::Stopwatch;
use crate::engine::tuning;
use rustc_hash::FxHashSet;
use std::mem::take;
use std::sync::atomic::Ordering;
use std::time::Duration;

pub struct SliceJudge<'a> {
    context: &'a Context,
    slice: &'a Slice,
    /// Whether a dynamic rule could hear of a corollary of the slice's prefix.
    wants_corollaries: bool,
    /// It also holds the refuters and the knowledge.
    lookahead: Lookahead<'a>,
    timer: Timer,
    /// Known to hold in all examples, from the slice's last search.
    known_true: FxHashSet<Candidate>,
    found_true: FxHashSet<Candidate>,
    corollaries: Vec<Candidate>,
    unchecked: Vec<Candidate>,
    /// How many candidates it may leave unchecked, for each that proves true.
    trust: usize,
    /// How many it may leave so before it checks the next.
    credit: usize,
    /// Whether deferred lines are still to see what it finds, which then keeps its order of cubes.
    is_deferring: bool,
    /// Of all its work.
    pub stopwatch: Stopwatch,
}

impl<'a> SliceJudge<'a> {
    pub fn new(
        context: &'a Context,
        slice: usize,
        lookahead: Lookahead<'a>,
        timer: Timer,
        known_true: FxHashSet<Candidate>,
    ) -> SliceJudge<'a> {
        let compiled = &context.compiled;
        SliceJudge {
            context,
            slice: compiled.slice(slice),
            wants_corollaries: compiled
                .program
                .hears_of(compiled.prefix_of(slice).existentials()),
            lookahead,
            timer,
            known_true,
            found_true: FxHashSet::default(),
            corollaries: vec![],
            unchecked: vec![],
            trust: 0,
            credit: 0,
            is_deferring: false,
            stopwatch: Stopwatch::new(compiled.is_profiled),
        }
    }

    /// Lets it leave some candidates to be checked in the conclusion, where many are entailed.
    pub fn allow_unchecked(&mut self) {
        self.trust = tuning::UNCHECKED_PER_TRUE;
    }

    pub fn set_deferring(&mut self, is_deferring: bool) {
        self.is_deferring = is_deferring;
    }

    /// What it has found since the last call, in no order. Some may entail others.
    pub fn take_found(&mut self) -> SliceResult {
        SliceResult {
            formulas: self.found_true.drain().collect(),
            corollaries: take(&mut self.corollaries),
            unchecked: take(&mut self.unchecked),
        }
    }

    pub fn is_out_of_time(&self) -> bool {
        self.timer.is_late
    }

    /// Whether an entailed candidate with so many literals is kept.
    fn keeps_entailed(&self, literals: usize) -> bool {
        self.wants_corollaries && is_corollary_size(literals)
    }

    /// As it is to be handed on.
    fn spelt(&self, matrix: &[Vec<Lit>], mut closed: Candidate) -> Candidate {
        if self.is_deferring {
            closed.matrix = matrix.to_vec();
        }
        closed
    }

    fn put_to_the_tests(&mut self, matrix: &[Vec<Lit>]) -> bool {
        let counts = self.context.progress.phase(self.slice.phase);
        counts.candidates.add(1);
        let screen = &mut self.lookahead.screen;
        if screen.refuters.refute(matrix) {
            return true;
        }
        // A deferred line may drop this order of the cubes, and keep another.
        if self.slice.modulo_clauses && !self.is_deferring {
            screen.note_judged(matrix);
        }

        let candidate = screen.close(matrix);
        if screen.knowledge.entails(matrix) {
            counts.entailed.add(1);
            if self.keeps_entailed(candidate.literals()) {
                self.corollaries.push(self.spelt(matrix, candidate));
            }
            return true;
        }

        if self.known_true.contains(&candidate) || screen.holds_with_one_witness(matrix) {
            self.found_true.insert(self.spelt(matrix, candidate));
        } else if self.credit > 0 {
            self.credit -= 1;
            self.unchecked.push(self.spelt(matrix, candidate));
        } else {
            counts.scanned.add(1);
            if screen.refuters.confirm(&self.context.examples, &candidate) {
                self.credit = self.trust;
                self.found_true.insert(self.spelt(matrix, candidate));
            }
        }
        !self.context.stop.is_due()
    }
}

impl Judge for SliceJudge<'_> {
    fn candidate(&mut self, matrix: &[Vec<Lit>]) -> bool {
        let started = self.stopwatch.start();
        let goes_on = self.put_to_the_tests(matrix);
        self.stopwatch.stop(started);
        goes_on
    }

    fn goes_on(&mut self) -> bool {
        self.timer.work += tuning::SOLVER_STEP_WORK + take(&mut self.lookahead.screen.work);
        if self.timer.work <= tuning::WORK_BETWEEN_POLLS {
            return true;
        }
        let all_threads_busy = self.context.all_threads_busy.load(Ordering::Relaxed);
        self.timer.poll(all_threads_busy);
        !self.context.stop.is_due()
    }

    fn is_late(&self) -> bool {
        let unjudged = self.found_true.len() + self.corollaries.len() + self.unchecked.len();
        self.timer.is_late || (self.is_deferring && unjudged >= tuning::MAX_UNJUDGED)
    }

    fn narrow(&mut self, partial: &Partial, open: &mut Matrix) {
        if self.slice.modulo_clauses {
            let keeps_entailed = self.keeps_entailed(partial.sizes.iter().sum());
            let started = self.stopwatch.start();
            self.lookahead.narrow(partial, open, keeps_entailed);
            self.stopwatch.stop(started);
        }
    }

    fn is_promising(&mut self, partial: &Partial, open: &Matrix) -> bool {
        if !self.slice.modulo_clauses {
            return true;
        }
        let keeps_entailed = self.keeps_entailed(partial.sizes.iter().sum());
        let started = self.stopwatch.start();
        let is_promising = self.lookahead.is_promising(partial, open, keeps_entailed);
        self.stopwatch.stop(started);
        is_promising
    }
}

/// Holds a job to its time limit. It reads the clock only once in a given amount of work.
pub struct Timer {
    limit: Option<TimeLimit>,
    /// In the thread's processor time.
    began: Duration,
    /// Since the last look at the clock.
    work: usize,
    is_late: bool,
}

impl Timer {
    /// A job with this timer does some work however short its limit is.
    pub fn new(limit: Option<TimeLimit>) -> Timer {
        Timer {
            limit,
            began: thread_time(),
            work: 0,
            is_late: false,
        }
    }

    /// This one looks at the clock in the first step, so a limit of zero cuts even a small slice.
    pub fn due_at_once(limit: Option<TimeLimit>) -> Timer {
        Timer {
            work: tuning::WORK_BETWEEN_POLLS,
            ..Timer::new(limit)
        }
    }

    fn poll(&mut self, all_threads_busy: bool) {
        self.work = 0;
        let Some(limit) = self.limit else { return };
        let allowed = if all_threads_busy {
            limit.unhelped
        } else {
            limit.usual
        };
        self.is_late |= thread_time().saturating_sub(self.began) >= allowed;
    }
}
