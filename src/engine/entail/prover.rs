//! Decides whether formulas entail another, by instantiating them where a model of the instances
//! so far breaks them.
//!
//! Where Skolem functions lead only to later sorts, this ends. A function of the signature, a definition, an axiom
//! or a sort under two quantifiers can lead back, so the terms are bounded.

use super::ground::{Ground, Model, TermId};
use crate::compiler::spec::Spec;
use crate::diagnostic::stop::Stop;
use crate::logic::{Binder, Expr, Formula, Quantifier, Signature, SortId, Structure};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::cell::OnceCell;

const MAX_TERMS_OF_A_SORT: usize = 48;
const MAX_ROUNDS: usize = 2000;
/// In all rounds together. Few terms can already pose a problem on which the solver would spend hours.
const MAX_CONFLICTS: usize = 20_000;
/// How much deeper than the number of sorts a witness may be. An endless chain of them, as in an order without a least
/// element, would else run to the bound on terms, at a cost that is cubic in that.
const SPARE_DEPTH: usize = 6;
/// Rounds before a waiting claim gets its turn.
const PATIENCE: usize = 8;

pub enum ProofOutcome {
    Proved,
    /// The premises hold in this structure and the conclusion does not.
    Refuted(Structure),
    Unknown,
}

/// The terms among which a broken instance is sought.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    All,
    /// The shallowest that give one. This is slower, but a chain of function terms cannot starve a short proof.
    Shallowest,
}

/// Earlier premises are tried first.
pub fn prove(
    spec: &Spec,
    premises: &[&Formula],
    conclusion: &Formula,
    stop: &Stop,
) -> ProofOutcome {
    match attempt(spec, premises, conclusion, Reach::All, stop) {
        ProofOutcome::Unknown if premises.len() <= 1 => {
            attempt(spec, premises, conclusion, Reach::Shallowest, stop)
        }
        verdict => verdict,
    }
}

fn attempt(
    spec: &Spec,
    premises: &[&Formula],
    conclusion: &Formula,
    reach: Reach,
    stop: &Stop,
) -> ProofOutcome {
    let signature = &spec.theory.opaque;
    let (lone, facts) = (
        premises.len() == 1,
        relevant_facts(spec, premises, conclusion),
    );
    let mut prover = Prover {
        ground: Ground::new(signature, true),
        witnesses: FxHashMap::default(),
        depths: vec![vec![]; signature.sorts.len()],
    };
    let claims = [(conclusion, false)].into_iter().chain(
        premises
            .iter()
            .chain(&facts)
            .map(|&premise| (premise, true)),
    );
    let claim = |(number, (formula, truth)): (usize, (_, bool))| {
        Claim::new(number, formula, truth, signature)
    };
    let claims: Vec<Claim> = claims.enumerate().map(claim).collect();
    let (mut active, mut waiting) = (vec![&claims[0]], Vec::from_iter(&claims[1..]));
    active.extend(waiting.drain(..usize::from(lone)));
    // Proofs are mostly about the outermost witnesses, so those are the oldest terms.
    active
        .iter()
        .for_each(|&claim| prover.name_outer_witnesses(claim));
    active
        .iter()
        .for_each(|&claim| prover.instantiate(claim, vec![]));
    for sort in signature.sorts() {
        if prover.ground.terms(sort).len() == 0 {
            prover.ground.constant(sort);
        }
    }

    // How deep witnesses may be. This is enough where none leads back to an earlier sort.
    let mut horizon = signature.sorts.len() + 1;
    let mut conflicts = MAX_CONFLICTS;
    for round in 0..MAX_ROUNDS {
        match prover.ground.solve(&[], &mut conflicts) {
            Some(true) => {}
            Some(false) => return ProofOutcome::Proved,
            None => break,
        }
        let in_bounds = horizon <= signature.sorts.len() + SPARE_DEPTH
            && signature.sorts().all(|sort| {
                prover.ground.terms(sort).len()
                    <= MAX_TERMS_OF_A_SORT + signature[sort].rigid().count()
            });
        let Some(model) = prover
            .ground
            .model()
            .filter(|_| in_bounds && !stop.is_due())
        else {
            break;
        };
        let is_broken = |claim: &&Claim| !model.structure.satisfies_at(claim.after(0), &[]);
        let is_model = !active.iter().any(is_broken);
        // New witnesses come last. Each lets the next model escape, which could starve the instance that a proof needs.
        let choices = |depth| {
            signature
                .sorts()
                .map(|sort| prover.representatives(&model, sort, depth))
                .collect_vec()
        };
        let search = |claim: &Claim, wanted, choices: &[Vec<TermId>]| {
            prover.breach(claim, (&model, choices), wanted, &mut vec![], &mut vec![])
        };
        let within = |depth| {
            let (choices, is_last) = (choices(depth), depth == usize::MAX && waiting.is_empty());
            let all = |kind| {
                active
                    .iter()
                    .filter_map(|&it| Some((it, search(it, kind, &choices)?)))
                    .collect_vec()
            };
            let kinds = [Witness::Existing, Witness::Needed(horizon)].into_iter();
            kinds
                .chain(is_last.then_some(Witness::Possible(horizon - 1)))
                .map(all)
                .find(|found| !found.is_empty())
        };
        let shallow = (1..horizon).filter(|_| reach == Reach::Shallowest);
        let mut breaches = shallow
            .chain([usize::MAX])
            .find_map(within)
            .unwrap_or_default();
        if breaches.is_empty() || is_model || round % PATIENCE == PATIENCE - 1 {
            let next = waiting.iter().position(is_broken);
            if is_model && next.is_none() {
                let structure = model
                    .structure
                    .over(&spec.signature)
                    .filter(|structure| structure.integers().is_some());
                return structure.map_or(ProofOutcome::Unknown, ProofOutcome::Refuted);
            }
            // Mending the active claims may never end, so the others get their turn, even one that
            // holds in each model through the arbitrary values of functions at the newest terms.
            if !waiting.is_empty() {
                let claim = waiting.remove(next.unwrap_or(0));
                breaches.push((
                    claim,
                    search(claim, Witness::Needed(horizon), &choices(usize::MAX))
                        .unwrap_or_default(),
                ));
                active.push(claim);
            } else if breaches.is_empty() {
                horizon += 1;
            }
        }
        for (claim, terms) in breaches {
            prover.instantiate(claim, terms);
        }
    }
    ProofOutcome::Unknown
}

/// The axioms, and the definitions on which they or the formulas depend.
fn relevant_facts<'a>(
    spec: &'a Spec,
    premises: &[&Formula],
    conclusion: &Formula,
) -> Vec<&'a Formula> {
    let facts = &spec.theory.facts;
    if facts.is_empty() {
        return vec![];
    }
    let literals = premises
        .iter()
        .chain([&conclusion])
        .flat_map(|formula| formula.matrix.iter().flatten());
    let mentioned = literals
        .flat_map(|literal| literal.atom.symbols())
        .chain(spec.theory.constraint.symbols());
    let needed = spec.signature.closure(mentioned, |_| false);
    facts
        .iter()
        .filter(|(subject, _)| subject.is_none_or(|it| needed.contains(&it)))
        .map(|(_, fact)| fact)
        .collect()
}

/// That a formula is true, or that it is false.
struct Claim<'a> {
    number: usize,
    formula: &'a Formula,
    truth: bool,
    signature: &'a Signature,
    /// What is claimed once so many variables have values.
    rests: Vec<OnceCell<Expr>>,
}

impl<'a> Claim<'a> {
    fn new(number: usize, formula: &'a Formula, truth: bool, signature: &'a Signature) -> Self {
        Claim {
            number,
            formula,
            truth,
            signature,
            rests: vec![OnceCell::new(); formula.prefix.len() + 1],
        }
    }

    fn after(&self, count: usize) -> &Expr {
        self.rests[count].get_or_init(|| {
            let rest = self.formula.after(count, self.signature);
            if self.truth { rest } else { rest.negated() }
        })
    }

    fn has_witness(&self, binder: &Binder) -> bool {
        (binder.quantifier == Quantifier::Exists) == self.truth
    }
}

/// The witnesses with which an instance may be made, and how deep a new one may be.
#[derive(Clone, Copy)]
enum Witness {
    Existing,
    /// For which no element of the model can stand.
    Needed(usize),
    /// For which some element cannot stand. A claim that holds in all finite structures gets its witnesses only so.
    Possible(usize),
}

struct Prover {
    ground: Ground,
    /// The Skolem term of each claim, for the terms of the variables before it.
    witnesses: FxHashMap<(usize, Vec<TermId>), TermId>,
    /// For each sort and term, through how many instances it was made.
    depths: Vec<Vec<usize>>,
}

impl Prover {
    /// The Skolem term for the variable that follows those with these terms.
    fn witness(&mut self, claim: &Claim, terms: &[TermId]) -> TermId {
        let sort = claim.formula.prefix[terms.len()].sort;
        let witness = *self
            .witnesses
            .entry((claim.number, terms.to_vec()))
            .or_insert_with(|| self.ground.constant(sort));
        self.date(self.witness_depth(claim, terms));
        witness
    }

    /// Gives the newest terms this depth.
    fn date(&mut self, depth: usize) {
        for (sort, depths) in self.depths.iter_mut().enumerate() {
            depths.resize(self.ground.terms(SortId(sort)).len(), depth);
        }
    }

    fn depth(&self, term: &TermId) -> usize {
        self.depths[term.sort.0]
            .get(term.index)
            .copied()
            .unwrap_or(0)
    }

    fn depth_after<'a>(&self, terms: impl IntoIterator<Item = &'a TermId>) -> usize {
        1 + terms
            .into_iter()
            .map(|term| self.depth(term))
            .max()
            .unwrap_or(0)
    }

    /// The earlier witnesses of the instance do not count, or a long prefix would use up the horizon.
    fn witness_depth(&self, claim: &Claim, terms: &[TermId]) -> usize {
        let chosen = terms
            .iter()
            .zip(&claim.formula.prefix)
            .filter(|(_, binder)| !claim.has_witness(binder));
        self.depth_after(chosen.map(|(term, _)| term))
    }

    /// The shallowest term for each element of a sort that has one of at most this depth, shallowest first.
    fn representatives(&self, model: &Model, sort: SortId, depth: usize) -> Vec<TermId> {
        let terms = self
            .ground
            .terms(sort)
            .filter(|term| self.depth(term) <= depth);
        terms
            .sorted_by_key(|term| self.depth(term))
            .unique_by(|&term| model.element(term))
            .collect()
    }

    fn name_outer_witnesses(&mut self, claim: &Claim) {
        let mut terms = vec![];
        for _ in claim
            .formula
            .prefix
            .iter()
            .take_while(|binder| claim.has_witness(binder))
        {
            terms.push(self.witness(claim, &terms));
        }
    }

    /// The first terms for which the model breaks the claim. They end early at a wanted witness that does not exist yet.
    fn breach(
        &self,
        claim: &Claim,
        (model, representatives): (&Model, &[Vec<TermId>]),
        wanted: Witness,
        terms: &mut Vec<TermId>,
        values: &mut Vec<usize>,
    ) -> Option<Vec<TermId>> {
        let is_broken = |values: &[usize]| {
            !model
                .structure
                .satisfies_at(claim.after(values.len()), values)
        };
        let Some(binder) = claim.formula.prefix.get(terms.len()) else {
            return is_broken(values).then(|| terms.clone());
        };
        let choices = if !claim.has_witness(binder) {
            &representatives[binder.sort.0][..]
        } else if let Some(witness) = self.witnesses.get(&(claim.number, terms.clone())) {
            std::slice::from_ref(witness)
        } else {
            let depth = self.witness_depth(claim, terms);
            let matters =
                |&term: &TermId| is_broken(&[&values[..], &[model.element(term)]].concat());
            let is_wanted = match wanted {
                Witness::Existing => false,
                Witness::Needed(deepest) => depth <= deepest && is_broken(values),
                Witness::Possible(deepest) => {
                    depth <= deepest && representatives[binder.sort.0].iter().any(matters)
                }
            };
            return is_wanted.then(|| terms.clone());
        };
        choices.iter().find_map(|&term| {
            terms.push(term);
            values.push(model.element(term));
            let breach = self.breach(claim, (model, representatives), wanted, terms, values);
            terms.pop();
            values.pop();
            breach
        })
    }

    /// Adds the instance that begins with these terms, and goes on with witnesses and the oldest terms.
    fn instantiate(&mut self, claim: &Claim, mut terms: Vec<TermId>) {
        for binder in &claim.formula.prefix[terms.len()..] {
            let oldest = self.ground.terms(binder.sort).next();
            terms.push(match claim.has_witness(binder) {
                true => self.witness(claim, &terms),
                false => oldest.unwrap_or_else(|| self.ground.constant(binder.sort)),
            });
        }
        self.ground.assert(claim.after(terms.len()), &terms);
        self.date(self.depth_after(&terms));
    }
}
