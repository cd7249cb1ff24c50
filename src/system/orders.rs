//! Finds the relations that the axioms make total orders, whatever they are called.
//!
//! What it finds is an order in every model of the axioms. It may miss one whose axioms are not
//! universal, or mention other symbols.

use crate::logic::{
    Expr, Frame, Gates, Quantifier, Signature, Sort, SortId, Stated, SymbolId, Words,
};
use itertools::{Itertools, iproduct};

/// An axiom with more variables is too dear to evaluate for every relation.
const MOST_VARIABLES: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Order {
    pub sort: SortId,
    pub relation: SymbolId,
    pub strict: bool,
}

impl Order {
    /// That the first of its two parameters is at most the second.
    pub fn reflexive(&self, signature: &Signature) -> Expr {
        let pair = signature[self.relation].parameters();
        let atom = Expr::apply(self.relation, &pair);
        if !self.strict {
            return atom;
        }
        Expr::or([atom, Expr::equal(Expr::Var(pair[0]), Expr::Var(pair[1]))])
    }
}

/// The orders among these symbols, which never change. Each sort gets at most one.
pub fn find(signature: &Signature, axioms: &[Stated], symbols: &[SymbolId]) -> Vec<Order> {
    let as_order = |&relation: &SymbolId| {
        let symbol = &signature[relation];
        let &[sort, other] = &symbol.arguments[..] else {
            return None;
        };
        if sort != other || symbol.result().is_some() {
            return None;
        }
        let axioms = own_axioms(axioms, relation);
        let kinds = [false, true].map(|strict| Order {
            sort,
            relation,
            strict,
        });
        kinds
            .into_iter()
            .find(|order| is_entailed(signature, &axioms, order))
    };
    let orders = symbols.iter().filter_map(as_order);
    orders.unique_by(|order| order.sort).collect()
}

/// The universal axioms that speak of this relation alone.
fn own_axioms(axioms: &[Stated], relation: SymbolId) -> Expr {
    let is_own = |axiom: &Expr| match axiom {
        Expr::Quantified(Quantifier::Forall, variables, body) => {
            variables.len() <= MOST_VARIABLES
                && body.sorts().next().is_none()
                && variables.iter().map(|own| own.sort).all_equal()
                && body.symbols().all(|symbol| symbol == relation)
        }
        _ => false,
    };
    let conjuncts = axioms.iter().flat_map(|axiom| axiom.formula.conjuncts());
    Expr::and(conjuncts.filter(is_own))
}

/// Universal axioms hold in substructures, and a relation that is no order shows it on three
/// elements. So it is enough to try every relation on up to three.
fn is_entailed(signature: &Signature, axioms: &Expr, order: &Order) -> bool {
    for size in 1..=3 {
        let least = |sort: &Sort| match &sort.integers {
            Some(integers) => integers.window_size(1),
            None => 1,
        };
        let mut sizes = signature.sorts.iter().map(least).collect_vec();
        sizes[order.sort.0] = size;
        let mut frame = Frame::new(signature, &sizes, &[], &[]);
        for pairs in 0..1_usize << (size * size) {
            let has_cell = |cell: usize| pairs >> cell & 1 == 1;
            if is_order(size, order.strict, |low, high| has_cell(low * size + high)) {
                continue;
            }
            let table = (0..size * size).map(has_cell).map(Words::constant);
            frame.set(order.relation, table.collect());
            if frame.truth(&mut Words, signature, axioms) != 0 {
                return false;
            }
        }
    }
    true
}

fn is_order(size: usize, strict: bool, holds: impl Fn(usize, usize) -> bool) -> bool {
    iproduct!(0..size, 0..size, 0..size).all(|(a, b, c)| {
        let compares = if a == b {
            holds(a, a) != strict
        } else {
            holds(a, b) != holds(b, a)
        };
        let is_transitive = holds(a, c) || !holds(a, b) || !holds(b, c);
        compares && is_transitive
    })
}
