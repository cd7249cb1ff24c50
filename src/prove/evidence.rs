//! The lemmas that an attempt knows, and the examples that decide which of them may be true.
//!
//! Examples are of two kinds. *Reachable* states bind every invariant. *Implied* states follow a
//! state that meets all lemmas on offer. So they bind every inductive invariant that is made of
//! those, and are forgotten when a source offers more.

use super::lemmas::{LemmaId, Lemmas};
use crate::system::System;
use crate::system::finite::States;
use crate::system::meter::Meter;
use rustc_hash::{FxHashMap, FxHashSet};

/// How many batches of each kind something has taken into account.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mark {
    reachable: usize,
    implied: usize,
}

impl Mark {
    pub fn has_implied(self) -> bool {
        self.implied > 0
    }
}

/// What the examples have shown of one lemma.
#[derive(Clone, Copy, Default)]
struct Standing {
    tested: Mark,
    fails_in_reachable: bool,
    fails_in_implied: bool,
}

/// The lemmas to do without, since Z3 could not handle them.
#[derive(Clone, Default)]
pub struct Bans {
    pub lemmas: FxHashSet<LemmaId>,
    /// Whether each lemma that climbs an order is among them.
    pub has_climbers: bool,
}

pub struct Evidence<'a> {
    pub lemmas: Lemmas<'a>,
    reachable: Vec<States>,
    implied: Vec<States>,
    standings: FxHashMap<LemmaId, Standing>,
    bans: Bans,
}

impl Bans {
    pub fn with_climbers(self) -> Bans {
        Bans {
            has_climbers: true,
            ..self
        }
    }

    fn contains(&self, lemma: LemmaId, lemmas: &Lemmas) -> bool {
        let is_climber = self.has_climbers && lemmas[lemma].climbs && !lemmas.is_goal(lemma);
        is_climber || self.lemmas.contains(&lemma)
    }
}

impl<'a> Evidence<'a> {
    pub fn new(system: &'a System, meter: &Meter) -> Evidence<'a> {
        Evidence {
            lemmas: Lemmas::new(system, meter),
            reachable: vec![],
            implied: vec![],
            standings: FxHashMap::default(),
            bans: Bans::default(),
        }
    }

    pub fn add_reachable(&mut self, batches: Vec<States>) {
        self.reachable.extend(batches);
    }

    pub fn add_implied(&mut self, batches: Vec<States>) {
        self.implied.extend(batches);
    }

    pub fn forget_implied(&mut self) {
        self.implied.clear();
        for standing in self.standings.values_mut() {
            standing.tested.implied = 0;
            standing.fails_in_implied = false;
        }
    }

    pub fn reachable_states(&self) -> usize {
        self.reachable.iter().map(|batch| batch.count).sum()
    }

    /// The mark of all examples so far.
    pub fn mark(&self) -> Mark {
        Mark {
            reachable: self.reachable.len(),
            implied: self.implied.len(),
        }
    }

    /// The examples that have come after the mark, reachable ones first.
    pub fn examples_since(&mut self, mark: Mark) -> impl Iterator<Item = &mut States> {
        let reachable = self.reachable[mark.reachable..].iter_mut();
        reachable.chain(&mut self.implied[mark.implied..])
    }

    /// Spares the test of a lemma that is known to hold in all examples so far.
    pub fn vouch_for(&mut self, lemma: LemmaId) {
        self.standings.entry(lemma).or_default().tested = self.mark();
    }

    /// Whether the lemma is a goal, or holds in all examples. It is tested on new ones only now.
    pub fn is_unrefuted(&mut self, lemma: LemmaId) -> bool {
        if self.lemmas.is_goal(lemma) {
            return true;
        }
        let standing = self.standings.entry(lemma).or_default();
        if standing.fails_in_reachable || standing.fails_in_implied {
            return false;
        }
        // The latest examples are the likeliest to refute it.
        let fails_in = |batches: &mut [States], tested: &mut usize| {
            let first = std::mem::replace(tested, batches.len());
            let mut untested = batches[first..].iter_mut().rev();
            untested.any(|batch| !self.lemmas.holds(lemma, &mut batch.frame))
        };
        standing.fails_in_implied = fails_in(&mut self.implied, &mut standing.tested.implied);
        if standing.fails_in_implied {
            return false;
        }
        standing.fails_in_reachable = fails_in(&mut self.reachable, &mut standing.tested.reachable);
        !standing.fails_in_reachable
    }

    pub fn ban(&mut self, lemma: LemmaId) {
        self.bans.lemmas.insert(lemma);
    }

    pub fn bans(&self) -> &Bans {
        &self.bans
    }

    /// Does some work with these further bans.
    pub fn banning<T>(&mut self, further: &Bans, work: impl FnOnce(&mut Self) -> T) -> T {
        let usual = self.bans.clone();
        self.bans.lemmas.extend(&further.lemmas);
        self.bans.has_climbers |= further.has_climbers;
        let result = work(self);
        self.bans = usual;
        result
    }

    pub fn is_banned(&self, lemma: LemmaId) -> bool {
        self.bans.contains(lemma, &self.lemmas)
    }

    pub fn has_bans(&self) -> bool {
        !self.bans.lemmas.is_empty()
    }
}
