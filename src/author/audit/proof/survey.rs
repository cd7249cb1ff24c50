//! Lists what the rules do to a space: which candidates the static ones keep, and under which
//! given formulas the dynamic ones drop those. No example takes part.

use super::offers::{Offer, Offerer};
use crate::author::audit::trial::Trial;
use crate::author::audit::tuning;
use crate::author::enumerator::Enumerator;
use crate::compiler::space::{Candidate, Kind, Matrix};
use crate::compiler::spec::rule::ActiveRule;
use crate::engine::restate::Restated;
use crate::engine::{Generator, Halt};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// A formula, by its place in the survey.
pub type FormulaId = usize;

/// Candidates that hold together. It has several only if they are given to a rule at once.
pub type Conjunction = Vec<Candidate>;

/// A candidate that the static rules keep, with its cubes in one order.
pub struct Kept {
    pub formula: FormulaId,
    pub drops: Vec<DynamicDrop>,
}

/// A rule, by its place, that drops a candidate if it is given this formula.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct DynamicDrop {
    pub given: FormulaId,
    pub rule: usize,
}

pub struct Survey<'a> {
    trial: &'a Trial,
    rules: &'a [ActiveRule],
    /// The space as the restrictions leave it, shortest first. The given formulas outside it
    /// follow.
    pub formulas: Vec<Conjunction>,
    pub ids: FxHashMap<Conjunction, FormulaId>,
    /// How many formulas the space has.
    pub size: usize,
    /// Shortest first.
    pub kept: Vec<Kept>,
    /// For each rule, the candidates that it drops. Dynamic lines see only what static ones keep.
    pub dropped: Vec<usize>,
    /// How many formulas were given, those of each prefix counted.
    pub givens: usize,
    /// Whether there were too many, so that only the shortest were.
    pub lacks_givens: bool,
}

impl<'a> Survey<'a> {
    /// Lists the space, and counts what the static lines drop. `list_kept` completes the survey.
    pub fn of_space(trial: &'a Trial, rules: &'a [ActiveRule]) -> Result<Survey<'a>, Halt> {
        let mut survey = Survey {
            trial,
            rules,
            formulas: vec![],
            ids: FxHashMap::default(),
            size: 0,
            kept: vec![],
            dropped: vec![0; rules.len()],
            givens: 0,
            lacks_givens: false,
        };
        let mut space = survey.count_static_drops()?;
        // Raw ASP can also drop a candidate with no constraint, and a mark does not switch that
        // off.
        if rules.iter().any(|instance| instance.rule.has_raw()) {
            space = trial.enumerator(&[])?.candidates()?;
            survey.count_unmarked_drops()?;
        }
        survey.size = space.len();
        for candidate in space.into_iter().sorted_by_cached_key(Candidate::length) {
            survey.id(vec![candidate]);
        }
        Ok(survey)
    }

    /// Returns the formulas that it has met.
    fn count_static_drops(&mut self) -> Result<FxHashSet<Candidate>, Halt> {
        let trial = self.trial;
        let rules = self.rules.iter().enumerate();
        let marked = rules.filter_map(|(place, rule)| Some(rule.part(false)?.marked(place)));
        let enumerator = trial.enumerator(&marked.collect_vec())?;
        let marks = (0..self.rules.len()).map(|rule| vec![rule]).collect_vec();

        let mut space = FxHashSet::default();
        for prefix in &enumerator.plan().prefixes {
            let variables = prefix.variables(&trial.spec.template);
            let mut seen = FxHashSet::default();
            let mut generator = enumerator.generator(prefix, &[])?;
            generator.search_marks(None, &marks, &trial.stop, |matrix, marks| {
                if seen.insert(matrix.clone()) {
                    for mark in marks {
                        self.dropped[mark[0]] += 1;
                    }
                    space.insert(Candidate::new(&trial.spec.template, &variables, matrix));
                }
                true
            })?;
        }
        Ok(space)
    }

    /// For a rule with raw ASP that has left no mark, counts what is missing when it is on.
    fn count_unmarked_drops(&mut self) -> Result<(), Halt> {
        for (rule, dropped) in self.rules.iter().zip(&mut self.dropped) {
            if *dropped == 0
                && let Some(part) = rule.part(false)
                && part.rule.has_raw()
            {
                let all = count_matrices(&self.trial.enumerator(&[])?)?;
                let left = count_matrices(&self.trial.enumerator(&[part])?)?;
                *dropped = all.saturating_sub(left);
            }
        }
        Ok(())
    }

    /// Lists what the static lines keep, each with what the dynamic ones may do to it.
    pub fn list_kept(&mut self) -> Result<(), Halt> {
        let trial = self.trial;
        let all_rules = [self.rules, &trial.restrictions].concat();
        let enumerator = Enumerator::marking(&trial.spec, &all_rules, &trial.stop)?;
        let mut findable = FxHashSet::default();
        let mut searches = vec![];
        for prefix in &enumerator.plan().prefixes {
            let mut generator = enumerator.generator(prefix, &[])?;
            let variables = prefix.variables(&trial.spec.template);
            let matrices = enumerator.matrices(&mut generator, None, usize::MAX)?;
            searches.push((prefix, generator, matrices.len()));
            for matrix in matrices {
                findable.insert(Candidate::new(&trial.spec.template, &variables, matrix));
            }
        }
        let offerer = Offerer {
            trial,
            rules: self.rules,
            space: self.formulas[..self.size].concat(),
            findable,
        };
        for (prefix, generator, candidates) in searches {
            if candidates == 0 {
                continue;
            }
            let variables = prefix.variables(&trial.spec.template);
            let mut offers = offerer.offers(&variables)?;
            let most_offers = tuning::GIVEN_PAIRS / candidates;
            self.lacks_givens |= !offers.is_complete || offers.all.len() > most_offers;
            offers.all.truncate(most_offers);
            self.list_prefix(generator, &variables, &offers.all)?;
        }
        self.kept.sort_by_key(|kept| kept.formula);
        Ok(())
    }

    fn list_prefix(
        &mut self,
        mut generator: Generator,
        variables: &[(usize, Kind)],
        offers: &[Offer],
    ) -> Result<(), Halt> {
        let trial = self.trial;
        let template = &trial.spec.template;
        self.givens += offers.len();
        let givens = offers.iter().map(|offer| offer.formulas.clone());
        let givens = givens.collect_vec();
        let is_asked = |given: usize, rule: usize| offers[given].concerns(&self.rules[rule]);
        let marks = generator.suppose(&givens, is_asked)?;
        let candidate = |given: &Restated| given.candidate(template, variables);
        let ids = givens
            .iter()
            .map(|set| self.id(set.iter().map(candidate).collect()));
        let ids = ids.collect_vec();

        let mut drops_of: FxHashMap<Matrix, Vec<DynamicDrop>> = FxHashMap::default();
        generator.search_marks(None, &marks, &trial.stop, |matrix, marks| {
            let drops = marks.iter().map(|mark| DynamicDrop {
                rule: mark[0],
                given: ids[mark[1]],
            });
            drops_of.insert(matrix, drops.collect());
            true
        })?;
        for (matrix, drops) in drops_of.into_iter().sorted_by(|a, b| a.0.cmp(&b.0)) {
            for rule in drops.iter().map(|drop| drop.rule).unique() {
                self.dropped[rule] += 1;
            }
            let formula = self.id(vec![Candidate::new(template, variables, matrix)]);
            self.kept.push(Kept { formula, drops });
        }
        Ok(())
    }

    /// How many of the formulas are single candidates. The others add little to a proof.
    pub fn candidates(&self) -> usize {
        self.formulas.iter().filter(|own| own.len() == 1).count()
    }

    fn id(&mut self, formula: Conjunction) -> FormulaId {
        *self.ids.entry(formula).or_insert_with_key(|formula| {
            self.formulas.push(formula.clone());
            self.formulas.len() - 1
        })
    }
}

fn count_matrices(enumerator: &Enumerator) -> Result<usize, Halt> {
    let mut count = 0;
    for prefix in &enumerator.plan().prefixes {
        let mut generator = enumerator.generator(prefix, &[])?;
        count += enumerator.matrices(&mut generator, None, usize::MAX)?.len();
    }
    Ok(count)
}
