//! `force explain`.

use super::spec::{ExampleArguments, SpecArguments};
use super::{Outcome, console, meter, report};
use crate::author::Obstacle;
use crate::author::explain::{self, Entailment, Refutation, Standing};
use crate::compiler::space::Candidate;
use crate::compiler::spec::Spec;
use crate::data::write;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Error, Source};
use crate::engine::{Engine, Halt};
use crate::logic::Formula;
use itertools::Itertools;
use std::time::Duration;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    spec: SpecArguments,
    /// A closed formula, such as 'forall N:node. holds(N) -> ~free'
    formula: String,
    #[command(flatten)]
    examples: ExampleArguments,
    /// Gives up after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = console::seconds)]
    timeout: Option<Duration>,
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    let stop = console::stop(arguments.timeout);
    let spec = arguments.spec.load()?;
    let formula = spec.parse_formula(&Source::new("FORMULA", arguments.formula))?;
    let mut engine = arguments.examples.engine(&spec)?;
    let answer = match explain::refutation(engine.pending(), &formula) {
        Some(refutation) => Ok(falsity(&formula, &refutation)),
        None => result(&mut engine, &stop)
            .and_then(|result| truth(engine.spec(), &result, &engine.found(), &formula, &stop)),
    };
    report::conclude(answer.and_then(|text| Ok(console::print(&text).map(|()| Outcome::Success)?)))
}

/// The formulas of a complete run.
pub fn result(engine: &mut Engine, stop: &Stop) -> Result<Vec<Formula>, Halt> {
    engine.set_stop(stop.clone());
    let progress = engine.progress().clone();
    let synthesis = meter::while_running(&progress, || engine.synthesize())?;
    if synthesis.is_partial() {
        Err(Halt::Stopped)
    } else {
        Ok(synthesis.formulas)
    }
}

fn falsity(formula: &Formula, refutation: &Refutation) -> String {
    let names = write::element_names(&refutation.structure, &refutation.origin.elements);
    let values = formula.prefix.iter().zip(&refutation.values);
    let values = values
        .map(|(binder, &value)| format!("{} = {}", binder.name, names[binder.sort.0][value]))
        .join(", ");
    let assignment = if values.is_empty() {
        values
    } else {
        format!(", with {values}")
    };
    let example = report::written_out("", &refutation.structure, &names);
    format!(
        "False in the example at {}{assignment}{example}",
        refutation.place()
    )
}

fn truth(
    spec: &Spec,
    result: &[Formula],
    found: &[Candidate],
    formula: &Formula,
    stop: &Stop,
) -> Result<String, Halt> {
    let mut standing = match explain::standing(spec, result, &[], formula, stop)? {
        Standing::InResult(same) => {
            return Ok(format!(
                "In the result, as:\n{}",
                report::formulas(spec, [&same])
            ));
        }
        standing => standing,
    };
    let entailment = explain::entailment(spec, result, formula, stop)?;
    if matches!(standing, Standing::Kept) && !matches!(entailment, Entailment::By(_)) {
        // What a rule drew on may have left the result since.
        standing = explain::standing(spec, result, found, formula, stop)?;
    }
    let meaning = match &entailment {
        Entailment::By(premises)
            if premises.is_empty()
                && (!spec.theory.facts.is_empty()
                    || spec
                        .signature
                        .sorts
                        .iter()
                        .any(|sort| !sort.values.is_empty())) =>
        {
            "Entailed by what the spec declares, with no formula of the result.\n".into()
        }
        Entailment::By(premises) if premises.is_empty() => {
            "Entailed by anything: it is a tautology.\n".into()
        }
        Entailment::By(premises) => format!(
            "Entailed by the result, through:\n{}",
            report::formulas(spec, premises)
        ),
        Entailment::Refuted(structure) => format!(
            "It is true in every example, but the result does not entail it. Here the result holds and it does not:\n{}",
            report::indented(&write::example(structure))
        ),
        Entailment::Unknown => {
            "It is true in every example. Whether the result entails it was not settled.\n".into()
        }
    };
    Ok(match standing {
        Standing::Outside(Obstacle { reason, line }) => {
            format!(
                "Outside the template: {reason}.\n{}{meaning}",
                line.iter().map(report::quotation).join("")
            )
        }
        Standing::Dropped { rules, given } => {
            let (names, lines) = (report::rule_names(&rules), report::rule_lines(&rules));
            let found = report::formulas(spec, &given);
            match (&given[..], entailment) {
                ([], _) => format!("Dropped by {names}:\n{lines}{meaning}"),
                (_, Entailment::By(premises)) if premises == given => {
                    format!("{meaning}Once that is found, it is dropped by {names}:\n{lines}")
                }
                (_, Entailment::By(_)) => {
                    format!(
                        "{meaning}It is dropped by {names}:\n{lines}once this is found:\n{found}"
                    )
                }
                _ => format!("Dropped by {names}:\n{lines}once this is found:\n{found}{meaning}"),
            }
        }
        Standing::InResult(_) | Standing::Kept => meaning,
    })
}
