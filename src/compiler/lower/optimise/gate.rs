//! Leaves out what cannot fire under the prefix. One program serves all prefixes, so this is done
//! by the grounder: a line's own predicates wait for the conditions that the prefix decides.
//!
//! ```text
//! part :- used(L), negative(L).
//! :- bound(V), existential(V), not part.
//! ```
//!
//! becomes
//!
//! ```text
//! possible :- existential(V).
//! part :- possible, used(L), negative(L).
//! :- bound(V), existential(V), not part.
//! ```

use super::catalogue::Role;
use super::estimate::cost;
use super::rule::{self, Rule};
use super::rule_set::RuleSet;
use super::substitute::simplified;
use super::tuning::MIN_GATED_COST;
use crate::compiler::asp::{Literal, atom};
use crate::compiler::spec::vocabulary::Type;
use itertools::Itertools;

pub fn run(set: &mut RuleSet) {
    let reached_by = |constraint: &Rule| {
        let called = constraint.atoms().into_iter();
        set.reached_from(called.map(|atom| atom.predicate.as_str()))
    };
    let reached = set.constraints.iter().map(reached_by).collect_vec();
    let users = reached.iter().flatten().counts();
    for (constraint, reached) in set.constraints.clone().iter().zip(&reached) {
        let mut own = reached.iter().filter(|name| users[name] == 1).collect_vec();
        own.retain(|name| is_worth_a_gate(set, name));
        if own.is_empty() {
            continue;
        }
        let Some(gate) = gate(set, constraint) else {
            continue;
        };
        let condition = Literal::Holds(gate.head.clone().expect("a gate has a head"));
        set.define(vec![], vec![gate]);
        for name in own {
            for rule in &mut set.definitions[name].rules {
                rule.body.insert(0, condition.clone());
            }
        }
    }
}

fn is_worth_a_gate(set: &RuleSet, name: &str) -> bool {
    let definition = &set.definitions[name];
    !definition.is_exported && cost(&set.catalogue, &definition.rules) >= MIN_GATED_COST
}

/// A rule that fires under each prefix under which the constraint can. `None` if any prefix may do.
fn gate(set: &RuleSet, constraint: &Rule) -> Option<Rule> {
    let catalogue = &set.catalogue;
    let is_of_the_prefix = |name: &&str| {
        let kind = catalogue.kind_of(name, constraint);
        matches!(kind, Type::Var | Type::Sort | Type::Number)
    };
    let is_fixed_word = |literal: &&Literal| match literal {
        Literal::Holds(atom) | Literal::Fails(atom) => {
            let is_fixed = !catalogue.varies(atom) && !catalogue.is_dynamic(atom);
            is_fixed && !catalogue.has_role(atom, Role::Derived)
        }
        Literal::Compare(..) => true,
        Literal::Count { .. } => false,
    };
    let mut conditions = constraint.body.iter().filter(is_fixed_word).collect_vec();
    conditions.retain(|literal| rule::variables(literal).iter().all(is_of_the_prefix));
    let bound = rule::bound_variables(conditions.iter().copied());
    let has_values =
        |name: &&str| bound.contains(name) || catalogue.kind_of(name, constraint) != Type::Number;
    conditions.retain(|literal| rule::variables(literal).iter().all(has_values));

    let body = conditions.into_iter().cloned().collect_vec();
    let is_telling = |literal: &Literal| match literal {
        Literal::Holds(atom) => catalogue.has_role(atom, Role::Relation),
        _ => true,
    };
    if !body.iter().any(is_telling) {
        return None;
    }
    let head = atom(&set.fresh_name(constraint.origin, "part_possible"), []);
    let rule = set.made_safe(head, body, constraint)?;
    Some(simplified(catalogue, rule))
}
