//! Picks a few simple formulas that hold in the examples and together exclude every counterexample.
//!
//! Ever larger parts of the templates are searched, until what was found excludes them all. A greedy
//! set cover then picks among those formulas. What a search finds entails every true formula of its
//! space. So if none of that excludes a counterexample, nothing in the space does.

use super::entail::probes;
use super::finding::Finding;
use super::halt::Halt;
use super::interrupt::on_pool;
use super::synthesis::Synthesis;
use super::tuning;
use crate::compiler::spec::Spec;
use crate::compiler::spec::template::Template;
use crate::diagnostic::Error;
use crate::diagnostic::stop::Stop;
use crate::logic::Batch;
use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rayon::ThreadPool;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

/// How many literals an existential variable counts for, in telling which formula is simpler.
const EXISTENTIAL_COST: usize = 2;

/// A formula's strength is the number of structures that it excludes, in so many batches of probes.
const STRENGTH_PROBES: usize = 4;

/// What came of `Engine::separate`.
#[derive(Clone, Debug)]
pub struct Separation {
    separators: Synthesis,
    unexcluded: Vec<Batch>,
}

impl Separation {
    pub(super) fn new(separators: Synthesis, unexcluded: Vec<Batch>) -> Separation {
        Separation {
            separators,
            unexcluded,
        }
    }

    /// Formulas that hold in every example. Each is the only one to exclude some counterexample.
    pub fn separators(&self) -> &Synthesis {
        &self.separators
    }

    pub fn into_separators(self) -> Synthesis {
        self.separators
    }

    /// The counterexamples that satisfy them all. Unless the search was cut short, no formula of
    /// the space excludes these. Each is a batch of one structure, which knows where it was read.
    pub(crate) fn unexcluded_batches(&self) -> &[Batch] {
        &self.unexcluded
    }
}

/// The formulas that were picked, and the counterexamples that none of them excludes.
pub(super) struct Cover {
    pub chosen: Vec<Finding>,
    pub unexcluded: Vec<Batch>,
}

/// A formula, and the structures in which it is false. They are numbered through all batches.
struct Exclusion {
    finding: Finding,
    structures: Vec<usize>,
}

pub(super) struct Separator<'a> {
    spec: Arc<Spec>,
    counterexamples: Arc<[Batch]>,
    /// The structures in those batches.
    total: usize,
    pool: &'a ThreadPool,
    stop: &'a Stop,
}

impl<'a> Separator<'a> {
    pub fn new(
        spec: &Spec,
        counterexamples: &[Batch],
        pool: &'a ThreadPool,
        stop: &'a Stop,
    ) -> Separator<'a> {
        Separator {
            spec: Arc::new(spec.clone()),
            counterexamples: counterexamples.into(),
            total: counterexamples.iter().map(Batch::len).sum(),
            pool,
            stop,
        }
    }

    /// `search` takes the place of one of the spec's templates, and a part of that. It gives true
    /// formulas, which entail all others of the part unless the stop came.
    pub fn separate(
        &self,
        search: impl Fn(usize, Template) -> Result<Vec<Finding>, Error>,
    ) -> Result<Cover, Error> {
        let mut useful = self.find_exclusions(search)?;
        self.sort_by_strength(&mut useful)?;
        let chosen = greedy_cover(&useful, self.total, &self.deadline());
        let chosen = without_idle(chosen, self.total);
        Ok(Cover {
            unexcluded: self.unexcluded_by(&chosen),
            chosen: chosen.iter().map(|pick| pick.finding.clone()).collect(),
        })
    }

    /// The formulas that exclude some counterexample, from as many stages as it takes.
    fn find_exclusions(
        &self,
        search: impl Fn(usize, Template) -> Result<Vec<Finding>, Error>,
    ) -> Result<Vec<Exclusion>, Error> {
        let mut useful = vec![];
        let mut seen = FxHashSet::default();
        let mut excluded = FixedBitSet::with_capacity(self.total);
        for stage in stages(self.spec.templates()) {
            let mut found = vec![];
            for (place, template) in stage {
                found.extend(search(place, template)?);
            }
            found.retain(|finding| seen.insert(finding.formula.clone()));
            for exclusion in self.check_on_counterexamples(found)? {
                if !exclusion.structures.is_empty() {
                    excluded.extend(exclusion.structures.iter().copied());
                    useful.push(exclusion);
                }
            }
            if excluded.is_full() || self.stop.is_due() {
                break;
            }
        }
        Ok(useful)
    }

    /// The stop, or a moment from now if it has come: what a stopped search has found is still
    /// worth a look.
    fn deadline(&self) -> Stop {
        if self.stop.is_due() {
            Stop::default().within(tuning::GRACE / 2)
        } else {
            self.stop.clone()
        }
    }

    fn check_on_counterexamples(&self, formulas: Vec<Finding>) -> Result<Vec<Exclusion>, Error> {
        let spec = Arc::clone(&self.spec);
        let counterexamples = Arc::clone(&self.counterexamples);
        let deadline = self.deadline();
        let checked = on_pool(self.pool, &deadline.clone(), move || {
            Ok(exclusions(&spec, &formulas, &counterexamples, &deadline))
        });
        Ok(Halt::allow_stop(checked)?.unwrap_or_default())
    }

    /// The strongest first, and of those the shortest. Of two formulas that serve equally well, the
    /// stronger is more likely to be the law that the examples follow.
    fn sort_by_strength(&self, useful: &mut Vec<Exclusion>) -> Result<(), Error> {
        let spec = Arc::clone(&self.spec);
        let stop = self.stop.clone();
        let formulas = useful.iter().map(|own| own.finding.clone()).collect_vec();
        let probed = on_pool(self.pool, self.stop, move || {
            let probes = probes::batches(&spec, STRENGTH_PROBES, &stop);
            let probed = exclusions(&spec, &formulas, &probes, &stop);
            Halt::check(&stop)?;
            Ok(probed.iter().map(|own| own.structures.len()).collect_vec())
        });
        let strengths = Halt::allow_stop(probed)?.unwrap_or_else(|| vec![0; useful.len()]);
        let mut ranked = useful.drain(..).zip(strengths).collect_vec();
        ranked.sort_by_cached_key(|(own, strength)| (Reverse(*strength), own.finding.length()));
        useful.extend(ranked.into_iter().map(|(exclusion, _)| exclusion));
        Ok(())
    }

    fn unexcluded_by(&self, chosen: &[&Exclusion]) -> Vec<Batch> {
        let mut excluded = FixedBitSet::with_capacity(self.total);
        for exclusion in chosen {
            excluded.extend(exclusion.structures.iter().copied());
        }
        let mut unexcluded = vec![];
        let mut first = 0;
        for batch in self.counterexamples.iter() {
            let rows = (0..batch.len()).filter(|row| !excluded[first + row]);
            unexcluded.extend(rows.map(|row| batch.row(row)));
            first += batch.len();
        }
        unexcluded
    }
}

fn cost(literals: usize, existentials: usize) -> usize {
    literals + EXISTENTIAL_COST * existentials
}

/// Parts of the templates with ever more literals and existentials, each with the place of its
/// template. The last part of each is the whole.
fn stages(templates: &[Arc<Template>]) -> impl Iterator<Item = Vec<(usize, Template)>> {
    let mut by_bounds: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (place, template) in templates.iter().enumerate() {
        let literals = template.literals.min(1)..=template.literals;
        for (literals, exists) in literals.cartesian_product(0..=template.exists) {
            let key = (cost(literals, exists), exists, literals);
            by_bounds.entry(key).or_default().push(place);
        }
    }
    by_bounds
        .into_iter()
        .map(|((_, exists, literals), places)| {
            let part = |place: usize| (place, templates[place].with_bounds(literals, exists));
            places.into_iter().map(part).collect()
        })
}

/// What each formula excludes, in their order. After a stop, some formulas may be missing.
fn exclusions(spec: &Spec, formulas: &[Finding], batches: &[Batch], stop: &Stop) -> Vec<Exclusion> {
    let share = formulas.len().div_ceil(rayon::current_num_threads());
    formulas
        .par_chunks(share.clamp(1, tuning::SEPARATION_CHUNK))
        .flat_map_iter(|chunk| chunk_exclusions(spec, chunk, batches, stop).unwrap_or_default())
        .collect()
}

fn chunk_exclusions(
    spec: &Spec,
    formulas: &[Finding],
    batches: &[Batch],
    stop: &Stop,
) -> Result<Vec<Exclusion>, Halt> {
    Halt::check(stop)?;
    let mut exclusions = vec![];
    let mut expressions = vec![];
    for finding in formulas {
        let expression = finding.formula.expr(&spec.signature);
        expressions.push(expression.miniscoped());
        exclusions.push(Exclusion {
            finding: finding.clone(),
            structures: vec![],
        });
    }
    let mut first = 0;
    for batch in batches {
        Halt::check(stop)?;
        for (exclusion, rows) in exclusions.iter_mut().zip(batch.violations(&expressions)) {
            let numbers = rows.into_iter().map(|row| first + row);
            exclusion.structures.extend(numbers);
        }
        first += batch.len();
    }
    Ok(exclusions)
}

/// Takes again and again the formula that excludes the most of what is left, for its cost. Of two
/// that are worth the same it takes the earlier.
fn greedy_cover<'a>(useful: &'a [Exclusion], total: usize, stop: &Stop) -> Vec<&'a Exclusion> {
    let mut chosen = vec![];
    let mut covered = FixedBitSet::with_capacity(total);
    while !stop.is_due() {
        let mut best = None;
        let mut best_worth = 0.0;
        for exclusion in useful {
            let Exclusion {
                finding,
                structures,
            } = exclusion;
            let gain = structures.iter().filter(|&&own| !covered[own]).count();
            let candidate = &finding.candidate;
            let cost = cost(candidate.literals(), candidate.existentials());
            let worth = gain as f64 / (1 + cost) as f64;
            if worth > best_worth {
                best = Some(exclusion);
                best_worth = worth;
            }
        }
        let Some(best) = best else { break };
        covered.extend(best.structures.iter().copied());
        chosen.push(best);
    }
    chosen
}

/// Drops the formulas that exclude nothing which the others do not, the most involved first.
fn without_idle(mut chosen: Vec<&Exclusion>, total: usize) -> Vec<&Exclusion> {
    let mut excluders = vec![0; total];
    for &structure in chosen.iter().flat_map(|pick| &pick.structures) {
        excluders[structure] += 1;
    }
    chosen.sort_by_cached_key(|pick| pick.finding.simplicity());
    for place in (0..chosen.len()).rev() {
        let structures = &chosen[place].structures;
        if structures.iter().all(|&structure| excluders[structure] > 1) {
            for &structure in structures {
                excluders[structure] -= 1;
            }
            chosen.remove(place);
        }
    }
    chosen
}
