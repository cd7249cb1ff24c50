//! The errors that several passes give for what they do not read.

use crate::diagnostic::limits;
use crate::diagnostic::{Diagnostic, Span};

/// `what` ends in its verb.
pub fn unsupported(what: &str, span: &Span) -> Diagnostic {
    Diagnostic::error(format!("{what} not supported"))
        .at(span)
        .note("`force` reads the relational fragment of Ivy")
}

pub fn native_code(span: &Span) -> Diagnostic {
    Diagnostic::error("native code cannot be checked")
        .at(span)
        .note("to have it assumed, put it in the implementation of a `trusted isolate`")
}

/// Calls and blocks inside one another. A call takes a few levels, hence more than for brackets.
pub const CALL_DEPTH: usize = 4 * limits::NESTING;

pub fn calls_too_deep(span: &Span) -> Diagnostic {
    let message = format!("calls and blocks are nested more than {CALL_DEPTH} deep");
    Diagnostic::error(message).at(span)
}

pub fn actions_too_large(span: &Span) -> Diagnostic {
    let message = format!(
        "the actions have more than {} parts once their calls are written out",
        limits::EXPANDED_SIZE
    );
    Diagnostic::error(message).at(span)
}
