//! A share of a search and what comes of it, as plain data that a thread, a process or a file can
//! be handed.
//!
//! Checkpoints store `SliceResult` and `Split`, so what a release has stored must stay readable.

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
    /// Entailed by what was known, but so short that the dynamic rules gain from hearing of them.
    #[serde(rename = "lemmas")]
    pub corollaries: Vec<Candidate>,
    /// Not entailed, and not yet checked on all examples. A slice that is concluded has none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unchecked: Vec<Candidate>,
}

impl SliceResult {
    pub fn is_empty(&self) -> bool {
        self.formulas.is_empty() && self.corollaries.is_empty()
    }

    /// The formulas, then the corollaries.
    pub fn all(&self) -> impl Iterator<Item = &Candidate> {
        self.formulas.iter().chain(&self.corollaries)
    }

    pub fn extend(&mut self, more: SliceResult) {
        self.formulas.extend(more.formulas);
        self.corollaries.extend(more.corollaries);
        self.unchecked.extend(more.unchecked);
    }
}

/// The results that a prefix has come to know between one of its slices and the next, each with
/// the number of its slice.
pub(crate) type Update = Arc<[(usize, Arc<SliceResult>)]>;

/// The candidates of a slice that the walk reaches by first choosing these atoms. An atom is given
/// by its place among those that the walk watches.
pub(crate) type Piece = Vec<usize>;

/// The one piece of a slice that is not cut.
pub(crate) const WHOLE: &[Piece] = &[Vec::new()];

/// Any searcher of the slice's prefix can do a job, a new one too.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Job<U = Update> {
    pub slice: usize,
    pub kind: JobKind,
    /// One for each slice of the prefix, up to this one. A searcher skips those that it has had.
    pub updates: Vec<U>,
    /// Which of the prefix's searchers should do it. A worker has the searchers of one site.
    pub site: usize,
    /// The prefixes whose searchers a worker should hold on to.
    pub keep: Vec<usize>,
    /// With none, the job runs to its end.
    pub time_limit: Option<TimeLimit>,
}

impl<U> Job<U> {
    pub fn at_site(self, site: usize) -> Job<U> {
        Job { site, ..self }
    }

    /// The same job with its updates in another form.
    pub fn map_updates<V>(&self, convert: impl FnMut(&U) -> V) -> Job<V> {
        Job {
            slice: self.slice,
            kind: self.kind.clone(),
            updates: self.updates.iter().map(convert).collect(),
            site: self.site,
            keep: self.keep.clone(),
            time_limit: self.time_limit,
        }
    }
}

/// How far a job goes. Each kind first does what its searcher lacks of the first three.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) enum JobKind {
    /// Grounds the prefix's program.
    Load,
    /// Grounds the dynamic rules for the formulas that are known.
    Learn,
    /// Has the test of entailment learn those formulas too.
    Prepare,
    /// Searches the slice and concludes. If its time runs out, it hands back the rest as pieces.
    Solve,
    /// Searches these pieces of a large slice. All pieces know the same formulas, so any order of
    /// them finds the same.
    Search(Vec<Piece>),
    /// Drops, from all that the pieces have found, what the rest of it entails.
    Conclude(SliceResult),
}

impl JobKind {
    pub fn word(&self) -> &'static str {
        match self {
            JobKind::Load => "load",
            JobKind::Learn => "learn",
            JobKind::Prepare => "prepare",
            JobKind::Solve => "solve",
            JobKind::Search(_) => "search",
            JobKind::Conclude(_) => "conclude",
        }
    }

    pub fn only_prepares(&self) -> bool {
        matches!(self, JobKind::Load | JobKind::Learn | JobKind::Prepare)
    }
}

/// The processor time after which a job hands back what is left of its work.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct TimeLimit {
    pub usual: Duration,
    /// Holds while no thread is free to take over any of the work.
    pub unhelped: Duration,
}

/// What came of a job.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Report {
    pub found: SliceResult,
    /// What the job should have searched, and has handed back.
    pub left: Vec<Piece>,
    /// If set, what it found is true, but may be incomplete and redundant.
    pub was_stopped: bool,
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

/// How far a search has got. The next one goes on from here, in this process or from a checkpoint.
#[derive(Clone, Default)]
pub(crate) struct SearchState {
    /// For each slice, if it was searched to the end. Empty before the first search.
    results: Vec<Option<Arc<SliceResult>>>,
    /// By slice.
    splits: BTreeMap<usize, Split>,
    /// What the jobs that were stopped had found. A later search finds it again.
    leftovers: Vec<SliceResult>,
}

impl SearchState {
    pub fn new(results: Vec<Option<Arc<SliceResult>>>, splits: BTreeMap<usize, Split>) -> Self {
        SearchState {
            results,
            splits,
            leftovers: vec![],
        }
    }

    pub fn results(&self) -> &[Option<Arc<SliceResult>>] {
        &self.results
    }

    pub fn splits(&self) -> &BTreeMap<usize, Split> {
        &self.splits
    }

    /// Whether no slice lacks its result.
    pub fn is_complete(&self) -> bool {
        self.results.iter().all(Option::is_some)
    }

    /// All that is known to be true.
    pub fn formulas(&self) -> impl Iterator<Item = &Candidate> {
        let of_slices = self.results.iter().flatten().map(Arc::as_ref);
        let of_pieces = self.splits.values().map(|split| &split.found);
        let all = of_slices.chain(of_pieces).chain(&self.leftovers);
        all.flat_map(|result| &result.formulas)
    }

    pub(super) fn split_mut(&mut self, slice: usize) -> &mut Split {
        self.splits.entry(slice).or_default()
    }

    pub(super) fn finish(&mut self, slice: usize, result: Arc<SliceResult>) {
        self.splits.remove(&slice);
        self.results[slice] = Some(result);
    }

    pub(super) fn add_leftovers(&mut self, found: SliceResult) {
        self.leftovers.push(found);
    }
}
