//! Looks among thousands of premises for one from which a matrix follows in a ground theory.
//!
//! Models of the theory rule out nearly all of them. All that is remembered here saves time, and changes no answer.

use super::ground::Ground;
use crate::engine::model_check::{Aligned, Lanes, Vectors};
use crate::logic::Gates;
use crate::solver::sat::{Lit, Sat};
use rustc_hash::FxHashSet;

/// A search asks about similar matrices in a row, so this many premises that have just served are tried first.
const RECENT: usize = 16;
/// The clauses that are known to follow are forgotten once there are so many.
const MOST_PROVED: usize = 1 << 13;

pub type Dnf = Vec<Vec<Lit>>;

pub struct Premises {
    all: Vec<Premise>,
    seen: FxHashSet<Vec<Dnf>>,
    /// The latest first.
    recent: Vec<usize>,
    /// Sorted assumptions that cannot hold together.
    proved: FxHashSet<Vec<Lit>>,
    samples: Vec<Samples>,
    vectors: Vectors,
}

struct Premise {
    /// All of these hold.
    parts: Vec<Dnf>,
    /// The solver gets a premise only once it is needed, because each one slows all its calls.
    switch: Option<Lit>,
}

/// Models of the theory, one a lane. Where a premise holds and a matrix does not, no proof is tried.
#[derive(Default)]
struct Samples {
    count: usize,
    /// By the index of a solver's literal. Atoms newer than a sample have neither value in it.
    literals: Vec<Aligned>,
    /// May lag behind, both in samples and in premises.
    premises: Vec<Aligned>,
}

impl Premises {
    /// Just the premise that says nothing.
    pub fn new(vectors: Vectors) -> Premises {
        let (all, seen, recent, proved, samples) = Default::default();
        let mut premises = Premises {
            all,
            seen,
            recent,
            proved,
            samples,
            vectors,
        };
        premises.add(vec![]);
        premises
    }

    pub fn add(&mut self, parts: Vec<Dnf>) {
        if self.seen.insert(parts.clone()) {
            self.all.push(Premise {
                parts,
                switch: None,
            });
        }
    }

    /// The theory has grown, so they may no longer be its models.
    pub fn forget_samples(&mut self) {
        self.samples.clear();
    }

    pub fn derive(&mut self, matrix: &Dnf, ground: &mut Ground) -> bool {
        let mut turn = 0;
        while let Some(number) = self.next_suspect(matrix, &mut turn) {
            let premise = &mut self.all[number];
            if premise.plainly_entails(matrix) {
                return true;
            }
            let switch = premise.switch(ground);
            if !self.can_falsify(matrix, &mut vec![switch], ground) {
                self.recent.retain(|&other| other != number);
                self.recent.insert(0, number);
                self.recent.truncate(RECENT);
                return true;
            }
            self.record_sample(&ground.sat);
        }
        false
    }

    /// Whether the assumptions can hold with a literal of each cube false.
    fn can_falsify(
        &mut self,
        cubes: &[Vec<Lit>],
        assumptions: &mut Vec<Lit>,
        ground: &mut Ground,
    ) -> bool {
        let Some((cube, others)) = cubes.split_first() else {
            let mut sorted = assumptions.clone();
            sorted.sort_unstable();
            if self.proved.contains(&sorted) {
                return false;
            }
            let is_possible = ground.solve(assumptions, &mut { usize::MAX }) != Some(false);
            if self.proved.len() == MOST_PROVED {
                self.proved.clear();
            }
            self.proved.extend((!is_possible).then_some(sorted));
            return is_possible;
        };
        cube.iter().any(|&literal| {
            assumptions.push(!literal);
            let is_possible = self.can_falsify(others, assumptions, ground);
            assumptions.pop();
            is_possible
        })
    }

    /// The next premise that no sample separates from the matrix. The recent ones have their `turn`, and then all.
    fn next_suspect(&mut self, matrix: &Dnf, turn: &mut usize) -> Option<usize> {
        self.vectors.run(
            #[inline(always)]
            || {
                let mut falsifying = Vec::with_capacity(self.samples.len());
                for samples in &self.samples {
                    falsifying.push(!samples.dnf(matrix));
                }
                'premises: loop {
                    if let (Some(number), Some(samples)) =
                        (turn.checked_sub(self.recent.len()), self.samples.first())
                    {
                        *turn += samples.separated(number, falsifying[0]);
                    }
                    let number = self
                        .recent
                        .get(*turn)
                        .copied()
                        .unwrap_or_else(|| *turn - self.recent.len());
                    let premise = self.all.get(number)?;
                    *turn += 1;
                    for (samples, falsifying) in self.samples.iter().zip(&falsifying) {
                        if samples
                            .premises
                            .get(number)
                            .is_some_and(|holds| (holds.0 & *falsifying).any())
                        {
                            continue 'premises;
                        }
                    }
                    for (samples, falsifying) in self.samples.iter_mut().zip(&falsifying) {
                        if (samples.evaluate(number, premise) & *falsifying).any() {
                            continue 'premises;
                        }
                    }
                    return Some(number);
                }
            },
        )
    }

    fn record_sample(&mut self, sat: &Sat) {
        if self
            .samples
            .last()
            .is_none_or(|samples| samples.count == Lanes::<8>::COUNT)
        {
            self.samples.push(Samples::default());
        }
        let samples = self.samples.last_mut().expect("there is a block now");
        sat.model().for_each(|literal| {
            grown(&mut samples.literals, literal.idx() as usize).set(samples.count)
        });
        samples.count += 1;
    }
}

impl Premise {
    /// Whether each cube of one of its parts has all the literals of one of the matrix's.
    fn plainly_entails(&self, matrix: &Dnf) -> bool {
        let is_covered = |cube: &Vec<Lit>| {
            matrix
                .iter()
                .any(|own| own.iter().all(|literal| cube.contains(literal)))
        };
        self.parts.iter().any(|part| part.iter().all(is_covered))
    }

    fn switch(&mut self, ground: &mut Ground) -> Lit {
        *self.switch.get_or_insert_with(|| {
            let switch = ground.sat.switch();
            self.parts
                .iter()
                .for_each(|part| ground.add_dnf(&[&part[..], &[vec![!switch]]].concat()));
            switch
        })
    }
}

impl Samples {
    /// How many premises in a row, from this one on, are known to hold in one of these lanes.
    #[inline(always)]
    fn separated(&self, first: usize, lanes: Lanes) -> usize {
        let mut next = first;
        while next < self.premises.len() && (self.premises[next].0 & lanes).any() {
            next += 1;
        }
        next - first
    }

    #[inline(always)]
    fn evaluate(&mut self, number: usize, premise: &Premise) -> Lanes {
        let mut holds = self.literals[Sat::constant(true).idx() as usize].0;
        for part in &premise.parts {
            holds = holds & self.dnf(part);
        }
        *grown(&mut self.premises, number) = holds;
        holds
    }

    #[inline(always)]
    fn dnf(&self, cubes: &Dnf) -> Lanes {
        let mut any = Lanes::NONE;
        for cube in cubes {
            let mut all = Lanes::ALL;
            for literal in cube {
                all = all
                    & self
                        .literals
                        .get(literal.idx() as usize)
                        .map_or(Lanes::NONE, |lanes| lanes.0);
            }
            any = any | all;
        }
        any
    }
}

fn grown(vectors: &mut Vec<Aligned>, place: usize) -> &mut Lanes {
    vectors.resize(vectors.len().max(place + 1), Aligned(Lanes::NONE));
    &mut vectors[place].0
}
