//! Picks a few simple formulas that hold in the examples and together exclude every counterexample.
//!
//! What a search finds entails every true formula of its space. So if none of that excludes a counterexample,
//! nothing in the space does.

use super::entail::probes;
use super::{Engine, Synthesis};
use crate::compiler::space::Candidate;
use crate::compiler::spec::Spec;
use crate::compiler::spec::template::Template;
use crate::diagnostic::{Diagnostic, Error};
use crate::logic::{Batch, Structure};
use itertools::Itertools;
use rayon::prelude::*;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

/// How many literals an existential variable counts for, in telling which formula is simpler.
const EXISTENTIAL: usize = 2;

/// Batches of random structures by which to tell the stronger of two formulas.
const PROBES: usize = 4;

/// What came of [`Engine::separate`].
#[derive(Clone, Debug)]
pub struct Separation {
    pub(crate) separators: Synthesis,
    pub(crate) unexcluded: Vec<Batch>,
}

impl Separation {
    /// Formulas that hold in every example. Each is the only one to exclude some counterexample.
    pub fn separators(&self) -> &Synthesis {
        &self.separators
    }

    pub fn into_separators(self) -> Synthesis {
        self.separators
    }

    /// The same as `unexcluded`, each as a batch of one structure that knows where it was read.
    pub(crate) fn unexcluded_batches(&self) -> &[Batch] {
        &self.unexcluded
    }

    /// The counterexamples that satisfy them all. Unless the search was cut short, no formula of the space excludes these.
    pub fn unexcluded(&self) -> Vec<Structure> {
        self.unexcluded.iter().flat_map(Batch::structures).collect()
    }
}

impl Engine {
    /// Adds a structure that [`Engine::separate`] is to exclude. It too must meet the spec's axioms.
    pub fn add_counterexample(&mut self, structure: Structure) -> Result<(), Error> {
        let batch = self.admitted(structure)?;
        self.counterexamples.push(batch);
        Ok(())
    }

    /// Finds a few simple formulas that hold in all examples, such that each counterexample breaks one.
    pub fn separate(&mut self) -> Result<Separation, Error> {
        let total: usize = self.counterexamples.iter().map(Batch::len).sum();
        if total == 0 && !self.stop.is_due() {
            let error = Diagnostic::error("there is no counterexample to exclude");
            let note = "add `counterexamples \"PATH\"` or `counterexample { ... }` to the spec, or pass `--counterexamples`";
            return Err(error.note(note).into());
        }
        self.merge_terms()?;
        let (mut excluded, mut partial) = (BTreeMap::new(), false);
        for template in stages(&self.spec.template) {
            let (found, stopped) = self.within(template)?.search()?;
            let new = found
                .into_iter()
                .filter(|candidate| !excluded.contains_key(candidate))
                .collect_vec();
            let (spec, counterexamples) = (self.spec.clone(), self.counterexamples.clone());
            let violated = self
                .pool()?
                .install(|| violations(&spec, &new, &counterexamples));
            excluded.extend(new.into_iter().zip(violated));
            if excluded.values().flatten().unique().count() == total {
                break;
            } else if stopped {
                partial = true;
                break;
            }
        }
        let probes = probes::batches(&self.spec, PROBES, &self.stop);
        excluded.retain(|_, own| !own.is_empty());
        let (spec, useful) = (self.spec.clone(), excluded.keys().cloned().collect_vec());
        let violated = self.pool()?.install(|| violations(&spec, &useful, &probes));
        let strengths: BTreeMap<_, _> = useful
            .iter()
            .zip(violated.iter().map(BTreeSet::len))
            .collect();
        let chosen = cover(&excluded, |candidate| strengths[candidate]);
        let is_left = |number: &usize| {
            chosen
                .iter()
                .all(|candidate| !excluded[candidate].contains(number))
        };
        let rows = self
            .counterexamples
            .iter()
            .flat_map(|batch| (0..batch.len()).map(move |row| (batch, row)));
        let unexcluded = rows
            .zip(0..)
            .filter(|(_, number)| is_left(number))
            .map(|((batch, row), _)| batch.row(row));
        Ok(Separation {
            unexcluded: unexcluded.collect(),
            separators: self.synthesis(chosen, partial)?,
        })
    }
}

/// Parts of the template with ever more literals and existentials. The last is the whole.
fn stages(template: &Template) -> impl Iterator<Item = Template> + use<> {
    let bounds =
        (template.literals.min(1)..=template.literals).cartesian_product(0..=template.exists);
    let bounds =
        bounds.sorted_by_key(|(literals, exists)| (literals + EXISTENTIAL * exists, *exists));
    bounds
        .map(|(literals, exists)| Template {
            literals,
            exists,
            ..template.clone()
        })
        .collect_vec()
        .into_iter()
}

/// For each candidate, the numbers of the structures in which it is false.
fn violations(spec: &Spec, candidates: &[Candidate], batches: &[Batch]) -> Vec<BTreeSet<usize>> {
    let share = |candidates: &[Candidate]| {
        let formula = |candidate: &Candidate| {
            candidate
                .formula(&spec.template)
                .expr(&spec.signature)
                .miniscoped()
        };
        let formulas = candidates.iter().map(formula).collect_vec();
        let (mut numbers, mut first) = (vec![BTreeSet::new(); formulas.len()], 0);
        for batch in batches {
            for (own, rows) in numbers.iter_mut().zip(batch.violations(&formulas)) {
                own.extend(rows.into_iter().map(|row| first + row));
            }
            first += batch.len();
        }
        numbers
    };
    candidates
        .par_chunks(
            candidates
                .len()
                .div_ceil(rayon::current_num_threads())
                .max(1),
        )
        .flat_map_iter(share)
        .collect()
}

/// Takes again and again the formula that excludes the most for its length, and then drops those that became idle.
/// Of two that are worth the same, the stronger is more likely to be the law that the examples follow.
fn cover(
    excluded: &BTreeMap<Candidate, BTreeSet<usize>>,
    strength: impl Fn(&Candidate) -> usize,
) -> Vec<Candidate> {
    let (mut chosen, mut covered) = (Vec::<Candidate>::new(), BTreeSet::new());
    let useful = excluded
        .iter()
        .sorted_by_cached_key(|(it, _)| (Reverse(strength(it)), it.length()))
        .collect_vec();
    loop {
        let worth = |(candidate, own): &(&Candidate, &BTreeSet<usize>)| {
            own.difference(&covered).count() as f64
                / (1 + candidate.literals() + EXISTENTIAL * candidate.existentials()) as f64
        };
        let best = useful
            .iter()
            .rev()
            .max_by(|a, b| worth(a).total_cmp(&worth(b)));
        let Some((candidate, own)) = best.filter(|best| worth(best) > 0.0) else {
            break;
        };
        chosen.push((*candidate).clone());
        covered.extend(*own);
    }
    chosen.sort_by_key(Candidate::simplicity);
    for place in (0..chosen.len()).rev() {
        let has_another = |number| {
            chosen
                .iter()
                .filter(|other| excluded[*other].contains(number))
                .count()
                > 1
        };
        if excluded[&chosen[place]].iter().all(has_another) {
            chosen.remove(place);
        }
    }
    chosen
}
