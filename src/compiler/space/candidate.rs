//! A formula of the space, in terms of the template's variables and atoms.

use super::Kind;
use crate::compiler::spec::template::Template;
use crate::logic::{Binder, Formula, Literal, Quantifier};
use serde::{Deserialize, Serialize};

/// A literal of the template, numbered as in the ASP program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Lit(u32);

impl Lit {
    pub fn new(atom: usize, positive: bool) -> Lit {
        Lit(2 * atom as u32 + u32::from(!positive))
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn atom(self) -> usize {
        self.index() / 2
    }

    pub fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }
}

impl std::ops::Not for Lit {
    type Output = Lit;
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

/// Cubes of literals.
pub type Matrix = Vec<Vec<Lit>>;

/// Sorts each cube, and the cubes by size and then by their literals.
pub fn sort_matrix(matrix: &mut Matrix) {
    matrix.iter_mut().for_each(|cube| cube.sort_unstable());
    matrix.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Candidate {
    /// The variables that it binds, by their position in the template.
    pub variables: Vec<(usize, Kind)>,
    pub matrix: Matrix,
}

impl Candidate {
    /// Sorts the matrix, and binds those of the `offered` variables that it or the guard has.
    pub fn new(template: &Template, offered: &[(usize, Kind)], mut matrix: Matrix) -> Candidate {
        sort_matrix(&mut matrix);
        let occurs = |variable| {
            matrix
                .iter()
                .flatten()
                .any(|literal| template.atom_variables[literal.atom()].contains(variable))
        };
        let variables = offered
            .iter()
            .filter(|(variable, kind)| *kind == Kind::Distinct || occurs(variable))
            .copied()
            .collect();
        Candidate { variables, matrix }
    }

    /// Like `new`, with the cubes in the order in which the rules see them.
    pub fn as_spelt(template: &Template, offered: &[(usize, Kind)], matrix: Matrix) -> Candidate {
        Candidate {
            matrix: matrix.clone(),
            ..Candidate::new(template, offered, matrix)
        }
    }

    pub fn literals(&self) -> usize {
        self.matrix.iter().map(Vec::len).sum()
    }

    pub fn existentials(&self) -> usize {
        self.variables
            .iter()
            .filter(|(_, kind)| *kind == Kind::Exists)
            .count()
    }

    /// Orders candidates from simple to involved, as a result lists them.
    pub fn simplicity(&self) -> impl Ord + use<> {
        (
            self.existentials(),
            self.literals(),
            self.variables.len(),
            self.matrix.clone(),
            self.variables.clone(),
        )
    }

    /// Of two equivalent candidates, the one to keep is the lesser by this.
    pub fn length(&self) -> impl Ord + use<> {
        (self.literals(), self.variables.len(), self.simplicity())
    }

    pub fn formula(&self, template: &Template) -> Formula {
        let binder = |&(variable, kind): &(usize, Kind)| Binder {
            quantifier: if kind == Kind::Exists {
                Quantifier::Exists
            } else {
                Quantifier::Forall
            },
            sort: template.variables[variable].sort,
            name: template.variables[variable].name.clone(),
            guarded: kind == Kind::Distinct,
        };
        let position = |variable| {
            self.variables
                .partition_point(|(bound, _)| *bound < variable)
        };
        let literal = |literal: &Lit| Literal {
            atom: template.atoms[literal.atom()].rename(position),
            positive: literal.is_positive(),
        };
        Formula {
            prefix: self.variables.iter().map(binder).collect(),
            matrix: self
                .matrix
                .iter()
                .map(|cube| cube.iter().map(literal).collect())
                .collect(),
        }
    }
}
