//! The formulas that the dynamic rules of a prefix have been given. Each costs ground rules, so one
//! that plainly follows from another is left out.

use crate::compiler::space::{Candidate, Kind, Matrix};
use crate::compiler::spec::Spec;
use crate::diagnostic::stop::Stop;
use crate::engine::halt::Halt;
use crate::engine::restate::{self, Restated};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

#[derive(Default)]
pub struct Given {
    /// Each with whether it holds everywhere, oldest first.
    matrices: IndexMap<Matrix, bool, FxBuildHasher>,
}

impl Given {
    pub fn count(&self) -> usize {
        self.matrices.len()
    }

    /// Oldest first.
    pub fn all(&self) -> impl Iterator<Item = Restated> {
        self.matrices.iter().map(|(matrix, &everywhere)| Restated {
            matrix: matrix.clone(),
            everywhere,
        })
    }

    /// Adds a formula, unless it is there, or the same with one cube fewer. Returns whether it did.
    pub fn insert(&mut self, formula: &Restated) -> bool {
        let Restated { matrix, everywhere } = formula;
        let has = |matrix: &Matrix| match self.matrices.get(matrix) {
            Some(&holds_everywhere) => holds_everywhere || !everywhere,
            None => false,
        };
        let without = |cube: usize| [&matrix[..cube], &matrix[cube + 1..]].concat();
        if has(matrix) || (0..matrix.len()).any(|cube| has(&without(cube))) {
            return false;
        }
        self.matrices.insert(matrix.clone(), *everywhere);
        true
    }
}

/// All that the formulas say under a prefix. The strongest come first, to make others needless.
pub fn restate_all<'a>(
    spec: &Spec,
    prefix: &[(usize, Kind)],
    found: impl Iterator<Item = &'a Candidate>,
    stop: &Stop,
) -> Result<Vec<Restated>, Halt> {
    let mut all = vec![];
    for formula in found {
        all.extend(restate::until_stopped(spec, prefix, formula, stop));
        Halt::check(stop)?;
    }
    all.sort_by_key(|restated| (restated.matrix.len(), !restated.everywhere));
    Ok(all)
}
