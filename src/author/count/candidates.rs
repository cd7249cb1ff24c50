//! Counts the candidates of a spec by slice, and what each static rule takes away. A count is
//! exact, or else it says that it passed the limit.

use crate::author::enumerator::Enumerator;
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
    /// The most candidates that a count may have.
    pub limit: usize,
    pub stop: &'a Stop,
}

/// The candidates that the spec's static rules leave.
pub struct Census {
    /// The slices that have any and were counted to the end, in the order of the search.
    pub slices: Vec<SliceCount>,
    /// The sum over those.
    pub total: usize,
    /// The title of the slice in which the count passed the limit.
    pub unfinished: Option<String>,
}

pub struct SliceCount {
    /// Its phase, prefix and measures.
    pub title: String,
    pub count: usize,
    /// Empty unless they were asked for.
    pub formulas: Vec<Formula>,
}

pub struct Savings<'a> {
    /// The candidates with no rule on; `None` beyond the limit.
    pub unpruned: Option<usize>,
    /// One for each rule that has a line without `given`.
    pub rules: Vec<Saving<'a>>,
}

/// The candidates that a rule removes. A number is `None` if a count passed the limit.
pub struct Saving<'a> {
    pub rule: &'a ActiveRule,
    pub alone: Option<usize>,
    pub after_the_others: Option<usize>,
}

impl<'a> Counter<'a> {
    pub fn census(&self, with_formulas: bool) -> Result<Census, Halt> {
        let enumerator = Enumerator::new(self.spec, &self.spec.rules.active, self.stop)?;
        let plan = enumerator.plan();
        let template = &self.spec.template;
        // The search goes back and forth among the prefixes, and each is grounded once.
        let mut generators = plan.prefixes.iter().map(|_| None).collect_vec();
        let mut census = Census {
            slices: vec![],
            total: 0,
            unfinished: None,
        };
        for slice in &plan.slices {
            let generator = match &mut generators[slice.prefix] {
                Some(generator) => generator,
                vacant => vacant.insert(enumerator.generator(&plan.prefixes[slice.prefix], &[])?),
            };
            let room = self.limit - census.total;
            let matrices = enumerator.matrices(generator, Some(slice), room + 1)?;
            let count = matrices.len();
            let title = format!("{}: {}", slice.part.word(), plan.describe(slice, self.spec));
            if count > room {
                census.unfinished = Some(title);
                break;
            }
            let mut formulas = vec![];
            if with_formulas {
                for matrix in matrices.into_iter().sorted() {
                    let candidate = Candidate::as_spelt(template, &generator.variables, matrix);
                    formulas.push(candidate.formula(template));
                }
            }
            if count > 0 {
                census.total += count;
                census.slices.push(SliceCount {
                    title,
                    count,
                    formulas,
                });
            }
        }
        Ok(census)
    }

    /// `total` is the number of candidates with all rules on.
    pub fn savings(&self, total: usize) -> Result<Savings<'a>, Halt> {
        let may_fit = self.spec.estimate() < (self.limit + 1) as f64;
        let unpruned = if may_fit { self.kept_by(&[])? } else { None };
        let rules = &self.spec.rules.active;
        let rules = (0..rules.len())
            .into_par_iter()
            .filter(|&place| rules[place].part(false).is_some())
            .map(|place| self.saving(place, total, unpruned))
            .collect::<Result<_, _>>()?;
        Ok(Savings { unpruned, rules })
    }

    /// What the active rule at this place removes.
    fn saving(
        &self,
        place: usize,
        total: usize,
        unpruned: Option<usize>,
    ) -> Result<Saving<'a>, Halt> {
        let rule = &self.spec.rules.active[place];
        let mut others = self.spec.rules.active.clone();
        others.remove(place);
        let kept_by_others = self.kept_by(&others)?;
        let mut alone = None;
        if let Some(unpruned) = unpruned {
            let kept = self.kept_by(std::slice::from_ref(rule))?;
            alone = kept.map(|kept| unpruned.saturating_sub(kept));
        }
        Ok(Saving {
            rule,
            alone,
            after_the_others: kept_by_others.map(|kept| kept.saturating_sub(total)),
        })
    }

    /// The number of candidates that these rules keep; `None` beyond the limit.
    fn kept_by(&self, rules: &[ActiveRule]) -> Result<Option<usize>, Halt> {
        let enumerator = Enumerator::new(self.spec, rules, self.stop)?;
        let plan = enumerator.plan();
        let mut total = 0;
        for (place, prefix) in plan.prefixes.iter().enumerate() {
            let mut generator = enumerator.generator(prefix, &[])?;
            for slice in plan.slices.iter().filter(|slice| slice.prefix == place) {
                let room = self.limit - total;
                let matrices = enumerator.matrices(&mut generator, Some(slice), room + 1)?;
                total += matrices.len();
                if total > self.limit {
                    return Ok(None);
                }
            }
        }
        Ok(Some(total))
    }
}
