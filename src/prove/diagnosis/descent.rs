//! Follows the goals down through the candidates, breadth first and at small sizes.
//!
//! Unlike the search it makes no lemma and learns nothing. So it ends with a finding for every claim
//! of every lemma that the goals draw on.

use super::remains::Remains;
use crate::prove::evidence::Evidence;
use crate::prove::graph::Graph;
use crate::prove::induction::{BadState, Induction, Preservation};
use crate::prove::lemmas::LemmaId;
use crate::system::finite::Trace;
use crate::system::meter::Meter;
use crate::system::{INIT, System};
use itertools::Itertools;

pub struct Descent {
    /// The goals, the proved lemmas, and then the candidates that are drawn on. It has no supports.
    pub graph: Graph,
    /// How many of those are goals or proved.
    pub given: usize,
    /// For each lemma that is not proved, and each transition that threatens it.
    pub trials: Vec<Trial>,
}

/// What small instances say about whether a transition keeps a lemma of the graph.
pub struct Trial {
    pub lemma: usize,
    pub transition: usize,
    pub finding: Finding,
}

pub enum Finding {
    /// It does, given these lemmas. A candidate is among them only if the others will not do.
    Supported(Vec<usize>),
    /// This step breaks it, from a state that meets all lemmas and candidates.
    Broken(Trace),
    /// There was no instance, or no work left.
    Nothing,
}

impl Trial {
    pub fn key(&self) -> (usize, usize) {
        (self.lemma, self.transition)
    }

    pub fn is_broken(&self) -> bool {
        matches!(self.finding, Finding::Broken(_))
    }

    /// Its support, if that is among so many of the graph's first lemmas.
    pub fn support_among(&self, given: usize) -> Option<&[usize]> {
        match &self.finding {
            Finding::Supported(support) if support.iter().all(|&own| own < given) => Some(support),
            _ => None,
        }
    }
}

impl Descent {
    pub fn new(system: &System, remains: &Remains, meter: &Meter) -> Descent {
        let mut walk = Walk::new(system, remains, meter);
        loop {
            match walk.trials() {
                Ok(trials) => return walk.finish(trials),
                Err(refuted) => walk.candidates.retain(|&own| own != refuted),
            }
        }
    }

    /// The claims through which the goals draw on a lemma, from the nearest up to one of a goal.
    pub fn dependants(&self, mut lemma: usize) -> Vec<(usize, usize)> {
        let mut chain = vec![];
        while lemma >= self.given {
            let draws_on_it = |trial: &&Trial| {
                let support = trial.support_among(usize::MAX);
                support.is_some_and(|support| support.contains(&lemma))
            };
            let first = self.trials.iter().find(draws_on_it);
            let first = first.expect("a candidate enters the graph through a support");
            chain.push(first.key());
            lemma = first.lemma;
        }
        chain
    }
}

struct Walk<'a> {
    system: &'a System,
    evidence: Evidence<'a>,
    induction: Induction<'a>,
    has_instance: bool,
    /// The lemmas of the graph so far.
    order: Vec<LemmaId>,
    given: usize,
    proved: Vec<LemmaId>,
    /// Best first.
    candidates: Vec<LemmaId>,
    steps: &'a [Trace],
    meter: &'a Meter,
}

impl<'a> Walk<'a> {
    fn new(system: &'a System, remains: &'a Remains, meter: &'a Meter) -> Walk<'a> {
        let mut evidence = Evidence::new(system, meter);
        let lemmas = &mut evidence.lemmas;
        let proved = remains
            .proved
            .lemmas
            .iter()
            .map(|own| lemmas.add(own.clone()));
        let proved = proved.collect_vec();
        let candidates = remains
            .leads
            .candidates
            .iter()
            .map(|own| lemmas.add(own.clone()));
        let mut candidates = candidates.unique().collect_vec();
        candidates.sort_by_key(|&own| lemmas.rank(own));
        let order = lemmas
            .goals()
            .chain(proved.iter().copied())
            .unique()
            .collect_vec();

        let mut induction = Induction::new(system, meter);
        let mut has_instance = false;
        for sizes in &remains.leads.sizes {
            has_instance |= induction.watch(sizes, 0..system.transitions.len());
        }
        Walk {
            system,
            evidence,
            induction,
            has_instance,
            given: order.len(),
            order,
            proved,
            candidates,
            steps: &remains.leads.steps,
            meter,
        }
    }

    /// The error is a candidate that is false in an initial state, which the samples lacked.
    fn trials(&mut self) -> Result<Vec<Trial>, LemmaId> {
        self.order.truncate(self.given);
        let mut trials = vec![];
        let mut place = 0;
        while let Some(&lemma) = self.order.get(place) {
            let mut threats = self.system.threats(&self.evidence.lemmas[lemma].formula);
            if self.proved.contains(&lemma) {
                threats.clear();
            }
            for transition in threats {
                let finding = self.examine(Preservation { lemma, transition });
                if place >= self.given
                    && transition == INIT
                    && matches!(finding, Finding::Broken(_))
                {
                    return Err(lemma);
                }
                trials.push(Trial {
                    lemma: place,
                    transition,
                    finding,
                });
            }
            place += 1;
        }
        Ok(trials)
    }

    fn examine(&mut self, claim: Preservation) -> Finding {
        if let Some(step) = self.steps.iter().find(|step| self.breaks(step, claim)) {
            return Finding::Broken(step.clone());
        }
        if !self.has_instance || self.meter.has_run_out() {
            return Finding::Nothing;
        }
        let given = &self.order[..self.given];
        let all = [&self.order[..], &self.candidates].concat();
        let mut outcome = None;
        for offered in [given, &all] {
            let exclude = |evidence: &mut Evidence, state: &mut BadState| {
                let mut offered = offered.iter().copied();
                offered.find(|&own| !evidence.lemmas.holds(own, &mut state.frame))
            };
            outcome = Some(
                self.induction
                    .establish(&mut self.evidence, claim, &[], exclude),
            );
            if matches!(outcome, Some(Ok(_))) {
                break;
            }
        }
        match outcome {
            Some(Err(step)) => Finding::Broken(step),
            Some(Ok(support)) if !self.meter.has_run_out() => {
                Finding::Supported(support.into_iter().map(|own| self.place_of(own)).collect())
            }
            _ => Finding::Nothing,
        }
    }

    /// Whether the step breaks the claim, from a state that meets all lemmas and candidates.
    fn breaks(&self, step: &Trace, claim: Preservation) -> bool {
        if step.moves[0].transition != claim.transition {
            return false;
        }
        let lemmas = &self.evidence.lemmas;
        let mut before = step.start.frame(self.system, &step.sizes);
        let mut after = step.end().frame(self.system, &step.sizes);
        let mut all = self.order.iter().chain(&self.candidates);
        !lemmas.holds(claim.lemma, &mut after) && all.all(|&own| lemmas.holds(own, &mut before))
    }

    /// A lemma that the graph lacks joins it.
    fn place_of(&mut self, lemma: LemmaId) -> usize {
        let known = self.order.iter().position(|&own| own == lemma);
        known.unwrap_or_else(|| {
            self.order.push(lemma);
            self.order.len() - 1
        })
    }

    fn finish(self, trials: Vec<Trial>) -> Descent {
        let lemmas = &self.evidence.lemmas;
        let formula = |&lemma: &LemmaId| lemmas[lemma].formula.clone();
        let graph = Graph {
            lemmas: self.order.iter().map(formula).collect(),
            goals: lemmas.goals().count(),
            ..Graph::default()
        };
        Descent {
            graph,
            given: self.given,
            trials,
        }
    }
}
