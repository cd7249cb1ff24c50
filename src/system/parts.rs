//! What a front end delivers for one system, and how it trims a signature that several share.

use super::notation::Notation;
use super::transition::Transition;
use crate::diagnostic::Span;
use crate::logic::{Expr, Signature, SortId, Stated, SymbolId};
use std::collections::{BTreeMap, BTreeSet};

pub struct Parts {
    /// Its name within the file, if that has parts which are proved one by one.
    pub part: Option<String>,
    pub notation: Box<dyn Notation>,
    /// Only a sort of integers has an order. Any other order is a relation with its axioms.
    pub signature: Signature,
    /// The symbols that the text names.
    pub declared: Vec<SymbolId>,
    pub axioms: Vec<Stated>,
    pub invariants: Vec<Stated>,
    /// For each assertion, the relation that is set when it fails, and where it is written.
    pub assertions: Vec<(SymbolId, Span)>,
    /// The initial condition, and then the actions. They need next versions only of the symbols
    /// that have no definition.
    pub transitions: Vec<Transition>,
    /// Where the parts of the initial condition were written.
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

    /// Its axioms, invariants and guards.
    pub fn formulas(&self) -> impl Iterator<Item = &Expr> + Clone {
        let stated = self.axioms.iter().chain(&self.invariants);
        let guards = self.transitions.iter().flat_map(|each| &each.guards);
        stated.map(|stated| &stated.formula).chain(guards)
    }

    /// Changes those, and the body of each definition.
    pub fn rewrite(&mut self, change: impl Fn(&Expr) -> Expr) {
        self.signature.redefine_all(&change);
        for stated in self.axioms.iter_mut().chain(&mut self.invariants) {
            *stated = Stated {
                formula: change(&stated.formula),
                span: stated.span.clone(),
            };
        }
        for guard in self.transitions.iter_mut().flat_map(|own| &mut own.guards) {
            *guard = change(guard);
        }
    }

    /// The sorts and symbols that it uses, if it is to have these sorts too.
    pub fn used(&self, wanted: &[SortId]) -> (BTreeSet<SortId>, BTreeSet<SymbolId>) {
        let signature = &self.signature;
        let mut formulas: Vec<&Expr> = self.formulas().collect();
        let mut roots = self.declared.clone();
        for transition in &self.transitions {
            roots.extend(transition.updates.keys());
            roots.extend(transition.updates.values());
            roots.extend(&transition.parameters);
        }
        roots.extend(formulas.iter().copied().flat_map(Expr::symbols));
        let mut symbols = BTreeSet::from_iter(signature.closure(roots, |_| false));

        let mut sorts = BTreeSet::from_iter(wanted.iter().copied());
        for &symbol in &symbols {
            sorts.extend(signature[symbol].cell_sorts());
            formulas.extend(&signature[symbol].definition);
        }
        sorts.extend(formulas.into_iter().flat_map(Expr::sorts));
        symbols.extend(sorts.iter().flat_map(|&sort| signature[sort].order));
        symbols.extend(sorts.iter().flat_map(|&sort| &signature[sort].values));
        (sorts, symbols)
    }

    /// With only these sorts and symbols, which include all that it uses.
    pub fn restricted(mut self, sorts: &BTreeSet<SortId>, symbols: &BTreeSet<SymbolId>) -> Parts {
        let (signature, new) = self.signature.restricted(sorts, symbols);
        self.signature = signature;
        self.declared = renumber_list(&self.declared, &new.symbols);
        for transition in &mut self.transitions {
            transition.parameters = renumber_list(&transition.parameters, &new.symbols);
            transition.updates = renumber_pairs(&transition.updates, &new.symbols);
            for guard in &mut transition.guards {
                *guard = new.expr(guard);
            }
        }
        for stated in self.axioms.iter_mut().chain(&mut self.invariants) {
            *stated = Stated {
                formula: new.expr(&stated.formula),
                span: stated.span.clone(),
            };
        }
        for (flag, _) in &mut self.assertions {
            *flag = new.symbols[flag];
        }
        self.versions = renumber_pairs(&self.versions, &new.symbols);
        self
    }
}

type SymbolMap = BTreeMap<SymbolId, SymbolId>;

fn renumber_list(symbols: &[SymbolId], numbers: &SymbolMap) -> Vec<SymbolId> {
    symbols.iter().map(|symbol| numbers[symbol]).collect()
}

/// Leaves out each pair of which a symbol has no new number.
fn renumber_pairs(pairs: &SymbolMap, numbers: &SymbolMap) -> SymbolMap {
    let renumber = |(key, value)| Some((*numbers.get(key)?, *numbers.get(value)?));
    pairs.iter().filter_map(renumber).collect()
}
