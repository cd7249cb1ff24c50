//! What a search for a proof has come to.

use super::claim::QUERY_SEPARATOR;
use super::graph::Graph;
use super::progress::Tried;
use crate::diagnostic::Diagnostic;
use crate::logic::{Expr, Stated};
use crate::system::execution::{Execution, Violation};
use crate::system::{INIT, System};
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
    /// Lemmas that hold in all samples and are not proved. At small sizes they would complete the
    /// proof, but for the open obligations.
    pub candidates: Vec<Lemma>,
    /// What is not proved even with all candidates, the one furthest from the goals first.
    pub obligations: Vec<Obligation>,
    /// Why the first of those matters: an obligation that draws on its subject, then one that draws
    /// on the subject of that, and so on up to a goal.
    pub needed_for: Vec<Obligation>,
    /// A step that breaks the first of those, from a state that may be unreachable.
    pub counterexample: Option<Execution>,
}

/// A conjunct of an invariant, or an assertion.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Goal {
    /// The invariant's name, or else one such as `line_50`. Conjuncts add `.1`, `.2` and so on.
    pub label: String,
    /// In the protocol's own language and names.
    pub formula: String,
    /// Its file and line, as `FILE:LINE`.
    pub place: String,
    /// Where the protocol has several.
    pub isolate: Option<String>,
}

impl Goal {
    /// Of two that say the same, the first.
    pub(super) fn all(system: &System) -> Vec<Goal> {
        let goal = |stated: &Stated| {
            let Violation { formula, place, .. } = Violation::new(system, stated);
            Goal {
                label: system.goal_label(&stated.formula).into(),
                formula,
                place,
                isolate: system.part.clone(),
            }
        };
        let goals = system.goals.iter().unique_by(|own| &own.formula);
        goals.map(goal).collect()
    }
}

/// That an action keeps a goal or a lemma true, or that the initial condition makes it so.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Obligation {
    /// The label of the goal or the lemma.
    pub subject: String,
    /// `None` for the initial condition.
    pub action: Option<String>,
    /// What is known of it.
    pub standing: Standing,
    /// Where the protocol has several.
    pub isolate: Option<String>,
}

impl Obligation {
    pub(super) fn new(
        system: &System,
        graph: &Graph,
        (lemma, transition): (usize, usize),
        standing: Standing,
    ) -> Obligation {
        let action = &system.transitions[transition].name;
        Obligation {
            subject: graph.label(system, lemma),
            action: (transition != INIT).then(|| action.clone()),
            standing,
            isolate: system.part.clone(),
        }
    }

    /// Those of a certified graph: each goal with each transition, and each lemma with those that
    /// threaten it.
    pub(super) fn of_proof(system: &System, graph: &Graph) -> Vec<Obligation> {
        let mut obligations = vec![];
        for (lemma, formula) in graph.lemmas.iter().enumerate().unique_by(|own| own.1) {
            let transitions = match lemma < graph.goals {
                true => (0..system.transitions.len()).collect(),
                false => system.threats(formula),
            };
            let proved = |own| Obligation::new(system, graph, (lemma, own), Standing::Proved);
            obligations.extend(transitions.into_iter().map(proved));
        }
        obligations
    }
}

/// What is known of an obligation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Standing {
    /// It holds for all sizes.
    Proved,
    /// A step breaks it, from a state that may be unreachable.
    Fails,
    /// It holds at small sizes, given a candidate that is not proved.
    Waiting,
    /// Z3 gave no answer.
    Undecided,
    /// Z3 gave no answer, and the step has arithmetic that is not linear.
    Nonlinear,
    /// The run ended before its turn.
    Unasked,
}

impl Standing {
    /// `proved`, `fails` or `unknown`.
    pub fn word(self) -> &'static str {
        match self {
            Standing::Proved => "proved",
            Standing::Fails => "fails",
            _ => "unknown",
        }
    }
}

/// A formula that joins the goals to make them inductive.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lemma {
    /// One that the protocol does not have yet, such as `force_1`.
    pub label: String,
    /// In the protocol's own language and names.
    pub formula: String,
    /// The line that adds it to the protocol.
    pub declaration: String,
    /// What has found it, such as `diagrams`, `templates`, `numbers` or `hints`, if that is known.
    pub source: Option<String>,
}

impl Lemma {
    pub(super) fn new(system: &System, graph: &Graph, place: usize, source: Option<&str>) -> Lemma {
        let label = graph.label(system, place);
        Lemma {
            formula: system.show(&graph.lemmas[place]),
            declaration: system.declaration(&label, &graph.lemmas[place]),
            label,
            source: source.map(String::from),
        }
    }

    /// Those of a certified graph, but for its goals.
    pub(super) fn all(
        system: &System,
        graph: &Graph,
        source_of: impl Fn(&Expr) -> Option<&'static str>,
    ) -> Vec<Lemma> {
        let lemma = |place| Lemma::new(system, graph, place, source_of(&graph.lemmas[place]));
        (graph.goals..graph.lemmas.len()).map(lemma).collect()
    }
}

#[derive(Clone, Debug)]
pub struct Findings {
    pub verdict: Verdict,
    pub lemmas: Vec<Lemma>,
    pub goals: Vec<Goal>,
    /// Of a proof, all. With none, those of the goals, given the goals and the lemmas.
    pub obligations: Vec<Obligation>,
    /// The graph of a proof, as Graphviz statements.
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
            goals: vec![],
            obligations: vec![],
            graph: vec![],
            spec: None,
            warnings: vec![],
        }
    }

    /// A verdict on the goals of a system.
    pub(super) fn about(system: &System, verdict: Verdict) -> Findings {
        Findings {
            goals: Goal::all(system),
            ..Findings::bare(verdict)
        }
    }

    /// Z3 has certified the graph.
    pub(super) fn of_proof(
        system: &System,
        graph: &Graph,
        certificate: String,
        source_of: impl Fn(&Expr) -> Option<&'static str>,
    ) -> Findings {
        let verdict = Verdict::Proved {
            certificate,
            assumed: system.assumed.clone(),
        };
        Findings {
            lemmas: Lemma::all(system, graph, source_of),
            obligations: Obligation::of_proof(system, graph),
            graph: graph.statements(system),
            ..Findings::about(system, verdict)
        }
    }

    /// These findings, on a piece that is not proved, as those on its whole system. The `earlier`
    /// pieces are proved, and the others have not had their turn.
    pub(super) fn within(mut self, whole: &System, earlier: Option<Findings>) -> Findings {
        if let Some(earlier) = earlier {
            self.lemmas = [earlier.lemmas, self.lemmas].concat();
            self.goals.extend(earlier.goals);
            self.warnings = [earlier.warnings, self.warnings].concat();
        }
        let mut open = std::mem::take(&mut self.obligations);
        open.retain(|own| own.standing != Standing::Proved);
        let graph = Graph {
            lemmas: whole.goal_formulas().cloned().collect(),
            goals: whole.goals.len(),
            ..Graph::default()
        };
        for (lemma, goal) in graph.lemmas.iter().enumerate().unique_by(|own| own.1) {
            let was_tried = self
                .goals
                .iter()
                .any(|own| own.label == whole.goal_label(goal));
            let threats = whole.threats(goal);
            for transition in 0..whole.transitions.len() {
                let standing = match !was_tried && threats.contains(&transition) {
                    true => Standing::Unasked,
                    false => Standing::Proved,
                };
                let cell = Obligation::new(whole, &graph, (lemma, transition), standing);
                let is_same =
                    |own: &&Obligation| own.subject == cell.subject && own.action == cell.action;
                self.obligations
                    .push(open.iter().find(is_same).cloned().unwrap_or(cell));
            }
        }
        self.goals = Goal::all(whole);
        self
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
            self.goals = [earlier.goals, self.goals].concat();
            self.obligations = [earlier.obligations, self.obligations].concat();
        }
        self
    }
}
