//! Finds the few tuples at which a step changes a symbol, and says the update so.
//!
//! `votes(A, B) := (A = a & (votes(a, B) | B = b)) | (A ~= a & votes(A, B))` becomes
//! `votes(A, B) := votes(A, B) | (A = a & B = b)`.

use super::context::Lowering;
use super::reduce::{solutions, truth};
use crate::logic::{Expr, Var};

/// The most equations that an update is split at, one within another.
const SPLITS: usize = 6;
/// The most cases that are tried to show two expressions equal.
const CASES: usize = 200;

impl Lowering<'_> {
    /// `new`, with `old` in its place wherever it equals `kept`. All speak of the parameters.
    pub fn pointwise(&mut self, parameters: &[Var], new: &Expr, kept: &Expr, old: &Expr) -> Expr {
        let Some(changes) = self.changes(parameters, new, kept, SPLITS) else {
            return new.clone();
        };
        let with_change = |rest: Expr, (condition, value): (Expr, Expr)| match value {
            _ if value == Expr::TRUE => Expr::or([rest, condition]),
            _ if value == Expr::FALSE => Expr::and([rest, condition.negated()]),
            _ => Expr::choice(condition, value, rest),
        };
        changes.into_iter().rfold(old.clone(), with_change)
    }

    /// Conditions that exclude one another, each with the value of `new` there. Where none holds,
    /// it equals `kept`. None if there is no such place.
    fn changes(
        &mut self,
        parameters: &[Var],
        new: &Expr,
        kept: &Expr,
        splits: usize,
    ) -> Option<Vec<(Expr, Expr)>> {
        if self.are_same(new, kept) {
            return Some(vec![]);
        }
        let (equation, variable, term) = point(parameters, new).filter(|_| splits > 0)?;
        let [there, kept_there] = [new, kept].map(|expr| {
            let at_point = self.vocabulary.with_value(expr, variable, &term);
            self.reduce(&at_point)
        });
        let inside = self.changes(parameters, &there, &kept_there, splits - 1);
        let (elsewhere, outside) = self.supposing(&equation, false, |inner| {
            let [new, kept] = [new, kept].map(|expr| inner.settled_by(expr, &equation, false));
            let changes = inner.changes(parameters, &new, &kept, splits - 1);
            (new, changes)
        });
        if inside.is_none() && outside.is_none() {
            return None;
        }
        let point = Expr::equal(Expr::Var(variable), term);
        let inside = inside.unwrap_or(vec![(Expr::TRUE, there)]).into_iter();
        let inside = inside.map(|(own, value)| (Expr::and([point.clone(), own]), value));
        let outside = outside.unwrap_or(vec![(Expr::TRUE, elsewhere)]).into_iter();
        let outside =
            outside.map(|(own, value)| (Expr::and([point.clone().negated(), own]), value));
        Some(inside.chain(outside).collect())
    }

    pub fn supposing<T>(
        &mut self,
        formula: &Expr,
        holds: bool,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let mark = self.facts.mark();
        self.facts.add(&self.vocabulary, formula, holds);
        let result = work(self);
        self.facts.back_to(mark);
        result
    }

    pub fn settled_by(&mut self, expr: &Expr, atom: &Expr, holds: bool) -> Expr {
        self.reduce(&expr.with_part(atom, &truth(holds)))
    }

    /// Whether a few cases show that two formulas or terms agree wherever the facts hold.
    pub fn are_same(&mut self, one: &Expr, other: &Expr) -> bool {
        self.agree_by_cases(one, other, &mut { CASES })
    }

    fn agree_by_cases(&mut self, one: &Expr, other: &Expr, cases: &mut usize) -> bool {
        if one == other {
            return true;
        }
        let Some(atom) = self.first_test(one).or_else(|| self.first_test(other)) else {
            return false;
        };
        *cases = cases.saturating_sub(1);
        *cases > 0
            && [true, false].into_iter().all(|holds| {
                self.supposing(atom, holds, |inner| {
                    let [one, other] = [one, other].map(|own| inner.settled_by(own, atom, holds));
                    inner.agree_by_cases(&one, &other, cases)
                })
            })
    }

    /// An innermost formula that is no connective, outside the binders.
    fn first_test<'e>(&self, expr: &'e Expr) -> Option<&'e Expr> {
        match expr {
            Expr::Quantified(..) => Some(expr),
            Expr::Count(..) => None,
            _ => {
                let inner = expr.children().iter().find_map(|own| self.first_test(own));
                let is_atom = matches!(expr, Expr::Apply(..) | Expr::Equal(_))
                    && self.vocabulary.signature.sort_of(expr).is_none();
                inner.or(is_atom.then_some(expr))
            }
        }
    }
}

/// An equation in the expression between a parameter and a term that has none, with those two.
pub fn point(parameters: &[Var], expr: &Expr) -> Option<(Expr, Var, Expr)> {
    let is_open =
        |own: Var| parameters.contains(&own) || expr.bound_variables().any(|bound| bound == own);
    expr.parts().find_map(|part| {
        let mut solutions = solutions(part).into_iter();
        let (variable, term) = solutions.find(|(variable, term)| {
            parameters.contains(variable) && !term.variables().any(is_open)
        })?;
        Some((part.clone(), variable, term))
    })
}
