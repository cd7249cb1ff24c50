//! Bounds on the work of grounding or evaluating at given sizes, known before any of it is done.
//!
//! The unit is a *ground part*: one node of a formula, for one value of each variable above it.

use crate::diagnostic::{Diagnostic, limits};
use crate::logic::{Expr, Signature, SymbolId, Var};
use crate::system::model::System;

/// Fails if the system is too large to ground at these sizes.
pub fn check(system: &System, sizes: &[usize]) -> Result<(), Diagnostic> {
    let limit = limits::GROUND_SIZE;
    if of_system(system, sizes) <= limit as f64 {
        return Ok(());
    }
    let sizes = system.signature.describe_sizes(sizes);
    let error = Diagnostic::error(format!("the protocol is too large with {sizes}"));
    Err(error.note(format!("its formulas would have over {limit} ground parts")))
}

pub fn of_system(system: &System, sizes: &[usize]) -> f64 {
    let signature = &system.signature;
    let stated = system.axioms.iter().chain(&system.goals);
    let guards = system.transitions.iter().flat_map(|each| &each.guards);
    let formulas = stated.map(|stated| &stated.formula).chain(guards);
    let mut parts = 0.0;
    for conjunct in formulas.flat_map(Expr::conjuncts) {
        parts += of_formula(signature, sizes, &conjunct.miniscoped());
    }
    for symbol in signature.symbols() {
        parts += of_table(signature, sizes, symbol);
    }
    parts
}

/// Of filling in all cells of a symbol.
pub fn of_table(signature: &Signature, sizes: &[usize], symbol: SymbolId) -> f64 {
    let symbol = &signature[symbol];
    let each = match &symbol.definition {
        Some(body) => of_formula(signature, sizes, body),
        None => 1.0,
    };
    // A function's result counts twice, since each value excludes each other one.
    let sorts = symbol.cell_sorts().chain(symbol.result());
    sorts.map(|sort| sizes[sort.0] as f64).product::<f64>() * each
}

pub fn of_formula(signature: &Signature, sizes: &[usize], formula: &Expr) -> f64 {
    let children = formula.children().iter();
    let below: f64 = children
        .map(|child| of_formula(signature, sizes, child))
        .sum();
    let repetitions: f64 = match formula {
        // It has a case for each pair of values, and those of its sides are shared.
        Expr::Operation(_, sides) => {
            let size = signature.sort_of(formula).map_or(1, |sort| sizes[sort.0]);
            let values = |side: &Expr| if is_known(side) { 1 } else { size };
            return (values(&sides[0]) * values(&sides[1])) as f64 + below;
        }
        Expr::Apply(symbol, _) if signature.compares_integers(*symbol) => {
            return 2.0 * sizes[signature[*symbol].arguments[0].0] as f64 + below;
        }
        Expr::Quantified(_, variables, _) | Expr::Count(_, variables, _) => {
            let size = |variable: &Var| sizes[variable.sort.0] as f64;
            variables.iter().map(size).product()
        }
        Expr::Apply(symbol, terms) => {
            let places = terms.iter().zip(&signature[*symbol].arguments);
            let open = places.filter(|(term, _)| !is_known(term));
            open.map(|(_, sort)| sizes[sort.0] as f64).product()
        }
        _ => 1.0,
    };
    repetitions * (1.0 + below)
}

/// Whether the term has one value once its variables have. Any other may have each.
fn is_known(term: &Expr) -> bool {
    match term {
        Expr::Var(_) | Expr::Number(..) => true,
        Expr::Operation(_, sides) => sides.iter().all(is_known),
        _ => false,
    }
}
