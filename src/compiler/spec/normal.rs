//! Brings a checked formula into the form `prefix. guard -> matrix`.
//!
//! `forall X. p(X) -> exists Y. q(X, Y)` becomes `forall X. exists Y. ~p(X) | q(X, Y)`.

use crate::logic::{Atom, Binder, Formula, Literal, Quantifier, Signature, SortId};
use std::sync::Arc;

/// Literals, and variables, of a normal form.
const MAX_SIZE: usize = 10_000;

pub enum Tree {
    Atom(Atom),
    Not(Box<Tree>),
    And(Vec<Tree>),
    Or(Vec<Tree>),
    Iff(Box<[Tree; 2]>),
    /// Each variable's number in the atoms, its name and its sort.
    Quantified(Quantifier, Vec<(usize, Arc<str>, SortId)>, Box<Tree>),
}

type Matrix = Vec<Vec<Literal>>;

/// `None` if the normal form would be too large.
pub fn normalise(tree: &Tree, signature: &Signature) -> Option<Formula> {
    let mut walk = Walk { prefix: vec![], positions: vec![], steps: 0 };
    let matrix = walk.matrix(tree, true)?;
    Some(with_guard(Formula { prefix: walk.prefix, matrix }, signature))
}

struct Walk {
    prefix: Vec<Binder>,
    /// Where in the prefix each variable of the tree now stands.
    positions: Vec<usize>,
    steps: usize,
}

impl Walk {
    fn matrix(&mut self, tree: &Tree, positive: bool) -> Option<Matrix> {
        self.steps += 1;
        if self.steps > 10 * MAX_SIZE {
            return None;
        }
        match tree {
            Tree::Atom(atom) => {
                Some(vec![vec![Literal { atom: atom.rename(|number| self.positions[number]), positive }]])
            }
            Tree::Not(inner) => self.matrix(inner, !positive),
            Tree::And(parts) | Tree::Or(parts) => {
                let conjunction = matches!(tree, Tree::And(_)) == positive;
                let mut parts = parts.iter().map(|part| self.matrix(part, positive));
                if conjunction {
                    parts.try_fold(vec![vec![]], |all, part| both(&all, &part?))
                } else {
                    parts.try_fold(vec![], |any, part| either(any, part?))
                }
            }
            Tree::Iff(sides) => {
                let mut case =
                    |left: bool| both(&self.matrix(&sides[0], left)?, &self.matrix(&sides[1], left == positive)?);
                either(case(true)?, case(false)?)
            }
            Tree::Quantified(quantifier, variables, body) => {
                let universal = (*quantifier == Quantifier::Forall) == positive;
                let quantifier = if universal { Quantifier::Forall } else { Quantifier::Exists };
                for (number, name, sort) in variables {
                    if self.prefix.len() == crate::base::limits::BOUND {
                        return None;
                    }
                    self.positions.resize(self.positions.len().max(number + 1), 0);
                    self.positions[*number] = self.prefix.len();
                    let mut name = Arc::clone(name);
                    while self.prefix.iter().any(|binder| binder.name == name) {
                        name = format!("{name}_").into();
                    }
                    self.prefix.push(Binder { quantifier, sort: *sort, name, guarded: false });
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
    fits.then(|| left.iter().flat_map(|a| right.iter().map(move |b| [&a[..], b].concat())).collect())
}

/// Takes out of the matrix the cubes that spell a guard.
fn with_guard(mut formula: Formula, signature: &Signature) -> Formula {
    let leading = formula.blocks().take_while(|block| block[0].quantifier == Quantifier::Forall);
    let mut start = 0;
    for length in leading.map(<[Binder]>::len).collect::<Vec<_>>() {
        let block = start..start + length;
        start = block.end;
        let sort = formula.prefix[block.start].sort;
        if length < 2 || formula.prefix.iter().any(|binder| binder.guarded && binder.sort == sort) {
            continue;
        }
        let mut alone = Formula { prefix: formula.prefix.clone(), matrix: vec![] };
        alone.prefix.iter_mut().enumerate().for_each(|(position, binder)| binder.guarded = block.contains(&position));
        let mut rest = formula.matrix.clone();
        let spelt = alone.guard(signature).iter().all(|literal| {
            rest.iter().position(|cube| *cube == [literal.negated()]).map(|cube| rest.remove(cube)).is_some()
        });
        if spelt {
            formula.matrix = rest;
            formula.prefix[block].iter_mut().for_each(|binder| binder.guarded = true);
        }
    }
    formula
}
