//! Groups formulas that say the same by propositional logic alone, so that one of each group is
//! evaluated, and the SAT solver is not asked about the others.
//!
//! `exists X, Y. p(X) | (p(X) & q(Y))` and `exists X. p(X)` have one truth table over the atoms
//! that matter, and bind the variables of those alike. They agree in every structure.

use super::survey::Conjunction;
use crate::author::audit::tuning;
use crate::compiler::space::{Candidate, Kind, Lit};
use crate::compiler::spec::template::Template;
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub struct Meanings {
    /// For each formula, the number of its group.
    pub group_of: Vec<usize>,
    /// For each group, the place of its first formula.
    pub firsts: Vec<usize>,
}

impl Meanings {
    pub fn of(template: &Template, formulas: &[Conjunction]) -> Meanings {
        let mut groups = FxHashMap::default();
        let mut group_of = vec![];
        let mut firsts = vec![];
        for (place, formula) in formulas.iter().enumerate() {
            let fresh = firsts.len();
            let table = match &formula[..] {
                [candidate] => TruthTable::of(template, candidate),
                _ => None,
            };
            let group = match table {
                Some(table) => *groups.entry(table).or_insert(fresh),
                None => fresh,
            };
            if group == fresh {
                firsts.push(place);
            }
            group_of.push(group);
        }
        Meanings { group_of, firsts }
    }
}

#[derive(PartialEq, Eq, Hash)]
struct TruthTable {
    /// Those of the guard and of the `atoms`. No sort is empty, so the others change nothing.
    variables: Vec<(usize, Kind)>,
    /// Those on which the matrix depends.
    atoms: Vec<usize>,
    rows: Vec<bool>,
}

impl TruthTable {
    /// `None` if the formula has too many atoms.
    fn of(template: &Template, formula: &Candidate) -> Option<TruthTable> {
        let literals = formula.matrix.iter().flatten();
        let all_atoms = literals.map(|literal| literal.atom()).sorted().dedup();
        let all_atoms = all_atoms.collect_vec();
        if all_atoms.len() > tuning::TABULATED_ATOMS {
            return None;
        }
        let all_rows = tabulate(&formula.matrix, &all_atoms);
        let mut atoms = vec![];
        for (bit, &atom) in all_atoms.iter().enumerate() {
            if (0..all_rows.len()).any(|row| all_rows[row] != all_rows[row ^ (1 << bit)]) {
                atoms.push(atom);
            }
        }
        let occurs = |variable: &usize| {
            let mut atoms = atoms.iter();
            atoms.any(|&atom| template.atom_variables[atom].contains(variable))
        };
        let mut variables = formula.variables.clone();
        variables.retain(|(variable, kind)| *kind == Kind::Distinct || occurs(variable));
        Some(TruthTable {
            variables,
            rows: tabulate(&formula.matrix, &atoms),
            atoms,
        })
    }
}

/// The bits of a row's number are the values of the `atoms`. Any other atom is false.
fn tabulate(matrix: &[Vec<Lit>], atoms: &[usize]) -> Vec<bool> {
    let holds = |literal: &Lit, row: usize| {
        let bit = atoms.binary_search(&literal.atom());
        bit.is_ok_and(|bit| (row >> bit) & 1 == 1) == literal.is_positive()
    };
    let value = |row| {
        let mut cubes = matrix.iter();
        cubes.any(|cube| cube.iter().all(|literal| holds(literal, row)))
    };
    (0..1 << atoms.len()).map(value).collect()
}
