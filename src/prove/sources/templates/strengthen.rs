//! Small steps that make a universal lemma stronger.
//!
//! The engine tells equal variables from distinct ones, so one truth can come as many guarded
//! formulas. These steps lead from any of them back to it: `X ~= Y -> ~(sent(X, X) & held(Y))`
//! becomes `~(sent(X, Z) & held(Y))`.

use crate::logic::{Expr, Quantifier, Var};
use itertools::Itertools;

/// The formula without one of its disjuncts, in each way. Each entails it.
pub fn without_a_disjunct(formula: &Expr) -> Vec<Expr> {
    let Expr::Quantified(Quantifier::Forall, variables, body) = formula else {
        return vec![];
    };
    let bodies = shorter_bodies(body).into_iter();
    bodies.map(|body| closed(variables, body)).collect()
}

/// The formula with one occurrence of a variable given to a new one, in each way. Each entails it.
pub fn with_a_variable_split(formula: &Expr) -> Vec<Expr> {
    let Expr::Quantified(Quantifier::Forall, variables, body) = formula else {
        return vec![];
    };
    let numbers = formula.bound_variables().map(|bound| bound.number + 1);
    let number = numbers.max().unwrap_or(0);
    let mut stronger = vec![];
    for &variable in variables {
        let occurrences = body.variables().filter(|&used| used == variable).count();
        if occurrences < 2 {
            continue;
        }
        let fresh = variable.with_number(number);
        for chosen in 0..occurrences {
            let mut places = 0..;
            let split = body.rewritten(|part| {
                if *part == Expr::Var(variable) && places.next() == Some(chosen) {
                    *part = Expr::Var(fresh);
                }
            });
            stronger.push(closed(&[variables, &[fresh][..]].concat(), split));
        }
    }
    stronger
}

/// The body under `forall`, for those of the variables that it mentions.
fn closed(variables: &[Var], body: Expr) -> Expr {
    let used = mentioned(variables, &body).into_iter();
    let by_sort = used.sorted_by_key(|variable| variable.sort).collect();
    Expr::quantified(Quantifier::Forall, by_sort, body)
}

fn mentioned(variables: &[Var], body: &Expr) -> Vec<Var> {
    let variables = variables.iter().copied();
    variables.filter(|&own| body.mentions(own)).collect()
}

/// Leaves out one disjunct of the disjunction below any quantifiers, in each way.
fn shorter_bodies(formula: &Expr) -> Vec<Expr> {
    match formula {
        Expr::Or(parts) => {
            let without = |place| Expr::or([&parts[..place], &parts[place + 1..]].concat());
            (0..parts.len()).map(without).collect()
        }
        Expr::Quantified(quantifier, variables, body) => {
            let close = |body| Expr::quantified(*quantifier, mentioned(variables, &body), body);
            shorter_bodies(body).into_iter().map(close).collect()
        }
        _ => vec![],
    }
}
