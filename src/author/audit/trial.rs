//! Real runs of one template under one set of rules after another. Only these can show a loss.

use super::report::Loss;
use super::stock;
use crate::author::enumerator::Enumerator;
use crate::compiler::space::Candidate;
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::ActiveRule;
use crate::diagnostic::stop::Stop;
use crate::engine::{self, Engine, Halt};
use crate::logic::{Formula, Structure};

/// All that a run needs but its `redundant` rules and its examples.
#[derive(Clone)]
pub struct Trial {
    pub spec: Spec,
    /// The signature and template that it has in place of the user's, if any.
    pub space_items: Option<String>,
    /// The same for the slice order.
    pub order_item: Option<&'static str>,
    pub restrictions: Vec<ActiveRule>,
    pub stop: Stop,
}

impl Trial {
    /// The same trial with this `slices` item.
    pub fn in_order(&self, order: &'static str) -> Trial {
        Trial {
            spec: self.spec.with_phases(stock::phases(order)),
            order_item: Some(order),
            ..self.clone()
        }
    }

    /// The items that it has in place of the user's.
    pub fn items(&self) -> Vec<String> {
        let order = self.order_item.map(String::from);
        self.space_items.iter().cloned().chain(order).collect()
    }

    /// The loss of the formula under these rules and examples, if one of the `counters` shows it.
    pub fn loss_of(
        &self,
        formula: &Formula,
        rules: &[ActiveRule],
        examples: &[Structure],
        counters: &[Structure],
    ) -> Result<Option<Loss>, Halt> {
        if examples.is_empty() || !examples.iter().all(|example| example.satisfies(formula)) {
            return Ok(None);
        }
        let result = self.result(rules, examples)?;
        let mut counters = counters.iter();
        let Some(counter) = counters.find(|counter| separates(counter, &result, formula)) else {
            return Ok(None);
        };
        Ok(Some(Loss {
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
                if left.iter().all(|candidate| candidate.matrix.is_empty()) {
                    Ok(vec![])
                } else {
                    Err(error.into())
                }
            }
        }
    }

    /// All that a run tells its dynamic rules. Together it says the same as the result.
    pub fn found(
        &self,
        rules: &[ActiveRule],
        examples: &[Structure],
    ) -> Result<Vec<Candidate>, Halt> {
        let mut engine = self.engine(rules, examples)?;
        let (_, is_partial) = engine.search()?;
        if is_partial {
            return Err(Halt::Stopped);
        }
        Ok(engine.found(0))
    }

    /// Lists the candidates that the restrictions and these rules keep.
    pub fn enumerator(&self, rules: &[ActiveRule]) -> Result<Enumerator, Halt> {
        Enumerator::new(&self.spec, &self.with_restrictions(rules), &self.stop)
    }

    fn engine(&self, rules: &[ActiveRule], examples: &[Structure]) -> Result<Engine, Halt> {
        let options = engine::Options {
            threads: Some(1),
            stop: self.stop.clone(),
            ..Default::default()
        };
        let spec = self.spec.with_rules(&self.with_restrictions(rules));
        let mut engine = Engine::new(&spec, options);
        for example in examples {
            engine.add(example.clone())?;
        }
        Ok(engine)
    }

    fn with_restrictions(&self, rules: &[ActiveRule]) -> Vec<ActiveRule> {
        [&self.restrictions, rules].concat()
    }
}

/// Whether the result holds in the structure, and the formula does not.
pub fn separates(structure: &Structure, result: &[Formula], formula: &Formula) -> bool {
    !structure.satisfies(formula) && result.iter().all(|found| structure.satisfies(found))
}
