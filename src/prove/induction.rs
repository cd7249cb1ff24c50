//! Looks for counterexamples to induction at small sizes, with the SAT solver.

use super::Protocol;
use super::candidates::Candidates;
use super::lemmas::LemmaId;
use crate::base::stop::Stop;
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

pub struct Induction<'a> {
    protocol: &'a Protocol,
    sites: Vec<Site<'a>>,
    /// For each transition, how often its sites have changed.
    revisions: Vec<usize>,
    stop: Stop,
}

impl<'a> Induction<'a> {
    pub fn new(protocol: &'a Protocol, stop: &Stop) -> Induction<'a> {
        Induction { protocol, sites: vec![], revisions: vec![0; protocol.system.transitions.len()], stop: stop.clone() }
    }

    pub fn revision(&self, transition: usize) -> usize {
        self.revisions[transition]
    }

    /// From now on checks the transitions at these sizes too. Returns whether that is news.
    pub fn watch(&mut self, sizes: &[usize], transitions: impl Iterator<Item = usize>) -> bool {
        if !self.sites.iter().any(|site| site.instance.sizes() == sizes) {
            let Ok(instance) = Instance::new(&self.protocol.system, sizes) else { return false };
            self.sites.push(Site { instance, transitions: vec![], truths: FxHashMap::default() });
            self.sites.sort_by_key(|site| site.instance.cells.len());
        }
        let Some(site) = self.sites.iter_mut().find(|site| site.instance.sizes() == sizes) else { return false };
        let new = transitions.filter(|transition| !site.transitions.contains(transition)).collect_vec();
        new.iter().for_each(|&transition| self.revisions[transition] += 1);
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
        mut exclude: impl FnMut(&mut Candidates, &mut Frame<u64>) -> Option<LemmaId>,
    ) -> Result<Vec<LemmaId>, Trace> {
        let system = &self.protocol.system;
        let mut support: Vec<LemmaId> = vec![];
        let mut given = given.to_vec();
        // What suffices at large sizes mostly suffices at small ones, and seldom the other way round.
        for site in self.sites.iter_mut().rev().filter(|site| site.transitions.contains(&transition)) {
            let mut sat = Encoding::new(None, &self.stop);
            site.instance.constrain(&mut sat, transition);
            let broken = !site.truth(candidates, goal, Some(transition));
            sat.assert(&site.instance.circuit, broken);
            if transition != INIT {
                let before = site.truth(candidates, goal, None);
                sat.assert(&site.instance.circuit, before);
            }
            let mut hypotheses = support.iter().copied().chain(std::mem::take(&mut given)).collect_vec();
            let core = loop {
                let bits = hypotheses.iter().map(|&lemma| site.truth(candidates, lemma, None)).collect_vec();
                match sat.solve(&site.instance.circuit, &bits, CONFLICTS) {
                    Answer::Sat => {}
                    Answer::Unsat(core) => {
                        break bits.iter().positions(|bit| core.contains(bit)).map(|it| hypotheses[it]).collect();
                    }
                    Answer::Unknown => break hypotheses,
                }
                let (start, sizes) = (State::of_model(&sat, &site.instance.cells, || false), site.instance.sizes());
                let mut frame = State::frame(std::slice::from_ref(&start), system, sizes);
                match (transition != INIT).then(|| exclude(candidates, &mut frame)).flatten() {
                    Some(lemma) => hypotheses.push(lemma),
                    None => {
                        let moves = vec![site.instance.decode(&sat, transition, || false)];
                        return Err(Trace { sizes: sizes.to_vec(), start, moves });
                    }
                }
            };
            support = support.into_iter().chain(core).unique().collect();
        }
        Ok(support)
    }
}

impl Site<'_> {
    fn truth(&mut self, candidates: &Candidates, lemma: LemmaId, after: Option<usize>) -> Bit {
        *self.truths.entry((lemma, after)).or_insert_with(|| {
            let formula = &candidates.lemmas[lemma].nested;
            match after {
                Some(transition) => self.instance.truth(&self.instance.system.transitions[transition].after(formula)),
                None => self.instance.truth(formula),
            }
        })
    }
}
