//! The paper's FOSyn: the search of one slice, with the state that its prefix keeps between slices.

use super::entail::Knowledge;
use super::generator::Generator;
use super::model_check::{Examples, Refuters, Vectors};
use super::walk::Judge;
use super::{Compiled, Halt, Progress};
use crate::base::stop::Stop;
use crate::compiler::space::{Candidate, Kind, Lit, Slice};
use crate::compiler::spec::template::Template;
use crate::logic::{Atom, Term};
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use std::sync::Arc;
use std::sync::Mutex;

/// Longer lemmas cost more to ground than they prune.
const LEMMA_LITERALS: usize = 2;

/// What all the searches of a run read.
pub(super) struct Run {
    pub compiled: Arc<Compiled>,
    pub examples: Examples,
    pub vectors: Vectors,
    pub stop: Stop,
    pub progress: Arc<Progress>,
    /// One for each prefix.
    pub searchers: Vec<Mutex<Searcher>>,
}

/// What a slice has yielded. It depends only on which of its candidates are true, and on what the
/// slices before it have yielded.
#[derive(Default, PartialEq)]
pub(super) struct SliceResult {
    /// True, and not entailed by what was known.
    pub formulas: Vec<Candidate>,
    /// Entailed, but short enough to be worth telling the dynamic rules.
    pub lemmas: Vec<Candidate>,
}

impl SliceResult {
    pub fn is_empty(&self) -> bool {
        self.formulas.is_empty() && self.lemmas.is_empty()
    }
}

/// The results of earlier slices that became known since a prefix's last slice, its own included.
pub(super) type Known = Arc<[Arc<SliceResult>]>;

/// A piece of a run, as plain data. Any searcher of the slice's prefix can do it, a new one too.
#[derive(Clone)]
pub(super) struct Job {
    pub slice: usize,
    /// How far to go. The steps before `Solve` only prepare it.
    pub step: Step,
    /// For each slice of the prefix up to this one.
    pub known: Vec<Known>,
}

/// A searcher loads once, and then learns and solves for each slice. The first two steps ground.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Step {
    Load,
    Learn,
    Solve,
}

/// What the jobs of one prefix have built. It saves time, and changes no result.
pub(super) struct Searcher {
    /// Stays valid as examples are added.
    refuters: Refuters,
    /// Each with how much of what is known it has been given.
    generator: Option<(Generator, usize)>,
    knowledge: Option<(Knowledge, usize)>,
}

impl Searcher {
    /// One for each prefix, with the refuters of the run before unless a thread that was abandoned has them.
    pub fn all(compiled: &Compiled, before: Option<&Run>, vectors: Vectors) -> Vec<Mutex<Searcher>> {
        let searcher = |(place, prefix): (usize, _)| {
            let mut refuters = Refuters::new(&compiled.spec.template, prefix, vectors);
            if let Some(Ok(mut earlier)) = before.map(|run| Mutex::try_lock(&run.searchers[place])) {
                std::mem::swap(&mut refuters, &mut earlier.refuters);
            }
            Mutex::new(Searcher { refuters, generator: None, knowledge: None })
        };
        (0_usize..).zip(&compiled.plan.prefixes).map(searcher).collect()
    }

    /// Frees all that a later run cannot use.
    pub fn retire(&mut self) {
        (self.generator, self.knowledge) = (None, None);
    }

    /// What was found goes into `result` even if the search is stopped.
    pub fn perform(&mut self, run: &Run, job: &Job, result: &mut SliceResult) -> Result<(), Halt> {
        let slice = &run.compiled.plan.slices[job.slice];
        let (spec, prefix) = (&run.compiled.spec, &run.compiled.plan.prefixes[slice.prefix]);
        let template = &*spec.template;
        let (generator, given) = match &mut self.generator {
            Some(loaded) => loaded,
            none => none.insert((Generator::new(&run.compiled, prefix, &run.stop)?, 0)),
        };
        while let Some(known) = job.known.get(*given).filter(|_| job.step != Step::Load) {
            generator.learn(known.iter().flat_map(|result| result.formulas.iter().chain(&result.lemmas)))?;
            *given += 1;
        }
        if job.step != Step::Solve {
            return Ok(());
        }
        run.progress.begin(format!("{}: {}", slice.part.word(), run.compiled.plan.describe(slice, spec)));
        let (knowledge, given) = self.knowledge.get_or_insert_with(|| (Knowledge::new(spec, prefix, run.vectors), 0));
        let unseen = job.known[std::mem::replace(given, job.known.len())..].iter().flat_map(|known| known.iter());
        unseen.flat_map(|result| &result.formulas).for_each(|found| knowledge.learn(&found.formula(template)));
        let variables = generator.variables.clone();
        let (refuters, true_ones) = (&mut self.refuters, FxHashSet::default());
        let mut trial = Trial {
            run,
            slice,
            template,
            variables: &variables,
            refuters,
            knowledge,
            true_ones,
            lemmas: vec![],
            steps: 0,
            stopped: false,
        };
        generator.search(Some(slice), &mut trial)?;
        run.progress.warn(std::mem::take(&mut generator.warnings));
        let Trial { true_ones, mut lemmas, mut stopped, .. } = trial;
        let mut true_ones = Vec::from_iter(true_ones);
        // `pc = done` comes before the denials of the other values, which together would entail it.
        let denies_value = |literal: &&Lit| {
            !literal.is_positive()
                && matches!(&template.atoms[literal.atom()], Atom::Equal([_, Term::Apply(symbol, _)]) if spec.signature.is_value(*symbol))
        };
        true_ones.sort_by_cached_key(|candidate| {
            let denials = candidate.matrix.iter().flatten().filter(denies_value).count();
            (candidate.matrix.len(), Reverse(candidate.literals()), denials, candidate.simplicity())
        });
        for candidate in true_ones {
            stopped = stopped || run.stop.is_due();
            if stopped || !knowledge.entails(&candidate.matrix) {
                if !stopped {
                    knowledge.learn(&candidate.formula(template));
                }
                result.formulas.push(candidate);
            } else if is_lemma(&candidate.matrix) {
                lemmas.push(candidate);
            }
        }
        lemmas.sort();
        lemmas.dedup();
        result.lemmas = lemmas;
        if stopped { Err(Halt::Stopped) } else { Ok(()) }
    }
}

fn is_lemma(matrix: &[Vec<Lit>]) -> bool {
    matrix.iter().map(Vec::len).sum::<usize>() <= LEMMA_LITERALS
}

/// Judges candidates from the cheapest test to the dearest: past refuters, entailment, all examples.
struct Trial<'a> {
    run: &'a Run,
    slice: &'a Slice,
    template: &'a Template,
    variables: &'a [(usize, Kind)],
    refuters: &'a mut Refuters,
    knowledge: &'a mut Knowledge,
    true_ones: FxHashSet<Candidate>,
    lemmas: Vec<Candidate>,
    steps: usize,
    stopped: bool,
}

impl Judge for Trial<'_> {
    fn candidate(&mut self, matrix: &[Vec<Lit>]) -> bool {
        let counts = self.run.progress.phase(self.slice.phase);
        counts.candidates.add(1);
        if self.refuters.refute(matrix) {
            return true;
        }
        let candidate = || Candidate::new(self.template, self.variables, matrix.to_vec());
        if self.knowledge.entails(matrix) {
            counts.entailed.add(1);
            self.lemmas.extend(is_lemma(matrix).then(candidate));
            return true;
        }
        counts.scanned.add(1);
        let candidate = candidate();
        if self.refuters.confirm(&self.run.examples, &candidate) {
            self.true_ones.insert(candidate);
        }
        self.stopped = self.run.stop.is_due();
        !self.stopped
    }

    fn goes_on(&mut self) -> bool {
        self.steps += 1;
        self.stopped = self.stopped || self.steps.is_multiple_of(64) && self.run.stop.is_due();
        !self.stopped
    }

    fn sifts(&self) -> bool {
        self.slice.modulo_clauses
    }

    fn sift(&mut self, matrix: &[Vec<Lit>], cube: usize, options: &mut Vec<Lit>) {
        self.refuters.sift(matrix, cube, options);
    }
}
