//! Takes a quantifier over a relation or a function out of a formula, where that can be done
//! exactly.
//!
//! A set that is only asked to be small in one place, and large in all others, may as well be the
//! largest that is allowed (Ackermann's lemma). So "some majority has voted",
//! `exists Q. n < 2 * count Q & forall X. Q(X) -> voted(X)`, becomes `n < 2 * count voted`.

use super::context::Lowering;
use super::reduce::truth;
use crate::logic::{Expr, Linear, Quantifier, SymbolId, Var};
use itertools::Itertools;
use num_traits::Signed;

impl Lowering<'_> {
    /// A formula without the symbols that holds just if this one does for some meaning of them.
    pub fn for_some(&mut self, symbols: &[SymbolId], formula: &Expr) -> Option<Expr> {
        let mut formula = self.reduce(formula);
        let has_arguments =
            |symbol: &&SymbolId| !self.vocabulary.signature[**symbol].arguments.is_empty();
        let (tables, scalars): (Vec<SymbolId>, Vec<SymbolId>) =
            symbols.iter().partition(has_arguments);
        for symbol in tables.into_iter().chain(scalars) {
            formula = self.without(symbol, &formula)?;
            formula = self.reduce(&formula);
        }
        Some(formula)
    }

    pub fn without(&mut self, symbol: SymbolId, formula: &Expr) -> Option<Expr> {
        if !formula.symbols().contains(&symbol) {
            return Some(formula.clone());
        }
        let declared = self.vocabulary.signature[symbol].clone();
        let meaning = |body: &Expr| self.vocabulary.with_meaning(formula, symbol, &[], body);
        match (formula, declared.result()) {
            (_, Some(sort)) if declared.arguments.is_empty() => {
                let variable = self.vocabulary.variable(sort);
                Some(Expr::exists(vec![variable], meaning(&Expr::Var(variable))))
            }
            (_, None) if declared.arguments.is_empty() => {
                Some(Expr::or([Expr::TRUE, Expr::FALSE].iter().map(meaning)))
            }
            (_, Some(_)) => None,
            (Expr::Quantified(Quantifier::Exists, variables, body), _) => {
                Some(Expr::exists(variables.clone(), self.without(symbol, body)?))
            }
            (Expr::Or(parts), _) => {
                let each = parts.iter().map(|part| self.without(symbol, part));
                Some(Expr::or(each.collect::<Option<Vec<_>>>()?))
            }
            _ => self
                .at_extreme(symbol, formula, true)
                .or_else(|| self.at_extreme(symbol, formula, false))
                .or_else(|| self.by_sizes(symbol, formula))
                .or_else(|| self.by_cases(symbol, formula)),
        }
    }

    /// Splits a conjunction at a disjunction or an `exists` that hides a bound on the relation.
    fn by_cases(&mut self, symbol: SymbolId, formula: &Expr) -> Option<Expr> {
        let mut parts = formula.conjunction().to_vec();
        let hides = |part: &Expr| {
            matches!(part, Expr::Or(_) | Expr::Quantified(Quantifier::Exists, ..))
                && !self.grows_with(part, symbol, true)
        };
        let hiding = parts.remove(parts.iter().position(hides)?);
        let joined = |part: &Expr| Expr::and(parts.iter().chain([part]).cloned());
        let split = match &hiding {
            Expr::Quantified(_, variables, body) => Expr::exists(variables.clone(), joined(body)),
            other => Expr::or(other.disjunction().iter().map(joined)),
        };
        self.size.add(split.parts().count(), &self.span).ok()?;
        self.without(symbol, &split)
    }

    /// With the relation as large as the conjuncts that bound it allow, or as small.
    fn at_extreme(&mut self, symbol: SymbolId, formula: &Expr, is_largest: bool) -> Option<Expr> {
        let sorts = &self.vocabulary.signature[symbol].arguments;
        let parameters = sorts
            .iter()
            .map(|&sort| self.vocabulary.variable(sort))
            .collect_vec();
        let mut allowed = vec![];
        let mut rest = vec![];
        for conjunct in formula.conjunction() {
            let clauses = if self.grows_with(conjunct, symbol, is_largest) {
                vec![conjunct.clone()]
            } else {
                conjunct.conjuncts()
            };
            for clause in clauses {
                match self.bound(&clause, symbol, &parameters, is_largest) {
                    _ if self.grows_with(&clause, symbol, is_largest) => rest.push(clause),
                    Some((condition, bound)) => {
                        allowed.push(bound);
                        rest.push(condition);
                    }
                    None => {
                        return self.as_defined(symbol, formula, &parameters, allowed, is_largest);
                    }
                }
            }
        }
        let allowed = Expr::and(allowed);
        let extreme = if is_largest {
            allowed
        } else {
            allowed.negated()
        };
        Some(
            self.vocabulary
                .with_meaning(&Expr::and(rest), symbol, &parameters, &extreme),
        )
    }

    /// If bounds from both sides leave the relation one meaning, the formula with that.
    fn as_defined(
        &mut self,
        symbol: SymbolId,
        formula: &Expr,
        parameters: &[Var],
        allowed: Vec<Expr>,
        is_largest: bool,
    ) -> Option<Expr> {
        let clauses = formula.conjuncts();
        let opposite = clauses
            .iter()
            .filter_map(|clause| self.bound(clause, symbol, parameters, !is_largest));
        let opposite = Expr::and(opposite.map(|(_, bound)| bound));
        let allowed = Expr::and(allowed);
        if self.reduce(&Expr::and([allowed.clone(), opposite])) != Expr::FALSE {
            return None;
        }
        let meaning = if is_largest {
            allowed
        } else {
            allowed.negated()
        };
        Some(
            self.vocabulary
                .with_meaning(formula, symbol, parameters, &meaning),
        )
    }

    /// Takes a clause `forall ... . p` in which the relation occurs at one tuple, and which only
    /// gets harder as the relation goes toward `value`. Gives what the clause asks in any case, and
    /// where over the parameters it lets the relation have that value.
    pub fn bound(
        &self,
        clause: &Expr,
        symbol: SymbolId,
        parameters: &[Var],
        value: bool,
    ) -> Option<(Expr, Expr)> {
        let (variables, body) = match clause {
            Expr::Quantified(Quantifier::Forall, variables, body) => (variables.clone(), &**body),
            _ => (vec![], clause),
        };
        let atoms = body
            .parts()
            .filter(|part| matches!(part, Expr::Apply(own, _) if *own == symbol));
        let atom = atoms.unique().exactly_one().ok()?;
        let is_inner = |variable| body.bound_variables().contains(&variable);
        if atom.variables().any(is_inner) || !self.grows_with(body, symbol, !value) {
            return None;
        }
        let same = parameters.iter().zip(atom.children());
        let is_there =
            Expr::and(same.map(|(&own, term)| Expr::equal(term.clone(), Expr::Var(own))));
        let anyway = Expr::forall(variables.clone(), body.with_part(atom, &truth(!value)));
        let allowed = Expr::forall(
            variables,
            is_there.implies(body.with_part(atom, &truth(value))),
        );
        Some((anyway, allowed))
    }

    /// Whether a formula stays true, or a term stays at least as great, as the relation gets more
    /// tuples. With `upward` false, as it gets fewer.
    fn grows_with(&self, expr: &Expr, symbol: SymbolId, upward: bool) -> bool {
        let lacks = |expr: &Expr| !expr.symbols().contains(&symbol);
        let sum_grows = |sum: Linear| {
            sum.terms.iter().all(|(term, factor)| {
                lacks(term)
                    || !matches!(term, Expr::Operation(..))
                        && self.grows_with(term, symbol, upward == factor.is_positive())
            })
        };
        match expr {
            _ if lacks(expr) => true,
            Expr::Apply(own, terms) if *own == symbol => upward && terms.iter().all(lacks),
            Expr::Apply(order, sides) if self.vocabulary.signature.compares_integers(*order) => {
                sum_grows(Linear::of(&sides[1]).minus(&Linear::of(&sides[0])))
            }
            Expr::Not(inner) => self.grows_with(inner, symbol, !upward),
            Expr::And(_) | Expr::Or(_) | Expr::Quantified(..) | Expr::Count(..) => expr
                .children()
                .iter()
                .all(|child| self.grows_with(child, symbol, upward)),
            Expr::Choice(parts) => {
                lacks(&parts[0])
                    && parts[1..]
                        .iter()
                        .all(|branch| self.grows_with(branch, symbol, upward))
            }
            _ => false,
        }
    }
}
