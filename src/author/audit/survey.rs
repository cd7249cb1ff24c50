//! What the rules do to a space: which candidates the static ones keep, and under which given formulas the dynamic
//! ones drop those.

use crate::author::enumerator::Enumerator;
use crate::compiler::space::{Candidate, Matrix, Prefix};
use crate::compiler::spec::Spec;
use crate::compiler::spec::rule::{ActiveRule, Body, Given};
use crate::diagnostic::stop::Stop;
use crate::engine::Halt;
use crate::engine::restate::{self, Restated};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// The most pairs of a given formula and a candidate that are looked at for one prefix.
const PAIRS: usize = 4_000_000;

/// A formula, by its place in the survey.
pub type Id = usize;

/// A candidate that the static rules keep, with its cubes in one order.
pub struct Kept {
    pub formula: Id,
    pub threats: Vec<Threat>,
}

/// A rule, by its place, that drops a candidate if it is given this formula.
#[derive(Clone, Copy)]
pub struct Threat {
    pub given: Id,
    pub rule: usize,
}

#[derive(Default)]
pub struct Survey {
    /// The space as the restrictions leave it, shortest first, and then the given formulas outside it.
    pub formulas: Vec<Candidate>,
    pub ids: FxHashMap<Candidate, Id>,
    /// How many formulas the space has.
    pub size: usize,
    /// Shortest first.
    pub kept: Vec<Kept>,
    /// For each rule, the candidates that it drops. Dynamic lines see only what the static ones keep.
    pub dropped: Vec<usize>,
    /// How many formulas were given, those of each prefix counted.
    pub givens: usize,
    /// Whether there were too many, so that only the shortest were.
    pub lacks_givens: bool,
}

impl Survey {
    pub fn new(
        spec: &Spec,
        restrictions: &[ActiveRule],
        rules: &[ActiveRule],
        stop: &Stop,
    ) -> Result<Survey, Halt> {
        let mut survey = Survey {
            dropped: vec![0; rules.len()],
            ..Survey::default()
        };
        survey.list_space(spec, restrictions, rules, stop)?;
        let enumerator = Enumerator::marking(spec, &[rules, restrictions].concat(), stop)?;
        let (mut generators, mut counts, mut findable) = (vec![], vec![], FxHashSet::default());
        for prefix in &enumerator.plan().prefixes {
            let mut generator = enumerator.generator(prefix, &[])?;
            let matrices = enumerator.matrices(&mut generator, None, usize::MAX)?;
            counts.push(matrices.len());
            findable.extend(
                matrices
                    .into_iter()
                    .map(|it| Candidate::new(&spec.template, &generator.variables, it)),
            );
            generators.push(generator);
        }
        for (prefix, mut generator, count) in
            itertools::izip!(&enumerator.plan().prefixes, generators, counts)
        {
            let mut givens = survey.givens(spec, prefix, rules, &findable);
            survey.lacks_givens |= givens.len() * count > PAIRS;
            givens.truncate(PAIRS.checked_div(count).unwrap_or(0));
            survey.givens += givens.len();
            let (givens, is_findable): (Vec<_>, Vec<bool>) = givens.into_iter().unzip();
            let marks = generator.suppose(&givens, |step, rule| {
                is_findable[step] || !rules[rule].rule.standard
            })?;
            let variables = generator.variables.clone();
            let ids = givens
                .iter()
                .map(|it| survey.id(it.candidate(&spec.template, &variables)))
                .collect_vec();
            let mut threats: FxHashMap<Matrix, Vec<Threat>> = FxHashMap::default();
            generator.search_marks(None, &marks, stop, |matrix, marks| {
                threats.insert(
                    matrix,
                    marks
                        .iter()
                        .map(|mark| Threat {
                            rule: mark[0],
                            given: ids[mark[1]],
                        })
                        .collect(),
                );
                true
            })?;
            for (matrix, threats) in threats.into_iter().sorted_by(|a, b| a.0.cmp(&b.0)) {
                threats
                    .iter()
                    .map(|threat| threat.rule)
                    .unique()
                    .for_each(|rule| survey.dropped[rule] += 1);
                let formula = survey.id(Candidate::new(&spec.template, &variables, matrix));
                survey.kept.push(Kept { formula, threats });
            }
        }
        survey.kept.sort_by_key(|kept| kept.formula);
        Ok(survey)
    }

    fn list_space(
        &mut self,
        spec: &Spec,
        restrictions: &[ActiveRule],
        rules: &[ActiveRule],
        stop: &Stop,
    ) -> Result<(), Halt> {
        let marked = rules
            .iter()
            .zip(0..)
            .filter_map(|(rule, place)| Some(rule.part(false)?.marked(place)));
        let enumerator = Enumerator::new(
            spec,
            &marked.chain(restrictions.iter().cloned()).collect_vec(),
            stop,
        )?;
        let (marks, mut space) = (
            (0..rules.len()).map(|rule| vec![rule]).collect_vec(),
            FxHashSet::default(),
        );
        for prefix in &enumerator.plan().prefixes {
            let (variables, mut seen) = (prefix.variables(&spec.template), FxHashSet::default());
            enumerator.generator(prefix, &[])?.search_marks(
                None,
                &marks,
                stop,
                |matrix, marks| {
                    if seen.insert(matrix.clone()) {
                        marks.iter().for_each(|mark| self.dropped[mark[0]] += 1);
                        space.insert(Candidate::new(&spec.template, &variables, matrix));
                    }
                    true
                },
            )?;
        }
        // Raw ASP can also drop a candidate with no constraint, and then a mark does not switch it off.
        if rules.iter().any(|it| it.rule.has_raw()) {
            space = Enumerator::new(spec, restrictions, stop)?.candidates()?;
        }
        self.size = space.len();
        space
            .into_iter()
            .sorted_by_cached_key(Candidate::length)
            .for_each(|candidate| _ = self.id(candidate));
        Ok(())
    }

    fn id(&mut self, candidate: Candidate) -> Id {
        *self.ids.entry(candidate).or_insert_with_key(|candidate| {
            self.formulas.push(candidate.clone());
            self.formulas.len() - 1
        })
    }

    /// Each way in which a formula of the space meets a `given` line under the prefix, with whether a run can find that
    /// formula. A rule of the user's is given the others too, since it must be right without the rules that drop them.
    fn givens(
        &self,
        spec: &Spec,
        prefix: &Prefix,
        rules: &[ActiveRule],
        findable: &FxHashSet<Candidate>,
    ) -> Vec<(Restated, bool)> {
        let clauses = || {
            rules.iter().flat_map(|it| {
                it.rule
                    .clauses
                    .iter()
                    .map(|clause| (it.rule.standard, clause))
            })
        };
        let lines = clauses().filter_map(|(standard, clause)| {
            Some((
                standard,
                Some(clause.given.as_ref()?).filter(|_| matches!(clause.body, Body::Query(_))),
            ))
        });
        let (lines, variables) = (lines.collect_vec(), prefix.variables(&spec.template));
        let mut givens: FxHashMap<Restated, bool> = FxHashMap::default();
        for found in &self.formulas[..self.size] {
            let is_findable = findable.contains(found);
            let lines = lines
                .iter()
                .filter(|(standard, _)| is_findable || !standard)
                .collect_vec();
            for restated in if lines.is_empty() {
                vec![]
            } else {
                restate::under(spec, &variables, found)
            } {
                if lines
                    .iter()
                    .any(|(_, line)| line.is_none_or(|line| meets(line, &restated)))
                {
                    *givens.entry(restated).or_default() |= is_findable;
                }
            }
        }
        let order = |(it, is_findable): &(Restated, bool)| {
            (
                !is_findable,
                it.matrix.concat().len(),
                it.matrix.clone(),
                it.everywhere,
            )
        };
        givens.into_iter().sorted_by_cached_key(order).collect()
    }
}

fn meets(line: &Given, formula: &Restated) -> bool {
    let has_shape = |cubes: &Vec<Vec<_>>| {
        cubes
            .iter()
            .map(Vec::len)
            .sorted()
            .eq(formula.matrix.iter().map(Vec::len))
    };
    formula.everywhere >= line.everywhere && line.pattern.as_ref().is_none_or(has_shape)
}
