//! `force explain`: puts into words why a formula is, or is not, in a spec's result.

use super::outcome::Outcome;
use super::spec::{ExampleArguments, SpecArguments};
use super::work;
use super::{console, interrupt, report};
use crate::author::explain::{self, Entailment, Explanation, Refutation, Standing};
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::ActiveRule;
use crate::data::write;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::wording::{one_line, quoted};
use crate::diagnostic::{Error, Source};
use crate::engine::Halt;
use crate::logic::Formula;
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
    #[arg(long, value_name = "SECONDS", value_parser = interrupt::seconds)]
    timeout: Option<Duration>,
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    let stop = interrupt::stop(arguments.timeout);
    work::conclude(answer(arguments, &stop))
}

fn answer(arguments: Arguments, stop: &Stop) -> Result<Outcome, Halt> {
    // Evaluating a formula in one large structure cannot be stopped, any more than reading it.
    let own_stop = stop.clone();
    let (formula, has_new_numeral, mut engine, refutation) =
        work::unless_stopped(stop, move || {
            let (spec, formula, has_new_numeral) = read(&arguments)?;
            let engine = arguments.examples.engine(&spec)?;
            let refutation = explain::refutation(engine.pending(), &formula, &own_stop)?;
            Ok((formula, has_new_numeral, engine, refutation))
        })?;
    let text = match refutation {
        Some(refutation) => of_false_formula(&formula, &refutation),
        None if has_new_numeral => beyond_the_spec("has a numeral that the spec lacks"),
        None if computes(engine.spec(), &formula) => {
            beyond_the_spec("has arithmetic that no `define` item names")
        }
        None => {
            let result = work::whole_result(&mut engine, stop)?;
            let spec = engine.spec();
            let found = |place| engine.found(place);
            let explanation = explain::explain(spec, &result, found, &formula, stop)?;
            of_true_formula(spec, &explanation)
        }
    };
    console::print(&report::escaped(&text))?;
    Ok(Outcome::Success)
}

/// The spec with all that the formula needs, the formula, and whether that took a new numeral.
fn read(arguments: &Arguments) -> Result<(Spec, Formula, bool), Error> {
    let spec = arguments.spec.load()?;
    let source = Source::new("FORMULA", &arguments.formula);
    if let Ok(formula) = spec.parse_formula(&source) {
        return Ok((spec, formula, false));
    }
    let wider = arguments.spec.apply_flags(spec.stating(&source)?)?;
    let numerals = |spec: &Spec| -> usize {
        let sorts = spec.signature.sorts.iter();
        sorts.map(|sort| sort.numerals().len()).sum()
    };
    let has_new_numeral = numerals(&wider) > numerals(&spec);
    let formula = wider.parse_formula(&source)?;
    Ok((wider, formula, has_new_numeral))
}

/// Whether the formula has a term that the checks have made a function of.
fn computes(spec: &Spec, formula: &Formula) -> bool {
    let expr = formula.expr(&spec.signature);
    expr.symbols().any(|own| spec.signature.is_hidden(own))
}

fn beyond_the_spec(reason: &str) -> String {
    format!("Outside the template: it {reason}.\nIt is true in every example.\n")
}

fn of_false_formula(formula: &Formula, refutation: &Refutation) -> String {
    let names = write::element_names(&refutation.structure, &refutation.origin.elements);
    let mut values = vec![];
    for (binder, &value) in formula.prefix.iter().zip(&refutation.values) {
        values.push(format!("{} = {}", binder.name, names[binder.sort.0][value]));
    }
    let mut sentence = format!("False in the example at {}", refutation.place());
    if !values.is_empty() {
        sentence += &format!(", with {}", values.join(", "));
    }
    one_line(&sentence) + &report::written_out("", &refutation.structure, &names)
}

fn of_true_formula(spec: &Spec, explanation: &Explanation) -> String {
    let (standing, entailment) = match explanation {
        Explanation::InResult(same) => {
            return format!("In the result, as:\n{}", report::formulas(spec, [same]));
        }
        Explanation::Absent {
            standing,
            entailment,
        } => (standing, entailment),
    };
    match standing {
        Standing::Outside(obstacle) => {
            let reason = &obstacle.reason;
            let mut text = match &spec.template.name {
                Some(first) if spec.has_several_templates() => {
                    format!("Outside every template. For {}: {reason}.\n", quoted(first))
                }
                _ => format!("Outside the template: {reason}.\n"),
            };
            if let Some(line) = &obstacle.line {
                text += &report::quotation(line);
            }
            text + &of_entailment(spec, entailment)
        }
        Standing::Dropped { rules, given } => of_dropped_formula(spec, rules, given, entailment),
        Standing::Kept => of_entailment(spec, entailment),
    }
}

fn of_dropped_formula(
    spec: &Spec,
    rules: &[ActiveRule],
    given: &[Formula],
    entailment: &Entailment,
) -> String {
    let by_rules = format!(
        "{}:\n{}",
        report::rule_names(rules),
        report::rule_lines(rules)
    );
    let once_found = format!("once this is found:\n{}", report::formulas(spec, given));
    let entailed = of_entailment(spec, entailment);
    match entailment {
        _ if given.is_empty() => format!("Dropped by {by_rules}{entailed}"),
        Entailment::By(premises) if premises == given => {
            format!("{entailed}Once that is found, it is dropped by {by_rules}")
        }
        Entailment::By(_) => format!("{entailed}It is dropped by {by_rules}{once_found}"),
        _ => format!("Dropped by {by_rules}{once_found}{entailed}"),
    }
}

fn of_entailment(spec: &Spec, entailment: &Entailment) -> String {
    match entailment {
        Entailment::By(premises) if !premises.is_empty() => {
            let premises = report::formulas(spec, premises);
            format!("Entailed by the result, through:\n{premises}")
        }
        Entailment::By(_) if declares_facts(spec) => {
            "Entailed by what the spec declares, with no formula of the result.\n".into()
        }
        Entailment::By(_) => "Entailed by anything: it is a tautology.\n".into(),
        // Its structure may give a sum or a count any value.
        Entailment::Refuted(_) if spec.theory.computes(&spec.signature) => {
            "It is true in every example. The result does not entail it without arithmetic.\n"
                .into()
        }
        Entailment::Refuted(structure) => format!(
            "It is true in every example, but the result does not entail it. \
             Here the result holds and it does not:\n{}",
            report::indented(&write::example(structure))
        ),
        Entailment::Unknown => {
            "It is true in every example. Whether the result entails it was not settled.\n".into()
        }
    }
}

/// Whether the spec has axioms, definitions or enumerations, which entailment takes for true.
fn declares_facts(spec: &Spec) -> bool {
    let mut sorts = spec.signature.sorts.iter();
    !spec.theory.facts.is_empty() || sorts.any(|sort| !sort.values.is_empty())
}
