//! Several sources of lemmas as one. The first leads: the team has its spaces, and ends with them.

use super::evidence::Evidence;
use super::induction::BadState;
use super::lemmas::LemmaId;
use super::setback::Setback;
use super::source::{Context, Entrant, LemmaSource};
use super::spec::Restrictions;
use super::workspace::Workspace;
use rustc_hash::FxHashMap;

pub struct Team<'a> {
    pub restrictions: &'a Restrictions<'a>,
    members: Vec<(&'static str, Box<dyn LemmaSource + 'a>)>,
    /// The place of the member that first gave each lemma.
    givers: FxHashMap<LemmaId, usize>,
}

impl<'a> Team<'a> {
    /// There is at least one entrant.
    pub fn new(entrants: &[Entrant], context: Context<'a>) -> Team<'a> {
        let start = |entrant: &Entrant| (entrant.name, entrant.start(context));
        Team {
            restrictions: context.restrictions,
            members: entrants.iter().map(start).collect(),
            givers: FxHashMap::default(),
        }
    }

    pub fn leader(&self) -> &dyn LemmaSource {
        &*self.members[0].1
    }

    /// The name of the source that gave a lemma.
    pub fn giver(&self, lemma: LemmaId) -> Option<&'static str> {
        Some(self.members[*self.givers.get(&lemma)?].0)
    }

    /// Has each member go on to its next space, and describes the leader's.
    pub fn widen(&mut self, workspace: &mut Workspace) -> Result<Option<String>, Setback> {
        let Some(space) = self.members[0].1.widen(workspace)? else {
            return Ok(None);
        };
        for (_, member) in &mut self.members[1..] {
            member.widen(workspace)?;
        }
        Ok(Some(space))
    }

    pub fn offered(&mut self) -> Vec<LemmaId> {
        let mut all = vec![];
        for (place, (_, member)) in self.members.iter().enumerate() {
            for lemma in member.offered() {
                self.givers.entry(lemma).or_insert(place);
                all.push(lemma);
            }
        }
        all
    }

    /// The members' lemmas, best first. The leader's is dearest to find, so it is asked last.
    pub fn separate(&mut self, state: &mut BadState, evidence: &mut Evidence) -> Vec<LemmaId> {
        let mut found = vec![];
        for (place, (_, member)) in self.members.iter_mut().enumerate().rev() {
            let Some(lemma) = member.separate(state, evidence) else {
                continue;
            };
            if evidence.is_banned(lemma) {
                continue;
            }
            self.givers.entry(lemma).or_insert(place);
            if member.is_sure_of(lemma) && self.restrictions.are_none() {
                return vec![lemma];
            }
            found.push(lemma);
        }
        found.sort_by_key(|&lemma| evidence.lemmas.rank(lemma));
        found
    }

    /// The lemma was offered.
    pub fn strengthen(&mut self, lemma: LemmaId, evidence: &mut Evidence) -> LemmaId {
        let place = self.givers[&lemma];
        let stronger = self.members[place].1.strengthen(lemma, evidence);
        self.givers.entry(stronger).or_insert(place);
        stronger
    }

    pub fn weaken(
        &mut self,
        refuted: &[LemmaId],
        workspace: &mut Workspace,
    ) -> Result<(), Setback> {
        let mut members = self.members.iter_mut();
        members.try_for_each(|(_, member)| member.weaken(refuted, workspace))
    }

    pub fn forget_implied(&mut self) {
        for (_, member) in &mut self.members {
            member.forget_implied();
        }
    }
}
