//! The lemmas that the search may use, and the choice among them.
//!
//! It stands between the search and a source: given a bad state, it gives the best lemma that is
//! false there.

use super::evidence::{Bans, Evidence};
use super::induction::BadState;
use super::lemmas::LemmaId;
use super::setback::Setback;
use super::spec::Restrictions;
use super::team::Team;
use super::workspace::Workspace;
use rustc_hash::FxHashSet;

pub struct Pool<'a> {
    pub source: Team<'a>,
    restrictions: &'a Restrictions<'a>,
    /// What the source had ready when it was last asked. One that an example has refuted stays
    /// until the source is asked to weaken it.
    offered: FxHashSet<LemmaId>,
    /// What it has made for single states.
    separated: FxHashSet<LemmaId>,
    /// Those two together, best first, without goals.
    ranked: Vec<LemmaId>,
    /// What it has given in place of offered lemmas.
    strengthened: FxHashSet<LemmaId>,
    /// What it was asked to weaken, since the implied states were last forgotten.
    withdrawn: FxHashSet<LemmaId>,
    /// Whether the source is still asked for new lemmas.
    is_open: bool,
}

impl<'a> Pool<'a> {
    pub fn new(source: Team<'a>) -> Pool<'a> {
        Pool {
            restrictions: source.restrictions,
            source,
            offered: FxHashSet::default(),
            separated: FxHashSet::default(),
            ranked: vec![],
            strengthened: FxHashSet::default(),
            withdrawn: FxHashSet::default(),
            is_open: true,
        }
    }

    /// From now on makes do with the lemmas that there are.
    pub fn close(&mut self) {
        self.is_open = false;
    }

    pub fn forget_implied(&mut self, evidence: &mut Evidence) {
        evidence.forget_implied();
        self.source.forget_implied();
        self.withdrawn.clear();
    }

    /// Takes in what the source offers now.
    pub fn refresh(&mut self, evidence: &Evidence) {
        self.offered = self.source.offered().into_iter().collect();
        self.offered.retain(|lemma| !self.withdrawn.contains(lemma));
        self.rank(evidence);
    }

    fn rank(&mut self, evidence: &Evidence) {
        let lemmas = &evidence.lemmas;
        self.ranked = self.offered.union(&self.separated).copied().collect();
        self.ranked.retain(|&lemma| !lemmas.is_goal(lemma));
        // No two lemmas have one rank, so the order of the sets leaves no trace.
        self.ranked.sort_by_key(|&lemma| lemmas.rank(lemma));
    }

    /// Has the source replace these refuted lemmas.
    pub fn weaken(
        &mut self,
        refuted: &[LemmaId],
        workspace: &mut Workspace,
    ) -> Result<(), Setback> {
        self.source.weaken(refuted, workspace)?;
        self.withdrawn.extend(refuted);
        self.refresh(&workspace.evidence);
        Ok(())
    }

    /// Whether the lemma may serve as a hypothesis, if the examples allow it.
    pub fn contains(&self, lemma: LemmaId, evidence: &Evidence) -> bool {
        let is_known = self.offered.contains(&lemma)
            || self.separated.contains(&lemma)
            || self.strengthened.contains(&lemma);
        evidence.lemmas.is_goal(lemma) || is_known && !evidence.is_banned(lemma)
    }

    /// The best lemma that is false in the state, of those that are `in_use` and then of the others
    /// that are known.
    pub fn known_excluding(
        &mut self,
        state: &mut BadState,
        in_use: &[LemmaId],
        evidence: &mut Evidence,
    ) -> Option<LemmaId> {
        for &lemma in in_use.iter().chain(&self.ranked) {
            if !self.excludes(lemma, state, evidence) || !evidence.is_unrefuted(lemma) {
                continue;
            }
            if self.offered.contains(&lemma) && !in_use.contains(&lemma) {
                let stronger = self.source.strengthen(lemma, evidence);
                if stronger == lemma || !is_admitted(self.restrictions, stronger, evidence) {
                    return Some(lemma);
                }
                self.strengthened.insert(stronger);
                return Some(stronger);
            }
            return Some(lemma);
        }
        None
    }

    /// The lemma, unless it climbs an order and one that does not is false in the state too. A support
    /// with such a lemma often works by induction along the order, which Z3 cannot follow.
    pub fn without_climbing(
        &mut self,
        lemma: LemmaId,
        state: &mut BadState,
        in_use: &[LemmaId],
        evidence: &mut Evidence,
    ) -> LemmaId {
        if !evidence.lemmas[lemma].climbs || evidence.lemmas.is_goal(lemma) {
            return lemma;
        }
        let other = evidence.banning(&Bans::default().with_climbers(), |evidence| {
            let known = self.known_excluding(state, in_use, evidence);
            known.or_else(|| self.separate(state, evidence))
        });
        other.unwrap_or(lemma)
    }

    /// Failing that, a new one, or else a refuted one, which its source will be asked to weaken.
    pub fn new_excluding(
        &mut self,
        state: &mut BadState,
        evidence: &mut Evidence,
    ) -> Option<LemmaId> {
        if let Some(new) = self.separate(state, evidence) {
            return Some(new);
        }
        let mut ranked = self.ranked.iter().copied();
        ranked.find(|&own| self.offered.contains(&own) && self.excludes(own, state, evidence))
    }

    fn excludes(&self, lemma: LemmaId, state: &mut BadState, evidence: &Evidence) -> bool {
        !evidence.is_banned(lemma)
            && !evidence.lemmas.holds(lemma, &mut state.frame)
            && is_admitted(self.restrictions, lemma, evidence)
    }

    fn separate(&mut self, state: &mut BadState, evidence: &mut Evidence) -> Option<LemmaId> {
        if !self.is_open {
            return None;
        }
        let mut found = self.source.separate(state, evidence).into_iter();
        let lemma = found.find(|&own| is_admitted(self.restrictions, own, evidence))?;
        self.separated.insert(lemma);
        self.rank(evidence);
        Some(lemma)
    }
}

fn is_admitted(restrictions: &Restrictions, lemma: LemmaId, evidence: &Evidence) -> bool {
    let lemmas = &evidence.lemmas;
    lemmas.is_goal(lemma) || restrictions.admit(&lemmas[lemma].formula, lemmas.meter())
}
