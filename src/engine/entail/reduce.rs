//! The final filter, the paper's FilterImplied. It takes true formulas, and gives an equivalent
//! list without those that the rest entail. After a stop, more of them stay.

use super::probes;
use super::prover::{ProofOutcome, prove};
use crate::compiler::space::{Candidate, Matrix};
use crate::compiler::spec::Spec;
use crate::diagnostic::stop::Stop;
use crate::engine::finding::Finding;
use crate::engine::halt::Halt;
use crate::engine::model_check::{Examples, Vectors};
use crate::engine::tuning;
use crate::logic::Formula;
use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rayon::prelude::*;

pub(crate) type Pass<T> = fn(&Spec, Vec<T>, &Stop) -> Result<Vec<T>, Halt>;

/// Leaves no formula that is a tautology or follows from one other, and makes each as short as it
/// can be with the same meaning.
pub(crate) fn pairwise(
    spec: &Spec,
    found: Vec<Candidate>,
    stop: &Stop,
) -> Result<Vec<Candidate>, Halt> {
    let comparer = Comparer::new(spec, &found, stop)?;
    let entries = found.into_par_iter().map(|candidate| {
        Halt::check(stop)?;
        Ok(comparer.entry(candidate))
    });
    let mut entries = entries.collect::<Result<Vec<Entry>, Halt>>()?;
    entries.sort_by_cached_key(|entry| entry.candidate.length());
    let needed = comparer.needed(&entries);
    // Shortening keeps the meaning, so it makes no new entailment.
    let kept = selected(entries, &needed).into_par_iter();
    Ok(kept.map(|own| comparer.shortened(own).candidate).collect())
}

/// Leaves no formula that, as far as the prover can tell, follows from the others together.
pub(crate) fn jointly(
    spec: &Spec,
    mut found: Vec<Finding>,
    stop: &Stop,
) -> Result<Vec<Finding>, Halt> {
    found.sort_by_cached_key(Finding::simplicity);
    let formulas = found.iter().map(|own| own.formula.clone()).collect_vec();
    let follows = |conclusion: usize, premises: &mut dyn Iterator<Item = usize>| {
        if stop.is_due() {
            return false;
        }
        let premises = premises.map(|place| &formulas[place]).collect_vec();
        is_proved(spec, &premises, &formulas[conclusion], stop)
    };
    // What follows from simpler formulas can go whatever becomes of those, so this is parallel.
    let mut needed = places_where(formulas.len(), |place| !follows(place, &mut (0..place)));
    for place in (0..formulas.len()).rev() {
        let mut others = needed.ones().filter(|&other| other != place);
        if needed[place] && follows(place, &mut others) {
            needed.remove(place);
        }
    }
    Ok(selected(found, &needed))
}

pub(super) fn is_proved(
    spec: &Spec,
    premises: &[&Formula],
    conclusion: &Formula,
    stop: &Stop,
) -> bool {
    let outcome = prove(spec, premises, conclusion, stop);
    matches!(outcome, ProofOutcome::Proved)
}

/// The places below `count` that pass a test, which runs in parallel.
fn places_where(count: usize, test: impl Fn(usize) -> bool + Sync) -> FixedBitSet {
    let passed: Vec<usize> = (0..count)
        .into_par_iter()
        .filter(|&own| test(own))
        .collect();
    let mut places = FixedBitSet::with_capacity(count);
    places.extend(passed);
    places
}

pub(super) fn selected<T>(items: Vec<T>, places: &FixedBitSet) -> Vec<T> {
    let mut selected = vec![];
    for (place, item) in items.into_iter().enumerate() {
        if places[place] {
            selected.push(item);
        }
    }
    selected
}

/// Compares two formulas: first on the probes, which tell most apart, and then by a proof.
struct Comparer<'a> {
    spec: &'a Spec,
    probes: Examples,
    stop: &'a Stop,
}

struct Entry {
    candidate: Candidate,
    formula: Formula,
    /// A bit for each probe, set where it holds.
    truths: Vec<u64>,
}

impl<'a> Comparer<'a> {
    /// For these formulas and their parts.
    fn new(spec: &'a Spec, found: &[Candidate], stop: &'a Stop) -> Result<Comparer<'a>, Halt> {
        let count = found.len() / tuning::FORMULAS_PER_PROBE_BATCH;
        let count = count.clamp(tuning::MIN_PROBE_BATCHES, tuning::MAX_PROBE_BATCHES);
        let batches = probes::batches(spec, count, stop);
        let none = Examples::for_atoms_of(spec, found, Vectors::detect());
        let probes = none.with_batches(&batches, stop)?;
        Ok(Comparer { spec, probes, stop })
    }

    fn entry(&self, candidate: Candidate) -> Entry {
        Entry {
            formula: candidate.formula(&self.spec.template),
            truths: self.probes.truths(&candidate),
            candidate,
        }
    }

    /// The entries that no other needed one entails. Of two that are equivalent, the earlier stays.
    fn needed(&self, entries: &[Entry]) -> FixedBitSet {
        let mut needed = places_where(entries.len(), |place| !self.is_tautology(&entries[place]));
        let first_premises: Vec<Option<usize>> = (0..entries.len())
            .into_par_iter()
            .map(|conclusion| self.first_premise(entries, &needed, conclusion))
            .collect();
        for (conclusion, premise) in first_premises.into_iter().enumerate().rev() {
            let Some(premise) = premise else { continue };
            // If that premise has gone since, another may serve.
            if needed[premise] || self.first_premise(entries, &needed, conclusion).is_some() {
                needed.remove(conclusion);
            }
        }
        needed
    }

    /// The first other entry among those that entails the conclusion.
    fn first_premise(
        &self,
        entries: &[Entry],
        among: &FixedBitSet,
        conclusion: usize,
    ) -> Option<usize> {
        if self.stop.is_due() {
            return None;
        }
        let mut others = among.ones().filter(|&other| other != conclusion);
        others.find(|&other| self.entails(&entries[other], &entries[conclusion]))
    }

    /// Leaves out cubes and literals for as long as the meaning stays the same.
    fn shortened(&self, mut entry: Entry) -> Entry {
        while let Some(part) = self.equivalent_part(&entry) {
            entry = part;
        }
        entry
    }

    fn equivalent_part(&self, entry: &Entry) -> Option<Entry> {
        let Candidate { variables, matrix } = &entry.candidate;
        if self.stop.is_due() {
            return None;
        }
        for matrix in parts(matrix) {
            let part = self.entry(Candidate::new(&self.spec.template, variables, matrix));
            if part.truths == entry.truths
                && self.entails(&part, entry)
                && self.entails(entry, &part)
            {
                return Some(part);
            }
        }
        None
    }

    fn is_tautology(&self, entry: &Entry) -> bool {
        let holds_in_all_probes = entry.truths.iter().all(|&word| word == !0);
        holds_in_all_probes && is_proved(self.spec, &[], &entry.formula, self.stop)
    }

    fn entails(&self, premise: &Entry, conclusion: &Entry) -> bool {
        let mut words = premise.truths.iter().zip(&conclusion.truths);
        let probes_agree = words.all(|(premise, conclusion)| premise & !conclusion == 0);
        let premises = [&premise.formula];
        probes_agree && is_proved(self.spec, &premises, &conclusion.formula, self.stop)
    }
}

/// The matrix without one literal of a longer cube, or without one cube, in each way.
fn parts(matrix: &Matrix) -> Vec<Matrix> {
    let mut parts = vec![];
    for (cube, literals) in matrix.iter().enumerate() {
        if literals.len() > 1 {
            for place in 0..literals.len() {
                let mut part = matrix.clone();
                part[cube].remove(place);
                parts.push(part);
            }
        }
        let mut part = matrix.clone();
        part.remove(cube);
        parts.push(part);
    }
    parts
}
