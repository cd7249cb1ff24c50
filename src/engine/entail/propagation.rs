//! Unit propagation over the clauses of a ground theory. It takes literals that are supposed false,
//! and tells some of those that are then true, in a fraction of the time of one call of a solver.
//!
//! A search asks about lists that begin alike, so what follows from their common start is kept.

use crate::solver::sat::Lit;

#[derive(Default)]
pub struct Propagation {
    /// Each is watched by its first two literals, as in a SAT solver.
    clauses: Vec<Vec<Lit>>,
    /// By literal: the clauses that it watches, and whether it is true.
    watches: Vec<Vec<usize>>,
    truths: Vec<bool>,
    /// The true literals, in the order in which they became so.
    trail: Vec<Lit>,
    suppositions: Vec<Supposition>,
}

struct Supposition {
    denied: Lit,
    /// The length of the trail before it.
    trail: usize,
    is_consistent: bool,
}

impl Propagation {
    pub fn add(&mut self, mut clause: Vec<Lit>) {
        self.take_back_to(0);
        for &literal in &clause {
            self.make_room_for(literal);
        }
        clause.retain(|&literal| !self.is_true(!literal));
        // From a theory with no model everything follows, so a conflict need not be remembered.
        match clause[..] {
            [] => {}
            [only] => {
                self.derive_from(only);
            }
            [first, second, ..] => {
                self.watches[place(first)].push(self.clauses.len());
                self.watches[place(second)].push(self.clauses.len());
                self.clauses.push(clause);
            }
        }
    }

    /// Supposes that just these literals are false. Returns false if it finds that they cannot be.
    pub fn deny(&mut self, literals: impl Iterator<Item = Lit>) -> bool {
        let mut count = 0;
        for literal in literals {
            let standing = self.suppositions.get(count).map(|own| own.denied);
            if standing != Some(literal) {
                self.take_back_to(count);
                self.suppose_false(literal);
            }
            if !self.suppositions[count].is_consistent {
                return false;
            }
            count += 1;
        }
        self.take_back_to(count);
        true
    }

    /// Whether the literal follows from what was last denied.
    pub fn is_true(&self, literal: Lit) -> bool {
        self.truths.get(place(literal)) == Some(&true)
    }

    fn suppose_false(&mut self, denied: Lit) {
        self.make_room_for(denied);
        let trail = self.trail.len();
        let is_consistent = self.derive_from(!denied);
        self.suppositions.push(Supposition {
            denied,
            trail,
            is_consistent,
        });
    }

    /// Keeps so many of the suppositions.
    fn take_back_to(&mut self, count: usize) {
        let Some(first_gone) = self.suppositions.get(count) else {
            return;
        };
        for literal in self.trail.drain(first_gone.trail..) {
            self.truths[place(literal)] = false;
        }
        self.suppositions.truncate(count);
    }

    /// Makes the literal true, and all that follows. Returns false at a conflict.
    fn derive_from(&mut self, literal: Lit) -> bool {
        let mut next = self.trail.len();
        let mut is_consistent = self.set(literal);
        while is_consistent && next < self.trail.len() {
            is_consistent = self.visit_watched(!self.trail[next]);
            next += 1;
        }
        is_consistent
    }

    /// Gives each clause that a false literal watches another to do so, or else sets its last one.
    fn visit_watched(&mut self, falsified: Lit) -> bool {
        let mut watched = std::mem::take(&mut self.watches[place(falsified)]);
        let mut is_consistent = true;
        watched.retain(|&number| {
            let clause = &mut self.clauses[number];
            if clause[0] == falsified {
                clause.swap(0, 1);
            }
            let first = clause[0];
            if !is_consistent || self.truths[place(first)] {
                return true;
            }
            if let Some(other) = (2..clause.len()).find(|&own| !self.truths[place(!clause[own])]) {
                clause.swap(1, other);
                self.watches[place(clause[1])].push(number);
                return false;
            }
            is_consistent = self.set(first);
            true
        });
        self.watches[place(falsified)] = watched;
        is_consistent
    }

    /// Returns false if the literal is false already.
    fn set(&mut self, literal: Lit) -> bool {
        if self.is_true(!literal) {
            return false;
        }
        if !std::mem::replace(&mut self.truths[place(literal)], true) {
            self.trail.push(literal);
        }
        true
    }

    fn make_room_for(&mut self, literal: Lit) {
        let length = place(literal).max(place(!literal)) + 1;
        if self.truths.len() < length {
            self.truths.resize(length, false);
            self.watches.resize(length, vec![]);
        }
    }
}

fn place(literal: Lit) -> usize {
    literal.idx() as usize
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::stop::Stop;
    use crate::solver::sat::Sat;
    use itertools::Itertools;
    use rand::prelude::*;
    use rand_chacha::ChaCha8Rng;

    #[test]
    fn a_solver_confirms_what_is_propagated() {
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let mut consequences = 0;
        for _ in 0..200 {
            let mut sat = Sat::new(None, &Stop::default());
            let variables = (0..8).map(|_| sat.variable());
            let literals = variables.flat_map(|own| [own, !own]).collect_vec();
            let mut draw = |size| literals.sample(&mut random, size).copied().collect_vec();
            let mut propagation = Propagation::default();
            let mut denied = vec![];
            for round in 0..30 {
                if round % 3 == 0 {
                    let clause = draw(2 + round % 2);
                    sat.add(clause.iter().copied());
                    propagation.add(clause);
                }
                denied.truncate(round % 4);
                denied.extend(draw(1));
                let mut can_all_fail = |further: &[Lit]| {
                    let negations = denied.iter().chain(further).map(|&own| !own);
                    sat.solve(&negations.collect_vec(), usize::MAX).unwrap()
                };
                if !propagation.deny(denied.iter().copied()) {
                    assert!(!can_all_fail(&[]));
                    continue;
                }
                for &literal in literals.iter().filter(|&&own| propagation.is_true(own)) {
                    assert!(!can_all_fail(&[literal]));
                    consequences += usize::from(!denied.contains(&!literal));
                }
            }
        }
        assert!(consequences > 1000, "{consequences}");
    }
}
