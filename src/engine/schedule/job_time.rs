//! How long a job may take. Every limit is derived here from the one time that the caller chose.
//!
//! A short job lets idle threads help soon, and loses little when a run is killed. But each job
//! costs time to hand out, and a slice in pieces needs one more to conclude it.

use crate::engine::job::TimeLimit;
use crate::engine::tuning;
use std::time::Duration;

#[derive(Clone, Copy)]
pub struct JobTime(pub Duration);

impl JobTime {
    /// A shorter job would be mostly the way to a worker and back.
    pub fn shortest(self) -> Duration {
        self.0 / tuning::URGENT_JOB_DIVISOR
    }

    /// For the first job of a slice. A second searcher would take half of the rest, so it pays only
    /// for a rest of twice its own cost.
    pub fn for_whole_slice(self, searcher_cost: Duration) -> TimeLimit {
        limit((searcher_cost * 2).clamp(self.shortest(), self.0))
    }

    /// For a job of some pieces. It is urgent if other searchers lack pieces to work on.
    pub fn for_pieces(self, is_urgent: bool) -> TimeLimit {
        limit(if is_urgent { self.shortest() } else { self.0 })
    }
}

fn limit(usual: Duration) -> TimeLimit {
    TimeLimit {
        usual,
        unhelped: usual.saturating_mul(tuning::UNHELPED_JOB_FACTOR),
    }
}
