//! Has Z3 check a proof graph for all sizes. This alone decides that a protocol is proved.
//!
//! Z3 gets each claim as it is, with one strategy after another. A claim outside the decidable
//! fragment is also instantiated in [`rounds`]. Which queries share a process does not depend on the
//! number of threads, and each is bounded by its work. So the same graphs get the same answers, at
//! the same charge to the meter.

use super::alternations::Alternations;
use super::claim::{self, Claim};
use super::graph::Graph;
use super::rounds::{self, Decision};
use super::tuning::certifying::{
    CLAIMS_PER_PROCESS, FIRST_WAVE, SHARE_OUTSIDE, SHARES_OF_THE_LIMIT,
};
use super::tuning::price;
use crate::diagnostic::Diagnostic;
use crate::logic::Expr;
use crate::solver::z3::{RLIMIT_PER_SECOND, Replies, Reply, Settings, Z3};
use crate::system::meter::{Meter, SECOND, Work};
use crate::system::{System, sizes};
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
    Quick,
    /// The same, but with rounds for a part of all the work so far.
    Pressing,
    EachStrategy,
    Short,
    Full,
}

impl Effort {
    /// Of the claim as it is. Where rounds have failed, Z3's own instances seldom do better.
    fn tries(self, has_had_rounds: bool) -> usize {
        match (self, has_had_rounds) {
            (Effort::Full, _) => SHARES_OF_THE_LIMIT.len(),
            (Effort::Short, false) => 8,
            (Effort::EachStrategy, false) => 4,
            (Effort::Quick | Effort::Pressing, false) | (Effort::Short, true) => 2,
            (Effort::Quick | Effort::Pressing | Effort::EachStrategy, true) => 1,
        }
    }

    /// Whether the claim is also tried with all lemmas for its hypotheses.
    fn takes_all_lemmas(self) -> bool {
        !matches!(self, Effort::Quick | Effort::Pressing)
    }

    /// For all rounds of one claim, after so much work.
    fn budget(self, checker: Checker, spent: Work) -> Work {
        let full = checker.rlimit.saturating_mul(SECOND / RLIMIT_PER_SECOND);
        match self {
            Effort::Quick => full / 32,
            Effort::EachStrategy | Effort::Short => full / 12,
            Effort::Pressing => (spent / 4).clamp(full / 8, full),
            Effort::Full => full,
        }
    }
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

/// What has been tried on one claim.
#[derive(Default)]
struct Record {
    /// Of the claim as it is, in order. Only the last can have an answer.
    tries: Vec<(Settings, Reply)>,
    /// What came of its latest rounds, with their budget.
    rounds: Option<(Decision, Work)>,
}

impl Record {
    fn reply(&self) -> Reply {
        match (self.tries.last(), &self.rounds) {
            (Some(&(_, reply)), _) if reply != Reply::Unknown => reply,
            (_, Some((Decision::Unsat(_), _))) => Reply::Unsat,
            (_, Some((Decision::Model(_), _))) => Reply::Sat,
            _ => Reply::Unknown,
        }
    }
}

pub struct Certifier<'a> {
    system: &'a System,
    checker: Checker<'a>,
    alternations: Alternations,
    /// Each of its threads waits for one process.
    waiters: ThreadPool,
    records: FxHashMap<ClaimKey, Record>,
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
            .stack_size(super::race::STACK_BYTES)
            .build()
            .map_err(|error| Diagnostic::error(format!("cannot start threads: {error}")))?;
        Ok(Certifier {
            system,
            checker,
            alternations: Alternations::of_system(system),
            waiters,
            records: FxHashMap::default(),
            meter: meter.clone(),
        })
    }

    /// Gives the first claim that is not proved with its effort, or else a certificate.
    pub fn certify(
        &mut self,
        graph: &Graph,
        effort: impl Fn(&Claim) -> Effort,
    ) -> Result<Certified, Diagnostic> {
        let claims = self.claims(graph)?;
        let mut scripts = vec![];
        let mut processes = FIRST_WAVE;
        while scripts.len() < claims.len() {
            let open = &claims[scripts.len()..];
            let wave = &open[..open.len().min(processes * CLAIMS_PER_PROCESS)];
            self.ask(graph, wave, 0)?;
            for (place, claim) in wave.iter().enumerate() {
                self.instantiate_ahead(graph, &wave[place..], &effort)?;
                match self.insist(graph, claim, effort(claim))? {
                    Some(variant) => scripts.push(self.script(graph, &variant)),
                    None => return Ok(self.failure(graph, claim)),
                }
            }
            processes *= 2;
        }
        Ok(Certified::Yes(claim::certificate(
            self.system,
            graph,
            &scripts,
        )))
    }

    /// Rounds do better with one lemma at a time, so a hard claim on the initial states is split.
    fn claims(&mut self, graph: &Graph) -> Result<Vec<Claim>, Diagnostic> {
        let mut claims = Claim::all(self.system, graph);
        if self.is_outside(graph, &claims[0]) {
            self.ask(graph, &claims[..1], 0)?;
            if self.reply(graph, &claims[0]) == Reply::Unknown {
                claims.splice(..1, claims[0].apart());
            }
        }
        Ok(claims)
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

    /// Whether each claim can fail, as far as one quick try tells.
    pub fn survey(&mut self, graph: &Graph, claims: &[Claim]) -> Result<Vec<Reply>, Diagnostic> {
        self.ask(graph, claims, 0)?;
        for place in 0..claims.len() {
            self.instantiate_ahead(graph, &claims[place..], &|_| Effort::Quick)?;
        }
        Ok(claims
            .iter()
            .map(|claim| self.sure_reply(graph, claim))
            .collect())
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
        if effort.takes_all_lemmas() && self.reply(graph, claim) != Reply::Unsat {
            variants.push(claim.with_all_hypotheses(graph));
            variants.dedup();
            self.instantiate_ahead(graph, &variants[variants.len() - 1..], &|_| effort)?;
        }
        let tries = effort.tries(self.is_outside(graph, claim));
        for try_number in 1.. {
            let replies = variants.iter().map(|variant| self.reply(graph, variant));
            let replies = replies.collect_vec();
            if let Some(place) = replies.iter().position(|&reply| reply == Reply::Unsat) {
                return Ok(Some(variants.swap_remove(place)));
            }
            if replies.last() == Some(&Reply::Sat) || try_number >= tries {
                break;
            }
            self.ask(graph, &variants, try_number)?;
        }
        Ok(None)
    }

    /// What shows that a proved claim holds.
    fn script(&self, graph: &Graph, claim: &Claim) -> String {
        let query = claim.query(self.system, graph);
        match self
            .record(graph, claim)
            .and_then(|record| record.rounds.as_ref())
        {
            Some((Decision::Unsat(script), _)) => query.retitled(script),
            _ => query.script(),
        }
    }

    fn failure(&self, graph: &Graph, claim: &Claim) -> Certified {
        let Some(record) = self.record(graph, claim) else {
            return Certified::Undecided(claim.clone());
        };
        let sizes = match (record.tries.last(), &record.rounds) {
            (Some(&(settings, Reply::Sat)), _) => {
                self.meter.charge(1, price::PROCESS + price::QUERY);
                let query = claim.query(self.system, graph);
                query.model_sizes(self.checker.z3, settings, self.meter.stop())
            }
            (_, Some((Decision::Model(sizes), _))) => sizes.clone(),
            _ => return Certified::Undecided(claim.clone()),
        };
        Certified::Refuted(claim.clone(), sizes)
    }

    fn record(&self, graph: &Graph, claim: &Claim) -> Option<&Record> {
        self.records.get(&ClaimKey::new(claim, graph))
    }

    fn record_mut(&mut self, graph: &Graph, claim: &Claim) -> &mut Record {
        self.records.entry(ClaimKey::new(claim, graph)).or_default()
    }

    fn reply(&self, graph: &Graph, claim: &Claim) -> Reply {
        self.record(graph, claim)
            .map_or(Reply::Unknown, Record::reply)
    }

    /// Rounds may end in a model only for want of the right instance. So that counts only if a finite
    /// instance has one too.
    fn sure_reply(&self, graph: &Graph, claim: &Claim) -> Reply {
        let rounds = self
            .record(graph, claim)
            .and_then(|own| own.rounds.as_ref());
        let Some((Decision::Model(hint), _)) = rounds else {
            return self.reply(graph, claim);
        };
        let system = self.system;
        let query = claim.query(system, graph);
        let mut tries = sizes::up_to(system, &system.sizes(|_| 4), hint).into_iter();
        if tries.any(|sizes| query.has_model(system, &sizes, &self.meter)) {
            Reply::Sat
        } else {
            Reply::Unknown
        }
    }

    /// Whether Z3 is no decision procedure for the claim.
    pub fn is_outside(&self, graph: &Graph, claim: &Claim) -> bool {
        let mut alternations = self.alternations.clone();
        for &lemma in claim.hypotheses.iter().chain(&claim.conclusions) {
            alternations.add(&Alternations::of_lemma(self.system, &graph.lemmas[lemma]));
        }
        self.system.signature.has_integers() || alternations.has_cycle()
    }

    /// Makes the rounds of the first claim if it needs them, and beside them those of the next that
    /// does.
    fn instantiate_ahead(
        &mut self,
        graph: &Graph,
        claims: &[Claim],
        effort: &impl Fn(&Claim) -> Effort,
    ) -> Result<(), Diagnostic> {
        let spent = self.meter.spent();
        let budget = |claim: &Claim| effort(claim).budget(self.checker, spent);
        let is_due = |claim: &&Claim| {
            let spent = self
                .record(graph, claim)
                .and_then(|own| own.rounds.as_ref());
            self.reply(graph, claim) == Reply::Unknown
                && spent.is_none_or(|&(_, spent)| spent < budget(claim))
                && self.is_outside(graph, claim)
        };
        if !is_due(&&claims[0]) || self.meter.has_run_out() {
            return Ok(());
        }
        let due = claims.iter().filter(is_due).take(FIRST_WAVE);
        let jobs = due.map(|claim| (claim, budget(claim))).collect_vec();
        let system = self.system;
        let z3 = self.checker.z3;
        let stop = self.meter.stop();
        let decide = |&(claim, budget): &(&Claim, Work)| {
            rounds::decide(
                &claim.anonymous_query(system, graph),
                &system.orders,
                z3,
                budget,
                stop,
            )
        };
        let outcomes: Vec<_> = self
            .waiters
            .install(|| jobs.par_iter().map(decide).collect());
        for ((claim, budget), outcome) in jobs.into_iter().zip(outcomes) {
            let (decision, work) = outcome?;
            self.meter.charge(1, work);
            self.record_mut(graph, claim).rounds = Some((decision, budget));
        }
        Ok(())
    }

    /// Gives the try of this number to each claim that has no answer yet. One that has had that try
    /// is passed over, since Z3 would only do the same again.
    fn ask(&mut self, graph: &Graph, claims: &[Claim], number: usize) -> Result<(), Diagnostic> {
        let is_brief = |claim: &&Claim| number == 0 && self.is_outside(graph, claim);
        let (brief, others): (Vec<_>, Vec<_>) = claims.iter().partition(is_brief);
        for (claims, share) in [
            (others, SHARES_OF_THE_LIMIT[number]),
            (brief, SHARE_OUTSIDE),
        ] {
            let settings = Settings {
                seed: number as u32,
                rlimit: self.checker.rlimit / share,
            };
            if !self.meter.has_run_out() {
                self.ask_with(graph, &claims, settings)?;
            }
        }
        Ok(())
    }

    fn ask_with(
        &mut self,
        graph: &Graph,
        claims: &[&Claim],
        settings: Settings,
    ) -> Result<(), Diagnostic> {
        let mut open = vec![];
        let mut scripts = vec![];
        for &claim in claims {
            let tries = self.record(graph, claim).map_or(&[][..], |own| &own.tries);
            let is_tried = tries.iter().any(|&(earlier, _)| earlier == settings);
            if is_tried || self.reply(graph, claim) != Reply::Unknown {
                continue;
            }
            // A script leaves out what counts. So it can have models that the claim excludes, and it
            // is worth just one try.
            let query = claim.query(self.system, graph);
            let counts = query.has(Expr::has_count);
            if !counts || tries.is_empty() {
                open.push((claim, counts));
                scripts.push(query.script());
            }
        }
        for ((claim, counts), reply) in open.into_iter().zip(self.check(&scripts, settings)?) {
            let reply = if counts && reply == Reply::Sat {
                Reply::Unknown
            } else {
                reply
            };
            self.record_mut(graph, claim).tries.push((settings, reply));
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
