//! The text that shows a loss: who is to blame, and all that is needed to repeat it.

use crate::author::audit::{Loss, Origin, Witness};
use crate::cli::report::{self, indented};
use crate::data::write;
use crate::logic::{Format, Formula};

pub fn text(witness: &Witness) -> String {
    let loss = &witness.loss;
    let mut text = blame(loss) + introduction(witness.origin);
    for item in &witness.items {
        text += &indented(item);
    }
    text += "\nThe lost formula is:\n";
    text += &formula(loss, &loss.formula);
    text += &examples(loss);
    text += &result(loss);
    text += &indented(&write::example(&loss.counter));
    if let Some(test) = &witness.test {
        text += "\nThis test fails until the rule is mended:\n";
        text += &indented(test);
    }
    text
}

fn blame(loss: &Loss) -> String {
    if loss.rules.is_empty() {
        return "A formula is lost even with every `redundant` rule off.\n".into();
    }
    let names = report::rule_names(&loss.rules);
    let lines = report::rule_lines(&loss.rules);
    format!("A formula is lost by {names}:\n{lines}")
}

/// What comes before a template that is not the spec's.
fn introduction(origin: Origin) -> &'static str {
    match origin {
        Origin::Own => "",
        Origin::Part => {
            "\nTake this part of the spec's template, since all of it is too large to run here:\n"
        }
        Origin::Variation | Origin::Generic => {
            "\nNo loss was found in the spec's own template, which --own-template keeps to. \
             Take this one:\n"
        }
    }
}

fn examples(loss: &Loss) -> String {
    let mut text = String::from(if loss.examples.len() == 1 {
        "\nIt is true in this example:\n"
    } else {
        "\nIt is true in these examples:\n"
    });
    for example in &loss.examples {
        text += &indented(&write::example(example));
    }
    text
}

/// What the run returns, up to the structure in which that holds.
fn result(loss: &Loss) -> String {
    let opening = "\nWith no other pruning, a run returns";
    if loss.result.is_empty() {
        return format!("{opening} nothing, and the lost formula is false here:\n");
    }
    let formulas: String = loss.result.iter().map(|own| formula(loss, own)).collect();
    format!("{opening}:\n{formulas}\nAll of that is true here, and the lost formula is false:\n")
}

fn formula(loss: &Loss, formula: &Formula) -> String {
    indented(&formula.render(&loss.counter.layout.signature, Format::Text))
}
