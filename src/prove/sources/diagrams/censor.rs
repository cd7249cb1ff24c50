//! Shows the facts that the search for one lemma comes upon to the user's `restrict` rules.

use super::cube::Cube;
use super::fact::Fact;
use crate::logic::Signature;
use crate::prove::spec::Restrictions;
use crate::prove::tuning::diagrams::MOST_REFUSALS;
use crate::system::meter::Meter;

pub struct Censor<'c, 'a> {
    restrictions: &'c mut Restrictions<'a>,
    signature: &'c Signature,
    meter: &'c Meter,
    refusals: usize,
}

impl<'c, 'a> Censor<'c, 'a> {
    pub fn new(
        restrictions: &'c mut Restrictions<'a>,
        signature: &'c Signature,
        meter: &'c Meter,
    ) -> Self {
        Censor {
            restrictions,
            signature,
            meter,
            refusals: 0,
        }
    }

    /// Whether a lemma may deny these facts.
    pub fn admits<'f>(&mut self, facts: impl Iterator<Item = &'f Fact>) -> bool {
        if self.restrictions.are_none() {
            return true;
        }
        let lemma = Cube::new(facts.cloned().collect()).lemma(self.signature);
        let is_admitted = !self.has_given_up() && self.restrictions.admit(&lemma, self.meter);
        self.refusals += usize::from(!is_admitted);
        is_admitted
    }

    pub fn has_given_up(&self) -> bool {
        self.refusals >= MOST_REFUSALS
    }
}
