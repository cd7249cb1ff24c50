//! Reads a lemma off a counterexample: a few facts of its first state that no example has together.
//!
//! The elements become variables, since only the facts tell them apart. So a lemma can have more variables than any
//! template could list.

mod cube;
mod facts;
mod hitting;

pub use cube::Cube;

use super::{Protocol, Technique};
use crate::diagnostic::stop::Stop;
use crate::logic::{Frame, Var, Words};
use crate::system::sampler::States;
use cube::{Assignment, Fact, SLOTS};
use facts::{BOUND, Describer, QUANTIFIED};
use hitting::Hitting;
use itertools::Itertools;

/// How much cheaper a lemma must be to be preferred, if it has other than local facts, or one with several literals.
const LAG: usize = 2;

/// Batches of states. One that has matched moves forward, since it will soon match again.
pub struct Examples<'e>(Vec<&'e Frame<u64>>);

impl<'e> Examples<'e> {
    fn find(&mut self, cube: &Cube, values: &mut Assignment) -> Option<(&'e Frame<u64>, u64)> {
        let mut matches = self
            .0
            .iter()
            .map(|frame| cube.find(frame, values))
            .enumerate();
        let (place, lanes) = matches.find(|(_, lanes)| *lanes != 0)?;
        self.0[place / 4..=place].rotate_right(1);
        Some((self.0[place / 4], lanes))
    }
}

pub struct Generaliser<'a> {
    protocol: &'a Protocol,
    describer: Describer<'a>,
    /// The most that the facts of a lemma may cost, and the steps of the search for them.
    pub cost: usize,
    pub steps: usize,
    stop: Stop,
}

impl<'a> Generaliser<'a> {
    pub fn new(protocol: &'a Protocol, stop: &Stop) -> Generaliser<'a> {
        Generaliser {
            protocol,
            describer: Describer::new(protocol),
            cost: 0,
            steps: 0,
            stop: stop.clone(),
        }
    }

    fn fill(&self, frame: &mut Frame<u64>) {
        for &symbol in &self.describer.symbols {
            frame.table(&mut Words, self.protocol.signature(), symbol);
        }
    }

    /// Facts over the cells that are set in `reasons` are tried first.
    pub fn separate<'e>(
        &mut self,
        state: &mut Frame<u64>,
        reasons: Frame<u64>,
        examples: impl Iterator<Item = &'e mut States>,
    ) -> Option<Cube> {
        self.fill(state);
        let frames = examples.map(|batch| {
            self.fill(&mut batch.frame);
            &batch.frame
        });
        let mut examples = Examples(frames.collect());
        let mut facts = self.describer.describe(state, self.cost);
        facts.retain(|fact| {
            fact.bound.is_empty() || self.protocol.without != Some(Technique::Quantified)
        });
        let is_local = self.protocol.without != Some(Technique::Locality);
        let local = if is_local {
            self.describer.local(&facts, reasons)
        } else {
            vec![]
        };
        let single = |facts: &[Fact]| {
            facts
                .iter()
                .filter(|fact| fact.cells.len() == 1)
                .cloned()
                .collect_vec()
        };
        // Each scope has steps of its own, so that the many facts of a wide one cannot starve a narrow one.
        let scopes = [
            (&single(&local), 0),
            (&single(&facts), LAG),
            (&local, LAG),
            (&facts, 2 * LAG),
        ];
        let mut searches = scopes.map(|(facts, lag)| (Hitting::new(facts, self.steps), lag));
        let passes = (1..=self.cost + 2 * LAG).cartesian_product(0..searches.len());
        let found = passes
            .take_while(|_| !self.stop.is_due())
            .find_map(|(cost, scope)| {
                let (search, lag) = &mut searches[scope];
                let least = if scope >= 2 { QUANTIFIED[1] } else { 1 };
                search.find(
                    cost.checked_sub(*lag)
                        .filter(|cost| (least..=self.cost).contains(cost))?,
                    &mut examples,
                )
            });
        let mut facts = found?;
        let mut is_unmatched = |facts: &Vec<Fact>| {
            examples
                .find(&Cube::new(facts.clone()), &mut [0; SLOTS])
                .is_none()
        };
        while let Some(wider) = splits(&facts).into_iter().find(&mut is_unmatched) {
            facts = wider;
        }
        Some(Cube::new(facts))
    }
}

/// A variable with more occurrences is split only one occurrence at a time.
const FEW: usize = 6;

/// The facts with some occurrences of a variable given to a new one. Two elements may have coincided by chance.
fn splits(facts: &[Fact]) -> Vec<Vec<Fact>> {
    let occurrences = facts.iter().flat_map(Fact::variables).counts();
    let Some(number) =
        (0..SLOTS - BOUND).find(|&number| occurrences.keys().all(|it| it.number != number))
    else {
        return vec![];
    };
    let split = |(variable, moved): (Var, Vec<usize>)| {
        let mut facts = facts.to_vec();
        let arguments = facts
            .iter_mut()
            .flat_map(|fact| &mut fact.cells)
            .flat_map(|cell| &mut cell.arguments);
        let places = arguments
            .filter(|argument| **argument == variable)
            .enumerate();
        places
            .filter(|(place, _)| moved.contains(place))
            .for_each(|(_, argument)| argument.number = number);
        facts
    };
    let choices = occurrences
        .into_iter()
        .sorted()
        .flat_map(|(variable, count)| {
            let most = if count <= FEW { count / 2 } else { 1 };
            (1..=most)
                .flat_map(move |size| (0..count).combinations(size))
                .map(move |moved| (variable, moved))
        });
    choices.map(split).collect()
}

impl Cube {
    /// Whether no elements match in any state of the frame.
    pub fn is_absent(&self, protocol: &Protocol, frame: &mut Frame<u64>) -> bool {
        for symbol in self
            .facts()
            .flat_map(|fact| &fact.cells)
            .filter_map(|cell| cell.symbol)
        {
            frame.table(&mut Words, protocol.signature(), symbol);
        }
        self.find(frame, &mut [0; SLOTS]) == 0
    }
}
