//! Puts an isolate's properties in the order in which Ivy proves them. Each has to follow from the
//! axioms and the properties before it, so they become one routine that asserts the isolate's own
//! and assumes the others.

use crate::frontend::ivy::isolates::commands::{Command, Routine};
use crate::frontend::ivy::isolates::view::{View, ancestors, parent};
use crate::frontend::ivy::program::{Program, Proposition};
use crate::frontend::ivy::syntax::Role;
use itertools::Itertools;
use std::cmp::Reverse;
use std::collections::BTreeSet;

/// `None` if the isolate proves no property.
pub fn as_routine(view: &View) -> Option<Routine> {
    let mut properties = in_order(view.program);
    properties.retain(|property| view.sees(&property.label));
    let last = properties
        .iter()
        .rposition(|property| view.proves(property))?;
    let command = |property: &&Proposition| {
        if view.proves(property) {
            Command::Assert(property.stated.clone())
        } else {
            Command::Assume(property.stated.formula.clone())
        }
    };
    Some(Routine {
        name: "init".into(),
        inputs: vec![],
        locals: vec![],
        commands: properties[..=last].iter().map(command).collect(),
        invoked: BTreeSet::new(),
        inlined: BTreeSet::new(),
    })
}

/// That of the text, except that those in a `specification` come after all others of their object,
/// and after those in the specifications of the objects within it.
fn in_order(program: &Program) -> Vec<&Proposition> {
    let written = program.with_role(Role::Property).collect_vec();
    let rank = |place: usize| {
        let label = written[place].label.as_ref();
        let Some(label) = label.filter(|label| program.specified.contains(*label)) else {
            return (place, None);
        };
        let object = parent(label);
        let is_member = |other: &&Proposition| {
            let mut objects = other.label.iter().flat_map(|label| ancestors(label));
            objects.contains(&object)
        };
        let last = written.iter().rposition(is_member).unwrap_or(place);
        (last, Some(Reverse(ancestors(object).count())))
    };
    let places = (0..written.len()).sorted_by_cached_key(|&place| rank(place));
    places.map(|place| written[place]).collect()
}
