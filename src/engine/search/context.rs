//! What every job of a run reads, whichever thread has it.

use crate::diagnostic::stop::Stop;
use crate::engine::compiled::Compiled;
use crate::engine::model_check::{Examples, Vectors};
use crate::engine::progress::Progress;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub struct Context {
    pub compiled: Arc<Compiled>,
    pub examples: Examples,
    pub vectors: Vectors,
    pub stop: Stop,
    /// Whether a run with more examples may follow.
    pub is_incremental: bool,
    pub progress: Arc<Progress>,
    /// Set while each thread has a job, so that none could take on pieces of another's.
    pub all_threads_busy: AtomicBool,
}
