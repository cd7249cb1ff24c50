//! Sorts and symbols.

use std::ops::Index;

/// A sort of a [`Signature`], which it indexes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SortId(pub(crate) usize);

/// A symbol of a [`Signature`], which it indexes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SymbolId(pub(crate) usize);

/// A kind of element.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sort {
    /// Its name in the spec.
    pub name: String,
    /// The symbol of its total order, if it is ordered.
    pub order: Option<SymbolId>,
}

/// What a symbol stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SymbolKind {
    /// A set of tuples.
    Relation,
    /// A total function into the sort. A constant is a function of no arguments.
    Function(SortId),
    /// The reflexive total order of a sort, which follows the numbering of its elements.
    Order,
}

/// A relation, function, constant or order.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Symbol {
    /// Its name in the spec.
    pub name: String,
    /// The sorts of its arguments.
    pub arguments: Vec<SortId>,
    /// What it stands for.
    pub kind: SymbolKind,
}

impl Symbol {
    pub(crate) fn result(&self) -> Option<SortId> {
        match self.kind {
            SymbolKind::Function(sort) => Some(sort),
            SymbolKind::Relation | SymbolKind::Order => None,
        }
    }

    /// The sorts that index its cells: the arguments, then a function's result.
    pub(crate) fn cell_sorts(&self) -> impl Iterator<Item = SortId> + '_ {
        self.arguments.iter().copied().chain(self.result())
    }
}

/// The vocabulary of a spec. Sorts and symbols share one name space.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Signature {
    pub(crate) sorts: Vec<Sort>,
    pub(crate) symbols: Vec<Symbol>,
}

impl Signature {
    /// The sorts, in the order of their declaration.
    pub fn sorts(&self) -> impl ExactSizeIterator<Item = SortId> + Clone + use<> {
        (0..self.sorts.len()).map(SortId)
    }

    /// The symbols, in the order of their declaration.
    pub fn symbols(&self) -> impl ExactSizeIterator<Item = SymbolId> + Clone + use<> {
        (0..self.symbols.len()).map(SymbolId)
    }

    /// The sort of this name.
    pub fn sort(&self, name: &str) -> Option<SortId> {
        self.sorts().find(|&sort| self[sort].name == name)
    }

    /// The symbol of this name.
    pub fn symbol(&self, name: &str) -> Option<SymbolId> {
        self.symbols().find(|&symbol| self[symbol].name == name)
    }

    /// Declares a sort, and with `order` the symbol of its total order.
    pub(crate) fn add_sort(&mut self, name: &str, order: Option<&str>) -> SortId {
        let sort = SortId(self.sorts.len());
        let order = order.map(|order| self.add_symbol(order, vec![sort, sort], SymbolKind::Order));
        self.sorts.push(Sort { name: name.into(), order });
        sort
    }

    pub(crate) fn add_symbol(&mut self, name: &str, arguments: Vec<SortId>, kind: SymbolKind) -> SymbolId {
        self.symbols.push(Symbol { name: name.into(), arguments, kind });
        SymbolId(self.symbols.len() - 1)
    }
}

impl Index<SortId> for Signature {
    type Output = Sort;
    fn index(&self, sort: SortId) -> &Sort {
        &self.sorts[sort.0]
    }
}

impl Index<SymbolId> for Signature {
    type Output = Symbol;
    fn index(&self, symbol: SymbolId) -> &Symbol {
        &self.symbols[symbol.0]
    }
}
