//! Finds the relations that the axioms make total orders, whatever they are called.

use crate::logic::{Expr, Frame, Quantifier, SortId, SymbolId, Words};
use crate::system::System;
use itertools::Itertools;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Order {
    pub sort: SortId,
    pub relation: SymbolId,
    pub strict: bool,
}

/// At most one order for each sort.
pub fn find_orders(system: &System) -> Vec<Order> {
    let order = |relation: SymbolId| {
        let symbol = &system.signature[relation];
        let fixed = system
            .transitions
            .iter()
            .all(|transition| transition.next(relation) == relation);
        let sort = *symbol.arguments.first()?;
        (fixed && symbol.result().is_none() && symbol.arguments == [sort, sort]).then_some(())?;
        [false, true]
            .into_iter()
            .map(|strict| Order {
                sort,
                relation,
                strict,
            })
            .find(|order| is_entailed(system, order))
    };
    system
        .state
        .iter()
        .copied()
        .filter_map(order)
        .unique_by(|order| order.sort)
        .collect()
}

/// Universal axioms hold in substructures, and a relation that is no order shows it on three elements.
/// So it is enough to try every relation on up to three.
fn is_entailed(system: &System, order: &Order) -> bool {
    let signature = &system.signature;
    let is_own = |axiom: &Expr| {
        let is_universal = |body: &Expr| !body.is_quantified();
        matches!(axiom, Expr::Quantified(Quantifier::Forall, bound, body) if bound.len() <= 6 && is_universal(body))
            && axiom.symbols().all(|symbol| symbol == order.relation)
    };
    let axioms = Expr::and(
        system
            .axioms
            .iter()
            .flat_map(|axiom| axiom.formula.conjuncts())
            .filter(is_own),
    );
    (1..=3).all(|size| {
        let mut sizes = vec![1; signature.sorts.len()];
        sizes[order.sort.0] = size;
        let mut frame = Frame::new(signature, &sizes, &[], &[]);
        (0..1_usize << signature[order.relation].cells(&sizes)).all(|cells| {
            let holds = |a: usize, b: usize| cells >> (a * size + b) & 1 == 1;
            let table = (0..size * size).map(|cell| {
                if holds(cell / size, cell % size) {
                    u64::MAX
                } else {
                    0
                }
            });
            frame.set(order.relation, table.collect());
            let is_order = itertools::iproduct!(0..size, 0..size, 0..size).all(|(a, b, c)| {
                let compares = if a == b {
                    holds(a, a) != order.strict
                } else {
                    holds(a, b) != holds(b, a)
                };
                compares && (holds(a, c) || !holds(a, b) || !holds(b, c))
            });
            is_order || frame.truth(&mut Words, signature, &axioms) == 0
        })
    })
}
