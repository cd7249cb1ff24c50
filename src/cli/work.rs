//! Work that Ctrl-C or a timeout can end, for the commands that have no partial result to print.

use super::outcome::Outcome;
use super::{console, interrupt, meter};
use crate::diagnostic::Error;
use crate::diagnostic::stop::Stop;
use crate::engine::{Engine, Halt};
use crate::logic::Formula;

/// The outcome of work that Ctrl-C or a timeout can end.
pub fn conclude(work: Result<Outcome, Halt>) -> Result<Outcome, Error> {
    match work {
        Ok(outcome) => Ok(outcome),
        Err(Halt::Failed(errors)) => Err(errors.into()),
        Err(Halt::Stopped) => {
            console::tell("The work was cut short.");
            Ok(Outcome::CutShort)
        }
    }
}

/// Does work that cannot watch for a stop, such as reading a file, and abandons it at the stop.
/// The work must write nothing.
pub fn unless_stopped<T: Send + 'static>(
    stop: &Stop,
    work: impl FnOnce() -> Result<T, Halt> + Send + 'static,
) -> Result<T, Halt> {
    match interrupt::unless_stopped(stop, work) {
        Some(outcome) if !stop.is_due() => outcome,
        _ => Err(Halt::Stopped),
    }
}

/// Runs a search to its end, with a progress bar.
pub fn whole_result(engine: &mut Engine, stop: &Stop) -> Result<Vec<Formula>, Halt> {
    engine.set_stop(stop.clone());
    let progress = engine.progress().clone();
    let synthesis = meter::while_running(&progress, || engine.synthesize())?;
    if synthesis.is_partial() {
        return Err(Halt::Stopped);
    }
    Ok(synthesis.into_formulas())
}
