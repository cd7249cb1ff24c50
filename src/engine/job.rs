//! A piece of a run and what comes of it, as plain data that a thread, a process or a file can be handed.

use crate::compiler::space::Candidate;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

/// What a slice has yielded. It depends only on which of its candidates are true, and on what the
/// slices before it have yielded.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct SliceResult {
    /// True, and not entailed by what was known.
    pub formulas: Vec<Candidate>,
    /// Entailed, but short enough to be worth telling the dynamic rules.
    pub lemmas: Vec<Candidate>,
}

impl SliceResult {
    pub fn is_empty(&self) -> bool {
        self.formulas.is_empty() && self.lemmas.is_empty()
    }
}

/// The earlier slices that became known since a prefix's last slice, its own included, with their results.
pub(crate) type Known = Arc<[(usize, Arc<SliceResult>)]>;

/// The candidates of a slice that the walk reaches by first choosing these atoms, by their places among those it watches.
pub(crate) type Piece = Vec<usize>;

/// The pieces that make up a slice that is not cut.
pub(crate) const WHOLE: &[Piece] = &[Vec::new()];

/// Any searcher of the slice's prefix can do a job, a new one too.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Job<K = Known> {
    pub slice: usize,
    pub step: Step,
    /// For each slice of the prefix up to this one.
    pub known: Vec<K>,
    /// Which of the prefix's searchers should do it. A worker has those of one site.
    pub site: usize,
    /// The prefixes whose searchers a worker should hold on to.
    pub keep: Vec<usize>,
    /// The processor time after which it should hand back what is left.
    pub patience: Option<Duration>,
}

impl<K> Job<K> {
    pub fn with_known<L>(&self, convert: impl FnMut(&K) -> L) -> Job<L> {
        let Job {
            slice,
            site,
            patience,
            ..
        } = *self;
        let known = self.known.iter().map(convert).collect();
        Job {
            slice,
            step: self.step.clone(),
            known,
            site,
            keep: self.keep.clone(),
            patience,
        }
    }
}

/// How far a job goes. Each step does those of the first three that its searcher has not done.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) enum Step {
    /// Grounds the prefix's program.
    Load,
    /// Grounds the dynamic rules for what is known.
    Learn,
    /// Has the test of entailment learn it too.
    Prepare,
    /// Searches the slice and concludes. If it runs out of patience, it hands back the rest as pieces.
    Solve,
    /// Searches these pieces of a large slice. They have the same formulas known, so any order finds the same.
    Search(Vec<Piece>),
    /// Drops, from all that the pieces have found, what the rest of it entails.
    Conclude(SliceResult),
}

impl Step {
    pub fn word(&self) -> &'static str {
        match self {
            Step::Load => "load",
            Step::Learn => "learn",
            Step::Prepare => "prepare",
            Step::Solve => "solve",
            Step::Search(_) => "search",
            Step::Conclude(_) => "conclude",
        }
    }

    pub fn only_prepares(&self) -> bool {
        matches!(self, Step::Load | Step::Learn | Step::Prepare)
    }
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Report {
    pub found: SliceResult,
    /// What the job should have searched, and has handed back.
    pub left: Vec<Piece>,
    /// Processor time.
    pub time: Duration,
}

/// A large slice that is being searched in pieces.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Split {
    pub left: BTreeSet<Piece>,
    /// In the other pieces. It may have repeats.
    pub found: SliceResult,
}

/// What one run leaves for the next.
#[derive(Clone, Default)]
pub(crate) struct Memory {
    /// For each slice, if it was searched to the end.
    pub results: Vec<Option<Arc<SliceResult>>>,
    pub splits: BTreeMap<usize, Split>,
    /// What the jobs that were stopped had found.
    pub leftovers: Vec<SliceResult>,
}

impl Memory {
    pub fn is_complete(&self) -> bool {
        self.results.iter().all(Option::is_some)
    }

    /// All that is known to be true.
    pub fn formulas(&self) -> impl Iterator<Item = &Candidate> {
        let unfinished = self
            .splits
            .values()
            .map(|split| &split.found)
            .chain(&self.leftovers);
        self.results
            .iter()
            .flatten()
            .map(|result| &**result)
            .chain(unfinished)
            .flat_map(|result| &result.formulas)
    }
}

/// The processor time of this thread. Unlike the wall's, it does not grow when the machine is busy.
pub(super) fn thread_time() -> Duration {
    #[cfg(unix)]
    return rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime)
        .try_into()
        .unwrap_or_default();
    #[cfg(not(unix))]
    return std::time::UNIX_EPOCH.elapsed().unwrap_or_default();
}

/// The same, of all threads together.
pub(super) fn process_time() -> Duration {
    #[cfg(unix)]
    return rustix::time::clock_gettime(rustix::time::ClockId::ProcessCPUTime)
        .try_into()
        .unwrap_or_default();
    #[cfg(not(unix))]
    return thread_time();
}
