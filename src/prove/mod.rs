//! The search for an inductive invariant: sample, synthesise, refine, certify, and grow the template on failure.

mod candidates;
mod certify;
mod dynamics;
mod enumerations;
mod generalise;
mod growth;
mod induction;
mod lemmas;
pub mod projection;
mod protocol;
mod search;
mod strata;
pub mod template;
mod views;

pub use protocol::Protocol;

use crate::base::diagnostic::{Diagnostic, Error};
use crate::base::stop::Stop;
use crate::compiler::spec::Spec;
use crate::prove::template::Template;
use crate::solver::z3::Z3;
use crate::system::execution::Execution;
use crate::system::finite::{Instance, State, Trace, search_bounded};
use crate::system::sampler::Sampler;
use crate::system::{System, sizes};
use candidates::Space;
use certify::{Certified, Certifier};
use growth::Growth;
use itertools::Itertools;
use lemmas::LemmaId;
use search::{Search, Setback};
use std::time::Duration;

pub struct ProveOptions {
    pub seed: u64,
    pub threads: Option<usize>,
    /// The user's spec, in place of the generated ones.
    pub spec: Option<Spec>,
    /// The time limit of one Z3 query.
    pub query_limit: Duration,
    /// The most formulas that a generated template may have.
    pub largest_space: f64,
}

pub enum Verdict {
    Proved {
        /// The lemmas to add, as declarations in the system's language.
        lemmas: Vec<String>,
        certificate: String,
    },
    Unsafe(Execution),
    /// The search was exhausted or stopped. The counterexample is the last step that broke safety.
    Open {
        counterexample: Option<Execution>,
        stopped: bool,
    },
}

pub struct Attempt {
    pub verdict: Verdict,
    /// Each template with what came of it.
    pub tried: Vec<String>,
    /// The spec of the least generated template that has the lemmas, or else of the last one tried.
    pub spec: String,
    pub warnings: Vec<Diagnostic>,
}

pub fn prove(
    system: System,
    options: ProveOptions,
    z3: &Z3,
    stop: &Stop,
    progress: &mut dyn FnMut(&str),
) -> Result<Attempt, Error> {
    if system.goals.is_empty() {
        let message = format!("`{}` states nothing to prove", system.name);
        return Err(Diagnostic::error(message).note("give the safety property as an `invariant`").into());
    }
    let least = sizes::smallest(&system, Some(z3), stop)?.unwrap_or_else(|| system.sizes(|_| 1));
    let protocol = &Protocol::new(system, &least, stop);
    let (template, sampler) = (Template::first(protocol), Sampler::new(&protocol.system, least, options.seed, stop));
    let search = Search::new(protocol, sampler, options.threads, stop);
    let certifier = Certifier::new(z3, options.query_limit, options.threads)?;
    let mut prover = Prover {
        search,
        certifier,
        progress,
        template,
        sizes: vec![],
        doubted: vec![],
        tried: vec![],
        trying: None,
        last: None,
    };
    let open = |last: &Option<Trace>, stopped| Verdict::Open {
        counterexample: last.as_ref().map(|trace| Execution::of_trace(&protocol.system, trace)),
        stopped,
    };
    let verdict = match prover.run(options) {
        Ok(Some(verdict)) => verdict,
        Ok(None) | Err(Setback::TooWeak(_)) => open(&prover.last, false),
        Err(Setback::Stopped) => {
            prover.tried.extend(prover.trying.take().map(|description| format!("{description}: cut short")));
            open(&prover.last, true)
        }
        Err(Setback::Unsafe(trace)) => Verdict::Unsafe(Execution::of_trace(&protocol.system, &trace)),
        Err(Setback::Failed(error)) => return Err(error),
    };
    let is_unsafe = matches!(verdict, Verdict::Unsafe(_));
    let warnings = if is_unsafe { vec![] } else { prover.search.sampler.idle_actions() };
    Ok(Attempt { verdict, tried: prover.tried, spec: prover.template.spec(protocol), warnings })
}

struct Prover<'a> {
    search: Search<'a>,
    certifier: Certifier<'a>,
    progress: &'a mut dyn FnMut(&str),
    template: Template,
    /// The size of each sort up to which states have been sampled.
    sizes: Vec<usize>,
    /// The transitions that are watched one size above, because Z3 gave no quick answer.
    doubted: Vec<usize>,
    tried: Vec<String>,
    /// The template that has no outcome yet.
    trying: Option<String>,
    last: Option<Trace>,
}

/// States sampled at first, over how many combinations of sizes.
const STATES: usize = 12_000;
const INSTANCES: usize = 8;
/// Instances that are more work to ground than this give fewer states.
const AMPLE_WORK: f64 = 20_000.0;
/// The bounds of the search for an unsafe execution with the solver.
const BOUNDED_DEPTH: usize = 24;
const BOUNDED_CONFLICTS: usize = 1000;

impl<'a> Prover<'a> {
    fn run(&mut self, options: ProveOptions) -> Result<Option<Verdict>, Setback> {
        let protocol = self.search.protocol;
        let own = options.spec.map(|spec| Space::new(protocol, spec, None)).transpose()?;
        self.sample(&Template::first(protocol))?;
        if let Some(space) = own {
            self.admit(space, "the given spec")?;
            let verdict = self.refine("the given spec")?;
            return verdict.map_or_else(|| self.hunt(8).map(|()| None), |verdict| Ok(Some(verdict)));
        }
        if let Some(verdict) = self.refine("the protocol's invariants alone")? {
            return Ok(Some(verdict));
        }
        let mut growth = Growth::new(protocol, options.largest_space);
        while let Some(template) = growth.next() {
            let (description, spec) = (template.describe(protocol), template.compile(protocol)?);
            (self.progress)(&format!("trying {description}: about {:.0e} formulas", spec.estimate()));
            self.sample(&template)?;
            self.template = template.clone();
            let is_useful = self.admit(Space::new(protocol, spec, Some(template.clone()))?, &description)?;
            if is_useful && let Some(verdict) = self.refine(&description)? {
                return Ok(Some(verdict));
            }
            growth.record(template, is_useful);
            if self.tried.len().is_power_of_two() && self.tried.len() >= 8 {
                self.hunt(self.tried.len() / 8)?;
            }
        }
        self.hunt(8).map(|()| None)
    }

    /// Makes sure that the examples and the watched sizes have room for the template's variables.
    fn sample(&mut self, template: &Template) -> Result<(), Setback> {
        let protocol = self.search.protocol;
        let needed = |sort: usize| if template.variables[sort] > 1 { template.variables[sort].max(3) } else { 2 };
        let sizes = protocol.system.sizes(|sort| needed(sort.0).max(self.sizes.get(sort.0).copied().unwrap_or(0)));
        let is_first = self.search.candidates.reachable.is_empty();
        if sizes == self.sizes && !is_first {
            return Ok(());
        }
        let sampler = &mut self.search.sampler;
        let largest = sampler.fit(&sizes);
        let mut watched = largest.iter().cloned().collect_vec();
        let mut plan = vec![];
        if is_first {
            watched.extend([1, 2].into_iter().filter_map(|size| sampler.fit(&protocol.system.sizes(|_| size))));
            plan = sampler.plan(&sizes.iter().map(|&size| 1..=size).collect_vec(), INSTANCES);
            plan.extend(sampler.plan(&sizes.iter().map(|&size| 2.min(size)..=size + 1).collect_vec(), INSTANCES));
        }
        for sizes in plan.iter().unique().filter(|&sizes| Some(sizes) != largest.as_ref()) {
            self.add_reachable(sizes, STATES / plan.len())?;
        }
        largest.iter().try_for_each(|sizes| self.add_reachable(sizes, STATES / 3))?;
        for sizes in watched {
            self.search.induction.watch(&sizes, 0..protocol.system.transitions.len());
        }
        self.sizes = sizes;
        let states: usize = self.search.candidates.reachable.iter().map(|batch| batch.count).sum();
        (self.progress)(&format!("sampled {states} reachable states"));
        if self.search.stop.is_due() { Err(Setback::Stopped) } else { Ok(()) }
    }

    fn add_reachable(&mut self, sizes: &[usize], count: usize) -> Result<(), Setback> {
        let protocol = self.search.protocol;
        // Large states cost more to make and to check, and each of them tells more.
        let count = (count as f64 * (AMPLE_WORK / Instance::work(&protocol.system, sizes)).clamp(0.05, 1.0)) as usize;
        let batches = self.search.sampler.reachable(sizes, count, |symbol| protocol.relevant.contains(&symbol));
        self.search.candidates.reachable.extend(batches.map_err(Setback::Unsafe)?);
        Ok(())
    }

    /// Looks harder for an unsafe execution, at the sizes of the last counterexample among others.
    fn hunt(&mut self, effort: usize) -> Result<(), Setback> {
        let protocol = self.search.protocol;
        let last = self.last.iter().map(|trace| trace.sizes.clone());
        for wanted in [protocol.system.sizes(|_| 2), self.sizes.clone()].into_iter().chain(last).unique() {
            let Some(sizes) = self.search.sampler.fit(&wanted) else { continue };
            (self.progress)(&format!(
                "looking for an unsafe execution with {}",
                protocol.signature().describe_sizes(&sizes)
            ));
            self.search.sampler.reachable(&sizes, effort * STATES, |_| true).map_err(Setback::Unsafe)?;
            let instance = Instance::new(&protocol.system, &sizes)?;
            if let Some(trace) = search_bounded(instance, BOUNDED_DEPTH, effort * BOUNDED_CONFLICTS, &self.search.stop)
            {
                return Err(Setback::Unsafe(trace));
            }
        }
        if self.search.stop.is_due() { Err(Setback::Stopped) } else { Ok(()) }
    }

    /// Adds a space to those that are searched, unless it cannot prevent the last failure.
    fn admit(&mut self, mut space: Space<'a>, description: &str) -> Result<bool, Setback> {
        self.trying = Some(description.into());
        let Search { protocol, candidates, witnesses, stop, .. } = &mut self.search;
        candidates.restart();
        match candidates.search(&mut space, stop) {
            Ok(true) => {}
            Ok(false) => return Err(Setback::Stopped),
            // A generated template that is beyond the engine's limits is no fault of the user's.
            Err(_) if space.template.is_some() => {
                self.note(format!("{description}: beyond the limits of the engine"));
                return Ok(false);
            }
            Err(error) => return Err(error.into()),
        }
        (self.progress)(&format!("{} of its formulas hold in the examples", space.formulas().len()));
        let new = space.formulas().iter().filter(|&&lemma| !candidates.contains(lemma)).collect_vec();
        let is_excluded = |witness: &Trace| {
            let mut frame = State::frame(std::slice::from_ref(&witness.start), &protocol.system, &witness.sizes);
            new.iter().any(|&&lemma| !candidates.lemmas.holds(lemma, &mut frame))
        };
        if !witnesses.is_empty() && !witnesses.iter().any(is_excluded) {
            self.note(format!("{description}: excludes no counterexample"));
            return Ok(false);
        }
        candidates.adopt(space);
        Ok(true)
    }

    fn note(&mut self, line: String) {
        (self.progress)(&line);
        self.tried.push(line);
        self.trying = None;
    }

    /// Seeks an invariant among the present spaces, until Z3 accepts one or none can exist.
    fn refine(&mut self, description: &str) -> Result<Option<Verdict>, Setback> {
        self.trying = Some(description.into());
        self.search.restart();
        let outcome = loop {
            let invariant = match self.search.invariant(self.progress) {
                Err(Setback::TooWeak(counterexample)) => {
                    self.last = Some(counterexample);
                    break if self.search.candidates.has_bans() {
                        "too weak without the lemmas on which Z3 gave no answer"
                    } else {
                        "too weak"
                    };
                }
                other => other?,
            };
            (self.progress)(&format!(
                "asking Z3 about {} of {} candidates",
                invariant.len(),
                self.search.candidates.len()
            ));
            match self.certifier.certify(&self.search, &invariant, &self.doubted)? {
                Certified::Yes(certificate) => return Ok(Some(self.proved(&invariant, certificate))),
                Certified::Refuted { transition, sizes } if self.enlarge(transition, &sizes)? => {}
                Certified::Refuted { .. } => break "Z3 has a counterexample that could not be examined",
                Certified::Undecided { transition, lemmas } if self.work_around(transition, &lemmas)? => {}
                Certified::Undecided { .. } => break "Z3 gave no answer",
            }
        };
        self.note(format!("{description}: {outcome}"));
        Ok(None)
    }

    /// Watches one more size for a transition. Returns whether that is news.
    fn enlarge(&mut self, transition: usize, sizes: &[usize]) -> Result<bool, Setback> {
        let system = &self.search.protocol.system;
        let (name, described) = (&system.transitions[transition].name, system.signature.describe_sizes(sizes));
        let is_new = self.search.induction.watch(sizes, std::iter::once(transition));
        if is_new && let Some(sizes) = self.search.sampler.fit(sizes) {
            (self.progress)(&format!("checking `{name}` with {described} too"));
            self.add_reachable(&sizes, STATES / INSTANCES)?;
        }
        Ok(is_new)
    }

    /// Z3 may have missed a larger counterexample. If there is none, does without the worst of the lemmas.
    fn work_around(&mut self, transition: usize, lemmas: &[LemmaId]) -> Result<bool, Setback> {
        (self.progress)("Z3 gave no answer");
        if !self.doubted.contains(&transition) {
            self.doubted.push(transition);
            return self
                .enlarge(transition, &self.search.protocol.system.sizes(|sort| self.sizes[sort.0] + 1))
                .map(|_| true);
        }
        let candidates = &mut self.search.candidates;
        let optional = lemmas.iter().copied().filter(|&lemma| !candidates.lemmas.is_safety(lemma));
        let worst = optional.max_by_key(|&lemma| candidates.lemmas.rank(lemma));
        Ok(worst.inspect(|&worst| candidates.ban(worst)).is_some())
    }

    fn proved(&mut self, invariant: &[LemmaId], certificate: String) -> Verdict {
        let Search { protocol, candidates, .. } = &self.search;
        let found = invariant.iter().copied().filter(|&lemma| !candidates.lemmas.is_safety(lemma)).collect_vec();
        let home = |&lemma: &LemmaId| candidates.home(lemma)?.template.clone();
        if let Some(template) = found.iter().filter_map(home).reduce(|a, b| a.join(&b)) {
            self.template = template;
        }
        let declaration = |&lemma: &LemmaId| {
            protocol
                .system
                .declaration(&certify::label(&self.search, invariant, lemma), &candidates.lemmas[lemma].formula)
        };
        Verdict::Proved { lemmas: found.iter().map(declaration).collect(), certificate }
    }
}
