//! Lists what the rules do to a space: which candidates the static ones keep, and under which
//! given formulas the dynamic ones drop those. No example takes part.

use crate::author::audit::trial::Trial;
use crate::author::audit::tuning;
use crate::author::enumerator::Enumerator;
use crate::compiler::space::{Candidate, Kind, Matrix};
use crate::compiler::spec::rule::{ActiveRule, Body, Given};
use crate::engine::restate::{self, Restated};
use crate::engine::{Generator, Halt};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// A formula, by its place in the survey.
pub type FormulaId = usize;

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
    /// The space as the restrictions leave it, shortest first. The given formulas outside it follow.
    pub formulas: Vec<Candidate>,
    pub ids: FxHashMap<Candidate, FormulaId>,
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

/// A formula to give to the dynamic rules.
struct Offer {
    formula: Restated,
    /// Whether the static rules let a run find it. The user's rules are given the others too, since
    /// they must be right without the rules that drop those.
    is_findable: bool,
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
        // Raw ASP can also drop a candidate with no constraint, and a mark does not switch that off.
        if rules.iter().any(|instance| instance.rule.has_raw()) {
            space = trial.enumerator(&[])?.candidates()?;
            survey.count_unmarked_drops()?;
        }
        survey.size = space.len();
        for candidate in space.into_iter().sorted_by_cached_key(Candidate::length) {
            survey.id(candidate);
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
        for (prefix, generator, candidates) in searches {
            if candidates == 0 {
                continue;
            }
            let variables = prefix.variables(&trial.spec.template);
            let mut offers = self.offers(&variables, &findable)?;
            let most_offers = tuning::GIVEN_PAIRS / candidates;
            self.lacks_givens |= offers.len() > most_offers;
            offers.truncate(most_offers);
            self.list_prefix(generator, &variables, &offers)?;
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
        let givens = offers.iter().map(|offer| offer.formula.clone());
        let givens = givens.collect_vec();
        let is_asked = |given: usize, rule: usize| {
            offers[given].is_findable || !self.rules[rule].rule.standard
        };
        let marks = generator.suppose(&givens, is_asked)?;
        let ids = givens
            .iter()
            .map(|given| given.candidate(template, variables));
        let ids = ids.map(|candidate| self.id(candidate)).collect_vec();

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
            let formula = self.id(Candidate::new(template, variables, matrix));
            self.kept.push(Kept { formula, drops });
        }
        Ok(())
    }

    fn id(&mut self, candidate: Candidate) -> FormulaId {
        *self.ids.entry(candidate).or_insert_with_key(|candidate| {
            self.formulas.push(candidate.clone());
            self.formulas.len() - 1
        })
    }

    /// Each way in which a formula of the space meets a `given` line under a prefix with these
    /// variables. What a run can find comes first, and of that the shortest.
    fn offers(
        &self,
        variables: &[(usize, Kind)],
        findable: &FxHashSet<Candidate>,
    ) -> Result<Vec<Offer>, Halt> {
        let all_rules = self.rules.iter().filter(|other| other.rule.is_dynamic());
        let all_rules = all_rules.collect_vec();
        let mut users_rules = all_rules.clone();
        users_rules.retain(|instance| !instance.rule.standard);

        let mut offered: FxHashMap<Restated, bool> = FxHashMap::default();
        for found in &self.formulas[..self.size] {
            let is_findable = findable.contains(found);
            let takers = if is_findable {
                &all_rules
            } else {
                &users_rules
            };
            if takers.is_empty() {
                continue;
            }
            Halt::check(&self.trial.stop)?;
            for restated in restate::under(&self.trial.spec, variables, found) {
                if takers.iter().any(|rule| takes(rule, &restated)) {
                    *offered.entry(restated).or_default() |= is_findable;
                }
            }
        }
        let offers = offered.into_iter().map(|(formula, is_findable)| Offer {
            formula,
            is_findable,
        });
        let rank = |offer: &Offer| {
            let Restated { matrix, everywhere } = offer.formula.clone();
            let literals: usize = matrix.iter().map(Vec::len).sum();
            (!offer.is_findable, literals, matrix, everywhere)
        };
        Ok(offers.sorted_by_cached_key(rank).collect())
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

/// Whether a line of the rule sees the formula. Raw ASP sees all, whatever its `given` line says.
fn takes(instance: &ActiveRule, formula: &Restated) -> bool {
    let mut clauses = instance.rule.clauses.iter();
    clauses.any(|clause| match (&clause.given, &clause.body) {
        (None, _) => false,
        (Some(_), Body::Raw(_)) => true,
        (Some(given), Body::Query(_)) => matches(given, formula),
    })
}

fn matches(line: &Given, formula: &Restated) -> bool {
    if line.everywhere && !formula.everywhere {
        return false;
    }
    let Some(pattern) = &line.pattern else {
        return true;
    };
    let sizes = pattern.iter().map(Vec::len).sorted();
    sizes.eq(formula.matrix.iter().map(Vec::len))
}
