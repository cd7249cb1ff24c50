//! A view for each value that a symbol can take or be given in an enumerated type.
//!
//! With `pc_wait(P)` for `pc(P) = wait`, a lemma about the value needs one literal and no variable
//! of the type.

use super::view::View;
use crate::logic::{Expr, Signature, SortId, SymbolId, Var};
use crate::prove::tuning::views::MOST_VALUE_VIEWS;
use crate::system::System;
use itertools::Itertools;

/// Whether the symbol gets views. It does not for an ordered type, whose variables can be compared.
pub fn has_views(system: &System, symbol: SymbolId) -> bool {
    let sorts = enumerated_sorts(&system.signature, symbol);
    let counts = sorts
        .iter()
        .map(|&sort| system.signature[sort].values.len());
    !sorts.is_empty()
        && counts.fold(1, usize::saturating_mul) <= MOST_VALUE_VIEWS
        && sorts.iter().all(|&sort| system.order_of(sort).is_none())
}

pub(super) fn views(system: &System, symbol: SymbolId) -> Vec<View> {
    let signature = &system.signature;
    if !has_views(system, symbol) || signature.is_value(symbol) {
        return vec![];
    }
    let sorts = enumerated_sorts(signature, symbol).into_iter();
    let choices = sorts.map(|sort| signature[sort].values.clone());
    let view = |values: Vec<SymbolId>| at_values(signature, symbol, &values);
    choices.multi_cartesian_product().map(view).collect()
}

fn enumerated_sorts(signature: &Signature, symbol: SymbolId) -> Vec<SortId> {
    let sorts = signature[symbol].cell_sorts();
    let is_enumerated = |&sort: &SortId| !signature[sort].values.is_empty();
    sorts.filter(is_enumerated).collect()
}

/// The symbol as a relation, with the values in its enumerated places.
fn at_values(signature: &Signature, symbol: SymbolId, values: &[SymbolId]) -> View {
    let mut name = signature[symbol].name.clone();
    let mut parameters = vec![];
    let mut terms = vec![];
    let mut values = values.iter();
    for sort in signature[symbol].cell_sorts() {
        if !signature[sort].values.is_empty()
            && let Some(&value) = values.next()
        {
            name += &format!("_{}", signature[value].name);
            terms.push(Expr::Apply(value, vec![]));
        } else {
            let number = parameters.len();
            parameters.push(Var { number, sort });
            terms.push(Expr::Var(Var { number, sort }));
        }
    }
    let mut result = terms.split_off(signature[symbol].arguments.len());
    let body = match result.pop() {
        Some(result) => Expr::equal(Expr::Apply(symbol, terms), result),
        None => Expr::Apply(symbol, terms),
    };
    View {
        name,
        parameters,
        body,
    }
}
