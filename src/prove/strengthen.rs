//! Small steps that make a lemma stronger.
//!
//! The engine tells equal variables from distinct ones, so one fact can come as many guarded formulas. Any of
//! them leads back to the fact: `X ~= Y -> ~(sent(X, X) & held(Y))` becomes `~(sent(X, Z) & held(Y))`.

use crate::logic::{Expr, Quantifier, Var};
use itertools::Itertools;

/// Formulas that entail this one. With `widen`, they may have one more variable.
pub fn strengthenings(formula: &Expr, widen: bool) -> Vec<Expr> {
    let Expr::Quantified(Quantifier::Forall, variables, body) = formula else {
        return vec![];
    };
    let close = |extra: Option<Var>, body: Expr| {
        let used = variables
            .iter()
            .copied()
            .chain(extra)
            .filter(|&variable| body.mentions(variable));
        Expr::quantified(
            Quantifier::Forall,
            used.sorted_by_key(|variable| variable.sort).collect(),
            body,
        )
    };
    let mut stronger = without_a_disjunct(body)
        .into_iter()
        .map(|body| close(None, body))
        .collect_vec();
    let number = formula
        .bound_variables()
        .map(|variable| variable.number + 1)
        .max()
        .unwrap_or(0);
    for &variable in variables.iter().filter(|_| widen) {
        let fresh = Var { number, ..variable };
        let occurrences = body.variables().filter(|&used| used == variable).count();
        for chosen in (0..occurrences).filter(|_| occurrences > 1) {
            let mut places = 0..;
            let split = body.rewritten(|part| {
                if *part == Expr::Var(variable) && places.next() == Some(chosen) {
                    *part = Expr::Var(fresh);
                }
            });
            stronger.push(close(Some(fresh), split));
        }
    }
    stronger
}

fn without_a_disjunct(formula: &Expr) -> Vec<Expr> {
    match formula {
        Expr::Or(parts) => {
            let without =
                |place| Expr::or(parts[..place].iter().chain(&parts[place + 1..]).cloned());
            (0..parts.len()).map(without).collect()
        }
        Expr::Quantified(quantifier, variables, body) => {
            let close = |body: Expr| {
                let used = variables
                    .iter()
                    .copied()
                    .filter(|&variable| body.mentions(variable))
                    .collect();
                Expr::quantified(*quantifier, used, body)
            };
            without_a_disjunct(body).into_iter().map(close).collect()
        }
        _ => vec![],
    }
}
