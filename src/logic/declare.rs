//! Builds a signature, and derives one signature from another.
//!
//! Adding or changing a declaration leaves every id as it is. Only `restricted` numbers them anew.

use super::expr::Expr;
use super::ids::{SortId, SymbolId};
use super::signature::{Integers, Signature, Sort, Symbol, SymbolKind};
use std::collections::{BTreeMap, BTreeSet};

impl Symbol {
    pub(crate) fn with_definition(self, definition: Option<Expr>) -> Symbol {
        Symbol { definition, ..self }
    }
}

impl Signature {
    /// Declares a sort, and with `order` the symbol of its total order.
    pub(crate) fn add_sort(&mut self, name: &str, order: Option<&str>) -> SortId {
        let sort = SortId(self.sorts.len());
        let order = order.map(|order| self.add_symbol(order, vec![sort, sort], SymbolKind::Order));
        self.sorts.push(Sort {
            name: name.into(),
            order,
            values: vec![],
            integers: None,
        });
        sort
    }

    pub(crate) fn add_symbol(
        &mut self,
        name: &str,
        arguments: Vec<SortId>,
        kind: SymbolKind,
    ) -> SymbolId {
        self.add(Symbol {
            name: name.into(),
            arguments,
            kind,
            definition: None,
        })
    }

    pub(crate) fn add(&mut self, symbol: Symbol) -> SymbolId {
        self.symbols.push(symbol);
        SymbolId(self.symbols.len() - 1)
    }

    /// Makes a constant the next value of its sort, which is then an enumeration.
    pub(crate) fn add_value(&mut self, sort: SortId, constant: SymbolId) {
        self.sorts[sort.0].values.push(constant);
    }

    pub(crate) fn set_order(&mut self, sort: SortId, order: SymbolId) {
        self.sorts[sort.0].order = Some(order);
    }

    /// Makes the sort an `int` sort.
    pub(crate) fn set_integers(&mut self, sort: SortId, integers: Integers) {
        self.sorts[sort.0].integers = Some(integers);
    }

    pub(crate) fn rename_sort(&mut self, sort: SortId, name: String) {
        self.sorts[sort.0].name = name;
    }

    pub(crate) fn set_kind(&mut self, symbol: SymbolId, kind: SymbolKind) {
        self.symbols[symbol.0].kind = kind;
    }

    /// Gives a symbol a definition, in which its arguments are the first variables.
    pub(crate) fn define(&mut self, symbol: SymbolId, body: Expr) {
        self.symbols[symbol.0].definition = Some(body);
    }

    /// Takes a symbol's definition away, so that it can mean anything.
    pub(crate) fn undefine(&mut self, symbol: SymbolId) {
        self.symbols[symbol.0].definition = None;
    }

    /// With only these sorts and symbols, which must include all that they refer to.
    pub(crate) fn restricted(
        &self,
        sorts: &BTreeSet<SortId>,
        symbols: &BTreeSet<SymbolId>,
    ) -> (Signature, Renumbering) {
        let new = Renumbering {
            sorts: sorts.iter().copied().zip((0..).map(SortId)).collect(),
            symbols: symbols.iter().copied().zip((0..).map(SymbolId)).collect(),
        };
        let sorts = sorts.iter().map(|&sort| new.sort(self[sort].clone()));
        let symbols = symbols.iter().map(|&old| new.symbol(self[old].clone()));
        let signature = Signature {
            sorts: sorts.collect(),
            symbols: symbols.collect(),
        };
        (signature, new)
    }
}

/// The new id of each sort and symbol that a restricted signature has kept.
pub(crate) struct Renumbering {
    pub sorts: BTreeMap<SortId, SortId>,
    pub symbols: BTreeMap<SymbolId, SymbolId>,
}

impl Renumbering {
    /// The expression may mention only what was kept.
    pub fn expr(&self, expr: &Expr) -> Expr {
        let expr = expr.with_symbols(|symbol| self.symbols[&symbol]);
        expr.with_variables(|variable| variable.with_sort(self.sorts[&variable.sort]))
    }

    fn sort(&self, mut sort: Sort) -> Sort {
        let numerals = sort.integers.iter_mut().flat_map(|own| &mut own.numerals);
        let numerals = numerals.map(|(_, numeral)| numeral);
        for symbol in sort
            .order
            .iter_mut()
            .chain(&mut sort.values)
            .chain(numerals)
        {
            *symbol = self.symbols[symbol];
        }
        sort
    }

    fn symbol(&self, symbol: Symbol) -> Symbol {
        let kind = match symbol.kind {
            SymbolKind::Function(result) => SymbolKind::Function(self.sorts[&result]),
            other => other,
        };
        Symbol {
            name: symbol.name,
            arguments: symbol.arguments.iter().map(|old| self.sorts[old]).collect(),
            kind,
            definition: symbol.definition.map(|body| self.expr(&body)),
        }
    }
}
