//! Sorts and symbols, and which of them a structure has to give a meaning.
//!
//! | Symbol | Is stored | Varies | Is observed |
//! |---|---|---|---|
//! | A declared relation, function or constant | yes | yes | yes |
//! | A computed symbol, whose cells are filled in as an example is read | yes | yes | yes |
//! | A numeral, which can lie anywhere among a sort's elements | yes | yes | no |
//! | A value of an enumeration | yes | no | no |
//! | An order, or a defined symbol | no | no | no |

use super::expr::Expr;
use super::ids::{Quantifier, SortId, SymbolId, Var};
use super::integers::Integers;
use itertools::Itertools;
use num_bigint::BigInt;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Index;

/// A kind of element.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sort {
    /// Its name in the spec.
    pub name: String,
    /// The symbol of its total order, if it is ordered.
    pub order: Option<SymbolId>,
    /// The constants of an enumeration, which differ and are all its elements. Other sorts have
    /// none.
    pub(crate) values: Vec<SymbolId>,
    pub(crate) integers: Option<Integers>,
}

impl Sort {
    pub(crate) fn numerals(&self) -> &[(BigInt, SymbolId)] {
        match &self.integers {
            Some(integers) => &integers.numerals,
            None => &[],
        }
    }

    /// The values of an enumeration or the numerals of an `int` sort, which all differ.
    pub(crate) fn rigid(&self) -> impl Iterator<Item = SymbolId> + Clone {
        let numerals = self.numerals().iter().map(|(_, numeral)| *numeral);
        self.values.iter().copied().chain(numerals)
    }

    /// The size nearest to `wanted` that the sort can have.
    pub(crate) fn fit(&self, wanted: usize) -> usize {
        if self.values.is_empty() {
            wanted.max(self.numerals().len())
        } else {
            self.values.len()
        }
    }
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

impl From<Option<SortId>> for SymbolKind {
    fn from(result: Option<SortId>) -> SymbolKind {
        result.map_or(SymbolKind::Relation, SymbolKind::Function)
    }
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
    /// The formula or term that it abbreviates, in which the arguments are the first variables.
    pub(crate) definition: Option<Expr>,
}

impl Symbol {
    pub(crate) fn result(&self) -> Option<SortId> {
        match self.kind {
            SymbolKind::Function(sort) => Some(sort),
            SymbolKind::Relation | SymbolKind::Order => None,
        }
    }

    /// Whether a structure has cells for it.
    pub(crate) fn is_stored(&self) -> bool {
        self.kind != SymbolKind::Order && self.definition.is_none()
    }

    /// The variables that stand for its arguments in a definition.
    pub(crate) fn parameters(&self) -> Vec<Var> {
        let sorts = self.arguments.iter().copied().enumerate();
        sorts.map(|(number, sort)| Var { number, sort }).collect()
    }

    /// The sorts that index its cells: those of the arguments, then that of a function's result.
    pub(crate) fn cell_sorts(&self) -> impl Iterator<Item = SortId> + '_ {
        self.arguments.iter().copied().chain(self.result())
    }

    /// How many cells it has where the sorts have these sizes, or else `usize::MAX`.
    pub(crate) fn cells(&self, sizes: &[usize]) -> usize {
        let factors = self.cell_sorts().map(|sort| sizes[sort.0]);
        factors.fold(1, usize::saturating_mul)
    }

    /// How many tuples of arguments it has, likewise.
    pub(crate) fn tuples(&self, sizes: &[usize]) -> usize {
        let factors = self.arguments.iter().map(|sort| sizes[sort.0]);
        factors.fold(1, usize::saturating_mul)
    }

    /// The size of each argument's sort.
    pub(super) fn argument_sizes(&self, sizes: &[usize]) -> Vec<usize> {
        self.arguments.iter().map(|sort| sizes[sort.0]).collect()
    }
}

/// The signature of a spec. Sorts and symbols share one name space.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Signature {
    pub(crate) sorts: Vec<Sort>,
    pub(crate) symbols: Vec<Symbol>,
    /// The definitions that the engine cannot evaluate: those of functions, and those with
    /// arithmetic or a choice. To the engine, these symbols are stored like any other.
    pub(super) computed: BTreeMap<SymbolId, Expr>,
    /// The symbols that give no atoms.
    pub(super) hidden: BTreeSet<SymbolId>,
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

    /// `stem`, with a number added if a sort or a symbol has that name.
    pub(crate) fn fresh_name(&self, stem: &str) -> String {
        let mut name = stem.to_string();
        let mut number = 1;
        while self.sort(&name).is_some() || self.symbol(&name).is_some() {
            number += 1;
            name = format!("{stem}{number}");
        }
        name
    }

    /// Whether the symbol is a value of an enumeration.
    pub(crate) fn is_value(&self, symbol: SymbolId) -> bool {
        let result = self[symbol].result();
        result.is_some_and(|sort| self[sort].values.contains(&symbol))
    }

    /// Whether the symbol means the same in every structure, as a value or a numeral does.
    pub(crate) fn is_rigid(&self, symbol: SymbolId) -> bool {
        let result = self[symbol].result();
        result.is_some_and(|sort| self[sort].rigid().contains(&symbol))
    }

    /// Whether two structures of one size can differ in the symbol's cells.
    pub(crate) fn varies(&self, symbol: SymbolId) -> bool {
        self[symbol].is_stored() && !self.is_value(symbol)
    }

    /// Whether an example has to give the symbol's meaning.
    pub(crate) fn is_given(&self, symbol: SymbolId) -> bool {
        self.is_observed(symbol) && !self.is_computed(symbol)
    }

    pub(crate) fn is_computed(&self, symbol: SymbolId) -> bool {
        self.computed.contains_key(&symbol)
    }

    pub(crate) fn has_computed(&self) -> bool {
        !self.computed.is_empty()
    }

    pub(crate) fn is_hidden(&self, symbol: SymbolId) -> bool {
        self.hidden.contains(&symbol)
    }

    /// What a defined or computed symbol stands for.
    pub(crate) fn meaning(&self, symbol: SymbolId) -> Option<&Expr> {
        let definition = self[symbol].definition.as_ref();
        definition.or_else(|| self.computed.get(&symbol))
    }

    /// Whether the symbol can mean anything, as far as the engine knows.
    pub(crate) fn is_observed(&self, symbol: SymbolId) -> bool {
        self[symbol].is_stored() && !self.is_rigid(symbol)
    }

    /// The integer that the symbol is, if it is a numeral.
    pub(crate) fn numeral(&self, symbol: SymbolId) -> Option<&BigInt> {
        let numerals = self[self[symbol].result()?].numerals();
        let (value, _) = numerals.iter().find(|(_, numeral)| *numeral == symbol)?;
        Some(value)
    }

    /// Whether the symbol is the `<=` of an `int` sort.
    pub(crate) fn compares_integers(&self, symbol: SymbolId) -> bool {
        let declared = &self[symbol];
        declared.kind == SymbolKind::Order && self[declared.arguments[0]].integers.is_some()
    }

    pub(crate) fn is_int(&self, sort: SortId) -> bool {
        self[sort].integers.is_some()
    }

    pub(crate) fn has_integers(&self) -> bool {
        self.sorts().any(|sort| self.is_int(sort))
    }

    /// `None` for a formula.
    pub(crate) fn sort_of(&self, expr: &Expr) -> Option<SortId> {
        match expr {
            Expr::Var(variable) => Some(variable.sort),
            Expr::Apply(symbol, _) => self[*symbol].result(),
            Expr::Number(sort, _) | Expr::Count(sort, ..) => Some(*sort),
            Expr::Operation(_, sides) => self.sort_of(&sides[0]),
            Expr::Choice(parts) => self.sort_of(&parts[1]),
            _ => None,
        }
    }

    /// `low <= high`, for terms of a sort that has an order.
    pub(crate) fn at_most(&self, low: Expr, high: Expr) -> Expr {
        let order = self.sort_of(&low).and_then(|sort| self[sort].order);
        Expr::Apply(order.expect("the terms are ordered"), vec![low, high])
    }

    pub(crate) fn less(&self, low: Expr, high: Expr) -> Expr {
        self.at_most(high, low).negated()
    }

    /// That a term lies within the bounds of its sort, if that has any.
    pub(crate) fn within_bounds(&self, term: &Expr) -> Expr {
        let mut conditions = vec![];
        if let Some(sort) = self.sort_of(term)
            && let Some(integers) = &self[sort].integers
        {
            if let Some(least) = &integers.least {
                conditions.push(self.at_most(Expr::number(sort, least.clone()), term.clone()));
            }
            if let Some(most) = &integers.greatest {
                conditions.push(self.at_most(term.clone(), Expr::number(sort, most.clone())));
            }
        }
        Expr::and(conditions)
    }

    /// If the sort is an enumeration, the axiom that it has exactly its values.
    pub(crate) fn enumeration(&self, sort: SortId) -> Option<Expr> {
        let values = &self[sort].values;
        if values.is_empty() {
            return None;
        }
        let constant = |value: &SymbolId| Expr::apply(*value, &[]);
        let differ = |[left, right]: [_; 2]| Expr::equal(constant(left), constant(right)).negated();
        let all_differ = Expr::and(values.iter().array_combinations().map(differ));

        let element = Var { number: 0, sort };
        let equals = |value| Expr::equal(Expr::Var(element), constant(value));
        let is_a_value = Expr::or(values.iter().map(equals));
        let cover_sort = Expr::quantified(Quantifier::Forall, vec![element], is_a_value);
        Some(Expr::and([all_differ, cover_sort]))
    }

    /// Such as `node = 3, round = 2`.
    pub(crate) fn describe_sizes(&self, sizes: &[usize]) -> String {
        let describe = |(sort, size): (&Sort, &usize)| format!("{} = {size}", sort.name);
        self.sorts.iter().zip(sizes).map(describe).join(", ")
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
