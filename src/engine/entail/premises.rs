//! Looks among thousands of premises for one from which a matrix follows in a ground theory.
//!
//! Samples rule out nearly all of them, and each proof that fails leaves a new sample. All that is
//! remembered here saves time, and changes no answer.

use super::ground::Ground;
use super::samples::{Dnf, Samples};
use crate::engine::model_check::{Lanes, Vectors};
use crate::engine::tuning;
use crate::solver::sat::{Lit, Sat};
use rustc_hash::FxHashSet;

pub struct Premises {
    all: Vec<Premise>,
    seen: FxHashSet<Vec<Dnf>>,
    /// Those that have served in a proof, the latest first.
    recent: Vec<usize>,
    /// Sorted assumptions that cannot hold together.
    contradictions: FxHashSet<Vec<Lit>>,
    samples: Vec<Samples>,
    /// For each block of those, where the matrix that is asked about is false. Kept for its memory.
    falsifying: Vec<Lanes>,
    vectors: Vectors,
}

struct Premise {
    /// All of these hold.
    parts: Vec<Dnf>,
    /// The literal that switches it on. The solver gets a premise only once it is needed, because
    /// each one slows all its calls.
    switch: Option<Lit>,
}

/// How far a search among the premises has got. The recent ones have their turn first, then all.
#[derive(Default)]
struct Cursor {
    recent: usize,
    all: usize,
}

impl Premises {
    /// Just the premise that says nothing, which leaves a proof to the theory alone.
    pub fn new(vectors: Vectors) -> Premises {
        let mut premises = Premises {
            all: vec![],
            seen: FxHashSet::default(),
            recent: vec![],
            contradictions: FxHashSet::default(),
            samples: vec![],
            falsifying: vec![],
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

    /// For when the theory has grown, so that they may no longer be its models.
    pub fn forget_samples(&mut self) {
        self.samples.clear();
    }

    /// Whether the matrix follows from the theory and one premise. After a stop it may say no.
    pub fn derive(&mut self, matrix: &Dnf, ground: &mut Ground) -> bool {
        let mut cursor = Cursor::default();
        while let Some(number) = self.next_suspect(matrix, &mut cursor) {
            let premise = &mut self.all[number];
            if premise.plainly_entails(matrix) {
                return true;
            }
            let mut assumptions = vec![premise.switch(ground)];
            match self.can_falsify(matrix, &mut assumptions, ground) {
                Some(true) => self.record_sample(&ground.sat),
                Some(false) => {
                    self.note_as_recent(number);
                    return true;
                }
                None => return false,
            }
        }
        false
    }

    /// Whether the assumptions can hold with a literal of each cube false. `None` after a stop.
    fn can_falsify(
        &mut self,
        cubes: &[Vec<Lit>],
        assumptions: &mut Vec<Lit>,
        ground: &mut Ground,
    ) -> Option<bool> {
        let Some((cube, others)) = cubes.split_first() else {
            return self.can_hold(assumptions, ground);
        };
        for &literal in cube {
            assumptions.push(!literal);
            if self.can_falsify(others, assumptions, ground)? {
                return Some(true);
            }
            assumptions.pop();
        }
        Some(false)
    }

    fn can_hold(&mut self, assumptions: &[Lit], ground: &mut Ground) -> Option<bool> {
        let mut sorted = assumptions.to_vec();
        sorted.sort_unstable();
        if self.contradictions.contains(&sorted) {
            return Some(false);
        }
        let mut conflicts = usize::MAX;
        let can_hold = ground.solve(assumptions, &mut conflicts)?;
        if !can_hold {
            if self.contradictions.len() == tuning::MAX_CACHED_PROOFS {
                self.contradictions.clear();
            }
            self.contradictions.insert(sorted);
        }
        Some(can_hold)
    }

    /// The next premise that holds in no sample in which the matrix is false.
    fn next_suspect(&mut self, matrix: &Dnf, cursor: &mut Cursor) -> Option<usize> {
        let mut falsifying = std::mem::take(&mut self.falsifying);
        falsifying.clear();
        let suspect = self.vectors.run(
            #[inline(always)]
            || {
                for samples in &self.samples {
                    falsifying.push(!samples.truth(matrix));
                }
                loop {
                    let number = self.next_premise(cursor, &falsifying)?;
                    if !self.holds_in_some(number, &falsifying) {
                        return Some(number);
                    }
                }
            },
        );
        self.falsifying = falsifying;
        suspect
    }

    /// Moves the cursor on. The first block of samples rules out most premises, so a tight loop
    /// passes over those.
    #[inline(always)]
    fn next_premise(&self, cursor: &mut Cursor, falsifying: &[Lanes]) -> Option<usize> {
        if let Some(&number) = self.recent.get(cursor.recent) {
            cursor.recent += 1;
            return Some(number);
        }
        let mut number = cursor.all;
        if let Some(samples) = self.samples.first() {
            let lanes = falsifying[0];
            while samples.is_known_to_hold(number, lanes) {
                number += 1;
            }
        }
        if number >= self.all.len() {
            return None;
        }
        cursor.all = number + 1;
        Some(number)
    }

    /// Whether a premise holds in one of these lanes of each block. What is known is tried first.
    #[inline(always)]
    fn holds_in_some(&mut self, number: usize, lanes: &[Lanes]) -> bool {
        for (samples, &lanes) in self.samples.iter().zip(lanes) {
            if samples.is_known_to_hold(number, lanes) {
                return true;
            }
        }
        for (samples, &lanes) in self.samples.iter_mut().zip(lanes) {
            if (samples.evaluate(number, &self.all[number].parts) & lanes).any() {
                return true;
            }
        }
        false
    }

    fn note_as_recent(&mut self, number: usize) {
        self.recent.retain(|&other| other != number);
        self.recent.insert(0, number);
        self.recent.truncate(tuning::RECENT_PREMISES);
    }

    fn record_sample(&mut self, sat: &Sat) {
        if self.samples.last().is_none_or(Samples::is_full) {
            self.samples.push(Samples::default());
        }
        let last = self.samples.len() - 1;
        self.samples[last].record(sat);
    }
}

impl Premise {
    /// Whether each cube of one of its parts has all the literals of one of the matrix's.
    fn plainly_entails(&self, matrix: &Dnf) -> bool {
        let implies_matrix = |cube: &Vec<Lit>| {
            let is_part = |own: &Vec<Lit>| own.iter().all(|literal| cube.contains(literal));
            matrix.iter().any(is_part)
        };
        let mut parts = self.parts.iter();
        parts.any(|part| part.iter().all(implies_matrix))
    }

    fn switch(&mut self, ground: &mut Ground) -> Lit {
        if let Some(switch) = self.switch {
            return switch;
        }
        let switch = ground.sat.switch();
        for part in &self.parts {
            let mut unless_off = part.clone();
            unless_off.push(vec![!switch]);
            ground.add_dnf(&unless_off);
        }
        self.switch = Some(switch);
        switch
    }
}
