//! Asks clingo for the static rules of the user's that drop no candidate, beyond those that the compiler sees.

use super::blame;
use super::enumerator::Enumerator;
use crate::compiler::lints;
use crate::compiler::lower::MARK;
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::ActiveRule;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::engine::Halt;
use itertools::Itertools;
use std::time::Duration;

/// A search that has not ended by then shows nothing, and draws no warning.
const PATIENCE: Duration = Duration::from_secs(5);

pub fn warnings(spec: &Spec) -> Vec<Diagnostic> {
    let own = spec
        .rules
        .active
        .iter()
        .filter(|instance| !instance.rule.standard && spec.template.span.is_some());
    let lines = own
        .flat_map(blame::lines)
        .zip(0..)
        .map(|(line, mark)| line.marked(mark));
    let (lines, stop) = (lines.collect_vec(), Stop::default().within(PATIENCE));
    let is_idle = |line: &&ActiveRule| {
        !line.rule.is_dynamic()
            && !lints::concern(&spec.warnings, blame::source_of(line))
            && matches!(fires(spec, &lines, line, &stop), Ok(false))
    };
    let warning = |line: &ActiveRule| {
        let clauses = line
            .rule
            .clauses
            .iter()
            .map(|clause| &**clause)
            .collect_vec();
        let warning = lints::never_fires(spec.rules.rule(&line.rule.name)?, &clauses);
        let whose = if line.arguments.is_empty() {
            String::new()
        } else {
            format!(", in `{line}`")
        };
        let warning = warning.label(
            blame::source_of(line),
            format!("no candidate of the template meets this{whose}"),
        );
        Some(warning.note("check the conditions, widen the template, or remove it"))
    };
    lines.iter().filter(is_idle).filter_map(warning).collect()
}

/// All the lines are in the program, since one block of raw ASP may define what another uses.
fn fires(spec: &Spec, lines: &[ActiveRule], line: &ActiveRule, stop: &Stop) -> Result<bool, Halt> {
    let demand = Source::new(
        "<check>",
        format!(
            "#defined {MARK}/1. :- not {MARK}({}).",
            line.mark.unwrap_or(0)
        ),
    );
    let mut spec = spec.clone();
    spec.rules.shared_asp.push(Span::of(&demand, &demand.text));
    let enumerator = Enumerator::new(&spec, lines, stop)?;
    // A block with no constraint defines things, or drops by other means.
    if enumerator
        .program()
        .matches(&format!("{MARK}({})", line.mark.unwrap_or(0)))
        .count()
        == 1
    {
        return Ok(true);
    }
    for prefix in &enumerator.plan().prefixes {
        if !enumerator
            .matrices(&mut enumerator.generator(prefix, &[])?, None, 1)?
            .is_empty()
        {
            return Ok(true);
        }
    }
    Ok(false)
}
