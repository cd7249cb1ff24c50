//! Finds the part of Z3's model that the script needs.
//!
//! Z3 gives a value to every term and atom, and most are of no account. Here each formula of the query
//! gets one way to hold, with few new terms and true atoms. So does each instance over those terms. All
//! other atoms count as false, which leaves few instances to be broken.

use super::relaxation::{Purpose, Relaxation};
use super::valuation::Valuation;
use crate::logic::{Expr, Interpretation};
use crate::prove::tuning::price;
use itertools::Itertools;
use rustc_hash::FxHashSet;

pub fn gather(relaxation: &Relaxation, valuation: &mut Valuation) {
    loop {
        let before = valuation.extent();
        let mut seen = FxHashSet::default();
        for held in relaxation.held.iter().rev() {
            if valuation.is_true(&held.condition, &[]) {
                valuation.add_terms(&held.body);
            }
        }
        // The negated goal comes early, so that its terms are among the first to be tried.
        let (given, added) = relaxation.parts.split_at(relaxation.given);
        for part in given.iter().rev().chain(added) {
            let is_needed = match &part.purpose {
                Purpose::Given => true,
                Purpose::Order | Purpose::Bound => false,
                Purpose::Instance(source, terms) => {
                    let values = terms
                        .iter()
                        .map(|term| valuation.term(term, &[]))
                        .collect_vec();
                    terms.iter().all(|term| valuation.has_value_of(term))
                        && seen.insert((*source, values))
                }
                Purpose::Theorem(terms) => terms.iter().all(|term| valuation.has_term(term)),
            };
            if is_needed {
                satisfy(&part.assertion.formula, valuation);
            }
        }
        if valuation.extent() == before && !name_empty_sort(relaxation, valuation)
            || valuation.meter.has_run_out()
        {
            return valuation.sort_elements();
        }
    }
}

/// Returns whether some sort had no element.
fn name_empty_sort(relaxation: &Relaxation, valuation: &mut Valuation) -> bool {
    let empty = valuation
        .elements
        .iter()
        .positions(Vec::is_empty)
        .collect_vec();
    for &sort in &empty {
        valuation.add_terms(&relaxation.fallbacks[sort]);
    }
    !empty.is_empty()
}

fn satisfy(formula: &Expr, valuation: &mut Valuation) {
    match formula {
        Expr::And(parts) => parts.iter().for_each(|part| satisfy(part, valuation)),
        Expr::Or(parts) => {
            if let Some((_, part)) = cheapest(parts, valuation) {
                satisfy(part, valuation);
            }
        }
        literal => {
            valuation.add_terms(literal);
            if !valuation.is_true(literal, &[]) {
                valuation.add_atoms(literal);
            }
        }
    }
}

fn cheapest<'e>(parts: &'e [Expr], valuation: &mut Valuation) -> Option<(usize, &'e Expr)> {
    let mut best: Option<(usize, &Expr)> = None;
    for part in parts {
        match cost(part, valuation) {
            Some(0) => return Some((0, part)),
            Some(cost) if best.is_none_or(|(least, _)| cost < least) => best = Some((cost, part)),
            _ => {}
        }
    }
    best
}

/// About how many terms and atoms it takes to make the formula hold. `None` if the model lacks them.
fn cost(formula: &Expr, valuation: &mut Valuation) -> Option<usize> {
    match formula {
        Expr::And(parts) => parts.iter().map(|part| cost(part, valuation)).sum(),
        Expr::Or(parts) => Some(cheapest(parts, valuation)?.0),
        literal => {
            valuation.meter.charge(1, price::MODEL_LITERAL);
            let atoms = if valuation.is_true(literal, &[]) {
                0
            } else if valuation.is_true_for_z3(literal) {
                1
            } else {
                return None;
            };
            Some(atoms + valuation.new_terms(literal).count())
        }
    }
}
