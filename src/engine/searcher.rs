//! The paper's FOSyn: the search of one slice, with the state that its prefix keeps between slices.

use super::entail::Knowledge;
use super::generator::Generator;
use super::model_check::{Examples, Refuters, Vectors};
use super::walk::Judge;
use super::{Compiled, Halt, Progress};
use crate::base::stop::Stop;
use crate::compiler::space::{Candidate, Kind, Lit, Slice};
use crate::compiler::spec::template::Template;
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use std::sync::Arc;

/// Longer lemmas cost more to ground than they prune.
const LEMMA_LITERALS: usize = 2;

/// What all the searches of a run read.
pub(super) struct Run {
    pub compiled: Arc<Compiled>,
    pub examples: Examples,
    pub vectors: Vectors,
    pub stop: Stop,
    pub progress: Arc<Progress>,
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

/// The results that a searcher has not yet been given, its own included.
pub(super) type Known = Arc<[Arc<SliceResult>]>;

/// A searcher loads once, and then learns and solves for each slice. The first two steps ground.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Step {
    Load,
    Learn,
    Solve,
}

pub(super) struct Searcher {
    /// Stays valid as examples are added.
    pub refuters: Refuters,
    generator: Option<Generator>,
    knowledge: Option<Knowledge>,
}

impl Searcher {
    pub fn new(refuters: Refuters) -> Searcher {
        Searcher { refuters, generator: None, knowledge: None }
    }

    /// Frees all that a later run cannot use.
    pub fn retire(&mut self) {
        (self.generator, self.knowledge) = (None, None);
    }

    pub fn load(&mut self, run: &Run, slice: &Slice) -> Result<(), Halt> {
        self.generator = Some(Generator::new(&run.compiled, &run.compiled.plan.prefixes[slice.prefix], &run.stop)?);
        Ok(())
    }

    pub fn learn(&mut self, known: &Known) -> Result<(), Halt> {
        let generator = self.generator.as_mut().expect("loading comes first");
        generator.learn(known.iter().flat_map(|result| result.formulas.iter().chain(&result.lemmas)))
    }

    /// What was found goes into `result` even if the search is stopped.
    pub fn solve(&mut self, run: &Run, slice: &Slice, known: &Known, result: &mut SliceResult) -> Result<(), Halt> {
        let (spec, prefix) = (&run.compiled.spec, &run.compiled.plan.prefixes[slice.prefix]);
        let template = &*spec.template;
        let generator = self.generator.as_mut().expect("loading comes first");
        let knowledge =
            self.knowledge.get_or_insert_with(|| Knowledge::new(&spec.signature, template, prefix, run.vectors));
        for found in known.iter().flat_map(|result| &result.formulas) {
            knowledge.learn(&found.formula(template));
        }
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
        true_ones.sort_by_cached_key(|candidate| {
            (candidate.matrix.len(), Reverse(candidate.literals()), candidate.simplicity())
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
