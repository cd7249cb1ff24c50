//! How a call of clingo can fail.

use clingo::ClingoError;
use std::ffi::{CStr, NulError};

#[derive(Debug)]
pub enum Error {
    /// Grounding produced more rules than its limit.
    TooLarge,
    /// The stop came.
    Stopped,
    /// clingo refused the program; `Control::take_messages` may say more.
    Refused(String),
}

impl From<NulError> for Error {
    fn from(_: NulError) -> Error {
        Error::Refused("the text holds a NUL".into())
    }
}

impl From<ClingoError> for Error {
    fn from(error: ClingoError) -> Error {
        match error {
            ClingoError::NulError(error) => error.into(),
            ClingoError::InternalError { last, .. } => Error::Refused(last.into()),
            other => Error::Refused(other.to_string()),
        }
    }
}

/// Turns what a function of the C interface returns into a result.
pub fn check(succeeded: bool) -> Result<(), Error> {
    if succeeded {
        return Ok(());
    }
    // SAFETY: the function only reads this thread's last error.
    let message = unsafe { clingo_sys::clingo_error_message() };
    if message.is_null() {
        return Err(Error::Refused("unknown error".into()));
    }
    // SAFETY: it is a string that lives until this thread's next error.
    let message = unsafe { CStr::from_ptr(message) };
    Err(Error::Refused(message.to_string_lossy().into_owned()))
}

/// What a callback returns to end the call of clingo that it is in. It notes the cause elsewhere.
pub fn fail_callback() -> bool {
    // This fails only for a message with a NUL.
    let _ = clingo::set_error(clingo::ErrorType::Runtime, "the call was ended");
    false
}
