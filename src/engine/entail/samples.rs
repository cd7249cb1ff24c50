//! A block of *samples*: models of a ground theory, one in each lane of a vector. Where a premise
//! holds in a sample and a matrix does not, the matrix cannot follow, and no proof need be tried.

use crate::engine::model_check::{Aligned, Lanes};
use crate::logic::Gates;
use crate::solver::sat::{Lit, Sat};

/// A disjunction of cubes of the solver's literals.
pub type Dnf = Vec<Vec<Lit>>;

#[derive(Default)]
pub struct Samples {
    count: usize,
    /// Where each of the solver's literals is true. An atom that is newer than a sample has neither
    /// value in it.
    literals: Vec<Aligned>,
    /// Where each premise is known to hold. This may lag behind, both in samples and in premises.
    premises: Vec<Aligned>,
}

impl Samples {
    pub fn is_full(&self) -> bool {
        self.count == <Lanes>::COUNT
    }

    /// Adds the solver's last model.
    pub fn record(&mut self, sat: &Sat) {
        for literal in sat.model() {
            entry(&mut self.literals, literal.idx() as usize).set(self.count);
        }
        self.count += 1;
    }

    /// The lanes in which one of the cubes is true.
    #[inline(always)]
    pub fn truth(&self, cubes: &Dnf) -> Lanes {
        let mut any = Lanes::NONE;
        for cube in cubes {
            let mut all = Lanes::ALL;
            for literal in cube {
                let lanes = self.literals.get(literal.idx() as usize);
                all = all & lanes.map_or(Lanes::NONE, |lanes| lanes.0);
            }
            any = any | all;
        }
        any
    }

    /// The lanes in which all parts of a premise hold. They are kept under its number.
    #[inline(always)]
    pub fn evaluate(&mut self, premise: usize, parts: &[Dnf]) -> Lanes {
        let mut holds = self.literals[Sat::constant(true).idx() as usize].0;
        for part in parts {
            holds = holds & self.truth(part);
        }
        *entry(&mut self.premises, premise) = holds;
        holds
    }

    /// Whether a premise was found to hold in one of these lanes, when it was last evaluated.
    #[inline(always)]
    pub fn is_known_to_hold(&self, premise: usize, lanes: Lanes) -> bool {
        premise < self.premises.len() && (self.premises[premise].0 & lanes).any()
    }
}

/// The vector at a place. The list grows to have it.
fn entry(vectors: &mut Vec<Aligned>, place: usize) -> &mut Lanes {
    if place >= vectors.len() {
        vectors.resize(place + 1, Aligned(Lanes::NONE));
    }
    &mut vectors[place].0
}
