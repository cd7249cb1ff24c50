//! What a search for a proof has come to.

use super::claim::QUERY_SEPARATOR;
use super::graph::Graph;
use super::progress::Tried;
use crate::diagnostic::Diagnostic;
use crate::system::System;
use crate::system::execution::Execution;
use itertools::Itertools;

/// Whether a protocol's invariants and assertions hold.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// They hold in every reachable state, for all sizes.
    #[non_exhaustive]
    Proved {
        /// The proof obligations in SMT-LIB, all of which Z3 has found unsatisfiable.
        certificate: String,
        /// What the proof rests on and has not checked, such as "the trusted isolate `net`".
        assumed: Vec<String>,
    },
    /// This execution breaks one. It has been replayed on the protocol.
    Unsafe(Execution),
    /// The search has tried all that it has.
    NotProved(Open),
    /// The stop came first.
    CutShort(Open),
}

/// Where a search stood that has found neither a proof nor an unsafe execution.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Open {
    /// Each space of lemmas, with what stood in its way.
    pub tried: Vec<Tried>,
    /// The last step that broke a goal, from a state that may be unreachable.
    pub counterexample: Option<Execution>,
}

/// A lemma that Z3 has shown to be inductive together with the others.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lemma {
    /// One that the protocol does not have yet, such as `force_1`.
    pub label: String,
    /// In the protocol's own language and names.
    pub formula: String,
    /// The line that adds it to the protocol.
    pub declaration: String,
}

impl Lemma {
    /// Those of a certified graph, but for its goals.
    pub(super) fn all(system: &System, graph: &Graph) -> Vec<Lemma> {
        let lemma = |place: usize| {
            let label = graph.label(system, place);
            Lemma {
                formula: system.show(&graph.lemmas[place]),
                declaration: system.declaration(&label, &graph.lemmas[place]),
                label,
            }
        };
        (graph.goals..graph.lemmas.len()).map(lemma).collect()
    }
}

#[derive(Clone, Debug)]
pub struct Findings {
    pub verdict: Verdict,
    pub lemmas: Vec<Lemma>,
    /// The proof graph, as Graphviz statements.
    pub graph: Vec<String>,
    /// A spec whose template has the lemmas, or else one to start from. A system with integers has
    /// none.
    pub spec: Option<String>,
    pub warnings: Vec<Diagnostic>,
}

impl Findings {
    /// A verdict, and nothing else.
    pub fn bare(verdict: Verdict) -> Findings {
        Findings {
            verdict,
            lemmas: vec![],
            graph: vec![],
            spec: None,
            warnings: vec![],
        }
    }

    /// These findings, on a later system of a protocol whose earlier ones are proved. Two proofs
    /// become one.
    pub fn after(mut self, earlier: Findings) -> Findings {
        self.warnings = [earlier.warnings, self.warnings].concat();
        self.spec = self.spec.or(earlier.spec);
        if let Verdict::Proved {
            certificate,
            assumed,
        } = &mut self.verdict
            && let Verdict::Proved {
                certificate: earlier_certificate,
                assumed: earlier_assumed,
            } = earlier.verdict
        {
            *certificate = earlier_certificate + QUERY_SEPARATOR + certificate;
            let all_assumed = earlier_assumed.into_iter().chain(assumed.clone());
            *assumed = all_assumed.unique().collect();
            self.lemmas = [earlier.lemmas, self.lemmas].concat();
        }
        self
    }
}
