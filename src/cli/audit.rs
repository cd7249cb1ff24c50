//! `force audit`.

use super::spec::SpecArguments;
use super::{Outcome, console, report};
use crate::base::diagnostic::Error;
use crate::base::wording::count;
use crate::compiler::spec::Spec;
use crate::data::write;
use crate::engine;
use crate::engine::Halt;
use crate::tools::audit::{Audit, Loss};
use std::time::Duration;

const PASSED: &str = "No formula was lost. This is a test, not a proof: --rounds and --seed try more.\n";

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    spec: SpecArguments,
    /// How many times to generate structures and try every rule on them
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
    let spec = arguments.spec.load()?;
    console::report(&engine::check_space(&spec, &stop)?);
    let mut audit = Audit::new(&spec, arguments.seed, &stop);
    if audit.rules.is_empty() {
        console::print("No `redundant` rule is on, so there is no promise to test.\n")?;
        return Ok(Outcome::Success);
    }
    let found = audit.run(arguments.rounds.into());
    match &found {
        Ok(Some(loss)) => console::print(&witness(&spec, loss))?,
        Ok(None) => console::print(&(coverage(&audit, arguments.seed) + PASSED))?,
        Err(Halt::Stopped) if audit.coverage.structures > 0 => console::print(&coverage(&audit, arguments.seed))?,
        Err(_) => {}
    }
    report::conclude(found.map(|loss| if loss.is_some() { Outcome::Negative } else { Outcome::Success }))
}

fn witness(spec: &Spec, loss: &Loss) -> String {
    let mut text = match &loss.rules[..] {
        [] => "A formula is lost even with every `redundant` rule off.\n".into(),
        rules => format!("A formula is lost by {}:\n{}", report::rule_names(rules), report::rule_lines(rules)),
    };
    if let Some(template) = &loss.template {
        text += &format!(
            "\nTake this part of the spec's template, since all of it is too large to run here:\n{}",
            report::indented(template)
        );
    }
    text += &format!("\nThe lost formula is:\n{}", report::formulas(spec, [&loss.formula]));
    text +=
        if loss.examples.len() == 1 { "\nIt is true in this example:\n" } else { "\nIt is true in these examples:\n" };
    text.extend(loss.examples.iter().map(|example| report::indented(&write::example(example))));
    text += &match &loss.result[..] {
        [] => "\nWith no other pruning, a run returns nothing, and the lost formula is false here:\n".into(),
        result => format!(
            "\nWith no other pruning, a run returns:\n{}\nAll of that is true here, and the lost formula is false:\n",
            report::formulas(spec, result)
        ),
    };
    text + &report::indented(&write::example(&loss.counter))
}

fn coverage(audit: &Audit, seed: u64) -> String {
    let coverage = &audit.coverage;
    let names = audit.rules.iter().map(ToString::to_string).chain(["all together".into()]);
    let rows =
        names.zip(&coverage.tallies).map(|(name, tally)| [name, tally.dropped.to_string(), tally.runs.to_string()]);
    let mut text = report::table(["rule", "candidates dropped", "runs"], rows.collect()) + "\n";
    for (rule, _) in audit.rules.iter().zip(&coverage.tallies).filter(|(_, tally)| tally.dropped == 0) {
        text += &format!("`{rule}` dropped nothing here, so it was not put to the test.\n");
    }
    for rule in &audit.ignored {
        text += &format!("`{rule}` was off: a dynamic `restrict` rule leaves no fixed space to test against.\n");
    }
    let parts = count(coverage.narrowed_templates, "random part");
    let templates = match (coverage.narrowed_templates, coverage.whole_template) {
        (0, true) => "the whole template".into(),
        (_, true) => format!("{parts} of the template, and all of it with the rules together"),
        (_, false) => format!("{parts} of the template"),
    };
    let (structures, elements) = (count(coverage.structures, "structure"), count(coverage.largest_sort, "element"));
    text + &format!("Covered: {templates}; {structures} with up to {elements} a sort; seed {seed}.\n")
}
