//! Keeps the executions of a finite instance to those that its windows can follow.
//!
//! An instance already stores no integer outside a window. But it would lose `r(c + 100) := true`,
//! and take `forall X. X <= c + 100` for true. A proof can bear that, since Z3 has the last word. A
//! sample that is written out cannot, so there each such term must have its value in the window too.

use super::model::System;
use super::transition::Transition;
use crate::logic::{Expr, Quantifier, Signature, Var};
use itertools::Itertools;

/// The same symbols and steps, each with a guard for every computed integer that it uses as an
/// argument, or compares with a variable. Each open end of a window must have one spare integer.
pub fn confined(system: &System) -> System {
    let mut confined = system.clone();
    for transition in &mut confined.transitions {
        let terms = placed_terms(system, transition);
        let guards = terms.map(|term| is_in_window(&system.signature, term));
        let guards = guards.collect_vec();
        transition.guards.extend(guards);
    }
    confined
}

fn placed_terms<'a>(
    system: &'a System,
    transition: &'a Transition,
) -> impl Iterator<Item = &'a Expr> {
    let signature = &system.signature;
    let next = system.state.iter().map(|&symbol| transition.next(symbol));
    let tested = transition.guards.iter().flat_map(Expr::symbols);
    let used = signature.closure(next.chain(tested), |_| false).into_iter();
    let bodies = used.flat_map(|symbol| &signature[symbol].definition);
    let parts = transition.guards.iter().chain(bodies).flat_map(Expr::parts);
    let terms = parts.flat_map(|part| placed_by(signature, part));
    terms.filter(|term| is_computed(signature, term)).unique()
}

/// The terms whose places among the integers of a window matter to this part.
fn placed_by<'a>(signature: &Signature, part: &'a Expr) -> &'a [Expr] {
    match part {
        Expr::Apply(symbol, terms) if !signature.compares_integers(*symbol) => terms,
        Expr::Apply(..) | Expr::Equal(_) if has_integer_variable(signature, part) => {
            part.children()
        }
        _ => &[],
    }
}

fn has_integer_variable(signature: &Signature, expr: &Expr) -> bool {
    let mut variables = expr.free_variables().into_iter();
    variables.any(|variable| signature.is_int(variable.sort))
}

/// Whether it is an integer that no symbol stores, and that depends on no integer variable.
fn is_computed(signature: &Signature, term: &Expr) -> bool {
    let is_stored = matches!(term, Expr::Apply(own, _) if signature[*own].definition.is_none());
    let sort = signature.sort_of(term);
    sort.is_some_and(|sort| signature.is_int(sort))
        && !is_stored
        && !has_integer_variable(signature, term)
}

/// That the term's value is in its window, and is not spare, for all values of its variables.
fn is_in_window(signature: &Signature, term: &Expr) -> Expr {
    let sort = signature.sort_of(term).expect("it is a term");
    let integers = signature[sort].integers.as_ref().expect("it is an integer");
    let variable = Var {
        number: term.fresh_number(),
        sort,
    };
    let other = Expr::Var(variable);
    let mut conditions = vec![Expr::equal(other.clone(), term.clone())];
    if integers.least.is_none() {
        conditions.push(signature.less(other.clone(), term.clone()));
    }
    if integers.greatest.is_none() {
        conditions.push(signature.less(term.clone(), other));
    }
    let is_met = |condition| Expr::quantified(Quantifier::Exists, vec![variable], condition);
    let body = Expr::and(conditions.into_iter().map(is_met));
    Expr::forall(term.free_variables(), body)
}
