//! One attempt at a proof, with one source of lemmas and one seed.
//!
//! It samples, and then for each of the source's spaces seeks an invariant at small sizes and has
//! Z3 check it. What it gives depends only on its inputs and its budget, unless the stop comes.

use super::certify::{Certified, Certifier, Checker, Effort};
use super::claim::Claim;
use super::graph::Graph;
use super::induction::Preservation;
use super::lemmas::LemmaId;
use super::lineup::Lineup;
use super::progress::{Event, Listener, Obstacle, Tried};
use super::search::Search;
use super::setback::Setback;
use super::source::Context;
use super::spec::Bounds;
use super::team::Team;
use super::tuning::bounded::FULL_EFFORT;
use super::tuning::sampling::ROOMY_PARTS;
use super::workspace::Workspace;
use crate::diagnostic::{Diagnostic, Error};
use crate::logic::Expr;
use crate::system::finite::{Trace, cost};
use crate::system::meter::Meter;
use crate::system::{INIT, sizes};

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
    /// With the lemmas that it drew on and that hold in its samples, the sizes at which it looked for
    /// counterexamples, and the last of those.
    Open(Vec<Expr>, Vec<Vec<usize>>, Vec<Trace>),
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
    let workspace = Workspace::new(vocabulary, setting.seed, round, meter, setting.listener);
    let source = Team::new(&lineup.sources, setting.context);
    let mut attempt = Attempt {
        search: Search::new(workspace, source, setting.challenges, lineup.doubt),
        certifier,
        enlarged: vec![],
    };
    let result = attempt.seek_proof(&Bounds::first(vocabulary));
    conclude(setting, attempt.search, result)
}

fn conclude(setting: &Setting, mut search: Search, result: Proof) -> Result<Outcome, Error> {
    let graph = search.graph();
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
        warnings: workspace.sampler.idle_actions(),
    })
}

fn left_open(workspace: &mut Workspace, needed: &[LemmaId]) -> Ending {
    let evidence = &mut workspace.evidence;
    evidence.forget_implied();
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
    Ending::Open(candidates, sizes, failures.cloned().collect())
}

struct Attempt<'a> {
    search: Search<'a>,
    certifier: Certifier<'a>,
    /// The transitions that are watched one size above, because Z3 gave no quick answer on them.
    enlarged: Vec<usize>,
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
            let graph = self.search.graph();
            let (claim, sizes) = match self.certify(&graph)? {
                Certified::Yes(certificate) => return Ok(Ok(certificate)),
                Certified::Refuted(claim, sizes) => (claim, Some(sizes)),
                Certified::Undecided(claim) => (claim, None),
            };
            self.search.workspace.go_on()?;
            let obstacle = match sizes {
                Some(sizes) if self.examine(&graph, &claim, &sizes)? => continue,
                Some(_) => Obstacle::UnexaminedCounterexample,
                None if self.is_nonlinear(&graph, &claim) => Obstacle::Nonlinear,
                None => Obstacle::Undecided,
            };
            if !self.work_around(&graph, &claim)? {
                return Ok(Err(obstacle));
            }
        }
    }

    fn is_nonlinear(&self, graph: &Graph, claim: &Claim) -> bool {
        let query = claim.query(self.search.workspace.system, graph);
        query.has(Expr::is_nonlinear)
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
        let search = &self.search;
        let lemmas = graph.lemmas.len() - graph.goals;
        search.workspace.log.tell(Event::Certifying { lemmas });
        let known = &search.workspace.evidence.lemmas;
        let is_undecidable = |&place: &usize| known[search.needed[place]].is_undecidable;
        let effort = |claim: &Claim| {
            if !self.enlarged.contains(&claim.transition) {
                // The SAT solver is quicker to find a counterexample, so it first looks further.
                Effort::Quick
            } else if search
                .pool
                .source
                .leader()
                .is_patient(search.workspace.round)
            {
                Effort::Full
            } else if claim.hypotheses.iter().any(is_undecidable) {
                // Such a claim may hold in all finite structures, and fail in an infinite one.
                Effort::EachStrategy
            } else {
                Effort::Short
            }
        };
        self.certifier.certify(graph, effort)
    }

    /// Finds small sizes at which a claim fails, up to those of Z3's model, and watches them.
    /// Returns whether it could.
    fn examine(&mut self, graph: &Graph, claim: &Claim, hint: &[usize]) -> Result<bool, Setback> {
        let workspace = &mut self.search.workspace;
        let system = workspace.system;
        let query = claim.query(system, graph);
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

    /// Outside the decidable fragment, the claim gets another support. Failing that it gets more effort,
    /// and at last its worst lemma is banned. Returns whether any of that could be done.
    fn work_around(&mut self, graph: &Graph, claim: &Claim) -> Result<bool, Setback> {
        let workspace = &mut self.search.workspace;
        let system = workspace.system;
        let action = system.transitions[claim.transition].name.clone();
        workspace.log.tell(Event::Undecided { action });
        let is_outside = self.certifier.is_outside(graph, claim);
        let preservation = Preservation {
            lemma: self.search.needed[claim.conclusions[0]],
            transition: claim.transition,
        };
        // Counts take many rounds, so such a claim gets its greater effort first.
        let counts = claim.query(system, graph).has(Expr::has_count);
        let is_early = counts && !self.enlarged.contains(&claim.transition);
        if is_outside
            && !is_early
            && claim.transition != INIT
            && self.search.reroute(preservation)?
        {
            return Ok(true);
        }
        let workspace = &mut self.search.workspace;
        if !self.enlarged.contains(&claim.transition) {
            self.enlarged.push(claim.transition);
            // Z3 may have missed a larger counterexample. Rounds come upon one of any size.
            if !is_outside {
                let larger = system.sizes(|sort| workspace.sizes[sort.0] + 1);
                workspace.enlarge(claim.transition, &larger)?;
            }
            return Ok(true);
        }
        let known = &workspace.evidence.lemmas;
        let places = claim.hypotheses.iter().chain(&claim.conclusions);
        let lemmas = places.map(|&place| self.search.needed[place]);
        let optional = lemmas.filter(|&lemma| !known.is_goal(lemma));
        let Some(worst) = optional.max_by_key(|&lemma| known.rank(lemma)) else {
            return Ok(false);
        };
        self.search.ban(worst);
        Ok(true)
    }
}
