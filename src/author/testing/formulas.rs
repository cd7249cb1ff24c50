//! Checks a spec's `formula` items. Each must hold in the examples and follow from the result.
//!
//! These are two steps, since an engine gives up its examples when it runs.

use crate::author::explain::{Entailment, entailment, refutation};
use crate::compiler::spec::Spec;
use crate::data::write;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Span};
use crate::engine::Halt;
use crate::logic::{Batch, Formula};

/// The `formula` items of a spec, once they have been tried on its examples.
pub struct Evaluated {
    true_items: Vec<(Span, Formula)>,
    failures: Vec<Diagnostic>,
}

pub fn evaluate(spec: &Spec, examples: &[Batch], stop: &Stop) -> Result<Evaluated, Halt> {
    let mut true_items = vec![];
    let mut failures = vec![];
    for (span, formula) in &spec.formulas {
        match refutation(examples, formula, stop)? {
            Some(refutation) => {
                let place = refutation.place();
                let message = format!("this formula is false in the example at {place}");
                failures.push(Diagnostic::error(message).at(span));
            }
            None => true_items.push((span.clone(), formula.clone())),
        }
    }
    Ok(Evaluated {
        true_items,
        failures,
    })
}

impl Evaluated {
    /// A diagnostic for each item that is false, or is not proved from the result.
    pub fn failures(
        self,
        spec: &Spec,
        result: &[Formula],
        stop: &Stop,
    ) -> Result<Vec<Diagnostic>, Halt> {
        let mut failures = self.failures;
        for (span, formula) in &self.true_items {
            if stop.is_due() {
                return Err(Halt::Stopped);
            }
            if result.contains(formula) {
                continue;
            }
            let failure = match entailment(spec, result, formula, stop)? {
                Entailment::By(_) => continue,
                Entailment::Refuted(structure) => {
                    let shown = write::example(&structure);
                    let note = format!("the result holds here, and the formula does not:\n{shown}");
                    Diagnostic::error("this formula does not follow from the result").note(note)
                }
                Entailment::Unknown => Diagnostic::error(
                    "no proof was found that this formula follows from the result",
                ),
            };
            failures.push(failure.at(span));
        }
        Ok(failures)
    }
}
