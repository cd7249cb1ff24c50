//! Between an expression and its normal form `prefix. guard -> matrix`.
//!
//! `forall X. p(X) -> exists Y. q(X, Y)` becomes `forall X. exists Y. ~p(X) | q(X, Y)`.

use super::{Atom, Binder, Expr, Formula, Literal, Quantifier, Signature, SortId, Term, Var};
use itertools::Itertools;
use std::sync::Arc;

/// Literals, and variables, of a normal form.
const MAX_SIZE: usize = 10_000;

type Matrix = Vec<Vec<Literal>>;

impl Term {
    /// The variables have these sorts.
    pub(crate) fn expr(&self, sorts: &[SortId]) -> Expr {
        match *self {
            Term::Variable(number) => Expr::Var(Var {
                number,
                sort: sorts[number],
            }),
            Term::Apply(symbol, ref terms) => {
                Expr::Apply(symbol, terms.iter().map(|term| term.expr(sorts)).collect())
            }
        }
    }
}

impl Literal {
    pub(crate) fn expr(&self, sorts: &[SortId]) -> Expr {
        let atom = match &self.atom {
            Atom::Relation(symbol, terms) => {
                Expr::Apply(*symbol, terms.iter().map(|term| term.expr(sorts)).collect())
            }
            Atom::Equal([left, right]) => Expr::equal(left.expr(sorts), right.expr(sorts)),
        };
        if self.positive { atom } else { atom.negated() }
    }
}

impl Formula {
    /// The name and sort of each variable.
    pub(crate) fn variables(&self) -> impl Iterator<Item = (&str, SortId)> + Clone {
        self.prefix
            .iter()
            .map(|binder| (&*binder.name, binder.sort))
    }

    pub(crate) fn guard_and_matrix(&self, signature: &Signature) -> (Expr, Expr) {
        let sorts = self.prefix.iter().map(|binder| binder.sort).collect_vec();
        let conjunction = |literals: &Vec<Literal>| {
            Expr::and(literals.iter().map(|literal| literal.expr(&sorts)))
        };
        (
            conjunction(&self.guard(signature)),
            Expr::or(self.matrix.iter().map(conjunction)),
        )
    }

    /// The variables from `first` on, in runs of one quantifier.
    pub(crate) fn runs(&self, first: usize) -> Vec<(Quantifier, Vec<Var>)> {
        let runs = self
            .prefix
            .iter()
            .enumerate()
            .skip(first)
            .chunk_by(|(_, binder)| binder.quantifier);
        let variable = |(number, binder): (usize, &Binder)| Var {
            number,
            sort: binder.sort,
        };
        runs.into_iter()
            .map(|(quantifier, run)| (quantifier, run.map(variable).collect()))
            .collect()
    }

    /// What follows the first `count` variables, which are free in it.
    pub(crate) fn after(&self, count: usize, signature: &Signature) -> Expr {
        let (guard, matrix) = self.guard_and_matrix(signature);
        self.runs(count)
            .into_iter()
            .rfold(guard.implies(matrix), |body, (word, run)| {
                Expr::quantified(word, run, body)
            })
    }

    pub(crate) fn expr(&self, signature: &Signature) -> Expr {
        self.after(0, signature)
    }

    /// The leading variables, a premise over them, and the conclusion, in which the other variables are still free.
    pub(crate) fn implication(&self, signature: &Signature) -> (Vec<Var>, Expr, Expr) {
        let leading = self
            .runs(0)
            .into_iter()
            .take(1)
            .filter(|(word, _)| *word == Quantifier::Forall)
            .flat_map(|(_, run)| run)
            .collect_vec();
        let (guard, matrix) = self.guard_and_matrix(signature);
        let is_condition = |cube: &Expr| {
            !matches!(cube, Expr::And(_)) && cube.variables().all(|it| leading.contains(&it))
        };
        let (mut conditions, mut others): (Vec<_>, Vec<_>) = matrix
            .disjunction()
            .iter()
            .cloned()
            .partition(|cube| is_condition(cube) && matches!(cube, Expr::Not(_)));
        if others.is_empty() {
            others.extend(conditions.pop());
        } else if conditions.is_empty() && others.len() > 1 && is_condition(&others[0]) {
            conditions.push(others.remove(0));
        }
        let premise = Expr::and(
            [guard]
                .into_iter()
                .chain(conditions.into_iter().map(Expr::negated)),
        );
        (leading, premise, Expr::or(others))
    }
}

/// `None` unless the expression is a relation or an equation over plain terms.
pub fn atom(expr: &Expr) -> Option<Atom> {
    fn term(expr: &Expr) -> Option<Term> {
        match expr {
            Expr::Var(variable) => Some(Term::Variable(variable.number)),
            Expr::Apply(symbol, terms) => Some(Term::Apply(
                *symbol,
                terms.iter().map(term).collect::<Option<_>>()?,
            )),
            _ => None,
        }
    }
    match expr {
        Expr::Apply(symbol, terms) => Some(Atom::Relation(
            *symbol,
            terms.iter().map(term).collect::<Option<_>>()?,
        )),
        Expr::Equal(sides) => Some(Atom::equal(term(&sides[0])?, term(&sides[1])?)),
        _ => None,
    }
}

/// `names` are those of the variables, by their numbers. `None` if the normal form would be too large.
pub fn normalise(formula: &Expr, names: &[&str], signature: &Signature) -> Option<Formula> {
    let mut walk = Walk {
        names,
        prefix: vec![],
        positions: vec![0; formula.fresh_number()],
        steps: 0,
    };
    let matrix = walk.matrix(formula, true)?;
    Some(with_guard(
        Formula {
            prefix: walk.prefix,
            matrix,
        },
        signature,
    ))
}

struct Walk<'a> {
    names: &'a [&'a str],
    prefix: Vec<Binder>,
    /// Where in the prefix each variable of the expression now stands.
    positions: Vec<usize>,
    steps: usize,
}

impl Walk<'_> {
    fn matrix(&mut self, formula: &Expr, positive: bool) -> Option<Matrix> {
        self.steps += 1;
        if self.steps > 10 * MAX_SIZE {
            return None;
        }
        match formula {
            Expr::Var(_) | Expr::Choice(_) => None,
            Expr::Apply(..) | Expr::Equal(_) => Some(vec![vec![Literal {
                atom: atom(formula)?.rename(|number| self.positions[number]),
                positive,
            }]]),
            Expr::Not(inner) => self.matrix(inner, !positive),
            Expr::And(parts) | Expr::Or(parts) => {
                let conjunction = matches!(formula, Expr::And(_)) == positive;
                let mut parts = parts.iter().map(|part| self.matrix(part, positive));
                if conjunction {
                    parts.try_fold(vec![vec![]], |all, part| both(&all, &part?))
                } else {
                    parts.try_fold(vec![], |any, part| either(any, part?))
                }
            }
            Expr::Iff(sides) => {
                let mut case = |left: bool| {
                    both(
                        &self.matrix(&sides[0], left)?,
                        &self.matrix(&sides[1], left == positive)?,
                    )
                };
                either(case(true)?, case(false)?)
            }
            Expr::Quantified(quantifier, variables, body) => {
                let quantifier = if positive {
                    *quantifier
                } else {
                    quantifier.dual()
                };
                for Var { number, sort } in variables {
                    if self.prefix.len() == crate::diagnostic::limits::BOUND {
                        return None;
                    }

                    self.positions[*number] = self.prefix.len();
                    let mut name: Arc<str> = self.names.get(*number).copied().unwrap_or("X").into();
                    while self.prefix.iter().any(|binder| binder.name == name) {
                        name = format!("{name}_").into();
                    }
                    self.prefix.push(Binder {
                        quantifier,
                        sort: *sort,
                        name,
                        guarded: false,
                    });
                }
                self.matrix(body, positive)
            }
        }
    }
}

fn size(matrix: &Matrix) -> usize {
    matrix.iter().map(|cube| cube.len().max(1)).sum()
}

fn either(mut left: Matrix, right: Matrix) -> Option<Matrix> {
    left.extend(right);
    (size(&left) <= MAX_SIZE).then_some(left)
}

fn both(left: &Matrix, right: &Matrix) -> Option<Matrix> {
    let fits = size(left) * right.len() + size(right) * left.len() <= MAX_SIZE;
    fits.then(|| {
        left.iter()
            .flat_map(|a| right.iter().map(move |b| [&a[..], b].concat()))
            .collect()
    })
}

/// Takes out of the matrix the cubes that spell a guard.
fn with_guard(mut formula: Formula, signature: &Signature) -> Formula {
    let leading = formula
        .blocks()
        .take_while(|block| block[0].quantifier == Quantifier::Forall);
    let mut start = 0;
    for length in leading.map(<[Binder]>::len).collect::<Vec<_>>() {
        let block = start..start + length;
        start = block.end;
        let sort = formula.prefix[block.start].sort;
        if length < 2
            || formula
                .prefix
                .iter()
                .any(|binder| binder.guarded && binder.sort == sort)
        {
            continue;
        }
        let mut alone = Formula {
            prefix: formula.prefix.clone(),
            matrix: vec![],
        };
        alone
            .prefix
            .iter_mut()
            .enumerate()
            .for_each(|(position, binder)| binder.guarded = block.contains(&position));
        let mut rest = formula.matrix.clone();
        let spelt = alone.guard(signature).iter().all(|literal| {
            rest.iter()
                .position(|cube| *cube == [literal.negated()])
                .map(|cube| rest.remove(cube))
                .is_some()
        });
        if spelt {
            formula.matrix = rest;
            formula.prefix[block]
                .iter_mut()
                .for_each(|binder| binder.guarded = true);
        }
    }
    formula
}
