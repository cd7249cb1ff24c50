//! The terms of a prefix, and which of them may stand in for the variables of a found formula.
//!
//! A universal variable can take any term of its sort. An existential one can be taken only for an
//! existential variable of the prefix that comes after all that it depends on.

use super::terms::TermId;
use crate::compiler::space::Kind;
use crate::engine::tuning;
use crate::logic::{Binder, Formula, Quantifier, SortId, Term};
use itertools::Itertools;

#[derive(Clone, Copy)]
pub struct Substitute {
    pub term: TermId,
    /// How many of the template's variables it takes to have a value for it.
    pub needs: usize,
    /// How it is bound, if it is a variable.
    pub kind: Option<Kind>,
}

/// For each variable of a formula, the terms that it is to take.
pub type Choices = Vec<Vec<Substitute>>;

pub struct Substitutes {
    by_sort: Vec<Vec<Substitute>>,
}

impl Substitutes {
    pub fn new(sorts: usize) -> Substitutes {
        Substitutes {
            by_sort: vec![vec![]; sorts],
        }
    }

    pub fn add(&mut self, substitute: Substitute) {
        self.by_sort[substitute.term.sort.0].push(substitute);
    }

    pub fn of_sort(&self, sort: SortId) -> &[Substitute] {
        &self.by_sort[sort.0]
    }

    /// All terms if that makes few instances and few new terms, or else just the variables.
    pub fn choices(&self, formula: &Formula) -> Choices {
        let for_binder = |binder: &Binder| {
            let mut fitting = self.of_sort(binder.sort).to_vec();
            if binder.quantifier == Quantifier::Exists {
                fitting.retain(|substitute| substitute.kind == Some(Kind::Exists));
            }
            fitting
        };
        let mut choices: Choices = formula.prefix.iter().map(for_binder).collect();
        if instances(&choices) > tuning::MAX_INSTANCES || makes_many_terms(formula, &choices) {
            for fitting in &mut choices {
                fitting.retain(|substitute| substitute.kind.is_some());
            }
        }
        choices
    }
}

pub fn instances(choices: &Choices) -> usize {
    choices.iter().map(Vec::len).fold(1, usize::saturating_mul)
}

fn makes_many_terms(formula: &Formula, choices: &Choices) -> bool {
    let has_many_instances = |term: &Term| {
        let variables = term.variables().into_iter().unique();
        let counts = variables.map(|variable| choices[variable].len());
        counts.fold(1, usize::saturating_mul) > tuning::MAX_TERM_INSTANCES
    };
    let literals = formula.matrix.iter().flatten();
    let mut terms = literals.flat_map(|literal| literal.atom.terms());
    terms.any(|term| term.depth() > 0 && has_many_instances(term))
}

/// Whether the formula's first variables can take these terms: different witnesses go to different
/// variables, each after all that it depends on.
pub fn can_witness(formula: &Formula, terms: &[Substitute]) -> bool {
    let is_witness = |place: usize| formula.prefix[place].quantifier == Quantifier::Exists;
    let can_precede = |earlier: usize, witness: usize| {
        if is_witness(earlier) && terms[earlier].term.sort == terms[witness].term.sort {
            terms[earlier].term != terms[witness].term
        } else {
            terms[earlier].needs < terms[witness].needs
        }
    };
    let mut witnesses = (0..terms.len()).filter(|&place| is_witness(place));
    witnesses.all(|witness| (0..witness).all(|earlier| can_precede(earlier, witness)))
}
