//! What all the values at one place of a trace have in common, and the values one level down.

use super::leaf::Role;
use crate::data::import::names::is_writable;
use crate::data::mapped::value::{Kind, Value};
use std::collections::BTreeMap;
use std::mem::discriminant;

/// The values of each field, or the payloads of each tag.
pub(super) type Parts<'a> = BTreeMap<&'a str, Vec<&'a Value>>;

pub(super) enum Shape<'a> {
    Scalar,
    Record(Parts<'a>),
    /// Some tag has a payload.
    Variant(Parts<'a>),
    Set(Vec<&'a Value>),
    /// Also a list.
    Map {
        role_of_keys: Role,
        keys: Vec<&'a Value>,
        values: Vec<&'a Value>,
    },
    /// A spec cannot read the place.
    Unreadable(Obstacle<'a>),
}

#[derive(Clone, Copy)]
pub(super) struct Obstacle<'a> {
    pub why: &'static str,
    /// A value that shows it.
    pub witness: &'a Value,
}

/// There is at least one value.
pub(super) fn of<'a>(values: &[&'a Value]) -> Shape<'a> {
    let first = values[0];
    let unreadable = |why, witness| Shape::Unreadable(Obstacle { why, witness });
    if let Some(value) = values
        .iter()
        .find(|value| matches!(value.kind, Kind::Unserializable))
    {
        return unreadable("the trace does not spell it out", value);
    }
    let is_of_other_type = |value: &&&Value| discriminant(&value.kind) != discriminant(&first.kind);
    if let Some(value) = values.iter().find(is_of_other_type) {
        return unreadable("its values are of different types", value);
    }
    let parts = named_parts(values);
    if parts
        .keys()
        .any(|name| name.is_empty() || !is_writable(name))
    {
        return unreadable("a spec cannot hold the name of one of its parts", first);
    }
    match first.kind {
        Kind::Record(_) if parts.values().any(|own| own.len() != values.len()) => {
            unreadable("its records have different fields", first)
        }
        Kind::Record(_) => Shape::Record(parts),
        Kind::Variant(..) if !parts.values().flatten().all(|payload| payload.is_unit()) => {
            Shape::Variant(parts)
        }
        Kind::Set(_) => Shape::Set(values.iter().flat_map(|set| members(set)).collect()),
        Kind::Map(_) => map(Role::Key, values),
        Kind::List(_) => map(Role::Position, values),
        _ => Shape::Scalar,
    }
}

fn named_parts<'a>(values: &[&'a Value]) -> Parts<'a> {
    let mut parts = Parts::new();
    for value in values {
        match &value.kind {
            Kind::Record(fields) => {
                for (field, part) in fields {
                    parts.entry(field).or_default().push(part);
                }
            }
            Kind::Variant(tag, payload) => parts.entry(tag).or_default().push(payload),
            _ => {}
        }
    }
    parts
}

fn members(set: &Value) -> &[Value] {
    match &set.kind {
        Kind::Set(members) => members,
        _ => &[],
    }
}

fn map<'a>(role_of_keys: Role, maps: &[&'a Value]) -> Shape<'a> {
    let mut keys = vec![];
    let mut values = vec![];
    for map in maps {
        if let Kind::Map(pairs) | Kind::List(pairs) = &map.kind {
            keys.extend(pairs.iter().map(|(key, _)| key));
            values.extend(pairs.iter().map(|(_, value)| value));
        }
    }
    Shape::Map {
        role_of_keys,
        keys,
        values,
    }
}
