//! Narrows a predicate to what its callers can ask, as the magic sets of deductive databases do.
//!
//! ```text
//! clash(L, M) :- used(L), used(M), symbol_of(L, Symbol), symbol_of(M, Symbol).
//! :- used(L), previous(L, M), not clash(L, M).
//! ```
//!
//! becomes
//!
//! ```text
//! asked(L, M) :- previous(L, M).
//! clash(L, M) :- asked(L, M), used(L), used(M), symbol_of(L, Symbol), symbol_of(M, Symbol).
//! :- used(L), previous(L, M), not clash(L, M).
//! ```

use super::demand::{self, Site};
use super::estimate::cost;
use super::rule::{self, Rule};
use super::rule_set::{self, RuleSet};
use super::substitute::simplified;
use super::tuning::REQUIRED_SHARE;
use crate::compiler::asp::{Literal, Term};
use crate::compiler::spec::vocabulary::Type;
use itertools::Itertools;
use rustc_hash::FxHashSet;

pub fn run(set: &mut RuleSet) {
    // A call in one of these repeats a call by the rule that it was made from.
    let mut demands = FxHashSet::default();
    for name in set.rewritable().into_iter().rev() {
        let asked = set.fresh_name(set.definitions[&name].rules[0].origin, "part_asked");
        if let Some(narrowing) = best_narrowing(set, &name, &asked, &demands) {
            set.define(narrowing.kinds, narrowing.demand);
            set.definitions[&name].rules = narrowing.rules;
            demands.insert(asked);
        }
    }
}

struct Narrowing {
    /// Of the predicate that holds of what is asked.
    kinds: Vec<Option<Type>>,
    demand: Vec<Rule>,
    /// The new definition.
    rules: Vec<Rule>,
    cost: f64,
}

fn best_narrowing(
    set: &RuleSet,
    name: &str,
    asked: &str,
    demands: &FxHashSet<String>,
) -> Option<Narrowing> {
    let is_demand = |rule: &Rule| rule.head.iter().any(|own| demands.contains(&own.predicate));
    let callers = set.rules().filter(|own| own.calls(name) && !is_demand(own));
    let sites = callers.flat_map(|caller| demand::sites(set, caller, name));
    let sites = sites.collect_vec();

    let mut choices = vec![places(set, &sites, false), places(set, &sites, true)];
    choices.dedup();
    choices.retain(|places| !places.is_empty());
    let narrowings = choices
        .iter()
        .filter_map(|own| narrowing(set, &sites, own, asked));
    let best = narrowings.min_by(|one, other| one.cost.total_cmp(&other.cost))?;
    let before = cost(&set.catalogue, &set.definitions[name].rules);
    (best.cost < REQUIRED_SHARE * before).then_some(best)
}

/// The places of the arguments that each site restricts. A cube or a variable can be restricted by
/// a mere comparison, so `with_small` takes those too.
fn places(set: &RuleSet, sites: &[Site], with_small: bool) -> Vec<usize> {
    let is_restricted = |site: &Site, place: usize| match &site.call.arguments[place] {
        Term::Variable(name) => {
            let kind = set.catalogue.kind_of(name, site.caller);
            site.restricts(name, set) || (with_small && matches!(kind, Type::Cube | Type::Var))
        }
        Term::Number(_) | Term::Text(_) => true,
        _ => false,
    };
    let arity = sites.first().map_or(0, |site| site.call.arguments.len());
    let is_chosen = |place: &usize| sites.iter().all(|site| is_restricted(site, *place));
    (0..arity).filter(is_chosen).collect()
}

fn narrowing(set: &RuleSet, sites: &[Site], places: &[usize], asked: &str) -> Option<Narrowing> {
    let name = &sites[0].call.predicate;
    let entry = set.catalogue.get(name)?;
    let asking = |arguments: &[Term]| {
        let chosen = places.iter().map(|&place| arguments[place].clone());
        rule_set::head(asked, entry.is_dynamic, chosen)
    };
    let mut demand = vec![];
    for site in sites {
        let head = asking(&site.call.arguments);
        let conditions = site.conditions_on(rule::variables_of_terms(&head.arguments));
        let rule = set.made_safe(head, conditions, site.caller)?;
        demand.push(simplified(&set.catalogue, rule));
    }

    let mut kinds = vec![None; usize::from(entry.is_dynamic)];
    kinds.extend(places.iter().map(|&place| entry.kinds[place]));
    let mut catalogue = set.catalogue.clone();
    catalogue.insert(asked, set.entry(kinds.clone(), &demand));
    let mut rules = vec![];
    for rule in &set.definitions[name].rules {
        let mut body = vec![Literal::Holds(asking(rule.head_arguments()))];
        body.extend(rule.body.iter().cloned());
        rules.push(simplified(&catalogue, rule.with_body(body)));
    }
    Some(Narrowing {
        cost: cost(&catalogue, demand.iter().chain(&rules)),
        kinds,
        demand,
        rules,
    })
}
