//! Finds the cheapest facts of a diagram that match no example.
//!
//! Each match of some facts gives a *row*: the facts that are false there. The answer has one of every row, so the
//! search branches on a short row, and turns to the examples only when it has hit all rows that it knows.

use super::Examples;
use super::cube::{Assignment, Cube, Fact, SLOTS};
use crate::logic::{Frame, Var, bits};
use itertools::Itertools;

/// Rows that are kept. A new one then replaces the oldest.
const ROWS: usize = 2048;
/// Rows among which the shortest is sought.
const CONSIDERED: usize = 24;
/// A look at the examples counts for this many steps of the search, and more where there are many facts.
const LOOK: usize = 100;

/// The cost of a variable that is only compared. It says that a sort has so many elements, which mostly holds by the
/// sizes of the examples alone.
const COUNTING: usize = 3;

type Rows = [u64; ROWS / 64];

pub struct Hitting<'a> {
    facts: &'a [Fact],
    /// Each variable, with the facts that mention it and all their variables as bits.
    mentions: Vec<(Var, Vec<(usize, u64)>)>,
    /// Sets of facts have this many words.
    words: usize,
    rows: Vec<u64>,
    added: usize,
    /// For each fact, the rows that have it.
    hits: Vec<Rows>,
    chosen: Vec<usize>,
    /// For each number of chosen facts, the rows that those miss.
    missed: Vec<Rows>,
    /// The search gives up when this is spent.
    pub steps: usize,
}

impl<'a> Hitting<'a> {
    /// The facts are sorted by cost.
    pub fn new(facts: &'a [Fact], steps: usize) -> Self {
        let mask = |fact: &Fact| fact.variables().fold(0, |mask, it| mask | 1 << it.number);
        let uses = facts.iter().enumerate().flat_map(|(place, fact)| {
            fact.variables()
                .unique()
                .map(move |it| (it, (place, mask(fact))))
        });
        let mentions = uses.into_group_map().into_iter().sorted().collect();
        let (words, hits, missed) = (
            facts.len().div_ceil(64),
            vec![[0; ROWS / 64]; facts.len()],
            vec![[0; ROWS / 64]],
        );
        Hitting {
            facts,
            mentions,
            words,
            rows: vec![],
            added: 0,
            hits,
            chosen: vec![],
            missed,
            steps,
        }
    }

    /// Some facts that cost at most so much together and match no example.
    pub fn find(&mut self, cost: usize, examples: &mut Examples) -> Option<Vec<Fact>> {
        let mut open = vec![u64::MAX; self.words];
        let affordable = (0..=cost)
            .map(|left| self.facts.partition_point(|fact| fact.cost <= left))
            .collect_vec();
        self.extend(&mut open, cost, &affordable, examples)
            .then(|| self.cube())
    }

    fn cube(&self) -> Vec<Fact> {
        self.chosen
            .iter()
            .map(|&fact| self.facts[fact].clone())
            .collect()
    }

    fn counted(&self) -> usize {
        let facts = self.chosen.iter().map(|&fact| &self.facts[fact]);
        let described = facts
            .clone()
            .filter(|fact| !fact.is_comparison)
            .flat_map(Fact::variables)
            .collect_vec();
        facts
            .flat_map(Fact::variables)
            .unique()
            .filter(|it| !described.contains(it))
            .count()
    }

    fn extend(
        &mut self,
        open: &mut [u64],
        left: usize,
        affordable: &[usize],
        examples: &mut Examples,
    ) -> bool {
        let depth = self.chosen.len();
        if self.missed[depth].iter().all(|&word| word == 0) && !self.look(examples) {
            return left >= COUNTING * self.counted();
        }
        let limit = affordable[left];
        let choices = |row: usize| {
            let words = self.rows[row * self.words..]
                .iter()
                .zip(&*open)
                .take(limit.div_ceil(64))
                .enumerate();
            words.map(move |(place, (row, open))| {
                row & open & u64::MAX >> (64 * (place + 1)).saturating_sub(limit)
            })
        };
        let mut shortest = (u32::MAX, 0);
        for row in bits(self.missed[depth].iter().copied()).take(CONSIDERED) {
            shortest = shortest.min((choices(row).map(u64::count_ones).sum(), row));
            if shortest.0 == 0 {
                return false;
            }
        }
        let branches = bits(choices(shortest.1)).collect_vec();
        for &fact in &branches {
            if self.steps == 0 {
                break;
            }
            self.steps -= 1;
            open[fact / 64] &= !(1 << (fact % 64));
            let (left, hits, missed) = (
                left - self.facts[fact].cost,
                &self.hits[fact],
                &self.missed[depth],
            );
            if left == 0
                && missed
                    .iter()
                    .zip(hits)
                    .any(|(missed, hits)| missed & !hits != 0)
            {
                continue;
            }
            self.missed
                .push(std::array::from_fn(|word| missed[word] & !hits[word]));
            self.chosen.push(fact);
            if self.extend(open, left, affordable, examples) {
                return true;
            }
            self.chosen.pop();
            self.missed.pop();
        }
        branches
            .iter()
            .for_each(|fact| open[fact / 64] |= 1 << (fact % 64));
        false
    }

    /// Adds the row of a match of the chosen facts, if they have one.
    fn look(&mut self, examples: &mut Examples) -> bool {
        self.steps = self.steps.saturating_sub(LOOK + self.facts.len() / 4);
        let (cube, mut values) = (Cube::new(self.cube()), [0; SLOTS]);
        let Some((frame, lanes)) = examples.find(&cube, &mut values) else {
            return false;
        };
        let truths = nearest(self.facts, &self.mentions, &cube, frame, lanes, &mut values);
        let row = self.added % ROWS;
        self.added += 1;
        self.rows.resize(self.added.min(ROWS) * self.words, 0);
        self.rows[row * self.words..][..self.words].fill(0);
        for (fact, holds) in truths.into_iter().enumerate() {
            self.rows[row * self.words + fact / 64] |= u64::from(!holds) << (fact % 64);
            let word = &mut self.hits[fact][row / 64];
            *word = *word & !(1 << (row % 64)) | u64::from(!holds) << (row % 64);
        }
        self.missed
            .iter_mut()
            .for_each(|missed| missed[row / 64] |= 1 << (row % 64));
        true
    }
}

/// The truth of each fact in a match, which is completed so that few are false.
fn nearest(
    facts: &[Fact],
    mentions: &[(Var, Vec<(usize, u64)>)],
    cube: &Cube,
    frame: &Frame<u64>,
    lanes: u64,
    values: &mut Assignment,
) -> Vec<bool> {
    let mut known = cube
        .variables()
        .fold(0_u64, |mask, it| mask | 1 << it.number);
    let first = 1 << lanes.trailing_zeros();
    for (variable, uses) in mentions {
        if known >> variable.number & 1 == 0 {
            known |= 1 << variable.number;
            let decided = uses
                .iter()
                .filter(|(fact, mask)| mask & !known == 0 && facts[*fact].bound.is_empty());
            let mut falsehoods = |element: &usize| {
                values[variable.number] = *element;
                decided
                    .clone()
                    .filter(|(fact, _)| facts[*fact].truth(frame, values, first) == 0)
                    .count()
            };
            values[variable.number] = (0..frame.sizes[variable.sort.0])
                .min_by_key(&mut falsehoods)
                .unwrap_or(0);
        }
    }
    let truths = facts
        .iter()
        .map(|fact| fact.truth(frame, values, lanes))
        .collect_vec();
    let falsehoods = |lane: &usize| {
        truths
            .iter()
            .filter(|&truth| truth >> lane & 1 == 0)
            .count()
    };
    let lane = bits([lanes]).take(8).min_by_key(falsehoods).unwrap_or(0);
    truths.iter().map(|truth| truth >> lane & 1 == 1).collect()
}
