//! Turns a loss into a `test` item that fails until the rule is mended.

use super::report::Loss;
use super::trial::Trial;
use crate::author::blame::fewest;
use crate::author::enumerator::Enumerator;
use crate::compiler::space::Candidate;
use crate::compiler::spelling::{self, Spelling};
use crate::engine::Halt;
use crate::logic::{Format, Formula};
use itertools::Itertools;

/// The test is of one guilty rule, the user's if there is one. It has the lost formula, or else one
/// that the rule drops and that would have made up for it.
pub fn test_item(trial: &Trial, loss: &Loss) -> Result<Option<String>, Halt> {
    let rules = loss.rules.iter();
    let Some(guilty) = rules.max_by_key(|instance| !instance.rule.standard) else {
        return Ok(None);
    };
    let guilty = guilty.to_string();
    let (own_lines, others): (Vec<_>, Vec<_>) = loss
        .rules
        .iter()
        .cloned()
        .partition(|instance| instance.to_string() == guilty);
    let blamed = Blamed {
        trial,
        alone: Enumerator::new(&trial.spec, &own_lines, &trial.stop)?,
        others: trial.enumerator(&others)?,
        found: trial.found(&loss.rules, &loss.examples)?,
    };

    let mut stand_ins = trial.result(&others, &loss.examples)?;
    stand_ins.retain(|formula| !loss.counter.satisfies(formula));
    for formula in std::iter::once(&loss.formula).chain(&stand_ins) {
        if let Some(spelling) = blamed.dropped_spelling(formula)? {
            let lines = blamed.test_lines(spelling)?.join("\n  ");
            return Ok(Some(format!("test {guilty} {{\n  {lines}\n}}")));
        }
    }
    Ok(None)
}

/// The guilty rule, beside the others that take part in the loss.
struct Blamed<'a> {
    trial: &'a Trial,
    alone: Enumerator,
    others: Enumerator,
    /// What the run gave its dynamic rules.
    found: Vec<Candidate>,
}

impl Blamed<'_> {
    /// A spelling of the formula that the guilty rule drops, and the others keep.
    fn dropped_spelling(&self, formula: &Formula) -> Result<Option<Spelling>, Halt> {
        let prefixes = &self.alone.plan().prefixes;
        let namings = spelling::namings(&self.trial.spec, prefixes, formula).unwrap_or_default();
        for alike in namings.chunk_by(|first, second| first.prefix == second.prefix) {
            let mut others = self.others.generator(&alike[0].prefix, &[])?;
            let mut alone = self.alone.generator(&alike[0].prefix, &self.found)?;
            for spelling in alike.iter().flat_map(Spelling::cube_orders) {
                Halt::check(&self.trial.stop)?;
                if others.admits(&spelling.matrix)? && !alone.admits(&spelling.matrix)? {
                    return Ok(Some(spelling));
                }
            }
        }
        Ok(None)
    }

    fn test_lines(&self, spelling: Spelling) -> Result<Vec<String>, Halt> {
        let spec = &self.trial.spec;
        let show = |candidate: &Candidate| {
            let formula = candidate.formula(&spec.template);
            formula.render(&spec.signature, Format::Text)
        };
        let items = self.trial.space_items.iter().flat_map(|text| text.lines());
        let mut lines = items.map(String::from).collect_vec();

        let spellings = std::slice::from_ref(&spelling);
        let drops = |given: &[Candidate]| Ok(!self.alone.keeps_any(spellings, given)?);
        for given in fewest(&self.found, drops)? {
            lines.push(format!("given {}", show(&given)));
        }
        let variables = spelling.prefix.variables(&spec.template);
        let kept = Candidate::as_spelt(&spec.template, &variables, spelling.matrix);
        lines.push(format!("keeps {}", show(&kept)));
        Ok(lines)
    }
}
