//! Takes a system apart into pieces that share no changing state.
//!
//! Each execution of the system, with the actions of the other pieces left out, is one of a piece.
//! So the system is safe if all pieces are. An execution of a piece need not extend to the system,
//! whose initial condition may ask more of the symbols that never change.

use super::model::System;
use super::role::Role;
use super::transition::{INIT, Transition};
use crate::logic::{Expr, SymbolId};
use itertools::Itertools;
use std::collections::BTreeSet;

type Symbols = BTreeSet<SymbolId>;

/// The pieces that have goals, in the order of those, if there are several.
pub fn apart(system: &System) -> Option<Vec<System>> {
    let changing = Symbols::from_iter(
        system
            .state
            .iter()
            .copied()
            .filter(|&own| system.is_mutable(own)),
    );
    let reader = Reader { system, changing };
    // An axiom holds in each piece, so one about changing symbols keeps all together.
    if system
        .axiom_formulas()
        .any(|axiom| !reader.of_formula(axiom).is_empty())
    {
        return None;
    }
    let of_goals = system.goal_formulas().map(|goal| reader.of_formula(goal));
    let of_actions = system.transitions[system.actions()]
        .iter()
        .map(|action| reader.of_action(action));
    let groups = joined(of_goals.chain(of_actions).collect());
    let group_of = |goal: &Expr| {
        let own = reader.of_formula(goal);
        groups.iter().position(|group| !group.is_disjoint(&own))
    };
    let places = system.goal_formulas().map(group_of).collect_vec();
    let first = places.iter().flatten().copied().next()?;
    let places = places
        .into_iter()
        .map(|place| place.unwrap_or(first))
        .collect_vec();
    if places.iter().all_equal() {
        return None;
    }
    let piece = |&place: &usize| {
        let goals = system
            .goals
            .iter()
            .zip(&places)
            .filter(|(_, own)| **own == place);
        let goals = goals.map(|(goal, _)| goal.clone()).collect();
        let group = &groups[place];
        let is_kept = |symbol| group.contains(&symbol) || !reader.changing.contains(&symbol);
        system.narrowed(is_kept, reader.transitions(group), goals)
    };
    Some(places.iter().unique().map(piece).collect())
}

/// The least disjoint sets such that each of these lies within one.
fn joined(links: Vec<Symbols>) -> Vec<Symbols> {
    let mut groups: Vec<Symbols> = vec![];
    for link in links.into_iter().filter(|link| !link.is_empty()) {
        let touched = groups
            .extract_if(.., |group| !group.is_disjoint(&link))
            .collect_vec();
        groups.push(touched.into_iter().flatten().chain(link).collect());
    }
    groups
}

/// Finds the changing symbols that something reads or writes.
struct Reader<'a> {
    system: &'a System,
    changing: Symbols,
}

impl Reader<'_> {
    /// A version stands for its symbol.
    fn of_symbols(&self, roots: impl IntoIterator<Item = SymbolId>) -> Symbols {
        let original = |symbol: SymbolId| match self.system.role(symbol) {
            Role::Version(original) => original,
            _ => symbol,
        };
        let used = self.system.signature.closure(roots, |_| false).into_iter();
        used.map(original)
            .filter(|own| self.changing.contains(own))
            .collect()
    }

    fn of_formula(&self, formula: &Expr) -> Symbols {
        self.of_symbols(formula.symbols())
    }

    fn of_action(&self, action: &Transition) -> Symbols {
        let updated = action
            .updates
            .iter()
            .filter(|(own, _)| self.changing.contains(own));
        let updated = updated.flat_map(|(&symbol, &next)| [symbol, next]);
        self.of_symbols(updated.chain(action.guards.iter().flat_map(Expr::symbols)))
    }

    /// The initial condition, without the guards that are only about others, and the group's
    /// actions. Where it reads a symbol of another piece, that may have any value.
    fn transitions(&self, group: &Symbols) -> Vec<Transition> {
        let system = self.system;
        let mut init = system.transitions[INIT].clone();
        init.guards = init.guards.iter().flat_map(Expr::conjuncts).collect();
        init.guards.retain(|guard| {
            let read = self.of_formula(guard);
            read.is_empty() || !read.is_disjoint(group)
        });
        let actions = system.transitions[system.actions()].iter();
        let own = actions.filter(|action| !self.of_action(action).is_disjoint(group));
        std::iter::once(init).chain(own.cloned()).collect()
    }
}
