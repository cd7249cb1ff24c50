//! Draws formulas of a template's space that `given` lines match under a prefix.

use super::mentions::Mentions;
use crate::author::audit::tuning;
use crate::compiler::space::{Candidate, Lit, Matrix, Prefix};
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::{Given, Local};
use crate::compiler::spec::template::Template;
use crate::engine::restate::{self, Restated};
use crate::logic::random::Random;
use itertools::Itertools;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

/// A formula for each line as a run finds it, and one of the ways in which a rule is then given it.
#[derive(Clone, Default)]
pub struct Found {
    pub formulas: Vec<Candidate>,
    pub restated: Vec<Restated>,
}

type Pattern = Vec<Vec<(Local, bool)>>;

/// Where the formulas are to be given.
pub struct Recipient<'a> {
    pub spec: &'a Spec,
    pub prefixes: &'a [Prefix],
    pub prefix: &'a Prefix,
    pub lines: &'a [Given],
    pub mentions: &'a Mentions,
}

impl Recipient<'_> {
    /// At most `count` of them.
    pub fn draw(&self, count: usize, random: &mut Random) -> Vec<Found> {
        let mut usable = self.prefixes.iter().collect_vec();
        usable.retain(|other| self.prefix.can_use(other));
        let needs_universal = self.lines.iter().any(|line| line.everywhere);
        usable.retain(|other| !needs_universal || other.existentials() == 0);
        // What is found under the prefix itself has the most in common with its candidates.
        if usable.contains(&self.prefix) {
            usable.extend(vec![self.prefix; usable.len() / 2]);
        }
        let mut drawn = vec![];
        for _ in 0..count {
            if let Some(origin) = usable.choose(random)
                && let Some(found) = self.draw_under(origin, random)
            {
                drawn.push(found);
            }
        }
        drawn
    }

    fn draw_under(&self, origin: &Prefix, random: &mut Random) -> Option<Found> {
        let template = &self.spec.template;
        let patterns = self.lines.iter().map(|line| match &line.pattern {
            Some(pattern) => pattern.clone(),
            None => self.random_pattern(random),
        });
        let patterns = patterns.collect_vec();
        let mut found = Found::default();
        for matrix in instances_of(&patterns, &origin.literals(template), random)? {
            if !is_within_bounds(&matrix, template) {
                return None;
            }
            let formula = Candidate::new(template, &origin.variables(template), matrix);
            found.restated.push(self.restated(&formula, random)?);
            found.formulas.push(formula);
        }
        Some(found)
    }

    fn restated(&self, formula: &Candidate, random: &mut Random) -> Option<Restated> {
        let template = &self.spec.template;
        if renamings(formula, template) > tuning::RENAMINGS {
            return None;
        }
        let mut restated = restate::under(self.spec, &self.prefix.variables(template), formula);
        // Renamed one by one, the formulas of several lines would no longer share their literals.
        if self.lines.len() > 1 {
            restated.retain(|own| own.matrix == formula.matrix);
        }
        restated.choose(random).cloned()
    }

    /// Cubes of random sizes. Now and then one repeats an atom of another.
    fn random_pattern(&self, random: &mut Random) -> Pattern {
        let template = &self.spec.template;
        let literals = self.mentions.size(1..=4, random).min(template.literals);
        let cubes = random.random_range(1..=literals.min(template.most_cubes()));
        let mut pattern = vec![vec![]; cubes];
        for place in 0..literals {
            let cube = if place < cubes {
                place
            } else {
                random.random_range(0..cubes)
            };
            let atom = if random.random_bool(0.15) {
                random.random_range(0..=place)
            } else {
                place
            };
            pattern[cube].push((Local(atom), random.random()));
        }
        pattern
    }
}

/// The patterns with a random literal for each name. Their atoms differ, if there are enough.
fn instances_of(
    patterns: &[Pattern],
    literals: &[Lit],
    random: &mut Random,
) -> Option<Vec<Matrix>> {
    let mut choices = literals.to_vec();
    choices.shuffle(random);
    let choices = choices.into_iter().unique_by(|literal| literal.atom());
    let choices = choices.collect_vec();
    if choices.is_empty() {
        return None;
    }
    let names = patterns.iter().flatten().flatten().map(|(name, _)| *name);
    let names = names.sorted().dedup().collect_vec();
    let literal = |&(name, is_positive): &(Local, bool)| {
        let chosen = choices[names.partition_point(|&other| other < name) % choices.len()];
        if is_positive { chosen } else { !chosen }
    };
    let cube = |names: &Vec<(Local, bool)>| names.iter().map(literal).unique().collect();
    let matrix = |pattern: &Pattern| pattern.iter().map(cube).collect();
    Some(patterns.iter().map(matrix).collect())
}

fn is_within_bounds(matrix: &Matrix, template: &Template) -> bool {
    let sizes = matrix.iter().map(Vec::len).collect_vec();
    template.has_shape(sizes.len(), sizes.iter().sum())
        && sizes.iter().all(|&size| size <= template.largest_cube())
        && sizes.iter().filter(|&&size| size > 1).count() <= template.most_wide_cubes()
}

/// The ways to send each variable of the formula to one of its sort.
fn renamings(formula: &Candidate, template: &Template) -> usize {
    let sorts = formula.variables.iter();
    let sorts = sorts.map(|&(variable, _)| template.variables[variable].sort);
    let choices = sorts.map(|sort| template.variables_of(sort).len());
    choices.fold(1, usize::saturating_mul)
}
