//! A view for each value that a symbol can take or be given in an enumerated type.
//!
//! With `pc_wait(P)` for `pc(P) = wait`, a lemma about the value needs one literal and no variable of the type.

use super::views::add_view;
use crate::logic::expr::{Expr, Sym, Type, Var};
use crate::system::finite::Order;
use crate::system::ivy::model::{Definition, Model, Vocabulary};
use itertools::Itertools;
use std::collections::BTreeSet;

/// A symbol with more combinations of values is left to variables.
const MOST_VIEWS: usize = 32;

/// Adds the views of the `relevant` symbols, and makes them relevant too.
pub fn specialise(model: &mut Model, relevant: &mut BTreeSet<Sym>, orders: &[Order]) {
    for symbol in relevant.clone() {
        let vocabulary = &model.vocabulary;
        if is_spelt_out(vocabulary, symbol, orders) && !vocabulary.is_value(symbol) {
            let values = enumerated_sorts(vocabulary, symbol).map(|sort| vocabulary[sort].values.clone());
            for values in values.multi_cartesian_product().collect_vec() {
                let (name, view) = at_values(&model.vocabulary, symbol, &values);
                relevant.insert(add_view(model, &name, view));
            }
        }
    }
}

/// Whether the symbol gets views. It does not for an ordered type, whose variables the guard compares.
pub fn is_spelt_out(vocabulary: &Vocabulary, symbol: Sym, orders: &[Order]) -> bool {
    let sizes = enumerated_sorts(vocabulary, symbol).map(|sort| vocabulary[sort].values.len());
    sizes.reduce(usize::saturating_mul).is_some_and(|views| views <= MOST_VIEWS)
        && !enumerated_sorts(vocabulary, symbol).any(|sort| orders.iter().any(|order| order.sort == sort))
}

fn enumerated_sorts(vocabulary: &Vocabulary, symbol: Sym) -> impl Iterator<Item = Type> {
    vocabulary[symbol].sorts().filter(|&sort| !vocabulary[sort].values.is_empty())
}

/// The symbol as a relation, with the values in its enumerated places.
fn at_values(vocabulary: &Vocabulary, symbol: Sym, values: &[Sym]) -> (String, Definition) {
    let (mut parameters, mut rest) = (vec![], values.iter());
    let term = |sort: Type| match (!vocabulary[sort].values.is_empty()).then(|| rest.next()).flatten() {
        Some(&value) => Expr::Apply(value, vec![]),
        None => {
            parameters.push(Var { number: parameters.len(), sort });
            Expr::Var(parameters[parameters.len() - 1])
        }
    };
    let mut terms = vocabulary[symbol].sorts().map(term).collect_vec();
    let body = match vocabulary[symbol].result.and_then(|_| terms.pop()) {
        Some(result) => Expr::equal(Expr::Apply(symbol, terms), result),
        None => Expr::Apply(symbol, terms),
    };
    let name = std::iter::once(&symbol).chain(values).map(|&part| &vocabulary[part].name).join("_");
    (name, Definition { parameters, body })
}
