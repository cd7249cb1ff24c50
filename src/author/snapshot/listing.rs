//! Lists the candidates of each slice, and what the dynamic rules make of them.

use super::record::{FEW, LIMIT, Section, Topic};
use crate::author::enumerator::Enumerator;
use crate::compiler::space::{Candidate, Lit, Matrix, Prefix, sort_matrix};
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::ActiveRule;
use crate::diagnostic::stop::Stop;
use crate::diagnostic::wording::one_line;
use crate::engine::Halt;
use crate::engine::restate::Restated;
use crate::logic::Format;
use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The sections that have a formula. Those `in_full` list all theirs, or the first of a slice that is too large.
pub fn sections(spec: &Spec, in_full: &[Topic], stop: &Stop) -> Result<Vec<Section>, Halt> {
    let lister = Lister {
        spec,
        enumerator: Enumerator::marking(spec, &spec.rules.active, stop)?,
        in_full,
        stop,
    };
    let prefixes = (0..lister.enumerator.plan().prefixes.len()).into_par_iter();
    let mut sections: BTreeMap<usize, Tally> = BTreeMap::new();
    for (place, part) in prefixes
        .map(|prefix| lister.prefix(prefix))
        .collect::<Result<Vec<_>, _>>()?
        .into_iter()
        .flatten()
    {
        match sections.get_mut(&place) {
            Some(tally) => tally.merge(part),
            None => drop(sections.insert(place, part)),
        }
    }
    // The order in which rules are written means nothing.
    let key = |it: &Section| matches!(it.topic, Topic::Rule(_)).then(|| it.topic.clone());
    Ok(sections
        .into_values()
        .filter(|tally| tally.count > 0)
        .map(Tally::section)
        .sorted_by_key(key)
        .collect())
}

struct Lister<'a> {
    spec: &'a Spec,
    enumerator: Enumerator,
    in_full: &'a [Topic],
    stop: &'a Stop,
}

impl Lister<'_> {
    /// The prefix's slices by their places in the plan, and after all those its share of each rule's section.
    fn prefix(&self, place: usize) -> Result<Vec<(usize, Tally)>, Halt> {
        let (spec, plan, rules) = (self.spec, self.enumerator.plan(), &self.spec.rules.active);
        let mut generator = self.enumerator.generator(&plan.prefixes[place], &[])?;
        let own = |(mark, rule)| {
            samples(spec, rule, &plan.prefixes[place])
                .into_iter()
                .map(move |it| (mark, it))
        };
        let (owners, given): (Vec<_>, Vec<_>) = rules.iter().enumerate().flat_map(own).unzip();
        let marks = generator.suppose(&given, |step, mark| owners[step] == mark)?;
        let variables = generator.variables.clone();
        let show = |candidate: Candidate| {
            one_line(
                &candidate
                    .formula(&spec.template)
                    .render(&spec.signature, Format::Text),
            )
        };
        let given = given
            .iter()
            .map(|it| show(it.candidate(&spec.template, &variables)))
            .collect_vec();
        let mut dropped = rules
            .iter()
            .map(|rule| self.tally(Topic::Rule(one_line(&rule.to_string()))))
            .collect_vec();
        let mut tallies = vec![];
        for (number, slice) in plan
            .slices
            .iter()
            .enumerate()
            .filter(|(_, slice)| slice.prefix == place)
        {
            let mut found: FxHashMap<Matrix, Vec<usize>> = FxHashMap::default();
            generator.search_marks(Some(slice), &marks, self.stop, |matrix, marks| {
                found.insert(matrix, marks.iter().map(|mark| mark[1]).collect());
                found.len() <= LIMIT
            })?;
            let title = format!("{}: {}", slice.part.word(), plan.describe(slice, spec));
            let (mut tally, is_large) = (
                self.tally(Topic::Slice(one_line(&title))),
                found.len() > LIMIT,
            );
            if is_large && !tally.in_full {
                tally.count = found.drain().count();
            }
            for (matrix, steps) in found {
                let formula = show(Candidate::as_spelt(&spec.template, &variables, matrix));
                for step in steps.into_iter().filter(|_| !is_large) {
                    dropped[owners[step]].add(format!("{formula}, given {}", given[step]));
                }
                tally.add(formula);
            }
            tallies.push((number, tally));
        }
        Ok(tallies
            .into_iter()
            .chain((plan.slices.len()..).zip(dropped))
            .collect())
    }

    fn tally(&self, topic: Topic) -> Tally {
        Tally {
            in_full: self.in_full.contains(&topic),
            topic,
            count: 0,
            digest: 0,
            formulas: vec![],
        }
    }
}

/// Formulas that fit the rule's `given` lines: over neighbouring atoms from the start, the middle and the end of the
/// prefix's, for all values and for the prefix's.
fn samples(spec: &Spec, instance: &ActiveRule, prefix: &Prefix) -> Vec<Restated> {
    let atoms = prefix
        .literals(&spec.template)
        .into_iter()
        .map(Lit::atom)
        .dedup()
        .collect_vec();
    let lines = instance
        .rule
        .clauses
        .iter()
        .filter_map(|clause| clause.given.as_ref());
    let shapes = lines.flat_map(|line| match &line.pattern {
        Some(cubes) => vec![cubes.iter().map(Vec::len).collect_vec()],
        None => vec![vec![1], vec![1, 1], vec![2], vec![1, 2]],
    });
    let mut samples = vec![];
    for (shape, third) in shapes
        .filter(|shape| shape.iter().sum::<usize>() <= atoms.len())
        .cartesian_product(0..3)
    {
        let turns = atoms
            .iter()
            .cycle()
            .skip(third * atoms.len() / 3)
            .zip(third..);
        let mut literals = turns.map(|(&atom, turn)| Lit::new(atom, turn % 3 != 1));
        let mut matrix = shape
            .iter()
            .map(|&size| literals.by_ref().take(size).collect())
            .collect();
        sort_matrix(&mut matrix);
        let scopes = [true, prefix.existentials() == 0];
        samples.extend(scopes.map(|everywhere| Restated {
            matrix: matrix.clone(),
            everywhere,
        }));
    }
    samples.into_iter().unique().collect()
}

/// A section in the making. Its digest is a sum, so that the order of formulas does not matter.
struct Tally {
    topic: Topic,
    in_full: bool,
    count: usize,
    digest: u64,
    formulas: Vec<String>,
}

impl Tally {
    fn add(&mut self, formula: String) {
        // FNV-1a, and a last mixing, without which the low bits of a sum would say little.
        let hash = formula
            .bytes()
            .fold(0xcbf2_9ce4_8422_2325, |it: u64, byte| {
                (it ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
            });
        let mixed = (hash ^ hash >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        self.digest = self.digest.wrapping_add(mixed ^ mixed >> 32);
        self.count += 1;
        self.formulas
            .extend((self.in_full || self.count <= FEW).then_some(formula));
    }

    fn merge(&mut self, other: Tally) {
        (self.count, self.digest) = (
            self.count + other.count,
            self.digest.wrapping_add(other.digest),
        );
        self.formulas.extend(other.formulas);
    }

    fn section(self) -> Section {
        let is_whole = self.count <= LIMIT || matches!(self.topic, Topic::Rule(_));
        let formulas = self
            .formulas
            .into_iter()
            .filter(|_| self.in_full || self.count <= FEW)
            .sorted()
            .collect();
        Section {
            topic: self.topic,
            summary: is_whole.then_some((self.count, self.digest)),
            formulas,
        }
    }
}
