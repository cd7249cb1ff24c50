//! The text of an audit that found no loss. It says of each template and each of the user's rules
//! just what was shown.

use crate::author::audit::{
    BlindSpot, Coverage, Extent, Gap, Origin, Report, Shortfall, Unaudited,
};
use crate::cli::report::{indented, quotation, table};
use crate::compiler::spec::rule::ActiveRule;
use crate::diagnostic::wording::count;
use itertools::Itertools;

const PROVED: &str = "proved";
const SAMPLED: &str = "sampled";
const SPOT_CHECKED: &str = "spot-checked";
const SKIPPED: &str = "skipped";

pub fn no_rule(report: &Report) -> String {
    let text = "No `redundant` rule is on, so there is no promise to test.\n";
    text.to_string() + &rules_left_out(report)
}

pub fn text(report: &Report, has_merged_terms: bool) -> String {
    let mut text = format!("{}\n{}\n", rule_table(report), template_table(report));
    for rule in &report.rules {
        text += &rule_summary(report, rule);
    }
    text += &rules_left_out(report);
    if report.idle_templates > 0 {
        let templates = count(report.idle_templates, "further template");
        text += &format!("Your rules dropped nothing in {templates}.\n");
    }
    text += &meaning_of_outcomes(report);
    if has_merged_terms {
        text += "The spec's template was taken with the atoms that are left once its terms are \
                 merged. Other examples leave other atoms.\n";
    }
    text
}

/// The last lines of an audit that has run to its end.
pub fn conclusion(report: &Report) -> String {
    if !report.unaudited.is_empty() {
        let each = report.unaudited.iter().map(unaudited);
        return each.map(|text| format!("\n{text}")).collect();
    }
    let is_exhaustive = |shown: &Coverage| shown.gap.is_none() && shown.origin == Origin::Own;
    if report.coverage.is_empty() {
        "No part of the template was small enough, so nothing was checked.\n".into()
    } else if report.coverage.iter().all(is_exhaustive) {
        "No formula was lost.\n".into()
    } else {
        "No formula was lost. --rounds and --seed try more.\n".into()
    }
}

fn rule_table(report: &Report) -> String {
    let row = |rule: &ActiveRule| [rule.to_string(), report.dropped_by(rule).to_string()];
    let rows = report.rules.iter().map(row).collect();
    table(["rule", "candidates dropped"], rows)
}

fn template_table(report: &Report) -> String {
    let row = |shown: &Coverage| {
        let sizes = shown.sizes.iter();
        [
            shown.title.clone(),
            shown.formulas.to_string(),
            shown.givens.to_string(),
            sizes
                .map(|(sort, most)| format!("{most} {sort}"))
                .join(", "),
            outcome(shown).into(),
        ]
    };
    let headings = ["template", "formulas", "given", "elements up to", "outcome"];
    table(headings, report.coverage.iter().map(row).collect())
}

pub fn outcome(shown: &Coverage) -> &'static str {
    match shown.gap {
        None => PROVED,
        Some(Gap::SpotChecked) => SPOT_CHECKED,
        Some(Gap::Skipped(_)) => SKIPPED,
        Some(_) => SAMPLED,
    }
}

/// Where a rule of the user's fired. Of a standard one it says only if it never did.
fn rule_summary(report: &Report, rule: &ActiveRule) -> String {
    let coverage = report.coverage.iter();
    let fired = coverage.filter(|shown| shown.dropped_by(rule) > 0);
    let fired = fired.collect_vec();
    if fired.is_empty() {
        return format!("`{rule}` dropped nothing here, so it was not put to the test.\n");
    }
    if rule.rule.standard {
        return String::new();
    }
    let counts = fired.iter().counts_by(|shown| outcome(shown));
    let outcomes = [PROVED, SAMPLED, SPOT_CHECKED].into_iter();
    let mut outcomes = outcomes.filter_map(|word| Some(format!("{} {word}", counts.get(word)?)));
    let extents = fired.iter().map(|shown| shown.extent);
    let extent = extents.fold(Extent::default(), Extent::join);
    format!(
        "`{rule}` fired in {}: {}.\n  None had over {} ({} existential), {} or {} to a symbol.\n",
        count(fired.len(), "template"),
        outcomes.join(", "),
        count(extent.variables, "variable"),
        extent.existentials,
        count(extent.literals, "literal"),
        count(extent.arity, "argument"),
    )
}

fn rules_left_out(report: &Report) -> String {
    let mut text = String::new();
    for rule in &report.specific {
        text += &format!(
            "`{rule}` names something of the spec's, so it was tried under no other signature.\n"
        );
    }
    for name in &report.switched_off {
        text += &format!("`{name}` is switched off, so it was not audited.\n");
    }
    for rule in &report.ignored {
        text += &format!(
            "`{rule}` was off: a dynamic `restrict` rule leaves no fixed space to test against.\n"
        );
    }
    text
}

fn meaning_of_outcomes(report: &Report) -> String {
    let with_outcome = |word: &str| {
        let coverage = report.coverage.iter();
        coverage
            .filter(|shown| outcome(shown) == word)
            .collect_vec()
    };
    let mut text = String::new();
    if !with_outcome(PROVED).is_empty() {
        text += "Where a template is proved, a result entails every true formula of its space, \
                 whatever the dynamic rules are given.\n\
                 That is for examples and structures up to the sizes shown, and says nothing of \
                 other templates.\n";
    }
    if report.coverage.iter().all(|own| own.origin != Origin::Own) {
        text += "The spec's own template is not proved: it is too large, and was sampled by its \
                 parts.\n";
    }
    if !with_outcome(SPOT_CHECKED).is_empty() {
        text += "Where a template is spot-checked, it is too large for a proof. Runs showed that \
                 one dropped formula is not lost.\n";
    }
    let sampled = with_outcome(SAMPLED);
    if let Some(first) = sampled.first() {
        let runs = count(sampled.iter().map(|shown| shown.runs).sum(), "run");
        text += &format!(
            "Where a template is sampled, there is no proof, and {runs} showed no loss.\n"
        );
        text += &gap(first);
    }
    for shown in with_outcome(SKIPPED) {
        text += &gap(shown);
    }
    text
}

fn gap(shown: &Coverage) -> String {
    match obstacle(shown) {
        Some(cause) => format!("For `{}`, {cause}\n", shown.title),
        None => String::new(),
    }
}

/// What stood in the way of a proof, unless the outcome says it.
pub fn obstacle(shown: &Coverage) -> Option<String> {
    let cause = match &shown.gap {
        None | Some(Gap::SpotChecked) => return None,
        Some(Gap::NoStandIn {
            formula, givens, ..
        }) => {
            let mut text = format!("nothing was found to stand in for\n  {formula}");
            for (rule, given) in givens {
                text += &format!("\n  when `{rule}` is given  {given}");
            }
            text
        }
        Some(Gap::BlindSpot(rule, BlindSpot::SeveralFoundFormulas)) => format!(
            "the raw ASP of `{rule}` can see several found formulas, and was given one at a time"
        ),
        Some(Gap::BlindSpot(rule, BlindSpot::OrderOfFoundCubes)) => {
            format!("`{rule}` compares given formulas or their cubes, and saw one order of them")
        }
        Some(Gap::BlindSpot(rule, BlindSpot::Slice)) => {
            format!("the raw ASP of `{rule}` can see the slice, and was given none")
        }
        Some(Gap::TooManyGivens) => {
            "there are too many formulas to give, so only the shortest were".into()
        }
        Some(Gap::TooFewElements(sort)) => {
            format!("structures with enough `{sort}` elements for its variables are too large")
        }
        Some(Gap::SolverGaveUp) => "the solver gave up on a formula".into(),
        Some(Gap::Skipped(cause)) => format!("nothing was shown: {cause}"),
    };
    Some(cause)
}

fn unaudited(unaudited: &Unaudited) -> String {
    let rule = &unaudited.rule;
    let opening = format!("`{rule}` has not been audited:");
    let place = quotation(&unaudited.place);
    let advice = "Check the conditions or remove it. If it fires only rarely, raise --rounds.\n";
    match &unaudited.shortfall {
        Shortfall::RuleNeverFired => format!("{opening} it never fired.\n{place}{advice}"),
        Shortfall::LineNeverFired => format!("{opening} this line never fired.\n{place}{advice}"),
        Shortfall::BranchNeverHeld(number) => {
            format!("{opening} it never fired through branch {number} of an `or`.\n{place}{advice}")
        }
        Shortfall::DefinitionNeverHeld => {
            format!("{opening} it never fired through this definition.\n{place}{advice}")
        }
        Shortfall::Unchecked(formula) => format!(
            "{opening}\n{place}It drops formulas such as this, and the templates that have them \
             were too large to check:\n{}",
            indented(formula)
        ),
        Shortfall::WrongIfGiven { given, dropped } => format!(
            "`{rule}` is not sound for every formula that it can be given:\n{place}\
             Given this one:\n{}it drops this, for which nothing stands in:\n{}\
             No run was found that comes to them in that order.\n",
            indented(given),
            indented(dropped)
        ),
    }
}
