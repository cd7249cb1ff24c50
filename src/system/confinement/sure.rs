//! Turns a formula about all integers into one about a window that implies it.
//!
//! A witness in the window is a witness. A `forall` is also tried at the integers where one of its
//! atoms can change: `forall X. r(X + 9)` gains `forall X. r(X - 9 + 9)`. Where it cannot be told at
//! which those are, as in `X mod 2 = 0`, the atom counts against the formula outside the window.

use super::thresholds::Thresholds;
use crate::logic::{Expr, Linear, Quantifier, Signature, SymbolId, Var};
use itertools::Itertools;
use std::collections::BTreeSet;

/// In parts. Each `forall` within another multiplies them.
pub const LARGEST_FORMULA: usize = 100_000;

pub struct TooLarge;

/// The formula is closed, and no definition in it tells apart the integers outside the window. Each
/// integer of the `stored` symbols is in the window.
pub fn version_of(
    formula: &Expr,
    signature: &Signature,
    stored: &BTreeSet<SymbolId>,
) -> Result<Expr, TooLarge> {
    let mut rewriter = Rewriter {
        signature,
        stored,
        fresh: formula.fresh_number(),
    };
    let formula = formula.miniscoped().confined(signature);
    let formula = formula.with_binders_apart(&mut rewriter.fresh);
    Ok(rewriter.sure(&formula)?.over(&[]))
}

pub fn quantifies_integers(signature: &Signature, formula: &Expr) -> bool {
    let mut bound = formula.bound_variables();
    bound.any(|variable| signature.is_int(variable.sort))
}

struct Rewriter<'a> {
    signature: &'a Signature,
    stored: &'a BTreeSet<SymbolId>,
    /// No variable has this number or a higher one.
    fresh: usize,
}

impl Rewriter<'_> {
    fn sure(&mut self, formula: &Expr) -> Result<Expr, TooLarge> {
        if !quantifies_integers(self.signature, formula) {
            return Ok(formula.clone());
        }
        let mut all_sure = |parts: &[Expr]| -> Result<Vec<Expr>, TooLarge> {
            parts.iter().map(|part| self.sure(part)).collect()
        };
        match formula {
            Expr::And(parts) => Ok(Expr::and(all_sure(parts)?)),
            Expr::Or(parts) => Ok(Expr::or(all_sure(parts)?)),
            Expr::Quantified(Quantifier::Exists, variables, body) => {
                Ok(Expr::exists(variables.clone(), self.sure(body)?))
            }
            Expr::Quantified(Quantifier::Forall, variables, body) => {
                let body = self.sure(body)?;
                let mut inner_first = variables.iter().rev();
                inner_first.try_fold(body, |body, &own| self.for_all(own, body))
            }
            _ => Ok(Expr::and([formula.clone(), self.settled(formula)?])),
        }
    }

    /// That the window is right about each quantified formula within, be that true or false.
    fn settled(&mut self, expr: &Expr) -> Result<Expr, TooLarge> {
        match expr {
            _ if !quantifies_integers(self.signature, expr) => Ok(Expr::TRUE),
            Expr::Quantified(..) => {
                let mut is_surely = |own: Expr| Ok(Expr::and([self.sure(&own)?, own]));
                let cases = [is_surely(expr.clone())?, is_surely(expr.clone().negated())?];
                Ok(Expr::or(cases))
            }
            Expr::Count(_, variables, body) => {
                Ok(Expr::forall(variables.clone(), self.settled(body)?))
            }
            _ => {
                let children = expr.children().iter().map(|child| self.settled(child));
                Ok(Expr::and(children.collect::<Result<Vec<_>, _>>()?))
            }
        }
    }

    fn for_all(&mut self, variable: Var, body: Expr) -> Result<Expr, TooLarge> {
        let in_window = Expr::forall(vec![variable], body.clone());
        if !self.signature.is_int(variable.sort) {
            return Ok(in_window);
        }
        let thresholds = Thresholds::new(self.signature, self.stored, variable);
        let mut outside = without_unsolved(&body, &thresholds);
        if outside != body {
            let other = self.fresh_variable(variable);
            let is_other = Expr::equal(Expr::Var(other), Expr::Var(variable));
            outside = Expr::or([Expr::exists(vec![other], is_other), outside]);
        }
        let sums = thresholds.of(&outside).expect("each atom is solved");
        let tests = self.tests(&sums, variable, &outside);
        if tests.len().saturating_mul(outside.parts().count()) > LARGEST_FORMULA {
            return Err(TooLarge);
        }
        let at = |(variables, term)| Expr::forall(variables, outside.with_value(variable, &term));
        let tested = tests.into_iter().map(at);
        Ok(Expr::and([in_window].into_iter().chain(tested)))
    }

    /// For each threshold a term that can stand outside the body, with the variables that it needs
    /// there. The window itself is not among them.
    fn tests(&mut self, sums: &[Linear], variable: Var, body: &Expr) -> Vec<(Vec<Var>, Expr)> {
        let inner = BTreeSet::from_iter(body.bound_variables().chain([variable]));
        let first = self.fresh;
        let mut tests = vec![];
        for sum in sums {
            let mut fresh = first;
            let mut variables = vec![];
            let mut new_variable = |like: Var| {
                variables.push(like.with_number(fresh));
                fresh += 1;
                Expr::Var(like.with_number(fresh - 1))
            };
            let term = sum.to_expr_with(variable.sort, |summand| {
                let mut free = summand.free_variables();
                free.retain(|own| inner.contains(own));
                if free.is_empty() {
                    return summand.clone();
                }
                if matches!(summand, Expr::Apply(own, _) if self.stored.contains(own)) {
                    return new_variable(variable);
                }
                let renamed = |term: Expr, own: Var| term.with_value(own, &new_variable(own));
                free.into_iter().fold(summand.clone(), renamed)
            });
            let term = term.with_binders_apart(&mut fresh);
            self.fresh = self.fresh.max(fresh);
            if !matches!(term, Expr::Var(own) if variables.contains(&own)) {
                tests.push((variables, term));
            }
        }
        tests.into_iter().unique().collect()
    }

    fn fresh_variable(&mut self, like: Var) -> Var {
        self.fresh += 1;
        like.with_number(self.fresh - 1)
    }
}

/// A formula that implies this one, and whose thresholds are all known.
fn without_unsolved(formula: &Expr, thresholds: &Thresholds) -> Expr {
    if thresholds.of(formula).is_some() {
        return formula.clone();
    }
    if let Expr::And(_) | Expr::Or(_) | Expr::Quantified(..) = formula {
        return formula.with_children(|child| without_unsolved(child, thresholds));
    }
    match formula.by_cases() {
        Some(cases) => without_unsolved(&cases, thresholds),
        None => Expr::FALSE,
    }
}
