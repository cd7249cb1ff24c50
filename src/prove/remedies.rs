//! What an attempt does about a claim that holds at the watched sizes, and that Z3 has not proved.
//!
//! The claim may fail at larger sizes, hold only in finite structures, or just be hard. The remedies
//! come cheapest first: larger sizes, longer rounds, another support, more effort, and at last a ban.

use super::certify::{Certifier, Effort};
use super::claim::Claim;
use super::graph::Graph;
use super::induction::Preservation;
use super::lemmas::LemmaId;
use super::progress::Event;
use super::search::Search;
use super::setback::Setback;
use super::tuning::certifying::FURTHER_ELEMENTS;
use super::tuning::sampling::ROOMY_PARTS;
use crate::system::finite::cost;
use crate::system::{INIT, sizes};
use rustc_hash::{FxHashMap, FxHashSet};

/// Those that have been applied.
#[derive(Default)]
pub struct Remedies {
    /// The transitions on which a quick try has failed, with no other remedy.
    hard: Vec<usize>,
    /// Each claim gets long rounds once. Until those have failed, this has the hypotheses for them.
    pressed: FxHashMap<Preservation, Option<Vec<LemmaId>>>,
    /// The claims that have led to a ban.
    culprits: FxHashSet<Preservation>,
}

impl Remedies {
    pub fn effort(&self, search: &Search, claim: &Claim) -> Effort {
        let (preservation, hypotheses) = search.identity(claim);
        let known = &search.workspace.evidence.lemmas;
        if self.is_pressed(preservation, &hypotheses) {
            Effort::Pressing
        } else if !self.hard.contains(&claim.transition) {
            Effort::Quick
        } else if search
            .pool
            .source
            .leader()
            .is_patient(search.workspace.round)
        {
            Effort::Full
        } else if hypotheses.iter().any(|&own| known[own].is_undecidable) {
            // Such a claim may hold in all finite structures, and fail in an infinite one.
            Effort::EachStrategy
        } else {
            Effort::Short
        }
    }

    fn is_pressed(&self, preservation: Preservation, hypotheses: &[LemmaId]) -> bool {
        matches!(self.pressed.get(&preservation), Some(Some(own)) if own == hypotheses)
    }

    /// Applies the next remedy for a claim that has no answer. Returns whether there is one.
    pub fn work_around(
        &mut self,
        search: &mut Search,
        certifier: &Certifier,
        graph: &Graph,
        claim: &Claim,
    ) -> Result<bool, Setback> {
        let workspace = &mut search.workspace;
        let system = workspace.system;
        let action = system.transitions[claim.transition].name.clone();
        workspace.log.tell(Event::Undecided { action });
        let is_outside = certifier.is_outside(graph, claim);
        if is_outside && claim.transition != INIT && self.help_rounds(search, graph, claim)? {
            return Ok(true);
        }
        if self.hard.contains(&claim.transition) {
            return Ok(self.ban_worst(search, claim));
        }
        self.hard.push(claim.transition);
        // Z3 may have missed a larger counterexample.
        if !is_outside {
            let workspace = &mut search.workspace;
            let larger = system.sizes(|sort| workspace.sizes[sort.0] + 1);
            workspace.enlarge(claim.transition, &larger)?;
        }
        Ok(true)
    }

    /// The remedies for a claim outside the decidable fragment.
    fn help_rounds(
        &mut self,
        search: &mut Search,
        graph: &Graph,
        claim: &Claim,
    ) -> Result<bool, Setback> {
        let (preservation, hypotheses) = search.identity(claim);
        let workspace = &search.workspace;
        let larger = workspace
            .system
            .sizes(|sort| workspace.sizes[sort.0] + FURTHER_ELEMENTS);
        let is_examined = self.is_pressed(preservation, &hypotheses);
        if !is_examined && examine(search, graph, claim, &larger)? {
            return Ok(true);
        }
        let known = &search.workspace.evidence.lemmas;
        let is_suspect =
            |&own: &LemmaId| known[own].climbs && own != preservation.lemma && !known.is_goal(own);
        match self.pressed.get_mut(&preservation) {
            Some(earlier) => *earlier = None,
            None if hypotheses.iter().any(is_suspect) => {}
            None => {
                self.pressed.insert(preservation, Some(hypotheses));
                return Ok(true);
            }
        }
        search.reroute(preservation)
    }

    /// Bans the claim's worst lemma, or its own if that has not helped before. Returns whether it has one
    /// that is no goal.
    fn ban_worst(&mut self, search: &mut Search, claim: &Claim) -> bool {
        let (preservation, mut lemmas) = search.identity(claim);
        let known = &search.workspace.evidence.lemmas;
        let is_repeated = !self.culprits.insert(preservation);
        lemmas.extend(claim.conclusions.iter().map(|&place| search.needed[place]));
        lemmas.retain(|&lemma| !known.is_goal(lemma));
        let blame = |&own: &LemmaId| (is_repeated && own == preservation.lemma, known.rank(own));
        let Some(worst) = lemmas.into_iter().max_by_key(blame) else {
            return false;
        };
        search.ban(worst);
        true
    }
}

/// Finds small sizes at which a claim fails, up to those of Z3's model, and watches them.
/// Returns whether it could.
pub fn examine(
    search: &mut Search,
    graph: &Graph,
    claim: &Claim,
    hint: &[usize],
) -> Result<bool, Setback> {
    let system = search.workspace.system;
    let query = match search.is_pointwise(search.identity(claim).0) {
        true => claim.pointwise_query(system, graph),
        false => claim.query(system, graph),
    };
    let workspace = &mut search.workspace;
    let fails_at = |sizes: &[usize]| query.has_model(system, sizes, &workspace.meter);
    let mut tries = sizes::up_to(system, &workspace.sizes, hint).into_iter();
    let Some(sizes) = tries.find(|sizes| fails_at(sizes)) else {
        return Ok(false);
    };
    let sizes = sizes::shrunk(system, sizes, fails_at);
    // One instance with room for all counterexamples so far spares Z3 many rounds.
    let roomy = system.sizes(|sort| sizes[sort.0].max(workspace.sizes[sort.0]));
    if roomy != workspace.sizes && cost::of_system(system, &roomy) < ROOMY_PARTS {
        workspace.sizes.clone_from(&roomy);
        if roomy != sizes {
            workspace.enlarge(claim.transition, &roomy)?;
        }
    }
    workspace.enlarge(claim.transition, &sizes)
}
