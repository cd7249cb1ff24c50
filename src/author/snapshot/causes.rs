//! Takes the candidates that one version of a spec has and the other lacks, and groups them by
//! what keeps them out there: the signature, the template or some rules.

use super::tuning::{SHOWN_FORMULAS, TRACED_FORMULAS};
use crate::author::blame;
use crate::author::enumerator::Enumerator;
use crate::compiler::space::Prefix;
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::ActiveRule;
use crate::compiler::spelling;
use crate::diagnostic::Source;
use crate::diagnostic::stop::Stop;
use crate::engine::Halt;
use crate::logic::{Binder, Formula};
use itertools::Itertools;
use std::collections::BTreeMap;

const THE_TEMPLATE: &str = "the template";

#[derive(Clone, Copy)]
pub enum Direction {
    Came,
    Went,
}

/// The candidates that came, or those that went.
pub struct Changes {
    direction: Direction,
    count: usize,
    certain: Vec<String>,
    /// Among the first of a large slice in one version, and not in the other. Such a formula may
    /// just come later there, so it counts only once its cause is found.
    suspected: Vec<String>,
    /// Some of the formulas, by their cause where that is known.
    by_cause: BTreeMap<Option<String>, Vec<String>>,
}

impl Changes {
    pub fn new(direction: Direction) -> Changes {
        Changes {
            direction,
            count: 0,
            certain: vec![],
            suspected: vec![],
            by_cause: BTreeMap::new(),
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn verb(&self) -> &'static str {
        match self.direction {
            Direction::Came => "came",
            Direction::Went => "went",
        }
    }

    pub fn add_certain(&mut self, formulas: Vec<String>) {
        self.count += formulas.len();
        self.certain.extend(formulas);
    }

    pub fn add_suspected(&mut self, formulas: Vec<String>) {
        self.suspected.extend(formulas);
    }

    pub fn add_explained(&mut self, cause: &str, formulas: Vec<String>) {
        for formula in formulas {
            self.count += 1;
            self.file(Some(cause.into()), formula);
        }
    }

    /// Finds the causes of some of the formulas in the spec that lacks them, if that is at hand.
    pub fn trace(&mut self, lacking: Option<&Spec>, stop: &Stop) -> Result<(), Halt> {
        let cause_of = |formula: &str| match lacking {
            Some(spec) => cause(spec, formula, stop),
            None => Ok(None),
        };
        for formula in of_all_lengths(&self.certain) {
            self.file(cause_of(&formula)?, formula);
        }
        for formula in of_all_lengths(&self.suspected) {
            if let Some(cause) = cause_of(&formula)? {
                self.count += 1;
                self.file(Some(cause), formula);
            }
        }
        Ok(())
    }

    fn file(&mut self, cause: Option<String>, formula: String) {
        self.by_cause.entry(cause).or_default().push(formula);
    }

    /// A note for each cause, with its shortest formulas.
    pub fn notes(&self) -> Vec<String> {
        let when = match self.direction {
            Direction::Came => "no longer",
            Direction::Went => "now",
        };
        let mut notes = vec![];
        for (cause, formulas) in &self.by_cause {
            let mut note = String::from(self.verb());
            if let Some(cause) = cause {
                note += &format!(", {when} kept out by {cause}");
            }
            if formulas.len() < self.count || formulas.len() > SHOWN_FORMULAS {
                note += ", such as";
            }
            let by_length = formulas.iter().sorted_by_key(|formula| formula.len());
            let shown = by_length.take(SHOWN_FORMULAS).join("\n  ");
            notes.push(format!("{note}:\n  {shown}"));
        }
        notes
    }
}

/// An even spread of the formulas, since short and long ones often have different causes.
fn of_all_lengths(formulas: &[String]) -> Vec<String> {
    let stride = formulas.len().div_ceil(TRACED_FORMULAS).max(1);
    let by_length = formulas.iter().sorted_by_key(|formula| formula.len());
    by_length.step_by(stride).cloned().collect()
}

/// What keeps a formula out of a spec's candidates, or `None` if nothing does.
fn cause(spec: &Spec, formula: &str, stop: &Stop) -> Result<Option<String>, Halt> {
    let Ok(formula) = spec.parse_formula(&Source::new("<snapshot>", formula)) else {
        return Ok(Some("the signature".into()));
    };
    let mut found = THE_TEMPLATE.to_string();
    for own in spec.per_template() {
        match cause_within(&own, &formula, stop)? {
            None => return Ok(None),
            Some(cause) if found == THE_TEMPLATE => found = cause,
            Some(_) => {}
        }
    }
    Ok(Some(found))
}

/// The same for a spec with one template.
fn cause_within(spec: &Spec, formula: &Formula, stop: &Stop) -> Result<Option<String>, Halt> {
    let is_declared = |binder: &Binder| spec.template.variable(&binder.name).is_some();
    let namings = match spelling::namings(spec, &Prefix::all(&spec.template)?, formula) {
        Ok(namings) if formula.prefix.iter().all(is_declared) => namings,
        _ => return Ok(Some(THE_TEMPLATE.into())),
    };
    let drops = |rules: &[ActiveRule]| {
        let enumerator = Enumerator::new(spec, rules, stop)?;
        Ok(!enumerator.keeps_any(&namings[..1], &[])?)
    };
    if !drops(&spec.rules.active)? {
        return Ok(None);
    }
    let rules = blame::fewest(&spec.rules.active, drops)?;
    Ok(Some(blame::names(&rules)))
}
