//! Why work ended early: it was stopped, which leaves a partial result, or it failed.

use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error};
use std::fmt;

pub(crate) enum Halt {
    Stopped,
    Failed(Vec<Diagnostic>),
}

impl Halt {
    /// Lets a loop leave by `?` once the stop is due.
    pub fn check(stop: &Stop) -> Result<(), Halt> {
        if stop.is_due() {
            return Err(Halt::Stopped);
        }
        Ok(())
    }

    /// For a caller to whom a stop is no error: it becomes `None`.
    pub fn allow_stop<T>(outcome: Result<T, Halt>) -> Result<Option<T>, Error> {
        match outcome {
            Ok(value) => Ok(Some(value)),
            Err(Halt::Stopped) => Ok(None),
            Err(Halt::Failed(errors)) => Err(errors.into()),
        }
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Halt {
        Halt::Failed(error.diagnostics)
    }
}

impl From<Diagnostic> for Halt {
    fn from(error: Diagnostic) -> Halt {
        Halt::Failed(vec![error])
    }
}

impl fmt::Debug for Halt {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Halt::Stopped => out.write_str("stopped"),
            Halt::Failed(errors) => write!(out, "{}", Error::from(errors.clone())),
        }
    }
}
