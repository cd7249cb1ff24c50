//! Makes up found formulas that set a dynamic rule off, so that a snapshot can record what the
//! rule drops without any example. The choice is fixed: it is a part of the stored format.

use crate::compiler::space::{Lit, Prefix, sort_matrix};
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::ActiveRule;
use crate::engine::restate::Restated;
use itertools::Itertools;

/// The sizes of the cubes of the samples, for a `given` line that has no pattern.
const DEFAULT_SHAPES: [&[usize]; 4] = [&[1], &[1, 1], &[2], &[1, 2]];

/// Formulas that fit the rule's `given` lines. They have neighbouring atoms from the start, the
/// middle and the end of the prefix's, and hold for all values or under the prefix.
pub fn samples(spec: &Spec, rule: &ActiveRule, prefix: &Prefix) -> Vec<Restated> {
    let literals = prefix.literals(&spec.template);
    let atoms = literals.into_iter().map(Lit::atom).dedup().collect_vec();
    let mut samples = vec![];
    for shape in shapes(rule) {
        if shape.iter().sum::<usize>() > atoms.len() {
            continue;
        }
        for third in 0..3 {
            // Every third literal is negative.
            let first = third * atoms.len() / 3;
            let literal =
                |n: usize| Lit::new(atoms[(first + n) % atoms.len()], (third + n) % 3 != 1);
            let mut literals = (0..).map(literal);
            let cube = |&size: &usize| literals.by_ref().take(size).collect();
            let mut matrix = shape.iter().map(cube).collect();
            sort_matrix(&mut matrix);
            for everywhere in [true, prefix.existentials() == 0] {
                let matrix = matrix.clone();
                samples.push(Restated { matrix, everywhere });
            }
        }
    }
    samples.into_iter().unique().collect()
}

/// The sizes of the cubes that the rule's `given` lines ask for.
fn shapes(rule: &ActiveRule) -> Vec<Vec<usize>> {
    let mut shapes = vec![];
    for clause in &rule.rule.clauses {
        let Some(given) = &clause.given else {
            continue;
        };
        match &given.pattern {
            Some(cubes) => shapes.push(cubes.iter().map(Vec::len).collect()),
            None => shapes.extend(DEFAULT_SHAPES.map(<[usize]>::to_vec)),
        }
    }
    shapes
}
