//! Draws up the argument that rules lose nothing, as far as a sample of structures bears it out.
//!
//! A formula is *safe* if every result entails it whenever it is true. One that no rule can drop is
//! safe. So is one that, under each given formula that drops it, says the same as some formulas
//! that are already known to be safe. That order keeps two rules, or two given formulas, from each
//! dropping what the other counts on.

use super::sample::{Equivalence, Sample};
use super::stand_ins::StandIns;
use super::survey::{DynamicDrop, FormulaId, Survey};
use super::unproved::{Ranking, Unproved};
use crate::diagnostic::stop::Stop;
use crate::engine::Halt;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// Every formula is safe if the equivalences hold and nothing is unproved.
#[derive(Default)]
pub struct Attempt {
    pub equivalences: Vec<Equivalence>,
    /// Those that a run is most likely to show wrong come first.
    pub unproved: Vec<Unproved>,
}

impl Attempt {
    pub fn new(survey: &Survey, sample: &Sample, stop: &Stop) -> Result<Attempt, Halt> {
        let stand_ins = StandIns::new(sample, survey.formulas.len());
        let mut attempt = Attempt::default();
        attempt.justify_static_drops(survey, &stand_ins, stop)?;
        let open = attempt.justify_dynamic_drops(survey, &stand_ins, stop)?;
        let ranking = Ranking {
            survey,
            sample,
            stand_ins: &stand_ins,
            open: &open,
        };
        attempt.unproved.extend(ranking.unproved(stop)?);
        Ok(attempt)
    }

    /// What is never kept must say the same as some formulas that are.
    fn justify_static_drops(
        &mut self,
        survey: &Survey,
        stand_ins: &StandIns,
        stop: &Stop,
    ) -> Result<(), Halt> {
        let kept = survey.kept.iter().map(|kept| kept.formula);
        let usable = stand_ins.distinct(kept.clone());
        let kept: FxHashSet<FormulaId> = kept.collect();
        let mut by_class = FxHashMap::default();
        for &formula in &usable {
            by_class.insert(stand_ins.class(formula), Some(vec![formula]));
        }
        for formula in (0..survey.size).filter(|formula| !kept.contains(formula)) {
            Halt::check(stop)?;
            let found = by_class
                .entry(stand_ins.class(formula))
                .or_insert_with(|| stand_ins.find(None, formula, &usable));
            match found {
                Some(parts) => self.equivalences.push(Equivalence {
                    given: None,
                    formula,
                    parts: parts.clone(),
                }),
                None => self.unproved.push(Unproved {
                    formula,
                    drops: vec![],
                    is_certain: true,
                }),
            }
        }
        Ok(())
    }

    /// Makes one kept candidate after another safe. Returns the drops of each that are left.
    fn justify_dynamic_drops<'a>(
        &mut self,
        survey: &'a Survey,
        stand_ins: &StandIns,
        stop: &Stop,
    ) -> Result<Vec<&'a [DynamicDrop]>, Halt> {
        let mut open = survey.kept.iter().map(|kept| &kept.drops[..]).collect_vec();
        let mut safe = Safe::default();
        let mut pending = (0..open.len()).collect_vec();
        pending.sort_by_key(|&place| !open[place].is_empty());
        loop {
            let mut waiting = vec![];
            for &place in &pending {
                Halt::check(stop)?;
                let formula = survey.kept[place].formula;
                while let [first, rest @ ..] = open[place]
                    && let Some(equivalence) = safe.justify(stand_ins, first.given, formula)
                {
                    self.equivalences.push(equivalence);
                    open[place] = rest;
                }
                if open[place].is_empty() {
                    safe.add(stand_ins, formula);
                } else {
                    waiting.push(place);
                }
            }
            if waiting.len() == pending.len() {
                return Ok(open);
            }
            pending = waiting;
        }
    }
}

/// The formulas that are known to be safe.
#[derive(Default)]
struct Safe {
    /// One of each class.
    formulas: Vec<FormulaId>,
    classes: FxHashSet<FormulaId>,
    /// The stand-ins found so far, by the classes of the given formula and the dropped one.
    stand_ins: FxHashMap<[FormulaId; 2], Vec<FormulaId>>,
}

impl Safe {
    fn add(&mut self, stand_ins: &StandIns, formula: FormulaId) {
        if self.classes.insert(stand_ins.class(formula)) {
            self.formulas.push(formula);
        }
    }

    fn justify(
        &mut self,
        stand_ins: &StandIns,
        given: FormulaId,
        formula: FormulaId,
    ) -> Option<Equivalence> {
        let classes = [stand_ins.class(given), stand_ins.class(formula)];
        if !self.stand_ins.contains_key(&classes) {
            let parts = stand_ins.find(Some(given), formula, &self.formulas)?;
            self.stand_ins.insert(classes, parts);
        }
        Some(Equivalence {
            given: Some(given),
            formula,
            parts: self.stand_ins[&classes].clone(),
        })
    }
}
