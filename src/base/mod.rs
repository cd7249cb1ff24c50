//! What every other folder stands on: sources, diagnostics, limits and stopping.

pub mod diagnostic;
mod excerpt;
pub mod limits;
pub mod receipt;
pub mod resolver;
pub mod stop;
pub mod wording;

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A panic is passed on by the thread that had it, so the others go on.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
