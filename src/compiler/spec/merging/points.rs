//! Asks the examples: for points at which to compare terms, and for points that refute a literal.

use crate::compiler::spec::atoms::Speller;
use crate::compiler::spec::template::Template;
use crate::diagnostic::limits;
use crate::diagnostic::stop::Stop;
use crate::logic::random::Random;
use crate::logic::{Batch, Binder, Formula, Literal, Quantifier, Signature, Structure, Term};
use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use std::rc::Rc;

/// Terms are first compared in this many structures, each at this many values of the variables.
const STRUCTURES: usize = 16;
const ASSIGNMENTS: usize = 16;

/// A structure, and a value for each variable of the template.
#[derive(Clone)]
pub struct Point {
    pub structure: Rc<Structure>,
    pub values: Vec<usize>,
}

/// A template whose terms are to be merged, and the examples that decide which.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub template: &'a Template,
    pub signature: &'a Signature,
    pub examples: &'a [&'a Batch],
    pub stop: &'a Stop,
}

/// That a literal holds for all values.
struct Closure {
    formula: Formula,
    /// The template's variable for each one that the formula binds.
    variables: Vec<usize>,
}

impl<'a> Problem<'a> {
    /// A speller that builds on the kept terms alone.
    pub fn speller(self, is_kept: &'a dyn Fn(&Term) -> bool) -> Speller<'a> {
        Speller {
            is_kept,
            limit: limits::MERGED_ATOMS,
            limit_on_tried: limits::MERGED_ATOMS,
            stop: self.stop.clone(),
            ..Speller::of_all_terms(self.template, self.signature)
        }
    }

    /// In the largest examples, which tell the most terms apart.
    pub fn random_points(self) -> Vec<Point> {
        let mut random = Random::seed_from_u64(0);
        let size = |batch: &&&Batch| batch.layout.sizes.iter().sum::<usize>();
        let largest_first = self.examples.iter().sorted_by_key(size).rev();
        let structures = largest_first.flat_map(|batch| batch.structures());
        let mut points = vec![];
        for structure in structures.take(STRUCTURES).map(Rc::new) {
            for _ in 0..ASSIGNMENTS {
                let variables = self.template.variables.iter();
                let values = variables.map(|own| random.random_range(0..structure.size(own.sort)));
                points.push(Point {
                    values: values.collect(),
                    structure: Rc::clone(&structure),
                });
            }
        }
        points
    }

    /// For each literal, a point at which it is false, if the examples have one. Under a guard,
    /// all variables of a sort differ there.
    pub fn violations(self, literals: &[Literal], is_guarded: bool) -> Vec<Option<Point>> {
        let close = |literal| self.closure(literal, is_guarded);
        let closures = literals.iter().map(close).collect_vec();
        let mut points = vec![None; literals.len()];
        for batch in self.examples {
            if self.stop.is_due() {
                break;
            }
            let open = points.iter().positions(Option::is_none).collect_vec();
            let claim = |&place: &usize| closures[place].formula.expr(self.signature);
            let claims = open.iter().map(claim).collect_vec();
            for (place, rows) in open.into_iter().zip(batch.violations(&claims)) {
                if let Some(&row) = rows.first()
                    && let Some(structure) = batch.row(row).structures().next()
                {
                    points[place] = Some(self.refuting_point(structure, &closures[place]));
                }
            }
        }
        points
    }

    fn closure(self, literal: &Literal, is_guarded: bool) -> Closure {
        let is_in_guard = |variable: &usize| is_guarded && self.has_peer(*variable);
        let guard = (0..self.template.variables.len()).filter(is_in_guard);
        let variables = guard.chain(literal.atom.variables());
        let variables = variables.sorted().dedup().collect_vec();
        let binder = |variable: &usize| Binder {
            quantifier: Quantifier::Forall,
            sort: self.template.sort_of(*variable),
            name: self.template.variables[*variable].name.clone(),
            guarded: is_in_guard(variable),
        };
        let position = |variable| variables.partition_point(|&other| other < variable);
        let renamed = Literal {
            atom: literal.atom.rename(position),
            positive: literal.positive,
        };
        let formula = Formula {
            prefix: variables.iter().map(binder).collect(),
            matrix: vec![vec![renamed]],
        };
        Closure { formula, variables }
    }

    fn refuting_point(self, structure: Structure, closure: &Closure) -> Point {
        let witnesses = structure.violation(&closure.formula);
        let witnesses = witnesses.expect("the formula is false there");
        let mut values = vec![0; self.template.variables.len()];
        for (&variable, value) in closure.variables.iter().zip(witnesses) {
            values[variable] = value;
        }
        let structure = Rc::new(structure);
        Point { structure, values }
    }

    /// Whether the template has another variable of its sort.
    pub fn has_peer(self, variable: usize) -> bool {
        let sort = self.template.sort_of(variable);
        self.template.variables_of(sort).len() > 1
    }
}
