//! What a run has done so far, for the progress bar and for `--stats`, and the warnings that it has
//! gathered. None of it bears on the result.

use super::profile::Profile;
use crate::diagnostic::Diagnostic;
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

#[derive(Default)]
pub struct Counter(AtomicU64);

impl Counter {
    pub fn add(&self, amount: u64) {
        self.0.fetch_add(amount, Ordering::Relaxed);
    }

    pub fn get(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }

    /// Returns the count, and begins again at zero.
    pub fn take(&self) -> u64 {
        self.0.swap(0, Ordering::Relaxed)
    }
}

/// The counts of one phase of the slice order.
#[derive(Default)]
pub struct PhaseCounts {
    /// The slices that are done.
    pub slices: Counter,
    /// The answer sets of the program.
    pub candidates: Counter,
    /// The candidates that known formulas entail.
    pub entailed: Counter,
    /// The candidates that were checked on all examples.
    pub scanned: Counter,
    /// The formulas of the slices that are done.
    pub found: Counter,
    /// The time of the jobs, summed over the threads.
    pub microseconds: Counter,
}

/// What a job adds to those counts as it searches. A worker sends it with its report.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Tally {
    candidates: u64,
    entailed: u64,
    scanned: u64,
}

impl PhaseCounts {
    /// What has been counted since the last call.
    pub(crate) fn take_tally(&self) -> Tally {
        Tally {
            candidates: self.candidates.take(),
            entailed: self.entailed.take(),
            scanned: self.scanned.take(),
        }
    }

    pub(crate) fn add_tally(&self, tally: &Tally) {
        self.candidates.add(tally.candidates);
        self.entailed.add(tally.entailed);
        self.scanned.add(tally.scanned);
    }
}

/// What is known only once a run has ended.
#[derive(Clone, Default)]
pub struct Statistics {
    /// The distinct examples.
    pub structures: usize,
    pub packing: Duration,
    pub search: Duration,
    /// The time of the final filter.
    pub reduction: Duration,
}

/// Written by the threads of a run, and read by anyone at any time.
pub struct Progress {
    pub phases: Vec<PhaseCounts>,
    pub total_slices: Counter,
    /// What was begun last.
    activity: Mutex<String>,
    warnings: Mutex<Vec<Diagnostic>>,
    profile: Mutex<Profile>,
}

impl Progress {
    pub fn new(phases: usize) -> Progress {
        Progress {
            phases: (0..phases).map(|_| PhaseCounts::default()).collect(),
            total_slices: Counter::default(),
            activity: Mutex::default(),
            warnings: Mutex::default(),
            profile: Mutex::default(),
        }
    }

    pub fn phase(&self, phase: usize) -> &PhaseCounts {
        &self.phases[phase]
    }

    /// The sum of one counter over all phases.
    pub fn total(&self, counter: impl Fn(&PhaseCounts) -> &Counter) -> u64 {
        self.phases.iter().map(|phase| counter(phase).get()).sum()
    }

    pub fn activity(&self) -> String {
        self.activity.lock().clone()
    }

    pub fn begin(&self, activity: String) {
        *self.activity.lock() = activity;
    }

    pub(crate) fn add_profile(&self, more: &Profile) {
        self.profile.lock().add(more);
    }

    /// What has been added since the last call.
    pub(crate) fn take_profile(&self) -> Profile {
        std::mem::take(&mut self.profile.lock())
    }

    /// Keeps the warnings, but none twice: every prefix grounds the same program, and so hears the
    /// same from clingo.
    pub(crate) fn warn(&self, new: Vec<Diagnostic>) {
        let mut kept = self.warnings.lock();
        for warning in new {
            let repeats = |earlier: &Diagnostic| {
                earlier.place() == warning.place() && earlier.message == warning.message
            };
            if !kept.iter().any(repeats) {
                kept.push(warning);
            }
        }
    }

    /// The same for a worker's warning, which has its place in its text.
    pub(crate) fn relay(&self, warning: Diagnostic) {
        let text = warning.render(false);
        let repeats = |earlier: &Diagnostic| earlier.render(false).trim_end() == text.trim_end();
        let mut kept = self.warnings.lock();
        if !kept.iter().any(repeats) {
            kept.push(warning);
        }
    }

    pub(crate) fn take_warnings(&self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.warnings.lock())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn different_warnings_with_no_place_are_all_kept() {
        let progress = Progress::new(1);
        progress.warn(["one", "two", "one"].map(Diagnostic::warning).into());
        assert_eq!(progress.take_warnings().len(), 2);
    }
}
