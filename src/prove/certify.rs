//! Has Z3 check a proof graph for all sizes. This alone decides that a protocol is proved.
//!
//! Which queries share a process does not depend on the number of threads, and each is bounded by
//! an `rlimit`. So the same graphs get the same answers, at the same charge to the meter.

use super::claim::{self, Claim};
use super::graph::Graph;
use super::tuning::certifying::{CLAIMS_PER_PROCESS, FIRST_WAVE, SHARES_OF_THE_LIMIT};
use super::tuning::price;
use crate::diagnostic::Diagnostic;
use crate::logic::Expr;
use crate::solver::z3::{RLIMIT_PER_SECOND, Replies, Reply, Settings, Z3};
use crate::system::System;
use crate::system::meter::{Meter, SECOND};
use itertools::Itertools;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use rustc_hash::FxHashMap;

/// Z3, and how it may be used.
#[derive(Clone, Copy)]
pub struct Checker<'a> {
    pub z3: &'a Z3,
    /// The most work for one query.
    pub rlimit: u64,
    /// How many may run at a time.
    pub processes: usize,
}

/// How many tries a claim gets.
#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    /// With its own hypotheses only. The others also try it with all lemmas.
    Quick = 2,
    EachStrategy = 4,
    Short = 8,
    Full = 10,
}

pub enum Certified {
    /// With the certificate.
    Yes(String),
    /// A claim fails, at about these sizes.
    Refuted(Claim, Vec<usize>),
    /// Z3 gave no answer on a claim.
    Undecided(Claim),
}

/// A claim by its formulas, which stay the same when the lemmas are numbered anew.
#[derive(PartialEq, Eq, Hash)]
struct ClaimKey {
    transition: usize,
    conclusions: Vec<Expr>,
    hypotheses: Vec<Expr>,
}

impl ClaimKey {
    fn new(claim: &Claim, graph: &Graph) -> ClaimKey {
        let formula = |&lemma: &usize| graph.lemmas[lemma].clone();
        ClaimKey {
            transition: claim.transition,
            conclusions: claim.conclusions.iter().map(formula).collect(),
            hypotheses: claim.hypotheses.iter().map(formula).collect(),
        }
    }
}

pub struct Certifier<'a> {
    system: &'a System,
    checker: Checker<'a>,
    /// Each of its threads waits for one process.
    waiters: ThreadPool,
    /// The tries that each claim has had, in order. Only the last can have an answer.
    tries: FxHashMap<ClaimKey, Vec<(Settings, Reply)>>,
    meter: Meter,
}

impl<'a> Certifier<'a> {
    pub fn new(
        system: &'a System,
        checker: Checker<'a>,
        meter: &Meter,
    ) -> Result<Self, Diagnostic> {
        const MOST_PROCESSES: usize = 16;
        let waiters = ThreadPoolBuilder::new()
            .num_threads(checker.processes.min(MOST_PROCESSES))
            .build()
            .map_err(|error| Diagnostic::error(format!("cannot start threads: {error}")))?;
        Ok(Certifier {
            system,
            checker,
            waiters,
            tries: FxHashMap::default(),
            meter: meter.clone(),
        })
    }

    /// Gives the first claim that is not proved with its effort, or else a certificate.
    pub fn certify(
        &mut self,
        graph: &Graph,
        effort: impl Fn(&Claim) -> Effort,
    ) -> Result<Certified, Diagnostic> {
        let claims = Claim::all(self.system, graph);
        let mut proved = vec![];
        let mut processes = FIRST_WAVE;
        while proved.len() < claims.len() {
            let open = &claims[proved.len()..];
            let wave = &open[..open.len().min(processes * CLAIMS_PER_PROCESS)];
            self.ask(graph, wave, 0)?;
            for claim in wave {
                match self.insist(graph, claim, effort(claim))? {
                    Some(variant) => proved.push(variant),
                    None => return Ok(self.failure(graph, claim)),
                }
            }
            processes *= 2;
        }
        let certificate = claim::certificate(self.system, graph, &proved);
        Ok(Certified::Yes(certificate))
    }

    /// The greatest part of the graph that Z3 quickly shows to be inductive.
    pub fn inductive_part(&mut self, graph: &Graph) -> Result<Graph, Diagnostic> {
        let mut part = graph.closed(self.system, &[]);
        while !part.lemmas.is_empty() {
            match self.certify(&part, |_| Effort::Quick)? {
                Certified::Yes(_) => break,
                _ if self.meter.has_run_out() => return Ok(Graph::default()),
                Certified::Refuted(claim, _) | Certified::Undecided(claim) => {
                    part = part.closed(self.system, &claim.conclusions);
                }
            }
        }
        Ok(part)
    }

    /// Gives a claim its later tries, and returns the variant of it that is proved, if any. The
    /// hypotheses that sufficed at small sizes may not in general, and all may overwhelm Z3.
    fn insist(
        &mut self,
        graph: &Graph,
        claim: &Claim,
        effort: Effort,
    ) -> Result<Option<Claim>, Diagnostic> {
        let mut variants = vec![claim.clone()];
        if effort != Effort::Quick {
            variants.push(claim.with_all_hypotheses(graph));
            variants.dedup();
        }
        for try_number in 1.. {
            let replies = variants.iter().map(|variant| self.reply(graph, variant));
            let replies = replies.collect_vec();
            if let Some(place) = replies.iter().position(|&reply| reply == Reply::Unsat) {
                return Ok(Some(variants.swap_remove(place)));
            }
            if replies.last() == Some(&Reply::Sat) || try_number == effort as usize {
                break;
            }
            self.ask(graph, &variants, try_number)?;
        }
        Ok(None)
    }

    fn failure(&self, graph: &Graph, claim: &Claim) -> Certified {
        let Some(&(settings, Reply::Sat)) = self.tries(graph, claim).last() else {
            return Certified::Undecided(claim.clone());
        };
        let query = claim.query(self.system, graph);
        let sizes = query.model_sizes(self.checker.z3, settings, self.meter.stop());
        self.meter.charge(1, price::PROCESS + price::QUERY);
        Certified::Refuted(claim.clone(), sizes)
    }

    fn tries(&self, graph: &Graph, claim: &Claim) -> &[(Settings, Reply)] {
        match self.tries.get(&ClaimKey::new(claim, graph)) {
            Some(tries) => tries,
            None => &[],
        }
    }

    fn reply(&self, graph: &Graph, claim: &Claim) -> Reply {
        match self.tries(graph, claim).last() {
            Some(&(_, reply)) => reply,
            None => Reply::Unknown,
        }
    }

    /// Gives the try of this number to each claim that has no answer yet. One that has had that try
    /// is passed over, since Z3 would only do the same again.
    fn ask(&mut self, graph: &Graph, claims: &[Claim], number: usize) -> Result<(), Diagnostic> {
        if self.meter.has_run_out() {
            return Ok(());
        }
        let settings = Settings {
            seed: number as u32,
            rlimit: self.checker.rlimit / SHARES_OF_THE_LIMIT[number],
        };
        let is_open = |claim: &&Claim| {
            let mut tries = self.tries(graph, claim).iter();
            tries.all(|&(earlier, reply)| earlier != settings && reply == Reply::Unknown)
        };
        let open = claims.iter().filter(is_open).collect_vec();
        let script = |claim: &&Claim| claim.query(self.system, graph).script();
        let scripts = open.iter().map(script).collect_vec();
        for (claim, reply) in open.into_iter().zip(self.check(&scripts, settings)?) {
            // A script leaves out what counts, so it can have models that the claim excludes.
            let is_whole = || !claim.query(self.system, graph).has(Expr::has_count);
            let reply = if reply == Reply::Sat && !is_whole() {
                Reply::Unknown
            } else {
                reply
            };
            let tries = self.tries.entry(ClaimKey::new(claim, graph)).or_default();
            tries.push((settings, reply));
        }
        Ok(())
    }

    /// Shares the scripts among some processes, and charges for them.
    fn check(&self, scripts: &[String], settings: Settings) -> Result<Vec<Reply>, Diagnostic> {
        let z3 = self.checker.z3;
        let stop = self.meter.stop();
        let share = scripts.len().div_ceil(FIRST_WAVE);
        let shares = scripts.par_chunks(share.clamp(1, CLAIMS_PER_PROCESS));
        let check_share = |share: &[String]| z3.check_each(share, settings, stop);
        let check_all = || shares.with_max_len(1).map(check_share).collect();
        let outcomes: Vec<Result<Replies, Diagnostic>> = self.waiters.install(check_all);

        let mut replies = vec![];
        for outcome in outcomes {
            let outcome = outcome?;
            let meter = &self.meter;
            meter.charge(1, price::PROCESS);
            meter.charge(outcome.replies.len() as u64, price::QUERY);
            meter.charge(outcome.rlimit_used, SECOND / RLIMIT_PER_SECOND);
            replies.extend(outcome.replies);
        }
        Ok(replies)
    }
}
