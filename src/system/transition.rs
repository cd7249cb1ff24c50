//! A transition: a relation between two states, as guards and a next version of each symbol.

use crate::logic::{Expr, Quantifier, Signature, SymbolId};
use std::collections::BTreeMap;

/// The position of the initial condition among a system's transitions.
pub const INIT: usize = 0;

/// Declared symbols speak of the first state, and their next versions of the second.
#[derive(Clone, Debug)]
pub struct Transition {
    pub name: String,
    /// The parameters and local variables.
    pub parameters: Vec<SymbolId>,
    /// Their conjunction is the relation. Any symbol in them that is neither declared nor defined
    /// is chosen freely.
    pub guards: Vec<Expr>,
    /// The next version of each symbol that may change. One that has a definition is quicker to
    /// sample.
    pub updates: BTreeMap<SymbolId, SymbolId>,
}

impl Transition {
    pub fn next(&self, symbol: SymbolId) -> SymbolId {
        self.updates.get(&symbol).copied().unwrap_or(symbol)
    }

    pub fn set_next(&mut self, symbol: SymbolId, next: SymbolId) {
        self.updates.insert(symbol, next);
    }

    /// What holds before the transition exactly if `formula` holds after it.
    pub fn after(&self, formula: &Expr) -> Expr {
        formula.with_symbols(|symbol| self.next(symbol))
    }

    /// That some values of a universal formula's variables meet it before the transition, and not after.
    pub fn breaks_anew(&self, formula: &Expr) -> Expr {
        let (variables, body) = match formula {
            Expr::Quantified(Quantifier::Forall, variables, body) => (variables.clone(), &**body),
            other => (vec![], other),
        };
        Expr::exists(
            variables,
            Expr::and([body.clone(), self.after(body).negated()]),
        )
    }

    /// Whether it may change a symbol of the formula.
    pub fn affects(&self, formula: &Expr) -> bool {
        let mut symbols = formula.symbols();
        symbols.any(|symbol| self.updates.contains_key(&symbol))
    }

    /// Gives a defined symbol its next version, if what it is defined from can change.
    pub fn derive(&mut self, signature: &mut Signature, symbol: SymbolId) {
        signature.add_version(symbol, &mut self.updates);
    }
}
