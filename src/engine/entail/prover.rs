//! Decides whether formulas entail another, by instantiating them where a model of the instances
//! so far breaks them.
//!
//! The formulas of one template share an order of sorts, so their Skolem functions lead only to
//! later sorts and this ends. A function of the signature can lead back, so the terms are bounded.

use super::ground::{Ground, Model, TermId};
use crate::base::stop::Stop;
use crate::logic::{Binder, Formula, Quantifier, Signature, Structure};
use batsat::Lit;
use rustc_hash::FxHashMap;
use std::sync::Arc;

const MAX_TERMS_OF_A_SORT: usize = 48;
const MAX_ROUNDS: usize = 2000;
const PATIENCE: usize = 8;

pub enum Verdict {
    Proved,
    /// The premises hold in this structure and the conclusion does not.
    Refuted(Structure),
    Unknown,
}

/// Earlier premises are tried first.
pub fn prove<'a>(signature: &Arc<Signature>, premises: &[&'a Formula], conclusion: &Formula, stop: &Stop) -> Verdict {
    let mut prover = Prover { signature, ground: Ground::new(signature, true), witnesses: FxHashMap::default() };
    let goal = Claim { number: premises.len(), formula: conclusion, truth: false };
    let claim = |(number, formula): (usize, &&'a Formula)| Claim { number, formula, truth: true };
    let (mut active, mut waiting) = (vec![goal], premises.iter().enumerate().map(claim).collect::<Vec<_>>());
    if waiting.len() == 1 {
        active.append(&mut waiting);
    }
    // Proofs are mostly about the outermost witnesses, so those are the oldest terms.
    active.iter().for_each(|&claim| prover.name_outer_witnesses(claim));
    active.iter().for_each(|&claim| prover.instantiate(claim, None));
    for sort in signature.sorts() {
        if prover.ground.terms(sort).len() == 0 {
            prover.ground.constant(sort);
        }
    }
    for round in 0..MAX_ROUNDS {
        if !prover.ground.is_satisfiable(&[]) {
            return Verdict::Proved;
        }
        let in_bounds = signature.sorts().all(|sort| prover.ground.terms(sort).len() <= MAX_TERMS_OF_A_SORT);
        let Some(model) = prover.ground.model().filter(|_| in_bounds && !stop.is_due()) else { break };
        let is_broken = |claim: &Claim| model.structure.satisfies(claim.formula) != claim.truth;
        let mut broken: Vec<Claim> = active.iter().copied().filter(is_broken).collect();
        if broken.is_empty() || round % PATIENCE == PATIENCE - 1 {
            let next = waiting.iter().position(is_broken);
            if broken.is_empty() && next.is_none() {
                return Verdict::Refuted(model.structure);
            }
            // Mending the active claims may never end, so the others get their turn, even one that
            // holds in each model through the arbitrary values of functions at the newest terms.
            if !waiting.is_empty() {
                let claim = waiting.remove(next.unwrap_or(0));
                broken.push(claim);
                active.push(claim);
            }
        }
        broken.into_iter().for_each(|claim| prover.instantiate(claim, Some(&model)));
    }
    Verdict::Unknown
}

/// That a formula is true, or that it is false.
#[derive(Clone, Copy)]
struct Claim<'a> {
    number: usize,
    formula: &'a Formula,
    truth: bool,
}

impl Claim<'_> {
    fn has_witness(self, binder: &Binder) -> bool {
        (binder.quantifier == Quantifier::Exists) == self.truth
    }
}

struct Prover<'a> {
    signature: &'a Signature,
    ground: Ground,
    /// The Skolem term of each claim, for the terms of the variables before it.
    witnesses: FxHashMap<(usize, Vec<TermId>), TermId>,
}

impl Prover<'_> {
    /// The Skolem term for the variable that follows those with these terms.
    fn witness(&mut self, claim: Claim, terms: &[TermId]) -> TermId {
        let sort = claim.formula.prefix[terms.len()].sort;
        *self.witnesses.entry((claim.number, terms.to_vec())).or_insert_with(|| self.ground.constant(sort))
    }

    fn name_outer_witnesses(&mut self, claim: Claim) {
        let mut terms = vec![];
        for _ in claim.formula.prefix.iter().take_while(|binder| claim.has_witness(binder)) {
            terms.push(self.witness(claim, &terms));
        }
    }

    /// Adds an instance of the claim: one that the model breaks, as far as the model knows its terms.
    fn instantiate(&mut self, claim: Claim, mut model: Option<&Model>) {
        let (mut terms, mut values) = (vec![], vec![]);
        for binder in &claim.formula.prefix {
            let term = if claim.has_witness(binder) {
                self.witness(claim, &terms)
            } else {
                // Oldest first, or an endless chain of new terms could starve the instance that a proof needs.
                let breaking = model.and_then(|model| {
                    let elements = model.elements_by_age(binder.sort);
                    let element =
                        model.structure.next_value_among(elements, claim.formula, &mut values, !claim.truth)?;
                    Some(model.term(binder.sort, element))
                });
                breaking
                    .or_else(|| self.ground.terms(binder.sort).next())
                    .unwrap_or_else(|| self.ground.constant(binder.sort))
            };
            let value = model.and_then(|model| model.element(term));
            model = model.filter(|_| value.is_some());
            values.extend(value);
            terms.push(term);
        }
        let guard =
            claim.formula.guard(self.signature).into_iter().map(|literal| vec![literal.negated()]).collect::<Vec<_>>();
        let cubes = guard.iter().chain(&claim.formula.matrix);
        let cubes: Vec<Vec<Lit>> =
            cubes.map(|cube| cube.iter().map(|literal| self.ground.literal(literal, &terms)).collect()).collect();
        if claim.truth {
            self.ground.add_dnf(&cubes);
        } else {
            cubes.iter().for_each(|cube| self.ground.add(&cube.iter().map(|literal| !*literal).collect::<Vec<_>>()));
        }
    }
}
