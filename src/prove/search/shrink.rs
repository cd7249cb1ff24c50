//! Drops the lemmas of an invariant that the others can do without.

use super::{OnFailure, Search};
use crate::logic::Expr;
use crate::prove::evidence::Evidence;
use crate::prove::induction::BadState;
use crate::prove::lemmas::LemmaId;
use crate::prove::setback::Setback;
use crate::prove::workspace::Workspace;
use itertools::Itertools;

impl Search<'_> {
    /// The lemmas sorted by rank.
    fn ranked(&self, lemmas: impl Iterator<Item = LemmaId>) -> Vec<LemmaId> {
        let known = &self.workspace.evidence.lemmas;
        lemmas.sorted_by_key(|&lemma| known.rank(lemma)).collect()
    }

    /// Drops each lemma that the others can do without, the worst first.
    pub(super) fn shrink(&mut self, mut needed: Vec<LemmaId>) -> Result<Vec<LemmaId>, Setback> {
        let goals = self.workspace.evidence.lemmas.goals().count();
        let optional = self.ranked(needed[goals..].iter().copied());
        for lemma in optional.into_iter().rev() {
            if needed.contains(&lemma) && self.do_without(lemma, &needed) {
                needed = self.descend(OnFailure::Learn)?;
            }
        }
        self.workspace.go_on()?;
        let mut kept = self.ranked(needed.drain(goals..));
        // Lemmas that were written into the model keep their order.
        let Workspace {
            system, evidence, ..
        } = &self.workspace;
        let hints = system.hints.iter().flat_map(Expr::conjuncts).collect_vec();
        let place = |&lemma: &LemmaId| {
            hints
                .iter()
                .position(|own| *own == evidence.lemmas[lemma].formula)
        };
        kept.sort_by_cached_key(|lemma| place(lemma).unwrap_or(usize::MAX));
        Ok([needed, kept].concat())
    }

    /// Takes the lemma out of all supports, if the other needed ones can fill in for it everywhere.
    fn do_without(&mut self, lemma: LemmaId, needed: &[LemmaId]) -> bool {
        let others = self.ranked(needed.iter().copied().filter(|&other| other != lemma));
        let mut claims = others
            .iter()
            .flat_map(|&own| self.claims(own))
            .collect_vec();
        claims.retain(|&claim| self.support(claim).contains(&lemma));
        let mut replacements = vec![];
        for claim in claims {
            let shunned = self.shunned.get(&claim).cloned().unwrap_or_default();
            let exclude = |evidence: &mut Evidence, state: &mut BadState| {
                let is_wanted = |&other: &LemmaId| !evidence.is_banned(other);
                let mut others = others.iter().copied().filter(is_wanted);
                others.find(|&other| !evidence.lemmas.holds(other, &mut state.frame))
            };
            let mut kept = self.support(claim).to_vec();
            kept.retain(|&other| other != lemma);
            let Workspace {
                evidence,
                induction,
                ..
            } = &mut self.workspace;
            let establish =
                |evidence: &mut Evidence| induction.establish(evidence, claim, &kept, exclude);
            match evidence.banning(&shunned, establish) {
                Ok(lemmas) => replacements.push((claim, lemmas)),
                Err(_) => return false,
            }
        }
        for (claim, lemmas) in replacements {
            self.set_support(claim, lemmas);
        }
        true
    }
}
