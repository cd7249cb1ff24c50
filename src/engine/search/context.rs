//! What every job of a run reads, whichever thread has it.

use crate::diagnostic::stop::Stop;
use crate::engine::compiled::Compiled;
use crate::engine::generator::Outline;
use crate::engine::halt::Halt;
use crate::engine::model_check::{Examples, Vectors};
use crate::engine::progress::Progress;
use parking_lot::Mutex;
use std::collections::BTreeSet;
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
    /// Grounded when it is first needed, if the program has one.
    pub outline: Mutex<Option<Outline>>,
}

impl Context {
    /// The numbers of those slices of a prefix that the rules leave without a candidate.
    pub fn empty_slices(&self, prefix: usize) -> Result<BTreeSet<usize>, Halt> {
        let mut outline = self.outline.lock();
        if outline.is_none() {
            *outline = Outline::new(&self.compiled, &self.stop)?;
        }
        let Some(outline) = outline.as_mut() else {
            return Ok(BTreeSet::new());
        };
        let empty = outline.empty_slices(prefix)?;
        self.progress.add_profile(&outline.take_profile());
        Ok(empty)
    }
}
