//! Why a step of the search cannot go on.

use crate::diagnostic::Error;
use crate::system::finite::Trace;

pub enum Setback {
    /// An execution from an initial state to an unsafe one.
    Unsafe(Trace),
    /// A step to an unsafe state, from one that no inductive invariant of the lemmas on offer
    /// excludes.
    TooWeak(Trace),
    /// The budget is spent, or the stop has come.
    RanOut,
    Failed(Error),
}

impl<E: Into<Error>> From<E> for Setback {
    fn from(error: E) -> Setback {
        Setback::Failed(error.into())
    }
}
