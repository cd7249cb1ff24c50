//! Cutting a run short.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Asks work to end early, on request or at a deadline. Clones share the request.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    requested: Arc<AtomicBool>,
    deadline: Option<Instant>,
    /// The requests of the stops that it has branched from.
    inherited: Vec<Arc<AtomicBool>>,
}

impl Stop {
    /// A stop that also comes once `limit` has passed.
    pub fn within(&self, limit: Duration) -> Stop {
        let deadline = [self.deadline, Instant::now().checked_add(limit)]
            .into_iter()
            .flatten()
            .min();
        Stop {
            deadline,
            ..self.clone()
        }
    }

    /// A stop that comes with this one, and that can be requested alone.
    pub(crate) fn branch(&self) -> Stop {
        let inherited = self
            .inherited
            .iter()
            .chain([&self.requested])
            .cloned()
            .collect();
        Stop {
            requested: Arc::default(),
            deadline: self.deadline,
            inherited,
        }
    }

    /// A stop that comes on request, or `limit` from now, whatever the deadline was.
    pub(crate) fn extended(&self, limit: Duration) -> Stop {
        Stop {
            deadline: None,
            ..self.clone()
        }
        .within(limit)
    }

    /// The time until its deadline, if it has one.
    pub(crate) fn time_left(&self) -> Option<Duration> {
        Some(self.deadline?.saturating_duration_since(Instant::now()))
    }

    /// Asks for the stop now. Any thread may call this.
    pub fn request(&self) {
        self.requested.store(true, Ordering::Relaxed);
    }

    /// Whether the stop has come.
    pub fn is_due(&self) -> bool {
        self.inherited
            .iter()
            .chain([&self.requested])
            .any(|request| request.load(Ordering::Relaxed))
            || self
                .deadline
                .is_some_and(|deadline| Instant::now() >= deadline)
    }
}
