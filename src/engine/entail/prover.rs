//! Decides whether formulas entail another. It gives a proof's word for it, a structure that shows
//! the opposite, or neither.
//!
//! It asserts the premises and denies the conclusion. In each round it finds a model of the
//! instances so far, and adds instances that this model breaks. No model means a proof, and a model
//! that breaks nothing is a counterexample.
//!
//! Where witnesses lead only to later sorts, this ends. A function, a definition, an axiom or a
//! sort under two quantifiers can lead back, so the terms are bounded by the numbers in `tuning`.

use super::assertion::Assertion;
use super::ground::{Ground, Models};
use super::instances::{BreachFinder, Instances, Witnesses};
use super::terms::{Model, TermId};
use crate::compiler::spec::Spec;
use crate::diagnostic::stop::Stop;
use crate::engine::tuning;
use crate::logic::{Formula, SortId, Structure};
use itertools::Itertools;

pub enum ProofOutcome {
    Proved,
    /// The premises hold in this structure and the conclusion does not.
    Refuted(Structure),
    /// The prover has given up, or was stopped.
    Unknown,
}

/// Earlier premises are tried first.
pub fn prove(
    spec: &Spec,
    premises: &[&Formula],
    conclusion: &Formula,
    stop: &Stop,
) -> ProofOutcome {
    if stop.is_due() {
        return ProofOutcome::Unknown;
    }
    let signature = &spec.theory.opaque;
    let mut assertions = vec![Assertion::new(0, conclusion, false, signature)];
    for formula in premises
        .iter()
        .chain(&background(spec, premises, conclusion))
    {
        assertions.push(Assertion::new(assertions.len(), formula, true, signature));
    }
    // A lone premise is sure to be needed. Of several, most are not.
    let active = if premises.len() == 1 { 2 } else { 1 };
    let attempt = |reach| Attempt::new(spec, assertions.split_at(active), reach, stop).run();
    match attempt(Reach::All) {
        ProofOutcome::Unknown if premises.len() <= 1 => attempt(Reach::Shallowest),
        outcome => outcome,
    }
}

/// The spec's axioms, and the definitions on which they or the formulas depend.
fn background<'a>(spec: &'a Spec, premises: &[&Formula], conclusion: &Formula) -> Vec<&'a Formula> {
    if spec.theory.facts.is_empty() {
        return vec![];
    }
    let mut mentioned = vec![];
    for formula in premises.iter().chain([&conclusion]) {
        for literal in formula.matrix.iter().flatten() {
            mentioned.extend(literal.atom.symbols());
        }
    }
    mentioned.extend(spec.theory.constraint.symbols());
    let needed = spec.signature.closure(mentioned, |_| false);

    let mut background = vec![];
    for (defined, formula) in &spec.theory.facts {
        if defined.is_none_or(|symbol| needed.contains(&symbol)) {
            background.push(formula);
        }
    }
    background
}

/// The terms among which a broken instance is sought.
#[derive(Clone, Copy)]
enum Reach {
    All,
    /// The shallowest that give one. This is slower, but a chain of function terms cannot starve a
    /// short proof.
    Shallowest,
}

const ANY_DEPTH: usize = usize::MAX;

/// An assertion, and the first terms of an instance of it.
type Breach<'a> = (&'a Assertion<'a>, Vec<TermId>);

struct Attempt<'a> {
    spec: &'a Spec,
    instances: Instances,
    /// The assertions whose breaches each round mends, and those that have not had their turn.
    active: Vec<&'a Assertion<'a>>,
    waiting: Vec<&'a Assertion<'a>>,
    /// How deep a new witness may be. It rises whenever nothing else can be done.
    horizon: usize,
    reach: Reach,
    stop: &'a Stop,
}

impl<'a> Attempt<'a> {
    fn new(
        spec: &'a Spec,
        (active, waiting): (&'a [Assertion<'a>], &'a [Assertion<'a>]),
        reach: Reach,
        stop: &'a Stop,
    ) -> Attempt<'a> {
        let signature = &spec.theory.opaque;
        let mut instances = Instances::new(Ground::new(signature, Models::Small, stop), signature);
        // Proofs are mostly about the outermost witnesses, so those are the oldest terms.
        for assertion in active {
            instances.add_outer_witnesses(assertion);
        }
        for assertion in active {
            instances.add(assertion, vec![]);
        }
        for sort in signature.sorts() {
            instances.oldest_term(sort);
        }
        Attempt {
            spec,
            instances,
            active: active.iter().collect(),
            waiting: waiting.iter().collect(),
            // This is enough where no witness leads back to an earlier sort.
            horizon: signature.sorts.len() + 1,
            reach,
            stop,
        }
    }

    fn run(mut self) -> ProofOutcome {
        let mut conflicts = tuning::MAX_PROOF_CONFLICTS;
        for round in 1..=tuning::MAX_PROOF_ROUNDS {
            match self.instances.ground.solve(&[], &mut conflicts) {
                Some(true) => {}
                Some(false) => return ProofOutcome::Proved,
                None => break,
            }
            if !self.is_within_bounds() || self.stop.is_due() {
                break;
            }
            let Some(model) = self.instances.ground.model() else {
                break;
            };
            let Some(breaches) = self.breaches(&model, round) else {
                return self.counterexample(&model);
            };
            for (assertion, terms) in breaches {
                self.instances.add(assertion, terms);
            }
        }
        ProofOutcome::Unknown
    }

    fn is_within_bounds(&self) -> bool {
        let signature = &self.spec.theory.opaque;
        let has_few_terms = |sort: SortId| {
            let most = tuning::MAX_PROOF_TERMS_OF_A_SORT + signature[sort].rigid().count();
            self.instances.ground.terms(sort).len() <= most
        };
        self.horizon <= signature.sorts.len() + tuning::SPARE_WITNESS_DEPTH
            && signature.sorts().all(has_few_terms)
    }

    /// The instances to add in this round, or `None` if the model meets every assertion.
    fn breaches(&mut self, model: &Model, round: usize) -> Option<Vec<Breach<'a>>> {
        let is_broken = |assertion: &&Assertion| assertion.is_broken(model, &[]);
        let meets_active = !self.active.iter().any(is_broken);
        let mut breaches = self.active_breaches(model);
        let is_turn_of_waiting = round.is_multiple_of(tuning::ROUNDS_PER_PREMISE);
        if !breaches.is_empty() && !meets_active && !is_turn_of_waiting {
            return Some(breaches);
        }

        let first_broken = self.waiting.iter().position(is_broken);
        if meets_active && first_broken.is_none() {
            return None;
        }
        if !self.waiting.is_empty() {
            // Even one that is not broken gets its turn. It may hold in each model only through the
            // arbitrary values of functions at the newest terms.
            breaches.push(self.activate(first_broken.unwrap_or(0), model));
        } else if breaches.is_empty() {
            self.horizon += 1;
        }
        Some(breaches)
    }

    /// Makes a waiting assertion active, and returns its first instance.
    fn activate(&mut self, place: usize, model: &Model) -> Breach<'a> {
        let assertion = self.waiting.remove(place);
        self.active.push(assertion);
        let finder = BreachFinder::new(&self.instances, model, ANY_DEPTH, self.stop);
        let terms = finder.find(assertion, Witnesses::Needed(self.horizon));
        (assertion, terms.unwrap_or_default())
    }

    /// At most one for each active assertion.
    fn active_breaches(&self, model: &Model) -> Vec<Breach<'a>> {
        if let Reach::Shallowest = self.reach {
            for depth in 1..self.horizon {
                let breaches = self.breaches_within(model, depth);
                if !breaches.is_empty() {
                    return breaches;
                }
            }
        }
        self.breaches_within(model, ANY_DEPTH)
    }

    /// New witnesses come last. Each lets the next model escape, which could starve the instance
    /// that a proof needs.
    fn breaches_within(&self, model: &Model, depth: usize) -> Vec<Breach<'a>> {
        let mut kinds = vec![Witnesses::Existing, Witnesses::Needed(self.horizon)];
        if depth == ANY_DEPTH && self.waiting.is_empty() {
            kinds.push(Witnesses::Possible(self.horizon - 1));
        }
        let finder = BreachFinder::new(&self.instances, model, depth, self.stop);
        for allowed in kinds {
            let breach = |&assertion| Some((assertion, finder.find(assertion, allowed)?));
            let breaches = self.active.iter().filter_map(breach).collect_vec();
            if !breaches.is_empty() {
                return breaches;
            }
        }
        vec![]
    }

    /// The model knows only the order of the integers, so it may have no place among the real ones.
    /// Nor does it know what a computed symbol means.
    fn counterexample(&self, model: &Model) -> ProofOutcome {
        match model.structure.over(&self.spec.signature) {
            Some(_) if self.spec.signature.has_computed() => ProofOutcome::Unknown,
            Some(structure) if structure.integers().is_some() => ProofOutcome::Refuted(structure),
            _ => ProofOutcome::Unknown,
        }
    }
}
