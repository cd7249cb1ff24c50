//! Makes the engine's signature from the one whose definitions are as written.
//!
//! The engine knows no arithmetic, and its numerals are constants. So a definition is one of these:
//!
//! | A definition | Becomes |
//! |---|---|
//! | Of a relation, with no arithmetic and no choice | A definition, with constants for its numbers |
//! | Of a function of integers, or with a parameter in arithmetic that nothing ties | Hidden: it gives no atoms, and serves only others |
//! | Any other | Computed, as each example is read |

use super::integers;
use super::names::Notes;
use crate::compiler::spec::load::Loaded;
use crate::compiler::syntax::ast::ItemKind;
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::{Expr, Signature, Symbol, SymbolId};

pub fn for_the_engine(
    items: &[Loaded],
    exact: &Signature,
    notes: &Notes,
    errors: &mut Vec<Diagnostic>,
) -> Signature {
    let is_system = items.iter().any(|own| own.item.kind.states_behaviour());
    let mut signature = exact.clone();
    let mut demands = notes.demands.borrow_mut();
    for symbol in exact.closure(exact.symbols(), |_| false) {
        let Some(body) = &exact[symbol].definition else {
            continue;
        };
        let body = unhidden(&signature, body);
        let parameters = exact[symbol].parameters();
        let is_function = exact[symbol].result().is_some();
        let takes_integers = parameters.iter().any(|own| exact.is_int(own.sort));
        if is_function && takes_integers || !integers::ties_parameters(exact, &body, &parameters) {
            signature.hide(symbol);
            continue;
        }
        let place = place_of(items, exact, symbol);
        match place.map(|span| integers::admit_definition(exact, &body, span)) {
            Some(Err(_)) if is_system => signature.hide(symbol),
            Some(Err(error)) => errors.push(error),
            _ if is_function || !is_plain(&body) => signature.compute(symbol, body),
            _ => signature.define(symbol, demands.with_constants(exact, &body)),
        }
    }
    for (name, parameters, term) in &demands.terms {
        let symbol = signature.add(Symbol {
            name: signature.fresh_name(name),
            arguments: parameters.clone(),
            kind: signature.sort_of(term).into(),
            definition: None,
        });
        signature.compute(symbol, term.clone());
        signature.hide(symbol);
    }
    signature
}

/// Whether the engine can evaluate it, once its numbers are constants.
pub fn is_plain(formula: &Expr) -> bool {
    !formula.has_arithmetic() && !formula.has_choice()
}

/// With the hidden definitions spelt out.
pub fn unhidden(signature: &Signature, formula: &Expr) -> Expr {
    formula.spelt_out(signature, &|symbol| signature.is_hidden(symbol))
}

fn place_of<'a>(items: &'a [Loaded], signature: &Signature, symbol: SymbolId) -> Option<&'a Span> {
    items.iter().find_map(|loaded| match &loaded.item.kind {
        ItemKind::Define(own) if own.name.text == signature[symbol].name => Some(&own.body.span),
        _ => None,
    })
}
