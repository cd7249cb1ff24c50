//! Runs `test` items: does the rule drop these formulas, and keep those?

use super::enumerator::Enumerator;
use super::spelling;
use crate::compiler::spec::Spec;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::stop::Stop;

use crate::compiler::syntax::ast::{Expectation, Test};
use crate::diagnostic::resolver::Resolver;
use crate::engine::Halt;

/// A diagnostic for each expectation that is not met.
pub fn run(
    file: &Spec,
    test: &Test,
    resolver: &dyn Resolver,
    stop: &Stop,
) -> Result<Vec<Diagnostic>, Halt> {
    let spec = file.for_test(test, resolver).accepted()?;
    let enumerator = Enumerator::new(&spec, &spec.rules.active, stop)?;
    let name = &test.rule.name.text;
    let (mut given, mut failures) = (vec![], vec![]);
    for (expectation, written) in &test.expectations {
        let namings =
            spelling::namings(&spec, &enumerator.plan().prefixes, &spec.formula(written)?)
                .map_err(|obstacle| {
                    let error = Diagnostic::error(
                        "no rule sees this formula, for it is outside the template",
                    );
                    let error = error.label(&written.span, obstacle.reason);
                    obstacle.line.iter().fold(error, |error, line| {
                        error.label(line, "the template's line")
                    })
                })?;
        let [expected, found] = match expectation {
            Expectation::Given => {
                given.push(namings[0].candidate(&spec.template));
                continue;
            }
            Expectation::Drops => ["drop", "keeps"],
            Expectation::Keeps => ["keep", "drops"],
        };
        if enumerator.keeps_any(&namings[..1], &given)? != (*expectation == Expectation::Keeps) {
            let failure = Diagnostic::error(format!("`{name}` should {expected} this formula"));
            failures.push(failure.label(&written.span, format!("it {found} it")));
        }
    }
    Ok(failures)
}
