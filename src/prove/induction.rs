//! Looks for counterexamples to induction at small sizes, with the SAT solver.
//!
//! It takes a lemma and a transition, and gives few hypotheses under which the transition keeps the
//! lemma true at each *watched* size, or else a step that breaks it.

use super::evidence::Evidence;
use super::lemmas::{LemmaId, Lemmas};
use crate::logic::{Expr, Frame};
use crate::solver::circuit::Bit;
use crate::solver::encoding::Answer;
use crate::system::finite::{Instance, Solver, State, Trace};
use crate::system::meter::Meter;
use crate::system::tuning::conflicts;
use crate::system::{INIT, System};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// That a transition keeps a lemma true.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Preservation {
    pub lemma: LemmaId,
    pub transition: usize,
}

/// The first state of a counterexample to induction: one from which a lemma can break.
pub struct BadState<'s> {
    pub cells: State,
    pub frame: Frame<u64>,
    /// Gives a frame in which just those cells are set on which the break rests.
    pub reasons: &'s dyn Fn() -> Frame<u64>,
}

/// Gives a lemma that is false in the state, if it has one.
pub trait Excluder: FnMut(&mut Evidence, &mut BadState) -> Option<LemmaId> {}
impl<F: FnMut(&mut Evidence, &mut BadState) -> Option<LemmaId>> Excluder for F {}

pub struct Induction<'a> {
    system: &'a System,
    /// Smallest first, since a small counterexample has few facts to choose from.
    watched: Vec<Watched<'a>>,
    /// For each transition, how often its watched sizes have changed.
    revisions: Vec<usize>,
    meter: Meter,
}

/// An instance in which to look.
struct Watched<'a> {
    instance: Instance<'a>,
    /// The transitions to check here.
    transitions: Vec<usize>,
    /// The bits of lemmas before any transition, and after one.
    truths: FxHashMap<(LemmaId, Option<usize>), Bit>,
}

/// The question whether a transition can break a lemma in one instance.
struct Question<'w, 'a> {
    watched: &'w mut Watched<'a>,
    transition: usize,
    /// That the lemma is false afterwards.
    is_broken: Bit,
    solver: Solver,
    /// The hypotheses that the last "no" has needed, unless the solver gave up.
    core: Option<Vec<Bit>>,
}

impl<'a> Induction<'a> {
    pub fn new(system: &'a System, meter: &Meter) -> Induction<'a> {
        Induction {
            system,
            watched: vec![],
            revisions: vec![0; system.transitions.len()],
            meter: meter.clone(),
        }
    }

    pub fn revision(&self, transition: usize) -> usize {
        self.revisions[transition]
    }

    /// From now on checks the transitions at these sizes too. Returns whether that is news.
    pub fn watch(&mut self, sizes: &[usize], transitions: impl Iterator<Item = usize>) -> bool {
        let Some(place) = self.place_of(sizes) else {
            return false;
        };
        let checked = &mut self.watched[place].transitions;
        let mut is_news = false;
        for transition in transitions {
            if !checked.contains(&transition) {
                checked.push(transition);
                self.revisions[transition] += 1;
                is_news = true;
            }
        }
        is_news
    }

    /// Grounds the instance if it is new. `None` if that fails.
    fn place_of(&mut self, sizes: &[usize]) -> Option<usize> {
        let has_sizes = |watched: &Watched| watched.instance.sizes() == sizes;
        if !self.watched.iter().any(has_sizes) {
            self.watched.push(Watched {
                instance: Instance::new(self.system, sizes, &self.meter)?,
                transitions: vec![],
                truths: FxHashMap::default(),
            });
            let cells = |watched: &Watched| watched.instance.cells.len();
            self.watched.sort_by_key(cells);
        }
        self.watched.iter().position(has_sizes)
    }

    /// Hypotheses under which the claim holds at each watched size, or a step that breaks it. It
    /// starts from the `given` ones, and asks `exclude` for one more at each bad state.
    pub fn establish(
        &mut self,
        evidence: &mut Evidence,
        claim: Preservation,
        given: &[LemmaId],
        mut exclude: impl Excluder,
    ) -> Result<Vec<LemmaId>, Trace> {
        let mut hypotheses = given.to_vec();
        let mut questions = vec![];
        for watched in &mut self.watched {
            if watched.transitions.contains(&claim.transition) {
                let mut question = Question::new(watched, evidence, claim);
                question.exclude_bad_states(evidence, &mut hypotheses, &mut exclude)?;
                questions.push(question);
            }
        }
        hypotheses.sort_by_key(|&lemma| evidence.lemmas.rank(lemma));
        // What suffices at large sizes mostly suffices at small ones, and seldom the other way.
        let mut support = vec![];
        for question in questions.iter_mut().rev() {
            if question.core.is_none() {
                return Ok(hypotheses);
            }
            question.add_needed(&evidence.lemmas, &hypotheses, &mut support);
        }
        Ok(support)
    }
}

impl Watched<'_> {
    fn truth(&mut self, lemmas: &Lemmas, lemma: LemmaId, after: Option<usize>) -> Bit {
        let instance = &mut self.instance;
        let formula = &lemmas[lemma].miniscoped;
        let ground = || match after {
            Some(transition) => {
                instance.truth(&instance.system.transitions[transition].after(formula))
            }
            None => instance.truth(formula),
        };
        *self.truths.entry((lemma, after)).or_insert_with(ground)
    }

    fn breaks_anew(&mut self, formula: &Expr, transition: usize) -> Bit {
        let breaks = self.instance.system.transitions[transition].breaks_anew(formula);
        self.instance.truth(&breaks.miniscoped())
    }
}

impl<'w, 'a> Question<'w, 'a> {
    /// A lemma that is banned is assumed just of the elements for which it breaks.
    fn new(watched: &'w mut Watched<'a>, evidence: &Evidence, claim: Preservation) -> Self {
        let lemmas = &evidence.lemmas;
        let Preservation { lemma, transition } = claim;
        let mut solver = watched.instance.solver(transition, None);
        watched.instance.break_symmetry(&mut solver, transition);
        let is_broken = !watched.truth(lemmas, lemma, Some(transition));
        solver.assert(&watched.instance.circuit, is_broken);
        if transition != INIT {
            let held = match evidence.is_banned(lemma) {
                true => watched.breaks_anew(&lemmas[lemma].formula, transition),
                false => watched.truth(lemmas, lemma, None),
            };
            solver.assert(&watched.instance.circuit, held);
        }
        Question {
            watched,
            transition,
            is_broken,
            solver,
            core: None,
        }
    }

    fn ask(&mut self, lemmas: &Lemmas, hypotheses: &[LemmaId], conflicts: usize) -> Answer {
        if self.watched.instance.meter.has_run_out() {
            return Answer::Unknown;
        }
        let truth = |&lemma: &LemmaId| self.watched.truth(lemmas, lemma, None);
        let bits = hypotheses.iter().map(truth).collect_vec();
        let circuit = &self.watched.instance.circuit;
        self.solver.solve(circuit, &bits, conflicts)
    }

    /// Adds hypotheses until no bad state is left. The error is a step from one that none excludes.
    fn exclude_bad_states(
        &mut self,
        evidence: &mut Evidence,
        hypotheses: &mut Vec<LemmaId>,
        exclude: &mut impl Excluder,
    ) -> Result<(), Trace> {
        loop {
            match self.ask(&evidence.lemmas, hypotheses, conflicts::STEP) {
                Answer::Sat => {}
                Answer::Unsat(core) => {
                    self.core = Some(core);
                    return Ok(());
                }
                Answer::Unknown => return Ok(()),
            }
            let instance = &self.watched.instance;
            let step = || instance.decode(&self.solver, self.transition, || false);
            // No lemma holds before the initial condition.
            if self.transition == INIT {
                return Err(step());
            }
            let start = State::of_model(&self.solver, &instance.cells, || false);
            let mut state = BadState {
                frame: start.frame(instance.system, instance.sizes()),
                cells: start,
                reasons: &|| self.reasons(),
            };
            hypotheses.push(exclude(evidence, &mut state).ok_or_else(step)?);
        }
    }

    /// The cells of the solver's model that are enough to enable the step and break the lemma.
    fn reasons(&self) -> Frame<u64> {
        let instance = &self.watched.instance;
        let roots = [
            instance.transitions[self.transition].enabled,
            self.is_broken,
        ];
        let is_set = |input| self.solver.value(input) == Some(true);
        let reasons = instance.circuit.reasons(&roots, is_set);
        let is_reason = |cell: &Bit| reasons.contains(&cell.node());
        let cells = State(instance.cells.iter().map(is_reason).collect());
        cells.frame(instance.system, instance.sizes())
    }

    /// Adds to the support those hypotheses that this instance cannot do without. They are sorted,
    /// and the last is the first that it tries to spare.
    fn add_needed(&mut self, lemmas: &Lemmas, hypotheses: &[LemmaId], support: &mut Vec<LemmaId>) {
        let mut optional = hypotheses.to_vec();
        optional.retain(|lemma| !support.contains(lemma));
        while let Some(worst) = optional.pop() {
            let bit = self.watched.truth(lemmas, worst, None);
            if !self.core.iter().flatten().contains(&bit) {
                continue;
            }
            let others = [&support[..], &optional].concat();
            // A needless hypothesis does little harm, so this is worth little effort.
            match self.ask(lemmas, &others, conflicts::STEP / 10) {
                Answer::Unsat(smaller) => self.core = Some(smaller),
                Answer::Sat | Answer::Unknown => support.push(worst),
            }
        }
    }
}
