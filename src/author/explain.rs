//! Why a formula is, or is not, in a result.

use super::blame::{culprits, fewest};
use super::enumerator::Enumerator;
use super::spelling::{self, Obstacle, Spelling};
use crate::compiler::space::{Candidate, Plan};
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::ActiveRule;
use crate::diagnostic::stop::Stop;
use crate::engine::Halt;
use crate::engine::entail::{Verdict, prove};
use crate::logic::{Batch, Formula, Origin, Structure};
use itertools::Itertools;

/// An example in which a formula is false.
pub struct Refutation<'a> {
    pub structure: Structure,
    pub origin: &'a Origin,
    row: usize,
    /// Values of the variables before the first `exists`.
    pub values: Vec<usize>,
}

impl Refutation<'_> {
    /// Such as `traces/2-1.csv:17`.
    pub fn place(&self) -> String {
        self.origin.place(self.row)
    }
}

/// The first of the smallest examples in which the formula is false.
pub fn refutation<'a>(examples: &'a [Batch], formula: &Formula) -> Option<Refutation<'a>> {
    let mut batches = examples
        .iter()
        .sorted_by_key(|batch| batch.layout.sizes.iter().sum::<usize>());
    batches.find_map(|batch| {
        batch.structures().enumerate().find_map(|(row, structure)| {
            Some(Refutation {
                values: structure.violation(formula)?,
                structure,
                origin: &batch.origin,
                row,
            })
        })
    })
}

/// Where a true formula stands in the search.
pub enum Standing {
    /// As this formula, which differs at most in names and order.
    InResult(Formula),
    Outside(Obstacle),
    /// These rules drop it in every spelling, the dynamic ones once the `given` formulas are found.
    Dropped {
        rules: Vec<ActiveRule>,
        given: Vec<Formula>,
    },
    /// No rule drops it.
    Kept,
}

/// Dynamic rules are given the result, and then the `further` formulas.
pub fn standing(
    spec: &Spec,
    result: &[Formula],
    further: &[Candidate],
    formula: &Formula,
    stop: &Stop,
) -> Result<Standing, Halt> {
    let (template, prefixes) = (&spec.template, Plan::new(spec)?.prefixes);
    let namings = match spelling::namings(spec, &prefixes, formula) {
        Ok(namings) => namings,
        Err(obstacle) => return Ok(Standing::Outside(obstacle)),
    };
    let mut formulas = namings
        .iter()
        .map(|naming| naming.candidate(template).formula(template));
    if let Some(same) = formulas.find(|formula| result.contains(formula)) {
        return Ok(Standing::InResult(same));
    }
    let spellings: Vec<Spelling> = namings.iter().flat_map(Spelling::cube_orders).collect();
    let drops = |rules: &[ActiveRule], given: &[Candidate]| {
        Ok(!Enumerator::new(spec, rules, stop)?.keeps_any(&spellings, given)?)
    };
    let rules = &spec.rules.active;
    if drops(rules, &[])? {
        return Ok(Standing::Dropped {
            rules: culprits(rules, |rules| drops(rules, &[]))?,
            given: vec![],
        });
    }
    let found = result
        .iter()
        .filter_map(|found| spelling::namings(spec, &prefixes, found).ok());
    let found = found
        .map(|namings| namings[0].candidate(template))
        .chain(further.iter().cloned())
        .collect_vec();
    if !drops(rules, &found)? {
        return Ok(Standing::Kept);
    }
    let rules = culprits(rules, |rules| drops(rules, &found))?;
    let given = fewest(&found, |given| drops(&rules, given))?;
    Ok(Standing::Dropped {
        rules,
        given: given.iter().map(|given| given.formula(template)).collect(),
    })
}

pub enum Entailment {
    /// By these formulas of the result, none of which can go.
    By(Vec<Formula>),
    /// The result holds in this structure and the formula does not.
    Refuted(Structure),
    Unknown,
}

pub fn entailment(
    spec: &Spec,
    result: &[Formula],
    formula: &Formula,
    stop: &Stop,
) -> Result<Entailment, Halt> {
    let premises = result.iter().collect_vec();
    let verdict = |premises: &[&Formula]| match prove(spec, premises, formula, stop) {
        Verdict::Unknown if stop.is_due() => Err(Halt::Stopped),
        verdict => Ok(verdict),
    };
    Ok(match verdict(&premises)? {
        Verdict::Proved => {
            let needed = fewest(&premises, |premises| {
                Ok(matches!(verdict(premises)?, Verdict::Proved))
            })?;
            Entailment::By(needed.into_iter().cloned().collect())
        }
        Verdict::Refuted(structure) => Entailment::Refuted(structure),
        Verdict::Unknown => Entailment::Unknown,
    })
}
