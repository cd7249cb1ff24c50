//! Up to 512 refuters, packed into one vector for each literal.
//!
//! A lane is a play. The plays of a refuter are neighbours within a word, so that one addition
//! tells of all refuters at once whether something is true in one of their plays: the carry runs
//! into the refuter's last lane. A refuter with more plays than a word has lanes takes a whole word
//! in each of several *layers*.

use super::lanes::{Aligned, Lanes, WORD};
use crate::compiler::space::Lit;

/// The lanes of one refuter.
#[derive(Clone, Copy)]
pub struct Field {
    word: usize,
    first: usize,
    length: usize,
}

#[repr(align(64))]
pub struct Block {
    /// The last lane of each refuter, and all its other lanes.
    last: Lanes,
    others: Lanes,
    layers: usize,
    /// Literal by literal, and for each layer by layer: the plays in which it is true.
    truths: Vec<Aligned>,
}

impl Block {
    /// An empty block for refuters with about so many plays.
    pub fn new(literals: usize, plays: usize) -> Block {
        let layers = layers_for(plays);
        Block {
            last: Lanes::NONE,
            others: Lanes::NONE,
            layers,
            truths: vec![Aligned(Lanes::NONE); literals * layers],
        }
    }

    /// Gives lanes to a new refuter, if there is room.
    pub fn allocate(&mut self, plays: usize) -> Option<Field> {
        if layers_for(plays) != self.layers {
            return None;
        }
        let length = plays.min(WORD);
        let has_room = |&last: &u64| lanes_up_to(last) + length <= WORD;
        let word = self.last.0.iter().position(has_room)?;
        let first = lanes_up_to(self.last.0[word]);
        let last = 1 << (first + length - 1);
        self.last.0[word] |= last;
        self.others.0[word] |= last - (1 << first);
        Some(Field {
            word,
            first,
            length,
        })
    }

    /// Notes the literals that are true in one of a refuter's plays.
    pub fn set(&mut self, field: Field, play: usize, literals: impl Iterator<Item = Lit>) {
        let layer = play / WORD;
        let lane = field.word * WORD + field.first + play % WORD;
        for literal in literals {
            let Aligned(truth) = &mut self.truths[literal.index() * self.layers + layer];
            truth.set(lane);
        }
    }

    /// The last lanes of the refuters in none of whose plays a cube is true. The cubes whose bits
    /// are set in `ignored` do not count.
    #[inline(always)]
    pub fn unmet(&self, matrix: &[Vec<Lit>], ignored: u64) -> Lanes {
        let mut truth = Lanes::NONE;
        for (place, cube) in matrix.iter().enumerate() {
            if ignored >> place & 1 == 0 {
                truth = truth | self.cube(cube);
            }
        }
        self.last & !self.in_some_play(truth)
    }

    /// One of those that has at most three plays. Nearly every literal is true in one of more
    /// plays, so such a refuter would not be worth branching on.
    pub fn missed(&self, matrix: &[Vec<Lit>], ignored: u64) -> Option<Field> {
        for (word, unmet) in self.unmet(matrix, ignored).0.into_iter().enumerate() {
            let others = self.others.0[word];
            let follows_three_others = others << 1 & others << 2 & others << 3;
            let short = unmet & !follows_three_others;
            if short != 0 {
                let last = short.trailing_zeros() as usize;
                let first = lanes_up_to(self.last.0[word] & ((1 << last) - 1));
                return Some(Field {
                    word,
                    first,
                    length: last + 1 - first,
                });
            }
        }
        None
    }

    /// Whether the literal is true in one of the plays of a refuter that `missed` has returned.
    pub fn has(&self, field: Field, literal: Lit) -> bool {
        let Aligned(Lanes(words)) = &self.truths[literal.index()];
        words[field.word] >> field.first & ((1 << field.length) - 1) != 0
    }

    /// Keeps the `options` with which one of the matrix's cubes meets all refuters that the other
    /// cubes miss.
    #[inline(always)]
    pub fn sift(&self, matrix: &[Vec<Lit>], cube: usize, options: &mut Vec<Lit>) {
        let unmet = self.unmet(matrix, 1 << cube);
        if !unmet.any() {
            return;
        }
        let so_far = self.in_layer(&matrix[cube], 0);
        let meets_all = |truth: Lanes| !(unmet & !self.in_some_play(truth)).any();
        if self.layers == 1 {
            keep(
                options,
                #[inline(always)]
                |literal| meets_all(so_far & self.truths[literal.index()].0),
            );
            return;
        }
        keep(
            options,
            #[inline(always)]
            |literal| {
                let mut truth = Lanes::NONE;
                for layer in 0..self.layers {
                    let own = self.in_layer(&[literal], layer);
                    truth = truth | (self.in_layer(&matrix[cube], layer) & own);
                }
                meets_all(truth)
            },
        );
    }

    /// Sets the last lane of each refuter that has a lane set. Its other lanes then mean nothing.
    #[inline(always)]
    fn in_some_play(&self, truth: Lanes) -> Lanes {
        ((truth & self.others) + self.others) | truth
    }

    /// The lanes in which the cube is true in some layer.
    #[inline(always)]
    fn cube(&self, cube: &[Lit]) -> Lanes {
        let mut any = self.in_layer(cube, 0);
        for layer in 1..self.layers {
            any = any | self.in_layer(cube, layer);
        }
        any
    }

    #[inline(always)]
    fn in_layer(&self, cube: &[Lit], layer: usize) -> Lanes {
        let mut all = Lanes::ALL;
        for literal in cube {
            all = all & self.truths[literal.index() * self.layers + layer].0;
        }
        all
    }
}

/// Unlike `retain`, this has no branch on the outcome, which cannot be predicted.
#[inline(always)]
fn keep(literals: &mut Vec<Lit>, is_kept: impl Fn(Lit) -> bool) {
    let mut kept = 0;
    for place in 0..literals.len() {
        let literal = literals[place];
        literals[kept] = literal;
        kept += usize::from(is_kept(literal));
    }
    literals.truncate(kept);
}

fn layers_for(plays: usize) -> usize {
    plays.div_ceil(WORD).next_power_of_two()
}

/// The number of lanes up to the highest that is set, that one included.
fn lanes_up_to(word: u64) -> usize {
    WORD - word.leading_zeros() as usize
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::bits;
    use itertools::Itertools;
    use rand::prelude::*;
    use rand_chacha::ChaCha8Rng;
    use std::collections::BTreeMap;
    use std::ops::RangeInclusive;

    const ATOMS: usize = 5;

    /// The plays of each refuter, by its last lane.
    type Plain = BTreeMap<usize, Vec<Vec<Lit>>>;

    fn last_lane(field: Field) -> usize {
        field.word * WORD + field.first + field.length - 1
    }

    fn full_block(sizes: &RangeInclusive<usize>, random: &mut ChaCha8Rng) -> (Block, Plain) {
        let mut block = Block::new(2 * ATOMS, *sizes.end());
        let mut plain = Plain::new();
        loop {
            let count = random.random_range(sizes.clone());
            let Some(field) = block.allocate(count) else {
                return (block, plain);
            };
            for number in 0..count {
                let play = (0..ATOMS).map(|atom| Lit::new(atom, random.random_bool(0.02)));
                let play = play.collect_vec();
                block.set(field, number, play.iter().copied());
                plain.entry(last_lane(field)).or_default().push(play);
            }
        }
    }

    fn unmet(plain: &Plain, matrix: &[Vec<Lit>]) -> Vec<usize> {
        let is_true = |play: &Vec<Lit>| {
            let mut cubes = matrix.iter();
            cubes.any(|cube| cube.iter().all(|literal| play.contains(literal)))
        };
        let unmet = plain.iter().filter(|(_, plays)| !plays.iter().any(is_true));
        unmet.map(|(&lane, _)| lane).collect()
    }

    #[test]
    fn packed_refuters_agree_with_their_plays() {
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let both_signs = |atom| [Lit::new(atom, true), Lit::new(atom, false)];
        let literals = (0..ATOMS).flat_map(both_signs).collect_vec();
        let sizes = [1..=1, 1..=4, 1..=64, 63..=64, 65..=128, 129..=256];
        for sizes in sizes.iter().cycle().take(120) {
            let (block, plain) = full_block(sizes, &mut random);
            let matrix = [1, 2].map(|size| literals.sample(&mut random, size).copied().collect());
            let expected = unmet(&plain, &matrix);
            assert_eq!(bits(block.unmet(&matrix, 0).0).collect_vec(), expected);

            let can_join = |literal: &Lit| {
                let mut longer = matrix.clone();
                longer[1].push(*literal);
                unmet(&plain, &longer).is_empty()
            };
            let mut options = literals.clone();
            block.sift(&matrix, 1, &mut options);
            assert!(
                options
                    .into_iter()
                    .eq(literals.iter().copied().filter(can_join))
            );

            let missed = block.missed(&matrix, 0);
            let first_short = expected.iter().find(|lane| plain[lane].len() <= 3);
            assert_eq!(missed.map(last_lane).as_ref(), first_short);
            if let Some(field) = missed {
                let plays = &plain[&last_lane(field)];
                for &literal in &literals {
                    let is_in_a_play = plays.iter().any(|play| play.contains(&literal));
                    assert_eq!(block.has(field, literal), is_in_a_play);
                }
            }
        }
    }
}
