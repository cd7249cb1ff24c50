//! Has Z3 check a proof graph for all sizes. This alone decides that a protocol is proved.

use super::graph::Graph;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::stop::Stop;
use crate::logic::Expr;
use crate::solver::z3::{Reply, Z3};
use crate::system::smt::Query;
use crate::system::{INIT, System};
use itertools::Itertools;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use rustc_hash::FxHashMap;
use std::time::Duration;

/// Z3 is quick or hopeless, and which of the two can depend on its strategy. So short tries come first.
const SHARES_OF_THE_LIMIT: [u32; 10] = [32, 32, 32, 32, 8, 8, 8, 8, 1, 1];
/// Claims that are sent to one process. A failure among them spares the rest.
const BATCH: usize = 16;

/// How many of those tries a claim gets.
#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    /// With its own hypotheses only. The others also try it with all lemmas.
    Quick = 2,
    EachStrategy = 4,
    Short = 8,
    Full = 10,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Claim {
    pub transition: usize,
    pub goals: Vec<usize>,
    pub hypotheses: Vec<usize>,
}

impl Claim {
    /// What stays the same when the lemmas are numbered anew.
    fn key(&self, graph: &Graph) -> (usize, [Vec<Expr>; 2]) {
        let formulas =
            |lemmas: &Vec<usize>| lemmas.iter().map(|&it| graph.lemmas[it].clone()).collect();
        (
            self.transition,
            [&self.goals, &self.hypotheses].map(formulas),
        )
    }
}

pub enum Certified {
    /// The scripts of all obligations, one after another.
    Yes(String),
    /// A claim fails, at about these sizes.
    Refuted(Claim, Vec<usize>),
    /// Z3 gave no answer on a claim.
    Undecided(Claim),
}

/// A transition, with some goals and hypotheses.
type Question = (usize, [Vec<Expr>; 2]);

pub struct Certifier<'a> {
    system: &'a System,
    z3: &'a Z3,
    limit: Duration,
    /// Each of its threads waits for one process.
    waiters: ThreadPool,
    /// What Z3 has said, and with which seed.
    decided: FxHashMap<Question, (Reply, u32)>,
    stop: Stop,
}

impl<'a> Certifier<'a> {
    pub fn new(
        system: &'a System,
        z3: &'a Z3,
        limit: Duration,
        processes: usize,
        stop: &Stop,
    ) -> Result<Self, Diagnostic> {
        let waiters = ThreadPoolBuilder::new()
            .num_threads(processes.min(BATCH))
            .build();
        let waiters =
            waiters.map_err(|error| Diagnostic::error(format!("cannot start threads: {error}")))?;
        Ok(Certifier {
            system,
            z3,
            limit,
            waiters,
            decided: FxHashMap::default(),
            stop: stop.clone(),
        })
    }

    pub fn certify(
        &mut self,
        graph: &Graph,
        effort: impl Fn(&Claim) -> Effort,
    ) -> Result<Certified, Diagnostic> {
        let mut claims = claims(self.system, graph);
        for place in 0..claims.len() {
            if place % (BATCH * self.waiters.current_num_threads()) == 0 {
                self.ask(
                    graph,
                    &claims[place
                        ..claims
                            .len()
                            .min(place + BATCH * self.waiters.current_num_threads())],
                    0,
                )?;
            }
            let own = claims[place].clone();
            // The hypotheses that sufficed at small sizes may not in general, and all of them may overwhelm Z3.
            let full = Claim {
                hypotheses: (0..graph.lemmas.len())
                    .filter(|_| own.transition != INIT)
                    .collect(),
                ..own.clone()
            };
            let effort = effort(&own);
            let is_proved = |this: &Self, claim: &Claim| this.reply(graph, claim).0 == Reply::Unsat;
            let full = (effort != Effort::Quick).then_some(full);
            let variants = [own.clone()].into_iter().chain(full).unique().collect_vec();
            for attempt in 1..effort as usize {
                if !variants.iter().any(|it| is_proved(self, it))
                    && self.reply(graph, &variants[variants.len() - 1]).0 == Reply::Unknown
                {
                    self.ask(graph, &variants, attempt)?;
                }
            }
            match (
                variants.iter().find(|it| is_proved(self, it)),
                self.reply(graph, &own),
            ) {
                (Some(proved), _) => claims[place] = proved.clone(),
                (None, (Reply::Sat, seed)) => {
                    let sizes = obligation(self.system, graph, &own)
                        .model_sizes(self.z3, seed, self.limit, &self.stop);
                    return Ok(Certified::Refuted(own, sizes));
                }
                (None, _) => return Ok(Certified::Undecided(own)),
            }
        }
        Ok(Certified::Yes(certificate(self.system, graph, &claims)))
    }

    /// The greatest part of the graph that Z3 shows to be inductive in time.
    pub fn inductive_part(&mut self, graph: &Graph) -> Result<Graph, Diagnostic> {
        let mut part = graph.closed(self.system, &[]);
        while !part.lemmas.is_empty() {
            match self.certify(&part, |_| Effort::Quick)? {
                Certified::Yes(_) => break,
                Certified::Refuted(claim, _) | Certified::Undecided(claim) => {
                    part = part.closed(self.system, &claim.goals)
                }
            }
        }
        Ok(part)
    }

    fn reply(&self, graph: &Graph, claim: &Claim) -> (Reply, u32) {
        self.decided
            .get(&claim.key(graph))
            .copied()
            .unwrap_or((Reply::Unknown, 0))
    }

    fn ask(&mut self, graph: &Graph, claims: &[Claim], attempt: usize) -> Result<(), Diagnostic> {
        let open = claims
            .iter()
            .filter(|claim| self.reply(graph, claim).0 == Reply::Unknown)
            .collect_vec();
        let scripts = open
            .iter()
            .map(|claim| obligation(self.system, graph, claim).script(&[]))
            .collect_vec();
        let (z3, limit, stop) = (
            self.z3,
            self.limit / SHARES_OF_THE_LIMIT[attempt],
            &self.stop,
        );
        let check = |scripts: &[String]| match stop.is_due() {
            true => Ok(vec![Reply::Unknown; scripts.len()]),
            false => z3.check_each(
                &scripts.iter().map(String::as_str).collect_vec(),
                attempt as u32,
                limit,
                stop,
            ),
        };
        let share = scripts
            .len()
            .div_ceil(self.waiters.current_num_threads())
            .max(1);
        let replies: Result<Vec<_>, _> = self.waiters.install(|| {
            scripts
                .par_chunks(share)
                .with_max_len(1)
                .map(check)
                .collect()
        });
        for (claim, reply) in open.into_iter().zip(replies?.concat()) {
            self.decided
                .insert(claim.key(graph), (reply, attempt as u32));
        }
        Ok(())
    }
}

/// That all lemmas hold initially, and that each is kept by each action that changes one of its symbols.
fn claims(system: &System, graph: &Graph) -> Vec<Claim> {
    let lemmas = 0..graph.lemmas.len();
    let mut claims = vec![Claim {
        transition: INIT,
        goals: lemmas.clone().collect(),
        hypotheses: vec![],
    }];
    for (transition, goal) in system.actions().cartesian_product(lemmas) {
        if system.transitions[transition].affects(&graph.lemmas[goal]) {
            let support = graph
                .supports
                .get(&(goal, transition))
                .into_iter()
                .flatten()
                .copied();
            claims.push(Claim {
                transition,
                goals: vec![goal],
                hypotheses: support.chain([goal]).sorted().dedup().collect(),
            });
        }
    }
    claims
}

/// Unsatisfiable exactly if the claim holds.
pub fn obligation<'a>(system: &'a System, graph: &Graph, claim: &Claim) -> Query<'a> {
    let mut query = Query::step(system, claim.transition);
    let hypothesis = |&it: &usize| {
        (
            format!("{} holds before", graph.label(system, it)),
            graph.lemmas[it].clone(),
        )
    };
    query.assertions.splice(
        system.axioms.len()..system.axioms.len(),
        claim.hypotheses.iter().map(hypothesis),
    );
    let labels = claim
        .goals
        .iter()
        .map(|&goal| graph.label(system, goal))
        .join(", ");
    let after = claim
        .goals
        .iter()
        .map(|&goal| system.transitions[claim.transition].after(&graph.lemmas[goal]));
    query.assertions.push((
        format!("not all of {labels} hold after"),
        Expr::and(after).negated(),
    ));
    Query {
        title: format!("{}: {labels}", query.title),
        ..query
    }
}

fn certificate(system: &System, graph: &Graph, claims: &[Claim]) -> String {
    let mut text = format!(
        "; The invariant below is inductive if all {} queries of this file are unsat.\n",
        claims.len()
    );
    text += "; A lemma needs no query for an action that changes none of its symbols.\n";
    for (lemma, formula) in graph.lemmas.iter().enumerate() {
        text += &format!(
            ";   [{}] {}\n",
            graph.label(system, lemma),
            system.show(formula)
        );
    }
    text + "\n"
        + &claims
            .iter()
            .map(|claim| obligation(system, graph, claim).script(&[]))
            .join("(reset)\n\n")
}
