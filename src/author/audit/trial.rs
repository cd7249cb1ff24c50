//! Real runs, which alone can show that a formula is lost.

use super::Loss;
use super::proof::is_within;
use super::survey::Survey;
use super::worlds::Worlds;
use crate::author::enumerator::Enumerator;
use crate::compiler::space::Candidate;
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::ActiveRule;
use crate::diagnostic::stop::Stop;
use crate::engine::{self, Engine, Halt};
use crate::logic::{Formula, Structure};

/// A spec to run under one set of rules after another.
#[derive(Clone)]
pub struct Trial<'a> {
    pub spec: Spec,
    /// The items that it has in place of the author's.
    pub items: Vec<String>,
    pub restrictions: &'a [ActiveRule],
    pub stop: &'a Stop,
}

impl Trial<'_> {
    /// Runs the rules on the structures of the scope, and finds the shortest formula that the result misses.
    pub fn loss(
        &self,
        rules: &[ActiveRule],
        scope: &[u64],
        survey: &Survey,
        worlds: &Worlds,
    ) -> Result<Option<Loss>, Halt> {
        let examples = worlds.structures(scope);
        if examples.is_empty() {
            return Ok(None);
        }
        let (found, is_partial) = self.engine(rules, &examples)?.search()?;
        if is_partial {
            return Err(Halt::Stopped);
        }
        let allowed = worlds.scope(
            found
                .iter()
                .filter_map(|candidate| survey.ids.get(candidate).copied()),
        );
        let is_lost = |truths: &Vec<u64>| is_within(scope, truths) && !is_within(&allowed, truths);
        let Some(lost) = worlds.truths[..survey.size].iter().position(is_lost) else {
            return Ok(None);
        };
        let formula = survey.formulas[lost].formula(&self.spec.template);
        self.repeat(&formula, rules, &examples, &worlds.structures(&allowed))
    }

    /// The loss of the formula under these rules and examples, if one of the `others` shows it.
    pub fn repeat(
        &self,
        formula: &Formula,
        rules: &[ActiveRule],
        examples: &[Structure],
        others: &[Structure],
    ) -> Result<Option<Loss>, Halt> {
        if examples.is_empty() || !examples.iter().all(|example| example.satisfies(formula)) {
            return Ok(None);
        }
        let result = self.result(rules, examples)?;
        Ok(others
            .iter()
            .find(|other| shows(other, &result, formula))
            .map(|counter| Loss {
                rules: rules.to_vec(),
                formula: formula.clone(),
                examples: examples.to_vec(),
                result,
                counter: counter.clone(),
            }))
    }

    /// What `force run` returns. Where it would refuse a space with no literal left, nothing.
    pub fn result(
        &self,
        rules: &[ActiveRule],
        examples: &[Structure],
    ) -> Result<Vec<Formula>, Halt> {
        match self.engine(rules, examples)?.synthesize() {
            Ok(synthesis) if synthesis.is_partial() => Err(Halt::Stopped),
            Ok(synthesis) => Ok(synthesis.into_formulas()),
            Err(error) => {
                let left = self.enumerator(rules)?.candidates()?;
                if left.iter().any(|candidate| !candidate.matrix.is_empty()) {
                    Err(error.into())
                } else {
                    Ok(vec![])
                }
            }
        }
    }

    /// All that a run tells its dynamic rules.
    pub fn found(
        &self,
        rules: &[ActiveRule],
        examples: &[Structure],
    ) -> Result<Vec<Candidate>, Halt> {
        let mut engine = self.engine(rules, examples)?;
        if engine.search()?.1 {
            Err(Halt::Stopped)
        } else {
            Ok(engine.found())
        }
    }

    pub fn enumerator(&self, rules: &[ActiveRule]) -> Result<Enumerator, Halt> {
        Enumerator::new(&self.spec, &[self.restrictions, rules].concat(), self.stop)
    }

    fn engine(&self, rules: &[ActiveRule], examples: &[Structure]) -> Result<Engine, Halt> {
        let options = engine::Options {
            threads: Some(1),
            stop: self.stop.clone(),
            is_incremental: true,
            ..Default::default()
        };
        let mut engine = Engine::new(
            &self.spec.with_rules(&[self.restrictions, rules].concat()),
            options,
        );
        examples
            .iter()
            .try_for_each(|example| engine.add(example.clone()))?;
        Ok(engine)
    }
}

/// Whether the result holds in the structure, and the formula does not.
pub fn shows(structure: &Structure, result: &[Formula], formula: &Formula) -> bool {
    !structure.satisfies(formula) && result.iter().all(|found| structure.satisfies(found))
}
