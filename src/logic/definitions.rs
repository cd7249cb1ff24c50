//! How the definitions of a signature depend on one another.
//!
//! Gives symbols in an order in which they can be evaluated, and finds definitions that have no
//! meaning because they are circular, or that are nested too deep for the stack.

use super::expr::Expr;
use super::ids::SymbolId;
use super::signature::Signature;
use crate::diagnostic::limits;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

/// What a depth-first search has yet to do with a symbol.
enum Visit {
    Enter(SymbolId),
    Leave(SymbolId),
}

impl Signature {
    /// The roots and what their definitions use, each after all that it uses. Symbols that are
    /// `known` are left out, with what only they use.
    pub(crate) fn closure(
        &self,
        roots: impl IntoIterator<Item = SymbolId>,
        known: impl Fn(SymbolId) -> bool,
    ) -> Vec<SymbolId> {
        let roots = roots.into_iter().filter(|&root| !known(root));
        let mut pending: Vec<Visit> = roots.map(Visit::Enter).collect();
        pending.reverse();
        let mut entered = BTreeSet::new();
        let mut ordered = vec![];
        while let Some(visit) = pending.pop() {
            match visit {
                Visit::Enter(symbol) => {
                    if !known(symbol) && entered.insert(symbol) {
                        pending.push(Visit::Leave(symbol));
                        pending.extend(self.used_by(symbol).map(Visit::Enter));
                    }
                }
                Visit::Leave(symbol) => ordered.push(symbol),
            }
        }
        ordered
    }

    /// The symbols on which a formula depends, through definitions too.
    pub(crate) fn support(&self, formula: &Expr) -> Vec<SymbolId> {
        self.closure(formula.symbols(), |_| false)
    }

    /// Whether the formula has a property, or a definition on which it depends.
    pub(crate) fn reaches(&self, formula: &Expr, property: &impl Fn(&Expr) -> bool) -> bool {
        let support = self.support(formula).into_iter();
        let mut bodies = support.flat_map(|symbol| &self[symbol].definition);
        property(formula) || bodies.any(property)
    }

    /// How many parts the formula has once all definitions are spelt out, if each argument is one.
    pub(crate) fn spelt_size(&self, formula: &Expr) -> usize {
        let mut sizes: BTreeMap<SymbolId, usize> = BTreeMap::new();
        let size = |expr: &Expr, sizes: &BTreeMap<SymbolId, usize>| {
            let used = expr.symbols().filter_map(|symbol| sizes.get(&symbol));
            used.fold(expr.parts().count(), |sum, &own| sum.saturating_add(own))
        };
        for symbol in self.support(formula) {
            if let Some(body) = &self[symbol].definition {
                sizes.insert(symbol, size(body, &sizes));
            }
        }
        size(formula, &sizes)
    }

    /// The first symbol that is defined through itself, with the symbols on that circle. Or one
    /// that is defined through too many others, with none.
    pub(crate) fn unfounded(&self) -> Option<(SymbolId, Vec<SymbolId>)> {
        let mut depths: BTreeMap<SymbolId, usize> = BTreeMap::new();
        for symbol in self.closure(self.symbols(), |_| false) {
            let mut depth = 0;
            for used in self.used_by(symbol) {
                // All that a symbol uses has come before it, unless that leads back to it.
                let Some(below) = depths.get(&used) else {
                    return Some((symbol, self.shortest_circle(symbol)));
                };
                depth = depth.max(below + 1);
            }
            if depth > limits::DEFINITION_DEPTH {
                return Some((symbol, vec![]));
            }
            depths.insert(symbol, depth);
        }
        None
    }

    /// The symbol that [`Signature::unfounded`] finds, and what to say of it.
    pub(crate) fn bad_definition(&self) -> Option<(SymbolId, String)> {
        let (symbol, circle) = self.unfounded()?;
        let name = &self[symbol].name;
        let message = if circle.is_empty() {
            let most = limits::DEFINITION_DEPTH;
            format!("`{name}` is defined through more than {most} definitions")
        } else {
            format!("the definition of `{name}` depends on itself")
        };
        Some((symbol, message))
    }

    /// Each occurrence of a symbol in this one's definition.
    fn used_by(&self, symbol: SymbolId) -> impl Iterator<Item = SymbolId> {
        self[symbol].definition.iter().flat_map(Expr::symbols)
    }

    /// Symbols from `start` on, each of which uses the next, and the last of which uses `start`.
    fn shortest_circle(&self, start: SymbolId) -> Vec<SymbolId> {
        let mut reached = BTreeSet::new();
        let mut paths = VecDeque::from([vec![start]]);
        while let Some(path) = paths.pop_front() {
            for used in self.used_by(path[path.len() - 1]) {
                if used == start {
                    return path;
                }
                if reached.insert(used) {
                    paths.push_back([&path[..], &[used]].concat());
                }
            }
        }
        unreachable!("the symbol lies on a circle")
    }
}
