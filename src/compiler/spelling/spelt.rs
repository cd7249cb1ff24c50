//! A formula as the program sees it: under one prefix, with its cubes in one order.

use crate::compiler::space::{Candidate, Matrix, Prefix, sort_matrix};
use crate::compiler::spec::template::Template;
use itertools::Itertools;

/// Namings, and orders of cubes, beyond which none is tried. Seven things have this many orders.
pub const MAX_PERMUTATIONS: usize = 5040;

#[derive(Clone)]
pub struct Spelling {
    pub prefix: Prefix,
    pub matrix: Matrix,
}

impl Spelling {
    pub fn candidate(&self, template: &Template) -> Candidate {
        let variables = self.prefix.variables(template);
        Candidate::new(template, &variables, self.matrix.clone())
    }

    /// The written order first. The sorted one, which the standard rules keep, is always among them.
    pub fn cube_orders(&self) -> impl Iterator<Item = Spelling> {
        let mut orders = self.matrix.iter().cloned().permutations(self.matrix.len());
        let mut matrices = orders.by_ref().take(MAX_PERMUTATIONS).collect_vec();
        if orders.next().is_some() {
            let mut sorted = self.matrix.clone();
            sort_matrix(&mut sorted);
            matrices.push(sorted);
        }
        matrices.into_iter().map(|matrix| Spelling {
            prefix: self.prefix.clone(),
            matrix,
        })
    }
}
