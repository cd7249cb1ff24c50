//! What a proof gives a user of the library, and its forms as text and as a picture.

use super::open::Account;
use crate::diagnostic::Diagnostic;
use crate::prove::{Findings, Goal, Lemma, Obligation, Open, Verdict};
use crate::system::execution::{Execution, graphviz};

/// What came of [`Prover::prove`](super::Prover::prove).
#[derive(Clone, Debug)]
pub struct Report {
    findings: Findings,
    isolate: Option<String>,
    /// For which constants a proof holds, if the model has any.
    scope: Option<String>,
}

impl Report {
    pub(super) fn new(findings: Findings, isolate: Option<String>) -> Report {
        Report {
            findings,
            isolate,
            scope: None,
        }
    }

    pub(super) fn with_scope(self, scope: Option<String>) -> Report {
        Report { scope, ..self }
    }

    /// That of a sample that has reached an unsafe state.
    pub(crate) fn of_unsafe(execution: Execution) -> Report {
        Report::new(Findings::bare(Verdict::Unsafe(execution)), None)
    }

    /// That of a run whose stop came before the protocol was read.
    pub(crate) fn of_early_stop() -> Report {
        Report::new(Findings::bare(Verdict::CutShort(Open::default())), None)
    }

    /// Whether the protocol's invariants and assertions hold.
    pub fn verdict(&self) -> &Verdict {
        &self.findings.verdict
    }

    /// The lemmas of the proof. With no proof, those that are inductive all the same.
    pub fn lemmas(&self) -> &[Lemma] {
        &self.findings.lemmas
    }

    /// What was to be proved. With no proof, those of the part that is not proved.
    pub fn goals(&self) -> &[Goal] {
        &self.findings.goals
    }

    /// Those of the proof. With no proof, the standing of each goal under each action, if the goals
    /// and the lemmas hold before it.
    pub fn obligations(&self) -> &[Obligation] {
        &self.findings.obligations
    }

    /// For which constants a proof holds, if it is one of a spec in TLA+ or Quint.
    pub fn scope(&self) -> Option<&str> {
        self.scope.as_deref()
    }

    /// The isolate that is not proved, if the protocol has isolates.
    pub fn isolate(&self) -> Option<&str> {
        match self.verdict() {
            Verdict::Proved { .. } => None,
            _ => self.isolate.as_deref(),
        }
    }

    /// The text of a spec whose template has the lemmas, or with no proof of one to start from. A
    /// part with integers has none.
    pub fn spec(&self) -> Option<&str> {
        self.findings.spec.as_deref()
    }

    /// What the search has noticed, such as an action that never ran, as the command line prints it.
    pub fn warnings(&self) -> Vec<String> {
        let warnings = self.findings.warnings.iter();
        warnings.map(|warning| warning.render(false)).collect()
    }

    pub(crate) fn diagnostics(&self) -> &[Diagnostic] {
        &self.findings.warnings
    }

    /// The result as `force prove` prints it: the lemmas, an execution, or what remains open.
    pub fn text(&self) -> String {
        let result = match self.verdict() {
            Verdict::Proved { .. } => self.declarations(),
            Verdict::Unsafe(execution) => execution.text("From this initial state:"),
            Verdict::NotProved(open) | Verdict::CutShort(open) => self.account(open).text(),
        };
        match self.isolate() {
            Some(isolate) => format!(
                "In the isolate `{isolate}`, whose environment may call its actions in any \
                 order:\n\n{result}"
            ),
            None => result,
        }
    }

    /// The verdict in one line, which names all that a proof has assumed.
    pub fn summary(&self) -> String {
        match self.verdict() {
            Verdict::Proved { assumed, .. } => self.summary_of_proof(assumed),
            Verdict::Unsafe(execution) => match execution.violation() {
                _ if execution.is_undefined() => {
                    "Unsafe: this execution reaches an expression that has no value.".into()
                }
                Some(violation) if violation.is_assertion => {
                    "Unsafe: this execution violates an assertion.".into()
                }
                _ => "Unsafe: this execution violates an invariant.".into(),
            },
            Verdict::NotProved(_) => "Not proved, and no unsafe execution was found.".into(),
            Verdict::CutShort(_) => {
                "Cut short: neither a proof nor an unsafe execution was found.".into()
            }
        }
    }

    /// For Graphviz: the proof graph, the unsafe execution, or the part of a proof that is open.
    pub fn picture(&self) -> String {
        graphviz::digraph(&match self.verdict() {
            Verdict::Proved { .. } => self.findings.graph.clone(),
            Verdict::Unsafe(execution) => execution.statements(),
            Verdict::NotProved(open) | Verdict::CutShort(open) => self.account(open).statements(),
        })
    }

    fn account<'a>(&'a self, open: &'a Open) -> Account<'a> {
        Account {
            goals: self.goals(),
            lemmas: self.lemmas(),
            table: self.obligations(),
            open,
        }
    }

    fn declarations(&self) -> String {
        let line = |lemma: &Lemma| format!("{}\n", lemma.declaration);
        self.lemmas().iter().map(line).collect()
    }

    fn summary_of_proof(&self, assumed: &[String]) -> String {
        let claim = "the protocol's invariants are inductive";
        let mut line = match self.lemmas().len() {
            0 => format!("Proved: {claim} as they stand"),
            1 => format!("Proved: with this lemma, {claim}"),
            count => format!("Proved: with these {count} lemmas, {claim}"),
        };
        if let Some(scope) = &self.scope {
            line += &format!(", {scope}");
        }
        if !assumed.is_empty() {
            line += &format!(", assuming {}", assumed.join(" and "));
        }
        line + "."
    }

    /// This report, on a later system of the same protocol, with what an earlier proof has given.
    pub(super) fn after(self, earlier: Report) -> Report {
        Report {
            findings: self.findings.after(earlier.findings),
            ..self
        }
    }
}
