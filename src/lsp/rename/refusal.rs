//! The wording of a refused rename. An editor shows it on one line, with no excerpt of the source.

use crate::diagnostic::Diagnostic;

pub fn of_rename(reason: String) -> String {
    format!("cannot rename: {reason}")
}

/// The message of an error, and its place.
pub fn brief(error: &Diagnostic) -> String {
    match error.labels.first() {
        Some((place, _)) => format!("{} ({place})", error.message),
        None => error.message.clone(),
    }
}
