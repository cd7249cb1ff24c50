//! The transition system that a spec states, checked.

use crate::diagnostic::Span;
use crate::logic::{Expr, Signature, Stated, SymbolId};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone)]
pub struct Behaviour {
    /// The spec's sorts and symbols under their ids, with every definition as it is written, and
    /// then the symbols of the transitions.
    pub signature: Signature,
    /// Those that the spec declares or defines.
    pub declared: Vec<SymbolId>,
    pub mutable: BTreeSet<SymbolId>,
    pub axioms: Vec<Stated>,
    pub invariants: Vec<Stated>,
    /// The names of those that have one, by the places of their formulas.
    pub names: BTreeMap<Span, String>,
    /// The initial condition, as a step from any state, and then the transitions.
    pub changes: Vec<Change>,
    /// Where the parts of the initial condition are written.
    pub starts: Vec<Span>,
}

/// One transition.
#[derive(Clone)]
pub struct Change {
    pub name: String,
    pub parameters: Vec<SymbolId>,
    pub requirements: Vec<Expr>,
    /// The next version of each symbol that may change. One that no line assigns has no definition.
    pub updates: BTreeMap<SymbolId, SymbolId>,
}
