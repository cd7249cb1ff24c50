//! Checks the promise of `redundant` rules: that no formula is lost, whatever the examples.
//!
//! For one template at a time, `survey` lists what the rules drop, `proof` finds the formulas that stand in for each,
//! and `worlds` checks that they do in all small structures. The examples that are hardest on a formula with no
//! stand-ins are its own models, so a `trial` runs the real search on those.

mod integers;
mod lesson;
mod narrow;
mod proof;
mod shrink;
mod survey;
mod templates;
mod trial;
mod worlds;

use super::blame;
use super::spelling::{self, Spelling};
use crate::compiler::lower;
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::ActiveRule;
use crate::compiler::syntax::ast::Promise;
use crate::diagnostic::stop::Stop;
use crate::engine::Halt;
use crate::logic::random::Random;
use crate::logic::{Format, Formula, Structure};
use itertools::Itertools;
use proof::{Doubt, Proof};
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use std::sync::Mutex;
use survey::Survey;
use trial::Trial;
use worlds::Worlds;

/// A space is audited whole up to this many formulas, and this many with each order of cubes counted.
const WHOLE_SPACE: [f64; 2] = [30_000.0, 2e6];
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
}

/// A loss, ready to be shown.
pub struct Witness {
    pub loss: Loss,
    pub origin: Origin,
    /// The items that the run has in place of the spec's.
    pub items: Vec<String>,
    pub test: Option<String>,
}

/// Where a template comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Own,
    /// It is a random part of the spec's.
    Part,
    /// It was made for the audit.
    Made,
}

/// What was shown for a template in which no loss was found.
pub struct Coverage {
    pub title: String,
    pub origin: Origin,
    pub formulas: usize,
    pub givens: usize,
    /// The most elements of each sort.
    pub sizes: Vec<(String, usize)>,
    /// The candidates that each rule dropped.
    pub dropped: Vec<(String, usize)>,
    /// Why there is no proof, if there is none.
    pub gap: Option<String>,
    pub runs: usize,
}

pub struct Settings {
    /// The random parts of a large template, and the runs for each kind of doubt.
    pub rounds: usize,
    pub seed: u64,
    pub makes_templates: bool,
}

pub struct Audit<'a> {
    spec: &'a Spec,
    settings: Settings,
    /// The `redundant` rules.
    pub rules: Vec<ActiveRule>,
    /// The static `restrict` rules, which are on wherever the signature is the spec's.
    restrictions: Vec<ActiveRule>,
    /// The dynamic `restrict` rules. They leave no fixed space to hold a result to, so they are off.
    pub ignored: Vec<ActiveRule>,
    pub coverage: Vec<Coverage>,
    stop: &'a Stop,
}

/// One template to audit.
struct Subject<'a> {
    title: String,
    origin: Origin,
    trial: Trial<'a>,
    rules: Vec<ActiveRule>,
}

impl<'a> Audit<'a> {
    pub fn new(spec: &'a Spec, settings: Settings, stop: &'a Stop) -> Audit<'a> {
        let (rules, restrictions): (Vec<_>, Vec<_>) = spec
            .rules
            .active
            .iter()
            .cloned()
            .partition(|instance| instance.rule.promise == Promise::Redundant);
        let (ignored, restrictions) = restrictions
            .into_iter()
            .partition(|instance| instance.rule.is_dynamic());
        Audit {
            spec,
            settings,
            rules,
            restrictions,
            ignored,
            coverage: vec![],
            stop,
        }
    }

    /// Stops at the first loss. The spec's own template comes first.
    pub fn run(&mut self) -> Result<Option<Witness>, Halt> {
        let coverage = Mutex::new(vec![]);
        let outcome = self.examine_all(&coverage);
        let numbered = coverage
            .into_inner()
            .unwrap_or_default()
            .into_iter()
            .sorted_by_key(|(number, _)| *number);
        self.coverage = numbered.map(|(_, coverage)| coverage).collect();
        outcome
    }

    fn examine_all(
        &self,
        coverage: &Mutex<Vec<(usize, Coverage)>>,
    ) -> Result<Option<Witness>, Halt> {
        let (rounds, mut random, mut number) = (
            self.settings.rounds,
            Random::seed_from_u64(self.settings.seed),
            0,
        );
        let covered = || {
            coverage
                .lock()
                .unwrap_or_else(|poisoned| poisoned.into_inner())
        };
        let mut examine = |subjects: Vec<Subject>| {
            let first = number;
            number += subjects.len();
            let outcome = |(place, subject): (usize, &Subject)| match self.examine(subject) {
                Ok(Ok(shown)) => {
                    covered().push((first + place, shown));
                    None
                }
                Ok(Err(witness)) => Some(Ok(witness)),
                Err(halt) => Some(Err(halt)),
            };
            subjects
                .par_iter()
                .enumerate()
                .find_map_first(outcome)
                .transpose()
        };
        let (size, orders) = (
            self.spec.estimate(),
            (1..=self.spec.template.most_cubes())
                .map(|it| it as f64)
                .product::<f64>(),
        );
        let is_small =
            size <= narrow::SPACE || size <= WHOLE_SPACE[0] && size * orders <= WHOLE_SPACE[1];
        let own = || self.rules.iter().filter(|instance| !instance.rule.standard);
        for extra in 0..=if is_small { 0 } else { EXTRA_ROUNDS } {
            let has_dropped =
                |rule: &ActiveRule| covered().iter().any(|(_, it)| it.dropped_by(rule) > 0);
            let subjects = match extra {
                _ if is_small => {
                    vec![self.subject("the spec's".into(), Origin::Own, self.spec.clone(), vec![])]
                }
                1.. if own().all(has_dropped) => break,
                _ => self.parts(self.spec, Origin::Part, extra * rounds, &mut random)?,
            };
            if let Some(witness) = examine(subjects)? {
                return Ok(Some(witness));
            }
        }
        let mut subjects = vec![];
        let general = self
            .rules
            .iter()
            .filter(|rule| !self.names_signature(rule))
            .cloned()
            .collect_vec();
        if self.settings.makes_templates && general.iter().any(|instance| !instance.rule.standard) {
            for (title, text, spec) in templates::made(self.spec)? {
                let mut subject = self.subject(
                    title.into(),
                    Origin::Made,
                    spec,
                    vec![text, templates::ORDERS[0].into()],
                );
                (subject.rules, subject.trial.restrictions) = (general.clone(), &[]);
                subjects.push(subject);
            }
        }
        if self.settings.makes_templates && general.len() < self.rules.len() {
            subjects.extend(self.parts(
                &templates::loosened(self.spec),
                Origin::Made,
                0,
                &mut random,
            )?);
        }
        examine(subjects)
    }

    /// Whether the rule means something only under the spec's signature.
    pub fn names_signature(&self, rule: &ActiveRule) -> bool {
        let mut alone = self.spec.with_rules(std::slice::from_ref(rule));
        alone.rules.shared_asp.retain(|_| rule.rule.has_raw());
        !rule.rule.standard && lower::names_signature(&alone)
    }

    fn subject(
        &self,
        title: String,
        origin: Origin,
        spec: Spec,
        items: Vec<String>,
    ) -> Subject<'_> {
        let trial = Trial {
            spec,
            items,
            restrictions: &self.restrictions,
            stop: self.stop,
        };
        Subject {
            title,
            origin,
            trial,
            rules: self.rules.clone(),
        }
    }

    fn parts(
        &self,
        whole: &Spec,
        origin: Origin,
        first: usize,
        random: &mut Random,
    ) -> Result<Vec<Subject<'_>>, Halt> {
        let texts = (first..first + self.settings.rounds)
            .filter_map(|round| narrow::template(whole, round, random));
        let subject = |(text, number): (String, usize)| {
            let (spec, mut items) = (whole.with_template(&text)?, vec![text]);
            items.extend((origin == Origin::Made).then(|| templates::ORDERS[0].into()));
            let kind = if origin == Origin::Made {
                "variation"
            } else {
                "part"
            };
            Ok(self.subject(
                format!("{kind} {number} of the spec's"),
                origin,
                spec,
                items,
            ))
        };
        texts.unique().zip(first + 1..).map(subject).collect()
    }

    fn examine(&self, subject: &Subject) -> Result<Result<Coverage, Witness>, Halt> {
        let (Subject { trial, rules, .. }, spec) = (subject, &subject.trial.spec);
        let mut random = Random::seed_from_u64(self.settings.seed);
        let survey = Survey::new(spec, trial.restrictions, rules, self.stop)?;
        let mut worlds = Worlds::new(spec, &survey.formulas, &mut random, self.stop)?;
        let (mut tried, mut runs) = (FxHashSet::default(), 0);
        let mut attempt = |scope: &[u64], suspects: &[usize], worlds: &Worlds| {
            for (trial, rules) in subject.variants(suspects) {
                runs += 1;
                if let Some(loss) = trial.loss(&rules, scope, &survey, worlds)? {
                    return self.witness(
                        subject.origin,
                        &trial,
                        loss,
                        &worlds.structures(&worlds.scope([])),
                    );
                }
            }
            Ok(None)
        };
        let doubt = loop {
            let Proof { claims, doubts, .. } = Proof::new(&survey, &worlds);
            let kinds = doubts
                .iter()
                .into_group_map_by(|doubt| doubt.givens.len().min(2))
                .into_iter()
                .sorted_by_key(|it| it.0);
            for doubt in kinds.flat_map(|(_, doubts)| doubts.into_iter().take(self.settings.rounds))
            {
                let (givens, suspects): (Vec<_>, Vec<_>) = doubt.givens.iter().copied().unzip();
                if tried.insert(doubt.clone())
                    && let Some(witness) = attempt(
                        &worlds.scope(givens.into_iter().chain([doubt.formula])),
                        &suspects,
                        &worlds,
                    )?
                {
                    return Ok(Err(witness));
                }
            }
            if worlds.confirm(claims, self.stop)? {
                break doubts.into_iter().next();
            }
        };
        let gap = subject.gap(doubt, &survey, &worlds);
        for _ in 0..if gap.is_some() && survey.size > 0 {
            2 * self.settings.rounds
        } else {
            0
        } {
            let scope = worlds.scope([(); 2].map(|()| random.random_range(0..survey.size)));
            if let Some(witness) = attempt(&scope, &[], &worlds)? {
                return Ok(Err(witness));
            }
        }
        Ok(Ok(Coverage {
            title: subject.title.clone(),
            origin: subject.origin,
            formulas: survey.size,
            givens: survey.givens,
            sizes: worlds
                .sizes
                .iter()
                .map(|&(sort, most)| (spec.signature[sort].name.clone(), most))
                .collect(),
            dropped: rules
                .iter()
                .map(ActiveRule::to_string)
                .zip(survey.dropped.iter().copied())
                .collect(),
            gap,
            runs,
        }))
    }

    /// Blames the fewest rules and shrinks the structures. `None` if the loss is only that of a part.
    fn witness(
        &self,
        origin: Origin,
        trial: &Trial,
        loss: Loss,
        others: &[Structure],
    ) -> Result<Option<Witness>, Halt> {
        let repeat =
            |rules: &[ActiveRule]| trial.repeat(&loss.formula, rules, &loss.examples, others);
        let rules = blame::culprits(&loss.rules, |rules| Ok(repeat(rules)?.is_some()))?;
        let loss = shrink::smallest(trial, repeat(&rules)?.unwrap_or(loss.clone()), others)?;
        if origin == Origin::Part && self.spec.estimate() <= RUNNABLE_SPACE {
            return self.in_own_template(&loss);
        }
        let test = lesson::test(trial, &loss)?;
        Ok(Some(Witness {
            loss,
            origin,
            items: trial.items.clone(),
            test,
        }))
    }

    /// The loss of the same formula under the spec's own template, whose further formulas may make up for it.
    fn in_own_template(&self, loss: &Loss) -> Result<Option<Witness>, Halt> {
        let trial = self
            .subject(String::new(), Origin::Own, self.spec.clone(), vec![])
            .trial;
        let restricted = trial.enumerator(&[])?;
        let namings = spelling::namings(self.spec, &restricted.plan().prefixes, &loss.formula)
            .unwrap_or_default();
        if !restricted.keeps_any(
            &namings.iter().flat_map(Spelling::cube_orders).collect_vec(),
            &[],
        )? {
            return Ok(None);
        }
        let worlds = Worlds::new(
            self.spec,
            &[],
            &mut Random::seed_from_u64(self.settings.seed),
            self.stop,
        )?;
        let others = [
            vec![loss.counter.clone()],
            worlds.structures(&worlds.scope([])),
        ]
        .concat();
        let loss = match trial.repeat(&loss.formula, &loss.rules, &loss.examples, &others)? {
            Some(same) => same,
            None => {
                let models = others
                    .iter()
                    .filter(|other| other.satisfies(&loss.formula))
                    .cloned()
                    .collect_vec();
                let Some(loss) = trial.repeat(&loss.formula, &loss.rules, &models, &others)? else {
                    return Ok(None);
                };
                shrink::smallest(&trial, loss, &others)?
            }
        };
        Ok(Some(Witness {
            test: lesson::test(&trial, &loss)?,
            loss,
            origin: Origin::Own,
            items: vec![],
        }))
    }
}

impl Subject<'_> {
    /// The runs in which to look for a loss by these dynamic rules. Other rules, and the slice order, can keep a formula
    /// from being given in time.
    fn variants(&self, suspects: &[usize]) -> Vec<(Trial<'_>, Vec<ActiveRule>)> {
        let mut variants = vec![(self.trial.clone(), self.rules.clone())];
        let alone = suspects
            .iter()
            .unique()
            .map(|&rule| self.rules[rule].clone())
            .collect_vec();
        if !alone.is_empty() && alone.len() < self.rules.len() {
            variants.push((self.trial.clone(), alone.clone()));
        }
        let statics = self.rules.iter().filter(|rule| !rule.rule.is_dynamic());
        for order in templates::ORDERS[1..]
            .iter()
            .filter(|_| self.origin == Origin::Made && !alone.is_empty())
        {
            let mut trial = self.trial.clone();
            (trial.spec.phases, trial.items[1]) = (templates::phases(order), order.to_string());
            variants.push((trial, statics.clone().chain(&alone).cloned().collect()));
        }
        variants
    }

    fn gap(&self, doubt: Option<Doubt>, survey: &Survey, worlds: &Worlds) -> Option<String> {
        let spec = &self.trial.spec;
        let show = |id: usize| {
            survey.formulas[id]
                .formula(&spec.template)
                .render(&spec.signature, Format::Text)
        };
        let raw = self
            .rules
            .iter()
            .find(|rule| rule.part(true).is_some_and(|part| part.rule.has_raw()));
        Some(match (doubt, raw) {
            (Some(Doubt { formula, givens }), _) => {
                let givens = givens.iter().map(|&(given, rule)| {
                    format!("\n  when `{}` is given  {}", self.rules[rule], show(given))
                });
                format!(
                    "nothing was found to stand in for\n  {}{}",
                    show(formula),
                    givens.collect::<String>()
                )
            }
            (None, Some(rule)) => {
                format!(
                    "the raw ASP of `{rule}` can see several found formulas, and was given one at a time"
                )
            }
            _ if survey.lacks_givens => {
                "there are too many formulas to give, so only the shortest were".into()
            }
            _ => worlds
                .gave_up
                .then_some("the solver gave up on a formula")?
                .into(),
        })
    }
}

impl Coverage {
    pub fn dropped_by(&self, rule: &ActiveRule) -> usize {
        let name = rule.to_string();
        self.dropped
            .iter()
            .filter(|(own, _)| *own == name)
            .map(|(_, count)| count)
            .sum()
    }
}
