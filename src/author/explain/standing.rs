//! Places a formula in a spec's search: outside the template, dropped by rules, or kept.
//!
//! A formula has many spellings, by the names of its variables and the order of its cubes. It
//! counts as dropped only if all of them are.

use crate::author::Obstacle;
use crate::author::blame::{culprits, fewest};
use crate::author::enumerator::Enumerator;
use crate::compiler::space::{Candidate, Plan, Prefix};
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::ActiveRule;
use crate::compiler::spelling::{self, Spelling};
use crate::diagnostic::stop::Stop;
use crate::engine::Halt;
use crate::logic::Formula;

pub enum Standing {
    Outside(Obstacle),
    /// These rules drop it, the dynamic ones once the `given` formulas are found.
    Dropped {
        rules: Vec<ActiveRule>,
        given: Vec<Formula>,
    },
    /// No rule drops it.
    Kept,
}

/// The formula of the result that differs from this one at most in names and order.
pub fn form_in_result(
    spec: &Spec,
    result: &[Formula],
    formula: &Formula,
) -> Result<Option<Formula>, Halt> {
    let prefixes = Plan::new(spec)?.prefixes;
    let Ok(namings) = spelling::namings(spec, &prefixes, formula) else {
        return Ok(None);
    };
    let template = &spec.template;
    let mut forms = namings
        .iter()
        .map(|naming| naming.candidate(template).formula(template));
    Ok(forms.find(|form| result.contains(form)))
}

/// Dynamic rules are given the result, and then the `further` formulas.
pub fn standing(
    spec: &Spec,
    result: &[Formula],
    further: &[Candidate],
    formula: &Formula,
    stop: &Stop,
) -> Result<Standing, Halt> {
    let prefixes = Plan::new(spec)?.prefixes;
    let namings = match spelling::namings(spec, &prefixes, formula) {
        Ok(namings) => namings,
        Err(obstacle) => return Ok(Standing::Outside(obstacle)),
    };
    let spellings: Vec<Spelling> = namings.iter().flat_map(Spelling::cube_orders).collect();
    let drops = |rules: &[ActiveRule], given: &[Candidate]| {
        let enumerator = Enumerator::new(spec, rules, stop)?;
        Ok(!enumerator.keeps_any(&spellings, given)?)
    };

    let all_rules = &spec.rules.active;
    if drops(all_rules, &[])? {
        let rules = culprits(all_rules, |rules| drops(rules, &[]))?;
        let given = vec![];
        return Ok(Standing::Dropped { rules, given });
    }

    let mut found = as_candidates(spec, &prefixes, result, stop)?;
    found.extend_from_slice(further);
    if !drops(all_rules, &found)? {
        return Ok(Standing::Kept);
    }
    let rules = culprits(all_rules, |rules| drops(rules, &found))?;
    let needed = fewest(&found, |given| drops(&rules, given))?;
    let given = needed
        .iter()
        .map(|candidate| candidate.formula(&spec.template))
        .collect();
    Ok(Standing::Dropped { rules, given })
}

fn as_candidates(
    spec: &Spec,
    prefixes: &[Prefix],
    formulas: &[Formula],
    stop: &Stop,
) -> Result<Vec<Candidate>, Halt> {
    let mut candidates = vec![];
    for formula in formulas {
        if stop.is_due() {
            return Err(Halt::Stopped);
        }
        if let Ok(namings) = spelling::namings(spec, prefixes, formula) {
            candidates.push(namings[0].candidate(&spec.template));
        }
    }
    Ok(candidates)
}
