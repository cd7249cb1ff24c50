//! From a closed expression to its normal form, `prefix. guard -> matrix`.
//!
//! `forall X. p(X) -> exists Y. q(X, Y)` becomes `forall X. exists Y. ~p(X) | q(X, Y)`. The two
//! are equivalent, since no sort is empty. A form that would be too large is not given.

use super::expr::Expr;
use super::formula::{Atom, Binder, Formula, Literal, Term};
use super::ids::{Quantifier, Var};
use super::signature::Signature;
use crate::diagnostic::limits;
use itertools::Itertools;
use std::ops::Range;
use std::sync::Arc;

/// The most literals of a matrix. Distributing `&` over `|` can multiply them without end.
const MOST_LITERALS: usize = 10_000;
/// The most parts that are visited. Each `<->` has its sides visited twice.
const MOST_VISITS: usize = 10 * MOST_LITERALS;

/// A disjunction of conjunctions.
type Matrix = Vec<Vec<Literal>>;

/// `names` are those of the variables, by their numbers. `None` if the normal form would be too
/// large, or if the formula has arithmetic.
pub fn normalise(formula: &Expr, names: &[&str], signature: &Signature) -> Option<Formula> {
    let mut normaliser = Normaliser {
        names,
        prefix: vec![],
        positions: vec![0; formula.fresh_number()],
        visits: 0,
    };
    let matrix = normaliser.matrix(formula, true)?;
    let mut formula = Formula {
        prefix: normaliser.prefix,
        matrix,
    };
    for block in leading_blocks(&formula) {
        extract_guard(&mut formula, block, signature);
    }
    Some(formula)
}

/// `None` unless the expression is a relation or an equation over plain terms.
pub fn atom(expr: &Expr) -> Option<Atom> {
    match expr {
        Expr::Apply(relation, arguments) => Some(Atom::Relation(*relation, terms(arguments)?)),
        Expr::Equal(sides) => Some(Atom::equal(term(&sides[0])?, term(&sides[1])?)),
        _ => None,
    }
}

fn term(expr: &Expr) -> Option<Term> {
    match expr {
        Expr::Var(variable) => Some(Term::Variable(variable.number)),
        Expr::Apply(function, arguments) => Some(Term::Apply(*function, terms(arguments)?)),
        _ => None,
    }
}

fn terms(exprs: &[Expr]) -> Option<Vec<Term>> {
    exprs.iter().map(term).collect()
}

/// Moves each quantifier that it meets to the prefix.
struct Normaliser<'a> {
    names: &'a [&'a str],
    prefix: Vec<Binder>,
    /// Where in the prefix each variable of the expression now stands.
    positions: Vec<usize>,
    visits: usize,
}

impl Normaliser<'_> {
    /// The matrix of the formula, or with `positive` false that of its negation.
    fn matrix(&mut self, formula: &Expr, positive: bool) -> Option<Matrix> {
        self.visits += 1;
        if self.visits > MOST_VISITS {
            return None;
        }
        match formula {
            Expr::Var(_) | Expr::Number(..) | Expr::Operation(..) | Expr::Count(..) => None,
            Expr::Choice(parts) => {
                let [condition, then, otherwise] = (**parts).clone();
                let if_true = Expr::and([condition.clone(), then]);
                let if_false = Expr::and([condition.negated(), otherwise]);
                self.matrix(&Expr::or([if_true, if_false]), positive)
            }
            Expr::Apply(..) | Expr::Equal(_) if formula.first_choice().is_some() => {
                self.matrix(&formula.choice_lifted(), positive)
            }
            Expr::Apply(..) | Expr::Equal(_) => {
                let atom = atom(formula)?.rename(|number| self.positions[number]);
                Some(vec![vec![Literal { atom, positive }]])
            }
            Expr::Not(inner) => self.matrix(inner, !positive),
            Expr::And(parts) if positive => self.conjunction(parts, positive),
            Expr::Or(parts) if !positive => self.conjunction(parts, positive),
            Expr::And(parts) | Expr::Or(parts) => self.disjunction(parts, positive),
            Expr::Iff(sides) => {
                let left_true = self.case(sides, true, positive)?;
                let left_false = self.case(sides, false, !positive)?;
                either(left_true, left_false)
            }
            Expr::Quantified(quantifier, variables, body) => {
                let quantifier = if positive {
                    *quantifier
                } else {
                    quantifier.dual()
                };
                for &variable in variables {
                    self.bind(quantifier, variable)?;
                }
                self.matrix(body, positive)
            }
        }
    }

    fn conjunction(&mut self, parts: &[Expr], positive: bool) -> Option<Matrix> {
        let mut matrix = vec![vec![]];
        for part in parts {
            matrix = both(&matrix, &self.matrix(part, positive)?)?;
        }
        Some(matrix)
    }

    fn disjunction(&mut self, parts: &[Expr], positive: bool) -> Option<Matrix> {
        let mut matrix = vec![];
        for part in parts {
            matrix = either(matrix, self.matrix(part, positive)?)?;
        }
        Some(matrix)
    }

    /// That the two sides have these truth values.
    fn case(&mut self, sides: &[Expr; 2], left: bool, right: bool) -> Option<Matrix> {
        let left = self.matrix(&sides[0], left)?;
        let right = self.matrix(&sides[1], right)?;
        both(&left, &right)
    }

    /// Adds the variable to the prefix under a name of its own. `None` if that is full.
    fn bind(&mut self, quantifier: Quantifier, variable: Var) -> Option<()> {
        if self.prefix.len() == limits::BOUND {
            return None;
        }
        let written = self.names.get(variable.number);
        let mut name: Arc<str> = written.copied().unwrap_or("X").into();
        while self.prefix.iter().any(|binder| binder.name == name) {
            name = format!("{name}_").into();
        }
        self.positions[variable.number] = self.prefix.len();
        self.prefix.push(Binder {
            quantifier,
            sort: variable.sort,
            name,
            guarded: false,
        });
        Some(())
    }
}

/// The literals of a matrix, where an empty cube counts as one.
fn size(matrix: &Matrix) -> usize {
    matrix.iter().map(|cube| cube.len().max(1)).sum()
}

fn either(mut left: Matrix, right: Matrix) -> Option<Matrix> {
    if size(&left) + size(&right) > MOST_LITERALS {
        return None;
    }
    left.extend(right);
    Some(left)
}

fn both(left: &Matrix, right: &Matrix) -> Option<Matrix> {
    if size(left) * right.len() + size(right) * left.len() > MOST_LITERALS {
        return None;
    }
    let pairs = left.iter().cartesian_product(right);
    let cubes = pairs.map(|(first, second)| [&first[..], second].concat());
    Some(cubes.collect())
}

/// The positions of each run of one sort before the first `exists`.
fn leading_blocks(formula: &Formula) -> Vec<Range<usize>> {
    let mut blocks = vec![];
    let mut start = 0;
    for block in formula.blocks() {
        if block[0].quantifier == Quantifier::Exists {
            break;
        }
        blocks.push(start..start + block.len());
        start += block.len();
    }
    blocks
}

/// If the matrix has the cubes that a guard on this block stands for, replaces them by that guard.
fn extract_guard(formula: &mut Formula, block: Range<usize>, signature: &Signature) {
    let sort = formula.prefix[block.start].sort;
    let guards_sort = |binder: &Binder| binder.guarded && binder.sort == sort;
    if block.len() < 2 || formula.prefix.iter().any(guards_sort) {
        return;
    }
    let mut guard_alone = Formula {
        prefix: formula.prefix.clone(),
        matrix: vec![],
    };
    for (position, binder) in guard_alone.prefix.iter_mut().enumerate() {
        binder.guarded = block.contains(&position);
    }

    let mut remaining = formula.matrix.clone();
    for literal in guard_alone.guard(signature) {
        let wanted = [literal.negated()];
        let Some(place) = remaining.iter().position(|cube| *cube == wanted) else {
            return;
        };
        remaining.remove(place);
    }
    formula.matrix = remaining;
    for binder in &mut formula.prefix[block] {
        binder.guarded = true;
    }
}
