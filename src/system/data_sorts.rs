//! Finds the sorts whose elements are plain data, such as logs or messages.
//!
//! Unchanging symbols give such an element its *fields*, and an action asks for one with just the
//! right fields: `require ~used(old, i) & forall I. used(new, I) <-> I <= i`. A random model of the
//! axioms hardly ever has that element. But no step reads the fields of an element that none has
//! chosen yet. So a run can fill them in when it first needs them, and is an execution all the
//! same.

use super::model::System;
use super::transition::{INIT, Transition};
use super::tuning::simulation::LARGEST_FORMULA;
use crate::logic::{Expr, SortId, SymbolId};
use itertools::Itertools;

pub fn find(system: &System) -> Vec<SortId> {
    let mut sorts = system.signature.sorts().collect_vec();
    sorts.retain(|&sort| is_eligible(system, sort));
    if sorts.is_empty() {
        return sorts;
    }
    let read = |transition| read_by(system, transition);
    let Some(formulas) = system
        .transitions
        .iter()
        .map(read)
        .collect::<Option<Vec<_>>>()
    else {
        return vec![];
    };
    sorts.retain(|&sort| {
        let mut tested = formulas[system.actions()].iter().flatten();
        let mut places = formulas.iter().enumerate();
        tested.any(|formula| fixes_a_field(system, formula, sort))
            && places.all(|(transition, own)| reads_only_chosen(system, transition, own, sort))
    });
    sorts
}

/// Whether the symbol has the same value before and after each transition, the initial one too.
pub fn is_field(system: &System, symbol: SymbolId) -> bool {
    let mut transitions = system.transitions.iter();
    system.state.contains(&symbol) && transitions.all(|own| own.next(symbol) == symbol)
}

/// Its elements are interchangeable, some field describes them, and none has them for its values.
fn is_eligible(system: &System, sort: SortId) -> bool {
    let signature = &system.signature;
    let fields = system.state.iter().filter(|&&own| is_field(system, own));
    let mut fields = fields.map(|&own| &signature[own]);
    let gives_it = |result, arguments: &[SortId]| result == Some(sort) && !arguments.is_empty();
    signature[sort].values.is_empty()
        && system.order_of(sort).is_none()
        && fields.clone().any(|own| own.arguments.contains(&sort))
        && !fields.any(|own| gives_it(own.result(), &own.arguments))
}

/// The guards of a transition, the axioms on what can change, and each next version, with no
/// definitions. `None` if one of them is too large.
fn read_by(system: &System, transition: &Transition) -> Option<Vec<Expr>> {
    let signature = &system.signature;
    let mut formulas = transition.guards.clone();
    for axiom in system.axiom_formulas() {
        let mut support = signature.support(axiom).into_iter();
        if support.any(|own| system.state.contains(&own) && !is_field(system, own)) {
            formulas.push(axiom.clone());
        }
    }
    for &symbol in &system.state {
        let next = transition.next(symbol);
        if next != symbol {
            formulas.push(Expr::apply(next, &signature[next].parameters()));
        }
    }
    let spelt_out = |formula: &Expr| {
        let is_small = signature.spelt_size(formula) <= LARGEST_FORMULA;
        is_small.then(|| formula.spelt_out(signature, &|_| true))
    };
    formulas.iter().map(spelt_out).collect()
}

/// Whether a field of a chosen element is one side of an equation or an equivalence.
fn fixes_a_field(system: &System, formula: &Expr, sort: SortId) -> bool {
    let is_chosen = |term: &Expr| {
        let is_choice = matches!(term, Expr::Apply(own, _) if system.is_choice(*own));
        is_choice && system.signature.sort_of(term) == Some(sort)
    };
    let is_its_field = |side: &Expr| match side {
        Expr::Apply(own, terms) => is_field(system, *own) && terms.iter().any(is_chosen),
        _ => false,
    };
    let equations = formula
        .parts()
        .filter(|part| matches!(part, Expr::Equal(_) | Expr::Iff(_)));
    equations.flat_map(Expr::children).any(is_its_field)
}

/// Whether each element of the sort whose fields the formulas read, or that they store, is the
/// value of a symbol. For the initial condition, that must be a value in the state after it.
fn reads_only_chosen(system: &System, transition: usize, formulas: &[Expr], sort: SortId) -> bool {
    let start = &system.transitions[INIT];
    let is_kept = |symbol: SymbolId| system.state.iter().any(|&own| start.next(own) == symbol);
    let is_named = |term: &Expr| match term {
        Expr::Apply(symbol, _) => transition != INIT || is_kept(*symbol),
        _ => false,
    };
    let mut read = vec![];
    for part in formulas.iter().flat_map(Expr::parts) {
        if let Expr::Apply(symbol, terms) = part
            && is_field(system, *symbol)
        {
            read.extend(terms);
        }
    }
    read.retain(|term| system.signature.sort_of(term) == Some(sort));
    let stores_any = system.state.iter().any(|&symbol| {
        let next = system.transitions[transition].next(symbol);
        system.signature[symbol].result() == Some(sort) && may_be_a_variable(system, next)
    });
    !stores_any && read.into_iter().flat_map(cases).all(is_named)
}

/// Whether a function is defined as one of its own arguments, in some case.
fn may_be_a_variable(system: &System, function: SymbolId) -> bool {
    let signature = &system.signature;
    let applied = Expr::apply(function, &signature[function].parameters());
    let term = applied.spelt_out(signature, &|_| true);
    cases(&term)
        .into_iter()
        .any(|own| matches!(own, Expr::Var(_)))
}

/// What a term is, in each case of its choices.
fn cases(term: &Expr) -> Vec<&Expr> {
    match term {
        Expr::Choice(parts) => [cases(&parts[1]), cases(&parts[2])].concat(),
        _ => vec![term],
    }
}
