//! Restates a true formula over the variables of another prefix, under every renaming that is sound.

use crate::compiler::lower::Shape;
use crate::compiler::space::{Candidate, Kind, Lit, Matrix, sort_matrix};
use crate::compiler::spec::Spec;
use crate::compiler::spec::template::Template;
use crate::logic::tuples;
use itertools::Itertools;

/// A matrix that holds under a prefix.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Restated {
    pub matrix: Matrix,
    /// Whether it holds for all values of the variables that meet the guard.
    pub everywhere: bool,
}

impl Restated {
    /// What it says, given the variables of its prefix.
    pub fn candidate(&self, template: &Template, prefix: &[(usize, Kind)]) -> Candidate {
        let bind = |kind| {
            if self.everywhere && kind == Kind::Exists {
                Kind::Forall
            } else {
                kind
            }
        };
        let variables = prefix
            .iter()
            .map(|&(variable, kind)| (variable, bind(kind)))
            .collect_vec();
        Candidate::new(template, &variables, self.matrix.clone())
    }

    pub fn has_shape(&self, shape: &Shape) -> bool {
        self.everywhere >= shape.everywhere
            && self
                .matrix
                .iter()
                .map(Vec::len)
                .eq(shape.sizes.iter().copied().sorted())
    }

    /// Its literals in each order that spells a matrix of this shape.
    pub fn readings(&self, shape: &Shape) -> Vec<Vec<Lit>> {
        if !self.has_shape(shape) {
            return vec![];
        }
        let orders = self.matrix.iter().permutations(self.matrix.len());
        let fitting = orders.filter(|cubes| {
            cubes
                .iter()
                .map(|cube| cube.len())
                .eq(shape.sizes.iter().copied())
        });
        let spell = |cubes: Vec<&Vec<Lit>>| {
            let each = cubes
                .into_iter()
                .map(|cube| cube.iter().copied().permutations(cube.len()));
            each.multi_cartesian_product()
                .map(|cubes| cubes.concat())
                .collect_vec()
        };
        fitting.flat_map(spell).collect()
    }
}

pub fn under(spec: &Spec, prefix: &[(usize, Kind)], found: &Candidate) -> Vec<Restated> {
    let template = &spec.template;
    let sort = |variable: usize| template.variables[variable].sort;
    let targets = |&(variable, kind): &(usize, Kind)| {
        let fitting = prefix.iter().filter(|(target, bound)| {
            sort(*target) == sort(variable) && (kind == Kind::Forall || kind == *bound)
        });
        fitting.map(|(target, _)| *target).collect_vec()
    };
    let targets = found.variables.iter().map(targets).collect_vec();
    let is_sound = |images: &Vec<usize>| {
        found.variables.iter().zip(images).array_combinations().all(
            |[(&(first, kind), low), (&(second, later), high)]| {
                match (kind, later) {
                    // A witness comes after what it depends on, and needs a variable to itself.
                    (Kind::Forall | Kind::Distinct, Kind::Exists) => low < high,
                    (Kind::Exists, Kind::Exists) => low != high,
                    // The guard of the one prefix must follow from the other's.
                    (Kind::Distinct, Kind::Distinct) if sort(first) == sort(second) => {
                        if spec.signature[sort(first)].order.is_some() {
                            low < high
                        } else {
                            low != high
                        }
                    }
                    _ => true,
                }
            },
        )
    };
    let restated = |images: Vec<usize>| {
        let image = |variable| {
            images[found
                .variables
                .partition_point(|(bound, _)| *bound < variable)]
        };
        let literal = |literal: &Lit| {
            Some(Lit::new(
                *template
                    .atom_numbers
                    .get(&template.atoms[literal.atom()].rename(image))?,
                literal.is_positive(),
            ))
        };
        let cubes = found
            .matrix
            .iter()
            .map(|cube| cube.iter().map(literal).collect::<Option<Vec<_>>>());
        Some(Restated {
            matrix: simplified(cubes.collect::<Option<_>>()?)?,
            everywhere: found.existentials() == 0,
        })
    };
    let picks = tuples(&targets.iter().map(Vec::len).collect_vec());
    let images = picks.map(|picks| {
        picks
            .iter()
            .zip(&targets)
            .map(|(&pick, from)| from[pick])
            .collect_vec()
    });
    images.filter(is_sound).filter_map(restated).collect()
}

/// Sorted, and without what merging variables has made idle. `None` for a plain tautology.
fn simplified(mut matrix: Matrix) -> Option<Matrix> {
    matrix
        .iter_mut()
        .for_each(|cube| *cube = cube.iter().copied().sorted().dedup().collect());
    matrix.retain(|cube| !cube.iter().any(|&literal| cube.contains(&!literal)));
    sort_matrix(&mut matrix);
    matrix.dedup();
    let complementary = matrix
        .iter()
        .any(|cube| cube.len() == 1 && matrix.contains(&vec![!cube[0]]));
    (!complementary).then_some(matrix)
}
