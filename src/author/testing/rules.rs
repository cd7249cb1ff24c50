//! Runs a `test` item: does the rule drop these formulas, and keep those?

use crate::author::enumerator::Enumerator;
use crate::compiler::spec::Spec;
use crate::compiler::spelling::{self, Spelling};
use crate::compiler::syntax::ast::{Expectation, Test, Written};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::stop::Stop;
use crate::engine::Halt;

/// A diagnostic for each expectation that is not met. `spec` is the one made for this test.
pub fn run(spec: &Spec, test: &Test, stop: &Stop) -> Result<Vec<Diagnostic>, Halt> {
    let enumerator = Enumerator::new(spec, &spec.rules.active, stop)?;
    let rule = &test.rule.name.text;
    let mut given = vec![];
    let mut failures = vec![];
    for (expectation, written) in &test.expectations {
        if stop.is_due() {
            return Err(Halt::Stopped);
        }
        let spelling = as_written(spec, &enumerator, written)?;
        if *expectation == Expectation::Given {
            given.push(spelling.candidate(&spec.template));
            continue;
        }
        let is_kept = enumerator.keeps_any(&[spelling], &given)?;
        let (expected, found) = match expectation {
            Expectation::Drops if is_kept => ("drop", "it keeps it"),
            Expectation::Keeps if !is_kept => ("keep", "it drops it"),
            _ => continue,
        };
        let failure = Diagnostic::error(format!("`{rule}` should {expected} this formula"));
        failures.push(failure.label(&written.span, found));
    }
    Ok(failures)
}

/// The formula as a candidate, with its cubes in the written order and its own variables.
fn as_written(spec: &Spec, enumerator: &Enumerator, written: &Written) -> Result<Spelling, Halt> {
    let formula = spec.formula(written)?;
    let obstacle = match spelling::namings(spec, &enumerator.plan().prefixes, &formula) {
        Ok(mut namings) => return Ok(namings.swap_remove(0)),
        Err(obstacle) => obstacle,
    };
    let mut error = Diagnostic::error("no rule sees this formula, for it is outside the template")
        .label(&written.span, obstacle.reason);
    if let Some(line) = &obstacle.line {
        error = error.label(line, "the template's line");
    }
    Err(error.into())
}
