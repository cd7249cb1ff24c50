//! Has Z3 check a candidate invariant for all sizes. This alone decides that a protocol is proved.

use super::lemmas::LemmaId;
use super::search::{Search, Setback};
use crate::base::diagnostic::Diagnostic;
use crate::logic::Expr;
use crate::solver::z3::{Reply, Z3};
use crate::system::INIT;
use crate::system::smt::Query;
use itertools::Itertools;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use rustc_hash::FxHashMap;
use std::time::Duration;

/// Z3 is quick or hopeless, and which of the two can depend on its seed. So short tries come first.
const SHARES_OF_THE_LIMIT: [u32; 6] = [8, 32, 4, 4, 1, 1];
/// Claims that are sent together. A failure among them spares the rest.
const BATCH: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Claim {
    transition: usize,
    goals: Vec<LemmaId>,
    hypotheses: Vec<LemmaId>,
}

pub enum Certified {
    /// The scripts of all obligations, one after another.
    Yes(String),
    /// An obligation fails, and does so at these sizes.
    Refuted { transition: usize, sizes: Vec<usize> },
    /// Z3 gave no answer on the obligation that has these lemmas.
    Undecided { transition: usize, lemmas: Vec<LemmaId> },
}

pub struct Certifier<'a> {
    z3: &'a Z3,
    limit: Duration,
    /// Each of its threads waits for one process.
    waiters: ThreadPool,
    /// Claims that Z3 has proved or refuted.
    decided: FxHashMap<Claim, Reply>,
}

impl<'a> Certifier<'a> {
    pub fn new(z3: &'a Z3, limit: Duration, processes: Option<usize>) -> Result<Certifier<'a>, Diagnostic> {
        let waiters = ThreadPoolBuilder::new().num_threads(processes.unwrap_or(0).min(BATCH)).build();
        let waiters = waiters.map_err(|error| Diagnostic::error(format!("cannot start threads: {error}")))?;
        Ok(Certifier { z3, limit, waiters, decided: FxHashMap::default() })
    }

    /// Z3 gets its full time only on transitions that are `watched` at larger sizes already,
    /// since it is slower than the SAT solver to find a counterexample.
    pub fn certify(&mut self, search: &Search, invariant: &[LemmaId], watched: &[usize]) -> Result<Certified, Setback> {
        let mut claims = claims(search, invariant);
        for place in 0..claims.len() {
            if place % BATCH == 0 {
                self.ask(search, invariant, &claims[place..claims.len().min(place + BATCH)], 0)?;
            }
            let claim = &mut claims[place];
            // The hypotheses that sufficed at small sizes may not in general, and all of them may overwhelm Z3.
            let hypotheses = if claim.transition == INIT { vec![] } else { invariant.to_vec() };
            let variants = [claim.clone(), Claim { hypotheses, ..claim.clone() }].into_iter().unique().collect_vec();
            let full = &variants[variants.len() - 1];
            let is_proved = |this: &Self, variant: &Claim| this.decided.get(variant) == Some(&Reply::Unsat);
            for attempt in 1..if watched.contains(&claim.transition) { SHARES_OF_THE_LIMIT.len() } else { 2 } {
                if !variants.iter().any(|it| is_proved(self, it)) && !self.decided.contains_key(full) {
                    self.ask(search, invariant, &variants, attempt)?;
                }
            }
            let transition = claim.transition;
            if let Some(proved) = variants.iter().find(|variant| is_proved(self, variant)) {
                *claim = proved.clone();
            } else if self.decided.contains_key(full)
                && let Some(sizes) =
                    obligation(search, invariant, full).small_model(self.z3, self.limit / 4, &search.stop)?
            {
                return Ok(Certified::Refuted { transition, sizes });
            } else {
                return Ok(Certified::Undecided {
                    transition,
                    lemmas: claim.hypotheses.iter().chain(&claim.goals).copied().collect(),
                });
            }
        }
        Ok(Certified::Yes(certificate(search, invariant, &claims)))
    }

    fn ask(&mut self, search: &Search, invariant: &[LemmaId], claims: &[Claim], attempt: usize) -> Result<(), Setback> {
        let open = claims.iter().filter(|claim| !self.decided.contains_key(claim)).collect_vec();
        let scripts = open.iter().map(|claim| obligation(search, invariant, claim).script(&[])).collect_vec();
        let (z3, limit, stop) = (self.z3, self.limit / SHARES_OF_THE_LIMIT[attempt], &search.stop);
        let check = |script: &String| match stop.is_due() {
            true => Ok(Reply::Unknown),
            false => z3.check(script, attempt as u32, limit, stop),
        };
        let replies: Result<Vec<Reply>, _> =
            self.waiters.install(|| scripts.par_iter().with_max_len(1).map(check).collect());
        self.decided.extend(open.into_iter().cloned().zip(replies?).filter(|(_, reply)| *reply != Reply::Unknown));
        if stop.is_due() { Err(Setback::Stopped) } else { Ok(()) }
    }
}

/// For each transition, claims whose goals are together the whole invariant, and whose hypotheses are part of it.
fn claims(search: &Search, invariant: &[LemmaId]) -> Vec<Claim> {
    let mut claims = vec![Claim { transition: INIT, goals: invariant.to_vec(), hypotheses: vec![] }];
    for transition in search.protocol.system.actions() {
        let (threatened, untouched): (Vec<_>, Vec<_>) =
            invariant.iter().partition(|&&goal| search.threats(goal).contains(&transition));
        for goal in threatened {
            let is_used = |lemma: &LemmaId| *lemma == goal || search.support(goal, transition).contains(lemma);
            let hypotheses = invariant.iter().copied().filter(is_used).collect();
            claims.push(Claim { transition, goals: vec![goal], hypotheses });
        }
        if !untouched.is_empty() {
            claims.push(Claim { transition, goals: untouched.clone(), hypotheses: untouched });
        }
    }
    claims
}

/// `safety_1` and so on, then `force_1` and so on. The invariant lists the safety property first.
pub fn label(search: &Search, invariant: &[LemmaId], lemma: LemmaId) -> String {
    let place = invariant.iter().take_while(|&&earlier| earlier != lemma).count();
    match place.checked_sub(search.candidates.lemmas.safety().count()) {
        Some(found) => format!("force_{}", search.protocol.system.last_label + found + 1),
        None => format!("safety_{}", place + 1),
    }
}

/// Unsatisfiable exactly if the claim holds.
fn obligation<'a>(search: &'a Search, invariant: &[LemmaId], claim: &Claim) -> Query<'a> {
    let (system, lemmas) = (&search.protocol.system, &search.candidates.lemmas);
    let mut query = Query::step(system, claim.transition);
    let hypothesis =
        |&it: &LemmaId| (format!("{} holds before", label(search, invariant, it)), lemmas[it].formula.clone());
    query.assertions.splice(system.axioms.len()..system.axioms.len(), claim.hypotheses.iter().map(hypothesis));
    let labels = claim.goals.iter().map(|&goal| label(search, invariant, goal)).join(", ");
    let after = claim.goals.iter().map(|&goal| system.transitions[claim.transition].after(&lemmas[goal].formula));
    query.assertions.push((format!("not all of {labels} hold after"), Expr::and(after).negated()));
    Query { title: format!("{}: {labels}", query.title), ..query }
}

fn certificate(search: &Search, invariant: &[LemmaId], claims: &[Claim]) -> String {
    let mut text =
        format!("; The invariant below is inductive if all {} queries of this file are unsat.\n", claims.len());
    for &lemma in invariant {
        let formula = search.protocol.system.show(&search.candidates.lemmas[lemma].formula);
        text += &format!(";   [{}] {formula}\n", label(search, invariant, lemma));
    }
    text + "\n" + &claims.iter().map(|claim| obligation(search, invariant, claim).script(&[])).join("(reset)\n\n")
}
