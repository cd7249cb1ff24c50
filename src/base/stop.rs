//! Cutting a run short.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Asks work to end early, on request or at a deadline. Clones share the request.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    requested: Arc<AtomicBool>,
    deadline: Option<Instant>,
}

impl Stop {
    /// A stop that also comes once `limit` has passed.
    pub fn within(&self, limit: Duration) -> Stop {
        let deadline = [self.deadline, Instant::now().checked_add(limit)].into_iter().flatten().min();
        Stop { requested: Arc::clone(&self.requested), deadline }
    }

    /// Asks for the stop now. Any thread may call this.
    pub fn request(&self) {
        self.requested.store(true, Ordering::Relaxed);
    }

    /// Whether the stop has come.
    pub fn is_due(&self) -> bool {
        self.requested.load(Ordering::Relaxed) || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}
