//! Finds the slices of a prefix that the rules leave empty, from the program's outline. That is
//! grounded once for all prefixes, and takes a small part of the time of grounding one.

use super::grounding::Grounding;
use crate::compiler::lower::{self, MARK};
use crate::compiler::space::Slice;
use crate::diagnostic::stop::Stop;
use crate::engine::compiled::Compiled;
use crate::engine::halt::Halt;
use crate::engine::profile::{Owner, Profile};
use crate::solver::clingo::Literal;
use itertools::Itertools;
use std::collections::BTreeSet;
use std::sync::Arc;

pub struct Outline {
    compiled: Arc<Compiled>,
    grounding: Grounding,
    /// The marks that can be set, each after the place of its rule.
    marks: Vec<(usize, Literal)>,
}

impl Outline {
    /// `None` if the program has none.
    pub fn new(compiled: &Arc<Compiled>, stop: &Stop) -> Result<Option<Outline>, Halt> {
        let text = compiled.program.staging.outline.as_ref();
        let (Some(text), Some(any_prefix)) = (text, compiled.plan.prefixes.first()) else {
            return Ok(None);
        };
        let mut grounding = Grounding::new(compiled, text, any_prefix, stop)?;
        let names = (0..compiled.spec.rules.active.len()).map(|rule| (MARK, vec![rule]));
        let marks = grounding.atoms(&names.collect_vec())?.into_iter();
        let marks = marks
            .enumerate()
            .filter_map(|(rule, mark)| Some((rule, mark?)));
        Ok(Some(Outline {
            compiled: Arc::clone(compiled),
            marks: marks.collect(),
            grounding,
        }))
    }

    /// What it has cost since the last call. Each empty slice counts as a drop of a rule.
    pub fn take_profile(&mut self) -> Profile {
        std::mem::take(&mut self.grounding.profile)
    }

    /// The numbers of the empty slices of a prefix.
    pub fn empty_slices(&mut self, prefix: usize) -> Result<BTreeSet<usize>, Halt> {
        let compiled = Arc::clone(&self.compiled);
        let names = lower::outline_choices(&compiled.plan.prefixes[prefix]);
        let chosen = self.grounding.atoms(&names)?.into_iter().flatten();
        let chosen = chosen.collect_vec();
        let mut empty = BTreeSet::new();
        if !self.can_any_rule_fire(&chosen)? {
            return Ok(empty);
        }
        let empties_all = self.emptying_rule(&chosen, None)?;
        for (number, slice) in compiled.plan.slices.iter().enumerate() {
            let rule = match empties_all {
                _ if slice.prefix != prefix => continue,
                Some(rule) => Some(rule),
                None => self.emptying_rule(&chosen, Some(slice))?,
            };
            if let Some(rule) = rule {
                empty.insert(number);
                let account = self.grounding.profile.account(Owner::Rule(rule));
                account.dropped += 1;
                account.has_dropped_more = true;
            }
        }
        Ok(empty)
    }

    fn can_any_rule_fire(&mut self, prefix: &[Literal]) -> Result<bool, Halt> {
        self.grounding.select(None)?;
        for &(_, mark) in &self.marks {
            if self.grounding.is_satisfiable(&[prefix, &[mark]].concat())? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The rule that, with those before it, leaves nothing of a slice, or with none of the prefix.
    fn emptying_rule(
        &mut self,
        prefix: &[Literal],
        slice: Option<&Slice>,
    ) -> Result<Option<usize>, Halt> {
        self.grounding.select(slice)?;
        let mut assumptions = prefix.to_vec();
        for &(rule, mark) in &self.marks {
            assumptions.push(-mark);
            if !self.grounding.is_satisfiable(&assumptions)? {
                return Ok(Some(rule));
            }
        }
        Ok(None)
    }
}
