//! Takes the dynamic drops that a proof could not justify, and ranks them by how likely a real run
//! is to lose a formula through them. It gives at least one as long as any drop is open.

use super::sample::{Sample, is_within};
use super::stand_ins::StandIns;
use super::survey::{DynamicDrop, FormulaId, Survey};
use crate::author::audit::tuning;
use crate::compiler::space::Candidate;
use crate::diagnostic::stop::Stop;
use crate::engine::Halt;
use itertools::Itertools;

/// A formula that could not be shown safe.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Unproved {
    pub formula: FormulaId,
    /// What drops it and its stand-ins. Nothing if static rules drop it.
    pub drops: Vec<DynamicDrop>,
    /// Whether it has no stand-ins at all after at most one drop.
    pub is_certain: bool,
}

impl Unproved {
    /// The formulas that must hold in the examples for it to be lost.
    pub fn assumptions(&self) -> impl Iterator<Item = FormulaId> {
        let givens = self.drops.iter().map(|drop| drop.given);
        givens.chain([self.formula])
    }
}

pub struct Ranking<'a> {
    pub survey: &'a Survey<'a>,
    pub sample: &'a Sample,
    pub stand_ins: &'a StandIns<'a>,
    /// For each kept candidate, the drops that are not justified.
    pub open: &'a [&'a [DynamicDrop]],
}

impl Ranking<'_> {
    pub fn unproved(&self, stop: &Stop) -> Result<Vec<Unproved>, Halt> {
        let mut ranked = vec![];
        for (formula, drop) in self.shortest_open_drops() {
            Halt::check(stop)?;
            if let Some(unproved) = self.follow(formula, drop) {
                let rank = (unproved.drops.len() > 1, self.rivals(&unproved));
                ranked.push((rank, unproved));
            }
        }
        ranked.sort_by_key(|(rank, _)| *rank);
        let mut all = ranked.into_iter().map(|(_, own)| own).collect_vec();
        // The last open drops may be justified one by one, and still wait for each other.
        if let Some((formula, drop)) = self.open_drops().next() {
            all.push(Unproved {
                formula,
                drops: vec![drop],
                is_certain: false,
            });
        }
        Ok(all)
    }

    fn open_drops(&self) -> impl Iterator<Item = (FormulaId, DynamicDrop)> {
        let candidates = self.survey.kept.iter().zip(self.open);
        candidates.flat_map(|(kept, open)| open.iter().map(|drop| (kept.formula, *drop)))
    }

    /// A limited number for each rule, no two of which look the same on the sample.
    fn shortest_open_drops(&self) -> Vec<(FormulaId, DynamicDrop)> {
        let literals = |formula: FormulaId| -> usize {
            let candidates = self.survey.formulas[formula].iter();
            candidates.map(Candidate::literals).sum()
        };
        let class = |formula: FormulaId| self.stand_ins.class(formula);
        let distinct = self
            .open_drops()
            .sorted_by_key(|(formula, drop)| literals(*formula) + literals(drop.given))
            .unique_by(|(formula, drop)| (class(*formula), class(drop.given), drop.rule));
        let mut counts = vec![0; self.survey.dropped.len()];
        let mut chosen = vec![];
        for (formula, drop) in distinct {
            counts[drop.rule] += 1;
            if counts[drop.rule] <= tuning::RANKED_DROPS {
                chosen.push((formula, drop));
            }
        }
        chosen
    }

    /// Adds drops of the formula's stand-ins until it has none.
    fn follow(&self, formula: FormulaId, first: DynamicDrop) -> Option<Unproved> {
        let mut unproved = Unproved {
            formula,
            drops: vec![first],
            is_certain: true,
        };
        while unproved.drops.len() <= tuning::CIRCLE_LENGTH {
            let left = self.left_after(&unproved.drops);
            let formulas = left.iter().map(|&place| self.survey.kept[place].formula);
            let usable = self.stand_ins.distinct(formulas);
            let Some(parts) = self.stand_ins.find(Some(first.given), formula, &usable) else {
                return Some(unproved);
            };
            let next = self.weakest_drop(&unproved, &parts, &left)?;
            unproved.drops.push(next);
            unproved.is_certain = false;
        }
        None
    }

    /// The places of the candidates that stay under the formulas of these drops, safe ones first.
    fn left_after(&self, drops: &[DynamicDrop]) -> Vec<usize> {
        let is_given = |drop: &DynamicDrop| drops.iter().any(|own| own.given == drop.given);
        let candidates = self.survey.kept.iter();
        let left = candidates.positions(|kept| !kept.drops.iter().any(is_given));
        left.sorted_by_key(|&place| !self.open[place].is_empty())
            .collect()
    }

    /// Of the open drops of these stand-ins, the one whose given formula leaves the most examples.
    fn weakest_drop(
        &self,
        unproved: &Unproved,
        parts: &[FormulaId],
        left: &[usize],
    ) -> Option<DynamicDrop> {
        let place_of = |part: &FormulaId| {
            let mut places = left.iter();
            places.find(|&&place| self.survey.kept[place].formula == *part)
        };
        let examples = |drop: &DynamicDrop| -> u32 {
            let assumptions = unproved.assumptions().chain([drop.given]);
            let models = self.sample.common_models(assumptions);
            models.iter().map(|word| word.count_ones()).sum()
        };
        let places = parts.iter().filter_map(place_of);
        let drops = places.flat_map(|&place| self.open[place].iter().copied());
        let weakest = drops.max_by_key(examples)?;
        if examples(&weakest) > 0 {
            Some(weakest)
        } else {
            None
        }
    }

    /// How many formulas a run would find ahead of the given ones that entail those, so that no
    /// rule is given them.
    fn rivals(&self, unproved: &Unproved) -> usize {
        let sample = self.sample;
        let examples = sample.common_models(unproved.assumptions());
        if examples.iter().all(|word| *word == 0) {
            return usize::MAX;
        }
        let mut rivals = 0;
        for drop in &unproved.drops {
            let turn = self.turn(drop.given);
            let is_rival = |other: FormulaId| {
                self.turn(other) < turn
                    && is_within(&examples, sample.models(other))
                    && is_within(sample.models(other), sample.models(drop.given))
            };
            let candidates = self.survey.kept.iter();
            rivals += candidates.filter(|kept| is_rival(kept.formula)).count();
            let comes_too_late = turn >= self.turn(unproved.formula);
            rivals += usize::from(comes_too_late);
        }
        rivals
    }

    /// When the usual slice order comes to the last part of the formula.
    fn turn(&self, formula: FormulaId) -> impl Ord + use<> {
        let turn = |candidate: &Candidate| {
            let cubes = candidate.matrix.len();
            let has_wide_cube = candidate.literals() > cubes;
            (has_wide_cube, candidate.existentials(), cubes)
        };
        self.survey.formulas[formula].iter().map(turn).max()
    }
}
