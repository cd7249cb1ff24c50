//! Finds another support for a claim that holds at the watched sizes, and that Z3 cannot prove.
//!
//! At small sizes a support may work by induction along an order, which proves nothing of an infinite
//! one. So the claim first does without all lemmas that climb one, and without its own lemma at other
//! elements than those for which it breaks.

use super::Search;
use crate::prove::evidence::{Bans, Evidence};
use crate::prove::induction::{BadState, Preservation};
use crate::prove::lemmas::LemmaId;
use crate::prove::setback::Setback;
use crate::prove::tuning::certifying::{MOST_SHUNNED, MOST_SUSPECTS};
use crate::prove::workspace::Workspace;

impl Search<'_> {
    /// Gives the claim a support without some of its present lemmas. Returns whether it could.
    pub fn reroute(&mut self, claim: Preservation) -> Result<bool, Setback> {
        for bans in self.bans_to_try(claim) {
            let found = self.support_without(claim, &bans);
            self.workspace.go_on()?;
            if let Some(lemmas) = found {
                self.set_support(claim, lemmas);
                self.shunned.insert(claim, bans);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the claim assumes its own lemma just of the elements for which that breaks.
    pub fn is_pointwise(&self, claim: Preservation) -> bool {
        let shunned = self.shunned.get(&claim);
        shunned.is_some_and(|bans| bans.lemmas.contains(&claim.lemma))
    }

    /// Each has one lemma more than the claim shuns so far.
    fn bans_to_try(&self, claim: Preservation) -> Vec<Bans> {
        let known = &self.workspace.evidence.lemmas;
        let shunned = self.shunned.get(&claim).cloned().unwrap_or_default();
        let with = |suspect: LemmaId| {
            let mut bans = shunned.clone();
            let is_allowed = bans.lemmas.insert(suspect) && bans.lemmas.len() <= MOST_SHUNNED;
            is_allowed.then_some(bans)
        };
        let mut suspects = self.support(claim).to_vec();
        suspects.retain(|&lemma| !known.is_goal(lemma) && lemma != claim.lemma);
        suspects.sort_by_key(|&lemma| (known[lemma].climbs, known.rank(lemma)));
        suspects.reverse();

        let mut tries = vec![];
        if let Some(&climber) = suspects.first().filter(|&&own| known[own].climbs) {
            tries.extend(with(climber).map(Bans::with_climbers));
        }
        if known[claim.lemma].is_undecidable || known[claim.lemma].climbs {
            tries.extend(with(claim.lemma));
        }
        tries.extend(suspects.into_iter().take(MOST_SUSPECTS).filter_map(with));
        tries
    }

    pub(super) fn support_without(
        &mut self,
        claim: Preservation,
        unwanted: &Bans,
    ) -> Option<Vec<LemmaId>> {
        let mut kept = self.support(claim).to_vec();
        let Workspace {
            evidence,
            induction,
            ..
        } = &mut self.workspace;
        let pool = &mut self.pool;
        let outcome = evidence.banning(unwanted, |evidence| {
            kept.retain(|&own| pool.contains(own, evidence) && evidence.is_unrefuted(own));
            let exclude = |evidence: &mut Evidence, state: &mut BadState| {
                let known = pool.known_excluding(state, &self.needed, evidence);
                known.or_else(|| pool.new_excluding(state, evidence))
            };
            induction.establish(evidence, claim, &kept, exclude)
        });
        outcome.ok()
    }
}
