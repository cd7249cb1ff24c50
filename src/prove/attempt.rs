//! One attempt at a proof: sample, descend from the goals, certify, and allow more lemmas after each failure.

use super::candidates::Space;
use super::certify::{Certified, Certifier, Claim, Effort, obligation};
use super::diagram::Generaliser;
use super::graph::Graph;
use super::growth::Growth;
use super::lemmas::LemmaId;
use super::search::{Search, Setback};
use super::template::Template;
use super::{Protocol, ProveOptions, spec};
use crate::diagnostic::stop::Stop;
use crate::diagnostic::{Diagnostic, Error};
use crate::solver::z3::Z3;
use crate::system::finite::{Instance, State, Trace, search_bounded};
use crate::system::sampler::Sampler;
use crate::system::sizes;
use itertools::Itertools;
use std::time::Duration;

/// States sampled at first, over how many combinations of sizes.
const STATES: usize = 6_000;
const INSTANCES: usize = 4;
/// Instances with more gates than this give fewer states.
const AMPLE_GATES: f64 = 5_000.0;
/// An instance that is more work to ground is watched only for the transitions that need it.
const ROOMY_WORK: f64 = 300_000.0;
/// The bounds of the search for an unsafe execution with the solver.
const BOUNDED_DEPTH: usize = 24;
const BOUNDED_CONFLICTS: usize = 1000;
/// What the facts of a lemma may cost, at each level.
const COSTS: [usize; 6] = [8, 10, 12, 14, 16, 20];
/// Steps of the search for one lemma at the first level. Each later one has twice as many.
const STEPS: usize = 200_000;
/// For the engine's first search of a generated template, in the first round.
const TEMPLATE_BUDGET: Duration = Duration::from_secs(10);

/// Where lemmas come from.
#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    /// The user's spec, or with none nowhere.
    Given,
    Diagrams,
    Templates,
}

pub struct Setting<'a> {
    pub protocol: &'a Protocol,
    /// The least sizes that admit an initial state.
    pub least: &'a [usize],
    pub options: &'a ProveOptions,
    pub threads: usize,
    pub z3: &'a Z3,
    pub progress: &'a (dyn Fn(&str) + Sync),
}

pub enum Ending {
    /// With the certificate.
    Proved(String),
    Unsafe(Trace),
    /// With the last step that broke a goal, and whether the method has no more to try.
    Open {
        last: Option<Trace>,
        exhausted: bool,
    },
}

pub struct Outcome {
    pub ending: Ending,
    pub graph: Graph,
    pub tried: Vec<String>,
    pub spec: String,
    pub warnings: Vec<Diagnostic>,
}

impl Outcome {
    pub fn is_decisive(&self) -> bool {
        !matches!(self.ending, Ending::Open { .. })
    }
}

/// Each `round` has a seed of its own, and samples more.
pub fn run(setting: &Setting, method: Method, round: u32, stop: &Stop) -> Result<Outcome, Error> {
    let Setting {
        protocol,
        options,
        threads,
        ..
    } = *setting;
    let observed = protocol.relevant.iter().copied().collect();
    let sampler = Sampler::new(
        &protocol.system,
        setting.least.to_vec(),
        observed,
        options.seed.wrapping_add(round.into()),
        stop,
    );
    let mut attempt = Attempt {
        setting,
        round,
        is_patient: method != Method::Diagrams || round > 0,
        search: Search::new(protocol, sampler, threads, stop),
        certifier: Certifier::new(
            &protocol.system,
            setting.z3,
            options.query_limit,
            threads,
            stop,
        )?,
        template: Template::first(protocol),
        doubted: vec![],
        tried: vec![],
        trying: None,
        last: None,
    };
    let ending = match attempt.run(method) {
        Ok(Some(certificate)) => Ending::Proved(certificate),
        // Other samples may lead to other lemmas.
        Ok(None) | Err(Setback::TooWeak(_)) => Ending::Open {
            last: attempt.last.take(),
            exhausted: method != Method::Diagrams || round >= 2,
        },
        Err(Setback::Stopped) => {
            attempt.tried.extend(
                attempt
                    .trying
                    .take()
                    .map(|description| format!("{description}: cut short")),
            );
            Ending::Open {
                last: attempt.last.take(),
                exhausted: false,
            }
        }
        Err(Setback::Unsafe(trace)) => Ending::Unsafe(attempt.shortest(trace)),
        Err(Setback::Failed(error)) => return Err(error),
    };
    let graph = attempt.search.graph();
    let spec = match (&ending, method) {
        (Ending::Proved(_), Method::Diagrams) => {
            spec::of_lemmas(protocol, &graph.lemmas[graph.goals..])
        }
        _ => attempt.template.spec(protocol),
    };
    Ok(Outcome {
        ending,
        graph,
        tried: attempt.tried,
        spec,
        warnings: attempt.search.sampler.idle_actions(),
    })
}

struct Attempt<'a> {
    setting: &'a Setting<'a>,
    round: u32,
    /// Whether to wait for Z3. Diagrams soon give other lemmas in place of those that it finds hard.
    is_patient: bool,
    search: Search<'a>,
    certifier: Certifier<'a>,
    template: Template,
    /// The transitions that are watched one size above, because Z3 gave no quick answer.
    doubted: Vec<usize>,
    tried: Vec<String>,
    /// The space that has no outcome yet.
    trying: Option<String>,
    last: Option<Trace>,
}

/// The certificate of a proof, if there is one.
type Proof = Result<Option<String>, Setback>;

impl<'a> Attempt<'a> {
    fn run(&mut self, method: Method) -> Proof {
        let Setting {
            protocol, options, ..
        } = *self.setting;
        let own = options
            .spec
            .clone()
            .map(|spec| Space::new(protocol, spec, None))
            .transpose()?;
        self.sample(&Template::first(protocol))?;
        let proof = match (method, own) {
            (Method::Given, Some(space)) => self
                .admit(space, "the given spec")
                .and_then(|_| self.refine("the given spec")),
            (Method::Given, None) => self.refine("the protocol's invariants alone"),
            (Method::Diagrams, _) => self.by_diagrams(),
            (Method::Templates, _) => self.by_templates(),
        }?;
        if proof.is_none() {
            self.search.settle()?;
            self.hunt(8)?;
        }
        Ok(proof)
    }

    fn by_diagrams(&mut self) -> Proof {
        self.search.candidates.generaliser =
            Some(Generaliser::new(self.setting.protocol, &self.search.stop));
        for (level, cost) in COSTS.into_iter().enumerate() {
            if level > 0 {
                self.sample_around(level)?;
            }
            // By now the fault may lie with the sizes, or with the protocol.
            if level == COSTS.len() / 2 {
                let variables = self.search.sizes.iter().map(|&size| size.max(3)).collect();
                self.sample(&Template {
                    variables,
                    ..self.template.clone()
                })?;
                self.hunt(1)?;
            }
            if let Some(generaliser) = &mut self.search.candidates.generaliser {
                (generaliser.cost, generaliser.steps) = (cost, STEPS << level);
            }
            if let proof @ Some(_) =
                self.refine(&format!("lemmas of cost {cost}, read off counterexamples"))?
            {
                return Ok(proof);
            }
        }
        Ok(None)
    }

    fn by_templates(&mut self) -> Proof {
        let protocol = self.setting.protocol;
        self.hunt(1 << self.round)?;
        let mut growth = Growth::new(protocol, self.setting.options.largest_space);
        while let Some(template) = growth.next() {
            let (description, spec) = (template.describe(protocol), template.compile(protocol)?);
            (self.setting.progress)(&format!(
                "trying {description}: about {:.0e} formulas",
                spec.estimate()
            ));
            self.sample(&template)?;
            self.template = template.clone();
            let is_useful = self.admit(
                Space::new(protocol, spec, Some(template.clone()))?,
                &description,
            )?;
            if is_useful && let proof @ Some(_) = self.refine(&description)? {
                return Ok(proof);
            }
            growth.record(template, is_useful);
        }
        Ok(None)
    }

    /// Makes sure that the examples and the watched sizes have room for the template's variables.
    fn sample(&mut self, template: &Template) -> Result<(), Setback> {
        let system = &self.setting.protocol.system;
        let needed = |sort: usize| {
            if template.variables[sort] > 1 {
                template.variables[sort].max(3)
            } else {
                2
            }
        };
        let sizes = system
            .sizes(|sort| needed(sort.0).max(self.search.sizes.get(sort.0).copied().unwrap_or(0)));
        let is_first = self.search.candidates.reachable.is_empty();
        if std::mem::replace(&mut self.search.sizes, sizes.clone()) == sizes && !is_first {
            return Ok(());
        }
        let small = [1, 2]
            .into_iter()
            .filter(|_| is_first)
            .map(|size| system.sizes(|_| size));
        for wanted in small.chain([sizes.clone()]).unique() {
            if let Some(fitted) = self.search.sampler.fit(&wanted) {
                self.search
                    .induction
                    .watch(&fitted, 0..system.transitions.len());
                self.add_reachable(
                    &fitted,
                    if wanted == sizes {
                        STATES / 3
                    } else {
                        STATES / 12
                    },
                )?;
            }
        }
        if is_first {
            self.sample_around(1)
        } else {
            Ok(())
        }
    }

    /// Samples the watched sizes and some above them, where a lemma that counts elements turns out false.
    fn sample_around(&mut self, effort: usize) -> Result<(), Setback> {
        let ranges = self
            .search
            .sizes
            .iter()
            .map(|&size| size..=size + 1)
            .collect_vec();
        for sizes in self.search.sampler.plan(&ranges, INSTANCES) {
            self.add_reachable(&sizes, effort * STATES / 2 / INSTANCES)?;
        }
        // With few elements of some sorts, runs go further in the others.
        for sizes in self.search.sampler.plan(
            &self
                .search
                .sizes
                .iter()
                .map(|&size| 1..=size + 1)
                .collect_vec(),
            2 * INSTANCES,
        ) {
            self.add_reachable(&sizes, effort * STATES / 8 / INSTANCES)?;
        }
        let states: usize = self
            .search
            .candidates
            .reachable
            .iter()
            .map(|batch| batch.count)
            .sum();
        (self.setting.progress)(&format!("sampled {states} reachable states"));
        self.go_on()
    }

    fn go_on(&self) -> Result<(), Setback> {
        if self.search.stop.is_due() {
            Err(Setback::Stopped)
        } else {
            Ok(())
        }
    }

    fn add_reachable(&mut self, sizes: &[usize], count: usize) -> Result<(), Setback> {
        // Large states cost more to make and to check, and each of them tells more.
        let share = (AMPLE_GATES / self.search.sampler.gates(sizes) as f64).clamp(0.1, 1.0);
        let count = count << self.round.min(3);
        let batches = self
            .search
            .sampler
            .reachable(sizes, (count as f64 * share) as usize);
        self.search
            .candidates
            .reachable
            .extend(batches.map_err(Setback::Unsafe)?);
        Ok(())
    }

    /// Looks harder for an unsafe execution, at the sizes of the last counterexample among others.
    fn hunt(&mut self, effort: usize) -> Result<(), Setback> {
        let system = &self.setting.protocol.system;
        let last = self.last.iter().map(|trace| trace.sizes.clone());
        for wanted in [system.sizes(|_| 2), self.search.sizes.clone()]
            .into_iter()
            .chain(last)
            .unique()
            .collect_vec()
        {
            let Some(sizes) = self.search.sampler.fit(&wanted) else {
                continue;
            };
            (self.setting.progress)(&format!(
                "looking for an unsafe execution with {}",
                system.signature.describe_sizes(&sizes)
            ));
            self.add_reachable(&sizes, effort * STATES / 3)?;
            let instance = Instance::new(system, &sizes)?;
            if let Some(trace) = search_bounded(
                instance,
                BOUNDED_DEPTH,
                effort * BOUNDED_CONFLICTS,
                &self.search.stop,
            ) {
                return Err(Setback::Unsafe(trace));
            }
        }
        self.go_on()
    }

    /// A shortest unsafe execution at the same sizes, if the solver finds one soon.
    fn shortest(&self, trace: Trace) -> Trace {
        let instance = Instance::new(&self.setting.protocol.system, &trace.sizes).ok();
        let depth = trace.moves.len().checked_sub(1);
        let shorter = instance.zip(depth).and_then(|(it, depth)| {
            search_bounded(it, depth, 8 * BOUNDED_CONFLICTS, &self.search.stop)
        });
        shorter.unwrap_or(trace)
    }

    /// Adds a space to those that are searched, unless it cannot prevent the last failure.
    fn admit(&mut self, mut space: Space<'a>, description: &str) -> Result<bool, Setback> {
        self.trying = Some(description.into());
        let Search {
            protocol,
            candidates,
            witnesses,
            stop,
            ..
        } = &mut self.search;
        candidates.restart();
        let budget = if space.template.is_some() {
            stop.within(TEMPLATE_BUDGET * (1 << self.round.min(20)))
        } else {
            stop.clone()
        };
        let obstacle = match candidates.search(&mut space, &budget) {
            Ok(true) => None,
            Ok(false) if stop.is_due() => return Err(Setback::Stopped),
            Ok(false) => Some("not searched within its budget"),
            // A generated template that is beyond the engine's limits is no fault of the user's.
            Err(_) if space.template.is_some() => Some("beyond the limits of the engine"),
            Err(error) => return Err(error.into()),
        };
        let new = space
            .formulas()
            .iter()
            .filter(|&&lemma| !candidates.contains(lemma))
            .collect_vec();
        let is_excluded = |witness: &Trace| {
            let mut frame = State::frame(
                std::slice::from_ref(&witness.start),
                &protocol.system,
                &witness.sizes,
            );
            new.iter()
                .any(|&&lemma| !candidates.lemmas.holds(lemma, &mut frame))
        };
        let is_idle = !witnesses.is_empty() && !witnesses.iter().any(is_excluded);
        if let Some(obstacle) = obstacle.or(is_idle.then_some("excludes no counterexample")) {
            self.note(format!("{description}: {obstacle}"));
            return Ok(false);
        }
        (self.setting.progress)(&format!(
            "{} of its formulas hold in the examples",
            space.formulas().len()
        ));
        candidates.adopt(space);
        Ok(true)
    }

    fn note(&mut self, line: String) {
        (self.setting.progress)(&line);
        self.tried.push(line);
        self.trying = None;
    }

    /// Seeks an invariant among the present lemmas, until Z3 accepts one or none can exist.
    fn refine(&mut self, description: &str) -> Proof {
        self.trying = Some(description.into());
        self.search.restart();
        let outcome = loop {
            match self.search.invariant(self.setting.progress) {
                Err(Setback::TooWeak(counterexample)) => {
                    self.last = Some(counterexample);
                    let has_bans = self.search.candidates.has_bans();
                    break if has_bans {
                        "too weak without the lemmas on which Z3 gave no answer"
                    } else {
                        "too weak"
                    };
                }
                other => other?,
            };
            let graph = self.search.graph();
            (self.setting.progress)(&format!(
                "asking Z3 about {} lemmas",
                graph.lemmas.len() - graph.goals
            ));
            let certified = self.certify(&graph)?;
            if !matches!(certified, Certified::Yes(_)) {
                self.go_on()?;
            }
            match certified {
                Certified::Yes(certificate) => {
                    let home =
                        |&lemma: &LemmaId| self.search.candidates.home(lemma)?.template.clone();
                    let least = self
                        .search
                        .needed
                        .iter()
                        .filter_map(home)
                        .reduce(|a, b| a.join(&b));
                    self.template = least.unwrap_or(self.template.clone());
                    return Ok(Some(certificate));
                }
                Certified::Refuted(claim, sizes) if self.examine(&graph, &claim, &sizes)? => {}
                Certified::Refuted(claim, _) | Certified::Undecided(claim)
                    if self.work_around(&claim)? => {}
                Certified::Refuted(..) => {
                    break "Z3 has a counterexample that could not be examined";
                }
                Certified::Undecided(_) => break "Z3 gave no answer",
            }
        };
        self.note(format!("{description}: {outcome}"));
        Ok(None)
    }

    fn certify(&mut self, graph: &Graph) -> Result<Certified, Diagnostic> {
        let Search {
            candidates, needed, ..
        } = &self.search;
        let is_undecidable = |&place: &usize| candidates.lemmas[needed[place]].unstratified;
        self.certifier.certify(graph, |claim| {
            match self.doubted.contains(&claim.transition) {
                // The SAT solver is quicker to find a counterexample, so it first looks at a larger size.
                false => Effort::Quick,
                true if self.is_patient => Effort::Full,
                // Such a claim may hold in all finite structures and fail in an infinite one.
                true if claim.hypotheses.iter().any(is_undecidable) => Effort::EachStrategy,
                true => Effort::Short,
            }
        })
    }

    /// Finds small sizes at which a claim fails, up to those of Z3's model, and watches them. Returns whether it could.
    fn examine(&mut self, graph: &Graph, claim: &Claim, hint: &[usize]) -> Result<bool, Setback> {
        let system = &self.setting.protocol.system;
        let query = obligation(system, graph, claim);
        let fails = |sizes: &[usize]| query.has_model(sizes, &self.search.stop);
        let capped = (2..=hint.iter().copied().fold(2, usize::max))
            .map(|most| system.sizes(|sort| hint[sort.0].min(most)));
        let Some(sizes) = capped.unique().find(|sizes| fails(sizes)) else {
            return Ok(false);
        };
        let sizes = sizes::shrunk(system, sizes, fails);
        // One instance with room for all counterexamples so far spares Z3 many rounds.
        let roomy = system.sizes(|sort| sizes[sort.0].max(self.search.sizes[sort.0]));
        if roomy != self.search.sizes && Instance::work(system, &roomy) < ROOMY_WORK {
            self.search.sizes.clone_from(&roomy);
            if roomy != sizes {
                self.enlarge(claim.transition, &roomy)?;
            }
        }
        self.enlarge(claim.transition, &sizes)
    }

    /// Watches one more size for a transition, or for all if it is a small one. Returns whether that is news.
    fn enlarge(&mut self, transition: usize, sizes: &[usize]) -> Result<bool, Setback> {
        let system = &self.setting.protocol.system;
        let (name, described) = (
            &system.transitions[transition].name,
            system.signature.describe_sizes(sizes),
        );
        let is_small = sizes.iter().sum::<usize>() <= self.search.sizes.iter().sum();
        let is_new = self.search.induction.watch(
            sizes,
            (0..system.transitions.len()).filter(|&it| is_small || it == transition),
        );
        if is_new && let Some(sizes) = self.search.sampler.fit(sizes) {
            (self.setting.progress)(&format!("checking `{name}` with {described} too"));
            self.add_reachable(&sizes, STATES / INSTANCES)?;
        }
        Ok(is_new)
    }

    /// Z3 may have missed a larger counterexample. If there is none, does without the worst of the lemmas.
    fn work_around(&mut self, claim: &Claim) -> Result<bool, Setback> {
        let system = &self.setting.protocol.system;
        (self.setting.progress)(&format!(
            "Z3 gave no answer on `{}`",
            system.transitions[claim.transition].name
        ));
        if !self.doubted.contains(&claim.transition) {
            self.doubted.push(claim.transition);
            return self
                .enlarge(
                    claim.transition,
                    &system.sizes(|sort| self.search.sizes[sort.0] + 1),
                )
                .map(|_| true);
        }
        let Search {
            candidates, needed, ..
        } = &mut self.search;
        let lemmas = claim
            .hypotheses
            .iter()
            .chain(&claim.goals)
            .map(|&place| needed[place]);
        let worst = lemmas
            .filter(|&lemma| !candidates.lemmas.is_safety(lemma))
            .max_by_key(|&it| candidates.lemmas.rank(it));
        Ok(worst.inspect(|&worst| candidates.ban(worst)).is_some())
    }
}
