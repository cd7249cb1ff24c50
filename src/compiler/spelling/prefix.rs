//! Finds the first prefix of a template that offers a formula's blocks of variables.

use super::blocks::Block;
use super::obstacle::{Obstacle, check_bound};
use crate::compiler::space::{Kind, Prefix};
use crate::compiler::spec::Spec;
use crate::compiler::spec::template::Group;
use crate::compiler::syntax::ast::Bound;
use crate::logic::Quantifier;
use itertools::Itertools;

/// The `kinds` say how each block is bound.
pub fn prefix(
    spec: &Spec,
    prefixes: &[Prefix],
    blocks: &[Block],
    kinds: &[Kind],
) -> Result<Prefix, Obstacle> {
    let existential = blocks.iter();
    let existential = existential.filter(|block| block.quantifier == Quantifier::Exists);
    let existentials = existential.map(|block| block.members.len()).sum();
    check_bound(&spec.template, Bound::Exists, existentials)?;

    let mut fitting = prefixes.iter().collect_vec();
    for (line, group) in spec.template.groups.iter().enumerate() {
        let (kind, count) = use_of_line(group, blocks, kinds);
        // A candidate may leave out universal variables that have no guard.
        fitting.retain(|prefix| {
            let offered = prefix.blocks[line];
            offered.kind == kind
                && (offered.count == count || kind == Kind::Forall && offered.count > count)
        });
        if fitting.is_empty() {
            return Err(missing_guard(spec, group));
        }
    }
    Ok(fitting[0].clone())
}

/// How the formula binds the line's variables, and how many of them.
fn use_of_line(group: &Group, blocks: &[Block], kinds: &[Kind]) -> (Kind, usize) {
    for (block, &kind) in blocks.iter().zip(kinds) {
        let images = block.images.iter();
        let count = images.filter(|own| group.variables.contains(own)).count();
        if count > 0 {
            return (kind, count);
        }
    }
    (Kind::Forall, 0)
}

fn missing_guard(spec: &Spec, group: &Group) -> Obstacle {
    let sort = &spec.signature[group.sort];
    let name = &sort.name;
    let apart = if sort.order.is_some() {
        "increasing"
    } else {
        "distinct"
    };
    let reason =
        format!("under `distinct on`, a guard must make its leading `{name}` variables {apart}");
    Obstacle::new(reason, Some(&group.span))
}
