//! Which system of a TLA+ or Quint spec is meant, and what is to be proved of it.

use crate::diagnostic::Diagnostic;
use std::path::PathBuf;

/// Says what to take from a TLA+ or Quint spec. By default, that is what its own tool takes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    /// TLC's configuration. By default it is the `.cfg` file beside the spec, if there is one.
    pub config: Option<PathBuf>,
    /// The main module of a Quint spec.
    pub main: Option<String>,
    /// The definition that is the initial condition.
    pub init: Option<String>,
    /// The definition that is the step.
    pub step: Option<String>,
    /// The definitions to prove, in place of the configuration's invariants.
    pub invariants: Vec<String>,
    /// Definitions that are offered to the search as lemmas. A false one does no harm.
    pub hints: Vec<String>,
    /// Whether to keep the configured values of the constants, and not prove for all.
    pub as_configured: bool,
}

impl Selection {
    /// Fails if a flag is given that only another language has.
    pub(super) fn refuse(
        &self,
        is_given: bool,
        flag: &str,
        language: &str,
    ) -> Result<(), Diagnostic> {
        if is_given {
            return Err(Diagnostic::error(format!(
                "`{flag}` is only for a spec in {language}"
            )));
        }
        Ok(())
    }
}
