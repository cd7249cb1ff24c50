//! The argument that rules lose nothing, drawn up on a sample of structures.
//!
//! A formula is *safe* if every result entails it whenever it is true. One that no rule can drop is safe. So is one
//! that, under each given formula that drops it, says the same as some formulas that are already known to be safe. That
//! order keeps two rules, or two given formulas, from each dropping what the other counts on.

use super::survey::{Id, Survey, Threat};
use super::worlds::{Claim, Worlds};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// The most doubts that are ranked for each rule. One wrong rule leaves many threats of the right ones open.
const DOUBTS: usize = 600;
/// The most given formulas that are followed round a circle.
const CIRCLE: usize = 3;

/// A formula that could not be shown safe.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Doubt {
    pub formula: Id,
    /// The formulas under which it and its stand-ins are dropped, each with the rule. None if static rules drop it.
    pub givens: Vec<(Id, usize)>,
}

pub struct Proof<'a> {
    survey: &'a Survey,
    worlds: &'a Worlds,
    /// For each formula, the first that agrees with it on the sample.
    classes: Vec<Id>,
    /// For each kept candidate, the threats that are not yet answered.
    open: Vec<&'a [Threat]>,
    /// All is safe if these hold, and there is no doubt.
    pub claims: Vec<Claim>,
    /// Those that a run is most likely to bear out come first.
    pub doubts: Vec<Doubt>,
}

impl<'a> Proof<'a> {
    pub fn new(survey: &'a Survey, worlds: &'a Worlds) -> Proof<'a> {
        let mut firsts = FxHashMap::default();
        let classes = worlds
            .truths
            .iter()
            .enumerate()
            .map(|(id, truths)| *firsts.entry(truths).or_insert(id))
            .collect();
        let open = survey.kept.iter().map(|kept| &kept.threats[..]).collect();
        let mut proof = Proof {
            survey,
            worlds,
            classes,
            open,
            claims: vec![],
            doubts: vec![],
        };
        proof.static_drops();
        proof.dynamic_drops();
        proof.doubt_open_threats();
        proof
    }

    /// One formula for each meaning among these.
    fn distinct(&self, formulas: impl Iterator<Item = Id>) -> Vec<Id> {
        formulas
            .unique_by(|&formula| self.classes[formula])
            .collect()
    }

    /// What is never kept must say the same as some formulas that are.
    fn static_drops(&mut self) {
        let kept: FxHashSet<Id> = self.survey.kept.iter().map(|kept| kept.formula).collect();
        let usable = self.distinct(self.survey.kept.iter().map(|kept| kept.formula));
        let mut covers: FxHashMap<_, _> = usable
            .iter()
            .map(|&it| (self.classes[it], Some(vec![it])))
            .collect();
        for formula in (0..self.survey.size).filter(|formula| !kept.contains(formula)) {
            match covers
                .entry(self.classes[formula])
                .or_insert_with(|| self.cover(None, formula, &usable))
            {
                Some(parts) => self.claims.push(Claim {
                    given: None,
                    formula,
                    parts: parts.clone(),
                }),
                None => self.doubts.push(Doubt {
                    formula,
                    givens: vec![],
                }),
            }
        }
    }

    fn dynamic_drops(&mut self) {
        let (mut safe, mut safe_classes, mut covers) =
            (vec![], FxHashSet::default(), FxHashMap::default());
        let mut pending = (0..self.open.len())
            .sorted_by_key(|&place| !self.open[place].is_empty())
            .collect_vec();
        let mut before = usize::MAX;
        while pending.len() < std::mem::replace(&mut before, pending.len()) {
            pending.retain(|&place| {
                let formula = self.survey.kept[place].formula;
                while let [Threat { given, .. }, rest @ ..] = self.open[place] {
                    let key = (self.classes[*given], self.classes[formula]);
                    let Some(parts) = covers
                        .get(&key)
                        .cloned()
                        .or_else(|| self.cover(Some(*given), formula, &safe))
                    else {
                        return true;
                    };
                    self.claims.push(Claim {
                        given: Some(*given),
                        formula,
                        parts: parts.clone(),
                    });
                    covers.insert(key, parts);
                    self.open[place] = rest;
                }
                safe.extend(
                    safe_classes
                        .insert(self.classes[formula])
                        .then_some(formula),
                );
                false
            });
        }
    }

    /// Some of the usable formulas that together say what `formula` does, wherever the given one holds.
    fn cover(&self, given: Option<Id>, formula: Id, usable: &[Id]) -> Option<Vec<Id>> {
        let (truths, mut said) = (&self.worlds.truths, self.worlds.scope(given));
        let own = self.worlds.scope(given.into_iter().chain([formula]));
        if said == own {
            return Some(vec![]);
        }
        let mut consequences = vec![];
        for &other in usable
            .iter()
            .filter(|&&other| is_within(&own, &truths[other]))
        {
            if itertools::izip!(&said, &truths[other], &own)
                .all(|(said, other, own)| said & other == *own)
            {
                return Some(vec![other]);
            }
            consequences.push(other);
        }
        let mut parts = vec![];
        for other in consequences {
            if !is_within(&said, &truths[other]) {
                said.iter_mut()
                    .zip(&truths[other])
                    .for_each(|(said, truths)| *said &= truths);
                parts.push(other);
            }
        }
        (said == own).then_some(parts)
    }

    fn doubt_open_threats(&mut self) {
        let (kept, formulas) = (&self.survey.kept, &self.survey.formulas);
        let threats = kept
            .iter()
            .zip(&self.open)
            .flat_map(|(kept, open)| open.iter().map(|it| (kept.formula, *it)));
        let threats = threats.sorted_by_key(|(formula, it)| {
            formulas[*formula].literals() + formulas[it.given].literals()
        });
        let threats = threats
            .unique_by(|(formula, it)| (self.classes[*formula], self.classes[it.given], it.rule));
        let mut counts = vec![0; self.survey.dropped.len()];
        let threats = threats.filter(|(_, threat)| {
            counts[threat.rule] += 1;
            counts[threat.rule] <= DOUBTS
        });
        let doubts = threats.filter_map(|(formula, threat)| self.doubt(formula, threat));
        let doubts = doubts
            .sorted_by_cached_key(|doubt| (doubt.givens.len() > 1, self.rivals(doubt)))
            .collect_vec();
        // The last open threats may be answered one by one, and still wait for each other.
        let first_open = kept
            .iter()
            .zip(&self.open)
            .find_map(|(kept, open)| Some((kept.formula, open.first()?)));
        let fallback = first_open.map(|(formula, it)| Doubt {
            formula,
            givens: vec![(it.given, it.rule)],
        });
        self.doubts.extend(doubts.into_iter().chain(fallback));
    }

    /// Adds given formulas that drop the stand-ins of a formula, until it has none.
    fn doubt(&self, formula: Id, threat: Threat) -> Option<Doubt> {
        let mut givens = vec![(threat.given, threat.rule)];
        while givens.len() <= CIRCLE {
            let is_given = |threat: &Threat| givens.iter().any(|(given, _)| *given == threat.given);
            let left = self
                .survey
                .kept
                .iter()
                .zip(&self.open)
                .filter(|(kept, _)| !kept.threats.iter().any(is_given));
            let left = left
                .sorted_by_key(|(_, open)| !open.is_empty())
                .map(|(kept, open)| (kept.formula, *open))
                .collect_vec();
            let Some(parts) = self.cover(
                Some(threat.given),
                formula,
                &self.distinct(left.iter().map(|it| it.0)),
            ) else {
                return Some(Doubt { formula, givens });
            };
            let open = parts
                .iter()
                .filter_map(|part| left.iter().find(|it| it.0 == *part))
                .flat_map(|it| it.1);
            // The weakest assumption leaves the most room for a loss.
            let room = |next: &&Threat| {
                let scope = self
                    .worlds
                    .scope(givens.iter().map(|it| it.0).chain([formula, next.given]));
                scope.iter().map(|word| word.count_ones()).sum::<u32>()
            };
            let next = open.max_by_key(room).filter(|next| room(next) > 0)?;
            givens.push((next.given, next.rule));
        }
        None
    }

    /// How many formulas would be found ahead of the given ones and entail them, so that no rule is given those.
    fn rivals(&self, doubt: &Doubt) -> usize {
        let (formulas, truths) = (&self.survey.formulas, &self.worlds.truths);
        let scope = self
            .worlds
            .scope(doubt.givens.iter().map(|it| it.0).chain([doubt.formula]));
        let place = |id: Id| {
            (
                formulas[id].literals() > formulas[id].matrix.len(),
                formulas[id].existentials(),
                formulas[id].matrix.len(),
            )
        };
        let of_given = |&(given, _): &(Id, usize)| {
            let earlier = self
                .survey
                .kept
                .iter()
                .map(|kept| kept.formula)
                .filter(|&it| place(it) < place(given));
            let rivals = earlier.filter(|&it| {
                is_within(&scope, &truths[it]) && is_within(&truths[it], &truths[given])
            });
            rivals.count() + usize::from(place(given) >= place(doubt.formula))
        };
        if scope.iter().all(|word| *word == 0) {
            usize::MAX
        } else {
            doubt.givens.iter().map(of_given).sum()
        }
    }
}

pub fn is_within(part: &[u64], whole: &[u64]) -> bool {
    part.iter()
        .zip(whole)
        .all(|(part, whole)| part & !whole == 0)
}
