//! From a formula in normal form, or a part of one, to an expression with the same meaning.
//!
//! A variable's number is its position in the prefix. `normal` goes the other way.

use super::expr::Expr;
use super::formula::{Atom, Formula, Literal, Term};
use super::ids::{Quantifier, SortId, Var};
use super::signature::Signature;
use itertools::Itertools;

impl Term {
    /// The variables have these sorts, by their positions.
    pub(crate) fn expr(&self, sorts: &[SortId]) -> Expr {
        match self {
            Term::Variable(number) => Expr::Var(Var {
                number: *number,
                sort: sorts[*number],
            }),
            Term::Apply(function, terms) => Expr::Apply(*function, exprs(terms, sorts)),
        }
    }
}

fn exprs(terms: &[Term], sorts: &[SortId]) -> Vec<Expr> {
    terms.iter().map(|term| term.expr(sorts)).collect()
}

impl Atom {
    pub(crate) fn expr(&self, sorts: &[SortId]) -> Expr {
        match self {
            Atom::Relation(relation, terms) => Expr::Apply(*relation, exprs(terms, sorts)),
            Atom::Equal([left, right]) => Expr::equal(left.expr(sorts), right.expr(sorts)),
        }
    }
}

impl Literal {
    pub(crate) fn expr(&self, sorts: &[SortId]) -> Expr {
        let atom = self.atom.expr(sorts);
        if self.positive { atom } else { atom.negated() }
    }
}

/// A formula as people would state it: `forall leading. premise -> conclusion`.
pub(crate) struct Implication {
    pub leading: Vec<Var>,
    /// A conjunction of literals over the leading variables. It may be `true`.
    pub premise: Expr,
    /// The other variables are still free in it.
    pub conclusion: Expr,
}

impl Formula {
    pub(crate) fn expr(&self, signature: &Signature) -> Expr {
        self.after(0, signature)
    }

    /// What follows the first `count` variables, which are free in it.
    pub(crate) fn after(&self, count: usize, signature: &Signature) -> Expr {
        let (guard, matrix) = self.guard_and_matrix(signature);
        let mut expr = guard.implies(matrix);
        for (quantifier, variables) in self.runs(count).into_iter().rev() {
            expr = Expr::quantified(quantifier, variables, expr);
        }
        expr
    }

    pub(super) fn guard_and_matrix(&self, signature: &Signature) -> (Expr, Expr) {
        let sorts = self.prefix.iter().map(|binder| binder.sort).collect_vec();
        let conjunction =
            |literals: &[Literal]| Expr::and(literals.iter().map(|literal| literal.expr(&sorts)));
        let guard = conjunction(&self.guard(signature));
        let matrix = Expr::or(self.matrix.iter().map(|cube| conjunction(cube)));
        (guard, matrix)
    }

    /// The variables from position `first` on, in runs of one quantifier.
    pub(crate) fn runs(&self, first: usize) -> Vec<(Quantifier, Vec<Var>)> {
        let mut runs: Vec<(Quantifier, Vec<Var>)> = vec![];
        for (number, binder) in self.prefix.iter().enumerate().skip(first) {
            let sort = binder.sort;
            let variable = Var { number, sort };
            match runs.last_mut() {
                Some((quantifier, run)) if *quantifier == binder.quantifier => run.push(variable),
                _ => runs.push((binder.quantifier, vec![variable])),
            }
        }
        runs
    }

    /// The universal variables before the first `exists`.
    pub(super) fn leading_variables(&self) -> Vec<Var> {
        match self.runs(0).into_iter().next() {
            Some((Quantifier::Forall, variables)) => variables,
            _ => vec![],
        }
    }

    /// The premise has the guard, and the atom of each cube that is one negated literal over
    /// leading variables: `~p(X) | ~q(X) | r(X)` reads `p(X) & q(X) -> r(X)`.
    pub(crate) fn implication(&self, signature: &Signature) -> Implication {
        let leading = self.leading_variables();
        let (guard, matrix) = self.guard_and_matrix(signature);
        let is_leading_literal = |cube: &Expr| {
            let is_leading = |variable| leading.contains(&variable);
            !matches!(cube, Expr::And(_)) && cube.variables().all(is_leading)
        };
        let is_condition = |cube: &Expr| matches!(cube, Expr::Not(_)) && is_leading_literal(cube);
        let cubes = matrix.disjunction().iter().cloned();
        let (mut conditions, mut others): (Vec<_>, Vec<_>) = cubes.partition(is_condition);

        // Where it can be, neither side is left empty: `p -> ~q`, and `~p -> q`.
        if others.is_empty() {
            others = conditions.split_off(conditions.len().saturating_sub(1));
        } else if conditions.is_empty() && others.len() > 1 && is_leading_literal(&others[0]) {
            conditions.push(others.remove(0));
        }
        Implication {
            leading,
            premise: Expr::and([guard, Expr::or(conditions).negated()]),
            conclusion: Expr::or(others),
        }
    }
}
