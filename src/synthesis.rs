//! The result of a run.

use crate::filter::Evidence;
use crate::logic::{Formula, Signature};
use std::sync::Arc;

/// The strongest formulas that hold in the examples.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Synthesis {
    pub(crate) signature: Arc<Signature>,
    pub(crate) formulas: Vec<Formula>,
    pub(crate) partial: bool,
    /// The `restrict` rules that narrowed the space, as `name(argument = value)`.
    pub(crate) restrictions: Vec<String>,
    pub(crate) evidence: Evidence,
}

impl Synthesis {
    /// The formulas, simplest first.
    pub fn formulas(&self) -> &[Formula] {
        &self.formulas
    }

    /// Whether the run was cut short. The formulas are still true, but some may be missing or redundant.
    pub fn is_partial(&self) -> bool {
        self.partial
    }
}
