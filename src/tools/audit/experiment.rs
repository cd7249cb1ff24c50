//! One small space with its structures, on which sets of rules are tried.

use super::{Loss, structures};
use crate::base::stop::Stop;
use crate::compiler::space::Candidate;
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::{ActiveRule, Given};
use crate::engine::model_check::{Examples, Vectors};
use crate::engine::{Halt, Synthesizer};
use crate::logic::random::Random;
use crate::logic::{Batch, Formula, Structure};
use crate::tools::enumerator::Enumerator;
use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rustc_hash::{FxHashMap, FxHashSet};

/// How often a round picks formulas for a `given` line of the user's. A standard rule gets one pick.
const GIVENS: usize = 4;
/// The doubtful formulas of one comparison that get a run of their own.
const SUSPECTS: usize = 4;
/// The runs of a round on examples picked at random, in which all that is found meets the dynamic rules.
const FREE_RUNS: usize = 2;

#[derive(Clone, Default)]
pub struct Tally {
    /// The candidates that were dropped, each order of cubes counted.
    pub dropped: usize,
    pub runs: usize,
}

impl Tally {
    pub fn add(&mut self, more: &Tally) {
        self.dropped += more.dropped;
        self.runs += more.runs;
    }
}

struct Entry {
    candidate: Candidate,
    /// A bit for each structure of the structures.
    truths: Vec<u64>,
}

pub struct Experiment<'a> {
    pub spec: Spec,
    restrictions: &'a [ActiveRule],
    /// Smallest first.
    pub structures: Vec<Structure>,
    /// What the restrictions leave, simplest first.
    space: Vec<Entry>,
    /// Its size, each order of cubes counted.
    size: usize,
    /// Shows how to pack structures.
    blank: Examples,
    stop: &'a Stop,
}

impl<'a> Experiment<'a> {
    pub fn new(spec: Spec, restrictions: &'a [ActiveRule], random: &mut Random, stop: &'a Stop) -> Result<Self, Halt> {
        let experiment = Experiment::without_space(spec, restrictions, random, stop)?;
        let packed = pack(&experiment.blank, &experiment.structures)?;
        let candidates = Enumerator::new(&experiment.spec, restrictions, stop)?.candidates(&[])?;
        let size = candidates.values().sum();
        let entries = candidates.into_keys().sorted_by_cached_key(Candidate::length);
        let space = entries.map(|candidate| Entry { truths: packed.truths(&candidate), candidate }).collect();
        Ok(Experiment { space, size, ..experiment })
    }

    /// Enough to repeat and shrink a known loss, in a space of any size.
    pub fn without_space(
        spec: Spec,
        restrictions: &'a [ActiveRule],
        random: &mut Random,
        stop: &'a Stop,
    ) -> Result<Self, Halt> {
        let (structures, blank) = (structures::generate(&spec, random)?, Examples::new(&spec, Vectors::detect()));
        Ok(Experiment { spec, restrictions, structures, space: vec![], size: 0, blank, stop })
    }

    /// Looks for a loss under these rules, with or without runs on examples picked at random.
    pub fn examine(
        &self,
        rules: &[ActiveRule],
        free_runs: bool,
        random: &mut Random,
        tally: &mut Tally,
    ) -> Result<Option<Loss>, Halt> {
        let enumerator = Enumerator::new(&self.spec, &[self.restrictions, rules].concat(), self.stop)?;
        for given in self.givens(rules, random) {
            let kept = enumerator.candidates(&given.iter().map(|entry| entry.candidate.clone()).collect_vec())?;
            tally.dropped += self.size.saturating_sub(kept.values().sum());
            for suspect in self.suspects(&kept, &given).take(SUSPECTS) {
                tally.runs += 1;
                if let Some(loss) = self.trial(rules, self.models(&[&given[..], &[suspect]].concat()))? {
                    return Ok(Some(loss));
                }
            }
        }
        let is_dynamic = rules.iter().any(|instance| instance.rule.is_dynamic() && !instance.rule.standard);
        for run in 0..if free_runs || is_dynamic { FREE_RUNS } else { 0 } {
            let examples = match run % 2 {
                0 => {
                    let count = random.random_range(1..=4);
                    self.structures.sample(random, count).cloned().collect()
                }
                _ => self.models(&self.space.sample(random, 2).collect_vec()),
            };
            tally.runs += usize::from(!examples.is_empty());
            if let Some(loss) = self.trial(rules, examples)? {
                return Ok(Some(loss));
            }
        }
        Ok(None)
    }

    /// Sets of formulas to take for found: the empty one, and some that fit the `given` lines.
    fn givens(&self, rules: &[ActiveRule], random: &mut Random) -> Vec<Vec<&Entry>> {
        let clauses = rules.iter().flat_map(|instance| &instance.rule.clauses);
        let lines = clauses.clone().filter_map(|clause| clause.given.as_ref());
        let mut givens = vec![];
        if rules.is_empty() || clauses.clone().any(|clause| clause.given.is_none()) {
            givens.push(vec![]);
        }
        let mut lines = lines.unique_by(|line| (line.everywhere, shape(line))).collect_vec();
        if rules.len() > 1 {
            lines = lines.sample(random, 1).copied().collect();
        }
        let picks = if matches!(rules, [alone] if !alone.rule.standard) { GIVENS } else { 1 };
        for line in lines {
            let fitting = self.space.iter().filter(|entry| fits(line, entry)).collect_vec();
            for _ in 0..picks {
                // Short formulas have the most to prune, and they come first.
                let reach =
                    fitting.len().div_ceil(if line.pattern.is_some() { 1 } else { 1 << random.random_range(1..7) });
                let Some(&first) = fitting[..reach].choose(random) else { continue };
                // With `~A | B`, its converse `A | ~B` lets a rule argue in a circle.
                let negated = first.candidate.matrix.iter().map(|cube| cube.iter().map(|&literal| !literal).collect());
                let converse = Candidate::new(&self.spec.template, &first.candidate.variables, negated.collect());
                let second = match random.random_range(0..4) {
                    0 => fitting.iter().find(|entry| entry.candidate == converse),
                    1 => fitting.choose(random),
                    _ => None,
                };
                givens.push(std::iter::once(first).chain(second.copied()).collect());
            }
        }
        givens
    }

    /// The dropped formulas that their kept consequences do not add up to, where the `given` ones hold.
    fn suspects(&self, kept: &FxHashMap<Candidate, usize>, given: &[&Entry]) -> impl Iterator<Item = &Entry> {
        let words = self.space.first().map_or(0, |entry| entry.truths.len());
        let scope = given.iter().fold(vec![!0; words], |scope, entry| both(&scope, &entry.truths));
        let (kept, dropped): (Vec<_>, Vec<_>) =
            self.space.iter().partition(|entry| kept.contains_key(&entry.candidate));
        let meanings = kept.iter().map(|entry| both(&scope, &entry.truths)).unique().collect_vec();
        let mut seen: FxHashSet<Vec<u64>> = meanings.iter().cloned().collect();
        dropped.into_iter().filter(move |entry| {
            let own = both(&scope, &entry.truths);
            if own.iter().all(|word| *word == 0) || !seen.insert(own.clone()) {
                return false;
            }
            let mut said = scope.clone();
            // The last structures are the largest, which tell formulas apart soonest.
            let follows = |other: &&Vec<u64>| own.iter().zip(*other).rev().all(|(own, other)| own & !other == 0);
            said != own
                && meanings.iter().filter(follows).all(|consequence| {
                    said = both(&said, consequence);
                    said != own
                })
        })
    }

    fn models(&self, entries: &[&Entry]) -> Vec<Structure> {
        let formulas = entries.iter().map(|entry| entry.candidate.formula(&self.spec.template)).collect_vec();
        self.structures.iter().filter(|structure| satisfies_all(structure, &formulas)).cloned().collect()
    }

    /// Runs the rules on examples from the structures, and finds the simplest formula that the result misses.
    fn trial(&self, rules: &[ActiveRule], examples: Vec<Structure>) -> Result<Option<Loss>, Halt> {
        if examples.is_empty() {
            return Ok(None);
        }
        let result = self.result(rules, &examples)?;
        let allowed =
            self.structures.iter().filter(|structure| satisfies_all(structure, &result)).cloned().collect_vec();
        if allowed.len() == examples.len() {
            return Ok(None);
        }
        let (seen, possible) = (pack(&self.blank, &examples)?, pack(&self.blank, &allowed)?);
        let lost = self.space.iter().find(|entry| seen.holds(&entry.candidate) && !possible.holds(&entry.candidate));
        Ok(lost.and_then(|entry| {
            let formula = entry.candidate.formula(&self.spec.template);
            let counter = allowed.into_iter().find(|structure| !structure.satisfies(&formula))?;
            Some(Loss { rules: rules.to_vec(), formula, examples, result, counter, template: None })
        }))
    }

    /// The loss of the same formula under other rules or examples, if it is lost there too.
    pub fn repeat(&self, loss: &Loss, rules: &[ActiveRule], examples: &[Structure]) -> Result<Option<Loss>, Halt> {
        if examples.is_empty() || !examples.iter().all(|example| example.satisfies(&loss.formula)) {
            return Ok(None);
        }
        let (result, formula) = (self.result(rules, examples)?, loss.formula.clone());
        Ok(self.counter(loss, &result).map(|counter| Loss {
            rules: rules.to_vec(),
            formula,
            examples: examples.to_vec(),
            result,
            counter,
            template: None,
        }))
    }

    /// A structure in which the result holds and the lost formula does not.
    pub fn counter(&self, loss: &Loss, result: &[Formula]) -> Option<Structure> {
        let mut structures = std::iter::once(&loss.counter).chain(&self.structures);
        structures.find(|structure| !structure.satisfies(&loss.formula) && satisfies_all(structure, result)).cloned()
    }

    pub fn result(&self, rules: &[ActiveRule], examples: &[Structure]) -> Result<Vec<Formula>, Halt> {
        synthesize(&self.spec.with_rules(&[self.restrictions, rules].concat()), examples, self.stop)
    }
}

/// What `force run` returns. Where it would refuse a space with no literal left, nothing.
fn synthesize(spec: &Spec, examples: &[Structure], stop: &Stop) -> Result<Vec<Formula>, Halt> {
    let mut synthesizer = Synthesizer::new(spec);
    synthesizer.set_threads(1);
    synthesizer.set_stop(stop.clone());
    examples.iter().try_for_each(|example| synthesizer.add(example.clone()))?;
    match synthesizer.synthesize() {
        Ok(synthesis) if synthesis.is_partial() => Err(Halt::Stopped),
        Ok(synthesis) => Ok(synthesis.formulas),
        Err(error) => {
            let left = Enumerator::new(spec, &spec.rules.active, stop)?.candidates(&[])?;
            if left.keys().any(|candidate| !candidate.matrix.is_empty()) { Err(error.into()) } else { Ok(vec![]) }
        }
    }
}

pub fn satisfies_all(structure: &Structure, formulas: &[Formula]) -> bool {
    formulas.iter().all(|formula| structure.satisfies(formula))
}

fn pack(blank: &Examples, structures: &[Structure]) -> Result<Examples, Halt> {
    Ok(blank.pack(&structures.iter().cloned().map(Batch::of).collect_vec())?)
}

fn both(left: &[u64], right: &[u64]) -> Vec<u64> {
    left.iter().zip(right).map(|(left, right)| left & right).collect()
}

/// The sizes of a pattern's cubes, in the order of a candidate's.
fn shape(line: &Given) -> Option<Vec<usize>> {
    line.pattern.as_ref().map(|cubes| cubes.iter().map(Vec::len).sorted().collect())
}

/// Whether the formula can match the line, and is neither always true nor always false.
fn fits(line: &Given, Entry { candidate, truths }: &Entry) -> bool {
    let contingent = truths.iter().any(|word| *word != 0) && truths.iter().any(|word| *word != !0);
    contingent
        && !(line.everywhere && candidate.existentials() > 0)
        && shape(line).is_none_or(|sizes| candidate.matrix.iter().map(Vec::len).eq(sizes))
}
