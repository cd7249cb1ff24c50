//! The sorts and symbols of a lowering, with what each sort stands for.
//!
//! There is one sort of integers here, and names may repeat. `export` mends both, and drops what
//! is not used.

use crate::frontend::typed::tree::Literal;
use crate::logic::{Expr, Linear, Signature, SortId, SymbolId, SymbolKind, Var};
use itertools::Itertools;
use num_bigint::BigInt;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// What the elements of a sort are.
#[derive(Clone, Debug)]
pub enum Elements {
    Integers,
    /// The members of this universe of constant sets.
    Universe(usize),
    /// One for each of these values.
    Listed(Vec<Literal>),
    /// One for each alternative that a value can be.
    Alternatives,
    /// The integers of a range that is not empty.
    Range(Range),
    /// Some sets, functions or sequences, each with symbols for what is in it.
    Boxes,
}

/// A range such as `1..N`, as a finite sort with an order.
#[derive(Clone, Debug)]
pub struct Range {
    pub low: BigInt,
    /// The constant that its upper end is made of, and what is added to that.
    pub high: (usize, BigInt),
    /// It is defined as the number of the elements.
    pub size: SymbolId,
    pub first: SymbolId,
    pub last: SymbolId,
    /// The next element up and down. At an end, each stays there.
    pub next: SymbolId,
    pub previous: SymbolId,
}

impl Range {
    pub fn upper_end(&self) -> Linear {
        Linear::of(&Expr::apply(self.size, &[])).offset(&self.low - 1)
    }
}

#[derive(Clone, Debug)]
pub struct Vocabulary {
    pub signature: Signature,
    pub integers: SortId,
    /// For each sort.
    elements: Vec<Elements>,
    /// The reflexive order of each sort that has one.
    pub orders: BTreeMap<SortId, SymbolId>,
    /// What is certain of the values of a symbol, from below and from above.
    pub least: BTreeMap<SymbolId, BigInt>,
    pub greatest: BTreeMap<SymbolId, BigInt>,
    /// Each variable has a number of its own.
    variables: Arc<AtomicUsize>,
}

impl Vocabulary {
    pub fn new() -> Vocabulary {
        let mut signature = Signature::default();
        let integers = signature.add_integers("int", None, None);
        Vocabulary {
            orders: signature[integers]
                .order
                .map(|order| (integers, order))
                .into_iter()
                .collect(),
            signature,
            integers,
            elements: vec![Elements::Integers],
            least: BTreeMap::new(),
            greatest: BTreeMap::new(),
            variables: Arc::default(),
        }
    }

    pub fn elements(&self, sort: SortId) -> &Elements {
        &self.elements[sort.0]
    }

    pub fn range(&self, sort: SortId) -> Option<&Range> {
        match self.elements(sort) {
            Elements::Range(range) => Some(range),
            _ => None,
        }
    }

    /// The values of a sort that lists some, each with its term.
    pub fn listed(&self, sort: SortId) -> Vec<(Literal, Expr)> {
        match self.elements(sort) {
            Elements::Listed(literals) => literals.iter().cloned().zip(self.values(sort)).collect(),
            _ => vec![],
        }
    }

    /// The terms of an enumeration's elements.
    pub fn values(&self, sort: SortId) -> Vec<Expr> {
        let values = self.signature[sort].values.iter();
        values.map(|&value| Expr::apply(value, &[])).collect()
    }

    /// What a symbol is where no value is stored. An element of an unknown set is anything.
    pub fn at_rest(&self, symbol: SymbolId) -> Option<Expr> {
        match self.signature[symbol].result() {
            None => Some(Expr::FALSE),
            Some(sort) if sort == self.integers => Some(Expr::number(sort, 0)),
            Some(sort) => self.values(sort).into_iter().next(),
        }
    }

    pub fn add_sort(&mut self, name: &str, elements: Elements) -> SortId {
        self.elements.push(elements);
        self.signature.add_sort(name, None)
    }

    pub fn set_elements(&mut self, sort: SortId, elements: Elements) {
        self.elements[sort.0] = elements;
    }

    pub fn add_symbol(
        &mut self,
        name: &str,
        arguments: &[Var],
        result: Option<SortId>,
    ) -> SymbolId {
        let sorts = arguments.iter().map(|argument| argument.sort).collect();
        self.signature
            .add_symbol(name, sorts, SymbolKind::from(result))
    }

    /// The sort of just these values.
    pub fn listing(&mut self, name: &str, literals: Vec<Literal>) -> SortId {
        let is_own =
            |elements: &Elements| matches!(elements, Elements::Listed(own) if *own == literals);
        if let Some(place) = self.elements.iter().position(is_own) {
            return SortId(place);
        }
        let names = literals.iter().map(Literal::word).collect_vec();
        self.add_enumeration(name, &names, Elements::Listed(literals))
    }

    pub fn add_enumeration(&mut self, name: &str, values: &[String], elements: Elements) -> SortId {
        let sort = self.add_sort(name, elements);
        for name in values {
            let value = self.add_symbol(name, &[], Some(sort));
            self.signature.add_value(sort, value);
        }
        sort
    }

    pub fn variable(&self, sort: SortId) -> Var {
        let number = self.variables.fetch_add(1, Ordering::Relaxed);
        Var { number, sort }
    }

    /// With terms in place of free variables. Every binder gets new variables, so none captures.
    pub fn substituted(&self, expr: &Expr, terms: &BTreeMap<Var, Expr>) -> Expr {
        match expr {
            Expr::Var(variable) => match terms.get(variable) {
                Some(term) => self.substituted(term, &BTreeMap::new()),
                None => expr.clone(),
            },
            Expr::Quantified(quantifier, variables, body) => {
                let (variables, terms) = self.renamed(variables, terms);
                Expr::quantified(*quantifier, variables, self.substituted(body, &terms))
            }
            Expr::Count(sort, variables, body) => {
                let (variables, terms) = self.renamed(variables, terms);
                Expr::Count(*sort, variables, Box::new(self.substituted(body, &terms)))
            }
            _ => expr.with_children(|child| self.substituted(child, terms)),
        }
    }

    pub fn with_value(&self, expr: &Expr, variable: Var, term: &Expr) -> Expr {
        self.substituted(expr, &BTreeMap::from([(variable, term.clone())]))
    }

    /// New variables for these, and the substitution with those added.
    pub fn renamed(
        &self,
        variables: &[Var],
        terms: &BTreeMap<Var, Expr>,
    ) -> (Vec<Var>, BTreeMap<Var, Expr>) {
        let fresh = variables
            .iter()
            .map(|old| self.variable(old.sort))
            .collect_vec();
        let mut terms = terms.clone();
        terms.extend(
            variables
                .iter()
                .copied()
                .zip(fresh.iter().copied().map(Expr::Var)),
        );
        (fresh, terms)
    }

    /// With a formula or term over the parameters in place of each use of a symbol.
    pub fn with_meaning(
        &self,
        expr: &Expr,
        symbol: SymbolId,
        parameters: &[Var],
        body: &Expr,
    ) -> Expr {
        match expr.with_children(|child| self.with_meaning(child, symbol, parameters, body)) {
            Expr::Apply(own, arguments) if own == symbol => {
                self.substituted(body, &parameters.iter().copied().zip(arguments).collect())
            }
            other => other,
        }
    }

    /// `low <= high`, for integers or for elements of an ordered sort.
    pub fn at_most(&self, sort: SortId, low: Expr, high: Expr) -> Expr {
        Expr::Apply(self.orders[&sort], vec![low, high])
    }

    pub fn term(&self, sum: &Linear) -> Expr {
        sum.to_expr(self.integers)
    }

    pub fn sum_at_most(&self, low: &Linear, high: &Linear) -> Expr {
        self.at_most(self.integers, self.term(low), self.term(high))
    }
}
