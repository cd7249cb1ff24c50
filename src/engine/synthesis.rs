//! The result of a run: its formulas, and what the output formats need to print them.

use super::finding::Finding;
use super::model_check::Examples;
use crate::compiler::space::Prefix;
use crate::compiler::spec::Spec;
use crate::compiler::spec::template::Template;
use crate::logic::{Batch, Expr, Formula, Signature};
use std::fmt;
use std::sync::Arc;

/// The strongest formulas that hold in the examples.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Synthesis {
    signature: Arc<Signature>,
    formulas: Vec<Formula>,
    axioms: Vec<Expr>,
    partial: bool,
    restrictions: Vec<String>,
    evidence: Evidence,
}

impl Synthesis {
    pub(super) fn new(
        spec: &Spec,
        mut found: Vec<Finding>,
        partial: bool,
        evidence: Evidence,
    ) -> Synthesis {
        found.sort_by_cached_key(Finding::simplicity);
        let formulas = found.into_iter().map(|finding| finding.formula);
        let stated = spec
            .theory
            .axioms
            .iter()
            .chain(&spec.theory.computed_axioms);
        let axioms = stated.map(|axiom| axiom.formula.clone());
        Synthesis {
            signature: Arc::clone(&spec.signature),
            formulas: formulas.collect(),
            axioms: axioms.collect(),
            partial,
            restrictions: spec.rules.restrictions(),
            evidence,
        }
    }

    pub fn signature(&self) -> &Arc<Signature> {
        &self.signature
    }

    /// The formulas, simplest first.
    pub fn formulas(&self) -> &[Formula] {
        &self.formulas
    }

    pub fn into_formulas(self) -> Vec<Formula> {
        self.formulas
    }

    /// The spec's axioms, which the formulas take for granted.
    pub(crate) fn axioms(&self) -> &[Expr] {
        &self.axioms
    }

    /// Whether the run was cut short. The formulas are still true, but some may be missing or
    /// redundant.
    pub fn is_partial(&self) -> bool {
        self.partial
    }

    /// The `restrict` rules that narrowed the space, as `name(argument = value)`.
    pub fn restrictions(&self) -> &[String] {
        &self.restrictions
    }

    pub(crate) fn evidence(&self) -> &Evidence {
        &self.evidence
    }
}

/// Results that no run would give, for the tests of the output formats.
#[cfg(test)]
impl Synthesis {
    pub(crate) fn with_formulas(self, signature: Arc<Signature>, formulas: Vec<Formula>) -> Self {
        Synthesis {
            signature,
            formulas,
            ..self
        }
    }

    pub(crate) fn with_caveats(self, partial: bool, restrictions: Vec<String>) -> Self {
        Synthesis {
            partial,
            restrictions,
            ..self
        }
    }
}

/// A run's first template and its examples. They are shared with the run, so they cost nothing until a
/// filter or a report is asked for.
#[derive(Clone)]
pub(crate) struct Evidence {
    pub signature: Arc<Signature>,
    pub template: Arc<Template>,
    pub prefixes: Vec<Prefix>,
    /// Empty unless the engine was asked to keep its examples.
    pub batches: Vec<Arc<Vec<Batch>>>,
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
