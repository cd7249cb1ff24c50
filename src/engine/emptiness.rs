//! Grounds a spec without searching it, to hear clingo's complaints and to find an empty space.

use super::generator::Generator;
use super::walk::Judge;
use super::{Compiled, Halt};
use crate::compiler::space::Lit;
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::ActiveRule;
use crate::compiler::spec::template::EMPTY_SPACE;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error};
use std::sync::Arc;

/// Returns clingo's warnings. It is an error if the rules leave no candidate.
pub(crate) fn check_space(spec: &Spec, stop: &Stop) -> Result<Vec<Diagnostic>, Error> {
    match diagnose(spec, stop) {
        Ok(warnings) => Ok(warnings),
        Err(Halt::Stopped) => Ok(vec![]),
        Err(Halt::Failed(errors)) => Err(errors.into()),
    }
}

fn diagnose(spec: &Spec, stop: &Stop) -> Result<Vec<Diagnostic>, Halt> {
    let mut warnings = vec![];
    let Some(template) = &spec.template.span else {
        return is_empty(spec, &spec.rules.active, stop, &mut warnings).map(|_| warnings);
    };
    if !is_empty(spec, &spec.rules.active, stop, &mut warnings)? {
        return Ok(warnings);
    }
    // Leaves out every rule that the emptiness does not need.
    let mut culprits = spec.rules.active.clone();
    for place in (0..culprits.len()).rev() {
        let others = [&culprits[..place], &culprits[place + 1..]].concat();
        if is_empty(spec, &others, stop, &mut vec![])? {
            culprits = others;
        }
    }
    let mut error = Diagnostic::error(EMPTY_SPACE);
    for instance in &culprits {
        let company = if culprits.len() > 1 {
            ", together with the others shown,"
        } else {
            ""
        };
        error = error.label(
            &instance.rule.span,
            format!("`{instance}`{company} drops every candidate"),
        );
    }
    if culprits.is_empty() {
        let blamed = spec.rules.shared_asp.first();
        error = error.label(
            blamed.unwrap_or(template),
            if blamed.is_some() {
                "raw ASP drops every candidate"
            } else {
                "no formula keeps to these bounds"
            },
        );
    }
    Err(error.into())
}

fn is_empty(
    spec: &Spec,
    rules: &[ActiveRule],
    stop: &Stop,
    warnings: &mut Vec<Diagnostic>,
) -> Result<bool, Halt> {
    struct First(bool);
    impl Judge for First {
        fn candidate(&mut self, matrix: &[Vec<Lit>]) -> bool {
            self.0 |= !matrix.is_empty();
            !self.0
        }
    }
    let mut spec = spec.clone();
    spec.rules.active = rules.to_vec();
    let compiled = Arc::new(Compiled::new(&spec)?);
    let mut found = First(false);
    for prefix in &compiled.plan.prefixes {
        let mut generator = Generator::new(&compiled, prefix, stop)?;
        generator.rehearse()?;
        generator.search(None, &mut found)?;
        *warnings = generator.warnings;
        if found.0 {
            break;
        }
    }
    Ok(!found.0)
}
