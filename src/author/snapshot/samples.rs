//! Makes up found formulas that set a dynamic rule off, so that a snapshot can record what the
//! rule drops without any example. The choice is fixed: it is a part of the stored format.

use crate::compiler::space::{Lit, Matrix, Prefix, sort_matrix};
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::{ActiveRule, Given, Local};
use crate::engine::restate::Restated;
use itertools::Itertools;

/// The sizes of the cubes of the samples, for a `given` line that has no pattern.
const DEFAULT_SHAPES: [&[usize]; 4] = [&[1], &[1, 1], &[2], &[1, 2]];

/// Sets of formulas that fit the rule's `given` lines. They have neighbouring atoms from the start,
/// the middle and the end of the prefix's, and hold for all values or under the prefix.
pub fn samples(spec: &Spec, rule: &ActiveRule, prefix: &Prefix) -> Vec<Vec<Restated>> {
    let literals = prefix.literals(&spec.template);
    let atoms = literals.into_iter().map(Lit::atom).dedup().collect_vec();
    let mut samples = vec![];
    for sketch in sketches(rule) {
        let mut places = sketch.iter().flatten().flatten();
        if places.any(|&(place, _)| place >= atoms.len()) {
            continue;
        }
        for third in 0..3 {
            let matrices = sketch.iter().map(|cubes| filled(cubes, &atoms, third));
            for everywhere in [true, prefix.existentials() == 0] {
                let restated = |matrix| Restated { matrix, everywhere };
                samples.push(matrices.clone().map(restated).collect_vec());
            }
        }
    }
    samples.into_iter().unique().collect()
}

/// A matrix in which each literal is a place among some neighbouring ones, and false if negated.
type Sketch = Vec<Vec<(usize, bool)>>;

/// With the literals that start at this third of the atoms. Every third of them is negative.
fn filled(sketch: &Sketch, atoms: &[usize], third: usize) -> Matrix {
    let first = third * atoms.len() / 3;
    let literal = |&(place, is_kept): &(usize, bool)| {
        let is_positive = (third + place) % 3 != 1;
        Lit::new(atoms[(first + place) % atoms.len()], is_positive == is_kept)
    };
    let cube = |places: &Vec<(usize, bool)>| places.iter().map(literal).unique().collect();
    let mut matrix = sketch.iter().map(cube).collect();
    sort_matrix(&mut matrix);
    matrix
}

/// For each sample, a sketch of each of its formulas.
fn sketches(rule: &ActiveRule) -> Vec<Vec<Sketch>> {
    let mut sketches = vec![];
    for clause in &rule.rule.clauses {
        match &clause.givens[..] {
            [] => {}
            [given] => match &given.pattern {
                Some(cubes) => sketches.push(vec![with_sizes(cubes.iter().map(Vec::len), 0)]),
                None => {
                    let sketch = |sizes: &[usize]| vec![with_sizes(sizes.iter().copied(), 0)];
                    sketches.extend(DEFAULT_SHAPES.map(sketch));
                }
            },
            several => sketches.push(linked(several)),
        }
    }
    sketches
}

/// Cubes of these sizes, with the places from the `first` on.
fn with_sizes(sizes: impl Iterator<Item = usize>, first: usize) -> Sketch {
    let mut places = (first..).map(|place| (place, true));
    sizes
        .map(|size| places.by_ref().take(size).collect())
        .collect()
}

/// A name has one place in all patterns. A line with none gets a clause that overlaps the next's.
fn linked(lines: &[Given]) -> Vec<Sketch> {
    let patterns = lines.iter().flat_map(|line| &line.pattern);
    let names = patterns.flatten().flatten().map(|(name, _)| *name);
    let names = names.sorted().dedup().collect_vec();
    let place = |&(name, sign): &(Local, bool)| (names.partition_point(|&own| own < name), sign);
    let cube = |literals: &Vec<(Local, bool)>| literals.iter().map(place).collect();
    let sketch = |(number, line): (usize, &Given)| match &line.pattern {
        Some(cubes) => cubes.iter().map(cube).collect(),
        None => vec![vec![(number, false)], vec![(number + 1, true)]],
    };
    lines.iter().enumerate().map(sketch).collect()
}
