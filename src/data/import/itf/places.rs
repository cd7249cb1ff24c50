//! The symbols of a trace with their tuples, and what the values at each of their places are like.

use super::leaf::{Leaf, Role};
use super::variables::Variable;
use crate::data::mapped::value::{Kind, Value};
use crate::data::mapped::{Path, PathStep};
use crate::diagnostic::Diagnostic;
use itertools::Itertools;
use std::collections::BTreeSet;

/// The tuples of a symbol in one state.
type Tuples<'a> = Vec<Vec<&'a Value>>;

pub(super) struct Symbol<'a> {
    pub leaf: Leaf,
    /// For each state of each trace.
    pub tuples: Vec<Vec<Tuples<'a>>>,
    /// One for each role, but for a Boolean result, which makes the symbol a relation.
    pub sorts: Vec<usize>,
    pub except: Vec<String>,
    /// Whether each state has a tuple for all keys that its trace shows.
    pub is_total: bool,
}

/// One argument or result of a symbol.
pub(super) struct Place<'a> {
    pub symbol: usize,
    pub role: Role,
    /// That of its first value.
    pub kind: &'a Kind,
    /// The nearest name: that of its field, or of its set or map.
    pub word: String,
    /// Whether this is the key of a map whose values are records or variants.
    pub has_fields: bool,
    /// The names of the values in each trace, and in all.
    pub shown: Vec<BTreeSet<String>>,
    pub values: BTreeSet<String>,
    /// How many tuples there are in all.
    pub occurrences: usize,
    /// Whether these are the keys of a map that keeps them throughout each trace.
    pub is_fixed: bool,
    /// Whether these are integers that move as a count does: up, or down by one.
    pub is_count: bool,
}

impl<'a> Symbol<'a> {
    /// The leaf is one of the variable's.
    pub fn new(leaf: Leaf, variable: &Variable<'a>) -> Result<Symbol<'a>, Diagnostic> {
        let inside_variable = Path(leaf.path.0[1..].to_vec());
        let mut tuples = vec![];
        for trace in &variable.values {
            let mut by_state = vec![];
            for value in trace {
                by_state.push(
                    inside_variable
                        .select(value, &[])?
                        .into_iter()
                        .flatten()
                        .collect(),
                );
            }
            tuples.push(by_state);
        }
        Ok(Symbol {
            leaf,
            tuples,
            sorts: vec![],
            except: vec![],
            is_total: false,
        })
    }

    pub fn has_tuple(&self) -> bool {
        self.all_tuples().next().is_some()
    }

    /// Whether it gives all the elements of its sorts, and so says nothing.
    pub fn is_whole(&self) -> bool {
        self.leaf.is_domain && self.is_total
    }

    pub fn is_function(&self) -> bool {
        let last_role = self.leaf.roles[..self.sorts.len()].last();
        self.is_total && last_role == Some(&Role::Result)
    }

    pub fn arguments(&self) -> &[usize] {
        &self.sorts[..self.sorts.len() - usize::from(self.is_function())]
    }

    /// Those that need a sort. `number` is the symbol's own.
    pub fn places(&self, number: usize) -> Vec<Place<'a>> {
        let Some(first) = self.all_tuples().next() else {
            return vec![];
        };
        let mut places = vec![];
        for (column, role) in self.leaf.roles.iter().enumerate() {
            let kind = &first[column].kind;
            let is_condition = *role == Role::Result && matches!(kind, Kind::Truth(_));
            if is_condition {
                continue;
            }
            let names_in_trace = |states: &Vec<Tuples>| {
                states
                    .iter()
                    .flat_map(|tuples| names(tuples, column))
                    .collect()
            };
            let shown: Vec<BTreeSet<String>> = self.tuples.iter().map(names_in_trace).collect();
            let (before, after) = self.steps_around(role);
            places.push(Place {
                symbol: number,
                role: role.clone(),
                kind,
                word: match role {
                    Role::Field(field) => field.clone(),
                    _ => before
                        .iter()
                        .rev()
                        .find_map(field_name)
                        .unwrap_or_default()
                        .into(),
                },
                has_fields: after.iter().any(|step| field_name(step).is_some()),
                values: shown.iter().flatten().cloned().collect(),
                shown,
                occurrences: self.all_tuples().count(),
                is_fixed: *role == Role::Key && self.keeps_values(column),
                is_count: self.counts(column),
            });
        }
        places
    }

    fn all_tuples(&self) -> impl Iterator<Item = &Vec<&'a Value>> {
        self.tuples.iter().flatten().flatten()
    }

    /// The steps of the path that lead to a value of this role, and the others.
    fn steps_around(&self, role: &Role) -> (&[PathStep], &[PathStep]) {
        let steps = &self.leaf.path.0;
        let first_selection = steps
            .iter()
            .position(|step| !matches!(step, PathStep::Field(_)));
        match (role, first_selection) {
            (Role::Key, Some(selection)) => steps.split_at(selection),
            _ => (steps, &[]),
        }
    }

    fn keeps_values(&self, column: usize) -> bool {
        let is_constant = |states: &Vec<Tuples>| {
            states
                .iter()
                .map(|tuples| names(tuples, column))
                .all_equal()
        };
        self.tuples.iter().all(is_constant)
    }

    fn counts(&self, column: usize) -> bool {
        let integers = |tuples: &Tuples| -> Vec<i64> {
            tuples
                .iter()
                .filter_map(|tuple| tuple[column].name().parse().ok())
                .collect()
        };
        let mut has_moved = false;
        for states in &self.tuples {
            for (before, after) in states.iter().map(integers).tuple_windows() {
                for (old, new) in before.into_iter().zip(after) {
                    if new < old.saturating_sub(1) {
                        return false;
                    }
                    has_moved |= new != old;
                }
            }
        }
        has_moved
    }
}

fn names(tuples: &Tuples, column: usize) -> BTreeSet<String> {
    tuples
        .iter()
        .map(|tuple| tuple[column].name().into_owned())
        .collect()
}

/// The parts of a tuple, such as `_1`, have none.
fn field_name(step: &PathStep) -> Option<&str> {
    match step {
        PathStep::Field(name) if !name.starts_with('_') => Some(name),
        _ => None,
    }
}
