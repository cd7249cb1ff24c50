//! Restates a true formula over the variables of another prefix, under every renaming that is
//! sound. This is how the dynamic rules of a prefix hear of what was found elsewhere.
//!
//! Under the prefix `forall A, B`, the formula `forall X, Y. p(X) | q(Y)` gives the matrices
//! `p(A) | q(A)`, `p(A) | q(B)`, `p(B) | q(A)` and `p(B) | q(B)`.

use crate::compiler::lower::Shape;
use crate::compiler::space::{Candidate, Kind, Lit, Matrix, sort_matrix};
use crate::compiler::spec::Spec;
use crate::compiler::spec::template::Template;
use crate::diagnostic::stop::Stop;
use crate::logic::SortId;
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
        let mut variables = prefix.to_vec();
        for (_, kind) in &mut variables {
            if self.everywhere && *kind == Kind::Exists {
                *kind = Kind::Forall;
            }
        }
        Candidate::new(template, &variables, self.matrix.clone())
    }

    /// Whether a `given` pattern of this shape can match it.
    pub fn has_shape(&self, shape: &Shape) -> bool {
        let holds_widely_enough = self.everywhere || !shape.everywhere;
        let sizes = self.matrix.iter().map(Vec::len);
        holds_widely_enough && sizes.eq(shape.sizes.iter().copied().sorted())
    }

    /// Its literals in each order that spells a matrix of this shape.
    pub fn readings(&self, shape: &Shape) -> Vec<Vec<Lit>> {
        let mut readings = vec![];
        if !self.has_shape(shape) {
            return readings;
        }
        for cubes in self.matrix.iter().permutations(self.matrix.len()) {
            let sizes = cubes.iter().map(|cube| cube.len());
            if !sizes.eq(shape.sizes.iter().copied()) {
                continue;
            }
            let orders = cubes
                .into_iter()
                .map(|cube| cube.iter().copied().permutations(cube.len()));
            readings.extend(orders.multi_cartesian_product().map(|cubes| cubes.concat()));
        }
        readings
    }
}

/// All that a found formula says under a prefix that has these variables. It may have repeats.
pub fn under(spec: &Spec, prefix: &[(usize, Kind)], found: &Candidate) -> Vec<Restated> {
    until_stopped(spec, prefix, found, &Stop::default())
}

/// The same, or after a stop a part of it. The renamings are exponentially many in the variables.
pub(super) fn until_stopped(
    spec: &Spec,
    prefix: &[(usize, Kind)],
    found: &Candidate,
    stop: &Stop,
) -> Vec<Restated> {
    let renamer = Renamer {
        spec,
        prefix,
        found,
        stop,
    };
    let mut restated = vec![];
    renamer.extend(&mut vec![], &mut restated);
    restated
}

struct Renamer<'a> {
    spec: &'a Spec,
    prefix: &'a [(usize, Kind)],
    found: &'a Candidate,
    stop: &'a Stop,
}

impl Renamer<'_> {
    /// Tries each sound renaming that gives the formula's first variables these `images`.
    fn extend(&self, images: &mut Vec<usize>, restated: &mut Vec<Restated>) {
        let Some(&(variable, kind)) = self.found.variables.get(images.len()) else {
            if let Some(renamed) = self.renamed(images) {
                restated.push(renamed);
            }
            return;
        };
        if self.stop.is_due() {
            return;
        }
        for &(image, image_kind) in self.prefix {
            let fits = self.sort(image) == self.sort(variable)
                && (kind == Kind::Forall || kind == image_kind);
            if fits && self.can_follow(images, image) {
                images.push(image);
                self.extend(images, restated);
                images.pop();
            }
        }
    }

    /// Whether it is sound to give the next variable this image, after the earlier `images`.
    fn can_follow(&self, images: &[usize], image: usize) -> bool {
        let (variable, kind) = self.found.variables[images.len()];
        let sort = self.sort(variable);
        let mut earlier_ones = self.found.variables.iter().zip(images);
        earlier_ones.all(|(&(earlier, earlier_kind), &earlier_image)| {
            match (earlier_kind, kind) {
                // A witness comes after what it depends on, and needs a variable to itself.
                (Kind::Forall | Kind::Distinct, Kind::Exists) => earlier_image < image,
                (Kind::Exists, Kind::Exists) => earlier_image != image,
                // The formula's guard must follow from the prefix's.
                (Kind::Distinct, Kind::Distinct) if self.sort(earlier) == sort => {
                    match self.spec.signature[sort].order {
                        Some(_) => earlier_image < image,
                        None => earlier_image != image,
                    }
                }
                _ => true,
            }
        })
    }

    /// `None` if the template lacks one of the renamed atoms, or if the result says nothing.
    fn renamed(&self, images: &[usize]) -> Option<Restated> {
        let template = &self.spec.template;
        let variables = &self.found.variables;
        let image = |variable| images[variables.partition_point(|(bound, _)| *bound < variable)];
        let mut matrix = vec![];
        for cube in &self.found.matrix {
            let mut renamed = vec![];
            for literal in cube {
                let atom = template.atoms[literal.atom()].rename(image);
                let number = *template.atom_numbers.get(&atom)?;
                renamed.push(Lit::new(number, literal.is_positive()));
            }
            matrix.push(renamed);
        }
        Some(Restated {
            matrix: simplified(matrix)?,
            everywhere: self.found.existentials() == 0,
        })
    }

    fn sort(&self, variable: usize) -> SortId {
        self.spec.template.variables[variable].sort
    }
}

/// Sorted, and without what merging variables has made idle. `None` for a plain tautology.
fn simplified(mut matrix: Matrix) -> Option<Matrix> {
    for cube in &mut matrix {
        cube.sort_unstable();
        cube.dedup();
    }
    let is_contradictory = |cube: &[Lit]| cube.iter().any(|&literal| cube.contains(&!literal));
    matrix.retain(|cube| !is_contradictory(cube));
    sort_matrix(&mut matrix);
    matrix.dedup();
    let has_complement = |cube: &Vec<Lit>| cube.len() == 1 && matrix.contains(&vec![!cube[0]]);
    if matrix.iter().any(has_complement) {
        return None;
    }
    Some(matrix)
}
