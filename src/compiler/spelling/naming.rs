//! Tries each way to give a formula's variables the names of the template's.

use super::blocks::{Block, blocks};
use super::matrix::matrix;
use super::obstacle::Obstacle;
use super::prefix::prefix;
use super::spelt::{MAX_PERMUTATIONS, Spelling};
use crate::compiler::space::{Kind, Prefix};
use crate::compiler::spec::Spec;
use crate::compiler::syntax::ast::Distinct;
use crate::logic::{Atom, Formula, Literal, Quantifier, Term};
use itertools::Itertools;
use std::cmp::Reverse;

/// The formula under each naming that fits, with its cubes in the written order. Those with the
/// most guards come first, and of them the one that keeps the template's names in their order.
pub fn namings(
    spec: &Spec,
    prefixes: &[Prefix],
    formula: &Formula,
) -> Result<Vec<Spelling>, Obstacle> {
    let cubes = cubes_with_guard(spec, formula);
    let blocks = blocks(spec, formula, &cubes)?;
    let orders_of_block = |block: &Block| {
        let members = block.members.clone();
        members.into_iter().permutations(block.members.len())
    };
    let all_orders = blocks.iter().map(orders_of_block).multi_cartesian_product();
    let mut namings = vec![];
    for orders in all_orders.take(MAX_PERMUTATIONS) {
        namings.push(Naming::new(spec, formula, &cubes, &blocks, &orders));
    }
    namings.sort_by_key(|naming| Reverse(naming.guards()));

    let spell = |naming: &Naming| {
        Ok(Spelling {
            prefix: prefix(spec, prefixes, &blocks, &naming.kinds)?,
            matrix: matrix(spec, formula, &naming.cubes, &naming.images)?,
        })
    };
    let (spellings, obstacles): (Vec<_>, Vec<_>) = namings.iter().map(spell).partition_result();
    match obstacles.into_iter().next() {
        Some(obstacle) if spellings.is_empty() => Err(obstacle),
        _ => Ok(spellings),
    }
}

/// `guard -> matrix` as one disjunction, since another naming may have another guard.
fn cubes_with_guard(spec: &Spec, formula: &Formula) -> Vec<Vec<Literal>> {
    let mut cubes = vec![];
    for literal in formula.guard(&spec.signature) {
        cubes.push(vec![literal.negated()]);
    }
    for cube in formula.matrix() {
        cubes.push(cube.iter().unique().cloned().collect());
    }
    cubes
}

struct Naming {
    /// The template's variable for each of the formula's.
    images: Vec<usize>,
    /// How each block is bound.
    kinds: Vec<Kind>,
    /// Without those that have become guards.
    cubes: Vec<Vec<Literal>>,
}

impl Naming {
    /// The members of each block take its images in this order.
    fn new(
        spec: &Spec,
        formula: &Formula,
        cubes: &[Vec<Literal>],
        blocks: &[Block],
        orders: &[Vec<usize>],
    ) -> Naming {
        let mut naming = Naming {
            images: vec![0; formula.prefix().len()],
            kinds: vec![],
            cubes: cubes.to_vec(),
        };
        for (block, order) in blocks.iter().zip(orders) {
            for (&member, &image) in order.iter().zip(&block.images) {
                naming.images[member] = image;
            }
            let kind = naming.take_guard(spec, block, order);
            naming.kinds.push(kind);
        }
        naming
    }

    fn guards(&self) -> usize {
        let kinds = self.kinds.iter();
        kinds.filter(|kind| **kind == Kind::Distinct).count()
    }

    /// Takes out the cubes that spell the guard of these variables in this order, if all are there.
    fn take_guard(&mut self, spec: &Spec, block: &Block, order: &[usize]) -> Kind {
        if block.quantifier == Quantifier::Exists {
            return Kind::Exists;
        }
        let guard = guard_cubes(spec, block, order);
        let may_have_guard = block.is_leading && block.group.distinct != Distinct::Off;
        let has_guard = !guard.is_empty() && guard.iter().all(|cube| self.cubes.contains(cube));
        if !may_have_guard || !has_guard {
            return Kind::Forall;
        }
        self.cubes.retain(|cube| !guard.contains(cube));
        Kind::Distinct
    }
}

/// The ways in which the variables can fail to be distinct, or increasing, each as a cube.
fn guard_cubes(spec: &Spec, block: &Block, order: &[usize]) -> Vec<Vec<Literal>> {
    let variables = order.iter().copied().map(Term::Variable);
    let atoms = if let Some(at_most) = spec.signature[block.group.sort].order {
        let decreases = |(earlier, later)| Atom::Relation(at_most, vec![later, earlier]);
        variables.tuple_windows().map(decreases).collect_vec()
    } else {
        let meet = |[first, second]: [Term; 2]| Atom::equal(first, second);
        variables.array_combinations().map(meet).collect_vec()
    };
    let cube = |atom| {
        vec![Literal {
            atom,
            positive: true,
        }]
    };
    atoms.into_iter().map(cube).collect()
}
