//! Refuters packed into one vector for each literal.
//!
//! A lane is a play. The plays of a refuter are neighbours within a word, so that one addition tells of all
//! refuters at once whether something is true in one of their plays.

use super::{Aligned, Lanes};
use crate::compiler::space::Lit;
use crate::logic::bits;

const WORD: usize = u64::BITS as usize;

/// Nearly every literal is true in one of many plays, so only a refuter with this few is worth branching on.
const FEW_PLAYS: usize = 3;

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
    /// The last lanes of those with few plays.
    narrow: Lanes,
    /// The vectors of each literal. A refuter with more plays than a word has lanes needs several.
    layers: usize,
    truths: Vec<Aligned>,
}

impl Block {
    /// An empty block for refuters with about so many plays.
    pub fn new(literals: usize, plays: usize) -> Block {
        let (layers, none) = (layers_for(plays), Lanes::NONE);
        Block {
            last: none,
            others: none,
            narrow: none,
            layers,
            truths: vec![Aligned(none); literals * layers],
        }
    }

    /// Gives lanes to a new refuter, if there is room.
    pub fn admit(&mut self, plays: usize) -> Option<Field> {
        let length = plays.min(WORD);
        let has_room = |last: &u64| {
            self.layers == layers_for(plays) && last.leading_zeros() as usize >= length
        };
        let word = self.last.0.iter().position(has_room)?;
        let first = WORD - self.last.0[word].leading_zeros() as usize;
        let last = 1 << (first + length - 1);
        self.last.0[word] |= last;
        self.others.0[word] |= last - (1 << first);
        self.narrow.0[word] |= if plays <= FEW_PLAYS { last } else { 0 };
        Some(Field {
            word,
            first,
            length,
        })
    }

    /// Notes the literals that are true in one of a refuter's plays.
    pub fn set(&mut self, field: Field, play: usize, literals: impl Iterator<Item = Lit>) {
        let lane = field.word * WORD + field.first + play % WORD;
        literals.for_each(|literal| {
            self.truths[literal.index() * self.layers + play / WORD]
                .0
                .set(lane)
        });
    }

    /// The last lanes of the refuters in none of whose plays a cube is true, leaving aside the cubes whose bits are set.
    #[inline(always)]
    pub fn unmet(&self, matrix: &[Vec<Lit>], aside: u64) -> Lanes {
        let mut truth = Lanes::NONE;
        for (place, cube) in matrix.iter().enumerate() {
            if aside >> place & 1 == 0 {
                truth = truth | self.cube(cube);
            }
        }
        self.last & !self.gathered(truth)
    }

    /// One of those that has few plays.
    pub fn missed(&self, matrix: &[Vec<Lit>], aside: u64) -> Option<Field> {
        let lane = bits((self.unmet(matrix, aside) & self.narrow).0).next()?;
        let (word, last) = (lane / WORD, lane % WORD);
        let first = WORD - (self.last.0[word] & ((1 << last) - 1)).leading_zeros() as usize;
        Some(Field {
            word,
            first,
            length: last + 1 - first,
        })
    }

    /// Whether the literal is true in one of the plays of a refuter that has few.
    pub fn has(
        &self,
        Field {
            word,
            first,
            length,
        }: Field,
        literal: Lit,
    ) -> bool {
        self.truths[literal.index()].0.0[word] >> first & ((1 << length) - 1) != 0
    }

    /// Keeps the `options` with which one of the matrix's cubes meets the refuters that the other cubes miss.
    #[inline(always)]
    pub fn sift(&self, matrix: &[Vec<Lit>], cube: usize, options: &mut Vec<Lit>) {
        let unmet = self.unmet(matrix, 1 << cube);
        if !unmet.any() {
            return;
        }
        let (so_far, mut kept) = (self.layer(&matrix[cube], 0), 0);
        for place in 0..options.len() {
            let (literal, truths) = (
                options[place],
                &self.truths[options[place].index() * self.layers..],
            );
            let mut truth = so_far & truths[0].0;
            for (layer, own) in truths.iter().enumerate().take(self.layers).skip(1) {
                truth = truth | self.layer(&matrix[cube], layer) & own.0;
            }
            options[kept] = literal;
            kept += usize::from(!(unmet & !self.gathered(truth)).any());
        }
        options.truncate(kept);
    }

    /// Sets the last lane of each refuter that has a lane set. What becomes of its other lanes means nothing.
    #[inline(always)]
    fn gathered(&self, truth: Lanes) -> Lanes {
        ((truth & self.others) + self.others) | truth
    }

    #[inline(always)]
    fn cube(&self, cube: &[Lit]) -> Lanes {
        let mut any = self.layer(cube, 0);
        for layer in 1..self.layers {
            any = any | self.layer(cube, layer);
        }
        any
    }

    #[inline(always)]
    fn layer(&self, cube: &[Lit], layer: usize) -> Lanes {
        let mut all = Lanes::ALL;
        for literal in cube {
            all = all & self.truths[literal.index() * self.layers + layer].0;
        }
        all
    }
}

fn layers_for(plays: usize) -> usize {
    plays.div_ceil(WORD).next_power_of_two()
}

#[cfg(test)]
mod tests {
    use super::*;
    use itertools::Itertools;
    use rand::prelude::*;
    use rand_chacha::ChaCha8Rng;

    const ATOMS: usize = 5;

    #[test]
    fn packed_refuters_agree_with_their_plays() {
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let literals = (0..ATOMS)
            .flat_map(|atom| [Lit::new(atom, true), Lit::new(atom, false)])
            .collect_vec();
        for sizes in [1..=1, 1..=4, 1..=64, 63..=64, 65..=128, 129..=256]
            .into_iter()
            .cycle()
            .take(120)
        {
            let (mut block, mut refuters) = (Block::new(literals.len(), *sizes.end()), vec![]);
            let mut count = random.random_range(sizes.clone());
            while let Some(field) = block.admit(count) {
                let mut play = |_| {
                    (0..ATOMS)
                        .map(|atom| Lit::new(atom, random.random_bool(0.02)))
                        .collect_vec()
                };
                let plays = (0..count).map(&mut play).collect_vec();
                plays
                    .iter()
                    .enumerate()
                    .for_each(|(number, play)| block.set(field, number, play.iter().copied()));
                refuters.push((field.word * WORD + field.first + field.length - 1, plays));
                count = random.random_range(sizes.clone());
            }
            let unmet = |matrix: &[Vec<Lit>]| {
                let meets = |play: &Vec<Lit>| {
                    matrix
                        .iter()
                        .any(|cube| cube.iter().all(|it| play.contains(it)))
                };
                refuters
                    .iter()
                    .filter(|(_, plays)| !plays.iter().any(meets))
                    .map(|it| it.0)
                    .sorted()
                    .collect_vec()
            };
            let matrix =
                [1, 2].map(|size| literals.sample(&mut random, size).copied().collect_vec());
            assert_eq!(
                bits(block.unmet(&matrix, 0).0).collect_vec(),
                unmet(&matrix)
            );
            let mut options = literals.clone();
            block.sift(&matrix, 1, &mut options);
            let joins = |it: &Lit| {
                unmet(&[matrix[0].clone(), [&matrix[1][..], &[*it]].concat()]).is_empty()
            };
            assert_eq!(
                options,
                literals.iter().copied().filter(joins).collect_vec()
            );
            if let Some(field) = block.missed(&matrix, 0) {
                let last = field.word * WORD + field.first + field.length - 1;
                let (_, plays) = refuters.iter().find(|it| it.0 == last).unwrap();
                assert!(unmet(&matrix).contains(&last) && plays.len() == field.length);
                assert!(
                    literals
                        .iter()
                        .all(|it| block.has(field, *it)
                            == plays.iter().any(|play| play.contains(it)))
                );
            }
        }
    }
}
