//! Warns of the user's static rules that drop no candidate of the template.
//!
//! The compiler's lints see a condition that can never hold. This asks clingo, and so also finds
//! one that only this template never meets. A warning is certain; a search that does not end in
//! time gives none.

use super::blame;
use super::enumerator::Enumerator;
use crate::compiler::lints;
use crate::compiler::lower::{LineCost, MARK};
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::ActiveRule;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::engine::Halt;
use itertools::Itertools;
use std::time::Duration;

/// For all the searches together, so that a check of a spec stays quick.
const TIME_LIMIT: Duration = Duration::from_secs(5);
/// In ground rules. A larger line would use up that time.
const LARGEST_LINE: f64 = 500_000.0;

/// A warning for each `drop if` line that never fires, as far as they are found in time. `costs`
/// are those of the lines under each template.
pub fn warnings(spec: &Spec, costs: &[LineCost]) -> Vec<Diagnostic> {
    if spec.template.span.is_none() {
        return vec![];
    }
    let stop = Stop::default().within(TIME_LIMIT);
    spec.warnings_under_every_template(|own| idle_lines(own, costs, &stop))
}

/// For a spec with one template.
fn idle_lines(spec: &Spec, costs: &[LineCost], stop: &Stop) -> Vec<Diagnostic> {
    let lines = marked_lines(spec, costs);
    let mut warnings = vec![];
    for (mark, line) in lines.iter().enumerate() {
        if stop.is_due() {
            break;
        }
        let has_lint = lints::concern(&spec.warnings, blame::source_of(line));
        if line.rule.is_dynamic() || has_lint {
            continue;
        }
        if let Ok(false) = can_fire(spec, &lines, mark, stop) {
            warnings.extend(warning(spec, line));
        }
    }
    warnings
}

/// Each line of the user's rules as a rule of its own, marked with its place in the list.
fn marked_lines(spec: &Spec, costs: &[LineCost]) -> Vec<ActiveRule> {
    let own_rules = spec.rules.active.iter().filter(|own| !own.rule.standard);
    let mut costly = costs.iter().collect_vec();
    costly.retain(|line| line.size.is_some_and(|size| size.once > LARGEST_LINE));
    let is_costly = |line: &ActiveRule| {
        let mut spans = costly.iter().map(|own| &own.span);
        spans.contains(blame::source_of(line))
    };
    own_rules
        .flat_map(blame::lines)
        .filter(|line| !is_costly(line))
        .enumerate()
        .map(|(mark, line)| line.marked(mark))
        .collect()
}

/// Whether some candidate gets this mark. All the lines are in the program, since one block of raw
/// ASP may define what another uses.
fn can_fire(spec: &Spec, lines: &[ActiveRule], mark: usize, stop: &Stop) -> Result<bool, Halt> {
    let atom = format!("{MARK}({mark})");
    let demand = Source::new("<check>", format!("#defined {MARK}/1. :- not {atom}."));
    let mut blocks = spec.rules.shared_asp.clone();
    blocks.push(Span::of(&demand, &demand.text));
    let enumerator = Enumerator::new(&spec.with_shared_asp(blocks), lines, stop)?;

    // Raw ASP with no constraint defines things, or drops by other means.
    if lines[mark].rule.has_raw() && enumerator.program().matches(&atom).count() == 1 {
        return Ok(true);
    }
    for prefix in &enumerator.plan().prefixes {
        let mut generator = enumerator.generator(prefix, &[])?;
        if !enumerator.matrices(&mut generator, None, 1)?.is_empty() {
            return Ok(true);
        }
    }
    Ok(false)
}

fn warning(spec: &Spec, line: &ActiveRule) -> Option<Diagnostic> {
    let rule = spec.rules.rule(&line.rule.name)?;
    let clauses = line.rule.clauses.iter().map(AsRef::as_ref).collect_vec();
    let mut label = String::from("no candidate of the template meets this");
    if !line.arguments.is_empty() {
        label += &format!(", in `{line}`");
    }
    let warning = lints::never_fires(rule, &clauses)
        .label(blame::source_of(line), label)
        .note("check the conditions, widen the template, or remove it");
    Some(warning)
}
