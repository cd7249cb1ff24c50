//! Finds the cheapest facts of a diagram that match no example, as a hitting set.
//!
//! Each match of some facts gives a *row*: the facts that are false there. The answer has one of
//! every row. So the search branches on a short row, and turns to the examples only when it has hit
//! all rows that it knows.

use super::accidents;
use super::censor::Censor;
use super::cube::Cube;
use super::examples::{Examples, Match};
use super::fact::{Fact, as_bits};
use crate::logic::{Var, bits};
use crate::prove::costs::Costs;
use crate::prove::tuning::diagrams::{ROWS, ROWS_CONSIDERED, STEPS_PER_LOOK};
use crate::prove::tuning::price;
use crate::system::meter::Meter;
use itertools::Itertools;
use std::collections::BTreeMap;

/// A set of rows, as bits.
type Rows = [u64; ROWS / 64];

const NO_ROWS: Rows = [0; ROWS / 64];

/// A fact that mentions some variable.
struct Mention {
    fact: usize,
    /// All its variables, as bits.
    variables: u64,
}

pub struct HittingSearch<'a> {
    facts: &'a [Fact],
    /// Each variable, with the facts without a quantifier that mention it.
    mentions: BTreeMap<Var, Vec<Mention>>,
    /// A set of facts has so many words.
    words: usize,
    /// One set of facts after another.
    rows: Vec<u64>,
    rows_added: usize,
    /// For each fact, the rows that have it.
    hits: Vec<Rows>,
    chosen: Vec<usize>,
    /// For each number of chosen facts, the rows that those miss.
    missed: Vec<Rows>,
    /// The facts that the present branch may still choose, as bits.
    open: Vec<u64>,
    /// For each cost, how many facts cost at most that.
    affordable: Vec<usize>,
    costs: &'a Costs,
    /// The search gives up when these are spent.
    steps_left: usize,
    meter: &'a Meter,
}

impl<'a> HittingSearch<'a> {
    /// The facts are sorted by cost. The steps are for all calls of `find` together.
    pub fn new(facts: &'a [Fact], costs: &'a Costs, steps: usize, meter: &'a Meter) -> Self {
        HittingSearch {
            facts,
            mentions: mentions(facts),
            words: facts.len().div_ceil(64),
            rows: vec![],
            rows_added: 0,
            hits: vec![NO_ROWS; facts.len()],
            chosen: vec![],
            missed: vec![NO_ROWS],
            open: vec![],
            affordable: vec![],
            costs,
            steps_left: steps,
            meter,
        }
    }

    /// Some facts that cost at most so much together and match no example.
    pub fn find(
        &mut self,
        cost: usize,
        examples: &mut Examples,
        censor: &mut Censor,
    ) -> Option<Vec<Fact>> {
        let affordable = |most| self.facts.partition_point(|fact| fact.cost <= most);
        self.affordable = (0..=cost).map(affordable).collect();
        self.open = vec![u64::MAX; self.words];
        let steps = self.steps_left;
        let is_found = self.extend(cost, examples, censor);
        let taken = steps - self.steps_left;
        self.meter.charge(taken as u64, price::BRANCH);
        if !is_found {
            return None;
        }
        Some(self.chosen_facts().cloned().collect())
    }

    fn chosen_facts(&self) -> impl Iterator<Item = &'a Fact> + Clone {
        self.chosen.iter().map(|&fact| &self.facts[fact])
    }

    /// Chooses more facts, for at most the cost that is `left`, until they match no example.
    /// Returns whether it could. If not, the choice is as it was.
    fn extend(&mut self, left: usize, examples: &mut Examples, censor: &mut Censor) -> bool {
        let depth = self.chosen.len();
        if self.missed[depth] == NO_ROWS && !self.add_row(examples) {
            return left >= self.surcharge() && censor.admits(self.chosen_facts());
        }
        let branches = self.branches(left);
        for &fact in &branches {
            if self.steps_left == 0 || censor.has_given_up() {
                break;
            }
            self.steps_left -= 1;
            // The later branches need not try this fact again.
            self.open[fact / 64] &= !(1 << (fact % 64));
            if self.extend_with(fact, left - self.facts[fact].cost, examples, censor) {
                return true;
            }
        }
        for fact in branches {
            self.open[fact / 64] |= 1 << (fact % 64);
        }
        false
    }

    #[inline]
    fn extend_with(
        &mut self,
        fact: usize,
        left: usize,
        examples: &mut Examples,
        censor: &mut Censor,
    ) -> bool {
        let hits = &self.hits[fact];
        let mut missed = self.missed[self.chosen.len()];
        for (own, hit) in missed.iter_mut().zip(hits) {
            *own &= !hit;
        }
        if left == 0 && missed != NO_ROWS {
            return false;
        }
        self.missed.push(missed);
        self.chosen.push(fact);
        if self.extend(left, examples, censor) {
            return true;
        }
        self.chosen.pop();
        self.missed.pop();
        false
    }

    /// The open facts of a missed row that has few such, but for those that cannot lead to an answer
    /// for the cost that is left.
    fn branches(&self, left: usize) -> Vec<usize> {
        let limit = self.affordable[left];
        let words = limit.div_ceil(64);
        let mut open = self.open[..words].to_vec();
        if let Some(last) = open.last_mut() {
            *last &= u64::MAX >> (64 * words - limit);
        }
        // A fact that takes all that is left must be in each row.
        let mut last = open.clone();
        let mut taken = vec![0; words];
        let mut least_cost = 0;
        let mut shortest = &open[..0];
        let mut least_length = u32::MAX;
        for row in bits(self.missed[self.chosen.len()].iter().copied()).take(ROWS_CONSIDERED) {
            let row = &self.rows[row * self.words..][..words];
            let choices = || row.iter().zip(&open).map(|(own, open)| own & open);
            let Some(cheapest) = bits(choices()).next() else {
                return vec![];
            };
            // Rows that share no fact need one each.
            if choices().zip(&taken).all(|(own, taken)| own & taken == 0) {
                least_cost += self.facts[cheapest].cost;
                taken
                    .iter_mut()
                    .zip(choices())
                    .for_each(|(taken, own)| *taken |= own);
            }
            if least_cost > left {
                return vec![];
            }
            last.iter_mut()
                .zip(row)
                .for_each(|(last, own)| *last &= own);
            let length = choices().map(u64::count_ones).sum();
            if length < least_length {
                shortest = row;
                least_length = length;
            }
        }
        let cheaper = self.affordable[left.saturating_sub(1)];
        let can_lead_on = |&fact: &usize| fact < cheaper || last[fact / 64] >> (fact % 64) & 1 == 1;
        let choices = shortest.iter().zip(&open).map(|(own, open)| own & open);
        bits(choices).filter(can_lead_on).collect()
    }

    /// For what may hold by the sizes of the examples alone.
    fn surcharge(&self) -> usize {
        self.costs.counting * accidents::compared_variables(self.chosen_facts())
            + self.costs.island * accidents::idle_islands(self.chosen_facts())
    }

    /// Adds the row of a match of the chosen facts. Returns whether they have one.
    fn add_row(&mut self, examples: &mut Examples) -> bool {
        let steps = STEPS_PER_LOOK + self.facts.len() / 4;
        self.steps_left = self.steps_left.saturating_sub(steps);
        if self.meter.has_run_out() {
            self.steps_left = 0;
        }
        let cube = Cube::new(self.chosen_facts().cloned().collect());
        let Some(mut found) = examples.find(&cube) else {
            return false;
        };
        self.complete(&cube, &mut found);
        let truths = self.truths(found);
        self.meter.charge(truths.len() as u64, price::ROW_ENTRY);

        let row = self.rows_added % ROWS;
        self.rows_added += 1;
        self.rows.resize(self.rows_added.min(ROWS) * self.words, 0);
        let words = &mut self.rows[row * self.words..][..self.words];
        words.fill(0);
        for (fact, holds) in truths.into_iter().enumerate() {
            let is_false = u64::from(!holds);
            words[fact / 64] |= is_false << (fact % 64);
            let hits = &mut self.hits[fact][row / 64];
            *hits = *hits & !(1 << (row % 64)) | is_false << (row % 64);
        }
        for missed in &mut self.missed {
            missed[row / 64] |= 1 << (row % 64);
        }
        true
    }

    /// Gives values to the variables that the cube lacks, one by one, so that few facts are false.
    /// That makes the row short.
    fn complete(&self, cube: &Cube, found: &mut Match) {
        let Match { frame, values, .. } = found;
        let first_lane = 1 << found.lanes.trailing_zeros();
        let mut known = as_bits(cube.variables());
        for (variable, mentions) in &self.mentions {
            if known >> variable.number & 1 == 1 {
                continue;
            }
            known |= 1 << variable.number;
            let falsehoods = |&element: &usize| {
                values[variable.number] = element;
                let decided = mentions.iter().filter(|own| own.variables & !known == 0);
                let mut truth =
                    |own: &Mention| self.facts[own.fact].truth(frame, values, first_lane);
                decided.filter(|own| truth(own) == 0).count()
            };
            let best = (0..frame.sizes[variable.sort.0]).min_by_key(falsehoods);
            values[variable.number] = best.unwrap_or(0);
        }
    }

    /// The truth of each fact in one lane of the match. Of a few, it takes that with most truths.
    fn truths(&self, mut found: Match) -> Vec<bool> {
        const LANES_CONSIDERED: usize = 8;
        let truth = |fact: &Fact| fact.truth(found.frame, &mut found.values, found.lanes);
        let truths = self.facts.iter().map(truth).collect_vec();
        let falsehoods = |lane: &usize| truths.iter().filter(|&own| own >> lane & 1 == 0).count();
        let lanes = bits([found.lanes]).take(LANES_CONSIDERED);
        let lane = lanes.min_by_key(falsehoods).unwrap_or(0);
        truths.iter().map(|truth| truth >> lane & 1 == 1).collect()
    }
}

fn mentions(facts: &[Fact]) -> BTreeMap<Var, Vec<Mention>> {
    let mut mentions: BTreeMap<Var, Vec<Mention>> = BTreeMap::new();
    for (place, fact) in facts.iter().enumerate() {
        let variables = as_bits(fact.variables());
        for variable in fact.variables() {
            let own = mentions.entry(variable).or_default();
            if fact.bound.is_empty() && own.last().is_none_or(|last| last.fact != place) {
                own.push(Mention {
                    fact: place,
                    variables,
                });
            }
        }
    }
    mentions
}
