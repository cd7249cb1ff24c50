//! Finds *stand-ins* for a dropped formula: others that together say the same, as far as a sample
//! of structures can tell. If it finds none, there are none among those that it was offered.

use super::sample::{Sample, intersect, is_within};
use super::survey::FormulaId;
use itertools::{Itertools, izip};
use rustc_hash::FxHashMap;

pub struct StandIns<'a> {
    sample: &'a Sample,
    /// For each formula, the first that agrees with it on the sample.
    classes: Vec<FormulaId>,
}

impl<'a> StandIns<'a> {
    pub fn new(sample: &'a Sample, formulas: usize) -> StandIns<'a> {
        let mut firsts = FxHashMap::default();
        let first_alike = |formula| *firsts.entry(sample.models(formula)).or_insert(formula);
        StandIns {
            sample,
            classes: (0..formulas).map(first_alike).collect(),
        }
    }

    /// The same for all formulas that agree on the sample.
    pub fn class(&self, formula: FormulaId) -> FormulaId {
        self.classes[formula]
    }

    /// One formula of each class among these.
    pub fn distinct(&self, formulas: impl Iterator<Item = FormulaId>) -> Vec<FormulaId> {
        formulas.unique_by(|&formula| self.class(formula)).collect()
    }

    /// Some of the usable formulas that together say what `formula` does, wherever `given` holds.
    pub fn find(
        &self,
        given: Option<FormulaId>,
        formula: FormulaId,
        usable: &[FormulaId],
    ) -> Option<Vec<FormulaId>> {
        let sample = self.sample;
        let mut allowed = sample.common_models(given);
        let wanted = sample.common_models(given.into_iter().chain([formula]));
        if allowed == wanted {
            return Some(vec![]);
        }
        let mut consequences = vec![];
        for &other in usable {
            let models = sample.models(other);
            if !is_within(&wanted, models) {
                continue;
            }
            let mut words = izip!(&allowed, models, &wanted);
            if words.all(|(allowed, models, wanted)| allowed & models == *wanted) {
                return Some(vec![other]);
            }
            consequences.push(other);
        }
        let mut parts = vec![];
        for other in consequences {
            if !is_within(&allowed, sample.models(other)) {
                intersect(&mut allowed, sample.models(other));
                parts.push(other);
            }
        }
        if allowed == wanted { Some(parts) } else { None }
    }
}
