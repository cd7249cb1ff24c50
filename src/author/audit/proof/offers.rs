//! Lists all that a run could give the dynamic rules of one prefix: each formula of the space under
//! each renaming, and for a line with several `given` lines each set of those that meets them all.

use crate::author::audit::trial::Trial;
use crate::author::audit::tuning;
use crate::compiler::lower::Shape;
use crate::compiler::space::{Candidate, Kind, Lit};
use crate::compiler::spec::rule::{ActiveRule, Body, Clause, Given, Local};
use crate::engine::Halt;
use crate::engine::restate::{self, Restated};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// Formulas to give to the dynamic rules together. Mostly it is one.
pub struct Offer {
    pub formulas: Vec<Restated>,
    /// Whether the static rules let a run find them. The user's rules are given the others too,
    /// since they must be right without the rules that drop those.
    is_findable: bool,
}

impl Offer {
    pub fn concerns(&self, instance: &ActiveRule) -> bool {
        let rule = &instance.rule;
        let can_take = |clause: &Clause| clause.givens.len() >= self.formulas.len();
        (self.is_findable || !rule.standard) && rule.clauses.iter().any(|own| can_take(own))
    }
}

pub struct Offers {
    pub all: Vec<Offer>,
    /// False if there were too many sets.
    pub is_complete: bool,
}

pub struct Offerer<'a> {
    pub trial: &'a Trial,
    pub rules: &'a [ActiveRule],
    pub space: Vec<Candidate>,
    /// The formulas of the space that the static rules keep.
    pub findable: FxHashSet<Candidate>,
}

impl Offerer<'_> {
    /// For a prefix with these variables. Single formulas come first, and of those the findable
    /// ones, shortest first.
    pub fn offers(&self, variables: &[(usize, Kind)]) -> Result<Offers, Halt> {
        let mut all = self.single_offers(variables)?;
        let mut sets = BTreeSet::new();
        let mut is_complete = true;
        for clause in self.rules.iter().flat_map(|own| &own.rule.clauses) {
            if clause.joins() {
                let mut join = Join::new(&clause.givens, &all, &mut sets);
                is_complete &= join.extend();
            }
        }
        for set in sets {
            let members = set.iter().map(|&place| &all[place]);
            all.push(Offer {
                is_findable: members.clone().all(|own| own.is_findable),
                formulas: members.map(|own| own.formulas[0].clone()).collect(),
            });
        }
        Ok(Offers { all, is_complete })
    }

    fn single_offers(&self, variables: &[(usize, Kind)]) -> Result<Vec<Offer>, Halt> {
        let all_rules = self.rules.iter().filter(|other| other.rule.is_dynamic());
        let all_rules = all_rules.collect_vec();
        let mut users_rules = all_rules.clone();
        users_rules.retain(|instance| !instance.rule.standard);

        let mut offered: FxHashMap<Restated, bool> = FxHashMap::default();
        for found in &self.space {
            let is_findable = self.findable.contains(found);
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
            formulas: vec![formula],
            is_findable,
        });
        let rank = |offer: &Offer| {
            let Restated { matrix, everywhere } = offer.formulas[0].clone();
            let literals: usize = matrix.iter().map(Vec::len).sum();
            (!offer.is_findable, literals, matrix, everywhere)
        };
        Ok(offers.sorted_by_cached_key(rank).collect())
    }
}

/// Whether a line of the rule sees the formula. Raw ASP sees all, whatever its `given` line says.
fn takes(instance: &ActiveRule, formula: &Restated) -> bool {
    let mut clauses = instance.rule.clauses.iter();
    clauses.any(|clause| match clause.body {
        Body::Raw(_) => clause.is_dynamic(),
        Body::Query(_) => clause.givens.iter().any(|line| matches(line, formula)),
    })
}

fn matches(line: &Given, formula: &Restated) -> bool {
    match Shape::of(line) {
        Some(shape) => formula.has_shape(&shape),
        None => formula.everywhere || !line.everywhere,
    }
}

/// One way in which a single offer meets a `given` line.
struct Reading {
    offer: usize,
    /// What each name of the line's pattern then stands for.
    names: Vec<(Local, Lit)>,
}

/// Finds the sets of single offers that meet several lines, with one meaning for each name.
struct Join<'a> {
    /// For each line.
    readings: Vec<Vec<Reading>>,
    /// The place of a reading for each of the first lines.
    chosen: Vec<usize>,
    sets: &'a mut BTreeSet<Vec<usize>>,
}

impl<'a> Join<'a> {
    fn new(lines: &[Given], singles: &[Offer], sets: &'a mut BTreeSet<Vec<usize>>) -> Join<'a> {
        Join {
            readings: lines.iter().map(|line| readings(line, singles)).collect(),
            chosen: vec![],
            sets,
        }
    }

    /// Adds the sets that go on from what is chosen. Returns false once they are too many.
    fn extend(&mut self) -> bool {
        let line = self.chosen.len();
        if line == self.readings.len() {
            let set = self.so_far().map(|own| own.offer).sorted().dedup();
            let set = set.collect_vec();
            if set.len() > 1 {
                self.sets.insert(set);
            }
            return self.sets.len() <= tuning::GIVEN_SETS;
        }
        for place in 0..self.readings[line].len() {
            self.chosen.push(place);
            let has_room = !self.names_agree() || self.extend();
            self.chosen.pop();
            if !has_room {
                return false;
            }
        }
        true
    }

    fn so_far(&self) -> impl Iterator<Item = &Reading> + Clone {
        let lines = self.readings.iter().zip(&self.chosen);
        lines.map(|(readings, &place)| &readings[place])
    }

    fn names_agree(&self) -> bool {
        let names = self.so_far().flat_map(|reading| &reading.names);
        let mut pairs = names.array_combinations();
        pairs.all(|[(name, literal), (other, its_literal)]| name != other || literal == its_literal)
    }
}

fn readings(line: &Given, singles: &[Offer]) -> Vec<Reading> {
    let mut readings = vec![];
    for (offer, single) in singles.iter().enumerate() {
        let formula = &single.formulas[0];
        let (Some(pattern), Some(shape)) = (&line.pattern, Shape::of(line)) else {
            if matches(line, formula) {
                let names = vec![];
                readings.push(Reading { offer, names });
            }
            continue;
        };
        for literals in formula.readings(&shape) {
            let meaning = |(&(name, is_positive), literal): (&(Local, bool), Lit)| {
                (name, if is_positive { literal } else { !literal })
            };
            let names = pattern
                .iter()
                .flatten()
                .zip(literals)
                .map(meaning)
                .collect();
            readings.push(Reading { offer, names });
        }
    }
    readings
}
