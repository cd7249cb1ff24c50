//! The result of a run.

use super::model_check::Examples;
use crate::compiler::space::Prefix;
use crate::compiler::spec::template::Template;
use crate::logic::{Batch, Expr, Formula, Signature};
use std::fmt;
use std::sync::Arc;

/// The strongest formulas that hold in the examples.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Synthesis {
    pub(crate) signature: Arc<Signature>,
    pub(crate) formulas: Vec<Formula>,
    pub(crate) axioms: Vec<Expr>,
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

/// A run's template and examples. They are shared with the run, so they cost nothing until a filter or a report is asked for.
#[derive(Clone)]
pub(crate) struct Evidence {
    pub signature: Arc<Signature>,
    pub template: Arc<Template>,
    pub prefixes: Vec<Prefix>,
    pub batches: Vec<Arc<[Batch]>>,
    pub examples: Examples,
}

/// Two results are equal if they say the same, whichever examples they came from.
impl PartialEq for Evidence {
    fn eq(&self, _: &Evidence) -> bool {
        true
    }
}

impl Eq for Evidence {}

impl fmt::Debug for Evidence {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Evidence").finish_non_exhaustive()
    }
}
