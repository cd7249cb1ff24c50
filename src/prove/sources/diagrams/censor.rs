//! Keeps the search for one lemma from those that could not be used: what the user's `restrict` rules
//! drop, and what is like a lemma that Z3 could not handle.

use super::cube::Cube;
use super::fact::Fact;
use crate::logic::{Expr, SymbolId};
use crate::prove::alternations::Alternations;
use crate::prove::evidence::Evidence;
use crate::prove::spec::Restrictions;
use crate::prove::tuning::diagrams::MOST_REFUSALS;
use crate::prove::tuning::price;
use crate::prove::vocabulary::Vocabulary;
use crate::system::meter::Meter;
use std::collections::BTreeSet;

/// The symbols of a lemma but for orders, each with whether it is denied there.
type Likeness = BTreeSet<(SymbolId, bool)>;

/// The bans, as they bear on lemmas that are yet to be made.
#[derive(Default)]
pub struct Unwanted {
    likenesses: Vec<Likeness>,
    has_climbers: bool,
}

impl Unwanted {
    pub fn new(vocabulary: &Vocabulary, evidence: &Evidence) -> Unwanted {
        let bans = evidence.bans();
        let formulas = bans
            .lemmas
            .iter()
            .map(|&lemma| &evidence.lemmas[lemma].formula);
        Unwanted {
            likenesses: formulas.map(|lemma| likeness(vocabulary, lemma)).collect(),
            has_climbers: bans.has_climbers,
        }
    }

    fn has(&self, vocabulary: &Vocabulary, lemma: &Expr) -> bool {
        self.likenesses.contains(&likeness(vocabulary, lemma))
            || self.has_climbers && Alternations::climbs_an_order(&vocabulary.system, lemma)
    }
}

fn likeness(vocabulary: &Vocabulary, lemma: &Expr) -> Likeness {
    let denied = lemma.parts().filter_map(|part| match part {
        Expr::Not(atom) => atom.symbols().next(),
        _ => None,
    });
    let all = lemma
        .symbols()
        .map(|symbol| (symbol, false))
        .chain(denied.map(|symbol| (symbol, true)));
    all.filter(|&(symbol, _)| !vocabulary.is_order(symbol))
        .collect()
}

pub struct Censor<'c, 'a> {
    vocabulary: &'a Vocabulary,
    restrictions: &'a Restrictions<'a>,
    unwanted: &'c Unwanted,
    meter: &'c Meter,
    /// By the rules, which are slow to ask.
    refusals: usize,
}

impl<'c, 'a> Censor<'c, 'a> {
    pub fn new(
        vocabulary: &'a Vocabulary,
        restrictions: &'a Restrictions<'a>,
        unwanted: &'c Unwanted,
        meter: &'c Meter,
    ) -> Self {
        Censor {
            vocabulary,
            restrictions,
            unwanted,
            meter,
            refusals: 0,
        }
    }

    /// Whether a lemma may deny these facts.
    pub fn admits<'f>(&mut self, facts: impl Iterator<Item = &'f Fact>) -> bool {
        if self.restrictions.are_none()
            && self.unwanted.likenesses.is_empty()
            && !self.unwanted.has_climbers
        {
            return true;
        }
        let lemma = Cube::new(facts.cloned().collect()).lemma(self.vocabulary.signature());
        self.meter.charge(1, price::CENSORING);
        if self.unwanted.has(self.vocabulary, &lemma) {
            return false;
        }
        let is_new = !self.restrictions.has_judged(&lemma);
        let is_admitted = !self.has_given_up() && self.restrictions.admit(&lemma, self.meter);
        self.refusals += usize::from(is_new && !is_admitted);
        is_admitted
    }

    pub fn has_given_up(&self) -> bool {
        self.refusals >= MOST_REFUSALS
    }
}
