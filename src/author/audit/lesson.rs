//! Turns a loss into a `test` item that fails until the rule is mended.

use super::Loss;
use super::trial::Trial;
use crate::author::blame::fewest;
use crate::author::enumerator::Enumerator;
use crate::author::spelling::{self, Spelling};
use crate::compiler::space::Candidate;
use crate::compiler::spec::rule::ActiveRule;
use crate::engine::Halt;
use crate::logic::{Format, Formula};
use itertools::Itertools;

/// The test is of one guilty rule, the user's if there is one. It has the lost formula, or else one that the rule drops
/// and that would have made up for it.
pub fn test(trial: &Trial, loss: &Loss) -> Result<Option<String>, Halt> {
    let Some(guilty) = loss
        .rules
        .iter()
        .max_by_key(|instance| !instance.rule.standard)
        .map(ActiveRule::to_string)
    else {
        return Ok(None);
    };
    let (own, others): (Vec<_>, Vec<_>) = loss
        .rules
        .iter()
        .cloned()
        .partition(|it| it.to_string() == guilty);
    let (spec, found) = (&trial.spec, trial.found(&loss.rules, &loss.examples)?);
    let (alone, without) = (
        Enumerator::new(spec, &own, trial.stop)?,
        trial.enumerator(&others)?,
    );
    let stand_ins = trial
        .result(&others, &loss.examples)?
        .into_iter()
        .filter(|it| !loss.counter.satisfies(it));
    for formula in [loss.formula.clone()].into_iter().chain(stand_ins) {
        let namings = spelling::namings(spec, &alone.plan().prefixes, &formula).unwrap_or_default();
        for spelling in namings.iter().flat_map(Spelling::cube_orders) {
            let spelling = [spelling];
            let drops = |given: &[Candidate]| Ok(!alone.keeps_any(&spelling, given)?);
            if !without.keeps_any(&spelling, &[])? || !drops(&found)? {
                continue;
            }
            let show = |formula: Formula| formula.render(&spec.signature, Format::Text);
            let given = fewest(&found, drops)?
                .into_iter()
                .map(|it| format!("given {}", show(it.formula(&spec.template))));
            let [Spelling { prefix, matrix }] = spelling.clone();
            let kept =
                Candidate::as_spelt(&spec.template, &prefix.variables(&spec.template), matrix);
            let items = trial
                .items
                .iter()
                .filter(|item| !item.starts_with("slices"))
                .flat_map(|item| item.lines());
            let lines = items
                .map(String::from)
                .chain(given)
                .chain([format!("keeps {}", show(kept.formula(&spec.template)))]);
            return Ok(Some(format!(
                "test {guilty} {{\n  {}\n}}",
                lines.format("\n  ")
            )));
        }
    }
    Ok(None)
}
