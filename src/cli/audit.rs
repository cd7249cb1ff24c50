//! `force audit`.

use super::spec::SpecArguments;
use super::work;
use super::{Outcome, console, report};
use crate::api::examples;
use crate::author::audit::{Audit, Coverage, Origin, Settings, Witness};
use crate::compiler::spec::template::Terms;
use crate::data::write;
use crate::diagnostic::Error;
use crate::diagnostic::wording::count;
use crate::engine;
use crate::engine::Halt;
use crate::logic::{Format, Formula};
use itertools::Itertools;
use std::time::Duration;

const PROVED: &str = "Where a template is proved, a result entails every true formula of its space, whatever the dynamic \
rules are given.\nThat is for examples and structures up to the sizes shown, and says nothing of other templates.\n";
const MERGED: &str = "The spec's template was taken with the atoms that are left once its terms are merged. \
Other examples leave other atoms.\n";

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    spec: SpecArguments,
    /// Tries the rules on the spec's own template only
    #[arg(long)]
    own_template: bool,
    /// How many parts of a large template to take, and how many runs to try where there is no proof
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
    /// The seed of all random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Stops after this many seconds, and prints what was covered
    #[arg(long, value_name = "SECONDS", value_parser = console::seconds)]
    timeout: Option<Duration>,
}

pub fn execute(arguments: Arguments) -> Result<Outcome, Error> {
    let stop = console::stop(arguments.timeout);
    let spec = examples::with_atoms(arguments.spec.load()?)?;
    let caveat = if spec.template.terms == Terms::Merged {
        MERGED
    } else {
        ""
    };
    // Its experiments have examples of their own, and all must have the same atoms.
    let spec = spec.with_terms(Terms::All);
    console::report(&engine::check_space(&spec, &stop)?);
    let (rounds, makes_templates) = (arguments.rounds.into(), !arguments.own_template);
    let mut audit = Audit::new(
        &spec,
        Settings {
            rounds,
            seed: arguments.seed,
            makes_templates,
        },
        &stop,
    );
    if audit.rules.is_empty() {
        console::print("No `redundant` rule is on, so there is no promise to test.\n")?;
        return Ok(Outcome::Success);
    }
    let found = audit.run();
    match &found {
        Ok(Some(found)) => console::print(&witness(found))?,
        Ok(None) => console::print(&(coverage(&audit) + caveat + &conclusion(&audit.coverage)))?,
        Err(Halt::Stopped) if !audit.coverage.is_empty() => {
            console::print(&(coverage(&audit) + caveat))?
        }
        Err(_) => {}
    }
    work::conclude(found.map(|loss| {
        if loss.is_some() {
            Outcome::Negative
        } else {
            Outcome::Success
        }
    }))
}

fn witness(
    Witness {
        loss,
        origin,
        items,
        test,
    }: &Witness,
) -> String {
    let mut text = match &loss.rules[..] {
        [] => "A formula is lost even with every `redundant` rule off.\n".into(),
        rules => format!(
            "A formula is lost by {}:\n{}",
            report::rule_names(rules),
            report::rule_lines(rules)
        ),
    };
    text += match origin {
        Origin::Own => "",
        Origin::Part => {
            "\nTake this part of the spec's template, since all of it is too large to run here:\n"
        }
        Origin::Made => {
            "\nNo loss was found in the spec's own template, which --own-template keeps to. Take this one:\n"
        }
    };
    text.extend(items.iter().map(|item| report::indented(item)));
    let formulas = |formulas: &[Formula]| -> String {
        formulas
            .iter()
            .map(|it| report::indented(&it.render(&loss.counter.layout.signature, Format::Text)))
            .collect()
    };
    text += &format!(
        "\nThe lost formula is:\n{}",
        formulas(std::slice::from_ref(&loss.formula))
    );
    text += if loss.examples.len() == 1 {
        "\nIt is true in this example:\n"
    } else {
        "\nIt is true in these examples:\n"
    };
    text.extend(
        loss.examples
            .iter()
            .map(|example| report::indented(&write::example(example))),
    );
    text += &match &loss.result[..] {
        [] => {
            "\nWith no other pruning, a run returns nothing, and the lost formula is false here:\n"
                .into()
        }
        result => format!(
            "\nWith no other pruning, a run returns:\n{}\nAll of that is true here, and the lost formula is false:\n",
            formulas(result)
        ),
    };
    text += &report::indented(&write::example(&loss.counter));
    text.extend(test.iter().map(|test| {
        format!(
            "\nThis test fails until the rule is mended:\n{}",
            report::indented(test)
        )
    }));
    text
}

fn coverage(audit: &Audit) -> String {
    let dropped = |rule| {
        audit
            .coverage
            .iter()
            .map(|shown| shown.dropped_by(rule))
            .sum::<usize>()
    };
    let rows = audit
        .rules
        .iter()
        .map(|rule| [rule.to_string(), dropped(rule).to_string()]);
    let mut text = report::table(["rule", "candidates dropped"], rows.collect()) + "\n";
    let row = |shown: &Coverage| {
        let sizes = shown
            .sizes
            .iter()
            .map(|(sort, most)| format!("{most} {sort}"))
            .join(", ");
        let outcome = if shown.gap.is_none() {
            "proved"
        } else {
            "sampled"
        };
        [
            shown.title.clone(),
            shown.formulas.to_string(),
            shown.givens.to_string(),
            sizes,
            outcome.into(),
        ]
    };
    let headings = ["template", "formulas", "given", "elements up to", "outcome"];
    text += &(report::table(headings, audit.coverage.iter().map(row).collect()) + "\n");
    for rule in audit.rules.iter().filter(|rule| dropped(rule) == 0) {
        text += &format!("`{rule}` dropped nothing here, so it was not put to the test.\n");
    }
    for rule in audit
        .rules
        .iter()
        .filter(|rule| audit.names_signature(rule))
    {
        text += &format!(
            "`{rule}` names something of the spec's, so it was tried under no other signature.\n"
        );
    }
    for rule in &audit.ignored {
        text += &format!(
            "`{rule}` was off: a dynamic `restrict` rule leaves no fixed space to test against.\n"
        );
    }
    if audit.coverage.iter().any(|shown| shown.gap.is_none()) {
        text += PROVED;
    }
    if audit
        .coverage
        .iter()
        .all(|shown| shown.origin != Origin::Own)
    {
        text += "The spec's own template is not proved: it is too large, and was sampled by its parts.\n";
    }
    let sampled = audit
        .coverage
        .iter()
        .filter_map(|shown| Some((shown, shown.gap.as_ref()?)));
    if let Some((first, gap)) = sampled.clone().next() {
        let runs = count(sampled.map(|(shown, _)| shown.runs).sum(), "run");
        text += &format!(
            "Where a template is sampled, there is no proof, and {runs} showed no loss.\n"
        );
        text += &format!("For `{}`, {gap}\n", first.title);
    }
    text
}

fn conclusion(coverage: &[Coverage]) -> String {
    let is_proved = coverage
        .iter()
        .all(|shown| shown.gap.is_none() && shown.origin != Origin::Part);
    format!(
        "No formula was lost.{}\n",
        if is_proved {
            ""
        } else {
            " --rounds and --seed sample more."
        }
    )
}
