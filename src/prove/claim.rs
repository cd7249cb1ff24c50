//! The proof obligations of a graph, and the certificate that states them all in SMT-LIB.
//!
//! If every claim of a graph holds, its lemmas together are inductive. The supports only choose
//! which of them Z3 is shown.

use super::graph::Graph;
use crate::logic::Expr;
use crate::system::smt::{Assertion, Query, comment};
use crate::system::{INIT, System};
use itertools::Itertools;

/// What stands between two queries of a certificate.
pub const QUERY_SEPARATOR: &str = "(reset)\n\n";

/// That some lemmas of a graph hold after a transition, if others held before it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Claim {
    pub transition: usize,
    pub conclusions: Vec<usize>,
    pub hypotheses: Vec<usize>,
}

impl Claim {
    /// That all lemmas hold initially, and that each is kept by each action that changes one of its
    /// symbols.
    pub fn all(system: &System, graph: &Graph) -> Vec<Claim> {
        let mut claims = vec![Claim {
            transition: INIT,
            conclusions: (0..graph.lemmas.len()).collect(),
            hypotheses: vec![],
        }];
        for transition in system.actions() {
            for (lemma, formula) in graph.lemmas.iter().enumerate() {
                if !system.transitions[transition].affects(formula) {
                    continue;
                }
                let support = graph.supports.get(&(lemma, transition));
                let hypotheses = support.into_iter().flatten().copied().chain([lemma]);
                claims.push(Claim {
                    transition,
                    conclusions: vec![lemma],
                    hypotheses: hypotheses.sorted().dedup().collect(),
                });
            }
        }
        claims
    }

    /// One claim for each conclusion.
    pub fn apart(&self) -> Vec<Claim> {
        let alone = |&conclusion: &usize| Claim {
            conclusions: vec![conclusion],
            ..self.clone()
        };
        self.conclusions.iter().map(alone).collect()
    }

    /// The same claim with every hypothesis that it may have.
    pub fn with_all_hypotheses(&self, graph: &Graph) -> Claim {
        let mut claim = self.clone();
        if self.transition != INIT {
            claim.hypotheses = (0..graph.lemmas.len()).collect();
        }
        claim
    }

    pub fn is_nonlinear(&self, system: &System, graph: &Graph) -> bool {
        self.query(system, graph).has(Expr::is_nonlinear)
    }

    /// Unsatisfiable exactly if the claim holds.
    pub fn query<'a>(&self, system: &'a System, graph: &Graph) -> Query<'a> {
        self.labelled_query(system, graph, |lemma| graph.label(system, lemma))
    }

    /// The same for one conclusion, which is assumed just of the elements for which it breaks.
    pub fn pointwise_query<'a>(&self, system: &'a System, graph: &Graph) -> Query<'a> {
        let lemma = self.conclusions[0];
        let mut others = self.clone();
        others.hypotheses.retain(|&own| own != lemma);
        let breaks = system.transitions[self.transition].breaks_anew(&graph.lemmas[lemma]);
        let assertion = Assertion::new(breaks, "it held of those elements");
        others.query(system, graph).leading_to("anew", assertion)
    }

    /// The same with no labels, which change as lemmas come and go.
    pub fn anonymous_query<'a>(&self, system: &'a System, graph: &Graph) -> Query<'a> {
        self.labelled_query(system, graph, |_| "a part of the invariant".into())
    }

    fn labelled_query<'a>(
        &self,
        system: &'a System,
        graph: &Graph,
        label: impl Fn(usize) -> String,
    ) -> Query<'a> {
        let hypothesis = |&lemma: &usize| {
            let comment = format!("{} holds before", label(lemma));
            Assertion::new(graph.lemmas[lemma].clone(), comment)
        };
        let hypotheses = self.hypotheses.iter().map(hypothesis).collect();
        let labels = self
            .conclusions
            .iter()
            .map(|&own| label(own))
            .unique()
            .join(", ");
        let transition = &system.transitions[self.transition];
        let after = |&lemma: &usize| transition.after(&graph.lemmas[lemma]);
        let is_broken = Expr::and(self.conclusions.iter().map(after)).negated();
        let breach = Assertion::new(is_broken, format!("not all of {labels} hold after"));
        Query::step_assuming(system, self.transition, hypotheses).leading_to(&labels, breach)
    }
}

/// The scripts of all claims, under a heading that lists the lemmas.
pub fn certificate(system: &System, graph: &Graph, scripts: &[String]) -> String {
    let count = scripts.len();
    let mut text = format!(
        "; The invariant below is inductive if all {count} queries of this file are unsat.\n\
         ; A lemma needs no query for an action that changes none of its symbols.\n"
    );
    for (lemma, formula) in graph.lemmas.iter().enumerate() {
        let label = graph.label(system, lemma);
        text += &comment(&format!("  [{label}] {}", system.show(formula)));
        text.push('\n');
    }
    text + "\n" + &scripts.join(QUERY_SEPARATOR)
}
