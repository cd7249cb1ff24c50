//! Finds the few rules, and the lines in them, that something is due to, and names them.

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
    let guilty_rules = fewest(rules, &mut happens)?;
    let their_lines = guilty_rules.iter().flat_map(lines).collect_vec();
    fewest(&their_lines, happens)
}

/// Given that `happens` holds of all the items, one that is enough by itself, or else some of
/// which none can go.
pub fn fewest<T: Clone>(
    items: &[T],
    mut happens: impl FnMut(&[T]) -> Result<bool, Halt>,
) -> Result<Vec<T>, Halt> {
    if happens(&[])? {
        return Ok(vec![]);
    }
    if items.len() == 1 {
        return Ok(items.to_vec());
    }
    for item in items {
        if happens(std::slice::from_ref(item))? {
            return Ok(vec![item.clone()]);
        }
    }
    let mut needed = items.to_vec();
    for place in (0..needed.len()).rev() {
        let mut others = needed.clone();
        others.remove(place);
        if happens(&others)? {
            needed = others;
        }
    }
    Ok(needed)
}

/// The rule as one rule for each line. One with raw ASP stays whole, since a block may use what
/// another defines.
pub fn lines(instance: &ActiveRule) -> Vec<ActiveRule> {
    if instance.rule.has_raw() {
        return vec![instance.clone()];
    }
    let clauses = instance.rule.clauses.iter();
    let alone = |clause| instance.with(vec![Arc::clone(clause)]);
    clauses.map(alone).collect()
}

/// Such as "the rule `a`", or "the rules `a` and `b` together".
pub fn names(rules: &[ActiveRule]) -> String {
    let quoted = rules.iter().map(|instance| format!("`{instance}`"));
    match &quoted.unique().collect_vec()[..] {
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
