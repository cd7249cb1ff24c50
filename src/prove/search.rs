//! Finds a small set of candidates that is inductive at the watched sizes, from the safety property downward.

use super::candidates::Candidates;
use super::graph::{Graph, threats};
use super::induction::Induction;
use super::lemmas::LemmaId;
use super::{Protocol, Technique};
use crate::diagnostic::Error;
use crate::diagnostic::stop::Stop;
use crate::system::INIT;
use crate::system::finite::Trace;
use crate::system::sampler::Sampler;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// States taken from the runs that follow a counterexample.
const ONWARD_STATES: usize = 256;

/// Why no invariant came out.
pub enum Setback {
    /// An execution from an initial state to an unsafe one.
    Unsafe(Trace),
    /// A step to an unsafe state, from one that no inductive invariant of these spaces excludes.
    TooWeak(Trace),
    Stopped,
    Failed(Error),
}

impl<E: Into<Error>> From<E> for Setback {
    fn from(error: E) -> Setback {
        Setback::Failed(error.into())
    }
}

/// The lemmas that must hold before a transition for a lemma to hold after it.
#[derive(Clone, Default)]
struct Support {
    lemmas: Vec<LemmaId>,
    /// The revision of the sites at which this was found.
    revision: Option<usize>,
    /// Those of the lemmas that were refuted already, and taken for want of others.
    refuted: Vec<LemmaId>,
}

pub struct Search<'a> {
    pub protocol: &'a Protocol,
    pub sampler: Sampler<'a>,
    pub candidates: Candidates<'a>,
    pub induction: Induction<'a>,
    /// The counterexamples from whose first states the implied states come.
    pub witnesses: Vec<Trace>,
    pub stop: Stop,
    /// The goals, and the lemmas that they draw on so far. The goals come first.
    pub needed: Vec<LemmaId>,
    supports: FxHashMap<(LemmaId, usize), Support>,
    /// Whether a lemma that held in the samples has failed, so that it pays to test the next ones with the solver.
    is_doubtful: bool,
    challenged: FxHashSet<LemmaId>,
    /// The size of each sort up to which states have been sampled.
    pub sizes: Vec<usize>,
}

impl<'a> Search<'a> {
    pub fn new(
        protocol: &'a Protocol,
        sampler: Sampler<'a>,
        threads: usize,
        stop: &Stop,
    ) -> Search<'a> {
        let (candidates, induction) = (
            Candidates::new(protocol, threads),
            Induction::new(protocol, stop),
        );
        let (needed, (witnesses, supports)) =
            (candidates.lemmas.safety().collect(), Default::default());
        Search {
            protocol,
            sampler,
            candidates,
            induction,
            witnesses,
            stop: stop.clone(),
            needed,
            supports,
            sizes: vec![],
            challenged: FxHashSet::default(),
            is_doubtful: false,
        }
    }

    pub fn restart(&mut self) {
        self.candidates.restart();
        self.witnesses.clear();
        self.supports
            .retain(|_, support| support.refuted.is_empty());
    }

    fn threats(&self, lemma: LemmaId) -> Vec<usize> {
        threats(
            &self.protocol.system,
            &self.candidates.lemmas[lemma].formula,
        )
    }

    /// A claim whose support has lost a lemma is open.
    pub fn graph(&self) -> Graph {
        let (lemmas, number) = (&self.candidates.lemmas, |lemma: &LemmaId| {
            self.needed.iter().position(|it| it == lemma)
        });
        let entry = |((lemma, transition), support): (&(LemmaId, usize), &Support)| {
            Some((
                (number(lemma)?, *transition),
                support.lemmas.iter().map(number).collect::<Option<_>>()?,
            ))
        };
        Graph {
            lemmas: self
                .needed
                .iter()
                .map(|&lemma| lemmas[lemma].formula.clone())
                .collect(),
            goals: lemmas.safety().count(),
            supports: self.supports.iter().filter_map(entry).collect(),
        }
    }

    fn support(&self, lemma: LemmaId, transition: usize) -> &[LemmaId] {
        self.supports
            .get(&(lemma, transition))
            .map_or(&[], |support| &support.lemmas)
    }

    /// Goes on until the needed lemmas are inductive at the watched sizes.
    pub fn invariant(&mut self, progress: &dyn Fn(&str)) -> Result<(), Setback> {
        loop {
            let examples = (
                self.candidates.reachable.len(),
                self.candidates.implied.len(),
            );
            let needed = self.descend(Self::learn)?;
            if examples
                != (
                    self.candidates.reachable.len(),
                    self.candidates.implied.len(),
                )
            {
                progress(&format!(
                    "{} counterexamples so far, and {} lemmas",
                    self.witnesses.len(),
                    needed.len()
                ));
                continue;
            }
            let refuted = needed
                .iter()
                .copied()
                .filter(|&lemma| !self.candidates.is_alive(lemma))
                .collect_vec();
            if refuted.is_empty() {
                self.needed = self.shrink(needed)?;
                return Ok(());
            }
            progress(&format!(
                "{} counterexamples so far; weakening {} of {} lemmas",
                self.witnesses.len(),
                refuted.len(),
                needed.len()
            ));
            if !self.candidates.weaken(&refuted, &self.stop)? {
                return Err(Setback::Stopped);
            }
            self.supports
                .values_mut()
                .for_each(|support| support.refuted.clear());
        }
    }

    /// Finds a support for each conjunct of safety, then for each lemma in those supports, and so on.
    fn descend(
        &mut self,
        on_failure: fn(&mut Self, Trace) -> Result<(), Setback>,
    ) -> Result<Vec<LemmaId>, Setback> {
        let mut needed = self.candidates.lemmas.safety().collect_vec();
        let mut next = 0;
        while let Some(&goal) = needed.get(next) {
            next += 1;
            self.challenge(goal)?;
            let mut found = vec![];
            for transition in self.threats(goal) {
                if self.candidates.is_alive(goal) {
                    self.justify(goal, transition, &needed)?
                        .map_or(Ok(()), |step| on_failure(self, step))?;
                    found.extend(self.support(goal, transition));
                }
            }
            if self.candidates.is_alive(goal) {
                needed = needed.into_iter().chain(found).unique().collect();
            }
            if next == needed.len() || needed.len() > self.needed.len() {
                self.needed.clone_from(&needed);
            }
        }
        Ok(needed)
    }

    /// After a failure, which ends a descent early, finds supports among the known lemmas for all claims that have one.
    pub fn settle(&mut self) -> Result<(), Setback> {
        self.candidates.generaliser = None;
        self.restart();
        self.descend(|_, _| Ok(())).map(drop)
    }

    /// Has the solver look for a reachable state that breaks the lemma, before its proof is sought.
    fn challenge(&mut self, lemma: LemmaId) -> Result<(), Setback> {
        if !self.is_doubtful
            || self.candidates.lemmas.is_safety(lemma)
            || !self.challenged.insert(lemma)
        {
            return Ok(());
        }
        for sizes in [
            self.sizes.clone(),
            self.protocol.system.sizes(|sort| self.sizes[sort.0] + 1),
        ] {
            if self.candidates.is_alive(lemma) {
                let batches = self.sampler.breaking(
                    &sizes,
                    &self.candidates.lemmas[lemma].nested,
                    ONWARD_STATES,
                );
                self.candidates
                    .reachable
                    .extend(batches.map_err(Setback::Unsafe)?);
            }
        }
        Ok(())
    }

    /// Brings the support of a goal up to date, or gives a step that breaks the goal.
    fn justify(
        &mut self,
        goal: LemmaId,
        transition: usize,
        needed: &[LemmaId],
    ) -> Result<Option<Trace>, Setback> {
        let revision = Some(self.induction.revision(transition));
        let old = self
            .supports
            .get(&(goal, transition))
            .cloned()
            .unwrap_or_default();
        let candidates = &mut self.candidates;
        let mut is_usable =
            |lemma: &LemmaId| candidates.contains(*lemma) && candidates.is_alive(*lemma);
        let (given, lost): (Vec<_>, Vec<_>) = old.lemmas.iter().partition(|lemma| is_usable(lemma));
        if old.revision == revision && lost.iter().all(|lemma| old.refuted.contains(lemma)) {
            return Ok(None);
        }

        let outcome = self.induction.establish(
            candidates,
            (goal, transition),
            &given,
            |candidates, suspect| candidates.excluding(suspect, needed),
        );
        if self.stop.is_due() {
            return Err(Setback::Stopped);
        }
        match outcome {
            Ok(lemmas) => {
                let refuted = lemmas
                    .iter()
                    .copied()
                    .filter(|&lemma| !self.candidates.is_alive(lemma))
                    .collect();
                self.supports.insert(
                    (goal, transition),
                    Support {
                        lemmas,
                        revision,
                        refuted,
                    },
                );
                Ok(None)
            }
            Err(counterexample) => {
                self.supports.remove(&(goal, transition));
                Ok(Some(counterexample))
            }
        }
    }

    /// Makes examples of the state after a counterexample and of some that follow it.
    fn learn(&mut self, counterexample: Trace) -> Result<(), Setback> {
        self.is_doubtful = self.protocol.without != Some(Technique::Challenges);
        let onward =
            self.sampler
                .onward(&counterexample.sizes, counterexample.end(), ONWARD_STATES);
        if counterexample.moves[0].transition == INIT {
            self.candidates
                .reachable
                .extend(onward.map_err(|trace| Setback::Unsafe(self.sampler.shorten(trace)))?);
            return Ok(());
        }
        self.witnesses.push(counterexample.clone());
        let batches = onward.map_err(|mut rest| {
            let Some(last) = rest.moves.pop() else {
                return Setback::TooWeak(counterexample);
            };
            Setback::TooWeak(Trace {
                start: rest.end().clone(),
                sizes: rest.sizes,
                moves: vec![last],
            })
        })?;
        self.candidates.implied.extend(batches);
        Ok(())
    }

    /// Drops each lemma that the others can do without, the worst first.
    fn shrink(&mut self, mut needed: Vec<LemmaId>) -> Result<Vec<LemmaId>, Setback> {
        let lemmas = &self.candidates.lemmas;
        let optional = needed
            .iter()
            .copied()
            .filter(|&lemma| !lemmas.is_safety(lemma));
        for lemma in optional.sorted_by_key(|&lemma| lemmas.rank(lemma)).rev() {
            if needed.contains(&lemma) && self.do_without(lemma, &needed) {
                needed = self.descend(Self::learn)?;
            }
        }
        let lemmas = &self.candidates.lemmas;
        needed.sort_by_key(|&lemma| (!lemmas.is_safety(lemma)).then(|| lemmas.rank(lemma)));
        if self.stop.is_due() {
            Err(Setback::Stopped)
        } else {
            Ok(needed)
        }
    }

    fn do_without(&mut self, lemma: LemmaId, needed: &[LemmaId]) -> bool {
        let others = needed.iter().copied().filter(|&other| other != lemma);
        let others = others
            .sorted_by_key(|&other| self.candidates.lemmas.rank(other))
            .collect_vec();
        let claims = others
            .iter()
            .flat_map(|&goal| self.threats(goal).into_iter().map(move |it| (goal, it)));
        let mut replacements = vec![];
        for claim in claims
            .filter(|claim| self.support(claim.0, claim.1).contains(&lemma))
            .collect_vec()
        {
            let given = self
                .support(claim.0, claim.1)
                .iter()
                .copied()
                .filter(|&it| it != lemma)
                .collect_vec();
            let outcome = self.induction.establish(
                &mut self.candidates,
                claim,
                &given,
                |candidates, suspect| {
                    others
                        .iter()
                        .copied()
                        .find(|&other| !candidates.lemmas.holds(other, &mut suspect.frame))
                },
            );
            let Ok(lemmas) = outcome else { return false };
            let revision = Some(self.induction.revision(claim.1));
            replacements.push((
                claim,
                Support {
                    lemmas,
                    revision,
                    refuted: vec![],
                },
            ));
        }
        self.supports.extend(replacements);
        true
    }
}
