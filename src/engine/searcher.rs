//! The paper's FOSyn: the search of one slice, with the state that its prefix keeps between slices.

use super::Halt;
use super::entail::Knowledge;
use super::generator::{Generator, Revision};
use super::job::{Job, Report, Step, WHOLE, thread_time};
use super::lookahead::Lookahead;
use super::model_check::Refuters;
use super::run::Run;
use super::walk::{Judge, Partial};
use crate::compiler::space::{Candidate, Kind, Lit, Matrix, Prefix, Slice};
use crate::compiler::spec::template::Template;
use crate::logic::{Atom, Term};
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use std::sync::atomic::Ordering;
use std::time::Duration;

/// Longer lemmas cost more to ground than they prune.
const LEMMA_LITERALS: usize = 2;

/// How many found formulas, with their renamings, the dynamic rules of a prefix are given. Each takes about 15 ground
/// rules, so a long run would else reach the limit on those. The test of entailment knows them all.
const MOST_GIVEN: usize = 50_000;

/// While no thread is free to help, pieces only cost time. A job then goes on for this many times its patience.
const UNHELPED: u32 = 10;

/// In the lookahead's units: a step of the solver, and how much is done between looks at the clock.
const STEP_WORK: usize = 1 << 10;
const UNWATCHED_WORK: usize = 1 << 16;

/// What the jobs of one prefix have built. It saves time, and changes no result.
pub(super) struct Searcher {
    /// Stays valid as examples are added.
    refuters: Refuters,
    /// Each with how much of what is known it has been given.
    generator: Option<(Generator, usize)>,
    knowledge: Option<(Knowledge, usize)>,
    /// It knows too much for a slice before this one.
    earliest: usize,
}

impl Searcher {
    pub fn new(run: &Run, prefix: &Prefix) -> Searcher {
        let refuters = Refuters::new(&run.compiled.spec.template, prefix, run.vectors);
        Searcher {
            refuters,
            generator: None,
            knowledge: None,
            earliest: 0,
        }
    }

    /// Gives up all that a later run cannot use.
    pub fn retire(&mut self) -> impl Sized + use<> {
        self.earliest = 0;
        let is_spent = |(generator, given): &mut (Generator, usize)| {
            *given = 0;
            !generator.rewind()
        };
        (self.generator.take_if(is_spent), self.knowledge.take())
    }

    pub fn perform(&mut self, run: &Run, job: &Job, report: &mut Report) -> Result<(), Halt> {
        // A cluster runs a job again if its report is lost.
        if job.slice < self.earliest {
            self.retire();
        }
        self.earliest = job.slice;
        let slice = &run.compiled.plan.slices[job.slice];
        let (spec, prefix) = (
            &run.compiled.spec,
            &run.compiled.plan.prefixes[slice.prefix],
        );
        let template = &*spec.template;
        let (generator, given) = match &mut self.generator {
            Some(loaded) => loaded,
            none if run.expects_more => {
                none.insert((Generator::revisable(&run.compiled, prefix, &run.stop)?, 0))
            }
            none => none.insert((Generator::new(&run.compiled, prefix, &run.stop)?, 0)),
        };
        generator.set_stop(&run.stop);
        while let Some(known) = job.known.get(*given).filter(|_| job.step != Step::Load) {
            let found = known
                .iter()
                .flat_map(|(_, result)| result.formulas.iter().chain(&result.lemmas));
            generator.learn(found, MOST_GIVEN)?;
            *given += 1;
        }
        if matches!(job.step, Step::Load | Step::Learn) {
            return Ok(());
        }
        let (knowledge, given) = self
            .knowledge
            .get_or_insert_with(|| (Knowledge::new(spec, prefix, run.vectors), 0));
        let unseen = job.known[std::mem::replace(given, job.known.len())..]
            .iter()
            .flat_map(|known| known.iter());
        unseen
            .flat_map(|(_, result)| &result.formulas)
            .for_each(|found| knowledge.learn(&found.formula(template)));
        let variables = generator.variables.clone();
        let revises = job.step == Step::Solve && generator.is_revisable();
        let revision =
            revises.then(|| generator.revise(job.slice, &run.examples, knowledge, &run.stop));
        let Revision { stands, still_true } = revision.unwrap_or_default();
        let (refuters, true_ones) = (&mut self.refuters, FxHashSet::default());
        let mut trial = Trial {
            run,
            slice,
            template,
            variables: &variables,
            lookahead: Lookahead::new(refuters, knowledge, 2 * template.atoms.len()),
            still_true,
            true_ones,
            lemmas: vec![],
            work: if job.step == Step::Solve {
                UNWATCHED_WORK
            } else {
                0
            },
            stopped: false,
            began: thread_time(),
            patience: job.patience.filter(|_| !revises),
            is_late: false,
        };
        match &job.step {
            Step::Load | Step::Learn | Step::Prepare => return Ok(()),
            Step::Solve if stands => trial.true_ones = std::mem::take(&mut trial.still_true),
            Step::Solve => report.left = generator.search_within(Some(slice), WHOLE, &mut trial)?,
            Step::Search(pieces) => {
                report.left = generator.search_within(Some(slice), pieces, &mut trial)?
            }
            Step::Conclude(found) => {
                trial.true_ones.extend(found.formulas.iter().cloned());
                trial.lemmas.clone_from(&found.lemmas);
            }
        }
        run.progress.warn(std::mem::take(&mut generator.warnings));
        let Trial {
            true_ones,
            mut lemmas,
            mut stopped,
            ..
        } = trial;
        if revises && !stopped {
            generator.remember(
                job.slice,
                &run.examples,
                knowledge,
                true_ones.iter().chain(&lemmas),
            );
        }
        let (mut true_ones, result) = (Vec::from_iter(true_ones), &mut report.found);
        if matches!(job.step, Step::Search(_)) || !report.left.is_empty() {
            (result.formulas, result.lemmas) = (true_ones, lemmas);
            return if stopped { Err(Halt::Stopped) } else { Ok(()) };
        }
        self.earliest += 1;
        // `pc = done` comes before the denials of the other values, which together would entail it.
        let denies_value = |literal: &&Lit| {
            !literal.is_positive()
                && matches!(&template.atoms[literal.atom()], Atom::Equal([_, Term::Apply(symbol, _)]) if spec.signature.is_value(*symbol))
        };
        true_ones.sort_by_cached_key(|candidate| {
            let denials = candidate
                .matrix
                .iter()
                .flatten()
                .filter(denies_value)
                .count();
            (
                candidate.matrix.len(),
                Reverse(candidate.literals()),
                denials,
                candidate.simplicity(),
            )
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
    lookahead: Lookahead<'a>,
    /// Known to hold in all examples, from the slice's last search.
    still_true: FxHashSet<Candidate>,
    true_ones: FxHashSet<Candidate>,
    lemmas: Vec<Candidate>,
    /// Since the last look at the clock.
    work: usize,
    stopped: bool,
    /// In the thread's processor time.
    began: Duration,
    patience: Option<Duration>,
    is_late: bool,
}

impl Judge for Trial<'_> {
    fn candidate(&mut self, matrix: &[Vec<Lit>]) -> bool {
        let counts = self.run.progress.phase(self.slice.phase);
        counts.candidates.add(1);
        if self.lookahead.refuters.refute(matrix) {
            return true;
        }
        let candidate = || Candidate::new(self.template, self.variables, matrix.to_vec());
        if self.lookahead.knowledge.entails(matrix) {
            counts.entailed.add(1);
            self.lemmas.extend(is_lemma(matrix).then(candidate));
            return true;
        }
        counts.scanned.add(1);
        let candidate = candidate();
        if self.still_true.contains(&candidate)
            || self
                .lookahead
                .refuters
                .confirm(&self.run.examples, &candidate)
        {
            self.true_ones.insert(candidate);
        }
        self.stopped = self.run.stop.is_due();
        !self.stopped
    }

    fn goes_on(&mut self) -> bool {
        self.work += STEP_WORK;
        if self.work > UNWATCHED_WORK {
            self.work = 0;
            self.stopped = self.stopped || self.run.stop.is_due();
            let times = if self.run.is_saturated.load(Ordering::Relaxed) {
                UNHELPED
            } else {
                1
            };
            self.is_late |= self
                .patience
                .is_some_and(|patience| thread_time() >= self.began + patience * times);
        }
        !self.stopped
    }

    fn is_late(&self) -> bool {
        self.is_late
    }

    fn narrow(&mut self, partial: &Partial, open: &mut Matrix) {
        if self.slice.modulo_clauses {
            self.work += self.lookahead.narrow(
                partial,
                open,
                partial.sizes.iter().sum::<usize>() <= LEMMA_LITERALS,
            );
        }
    }
}
