//! Counts the candidates of a spec by slice, and what each static rule takes away.

use super::enumerator::Enumerator;
use crate::compiler::space::Candidate;
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::ActiveRule;
use crate::diagnostic::stop::Stop;
use crate::engine::Halt;
use crate::logic::Formula;
use itertools::Itertools;
use rayon::prelude::*;

pub struct Counter<'a> {
    pub spec: &'a Spec,
    /// No count goes further than this.
    pub limit: usize,
    pub stop: &'a Stop,
}

pub struct SliceCount {
    /// Its phase, prefix and measures.
    pub title: String,
    pub count: usize,
    /// Empty unless they were asked for.
    pub formulas: Vec<Formula>,
}

pub struct Saving<'a> {
    pub rule: &'a ActiveRule,
    /// The candidates with all the other rules on; `None` beyond the limit.
    pub without: Option<usize>,
    /// The candidates with this rule alone; `None` if that was not counted.
    pub alone: Option<usize>,
}

impl<'a> Counter<'a> {
    /// The slices in the order of the search, as far as the limit reaches.
    pub fn slices(&self, with_formulas: bool) -> Result<Vec<SliceCount>, Halt> {
        let enumerator = Enumerator::new(self.spec, &self.spec.rules.active, self.stop)?;
        let (plan, template) = (enumerator.plan(), &self.spec.template);
        let mut generators = plan.prefixes.iter().map(|_| None).collect_vec();
        let (mut counts, mut room) = (vec![], self.limit);
        for slice in &plan.slices {
            let generator = match &mut generators[slice.prefix] {
                Some(generator) => generator,
                vacant => vacant.insert(enumerator.generator(&plan.prefixes[slice.prefix], &[])?),
            };
            let matrices = enumerator.matrices(generator, Some(slice), room)?;
            let count = matrices.len();
            let listed = matrices.into_iter().filter(|_| with_formulas).sorted();
            let listed =
                listed.map(|matrix| Candidate::as_spelt(template, &generator.variables, matrix));
            let formulas = listed
                .map(|candidate| candidate.formula(template))
                .collect();
            let title = format!("{}: {}", slice.part.word(), plan.describe(slice, self.spec));
            counts.push(SliceCount {
                title,
                count,
                formulas,
            });
            room = room.saturating_sub(count);
            if room == 0 {
                break;
            }
        }
        Ok(counts)
    }

    /// The candidates that these rules keep; `None` beyond the limit.
    pub fn total(&self, rules: &[ActiveRule]) -> Result<Option<usize>, Halt> {
        let enumerator = Enumerator::new(self.spec, rules, self.stop)?;
        let mut total = 0;
        for (place, prefix) in enumerator.plan().prefixes.iter().enumerate() {
            let mut generator = enumerator.generator(prefix, &[])?;
            for slice in enumerator
                .plan()
                .slices
                .iter()
                .filter(|slice| slice.prefix == place)
            {
                total += enumerator
                    .matrices(&mut generator, Some(slice), self.limit - total)?
                    .len();
                if total >= self.limit {
                    return Ok(None);
                }
            }
        }
        Ok(Some(total))
    }

    /// A row for each rule that drops anything without a `given` line.
    pub fn savings(&self, also_alone: bool) -> Result<Vec<Saving<'a>>, Halt> {
        let rules = &self.spec.rules.active;
        let saving = |(place, rule): (usize, &'a ActiveRule)| {
            let without = self.total(&[&rules[..place], &rules[place + 1..]].concat())?;
            let alone = if also_alone {
                self.total(std::slice::from_ref(rule))?
            } else {
                None
            };
            Ok(Saving {
                rule,
                without,
                alone,
            })
        };
        rules
            .par_iter()
            .enumerate()
            .filter(|(_, instance)| instance.part(false).is_some())
            .map(saving)
            .collect()
    }
}
