//! The paper's FilterImplied: takes out of a result what the rest of it entails.

use super::probes;
use super::prover::{ProofOutcome, prove};
use crate::compiler::space::Candidate;
use crate::compiler::spec::Spec;
use crate::compiler::spec::template::Template;
use crate::diagnostic::stop::Stop;
use crate::engine::model_check::Examples;
use crate::logic::Formula;
use rayon::prelude::*;

pub struct Reducer<'a> {
    spec: &'a Spec,
    template: &'a Template,
    probes: Examples,
    stop: &'a Stop,
}

struct Entry {
    candidate: Candidate,
    formula: Formula,
    /// Its truth in each probe.
    truths: Vec<u64>,
}

impl<'a> Reducer<'a> {
    /// `like` shows how to pack structures, and `found` are the formulas that there will be.
    pub fn new(spec: &'a Spec, like: &Examples, found: &[Candidate], stop: &'a Stop) -> Self {
        let batches = probes::batches(spec, (found.len() / 8).clamp(2, 64), stop);
        let probes = like.for_atoms_of(spec, found).pack(&batches);
        Reducer {
            spec,
            template: &spec.template,
            probes,
            stop,
        }
    }

    /// An equivalent list in which none is a tautology or follows from one other.
    pub fn pairwise(&self, found: Vec<Candidate>) -> Vec<Candidate> {
        let mut entries: Vec<Entry> = found
            .into_par_iter()
            .map(|candidate| self.entry(candidate))
            .collect();
        entries.sort_by_cached_key(|entry| entry.candidate.length());
        let mut kept = self.without_entailed(entries);
        // Shortening keeps the meaning, so it makes no new entailment.
        kept = kept
            .into_par_iter()
            .map(|entry| {
                if self.stop.is_due() {
                    entry
                } else {
                    self.shortened(entry)
                }
            })
            .collect();
        kept.into_iter().map(|entry| entry.candidate).collect()
    }

    /// Goes from the last entry to the first, so that of two equivalent ones the earlier stays.
    fn without_entailed(&self, entries: Vec<Entry>) -> Vec<Entry> {
        let premise = |conclusion: usize, alive: &[bool]| {
            if self.stop.is_due() {
                return None;
            }
            let mut others =
                (0..entries.len()).filter(|&other| other != conclusion && alive[other]);
            others.find(|&other| self.entails(Some(&entries[other]), &entries[conclusion]))
        };
        let mut alive: Vec<bool> = entries
            .par_iter()
            .map(|entry| !self.entails(None, entry))
            .collect();
        let premises: Vec<_> = (0..entries.len())
            .into_par_iter()
            .map(|conclusion| premise(conclusion, &alive))
            .collect();
        for (conclusion, first) in premises.into_iter().enumerate().rev() {
            if first.is_some_and(|first| alive[first] || premise(conclusion, &alive).is_some()) {
                alive[conclusion] = false;
            }
        }
        entries
            .into_iter()
            .zip(alive)
            .filter_map(|(entry, alive)| alive.then_some(entry))
            .collect()
    }

    /// An equivalent list in which, as far as the prover can tell, none follows from the others together.
    pub fn jointly(&self, mut found: Vec<Candidate>) -> Vec<Candidate> {
        found.sort_by_cached_key(Candidate::simplicity);
        let formulas: Vec<Formula> = found
            .iter()
            .map(|candidate| candidate.formula(self.template))
            .collect();
        let follows = |conclusion: usize, is_premise: &dyn Fn(usize) -> bool| {
            let premises: Vec<&Formula> = (0..formulas.len())
                .filter(|&other| is_premise(other))
                .map(|other| &formulas[other])
                .collect();
            matches!(
                prove(self.spec, &premises, &formulas[conclusion], self.stop),
                ProofOutcome::Proved
            )
        };
        // What follows from simpler formulas can go whatever becomes of those, so that part is parallel.
        let mut alive: Vec<bool> = (0..formulas.len())
            .into_par_iter()
            .map(|place| !follows(place, &|other| other < place))
            .collect();
        for place in (0..formulas.len()).rev() {
            alive[place] = alive[place] && !follows(place, &|other| other != place && alive[other]);
        }
        found
            .into_iter()
            .zip(alive)
            .filter_map(|(candidate, alive)| alive.then_some(candidate))
            .collect()
    }

    /// Leaves out cubes and literals for as long as the meaning stays the same.
    fn shortened(&self, entry: Entry) -> Entry {
        let Candidate { variables, matrix } = &entry.candidate;
        let parts = matrix.iter().enumerate().flat_map(|(cube, literals)| {
            let places = (0..literals.len()).filter(|_| literals.len() > 1).map(Some);
            places.chain([None]).map(move |place| {
                let mut part = matrix.clone();
                match place {
                    Some(place) => drop(part[cube].remove(place)),
                    None => drop(part.remove(cube)),
                }
                self.entry(Candidate::new(self.template, variables, part))
            })
        });
        let equivalent = parts
            .filter(|part| part.truths == entry.truths)
            .find(|part| self.entails(Some(part), &entry) && self.entails(Some(&entry), part));
        equivalent.map_or(entry, |part| self.shortened(part))
    }

    fn entry(&self, candidate: Candidate) -> Entry {
        Entry {
            formula: candidate.formula(self.template),
            truths: self.probes.truths(&candidate),
            candidate,
        }
    }

    fn entails(&self, premise: Option<&Entry>, conclusion: &Entry) -> bool {
        let possible = match premise {
            Some(premise) => premise
                .truths
                .iter()
                .zip(&conclusion.truths)
                .all(|(premise, conclusion)| premise & !conclusion == 0),
            None => conclusion.truths.iter().all(|truths| *truths == !0),
        };
        let premises = premise.map(|premise| &premise.formula);
        possible
            && matches!(
                prove(
                    self.spec,
                    premises.as_slice(),
                    &conclusion.formula,
                    self.stop
                ),
                ProofOutcome::Proved
            )
    }
}
