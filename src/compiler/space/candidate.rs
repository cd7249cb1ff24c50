//! A formula of the space, in terms of the template's variables and atoms.

use super::literal::Lit;
use super::prefix::Kind;
use crate::compiler::spec::template::Template;
use crate::logic::{Binder, Formula, Literal, Quantifier};
use serde::{Deserialize, Serialize};

/// Cubes of literals.
pub type Matrix = Vec<Vec<Lit>>;

/// Sorts each cube, and the cubes by size and then by their literals.
pub fn sort_matrix(matrix: &mut Matrix) {
    for cube in matrix.iter_mut() {
        cube.sort_unstable();
    }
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
        Candidate::as_spelt(template, offered, matrix)
    }

    /// Like `new`, with the cubes left in the order in which the rules see them.
    pub fn as_spelt(template: &Template, offered: &[(usize, Kind)], matrix: Matrix) -> Candidate {
        let occurs = |variable: &usize| {
            let mut literals = matrix.iter().flatten();
            literals.any(|literal| template.atom_variables[literal.atom()].contains(variable))
        };
        let is_bound =
            |(variable, kind): &(usize, Kind)| *kind == Kind::Distinct || occurs(variable);
        let variables = offered.iter().copied().filter(is_bound).collect();
        Candidate { variables, matrix }
    }

    pub fn literals(&self) -> usize {
        self.matrix.iter().map(Vec::len).sum()
    }

    pub fn existentials(&self) -> usize {
        let kinds = self.variables.iter().map(|(_, kind)| *kind);
        kinds.filter(|kind| *kind == Kind::Exists).count()
    }

    /// A key that orders candidates from simple to involved, as a result lists them.
    pub fn simplicity(&self) -> impl Ord + use<> {
        (
            self.existentials(),
            self.literals(),
            self.variables.len(),
            self.matrix.clone(),
            self.variables.clone(),
        )
    }

    /// Of two equivalent candidates, the one to keep is the lesser by this key.
    pub fn length(&self) -> impl Ord + use<> {
        (self.literals(), self.variables.len(), self.simplicity())
    }

    pub fn formula(&self, template: &Template) -> Formula {
        let binder = |&(variable, kind): &(usize, Kind)| Binder {
            quantifier: match kind {
                Kind::Exists => Quantifier::Exists,
                Kind::Forall | Kind::Distinct => Quantifier::Forall,
            },
            sort: template.sort_of(variable),
            name: template.variables[variable].name.clone(),
            guarded: kind == Kind::Distinct,
        };
        // A formula numbers only the variables that it binds.
        let position = |variable| self.variables.partition_point(|(own, _)| *own < variable);
        let literal = |literal: &Lit| Literal {
            atom: template.atoms[literal.atom()].rename(position),
            positive: literal.is_positive(),
        };
        let cube = |cube: &Vec<Lit>| cube.iter().map(literal).collect();
        Formula {
            prefix: self.variables.iter().map(binder).collect(),
            matrix: self.matrix.iter().map(cube).collect(),
        }
    }
}
