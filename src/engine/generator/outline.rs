//! Finds the slices of a prefix that the rules leave empty, from the program's outline. That takes
//! about a hundredth of the time of grounding the prefix.

use super::grounding::Grounding;
use crate::compiler::lower::MARK;
use crate::diagnostic::stop::Stop;
use crate::engine::compiled::Compiled;
use crate::engine::halt::Halt;
use crate::engine::profile::{Owner, Profile};
use itertools::Itertools;
use std::collections::BTreeSet;
use std::sync::Arc;

/// The numbers of those slices. Each counts as one drop of a rule that empties it.
pub fn empty_slices(
    compiled: &Arc<Compiled>,
    prefix: usize,
    stop: &Stop,
) -> Result<(BTreeSet<usize>, Profile), Halt> {
    let mut empty = BTreeSet::new();
    let Some(text) = &compiled.program.staging.outline else {
        return Ok((empty, Profile::default()));
    };
    let mut grounding = Grounding::new(compiled, text, &compiled.plan.prefixes[prefix], stop)?;
    let names = (0..compiled.spec.rules.active.len()).map(|rule| (MARK, vec![rule]));
    let marks = grounding
        .atoms(&names.collect_vec())?
        .into_iter()
        .enumerate();
    let (rules, unmarked): (Vec<_>, Vec<_>) = marks
        .filter_map(|(rule, mark)| Some((rule, -mark?)))
        .unzip();
    if rules.is_empty() {
        return Ok((empty, grounding.profile));
    }
    for (number, slice) in compiled.plan.slices.iter().enumerate() {
        if slice.prefix != prefix {
            continue;
        }
        grounding.select(Some(slice))?;
        if grounding.is_satisfiable(&unmarked)? {
            continue;
        }
        empty.insert(number);
        // The rule that, with those before it, leaves nothing.
        let mut last = 0;
        while last + 1 < rules.len() && grounding.is_satisfiable(&unmarked[..=last])? {
            last += 1;
        }
        let account = grounding.profile.account(Owner::Rule(rules[last]));
        account.dropped += 1;
        account.has_dropped_more = true;
    }
    Ok((empty, grounding.profile))
}
