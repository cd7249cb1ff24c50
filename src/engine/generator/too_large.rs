//! The error for a program that passes the limit on ground rules. It names the lines to blame.

use crate::compiler::lower::LineCost;
use crate::diagnostic::{Diagnostic, limits};
use crate::engine::compiled::Compiled;
use crate::engine::profile::Owner;
use crate::engine::tuning::MAX_GIVEN_FORMULAS;
use itertools::Itertools;

/// A line that is expected to take this share of the limit is named.
const SUSPECT_SHARE: f64 = 0.1;

/// `owner` is that of the parts that were being grounded.
pub fn error(compiled: &Compiled, owner: Owner) -> Diagnostic {
    let limit = limits::GROUND_RULES;
    let mut error = Diagnostic::error(format!("the program grounds to more than {limit} rules"));
    let lines = compiled.program.costs.iter();
    let lines = lines.filter(|line| was_grounded(compiled, line, owner));
    let (raw, estimated): (Vec<_>, Vec<_>) = lines.partition(|line| line.size.is_none());
    let name = |line: &LineCost| &compiled.spec.rules.active[line.rule];

    let largest = estimated
        .into_iter()
        .max_by(|a, b| total(a).total_cmp(&total(b)));
    if let Some(line) = largest
        && total(line) >= SUSPECT_SHARE * limit as f64
    {
        let size = line.size.unwrap_or_default();
        error = error.label(
            &line.span,
            format!("this line of `{}` takes {size}", name(line)),
        );
    }
    for line in raw {
        error = error.label(
            &line.span,
            format!("the raw ASP of `{}` is part of it", name(line)),
        );
    }
    if has_static_raw_asp(compiled, owner) {
        for block in &compiled.spec.rules.shared_asp {
            error = error.label(block, "this raw ASP is part of it");
        }
    }
    error.note("take fewer atoms or smaller bounds, or give a rule fewer variables")
}

fn was_grounded(compiled: &Compiled, line: &LineCost, owner: Owner) -> bool {
    let is_left_out = line.is_deferred && !compiled.program.staging.deferred.is_empty();
    match owner {
        Owner::Rule(rule) => line.rule == rule,
        Owner::Given => line.is_dynamic && !is_left_out,
        _ if line.size.is_none() => !line.is_dynamic && has_static_raw_asp(compiled, owner),
        Owner::RawAsp => false,
        Owner::Encoding => !is_left_out && (!line.is_dynamic || is_large_at_once(line)),
    }
}

fn has_static_raw_asp(compiled: &Compiled, owner: Owner) -> bool {
    let stages = compiled.program.staging.stages.iter();
    let has_own_stage = stages.map(|stage| stage.rule).contains(&None);
    owner == Owner::RawAsp || (owner == Owner::Encoding && !has_own_stage)
}

fn is_large_at_once(line: &LineCost) -> bool {
    let once = line.size.unwrap_or_default().once;
    once >= SUSPECT_SHARE * limits::GROUND_RULES as f64
}

/// With as many given formulas as there can be.
fn total(line: &LineCost) -> f64 {
    let size = line.size.unwrap_or_default();
    size.once + size.for_each_given * MAX_GIVEN_FORMULAS as f64
}
