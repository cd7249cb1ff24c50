//! clingo's symbols and literals as the rest of this folder needs them, and the lock under which
//! symbols may be made.

use super::error::Error;
use crate::diagnostic::stop::Stop;
use clingo::{SolverLiteral, Symbol};
use parking_lot::{Mutex, MutexGuard};
use std::time::Duration;

/// A signed atom of the ground program.
pub type Literal = i32;

/// How often a thread that waits for the lock looks for a stop.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// clingo's table of symbols is global and not safe to grow from two threads, so whatever can
/// create a symbol holds this lock. Solving creates none, and nor does a number.
pub fn lock(stop: &Stop) -> Result<MutexGuard<'static, ()>, Error> {
    static SYMBOLS: Mutex<()> = Mutex::new(());
    loop {
        if let Some(guard) = SYMBOLS.try_lock_for(POLL_INTERVAL) {
            return Ok(guard);
        }
        if stop.is_due() {
            return Err(Error::Stopped);
        }
    }
}

pub fn numbers(values: &[usize]) -> impl Iterator<Item = Symbol> {
    let values = values.iter();
    values.map(|&value| Symbol::create_number(value as i32))
}

/// The crate has no way to make its literal from a number.
pub fn solver_literal(literal: Literal) -> SolverLiteral {
    // SAFETY: a `SolverLiteral` is one `i32`, of any value. The crate casts arrays of them so too.
    unsafe { std::mem::transmute::<Literal, SolverLiteral>(literal) }
}
