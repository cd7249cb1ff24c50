//! Projects variables away: the conditions on a variable become a predicate of their own, so that
//! its values no longer multiply the instances of the other conditions.
//!
//! ```text
//! :- cube(C), in(L, C), equation(L), in(M, C), ordering(M).
//! ```
//!
//! becomes
//!
//! ```text
//! part(C) :- in(L, C), equation(L).
//! :- cube(C), part(C), in(M, C), ordering(M).
//! ```

use super::catalogue::Role;
use super::estimate::cost;
use super::rule::{self, Names, Rule};
use super::rule_set::{self, RuleSet};
use super::substitute::simplified;
use super::tuning::{REQUIRED_SHARE, STATEMENT_COST};
use crate::compiler::asp::Literal;
use crate::compiler::spec::vocabulary::Type;
use itertools::Itertools;

pub fn run(set: &mut RuleSet) {
    for place in 0..set.constraints.len() {
        let constraint = set.constraints[place].clone();
        // The runtime looks for the given formula at the start of the constraint.
        let fixed = usize::from(constraint.mentions_step());
        set.constraints[place] = projected(set, constraint, fixed);
    }
    // The predicates that this adds come last, and get their turn too.
    let mut place = 0;
    while let Some((_, definition)) = set.definitions.get_index(place) {
        if !definition.is_exported {
            let rules = definition.rules.clone().into_iter();
            let rules = rules.map(|rule| projected(set, rule, 0)).collect();
            set.definitions[place].rules = rules;
        }
        place += 1;
    }
}

/// The first `fixed` literals stay where they are.
fn projected(set: &mut RuleSet, mut rule: Rule, fixed: usize) -> Rule {
    while let Some(best) = best_projection(set, &rule, fixed) {
        set.define(best.kinds, vec![best.definition]);
        rule = best.rest;
    }
    rule
}

struct Projection {
    kinds: Vec<Option<Type>>,
    definition: Rule,
    rest: Rule,
    cost: f64,
}

fn best_projection(set: &RuleSet, rule: &Rule, fixed: usize) -> Option<Projection> {
    let allowed = REQUIRED_SHARE * cost(&set.catalogue, [rule]);
    if allowed <= 2.0 * STATEMENT_COST {
        return None;
    }
    let mut kept = rule::variables_of_terms(rule.head_arguments());
    kept.extend(rule.body[..fixed].iter().flat_map(rule::variables));
    let outer = rule.outer_variables();
    let groups = outer
        .difference(&kept)
        .map(|name| with_results(set, rule, name, &kept));
    let projections = groups.filter_map(|group| projection(set, rule, &group));
    let best = projections.min_by(|one, other| one.cost.total_cmp(&other.cost))?;
    (best.cost < allowed).then_some(best)
}

/// A variable, and the values of functions of it, which are of no use without it.
fn with_results<'a>(set: &RuleSet, rule: &'a Rule, name: &'a str, kept: &Names) -> Names<'a> {
    let mut group = Names::from_iter([name]);
    for (place, literal) in rule.body.iter().enumerate() {
        if let Literal::Holds(atom) = literal
            && set.catalogue.has_role(atom, Role::Function)
            && let Some((result, arguments)) = atom.arguments.split_last()
            && let Some(result) = rule::name_of(result)
            && !rule::variables_of_terms(arguments).is_disjoint(&group)
        {
            // A value that is bound in another way too links the two sides.
            let earlier = rule::bound_variables(&rule.body[..place]);
            if !kept.contains(result) && !earlier.contains(result) {
                group.insert(result);
            }
        }
    }
    group
}

fn projection(set: &RuleSet, rule: &Rule, group: &Names) -> Option<Projection> {
    let is_moved = |literal: &&Literal| !rule::variables(literal).is_disjoint(group);
    let first = rule.body.iter().position(|literal| is_moved(&literal))?;
    let (moved, staying): (Vec<_>, Vec<_>) = rule.body.iter().partition(is_moved);
    let mut rest = rule.with_body(staying.into_iter().cloned().collect());

    let outer = rule.outer_variables();
    let needed = rest.all_variables();
    let mentioned = moved.iter().flat_map(|literal| rule::variables(literal));
    let shared = mentioned.filter(|name| outer.contains(name) && needed.contains(name));
    let arguments = shared.unique().map(rule::variable).collect_vec();

    let body = moved.into_iter().cloned().collect_vec();
    let mut atoms = rule::atoms(&body).into_iter();
    let is_dynamic = atoms.any(|atom| set.catalogue.is_dynamic(atom));
    let name = set.fresh_name(rule.origin, "part");
    let head = rule_set::head(&name, is_dynamic, arguments);
    let kinds = set.catalogue.kinds_of(&head.arguments, rule);
    let definition = set.made_safe(head.clone(), body, rule)?;
    if definition.mentions_step() && !is_dynamic {
        return None;
    }

    rest.body.insert(first, Literal::Holds(head));
    let mut catalogue = set.catalogue.clone();
    catalogue.insert(
        &name,
        set.entry(kinds.clone(), std::slice::from_ref(&definition)),
    );
    let rest = simplified(&catalogue, rest);
    Some(Projection {
        cost: cost(&catalogue, [&definition, &rest]),
        kinds,
        definition,
        rest,
    })
}
