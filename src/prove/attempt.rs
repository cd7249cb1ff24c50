//! One attempt at a proof, with one source of lemmas and one seed.
//!
//! It samples, and then for each of the source's spaces seeks an invariant at small sizes and has
//! Z3 check it. What it gives depends only on its inputs and its budget, unless the stop comes.

use super::certify::{Certified, Certifier, Checker};
use super::claim::Claim;
use super::diagnosis::Leads;
use super::graph::Graph;
use super::lemmas::LemmaId;
use super::lineup::Lineup;
use super::progress::{Event, Listener, Obstacle, Tried};
use super::remedies::{self, Remedies};
use super::search::Search;
use super::setback::Setback;
use super::source::Context;
use super::spec::Bounds;
use super::team::Team;
use super::tuning::bounded::FULL_EFFORT;
use super::workspace::Workspace;
use crate::diagnostic::{Diagnostic, Error};
use crate::system::finite::Trace;
use crate::system::meter::{Meter, Work};

/// What all attempts of one lineup share.
pub struct Setting<'a> {
    pub context: Context<'a>,
    pub checker: Checker<'a>,
    /// The margins at which a new lemma is challenged.
    pub challenges: &'a [usize],
    pub seed: u64,
    pub listener: Listener<'a>,
}

pub enum Ending {
    /// With the certificate.
    Proved(String),
    Unsafe(Trace),
    Open(Leads),
}

pub struct Outcome {
    pub ending: Ending,
    /// Whether another attempt with this source might do better.
    pub is_worth_repeating: bool,
    pub graph: Graph,
    /// For each lemma of the graph, the source that gave it. A goal has none.
    pub givers: Vec<Option<&'static str>>,
    pub tried: Vec<Tried>,
    pub spec: String,
    pub warnings: Vec<Diagnostic>,
}

/// `round` attempts with this source have gone before.
pub fn run(setting: &Setting, lineup: &Lineup, round: u32, meter: Meter) -> Result<Outcome, Error> {
    let vocabulary = setting.context.vocabulary;
    let certifier = Certifier::new(&vocabulary.system, setting.checker, &meter)?;
    let began = Some(meter.spent());
    let workspace = Workspace::new(vocabulary, setting.seed, round, meter, setting.listener);
    let source = Team::new(&lineup.sources, setting.context);
    let mut attempt = Attempt {
        search: Search::new(workspace, source, setting.challenges, lineup.doubt),
        certifier,
        remedies: Remedies::default(),
        began,
    };
    let result = attempt.seek_proof(&Bounds::first(vocabulary));
    conclude(setting, attempt.search, result)
}

fn conclude(setting: &Setting, mut search: Search, result: Proof) -> Result<Outcome, Error> {
    let graph = search.graph();
    search.pool.forget_implied(&mut search.workspace.evidence);
    let team = &search.pool.source;
    let source = team.leader();
    let workspace = &mut search.workspace;
    let mut is_worth_repeating = false;
    let mut proof = None;
    let ending = match result {
        Ok(Some(certificate)) => {
            proof = Some(&search.needed[graph.goals..]);
            Ending::Proved(certificate)
        }
        Ok(None) | Err(Setback::TooWeak(_)) => {
            is_worth_repeating = workspace.round + 1 < source.seeds();
            left_open(workspace, &search.needed)
        }
        Err(Setback::RanOut) => {
            is_worth_repeating = true;
            workspace.log.fail(Obstacle::CutShort);
            left_open(workspace, &search.needed)
        }
        Err(Setback::Unsafe(trace)) => Ending::Unsafe(workspace.shortest(trace)),
        Err(Setback::Failed(error)) => return Err(error),
    };
    let vocabulary = setting.context.vocabulary;
    let mut warnings = workspace.sampler.idle_actions();
    if let Ending::Unsafe(_) = ending {
        // Sampling ended early, so it shows no action to be idle.
        warnings.clear();
    }
    warnings.extend(setting.context.restrictions.warning());
    Ok(Outcome {
        ending,
        is_worth_repeating,
        graph,
        givers: search
            .needed
            .iter()
            .map(|&lemma| team.giver(lemma))
            .collect(),
        tried: workspace.log.tried().to_vec(),
        spec: source.spec(vocabulary, &workspace.evidence.lemmas, proof),
        warnings,
    })
}

fn left_open(workspace: &mut Workspace, needed: &[LemmaId]) -> Ending {
    let evidence = &mut workspace.evidence;
    let mut candidates = vec![];
    for &lemma in needed {
        if evidence.is_unrefuted(lemma) {
            candidates.push(evidence.lemmas[lemma].formula.clone());
        }
    }
    let failures = workspace
        .last_failure
        .iter()
        .chain(workspace.counterexamples.last());
    let mut sizes = vec![workspace.system.sizes(|_| 2), workspace.sizes.clone()];
    sizes.extend(failures.clone().map(|step| step.sizes.clone()));
    let steps = failures.cloned().collect();
    Ending::Open(Leads {
        candidates,
        sizes,
        steps,
    })
}

struct Attempt<'a> {
    search: Search<'a>,
    certifier: Certifier<'a>,
    remedies: Remedies,
    /// The meter's count when it began, until it has its first invariant.
    began: Option<Work>,
}

/// The certificate of a proof, if there is one.
type Proof = Result<Option<String>, Setback>;

impl Attempt<'_> {
    fn seek_proof(&mut self, first: &Bounds) -> Proof {
        self.search.workspace.start(&first.variables)?;
        while self.search.widen()? {
            match self.refine()? {
                Ok(certificate) => return Ok(Some(certificate)),
                Err(obstacle) => self.search.workspace.log.fail(obstacle),
            }
        }
        self.search.settle()?;
        self.search.workspace.seek_unsafe_execution(FULL_EFFORT)?;
        Ok(None)
    }

    /// Seeks invariants in the present space, until Z3 accepts one or something stands in the way.
    fn refine(&mut self) -> Result<Result<String, Obstacle>, Setback> {
        loop {
            match self.search.find_invariant() {
                Err(Setback::TooWeak(step)) => return Ok(Err(self.too_weak(step))),
                other => other?,
            }
            // From here it is mostly a matter of larger sizes, so the budget starts anew.
            if let Some(began) = self.began.take() {
                let meter = &self.search.workspace.meter;
                meter.extend(meter.spent() - began);
            }
            let graph = self.search.graph();
            let (claim, sizes) = match self.certify(&graph)? {
                Certified::Yes(certificate) => return Ok(Ok(certificate)),
                Certified::Refuted(claim, sizes) => (claim, Some(sizes)),
                Certified::Undecided(claim) => (claim, None),
            };
            self.search.workspace.go_on()?;
            let obstacle = match sizes {
                Some(sizes) if remedies::examine(&mut self.search, &graph, &claim, &sizes)? => {
                    continue;
                }
                Some(_) => Obstacle::UnexaminedCounterexample,
                None if claim.is_nonlinear(self.search.workspace.system, &graph) => {
                    Obstacle::Nonlinear
                }
                None => Obstacle::Undecided,
            };
            if !self
                .remedies
                .work_around(&mut self.search, &self.certifier, &graph, &claim)?
            {
                return Ok(Err(obstacle));
            }
        }
    }

    fn too_weak(&mut self, step: Trace) -> Obstacle {
        let workspace = &mut self.search.workspace;
        workspace.last_failure = Some(step);
        if workspace.evidence.has_bans() {
            Obstacle::TooWeakWithoutUndecided
        } else {
            Obstacle::TooWeak
        }
    }

    fn certify(&mut self, graph: &Graph) -> Result<Certified, Diagnostic> {
        let lemmas = graph.lemmas.len() - graph.goals;
        self.search.workspace.log.tell(Event::Certifying { lemmas });
        let effort = |claim: &Claim| self.remedies.effort(&self.search, claim);
        self.certifier.certify(graph, effort)
    }
}
