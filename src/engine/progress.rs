//! What a run has done so far, for the progress bar and for `--stats`.

use crate::diagnostic::Diagnostic;
use crate::diagnostic::lock;
use std::sync::Mutex;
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

    pub fn take(&self) -> u64 {
        self.0.swap(0, Ordering::Relaxed)
    }
}

#[derive(Default)]
pub struct PhaseCounts {
    pub slices: Counter,
    /// The answer sets of the program.
    pub candidates: Counter,
    /// The candidates that known formulas entail.
    pub entailed: Counter,
    /// The candidates that were checked on all examples.
    pub scanned: Counter,
    pub found: Counter,
    /// Summed over the threads.
    pub microseconds: Counter,
}

impl PhaseCounts {
    /// Those that a job adds to as it searches.
    pub fn tallies(&self) -> [&Counter; 3] {
        [&self.candidates, &self.entailed, &self.scanned]
    }
}

/// What is known only once a run has ended.
#[derive(Clone, Default)]
pub struct Statistics {
    pub structures: usize,
    pub packing: Duration,
    pub search: Duration,
    pub reduction: Duration,
}

/// Written by the threads of a run, and read by anyone at any time.
pub struct Progress {
    pub phases: Vec<PhaseCounts>,
    pub total_slices: Counter,
    /// The phase and slice that were begun last.
    activity: Mutex<String>,
    warnings: Mutex<Vec<Diagnostic>>,
}

impl Progress {
    pub fn new(phases: usize) -> Progress {
        let phases = (0..phases).map(|_| PhaseCounts::default()).collect();
        Progress {
            phases,
            total_slices: Counter::default(),
            activity: Mutex::default(),
            warnings: Mutex::default(),
        }
    }

    pub fn phase(&self, phase: usize) -> &PhaseCounts {
        &self.phases[phase]
    }

    pub fn total(&self, counter: impl Fn(&PhaseCounts) -> &Counter) -> u64 {
        self.phases.iter().map(|phase| counter(phase).get()).sum()
    }

    pub fn activity(&self) -> String {
        lock(&self.activity).clone()
    }

    pub fn begin(&self, activity: String) {
        *lock(&self.activity) = activity;
    }

    /// Every prefix grounds the same program, so a warning is kept only the first time.
    pub(crate) fn warn(&self, more: Vec<Diagnostic>) {
        let mut warnings = lock(&self.warnings);
        for warning in more {
            if warnings
                .iter()
                .all(|known| known.place() != warning.place())
            {
                warnings.push(warning);
            }
        }
    }

    /// A worker's warning has its place in its text.
    pub(crate) fn relay(&self, warning: Diagnostic) {
        let (mut warnings, text) = (lock(&self.warnings), warning.render(false));
        if warnings
            .iter()
            .all(|known| known.render(false).trim_end() != text.trim_end())
        {
            warnings.push(warning);
        }
    }

    pub(crate) fn take_warnings(&self) -> Vec<Diagnostic> {
        std::mem::take(&mut lock(&self.warnings))
    }
}
