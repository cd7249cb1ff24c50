//! Sorts and symbols.

use super::{Expr, Quantifier, Var};
use crate::diagnostic::limits;
use itertools::Itertools;
use num_bigint::BigInt;
use std::collections::BTreeMap;
use std::collections::BTreeSet;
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
    /// The constants of an enumeration, which differ and are all its elements. Other sorts have none.
    pub(crate) values: Vec<SymbolId>,
    pub(crate) integers: Option<Integers>,
}

/// What an `int` sort has beyond an order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Integers {
    /// The constants that are integers, least first.
    pub numerals: Vec<(BigInt, SymbolId)>,
    /// A structure has this many further integers on each side of those that it shows, where there is room.
    /// A formula with no more universal variables of the sort then holds in it just if it does for all integers.
    pub spare: usize,
}

impl Sort {
    pub(crate) fn numerals(&self) -> &[(BigInt, SymbolId)] {
        self.integers
            .as_ref()
            .map_or(&[], |integers| &integers.numerals)
    }

    /// The values of an enumeration or the numerals of an `int` sort, which all differ.
    pub(crate) fn rigid(&self) -> impl Iterator<Item = SymbolId> + Clone {
        self.values
            .iter()
            .copied()
            .chain(self.numerals().iter().map(|(_, numeral)| *numeral))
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
        self.arguments
            .iter()
            .enumerate()
            .map(|(number, &sort)| Var { number, sort })
            .collect()
    }

    pub(crate) fn cells(&self, sizes: &[usize]) -> usize {
        self.cell_sorts()
            .map(|sort| sizes[sort.0])
            .fold(1, usize::saturating_mul)
    }

    /// How many tuples of arguments there are.
    pub(crate) fn tuples(&self, sizes: &[usize]) -> usize {
        self.arguments
            .iter()
            .map(|sort| sizes[sort.0])
            .fold(1, usize::saturating_mul)
    }

    /// The sorts that index its cells: the arguments, then a function's result.
    pub(crate) fn cell_sorts(&self) -> impl Iterator<Item = SortId> + '_ {
        self.arguments.iter().copied().chain(self.result())
    }
}

/// The signature of a spec. Sorts and symbols share one name space.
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

    /// Whether the symbol is a value of an enumeration.
    pub(crate) fn is_value(&self, symbol: SymbolId) -> bool {
        self[symbol]
            .result()
            .is_some_and(|sort| self[sort].values.contains(&symbol))
    }

    /// Whether the symbol means the same in every structure: a value of an enumeration, or a numeral.
    pub(crate) fn is_rigid(&self, symbol: SymbolId) -> bool {
        self[symbol]
            .result()
            .is_some_and(|sort| self[sort].rigid().contains(&symbol))
    }

    /// Whether two structures of one size can differ in the symbol's cells. A numeral can lie anywhere in its sort.
    pub(crate) fn varies(&self, symbol: SymbolId) -> bool {
        self[symbol].is_stored() && !self.is_value(symbol)
    }

    /// Whether an example has to give the symbol's meaning.
    pub(crate) fn is_observed(&self, symbol: SymbolId) -> bool {
        self[symbol].is_stored() && !self.is_rigid(symbol)
    }

    pub(crate) fn numeral(&self, symbol: SymbolId) -> Option<&BigInt> {
        self[self[symbol].result()?]
            .numerals()
            .iter()
            .find(|(_, own)| *own == symbol)
            .map(|(value, _)| value)
    }

    /// Whether the symbol is the `<=` of an `int` sort.
    pub(crate) fn compares_integers(&self, symbol: SymbolId) -> bool {
        self[symbol].kind == SymbolKind::Order && self[self[symbol].arguments[0]].integers.is_some()
    }

    /// The first symbol that is defined through itself, with the others on that circle, or else through too many.
    pub(crate) fn unfounded(&self) -> Option<(SymbolId, Vec<SymbolId>)> {
        let uses = |symbol: SymbolId| self[symbol].definition.iter().flat_map(Expr::symbols);
        let mut depths: BTreeMap<SymbolId, usize> = BTreeMap::new();
        for symbol in self.closure(self.symbols(), |_| false) {
            match uses(symbol).try_fold(0, |depth: usize, used| {
                Some(depth.max(depths.get(&used)? + 1))
            }) {
                Some(depth) if depth <= limits::DEFINITION_DEPTH => {
                    depths.insert(symbol, depth);
                }
                Some(_) => return Some((symbol, vec![])),
                None => {
                    let mut paths = vec![vec![symbol]];
                    for next in 0.. {
                        let path = paths[next].clone();
                        for used in uses(path[path.len() - 1]) {
                            if used == symbol {
                                return Some((symbol, path));
                            } else if paths.iter().all(|known| known.last() != Some(&used)) {
                                paths.push([&path[..], &[used]].concat());
                            }
                        }
                    }
                }
            }
        }
        None
    }

    /// That an enumeration has exactly its values.
    pub(crate) fn enumeration(&self, sort: SortId) -> Option<Expr> {
        let variable = Var { number: 0, sort };
        let values = self[sort]
            .values
            .iter()
            .map(|&value| Expr::Apply(value, vec![]))
            .collect_vec();
        let some = Expr::or(
            values
                .iter()
                .map(|value| Expr::equal(Expr::Var(variable), value.clone())),
        );
        let distinct = values
            .iter()
            .array_combinations()
            .map(|[a, b]| Expr::equal(a.clone(), b.clone()).negated());
        (!values.is_empty()).then(|| {
            Expr::and(distinct.chain([Expr::quantified(Quantifier::Forall, vec![variable], some)]))
        })
    }

    /// `node = 3, round = 2`
    pub(crate) fn describe_sizes(&self, sizes: &[usize]) -> String {
        self.sorts
            .iter()
            .zip(sizes)
            .map(|(sort, size)| format!("{} = {size}", sort.name))
            .join(", ")
    }

    /// `stem`, with a number added if a sort or a symbol has that name.
    pub(crate) fn fresh_name(&self, stem: &str) -> String {
        let names = self
            .sorts
            .iter()
            .map(|sort| &sort.name)
            .chain(self.symbols.iter().map(|symbol| &symbol.name));
        let mut candidates =
            std::iter::once(stem.to_string()).chain((2..).map(|number| format!("{stem}{number}")));
        candidates
            .find(|name| !names.clone().contains(name))
            .unwrap_or_default()
    }

    /// The roots and what their definitions use, each after all that it uses. The search ends at `known` symbols.
    pub(crate) fn closure(
        &self,
        roots: impl IntoIterator<Item = SymbolId>,
        known: impl Fn(SymbolId) -> bool,
    ) -> Vec<SymbolId> {
        let mut pending: Vec<_> = roots
            .into_iter()
            .filter(|&root| !known(root))
            .map(|root| (root, false))
            .collect();
        let (mut seen, mut ordered) = (BTreeSet::new(), vec![]);
        pending.reverse();
        while let Some((symbol, expanded)) = pending.pop() {
            if expanded {
                ordered.push(symbol);
            } else if !known(symbol) && seen.insert(symbol) {
                pending.push((symbol, true));
                let used = self[symbol].definition.iter().flat_map(Expr::symbols);
                pending.extend(used.map(|used| (used, false)));
            }
        }
        ordered
    }

    /// What to say of the symbol that [`Signature::unfounded`] finds.
    pub(crate) fn bad_definition(&self) -> Option<(SymbolId, String)> {
        let (symbol, circle) = self.unfounded()?;
        let name = &self[symbol].name;
        Some(match circle.is_empty() {
            true => (
                symbol,
                format!(
                    "`{name}` is defined through more than {} definitions",
                    limits::DEFINITION_DEPTH
                ),
            ),
            false => (
                symbol,
                format!("the definition of `{name}` depends on itself"),
            ),
        })
    }

    /// The symbols on which a formula depends, through definitions too.
    pub(crate) fn support(&self, formula: &Expr) -> Vec<SymbolId> {
        self.closure(formula.symbols(), |_| false)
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
