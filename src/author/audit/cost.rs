//! Tells from a template's bounds alone whether it can be proved, or at least run.

use super::{sizes, tuning};
use crate::compiler::space::Prefix;
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::ActiveRule;

/// The standard rule that keeps one order of a matrix's cubes.
const CUBE_SYMMETRY: &str = "cube_symmetry";

/// Whether the spec's own template is proved as a whole.
pub fn is_provable_whole(spec: &Spec) -> bool {
    let formulas = spec.template.estimate();
    let with_orders = formulas * cube_orders(spec);
    formulas <= tuning::SMALL_SPACE
        || formulas <= tuning::WHOLE_SPACE && with_orders <= tuning::WHOLE_SPACE_WITH_ORDERS
}

/// Whether the template has at most so many formulas, and its proof is quick.
pub fn is_small(spec: &Spec, most_formulas: f64) -> bool {
    let formulas = spec.template.estimate();
    let prefixes = spec.template.spelt_out().and_then(Prefix::all);
    formulas <= most_formulas
        && formulas * cube_orders(spec) <= tuning::SMALL_SPACE_WITH_ORDERS
        && prefixes.is_ok_and(|prefixes| prefixes.len() <= tuning::SMALL_SPACE_PREFIXES)
        && sizes::allow_brief_proof(spec, formulas)
}

pub fn is_runnable(spec: &Spec, rules: &[ActiveRule]) -> bool {
    of_run(spec, rules) <= tuning::RUNNABLE_SPACE
}

/// Roughly the candidates that a run with these rules visits.
pub fn of_run(spec: &Spec, rules: &[ActiveRule]) -> f64 {
    let formulas = spec.template.estimate();
    if rules.iter().any(|other| other.rule.name == CUBE_SYMMETRY) {
        return formulas;
    }
    let with_orders = formulas * cube_orders(spec);
    if spec.phases.iter().all(|phase| phase.modulo_clauses) {
        formulas.max(with_orders / tuning::MODULO_CLAUSES_GAIN)
    } else {
        with_orders
    }
}

/// The most orders that the cubes of a matrix can have.
fn cube_orders(spec: &Spec) -> f64 {
    let factors = 1..=spec.template.most_cubes();
    factors.map(|factor| factor as f64).product()
}
