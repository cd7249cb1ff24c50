//! Finds the few rules, and the lines in them, that something is due to.

use crate::compiler::spec::rule::ActiveRule;
use crate::diagnostic::Span;
use crate::engine::Halt;
use itertools::Itertools;
use std::sync::Arc;

/// Given that `happens` holds of all the rules, some of which it still holds and none can go.
/// Each is cut down to one `drop if` line, unless it has raw ASP.
pub fn culprits(
    rules: &[ActiveRule],
    mut happens: impl FnMut(&[ActiveRule]) -> Result<bool, Halt>,
) -> Result<Vec<ActiveRule>, Halt> {
    let rules = fewest(rules, &mut happens)?;
    fewest(&rules.iter().flat_map(lines).collect::<Vec<_>>(), happens)
}

/// Given that `happens` holds of all the items, one that is enough by itself, or else some of which none can go.
pub fn fewest<T: Clone>(
    items: &[T],
    mut happens: impl FnMut(&[T]) -> Result<bool, Halt>,
) -> Result<Vec<T>, Halt> {
    if happens(&[])? {
        return Ok(vec![]);
    }
    for item in items.chunks(1) {
        if items.len() == 1 || happens(item)? {
            return Ok(item.to_vec());
        }
    }
    let mut needed = items.to_vec();
    for place in (0..needed.len()).rev() {
        let others = [&needed[..place], &needed[place + 1..]].concat();
        if happens(&others)? {
            needed = others;
        }
    }
    Ok(needed)
}

/// The rule as one rule for each line, unless it has raw ASP.
pub fn lines(instance: &ActiveRule) -> Vec<ActiveRule> {
    if instance.rule.has_raw() {
        return vec![instance.clone()];
    }
    instance
        .rule
        .clauses
        .iter()
        .map(|clause| instance.with(vec![Arc::clone(clause)]))
        .collect()
}

/// `the rule `a``, or `the rules `a` and `b` together`.
pub fn names(rules: &[ActiveRule]) -> String {
    match &rules
        .iter()
        .map(|instance| format!("`{instance}`"))
        .unique()
        .collect_vec()[..]
    {
        [] => "raw ASP outside the rules".into(),
        [only] => format!("the rule {only}"),
        [others @ .., last] => format!("the rules {} and {last} together", others.join(", ")),
    }
}

/// The text of a culprit: its one line, or the whole rule.
pub fn source_of(instance: &ActiveRule) -> &Span {
    match &instance.rule.clauses[..] {
        [line] => &line.span,
        _ => &instance.rule.span,
    }
}
