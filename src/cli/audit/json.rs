//! An audit's report as JSON. `docs/rules/audit.md` describes the fields.

use super::coverage;
use crate::author::audit::{Coverage, Origin, Report, Shortfall, Unaudited, Witness};
use crate::author::source_of;
use crate::cli::json::place;
use crate::compiler::spec::rule::ActiveRule;
use crate::data::jsonl;
use crate::engine::Halt;
use crate::logic::{Format, Formula, Structure};
use serde_json::{Value, json};

pub fn report(report: &Report, end: &Result<Option<Witness>, Halt>) -> Value {
    let verdict = match end {
        Err(_) => "cut_short",
        Ok(Some(_)) => "lost",
        Ok(None) if report.unaudited.is_empty() => "passed",
        Ok(None) => "not_passed",
    };
    let rule = |instance: &ActiveRule| {
        json!({
            "rule": instance.to_string(),
            "standard": instance.rule.standard,
            "dropped": report.dropped_by(instance),
        })
    };
    let witness = end.as_ref().ok().and_then(Option::as_ref);
    json!({
        "verdict": verdict,
        "loss": witness.map(loss),
        "not_passed": Value::from_iter(report.unaudited.iter().map(unaudited)),
        "rules": Value::from_iter(report.rules.iter().map(rule)),
        "templates": Value::from_iter(report.coverage.iter().map(template)),
        "switched_off": report.switched_off,
        "ignored": Value::from_iter(report.ignored.iter().map(ActiveRule::to_string)),
    })
}

fn template(shown: &Coverage) -> Value {
    json!({
        "title": shown.title,
        "origin": origin(shown.origin),
        "formulas": shown.formulas,
        "given": shown.givens,
        "elements": Value::from_iter(shown.sizes.iter().cloned()),
        "dropped": Value::from_iter(shown.dropped.iter().cloned()),
        "outcome": coverage::outcome(shown),
        "obstacle": coverage::obstacle(shown),
    })
}

fn origin(origin: Origin) -> &'static str {
    match origin {
        Origin::Own => "own",
        Origin::Part => "part",
        Origin::Variation => "variation",
        Origin::Generic => "other",
    }
}

fn loss(witness: &Witness) -> Value {
    let loss = &witness.loss;
    let signature = &loss.counter.layout.signature;
    let text = |formula: &Formula| formula.render(signature, Format::Text);
    let culprit =
        |rule: &ActiveRule| json!({"rule": rule.to_string(), "place": place(source_of(rule))});
    json!({
        "rules": Value::from_iter(loss.rules.iter().map(culprit)),
        "origin": origin(witness.origin),
        "items": witness.items,
        "formula": text(&loss.formula),
        "examples": Value::from_iter(loss.examples.iter().map(structure)),
        "result": Value::from_iter(loss.result.iter().map(text)),
        "counterexample": structure(&loss.counter),
        "test": witness.test,
    })
}

fn structure(structure: &Structure) -> Value {
    serde_json::from_str(&jsonl::line(structure, &[])).expect("an example's line is JSON")
}

fn unaudited(unaudited: &Unaudited) -> Value {
    let mut entry = match &unaudited.shortfall {
        Shortfall::RuleNeverFired => json!({"cause": "rule_never_fired"}),
        Shortfall::LineNeverFired => json!({"cause": "line_never_fired"}),
        Shortfall::BranchNeverHeld(number) => {
            json!({"cause": "branch_never_held", "branch": number})
        }
        Shortfall::DefinitionNeverHeld => json!({"cause": "definition_never_held"}),
        Shortfall::Unchecked(formula) => json!({"cause": "too_large", "dropped": formula}),
        Shortfall::WrongIfGiven { given, dropped } => {
            json!({"cause": "wrong_if_given", "given": given, "dropped": dropped})
        }
    };
    entry["rule"] = json!(unaudited.rule.to_string());
    entry["place"] = place(&unaudited.place);
    entry
}
