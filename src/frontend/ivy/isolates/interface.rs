//! How an isolate meets the rest of the program: the actions by which it is entered, and the
//! invariants that it takes from other isolates.

use super::view::{View, ancestors, ends_in};
use crate::frontend::ivy::program::{ActionId, Proposition};
use crate::frontend::ivy::syntax::{Role, THIS, Timing};
use itertools::Itertools;
use std::collections::BTreeSet;

/// Who answers for a name, as seen from one of the objects that an isolate lists.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Owner {
    ThisIsolate,
    Another,
}

impl View<'_> {
    /// Whether it sees the action's implementation or any of its monitors.
    pub fn watches(&self, action: ActionId) -> bool {
        let mut mixins = self.program.actions[action].mixins.iter();
        self.sees_action(action)
            || mixins.any(|body| body.timing != Timing::Implement && self.runs_monitor(body.action))
    }

    /// The actions that its environment calls: exported ones, and then those that hidden ones call.
    ///
    /// Ivy leaves out an exported action of which the isolate sees only monitors. Those can break
    /// its invariants like any other statement, so it is an entry here.
    pub fn entries(&self) -> Vec<ActionId> {
        let exported = self.program.exports.iter().copied().sorted();
        let calls = self.program.calls();
        let hidden_calls = calls.filter(|(caller, _)| self.hides(*caller));
        exported
            .chain(hidden_calls.map(|(_, call)| call.action))
            .filter(|&action| self.watches(action))
            .unique()
            .collect()
    }

    /// The actions at whose start and end, to Ivy, the isolate's invariants hold.
    pub fn interface(&self) -> BTreeSet<ActionId> {
        let has = |action: ActionId| !self.owners(&self.program.actions[action].name).is_empty();
        let foreign_calls = self.program.calls().filter(|(caller, _)| !has(*caller));
        let called = foreign_calls.map(|(_, call)| call.action);
        let entered = self.program.exports.iter().copied().chain(called);
        entered.filter(|&action| has(action)).collect()
    }

    /// Whether it takes an invariant from another isolate.
    pub fn borrows(&self, proposition: &Proposition) -> bool {
        let is_anothers = |label: &String| self.owners(label).contains(&Owner::Another);
        proposition.role == Role::Invariant
            && !self.program.is_legacy()
            && proposition.label.as_ref().is_some_and(is_anothers)
            && !self.proves(proposition)
    }

    /// The actions after which the isolates that prove this invariant have shown it.
    pub fn guarantors(&self, invariant: &Proposition, views: &[View]) -> BTreeSet<ActionId> {
        let mut objects = invariant.label.iter().flat_map(|label| ancestors(label));
        let root = objects.find(|object| self.roots.contains(object));
        let Some(root) = root.filter(|root| *root != THIS) else {
            return self.program.exports.iter().copied().collect();
        };
        let is_owner = |view: &&View| {
            let mut verified = view.isolate.iter().flat_map(|isolate| &isolate.verified);
            verified.any(|name| name == root)
        };
        let owners = views.iter().filter(is_owner);
        owners.flat_map(View::interface).collect()
    }

    /// One for each listed object from which the name can be seen.
    fn owners(&self, name: &str) -> Vec<Owner> {
        let Some(isolate) = self.isolate else {
            return vec![];
        };
        let verified = isolate.verified.iter();
        let own = verified.filter_map(|root| self.owner(name, root, Owner::ThisIsolate));
        let with = isolate.with.iter();
        let others = with.filter_map(|root| self.owner(name, root, Owner::Another));
        own.chain(others).collect()
    }

    /// Goes down from `root` to `name`. Each isolate on the way is another, and hides its
    /// implementation.
    fn owner(&self, name: &str, root: &str, mut owner: Owner) -> Option<Owner> {
        let depth = ancestors(name).position(|object| object == root)?;
        let way_up = ancestors(name).take(depth).collect_vec();
        for object in way_up.into_iter().rev() {
            let is_private = ends_in(object, "impl") || self.program.hidden.contains(object);
            if owner == Owner::Another && is_private {
                return None;
            }
            if self.roots.contains(object) {
                owner = Owner::Another;
            }
        }
        Some(owner)
    }
}
