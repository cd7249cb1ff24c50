//! Finds the constant sets that stand for any finite set, and groups those that share members.
//!
//! Two sets share a universe if their configured values overlap, or if an assumption puts one
//! inside the other. Members of two universes differ.

use super::spec::Spec;
use super::tree::{Literal, Node, Op};
use super::types::{Kind, Part, Types, Use};
use super::value::Value;
use itertools::Itertools;
use std::collections::BTreeSet;

#[derive(Clone, Debug)]
pub struct Universe {
    /// The constants whose union it is.
    pub sets: Vec<usize>,
    /// The one that has all the others in it, if one does.
    pub whole: Option<usize>,
    /// The members of their configured values.
    pub members: BTreeSet<Literal>,
    /// Of those, the ones that the spec names. Every instance has them.
    pub named: Vec<Literal>,
}

/// The universe that has this string or model value. An integer is known by its type.
pub fn owner(universes: &[Universe], literal: &Literal) -> Option<usize> {
    let has = |universe: &Universe| universe.members.contains(literal);
    literal
        .as_number()
        .is_none()
        .then(|| universes.iter().position(has))?
}

/// Only the `open` constants are considered.
pub fn find(
    spec: &Spec,
    types: &Types,
    configured: &[Option<Value>],
    open: &BTreeSet<usize>,
) -> Vec<Universe> {
    let written = written_literals(spec);
    let inclusions = assumed_inclusions(spec);
    let members = |constant: usize| -> BTreeSet<Literal> {
        configured[constant]
            .iter()
            .flat_map(Value::literals)
            .cloned()
            .collect()
    };
    let member_type = |constant: usize| types.get(types.constants[constant], &Part::Member);
    let are_only_names = |constant: usize| {
        let has = |usage| member_type(constant).is_some_and(|member| types.has(member, usage));
        let sharing = open
            .iter()
            .filter(|&&other| member_type(other) == member_type(constant));
        let is_member =
            |&other: &usize| Some(types.root(types.constants[other])) == member_type(constant);
        !has(Use::Named)
            && !has(Use::Computed)
            && sharing.count() == 1
            && !open.iter().any(is_member)
    };
    let is_name =
        |value: &Value| matches!(value, Value::Literal(Literal::Text(_) | Literal::Model(_)));
    let is_number = |value: &Value| matches!(value, Value::Literal(Literal::Number(_)));
    let is_generic =
        |&constant: &usize| match (&spec.constants[constant].configured, &configured[constant]) {
            (None, _) if types.kind(types.constants[constant]) != Some(Kind::Set) => false,
            (None, _) => match member_type(constant).and_then(|member| types.kind(member)) {
                None | Some(Kind::Text) => true,
                Some(Kind::Number) => are_only_names(constant),
                // A variable holds now a member and now a set of them, as PlusCal's often do.
                Some(Kind::Set) => member_type(constant)
                    .is_some_and(|member| types.get(member, &Part::Member) == Some(member)),
                Some(_) => false,
            },
            (_, Some(Value::Set(set))) if set.is_empty() => {
                inclusions.iter().any(|&(inner, _)| inner == constant)
            }
            (_, Some(Value::Set(set))) if set.iter().all(is_number) => are_only_names(constant),
            (_, Some(Value::Set(set))) => {
                set.iter().all(is_name) && !members(constant).is_subset(&written)
            }
            _ => false,
        };
    let overlap = |one: usize, other: usize| {
        let common = &members(one) & &members(other);
        common.iter().any(|literal| literal.as_number().is_none())
            || inclusions.contains(&(one, other))
            || inclusions.contains(&(other, one))
    };
    let mut groups: Vec<Vec<usize>> = vec![];
    for constant in open.iter().copied().filter(is_generic) {
        let touches = |group: &mut Vec<usize>| group.iter().any(|&other| overlap(constant, other));
        let joined = groups
            .extract_if(.., touches)
            .flatten()
            .chain([constant])
            .sorted()
            .collect();
        groups.push(joined);
    }
    let is_empty = |&constant: &usize| configured[constant] == Some(Value::set([]));
    groups.retain(|group| !group.iter().all(is_empty));
    let is_inside = |inner: usize, outer: usize| {
        let is_smaller = configured[inner].is_some() && members(inner).len() < members(outer).len();
        inner == outer
            || inclusions.contains(&(inner, outer))
            || is_smaller && members(inner).is_subset(&members(outer))
    };
    let universe = |sets: Vec<usize>| Universe {
        whole: sets
            .iter()
            .copied()
            .find(|&outer| sets.iter().all(|&inner| is_inside(inner, outer))),
        members: sets.iter().flat_map(|&set| members(set)).collect(),
        named: vec![],
        sets,
    };
    groups.into_iter().sorted().map(universe).collect()
}

pub fn name_elements(universes: &mut [Universe], spec: &Spec) {
    for literal in written_literals(spec) {
        if let Some(place) = owner(universes, &literal) {
            universes[place].named.push(literal);
        }
    }
}

fn written_literals(spec: &Spec) -> BTreeSet<Literal> {
    let parts = spec.formulas().flat_map(Node::parts);
    parts.filter_map(Node::literal).cloned().collect()
}

/// Each pair of constants of which an assumption says that the first is a subset of the second.
fn assumed_inclusions(spec: &Spec) -> Vec<(usize, usize)> {
    let constant = |node: &Node| match node.bare().op {
        Op::Constant(constant) => Some(constant),
        _ => None,
    };
    let inclusion = |node: &Node| match (&node.op, &node.operands[..]) {
        (Op::Subset, [inner, outer]) => constant(inner).zip(constant(outer)),
        (Op::In, [inner, sets]) if sets.bare().op == Op::Powerset => {
            constant(inner).zip(constant(&sets.bare().operands[0]))
        }
        _ => None,
    };
    spec.assumptions
        .iter()
        .map(Node::bare)
        .filter_map(inclusion)
        .collect()
}
