//! From an isolate's abstraction to transition systems: one in which its properties are asserted,
//! and one for its actions.

mod arithmetic;
mod assemble;
mod notation;
mod properties;
mod transitions;

use super::isolates::abstraction::{Abstraction, seen};
use super::isolates::view::View;
use super::syntax::Role;
use crate::diagnostic::Span;
use crate::logic::check::Checked;
use crate::system::Parts;
use assemble::{Contents, assemble};

/// The system whose goals are the isolate's properties, if it has any to prove.
pub fn properties(view: &View, abstraction: &Abstraction) -> Checked<Option<Parts>> {
    let Some(routine) = properties::as_routine(view) else {
        return Ok(None);
    };
    let contents = Contents {
        axioms: seen(view, &[Role::Axiom]),
        invariants: vec![],
        routines: vec![&routine],
        starts: vec![],
        shows_own_names: false,
    };
    assemble(view, abstraction, contents).map(Some)
}

/// The system whose goals are the isolate's invariants and assertions.
pub fn actions(view: &View, abstraction: &Abstraction) -> Checked<Parts> {
    let contents = Contents {
        axioms: abstraction.axioms.clone(),
        invariants: abstraction.invariants.clone(),
        routines: abstraction.routines().collect(),
        starts: starts(view, abstraction),
        shows_own_names: true,
    };
    assemble(view, abstraction, contents)
}

/// Where the parts of the initial condition are written.
fn starts(view: &View, abstraction: &Abstraction) -> Vec<Span> {
    let conditions = abstraction.conditions.iter().map(|stated| &stated.span);
    let initialisers = view.program.initialisers.iter();
    let initialisers = initialisers
        .filter(|&&action| view.sees_action(action))
        .map(|&action| &view.program.actions[action].span);
    conditions.chain(initialisers).cloned().collect()
}
