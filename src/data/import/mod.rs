//! Writes specs for the problems and data of other tools.

pub mod draft;
pub mod duoai;
pub mod itf;
pub mod tables;

use crate::diagnostic::Diagnostic;

pub(crate) struct Import {
    pub spec: String,
    pub warnings: Vec<Diagnostic>,
}
