//! Steers random runs toward rare states.
//!
//! Most runs end in the same few kinds of state. So each state gets a *profile*, which says of each symbol which
//! elements occur in it. A state is kept, and later runs start from it, as two parts of its profile are rare together.

use super::finite::{Run, Simulator, State, Trace};
use crate::logic::random::Random;
use crate::logic::{SymbolId, bits, tuples};
use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::hash::BuildHasher;

/// Counters for the pairs of parts, which share them by their hashes.
const COUNTERS: usize = 1 << 16;
/// Lanes of a run that start from an initial state, and how many of those the solver has just found.
const FRESH: usize = 16;
const NEW_MODELS: usize = 6;
/// A start is the rarest of so many kept states.
const DRAWS: usize = 6;

/// A part is paired with so many others, which bounds the work for a wide signature.
const PARTNERS: usize = 32;

/// A point of a run.
#[derive(Clone, Copy)]
struct Place {
    run: usize,
    lane: usize,
    turns: usize,
}

struct Kept {
    state: State,
    profile: Vec<u32>,
    place: Place,
}

pub struct Explorer<'a> {
    pub simulator: Simulator<'a>,
    /// For each observed symbol, groups of cells: those that have one element in one place.
    groups: Vec<Vec<Group>>,
    /// The cells in which kept states must differ.
    cells: Vec<usize>,
    seen: FxHashSet<u64>,
    counters: Vec<u32>,
    initial: Vec<State>,
    kept: Vec<Kept>,
    /// Each with where its lanes started, unless initially.
    runs: Vec<(Run, Vec<Option<Place>>)>,
}

struct Group {
    cells: Vec<usize>,
    /// What it adds to the symbol's part of a profile. The elements of a sort without an order all add the same.
    weight: u32,
}

impl<'a> Explorer<'a> {
    pub fn new(simulator: Simulator<'a>, observed: &[SymbolId]) -> Explorer<'a> {
        let (system, sizes) = (simulator.instance.system, simulator.instance.sizes());
        let (mut groups, mut cells, mut first) = (vec![], vec![], 0);
        for symbol in &system.state {
            let sorts = system.signature[*symbol].cell_sorts().collect_vec();
            let own = (first..)
                .zip(tuples(
                    &sorts.iter().map(|sort| sizes[sort.0]).collect_vec(),
                ))
                .collect_vec();
            first += own.len();
            cells.extend(
                own.iter()
                    .map(|(cell, _)| *cell)
                    .filter(|_| observed.contains(symbol)),
            );
            let group = |(place, element): (usize, usize)| {
                let is_ordered = system.orders.iter().any(|order| order.sort == sorts[place]);
                let cells = own
                    .iter()
                    .filter(|(_, tuple)| tuple[place] == element)
                    .map(|(cell, _)| *cell)
                    .collect();
                Group {
                    cells,
                    weight: FxBuildHasher.hash_one((symbol, place, is_ordered.then_some(element)))
                        as u32,
                }
            };
            let places = sorts
                .iter()
                .enumerate()
                .flat_map(|(place, sort)| (0..sizes[sort.0]).map(move |it| (place, it)));
            let whole = Group {
                cells: own.iter().map(|(cell, _)| *cell).collect(),
                weight: symbol.0 as u32 + 1,
            };
            if observed.contains(symbol) && system.is_mutable(*symbol) {
                groups.push(places.map(group).chain([whole]).collect());
            }
        }
        let (seen, initial, kept, runs) = Default::default();
        Explorer {
            simulator,
            groups,
            cells,
            seen,
            counters: vec![0; COUNTERS],
            initial,
            kept,
            runs,
        }
    }

    /// Up to `count` reachable states that it has not given before, from about so many runs.
    pub fn explore(
        &mut self,
        count: usize,
        runs: usize,
        random: &mut Random,
    ) -> Result<Vec<State>, Trace> {
        let (first, actions) = (
            self.kept.len(),
            self.simulator.instance.system.actions().len(),
        );
        // A state whose rarest pair has been seen `n` times is kept with the chance `welcome / n`.
        let (mut welcome, mut barren) = (2.0, 0);
        for run in 1..=4 * runs {
            let (starts, origins) = self.starts(random);
            if starts.is_empty() {
                break;
            }
            let (before, turns) = (self.kept.len(), actions * random.random_range(4..=24));
            let Explorer {
                simulator,
                groups,
                cells,
                seen,
                counters,
                kept,
                runs: earlier,
                ..
            } = self;
            let outcome = simulator.walk(&starts, turns, random, |state, moved, turns, random| {
                let any = |group: &Group| {
                    (
                        group.cells.iter().fold(0, |any, &cell| any | state[cell]),
                        group.weight,
                    )
                };
                let present = groups
                    .iter()
                    .map(|groups| groups.iter().map(any).collect_vec())
                    .collect_vec();
                for lane in bits([moved]) {
                    let add = |sum: u32, (lanes, weight): &(u64, u32)| {
                        sum.wrapping_add(weight * (lanes >> lane & 1) as u32)
                    };
                    let profile = present
                        .iter()
                        .map(|groups| groups.iter().fold(0, add))
                        .collect_vec();
                    let count = |pair: usize| {
                        counters[pair] = counters[pair].saturating_add(1);
                        counters[pair]
                    };
                    let rarest = pairs(&profile).map(count).min().unwrap_or(1);
                    let word = |cells: &[usize]| {
                        cells
                            .iter()
                            .fold(0, |word, &cell| word << 1 | state[cell] >> lane & 1)
                    };
                    if random.random::<f64>() * f64::from(rarest) < welcome
                        && seen.insert(
                            FxBuildHasher
                                .hash_one(cells.chunks(64).map(word).collect::<Vec<u64>>()),
                        )
                    {
                        let place = Place {
                            run: earlier.len(),
                            lane,
                            turns,
                        };
                        kept.push(Kept {
                            state: State::of_lane(state, lane),
                            profile,
                            place,
                        });
                    }
                }
            });
            match outcome {
                Ok(run) => self.runs.push((run, origins)),
                Err(trace) => {
                    let origin = starts
                        .iter()
                        .position(|start| *start == trace.start)
                        .and_then(|lane| origins[lane]);
                    return Err(self.with_history(origin, trace));
                }
            }
            barren = if self.kept.len() == before {
                barren + 1
            } else {
                0
            };
            let found = self.kept.len() - first;
            if barren == 4 || found >= count && run >= runs {
                break;
            }
            welcome *= if found * runs < count * run {
                3.0
            } else {
                0.5_f64.max(0.5 / welcome)
            };
        }
        let rarest = self.kept[first..]
            .iter()
            .enumerate()
            .k_smallest_by_key(count, |(_, kept)| self.frequency(kept));
        Ok(rarest
            .sorted_by_key(|(place, _)| *place)
            .map(|(_, kept)| kept.state.clone())
            .collect())
    }

    fn frequency(&self, kept: &Kept) -> u32 {
        pairs(&kept.profile)
            .map(|pair| self.counters[pair])
            .min()
            .unwrap_or(0)
    }

    fn starts(&mut self, random: &mut Random) -> (Vec<State>, Vec<Option<Place>>) {
        self.initial.extend(self.simulator.initial_states(
            if self.initial.is_empty() {
                FRESH
            } else {
                NEW_MODELS
            },
            random,
        ));
        let recent = self
            .initial
            .iter()
            .rev()
            .take(FRESH / 2)
            .chain(self.initial.sample(random, FRESH / 2));
        let fresh = recent.cloned().collect_vec();
        let rare = |_| {
            let drawn = (0..DRAWS).map(|_| &self.kept[random.random_range(0..self.kept.len())]);
            drawn
                .min_by_key(|kept| self.frequency(kept))
                .map(|kept| (kept.state.clone(), Some(kept.place)))
        };
        let others = if self.kept.is_empty() || fresh.is_empty() {
            0
        } else {
            64 - fresh.len()
        };
        fresh
            .into_iter()
            .map(|state| (state, None))
            .chain((0..others).filter_map(rare))
            .unzip()
    }

    /// The execution that leads to a place and goes on as the trace.
    fn with_history(&self, mut place: Option<Place>, mut trace: Trace) -> Trace {
        while let Some(Place { run, lane, turns }) = place {
            let (run, origins) = &self.runs[run];
            let earlier = run.trace(&self.simulator.instance, lane, turns);
            trace = Trace {
                moves: [earlier.moves, trace.moves].concat(),
                ..earlier
            };
            place = origins[lane % origins.len()];
        }
        trace
    }
}

/// The counters of each part of a profile, alone and with each other one.
fn pairs(profile: &[u32]) -> impl Iterator<Item = usize> {
    let counter = move |first: usize, second: usize| {
        FxBuildHasher.hash_one((first, profile[first], second, profile[second])) as usize % COUNTERS
    };
    (0..profile.len()).flat_map(move |first| {
        (first..profile.len())
            .take(PARTNERS)
            .map(move |second| counter(first, second))
    })
}
