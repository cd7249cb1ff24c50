//! What a reader delivers.

use super::arithmetic::Arithmetic;
use super::{Notation, Transition};
use crate::diagnostic::Span;
use crate::logic::{Expr, Signature, SortId, Stated, SymbolId, SymbolKind, Var};
use std::collections::{BTreeMap, BTreeSet};

/// Its transitions need next versions only of the symbols that have no definition.
pub struct Parts {
    pub part: Option<String>,
    pub notation: Box<dyn Notation>,
    pub arithmetic: Arithmetic,
    pub signature: Signature,
    pub declared: Vec<SymbolId>,
    pub axioms: Vec<Stated>,
    pub invariants: Vec<Stated>,
    /// The flag of each assertion, and where that is written.
    pub assertions: Vec<(SymbolId, Span)>,
    pub transitions: Vec<Transition>,
    pub starts: Vec<Span>,
    /// Each copy of a declared symbol that stands for it at another moment, with that symbol.
    pub versions: BTreeMap<SymbolId, SymbolId>,
}

impl Parts {
    pub fn add_axioms(&mut self, axioms: impl IntoIterator<Item = Stated>) {
        self.axioms.extend(axioms);
    }

    pub fn set_declared(&mut self, declared: Vec<SymbolId>) {
        self.declared = declared;
    }

    /// The sorts and symbols that it uses, if it is to have these sorts too.
    pub fn used(&self, wanted: &[SortId]) -> (BTreeSet<SortId>, BTreeSet<SymbolId>) {
        let (signature, stated) = (&self.signature, self.axioms.iter().chain(&self.invariants));
        let formulas = stated
            .map(|it| &it.formula)
            .chain(self.transitions.iter().flat_map(|it| &it.guards));
        let named = self.transitions.iter().flat_map(|it| {
            it.updates
                .keys()
                .chain(it.updates.values())
                .chain(&it.parameters)
        });
        let roots = named
            .chain(&self.declared)
            .copied()
            .chain(formulas.clone().flat_map(Expr::symbols));
        let mut symbols = BTreeSet::from_iter(signature.closure(roots, |_| false));
        let bodies = symbols
            .iter()
            .flat_map(|&symbol| &signature[symbol].definition);
        let bound = formulas
            .chain(bodies)
            .flat_map(Expr::bound_variables)
            .map(|variable| variable.sort);
        let sorts: BTreeSet<_> = symbols
            .iter()
            .flat_map(|&it| signature[it].cell_sorts())
            .chain(bound)
            .chain(wanted.iter().copied())
            .collect();
        symbols.extend(sorts.iter().flat_map(|&sort| &signature[sort].values));
        (sorts, symbols)
    }

    /// With only these sorts and symbols, which include all that it uses.
    pub fn restricted(mut self, sorts: &BTreeSet<SortId>, symbols: &BTreeSet<SymbolId>) -> Parts {
        let sort: BTreeMap<_, _> = sorts.iter().copied().zip((0..).map(SortId)).collect();
        let symbol: BTreeMap<_, _> = symbols.iter().copied().zip((0..).map(SymbolId)).collect();
        let renumber = |expr: &mut Expr| {
            *expr = expr
                .with_symbols(|it| symbol[&it])
                .with_variables(|it| Var {
                    sort: sort[&it.sort],
                    ..it
                });
        };
        let Signature {
            sorts: all_sorts,
            symbols: all_symbols,
        } = &mut self.signature;
        *all_sorts = sorts.iter().map(|it| all_sorts[it.0].clone()).collect();
        *all_symbols = symbols.iter().map(|it| all_symbols[it.0].clone()).collect();
        for own in all_symbols {
            own.arguments.iter_mut().for_each(|it| *it = sort[it]);
            own.definition.iter_mut().for_each(renumber);
            if let SymbolKind::Function(result) = &mut own.kind {
                *result = sort[result];
            }
        }
        for transition in &mut self.transitions {
            transition.guards.iter_mut().for_each(renumber);
            transition.updates = transition
                .updates
                .iter()
                .map(|(now, next)| (symbol[now], symbol[next]))
                .collect();
        }
        self.axioms
            .iter_mut()
            .chain(&mut self.invariants)
            .for_each(|it| renumber(&mut it.formula));
        let lists = all_sorts
            .iter_mut()
            .map(|it| &mut it.values)
            .chain(self.transitions.iter_mut().map(|it| &mut it.parameters));
        let listed = lists
            .flatten()
            .chain(&mut self.declared)
            .chain(self.assertions.iter_mut().map(|(flag, _)| flag));
        listed.for_each(|it| *it = symbol[it]);
        self.versions = self
            .versions
            .iter()
            .filter_map(|(copy, original)| Some((*symbol.get(copy)?, *symbol.get(original)?)))
            .collect();
        self.arithmetic = self.arithmetic.renumbered(&sort, &symbol);
        self
    }
}
