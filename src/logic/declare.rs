//! Builds a signature, and derives one signature from another.
//!
//! Adding or changing a declaration leaves every id as it is. Only `restricted` numbers them anew.

use super::expr::Expr;
use super::ids::{SortId, SymbolId};
use super::integers::Integers;
use super::signature::{Signature, Sort, Symbol, SymbolKind};
use num_bigint::BigInt;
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

    /// Declares a sort of integers for a transition system, with its order.
    pub(crate) fn add_integers(
        &mut self,
        name: &str,
        least: Option<BigInt>,
        greatest: Option<BigInt>,
    ) -> SortId {
        let sort = self.add_sort(name, None);
        self.interpret(sort, least, greatest);
        sort
    }

    /// Makes a sort that has no order such a sort.
    pub(crate) fn interpret(
        &mut self,
        sort: SortId,
        least: Option<BigInt>,
        greatest: Option<BigInt>,
    ) {
        let name = self.fresh_name(&format!("{}_le", self[sort].name));
        let order = self.add_symbol(&name, vec![sort, sort], SymbolKind::Order);
        self.set_order(sort, order);
        let integers = Integers {
            least,
            greatest,
            ..Integers::default()
        };
        self.set_integers(sort, integers);
    }

    /// Makes the order of a sort a relation like any other.
    pub(crate) fn forget_order(&mut self, sort: SortId) {
        if let Some(order) = self.sorts[sort.0].order.take() {
            self.set_kind(order, SymbolKind::Relation);
        }
    }

    /// Makes the values of an enumeration constants like any other.
    pub(crate) fn forget_values(&mut self, sort: SortId) {
        self.sorts[sort.0].values.clear();
    }

    /// Changes the body of each definition.
    pub(crate) fn redefine_all(&mut self, change: impl Fn(&Expr) -> Expr) {
        for symbol in &mut self.symbols {
            symbol.definition = symbol.definition.as_ref().map(&change);
        }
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

    /// Gives a defined symbol a version over the `versions` of what it is defined from, if any has
    /// one, and adds it to those.
    pub(crate) fn add_version(
        &mut self,
        symbol: SymbolId,
        versions: &mut BTreeMap<SymbolId, SymbolId>,
    ) {
        let Some(body) = &self[symbol].definition else {
            return;
        };
        if versions.contains_key(&symbol) || !body.symbols().any(|own| versions.contains_key(&own))
        {
            return;
        }
        let body = body.with_symbols(|own| versions.get(&own).copied().unwrap_or(own));
        let version = self[symbol].clone().with_definition(Some(body));
        versions.insert(symbol, self.add(version));
    }

    /// Makes the symbol one whose cells are computed from this body.
    pub(crate) fn compute(&mut self, symbol: SymbolId, body: Expr) {
        self.undefine(symbol);
        self.computed.insert(symbol, body);
    }

    /// Keeps the symbol out of all atoms.
    pub(crate) fn hide(&mut self, symbol: SymbolId) {
        self.hidden.insert(symbol);
    }

    /// With each computed symbol as a defined one.
    pub(crate) fn exact(&self) -> Signature {
        let mut exact = self.clone();
        for (symbol, body) in std::mem::take(&mut exact.computed) {
            exact.define(symbol, body);
        }
        exact
    }

    /// Takes a symbol's definition away, so that it can mean anything.
    pub(crate) fn undefine(&mut self, symbol: SymbolId) {
        self.symbols[symbol.0].definition = None;
    }

    /// With only these sorts and symbols, which must include all that they refer to. None is
    /// computed.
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
            ..Signature::default()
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
        expr.with_sorts(|sort| self.sorts[&sort])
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
