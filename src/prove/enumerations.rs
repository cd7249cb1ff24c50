//! A view for each value that a symbol can take or be given in an enumerated type.
//!
//! With `pc_wait(P)` for `pc(P) = wait`, a lemma about the value needs one literal and no variable of the type.

use super::Protocol;
use crate::logic::{Expr, Signature, SortId, SymbolId, Var};
use crate::system::System;
use itertools::Itertools;

/// A symbol with more combinations of values is left to variables.
const MOST_VIEWS: usize = 32;

/// Adds the views of the relevant symbols.
pub fn specialise(protocol: &mut Protocol) {
    for symbol in protocol.relevant.clone() {
        let signature = protocol.signature();
        if is_spelt_out(&protocol.system, symbol) && !signature.is_value(symbol) {
            let values =
                enumerated_sorts(signature, symbol).map(|sort| signature[sort].values.clone());
            for values in values.multi_cartesian_product().collect_vec() {
                let (name, parameters, body) = at_values(protocol.signature(), symbol, &values);
                let view = protocol.add_view(&name, &parameters, &body);
                protocol.spelt.insert(view);
            }
        }
    }
}

/// Whether the symbol gets views. It does not for an ordered type, whose variables the guard compares.
pub fn is_spelt_out(
    System {
        signature, orders, ..
    }: &System,
    symbol: SymbolId,
) -> bool {
    let sizes = enumerated_sorts(signature, symbol).map(|sort| signature[sort].values.len());
    sizes
        .reduce(usize::saturating_mul)
        .is_some_and(|views| views <= MOST_VIEWS)
        && !enumerated_sorts(signature, symbol)
            .any(|sort| orders.iter().any(|order| order.sort == sort))
}

fn enumerated_sorts(signature: &Signature, symbol: SymbolId) -> impl Iterator<Item = SortId> {
    signature[symbol]
        .cell_sorts()
        .filter(|&sort| !signature[sort].values.is_empty())
}

/// The symbol as a relation, with the values in its enumerated places.
fn at_values(
    signature: &Signature,
    symbol: SymbolId,
    values: &[SymbolId],
) -> (String, Vec<Var>, Expr) {
    let (mut parameters, mut rest) = (vec![], values.iter());
    let term = |sort: SortId| match (!signature[sort].values.is_empty())
        .then(|| rest.next())
        .flatten()
    {
        Some(&value) => Expr::Apply(value, vec![]),
        None => {
            parameters.push(Var {
                number: parameters.len(),
                sort,
            });
            Expr::Var(parameters[parameters.len() - 1])
        }
    };
    let mut terms = signature[symbol].cell_sorts().map(term).collect_vec();
    let body = match signature[symbol].result().and_then(|_| terms.pop()) {
        Some(result) => Expr::equal(Expr::Apply(symbol, terms), result),
        None => Expr::Apply(symbol, terms),
    };
    let name = std::iter::once(&symbol)
        .chain(values)
        .map(|&part| &signature[part].name)
        .join("_");
    (name, parameters, body)
}
