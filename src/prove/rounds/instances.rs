//! Finds the instances of the held formulas that a model breaks, over the oldest terms that do.

use super::relaxation::{Held, Instance, Novelty, Relaxation};
use super::valuation::{Named, Valuation};
use crate::logic::{Expr, Interpretation, Quantifier};
use crate::prove::tuning::price;
use crate::prove::tuning::rounds::{PLAIN_INSTANCES, WITNESSED_INSTANCES};
use itertools::Itertools;
use rustc_hash::FxHashSet;

pub fn broken(relaxation: &Relaxation, valuation: &mut Valuation) -> Vec<Instance> {
    let mut instances = vec![];
    for (place, held) in relaxation.held.iter().enumerate() {
        if !valuation.is_true(&held.condition, &[]) {
            continue;
        }
        let has_witness = has_witness(&held.body);
        let most = if has_witness {
            WITNESSED_INSTANCES
        } else {
            PLAIN_INSTANCES
        };
        for tuple in Finder::new(held, valuation, most, has_witness).find() {
            let terms = tuple.iter().map(|named| named.term.clone()).collect_vec();
            let at = |body: Expr, (&variable, term)| body.with_value(variable, term);
            let body = held
                .variables
                .iter()
                .zip(&terms)
                .fold(held.body.clone(), at);
            let novelty = match has_witness {
                true if body.has_count() => Novelty::Sets,
                true => Novelty::Witness,
                false if has_new_term(relaxation, &body) => Novelty::Terms,
                false => Novelty::None,
            };
            instances.push(Instance {
                formula: held.condition.clone().implies(body),
                source: Some(place),
                terms,
                generation: tuple
                    .iter()
                    .map(|named| named.generation)
                    .max()
                    .unwrap_or(0),
                novelty,
            });
        }
    }
    instances
}

/// Whether a formula has a count, or a quantifier that is or can be existential.
fn has_witness(formula: &Expr) -> bool {
    match formula {
        Expr::Quantified(Quantifier::Exists, ..) => true,
        Expr::And(_) | Expr::Or(_) | Expr::Quantified(..) => {
            formula.children().iter().any(has_witness)
        }
        _ => formula.is_quantified(),
    }
}

fn has_new_term(relaxation: &Relaxation, formula: &Expr) -> bool {
    formula.parts().any(|part| {
        matches!(part, Expr::Apply(..) | Expr::Operation(..))
            && relaxation.signature.sort_of(part).is_some()
            && !part.has_choice()
            && !relaxation.terms.contains_key(part)
    })
}

/// A formula that implies this one. The model has no size for a set that the script lacks, so a
/// literal that counts is taken as false.
fn without_counts(formula: &Expr) -> Expr {
    match formula {
        Expr::And(_) | Expr::Or(_) | Expr::Quantified(..) => formula.with_children(without_counts),
        _ if formula.has_count() => Expr::FALSE,
        _ => formula.clone(),
    }
}

/// Gives values to the variables one by one, and turns back as soon as a disjunct holds.
struct Finder<'f, 'a> {
    held: &'f Held,
    valuation: &'f mut Valuation<'a>,
    /// The disjuncts that can be evaluated once so many variables have values, with their costs.
    tests: Vec<Vec<(Expr, u64)>>,
    /// The values at which there is an instance already.
    done: FxHashSet<Vec<i128>>,
    /// By the numbers of the variables.
    values: Vec<i128>,
    chosen: Vec<usize>,
    found: Vec<Vec<Named>>,
    most: usize,
    /// Whether tuples of newer terms are left for later, if there are others.
    prefers_old: bool,
}

impl<'f, 'a> Finder<'f, 'a> {
    fn new(
        held: &'f Held,
        valuation: &'f mut Valuation<'a>,
        most: usize,
        prefers_old: bool,
    ) -> Self {
        let mut tests = vec![vec![]; held.variables.len() + 1];
        let disjuncts = held.body.disjunction().iter();
        for disjunct in disjuncts.sorted_by_key(|own| own.is_quantified()) {
            let last = held
                .variables
                .iter()
                .rposition(|&own| disjunct.mentions(own));
            let ranges = disjunct
                .bound_variables()
                .map(|own| valuation.size(own.sort) as u64);
            let cost = ranges.fold(disjunct.parts().count() as u64, u64::saturating_add);
            let test = without_counts(disjunct).miniscoped();
            tests[last.map_or(0, |last| last + 1)].push((test, cost));
        }
        let mut values_of =
            |terms: &Vec<Expr>| terms.iter().map(|own| valuation.term(own, &[])).collect();
        let highest = held.variables.iter().map(|own| own.number).max();
        Finder {
            held,
            tests,
            done: held.instances.iter().map(&mut values_of).collect(),
            values: vec![0; highest.map_or(0, |number| number + 1)],
            chosen: vec![],
            found: vec![],
            most,
            prefers_old,
            valuation,
        }
    }

    fn find(mut self) -> Vec<Vec<Named>> {
        if !self.prefers_old {
            self.extend(usize::MAX);
            return self.found;
        }
        let ranges = self
            .held
            .variables
            .iter()
            .map(|own| &self.valuation.elements[own.sort.0]);
        let generations = ranges.flatten().map(|named| named.generation);
        for generation in generations.sorted().dedup().collect_vec() {
            self.extend(generation);
            if !self.found.is_empty() {
                break;
            }
        }
        self.found
    }

    fn extend(&mut self, newest: usize) {
        let depth = self.chosen.len();
        for (test, cost) in &self.tests[depth] {
            self.valuation.meter.charge(*cost, price::MODEL_PART);
            if self.valuation.is_true(test, &self.values) {
                return;
            }
        }
        let Some(variable) = self.held.variables.get(depth) else {
            return self.keep();
        };
        for place in 0..self.valuation.size(variable.sort) {
            let named = &self.valuation.elements[variable.sort.0][place];
            if named.generation > newest
                || self.found.len() == self.most
                || self.valuation.meter.left() == 0
            {
                continue;
            }
            self.values[variable.number] = named.value;
            self.chosen.push(place);
            self.extend(newest);
            self.chosen.pop();
        }
    }

    fn keep(&mut self) {
        let places = self.held.variables.iter().zip(&self.chosen);
        let named = places.map(|(own, &place)| self.valuation.elements[own.sort.0][place].clone());
        let tuple = named.collect_vec();
        if self
            .done
            .insert(tuple.iter().map(|named| named.value).collect())
        {
            self.found.push(tuple);
        }
    }
}
