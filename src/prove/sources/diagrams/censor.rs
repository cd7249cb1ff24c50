//! Keeps the search for one lemma from those that could not be used: what the user's `restrict` rules
//! drop, and what is like a lemma that Z3 could not handle.

use super::cube::Cube;
use super::fact::Fact;
use crate::logic::{Expr, SymbolId};
use crate::prove::spec::Restrictions;
use crate::prove::tuning::diagrams::MOST_REFUSALS;
use crate::prove::vocabulary::Vocabulary;
use crate::system::meter::Meter;
use std::collections::BTreeSet;

/// The symbols of a lemma but for orders, each with whether it is denied there.
pub type Likeness = BTreeSet<(SymbolId, bool)>;

pub fn likeness(vocabulary: &Vocabulary, lemma: &Expr) -> Likeness {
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
    restrictions: &'c mut Restrictions<'a>,
    banned: &'c [Likeness],
    meter: &'c Meter,
    /// By the rules, which are slow to ask.
    refusals: usize,
}

impl<'c, 'a> Censor<'c, 'a> {
    pub fn new(
        vocabulary: &'a Vocabulary,
        restrictions: &'c mut Restrictions<'a>,
        banned: &'c [Likeness],
        meter: &'c Meter,
    ) -> Self {
        Censor {
            vocabulary,
            restrictions,
            banned,
            meter,
            refusals: 0,
        }
    }

    /// Whether a lemma may deny these facts.
    pub fn admits<'f>(&mut self, facts: impl Iterator<Item = &'f Fact>) -> bool {
        if self.restrictions.are_none() && self.banned.is_empty() {
            return true;
        }
        let lemma = Cube::new(facts.cloned().collect()).lemma(self.vocabulary.signature());
        if self.banned.contains(&likeness(self.vocabulary, &lemma)) {
            return false;
        }
        let is_admitted = !self.has_given_up() && self.restrictions.admit(&lemma, self.meter);
        self.refusals += usize::from(!is_admitted);
        is_admitted
    }

    pub fn has_given_up(&self) -> bool {
        self.refusals >= MOST_REFUSALS
    }
}
