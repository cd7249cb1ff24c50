//! From a two-state formula to guards and definitions, since a defined next version is far quicker
//! to sample.
//!
//! `(forall X. X != n -> f'(X) = f(X)) & f'(n) = v & p(n)` becomes the definition
//! `f'(X) = if X != n then f(X) else v` and the guard `p(n)`. Where the cases leave a value open,
//! it is that of a new free symbol.

mod cases;
mod pieces;
mod tautology;
#[cfg(test)]
mod tests;

pub use pieces::substituted;

use crate::logic::{Expr, Signature, SymbolId};
use cases::Definer;
use std::collections::BTreeMap;

pub struct Solution {
    /// With the new definitions, and for some value of the new symbols, these hold exactly if the
    /// formula does.
    pub guards: Vec<Expr>,
    /// Each new symbol that has the open values of an unknown one, with that one.
    pub versions: BTreeMap<SymbolId, SymbolId>,
}

/// Defines what it can of the `unknown` symbols.
pub fn solve(signature: &mut Signature, formula: &Expr, unknown: &[SymbolId]) -> Solution {
    let mut pieces = pieces::split(signature, formula, unknown);
    let mut definer = Definer::new(signature, formula.fresh_number());
    for &symbol in unknown {
        pieces = definer.define(symbol, pieces);
    }
    let guards = pieces.iter().flat_map(|piece| piece.formula().clauses());
    Solution {
        guards: guards.collect(),
        versions: definer.versions,
    }
}

/// The body of `symbol`, if the formula says just that it equals one.
pub fn definition(signature: &Signature, formula: &Expr, symbol: SymbolId) -> Option<Expr> {
    let mut scratch = signature.clone();
    let solution = solve(&mut scratch, formula, &[symbol]);
    let is_new = |used: SymbolId| used.0 >= signature.symbols().len();
    let body = scratch[symbol].definition.as_ref()?;
    let body = body.spelt_out(&scratch, &is_new);
    if !solution.guards.is_empty() || body.symbols().any(is_new) {
        return None;
    }
    Some(body.over(&signature[symbol].parameters()))
}
