//! Makes a witness of a loss: blames the fewest rules, shrinks the structures, and checks that the
//! loss is not just one of a template that was cut too narrow.

use super::report::{Loss, Origin, Witness};
use super::rule_set::RuleSet;
use super::spot_check::{SpotCheck, SpotOutcome};
use super::subject::{Subject, Surroundings};
use super::trial::Trial;
use super::{cost, regression, shrink, tuning};
use crate::author::blame;
use crate::compiler::spec::rule::ActiveRule;
use crate::compiler::spelling::{self, Spelling};
use crate::engine::Halt;
use crate::logic::random::Random;
use crate::logic::{Formula, Structure};
use itertools::Itertools;
use rand::SeedableRng;

/// What decides whether a loss is reported.
pub struct Policy<'a> {
    pub rules: &'a RuleSet,
    /// Whether the user's rules have to be right in templates other than the spec's.
    pub judges_other_templates: bool,
    pub seed: u64,
}

/// What a loss comes to in a larger template.
enum Confirmation {
    Lost(Loss),
    MadeUpFor,
    Unknown,
}

impl Policy<'_> {
    /// `None` if the loss does not count. `counters` are further structures that may show it.
    pub fn witness(
        &self,
        subject: &Subject,
        trial: &Trial,
        loss: Loss,
        counters: &[Structure],
    ) -> Result<Option<Witness>, Halt> {
        let loss = with_fewest_rules(trial, loss, counters)?;
        let loss = shrink::smallest(trial, loss, counters)?;
        let Some(surroundings) = &subject.surroundings else {
            return present(subject.origin, trial, loss);
        };
        let wider = surrounding_trial(trial, surroundings);
        match self.confirm(&wider, &loss)? {
            Confirmation::Lost(own) if surroundings.is_own => present(Origin::Own, &wider, own),
            Confirmation::Lost(_) | Confirmation::Unknown => present(subject.origin, trial, loss),
            Confirmation::MadeUpFor if self.must_hold_anywhere(&loss.rules) => {
                present(Origin::Variation, trial, loss)
            }
            Confirmation::MadeUpFor => Ok(None),
        }
    }

    /// Whether these rules have to be right in any template, however narrow. One that names a
    /// symbol may count on the spec's other atoms, and a restriction may suit its template only.
    fn must_hold_anywhere(&self, guilty: &[ActiveRule]) -> bool {
        self.judges_other_templates
            && self.rules.restrictions.is_empty()
            && guilty.iter().any(|instance| !instance.rule.standard)
            && !guilty.iter().any(|rule| self.rules.is_specific(rule))
    }

    /// Looks for the loss of the same formula, by the same rules, in the `wider` trial.
    fn confirm(&self, wider: &Trial, loss: &Loss) -> Result<Confirmation, Halt> {
        if !is_in_space(wider, &loss.formula)? {
            return Ok(Confirmation::MadeUpFor);
        }
        let counters = std::slice::from_ref(&loss.counter);
        if let Some(same) = wider.loss_of(&loss.formula, &loss.rules, &loss.examples, counters)? {
            return Ok(Confirmation::Lost(same));
        }
        let mut random = Random::seed_from_u64(self.seed);
        let mut check = SpotCheck::new(wider, &loss.formula, &[], &mut random)?;
        Ok(match check.decide(&loss.rules, loss.examples.clone())? {
            SpotOutcome::Lost(other) => Confirmation::Lost(shrink::smallest(wider, other, &[])?),
            SpotOutcome::NotLost => Confirmation::MadeUpFor,
            SpotOutcome::Undecided => Confirmation::Unknown,
        })
    }
}

/// The loss under some of its rules, none of which can go. One stays if a run without it would
/// take too long.
fn with_fewest_rules(trial: &Trial, loss: Loss, counters: &[Structure]) -> Result<Loss, Halt> {
    let counters = [counters, std::slice::from_ref(&loss.counter)].concat();
    let affordable = cost::of_run(&trial.spec, &loss.rules).max(tuning::WHOLE_SPACE_WITH_ORDERS);
    let rerun = |rules: &[ActiveRule]| {
        if cost::of_run(&trial.spec, rules) > affordable {
            return Ok(None);
        }
        trial.loss_of(&loss.formula, rules, &loss.examples, &counters)
    };
    let culprits = blame::culprits(&loss.rules, |rules| Ok(rerun(rules)?.is_some()))?;
    let blamed = rerun(&culprits)?;
    Ok(blamed.unwrap_or(loss))
}

fn surrounding_trial(trial: &Trial, surroundings: &Surroundings) -> Trial {
    Trial {
        spec: surroundings.spec.with_phases(trial.spec.phases.clone()),
        space_items: None,
        ..trial.clone()
    }
}

/// Whether the template has the formula, and the restrictions keep it.
fn is_in_space(trial: &Trial, formula: &Formula) -> Result<bool, Halt> {
    let restricted = trial.enumerator(&[])?;
    let namings = spelling::namings(&trial.spec, &restricted.plan().prefixes, formula);
    let namings = namings.unwrap_or_default();
    if trial.restrictions.is_empty() {
        return restricted.keeps_any(&namings, &[]);
    }
    let spellings = namings.iter().flat_map(Spelling::cube_orders);
    restricted.keeps_any(&spellings.collect_vec(), &[])
}

fn present(origin: Origin, trial: &Trial, loss: Loss) -> Result<Option<Witness>, Halt> {
    Ok(Some(Witness {
        test: regression::test_item(trial, &loss)?,
        items: trial.items(),
        origin,
        loss,
    }))
}
