//! Tells the dropped candidates that deserve a closer look from the many that plainly do not.
//!
//! A *point* is a random structure with values for the variables. A drop is *explained* if, at all
//! points, the matrix is true, or follows from a given one, or says the same with a cube or a
//! literal fewer. That is a guess, and decides only which templates are examined first.

use super::question::Dropped;
use crate::author::audit::{models, sizes, tuning};
use crate::compiler::space::{Kind, Lit, Prefix};
use crate::compiler::spec::Spec;
use crate::diagnostic::stop::Stop;
use crate::logic::random::Random;
use crate::logic::{Layout, Literal, SortId, Structure};
use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rand::RngExt;
use rustc_hash::FxHashMap;

pub struct Points {
    count: usize,
    /// The points at which each atom of the prefix holds.
    atoms: FxHashMap<usize, FixedBitSet>,
}

impl Points {
    /// Points that meet the prefix's guard. `None` if the structures would be too large.
    pub fn draw(spec: &Spec, prefix: &Prefix, random: &mut Random, stop: &Stop) -> Option<Points> {
        let template = &spec.template;
        let guarded = guarded_variables(spec, prefix);
        let structures = draw_structures(spec, &guarded, random, stop)?;
        let mut points = vec![];
        for structure in &structures {
            for _ in 0..tuning::POINT_ASSIGNMENTS {
                points.push((structure, draw_values(spec, &guarded, structure, random)));
            }
        }

        let sorts = template.variables.iter().map(|own| own.sort).collect_vec();
        let mut atoms = FxHashMap::default();
        for atom in prefix.literals(template).into_iter().map(Lit::atom).dedup() {
            let literal = Literal {
                atom: template.atoms[atom].clone(),
                positive: true,
            };
            let expr = literal.expr(&sorts);
            let mut holds = FixedBitSet::with_capacity(points.len());
            for (place, (structure, values)) in points.iter().enumerate() {
                holds.set(place, structure.satisfies_at(&expr, values));
            }
            atoms.insert(atom, holds);
        }
        Some(Points {
            count: points.len(),
            atoms,
        })
    }

    pub fn explain(&self, dropped: &Dropped) -> bool {
        let matrix = &dropped.candidate.matrix;
        let holds = self.of_matrix(matrix);
        let mut possible = self.of_cube(&[]);
        for given in dropped.restated.iter().filter(|given| given.everywhere) {
            possible.intersect_with(&self.of_matrix(&given.matrix));
        }
        for given in &dropped.restated {
            if (&self.of_matrix(&given.matrix) & &possible).is_subset(&holds) {
                return true;
            }
        }
        let says_the_same = |other: &Vec<Vec<Lit>>| {
            let mut differences = self.of_matrix(other);
            differences.symmetric_difference_with(&holds);
            differences.is_disjoint(&possible)
        };
        shortenings(matrix).iter().any(says_the_same)
    }

    fn of_matrix(&self, matrix: &[Vec<Lit>]) -> FixedBitSet {
        let mut points = FixedBitSet::with_capacity(self.count);
        for cube in matrix {
            points.union_with(&self.of_cube(cube));
        }
        points
    }

    fn of_cube(&self, cube: &[Lit]) -> FixedBitSet {
        let mut points = FixedBitSet::with_capacity(self.count);
        points.insert_range(..);
        for literal in cube {
            let atom = &self.atoms[&literal.atom()];
            if literal.is_positive() {
                points.intersect_with(atom);
            } else {
                points.difference_with(atom);
            }
        }
        points
    }
}

/// The matrix without one of its cubes or literals. A cube with no literal is true.
fn shortenings(matrix: &[Vec<Lit>]) -> Vec<Vec<Vec<Lit>>> {
    let mut all = vec![vec![vec![]]];
    for (place, cube) in matrix.iter().enumerate() {
        let mut without_cube = matrix.to_vec();
        without_cube.remove(place);
        all.push(without_cube);
        for literal in 0..cube.len() {
            let mut without_literal = matrix.to_vec();
            without_literal[place].remove(literal);
            all.push(without_literal);
        }
    }
    all
}

/// For each sort of the signature, its variables that the guard keeps apart.
fn guarded_variables(spec: &Spec, prefix: &Prefix) -> Vec<Vec<usize>> {
    let mut guarded = vec![vec![]; spec.signature.sorts().len()];
    for (variable, kind) in prefix.variables(&spec.template) {
        if kind == Kind::Distinct {
            guarded[spec.template.variables[variable].sort.0].push(variable);
        }
    }
    guarded
}

fn draw_structures(
    spec: &Spec,
    guarded: &[Vec<usize>],
    random: &mut Random,
    stop: &Stop,
) -> Option<Vec<Structure>> {
    let size = |sort: SortId| guarded[sort.0].len().max(tuning::ELEMENTS);
    let sizes = sizes::Sizes::new(spec, size).largest();
    let layout = Layout::new(&spec.signature, sizes).ok()?;
    if layout.cells() > tuning::CELLS {
        return None;
    }
    let symbols = sizes::relevant_symbols(spec);
    let axioms = &spec.theory.constraint;
    let count = tuning::POINT_STRUCTURES;
    Some(models::random_models(
        &layout, &symbols, axioms, count, random, stop,
    ))
}

/// A value for each variable of the template. Those of guarded ones increase, as far as they can.
fn draw_values(
    spec: &Spec,
    guarded: &[Vec<usize>],
    structure: &Structure,
    random: &mut Random,
) -> Vec<usize> {
    let variables = spec.template.variables.iter();
    let sizes = variables.map(|variable| structure.size(variable.sort));
    let mut values = sizes.map(|size| random.random_range(0..size)).collect_vec();
    for (sort, variables) in spec.signature.sorts().zip(guarded) {
        let size = structure.size(sort);
        let elements = rand::seq::index::sample(random, size, variables.len().min(size));
        for (&variable, element) in variables.iter().zip(elements.into_iter().sorted()) {
            values[variable] = element;
        }
    }
    values
}
