//! What each symbol of a system's signature is for.
//!
//! Symbols of different roles may share a name, as a relation and its next version do. So a role is
//! read from what the front end has said of the symbol, and never from its name.

use super::parts::Parts;
use crate::logic::SymbolId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The text declares it, and each state gives it a value.
    State,
    /// The text defines it from other symbols.
    Definition,
    /// The order of a sort of integers, which means the same in every state.
    Order,
    /// A relation with no arguments that is set when an assertion fails.
    Flag,
    /// A parameter or a local variable of a transition.
    Parameter,
    /// The value of this other symbol after a transition, or in the middle of one.
    Version(SymbolId),
    /// A relation that the prover has defined, for lemmas to use.
    View,
    /// Anything else that a transition is made of, such as the outcome of a test.
    Auxiliary,
}

/// The role of each symbol of the signature.
pub fn assign(parts: &Parts) -> Vec<Role> {
    let mut roles = vec![Role::Auxiliary; parts.signature.symbols.len()];
    for (&version, &original) in &parts.versions {
        roles[version.0] = Role::Version(first_version(parts, original));
    }
    for transition in &parts.transitions {
        for (&symbol, &next) in &transition.updates {
            // A next version that is shared with another symbol stays that symbol's.
            if roles[next.0] == Role::Auxiliary {
                roles[next.0] = Role::Version(symbol);
            }
        }
    }
    for &parameter in parts.transitions.iter().flat_map(|each| &each.parameters) {
        roles[parameter.0] = Role::Parameter;
    }
    for order in parts.signature.sorts.iter().flat_map(|sort| sort.order) {
        roles[order.0] = Role::Order;
    }
    for (flag, _) in &parts.assertions {
        roles[flag.0] = Role::Flag;
    }
    for &symbol in &parts.declared {
        roles[symbol.0] = match parts.signature[symbol].definition {
            Some(_) => Role::Definition,
            None => Role::State,
        };
    }
    roles
}

/// Follows a chain of versions back to its start.
fn first_version(parts: &Parts, mut symbol: SymbolId) -> SymbolId {
    while let Some(&earlier) = parts.versions.get(&symbol) {
        symbol = earlier;
    }
    symbol
}
