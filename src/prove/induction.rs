//! Looks for counterexamples to induction at small sizes, with the SAT solver.

use super::Protocol;
use super::candidates::Candidates;
use super::lemmas::LemmaId;
use crate::diagnostic::stop::Stop;
use crate::logic::Frame;
use crate::solver::circuit::Bit;
use crate::solver::encoding::{Answer, Encoding};
use crate::system::INIT;
use crate::system::finite::{Instance, State, Trace};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// A query that takes more is left to Z3.
const CONFLICTS: usize = 5000;

/// An instance in which to look.
struct Site<'a> {
    instance: Instance<'a>,
    /// The transitions to check here.
    transitions: Vec<usize>,
    /// Lemmas before any transition, and after one.
    truths: FxHashMap<(LemmaId, Option<usize>), Bit>,
}

/// A state from which a goal can break.
pub struct Suspect<'s> {
    pub frame: Frame<u64>,
    /// Gives the cells on which the break rests.
    pub reasons: &'s dyn Fn() -> Frame<u64>,
}

pub struct Induction<'a> {
    protocol: &'a Protocol,
    sites: Vec<Site<'a>>,
    /// For each transition, how often its sites have changed.
    revisions: Vec<usize>,
    stop: Stop,
}

impl<'a> Induction<'a> {
    pub fn new(protocol: &'a Protocol, stop: &Stop) -> Induction<'a> {
        Induction {
            protocol,
            sites: vec![],
            revisions: vec![0; protocol.system.transitions.len()],
            stop: stop.clone(),
        }
    }

    pub fn revision(&self, transition: usize) -> usize {
        self.revisions[transition]
    }

    /// From now on checks the transitions at these sizes too. Returns whether that is news.
    pub fn watch(&mut self, sizes: &[usize], transitions: impl Iterator<Item = usize>) -> bool {
        if !self.sites.iter().any(|site| site.instance.sizes() == sizes) {
            let Ok(instance) = Instance::new(&self.protocol.system, sizes) else {
                return false;
            };
            self.sites.push(Site {
                instance,
                transitions: vec![],
                truths: FxHashMap::default(),
            });
            self.sites.sort_by_key(|site| site.instance.cells.len());
        }
        let Some(site) = self
            .sites
            .iter_mut()
            .find(|site| site.instance.sizes() == sizes)
        else {
            return false;
        };
        let new = transitions
            .filter(|transition| !site.transitions.contains(transition))
            .collect_vec();
        new.iter()
            .for_each(|&transition| self.revisions[transition] += 1);
        site.transitions.extend(&new);
        !new.is_empty()
    }

    /// Finds hypotheses under which the transition keeps `goal` true at each watched size, or a step that breaks it.
    /// It starts from the `given` ones, and asks `exclude` for one more at each state from which the goal can break.
    pub fn establish(
        &mut self,
        candidates: &mut Candidates,
        (goal, transition): (LemmaId, usize),
        given: &[LemmaId],
        mut exclude: impl FnMut(&mut Candidates, &mut Suspect) -> Option<LemmaId>,
    ) -> Result<Vec<LemmaId>, Trace> {
        let (protocol, stop) = (self.protocol, &self.stop);
        let mut sites = self
            .sites
            .iter_mut()
            .filter(|site| site.transitions.contains(&transition))
            .collect_vec();
        let (mut hypotheses, mut solvers) = (given.to_vec(), vec![]);
        // A small counterexample has few facts to choose from.
        for site in &mut sites {
            let mut sat = Encoding::new(None, stop);
            site.instance.constrain(&mut sat, transition);
            site.instance.break_symmetry(&mut sat, transition);
            let broken = !site.truth(candidates, goal, Some(transition));
            sat.assert(&site.instance.circuit, broken);
            if transition != INIT {
                let before = site.truth(candidates, goal, None);
                sat.assert(&site.instance.circuit, before);
            }
            let core = loop {
                match site.solve(&mut sat, candidates, &hypotheses, CONFLICTS) {
                    Answer::Sat => {}
                    Answer::Unsat(core) => break Some(core),
                    Answer::Unknown => break None,
                }
                let (start, sizes) = (
                    State::of_model(&sat, &site.instance.cells, || false),
                    site.instance.sizes(),
                );
                let reasons = || {
                    let Instance {
                        circuit,
                        cells,
                        steps,
                        ..
                    } = &site.instance;
                    let reasons = circuit.reasons([steps[transition].guard, broken], |input| {
                        sat.value(input) == Some(true)
                    });
                    State::frame(
                        &[State(
                            cells
                                .iter()
                                .map(|cell| reasons.contains(&cell.node()))
                                .collect(),
                        )],
                        &protocol.system,
                        sizes,
                    )
                };
                let frame = State::frame(std::slice::from_ref(&start), &protocol.system, sizes);
                match (transition != INIT)
                    .then(|| {
                        exclude(
                            candidates,
                            &mut Suspect {
                                frame,
                                reasons: &reasons,
                            },
                        )
                    })
                    .flatten()
                {
                    Some(lemma) => hypotheses.push(lemma),
                    None => {
                        let moves = vec![site.instance.decode(&sat, transition, || false)];
                        return Err(Trace {
                            sizes: sizes.to_vec(),
                            start,
                            moves,
                        });
                    }
                }
            };
            solvers.push((sat, core));
        }
        // What suffices at large sizes mostly suffices at small ones, and seldom the other way round.
        hypotheses.sort_by_key(|&lemma| candidates.lemmas.rank(lemma));
        let mut support = vec![];
        for (site, (mut sat, core)) in sites.iter_mut().zip(solvers).rev() {
            let Some(mut core) = core else {
                return Ok(hypotheses);
            };
            let mut optional = hypotheses
                .iter()
                .copied()
                .filter(|lemma| !support.contains(lemma))
                .collect_vec();
            while let Some(worst) = optional.pop() {
                if core.contains(&site.truth(candidates, worst, None)) {
                    match site.solve(
                        &mut sat,
                        candidates,
                        &[&support[..], &optional].concat(),
                        CONFLICTS / 10,
                    ) {
                        Answer::Unsat(smaller) => core = smaller,
                        _ => support.push(worst),
                    }
                }
            }
        }
        Ok(support)
    }
}

impl Site<'_> {
    fn solve(
        &mut self,
        sat: &mut Encoding,
        candidates: &Candidates,
        hypotheses: &[LemmaId],
        conflicts: usize,
    ) -> Answer {
        let bits = hypotheses
            .iter()
            .map(|&lemma| self.truth(candidates, lemma, None))
            .collect_vec();
        sat.solve(&self.instance.circuit, &bits, conflicts)
    }

    fn truth(&mut self, candidates: &Candidates, lemma: LemmaId, after: Option<usize>) -> Bit {
        *self.truths.entry((lemma, after)).or_insert_with(|| {
            let formula = &candidates.lemmas[lemma].nested;
            match after {
                Some(transition) => self
                    .instance
                    .truth(&self.instance.system.transitions[transition].after(formula)),
                None => self.instance.truth(formula),
            }
        })
    }
}
