//! Tests the promise of `redundant` rules: that no formula is lost, whatever the examples.
//!
//! The examples that are hardest on a dropped formula are its own models, since then only its
//! consequences can stand in for it. So each dropped formula is compared, on generated structures, with
//! its consequences among the kept ones. Where they fall short, a real run on those models decides.

mod experiment;
mod narrow;
mod shrink;
mod structures;

use super::blame;
use super::enumerator::Enumerator;
use super::spelling::{self, Spelling};
use crate::base::stop::Stop;
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::ActiveRule;
use crate::compiler::syntax::ast::Promise;
use crate::engine::Halt;
use crate::logic::random::Random;
use crate::logic::{Formula, Structure};
use experiment::{Experiment, Tally};
use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

/// A space of at most this many formulas is audited whole, with all the rules on, after the narrower ones.
const WHOLE_SPACE: f64 = 30_000.0;
/// A loss in a part of a space of at most this many formulas counts only if the whole shows it too.
const RUNNABLE_SPACE: f64 = 1e6;
/// For each round, the further ones that a rule of the user's gets while it has dropped nothing.
const EXTRA_ROUNDS: usize = 3;

/// A formula of the space that is true in the examples, and does not follow from what a run returns.
#[derive(Clone)]
pub struct Loss {
    pub rules: Vec<ActiveRule>,
    pub formula: Formula,
    pub examples: Vec<Structure>,
    pub result: Vec<Formula>,
    /// The result holds here, and the formula does not.
    pub counter: Structure,
    /// The narrower template of the run, unless it is the spec's own.
    pub template: Option<String>,
}

/// What an audit has looked at.
#[derive(Default)]
pub struct Coverage {
    /// For each `redundant` rule alone, and last for all together.
    pub tallies: Vec<Tally>,
    pub narrowed_templates: usize,
    pub whole_template: bool,
    pub structures: usize,
    pub largest_sort: usize,
}

pub struct Audit<'a> {
    spec: &'a Spec,
    /// The `redundant` rules.
    pub rules: Vec<ActiveRule>,
    /// The static `restrict` rules, which are always on.
    restrictions: Vec<ActiveRule>,
    /// The dynamic `restrict` rules. They leave no fixed space to hold a result to, so they are off.
    pub ignored: Vec<ActiveRule>,
    pub coverage: Coverage,
    random: Random,
    stop: &'a Stop,
}

impl<'a> Audit<'a> {
    pub fn new(spec: &'a Spec, seed: u64, stop: &'a Stop) -> Audit<'a> {
        let active = spec.rules.active.iter().cloned();
        let (rules, others): (Vec<_>, Vec<_>) = active.partition(|on| on.rule.promise == Promise::Redundant);
        let (ignored, restrictions) = others.into_iter().partition(|on| on.rule.is_dynamic());
        let coverage = Coverage { tallies: vec![Tally::default(); rules.len() + 1], ..Coverage::default() };
        Audit { spec, rules, restrictions, ignored, coverage, random: Random::seed_from_u64(seed), stop }
    }

    /// Stops at the first loss. Each round has new structures, and for a large space a new narrower template.
    pub fn run(&mut self, rounds: usize) -> Result<Option<Loss>, Halt> {
        let (together, size) = (self.rules.len(), self.spec.estimate());
        let fits = size <= narrow::SPACE;
        for round in 0..if fits { rounds } else { rounds * (1 + EXTRA_ROUNDS) } {
            let is_own = |subject: usize| self.rules.get(subject).is_some_and(|on| !on.rule.standard);
            let idle = |&subject: &usize| is_own(subject) && self.coverage.tallies[subject].dropped == 0;
            let subjects = (0..=together).filter(|subject| round < rounds || idle(subject)).collect_vec();
            if subjects.is_empty() {
                break;
            }
            let template = if fits { None } else { narrow::template(self.spec, round, &mut self.random) };
            if template.is_none() && size > WHOLE_SPACE {
                continue;
            }
            if let Some(loss) = self.round(template, &subjects)? {
                return Ok(Some(loss));
            }
        }
        if !fits && size <= WHOLE_SPACE { self.round(None, &[together]) } else { Ok(None) }
    }

    fn round(&mut self, template: Option<String>, subjects: &[usize]) -> Result<Option<Loss>, Halt> {
        let spec = template.as_ref().map_or_else(|| Ok(self.spec.clone()), |text| self.spec.with_template(text))?;
        let experiment = Experiment::new(spec, &self.restrictions, &mut self.random, self.stop)?;
        let seed: u64 = self.random.random();
        let examine = |&subject: &usize| {
            let rules = self.rules.get(subject).map_or(&self.rules[..], std::slice::from_ref);
            let mut random = Random::seed_from_u64(seed.wrapping_add(subject as u64));
            let mut tally = Tally::default();
            let loss = experiment.examine(rules, subject == self.rules.len(), &mut random, &mut tally)?;
            Ok((tally, loss))
        };
        let findings: Vec<(Tally, Option<Loss>)> = subjects.par_iter().map(examine).collect::<Result<_, Halt>>()?;
        let coverage = &mut self.coverage;
        subjects.iter().zip(&findings).for_each(|(&subject, (tally, _))| coverage.tallies[subject].add(tally));
        coverage.narrowed_templates += usize::from(template.is_some());
        coverage.whole_template |= template.is_none();
        coverage.structures += experiment.structures.len();
        let sizes = experiment.structures.iter().flat_map(|structure| &structure.layout.sizes);
        coverage.largest_sort = sizes.copied().fold(coverage.largest_sort, usize::max);
        let Some(loss) = findings.into_iter().find_map(|(_, loss)| loss) else { return Ok(None) };
        let rules =
            blame::culprits(&loss.rules, |rules| Ok(experiment.repeat(&loss, rules, &loss.examples)?.is_some()))?;
        let loss = experiment.repeat(&loss, &rules, &loss.examples)?.unwrap_or(loss);
        let loss = shrink::smallest(&experiment, loss)?;
        if template.is_none() || self.spec.estimate() > RUNNABLE_SPACE {
            return Ok(Some(Loss { template, ..loss }));
        }
        self.in_own_template(&loss)
    }

    /// The loss of the same formula under the spec's own template, whose further formulas may make up for it.
    fn in_own_template(&mut self, loss: &Loss) -> Result<Option<Loss>, Halt> {
        let restricted = Enumerator::new(self.spec, &self.restrictions, self.stop)?;
        let namings = spelling::namings(self.spec, &restricted.plan().prefixes, &loss.formula).unwrap_or_default();
        if !restricted.keeps_any(&namings.iter().flat_map(Spelling::cube_orders).collect_vec(), &[])? {
            return Ok(None);
        }
        let experiment = Experiment::without_space(self.spec.clone(), &self.restrictions, &mut self.random, self.stop)?;
        if let Some(same) = experiment.repeat(loss, &loss.rules, &loss.examples)? {
            return Ok(Some(same));
        }
        let models =
            experiment.structures.iter().filter(|structure| structure.satisfies(&loss.formula)).cloned().collect_vec();
        experiment.repeat(loss, &loss.rules, &models)?.map(|loss| shrink::smallest(&experiment, loss)).transpose()
    }
}
