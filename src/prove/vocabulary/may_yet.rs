//! Weakens "all of these hold" to "each of them holds, or can still be made to hold".
//!
//! Before: `forall N. member(N, Q) -> vote(N, R, V)`.
//! After: `forall N. member(N, Q) -> vote(N, R, V) | ~left(N, R)`, if no vote is ever withdrawn,
//! voting requires `~left(N, R)`, and no node comes back once it has left.

use super::conditions::{self, FIRST_PARAMETER};
use super::dynamics::Dynamics;
use crate::logic::{Expr, Quantifier, SymbolId, Var};
use itertools::Itertools;
use std::collections::BTreeMap;

/// For some parameters of an action, the place of an atom's argument that each must equal.
type Places = BTreeMap<SymbolId, usize>;

pub fn weakened(dynamics: &mut Dynamics, formula: &Expr) -> Expr {
    weaken(dynamics, formula, false)
}

fn weaken(dynamics: &mut Dynamics, formula: &Expr, is_under_forall: bool) -> Expr {
    let mut weaken_part = |part| weaken(dynamics, part, is_under_forall);
    match formula {
        Expr::And(parts) => Expr::and(parts.iter().map(&mut weaken_part)),
        Expr::Or(parts) => Expr::or(parts.iter().map(&mut weaken_part)),
        Expr::Quantified(quantifier, variables, body) => {
            let is_under_forall = is_under_forall || *quantifier == Quantifier::Forall;
            let body = weaken(dynamics, body, is_under_forall);
            Expr::Quantified(*quantifier, variables.clone(), Box::new(body))
        }
        Expr::Apply(relation, terms) if is_under_forall => {
            let ways = ways_to_raise(dynamics, *relation, terms).unwrap_or_default();
            Expr::or(std::iter::once(formula.clone()).chain(ways))
        }
        _ => formula.clone(),
    }
}

/// For each action that can add the tuple to the relation, a condition under which it still can.
/// `None` if the relation can lose tuples, or some action has no such condition.
fn ways_to_raise(dynamics: &mut Dynamics, relation: SymbolId, terms: &[Expr]) -> Option<Vec<Expr>> {
    let parameters = dynamics.system().signature[relation].parameters();
    let atom = Expr::apply(relation, &parameters);
    if !dynamics.raisers(&atom.clone().negated()).is_empty() {
        return None;
    }
    let mut ways = vec![];
    for action in dynamics.raisers(&atom) {
        let places = pinned_parameters(dynamics, action, &atom);
        let requirement = fading_requirement(dynamics, action, &atom, &places)?;
        ways.push(at(&requirement, &places, terms));
    }
    Some(ways.into_iter().unique().collect())
}

/// The parameters that must equal an argument of the atom for the action to make it true.
fn pinned_parameters(dynamics: &mut Dynamics, action: usize, atom: &Expr) -> Places {
    let system = dynamics.system();
    let mut places = Places::new();
    for &parameter in &system.transitions[action].parameters {
        let Some(Var { sort, .. }) = conditions::variable_for(system, parameter) else {
            continue;
        };
        for (place, argument) in atom.children().iter().enumerate() {
            if !matches!(argument, Expr::Var(variable) if variable.sort == sort) {
                continue;
            }
            let differs = Expr::equal(argument.clone(), Expr::Apply(parameter, vec![])).negated();
            if !dynamics.can_raise(action, atom, &differs) {
                places.entry(parameter).or_insert(place);
            }
        }
    }
    places
}

/// What the action requires for making the atom true and cannot recover once it fails, if anything.
fn fading_requirement(
    dynamics: &mut Dynamics,
    action: usize,
    atom: &Expr,
    places: &Places,
) -> Option<Expr> {
    let system = dynamics.system();
    let is_plain_relation = |symbol: SymbolId| {
        system.signature[symbol].result().is_none() && system.order_by(symbol).is_none()
    };
    let is_pinned = |symbol: SymbolId| !system.is_choice(symbol) || places.contains_key(&symbol);
    // An `exists` here would add an alternation to every lemma that uses the view.
    let is_exists = |part: &Expr| matches!(part, Expr::Quantified(Quantifier::Exists, ..));

    let mut fading = conditions::requirements(system, &system.transitions[action]);
    fading.retain(|requirement| {
        let is_telling = conditions::is_mutable(system, requirement)
            || requirement.symbols().any(is_plain_relation);
        if !is_telling
            || requirement.parts().any(is_exists)
            || !requirement.symbols().all(is_pinned)
        {
            return false;
        }
        let of_atom = at(requirement, places, atom.children());
        dynamics.raisers(&of_atom).is_empty()
    });
    // So would a `forall`, in a lemma that denies the view. It is taken only for want of others.
    let simplest = Expr::and(fading.into_iter().min_set_by_key(Expr::is_quantified));
    if simplest == Expr::TRUE {
        return None;
    }
    Some(simplest)
}

/// The requirement with these terms for its pinned parameters, and variables apart from theirs.
fn at(requirement: &Expr, places: &Places, terms: &[Expr]) -> Expr {
    let shifted = |variable: Var| variable.with_number(FIRST_PARAMETER / 2 + variable.number);
    let apart = requirement.with_variables(shifted);
    apart.with_constants(|parameter| Some(terms[*places.get(&parameter)?].clone()))
}
