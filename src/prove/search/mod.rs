//! Finds a few lemmas that make the goals inductive at the watched sizes.
//!
//! It descends from the goals: each gets a *support* for each transition that threatens it, whose
//! lemmas then need supports too. Where no lemma excludes a bad state, the states after it become
//! examples. They refute some lemmas, and the descent starts again.

mod reroute;
mod shrink;

use super::claim::Claim;
use super::evidence::{Bans, Evidence};
use super::graph::Graph;
use super::induction::{BadState, Preservation};
use super::lemmas::LemmaId;
use super::lineup::Doubt;
use super::pool::Pool;
use super::progress::Event;
use super::setback::Setback;
use super::team::Team;
use super::tuning::sampling::TESTS_ALONGSIDE;
use super::workspace::{Workspace, test_alongside};
use crate::system::INIT;
use crate::system::finite::Trace;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// The lemmas that must hold before a transition for a lemma to hold after it.
#[derive(Clone, Default)]
struct Support {
    lemmas: Vec<LemmaId>,
    /// The revision of the watched sizes at which this was found.
    revision: Option<usize>,
    /// Those of the lemmas that were refuted already, and taken for want of others.
    refuted: Vec<LemmaId>,
}

/// What a descent does with a step that breaks a lemma.
#[derive(Clone, Copy, PartialEq)]
enum OnFailure {
    Learn,
    LeaveOpen,
}

pub struct Search<'a> {
    pub workspace: Workspace<'a>,
    pub pool: Pool<'a>,
    /// The goals, and then the lemmas that they draw on so far.
    pub needed: Vec<LemmaId>,
    supports: FxHashMap<Preservation, Support>,
    /// For a claim, the lemmas that Z3 could not prove it from.
    shunned: FxHashMap<Preservation, Bans>,
    /// The margins at which a new lemma is challenged.
    challenges: &'a [usize],
    doubt: Doubt,
    /// Whether a lemma that held in the samples has failed.
    has_failed: bool,
    challenged: FxHashSet<LemmaId>,
    /// For each lemma, beside how many of its bad states it has been tested.
    tests: FxHashMap<LemmaId, usize>,
}

impl<'a> Search<'a> {
    pub fn new(
        workspace: Workspace<'a>,
        source: Team<'a>,
        challenges: &'a [usize],
        doubt: Doubt,
    ) -> Search<'a> {
        Search {
            needed: workspace.evidence.lemmas.goals().collect(),
            workspace,
            pool: Pool::new(source),
            supports: FxHashMap::default(),
            shunned: FxHashMap::default(),
            challenges,
            doubt,
            has_failed: false,
            challenged: FxHashSet::default(),
            tests: FxHashMap::default(),
        }
    }

    /// Has the source go on to its next space, and starts afresh there. Returns whether it has one.
    pub fn widen(&mut self) -> Result<bool, Setback> {
        self.pool.forget_implied(&mut self.workspace.evidence);
        let Some(space) = self.pool.source.widen(&mut self.workspace)? else {
            return Ok(false);
        };
        self.workspace.log.begin(&space);
        self.restart();
        Ok(true)
    }

    fn restart(&mut self) {
        self.pool.refresh(&self.workspace.evidence);
        self.workspace.counterexamples.clear();
        self.workspace.open_claims.clear();
        self.supports
            .retain(|_, support| support.refuted.is_empty());
    }

    /// Does without a lemma from now on.
    pub fn ban(&mut self, lemma: LemmaId) {
        self.workspace.evidence.ban(lemma);
    }

    /// The needed lemmas with their supports. A claim whose support has lost a lemma is open.
    pub fn graph(&self) -> Graph {
        let lemmas = &self.workspace.evidence.lemmas;
        let formula = |&lemma: &LemmaId| lemmas[lemma].formula.clone();
        let mut graph = Graph {
            lemmas: self.needed.iter().map(formula).collect(),
            goals: lemmas.goals().count(),
            ..Graph::default()
        };
        let place = |lemma: &LemmaId| self.needed.iter().position(|other| other == lemma);
        for (claim, support) in &self.supports {
            if let Some(lemma) = place(&claim.lemma)
                && let Some(support) = support.lemmas.iter().map(place).collect()
            {
                graph.supports.insert((lemma, claim.transition), support);
            }
        }
        graph
    }

    /// What a claim of the graph is about, and its hypotheses.
    pub fn identity(&self, claim: &Claim) -> (Preservation, Vec<LemmaId>) {
        let preservation = Preservation {
            lemma: self.needed[claim.conclusions[0]],
            transition: claim.transition,
        };
        let hypotheses = claim.hypotheses.iter().map(|&place| self.needed[place]);
        (preservation, hypotheses.sorted().collect())
    }

    /// Goes on until the needed lemmas are inductive at the watched sizes.
    pub fn find_invariant(&mut self) -> Result<(), Setback> {
        loop {
            self.workspace.go_on()?;
            let examples = self.workspace.evidence.mark();
            let needed = self.descend(OnFailure::Learn)?;
            if examples != self.workspace.evidence.mark() {
                self.workspace.log.tell(Event::Descended {
                    counterexamples: self.workspace.counterexamples.len(),
                    lemmas: needed.len(),
                });
                continue;
            }
            let mut refuted = needed.clone();
            refuted.retain(|&lemma| !self.is_unrefuted(lemma));
            if refuted.is_empty() {
                self.needed = self.shrink(needed)?;
                return Ok(());
            }
            self.workspace.log.tell(Event::Weakening {
                refuted: refuted.len(),
                lemmas: needed.len(),
            });
            self.pool.weaken(&refuted, &mut self.workspace)?;
            for support in self.supports.values_mut() {
                support.refuted.clear();
            }
        }
    }

    /// After a failure, which ends a descent early, finds a support among the known lemmas for each
    /// claim that has one.
    pub fn settle(&mut self) -> Result<(), Setback> {
        self.pool.close();
        self.pool.forget_implied(&mut self.workspace.evidence);
        self.restart();
        self.descend(OnFailure::LeaveOpen)?;
        Ok(())
    }

    fn is_unrefuted(&mut self, lemma: LemmaId) -> bool {
        self.workspace.evidence.is_unrefuted(lemma)
    }

    /// All that has to be shown of a lemma.
    fn claims(&self, lemma: LemmaId) -> Vec<Preservation> {
        let formula = &self.workspace.evidence.lemmas[lemma].formula;
        let threats = self.workspace.system.threats(formula).into_iter();
        let claim = |transition| Preservation { lemma, transition };
        threats.map(claim).collect()
    }

    fn support(&self, claim: Preservation) -> &[LemmaId] {
        match self.supports.get(&claim) {
            Some(support) => &support.lemmas,
            None => &[],
        }
    }

    /// Finds supports for the goals, then for the lemmas in those supports, and so on.
    fn descend(&mut self, on_failure: OnFailure) -> Result<Vec<LemmaId>, Setback> {
        let mut needed = self.workspace.evidence.lemmas.goals().collect_vec();
        let mut done = 0;
        while let Some(&lemma) = needed.get(done) {
            done += 1;
            self.challenge(lemma)?;
            let drawn_on = self.justify_all(lemma, &needed, on_failure)?;
            needed = needed.into_iter().chain(drawn_on).unique().collect();
            // A descent that is cut short leaves the larger graph for the report.
            if done == needed.len() || needed.len() > self.needed.len() {
                self.needed.clone_from(&needed);
            }
        }
        Ok(needed)
    }

    /// Looks for a reachable state that breaks a new lemma, before its proof is sought.
    fn challenge(&mut self, lemma: LemmaId) -> Result<(), Setback> {
        let is_goal = self.workspace.evidence.lemmas.is_goal(lemma);
        let is_due = self.has_failed || self.doubt == Doubt::Early;
        if !is_due || is_goal || !self.challenged.insert(lemma) {
            return Ok(());
        }
        for &margin in self.challenges {
            if self.is_unrefuted(lemma) {
                self.workspace.challenge(lemma, margin)?;
            }
        }
        Ok(())
    }

    /// The lemmas in all supports of this one, or none if it is refuted on the way.
    fn justify_all(
        &mut self,
        lemma: LemmaId,
        in_use: &[LemmaId],
        on_failure: OnFailure,
    ) -> Result<Vec<LemmaId>, Setback> {
        let mut drawn_on = vec![];
        for claim in self.claims(lemma) {
            if !self.is_unrefuted(lemma) {
                break;
            }
            if let Some(step) = self.justify(claim, in_use)?
                && on_failure == OnFailure::Learn
            {
                self.has_failed = true;
                if self.doubts(claim) && self.is_unrefuted(lemma) {
                    self.workspace.challenge_alongside(lemma, &step)?;
                }
                if self.is_unrefuted(lemma) {
                    self.workspace.learn(claim, step)?;
                }
            }
            drawn_on.extend(self.support(claim));
        }
        if !self.is_unrefuted(lemma) {
            drawn_on.clear();
        }
        Ok(drawn_on)
    }

    /// Whether the lemma is to be tested beside the claim's bad states.
    fn doubts(&self, claim: Preservation) -> bool {
        self.doubt == Doubt::Early
            && !self.challenges.is_empty()
            && claim.transition != INIT
            && !self.workspace.evidence.lemmas.is_goal(claim.lemma)
    }

    /// Brings the support of a claim up to date, or gives a step that breaks it.
    fn justify(
        &mut self,
        claim: Preservation,
        in_use: &[LemmaId],
    ) -> Result<Option<Trace>, Setback> {
        let Workspace {
            evidence,
            induction,
            ..
        } = &mut self.workspace;
        let old = self.supports.get(&claim).cloned().unwrap_or_default();
        let is_usable =
            |&lemma: &LemmaId| self.pool.contains(lemma, evidence) && evidence.is_unrefuted(lemma);
        let (kept, lost): (Vec<_>, Vec<_>) = old.lemmas.into_iter().partition(is_usable);
        let is_current = old.revision == Some(induction.revision(claim.transition));
        if is_current && lost.iter().all(|lemma| old.refuted.contains(lemma)) {
            return Ok(None);
        }
        if let Some(shunned) = self.shunned.get(&claim).cloned()
            && let Some(lemmas) = self.support_without(claim, &shunned)
        {
            self.workspace.go_on()?;
            self.set_support(claim, lemmas);
            return Ok(None);
        }
        self.seek_support(claim, &kept, in_use)
    }

    /// Gives the claim a support that starts from the `kept` lemmas, or gives a step that breaks it.
    fn seek_support(
        &mut self,
        claim: Preservation,
        kept: &[LemmaId],
        in_use: &[LemmaId],
    ) -> Result<Option<Trace>, Setback> {
        let is_doubted = self.doubts(claim);
        let Workspace {
            evidence,
            induction,
            sampler,
            ..
        } = &mut self.workspace;

        let mut tested = Ok(true);
        let exclude = |evidence: &mut Evidence, state: &mut BadState| {
            if let Some(known) = self.pool.known_excluding(state, in_use, evidence) {
                return Some(self.pool.without_climbing(known, state, in_use, evidence));
            }
            // No lemma is made for the sake of a false one, if a few runs can show that.
            let tests = self.tests.entry(claim.lemma).or_default();
            if is_doubted && *tests < TESTS_ALONGSIDE {
                *tests += 1;
                tested = test_alongside(sampler, evidence, claim.lemma, state);
                if !matches!(tested, Ok(true)) {
                    return None;
                }
            }
            let new = self.pool.new_excluding(state, evidence)?;
            Some(self.pool.without_climbing(new, state, in_use, evidence))
        };
        let outcome = induction.establish(evidence, claim, kept, exclude);
        tested?;
        self.workspace.go_on()?;
        match outcome {
            Ok(lemmas) => {
                self.set_support(claim, lemmas);
                Ok(None)
            }
            Err(step) => {
                self.supports.remove(&claim);
                Ok(Some(step))
            }
        }
    }

    fn set_support(&mut self, claim: Preservation, lemmas: Vec<LemmaId>) {
        let mut refuted = lemmas.clone();
        refuted.retain(|&lemma| !self.is_unrefuted(lemma));
        let support = Support {
            lemmas,
            revision: Some(self.workspace.induction.revision(claim.transition)),
            refuted,
        };
        self.supports.insert(claim, support);
    }
}
