//! The interface of a source of lemmas.
//!
//! A source offers lemmas in ever wider *spaces*. Within each, the search asks for lemmas that
//! exclude bad states, until it has an inductive invariant or the space proves too weak. Z3 checks
//! each proof, so a source may offer any formula: a false one costs time, and never soundness.
//!
//! A source must not read the clock, nor depend on threads. It charges its work to the meter.

use super::evidence::Evidence;
use super::induction::BadState;
use super::lemmas::{LemmaId, Lemmas};
use super::setback::Setback;
use super::spec::{self, Bounds, Restrictions};
use super::vocabulary::Vocabulary;
use super::workspace::Workspace;
use std::sync::Arc;

/// It implements `widen`, and `offered` or `separate`. The rest have defaults that will do.
pub trait LemmaSource {
    /// Goes on to its next space, the first one at the first call, and describes it. `None` if it
    /// has no more. The workspace has no implied states at this point.
    fn widen(&mut self, workspace: &mut Workspace) -> Result<Option<String>, Setback>;

    /// The lemmas that it has ready. The search takes the simplest that suit.
    fn offered(&self) -> Vec<LemmaId> {
        vec![]
    }

    /// A new lemma that is false in the state and holds in the examples, for when none of those
    /// that are ready will do.
    fn separate(&mut self, _state: &mut BadState, _evidence: &mut Evidence) -> Option<LemmaId> {
        None
    }

    /// Whether a lemma from `separate` is so good that no other source need be asked.
    fn is_sure_of(&self, _lemma: LemmaId) -> bool {
        false
    }

    /// What to use for an offered lemma that the search has picked. It entails that lemma, and
    /// holds in the examples.
    fn strengthen(&mut self, lemma: LemmaId, _evidence: &mut Evidence) -> LemmaId {
        lemma
    }

    /// New examples have refuted these lemmas. It may offer weaker ones in their place.
    fn weaken(&mut self, _refuted: &[LemmaId], _workspace: &mut Workspace) -> Result<(), Setback> {
        Ok(())
    }

    /// The implied states are gone, and so must be whatever it has concluded from them.
    fn forget_implied(&mut self) {}

    /// A spec whose space has the lemmas of a proof, or with none a spec to start from.
    fn spec(&self, vocabulary: &Vocabulary, lemmas: &Lemmas, proof: Option<&[LemmaId]>) -> String {
        match proof {
            Some(proof) => {
                let formulas = proof.iter().map(|&lemma| &lemmas[lemma].formula);
                spec::fitted_to(vocabulary, formulas)
            }
            None => spec::write::of_bounds(vocabulary, &Bounds::first(vocabulary)),
        }
    }

    /// How many attempts, each with another seed, may go through all its spaces in vain.
    fn seeds(&self) -> u32 {
        1
    }

    /// Whether Z3 is worth its whole limit for these lemmas in this round of attempts. It is not
    /// if others are soon found in place of a hard one.
    fn is_patient(&self, _round: u32) -> bool {
        true
    }
}

/// What a source is made from, anew for each attempt.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub vocabulary: &'a Vocabulary,
    pub restrictions: &'a Restrictions<'a>,
    /// How many it may use. That must change nothing but its speed.
    pub threads: usize,
}

type Start = dyn for<'a> Fn(Context<'a>) -> Box<dyn LemmaSource + 'a> + Send + Sync;

/// A source as a strategy lists it: a name, and how to make it.
#[derive(Clone)]
pub struct Entrant {
    pub name: &'static str,
    start: Arc<Start>,
}

impl Entrant {
    pub fn new(
        name: &'static str,
        start: impl for<'a> Fn(Context<'a>) -> Box<dyn LemmaSource + 'a> + Send + Sync + 'static,
    ) -> Entrant {
        let start = Arc::new(start);
        Entrant { name, start }
    }

    pub fn start<'a>(&self, context: Context<'a>) -> Box<dyn LemmaSource + 'a> {
        (self.start)(context)
    }
}
