//! A report as the JSON document that `docs/proving/json.md` describes.

use super::report::Report;
use crate::prove::{Goal, Lemma, Obligation, Open, Standing, Tried, Verdict};
use crate::system::execution::{Call, Execution, Violation};
use serde_json::{Value, json};

/// Rises when a field is removed or changes its meaning.
const VERSION: u32 = 1;

impl Report {
    /// All that it has, as `force prove --format json` prints it.
    pub fn json(&self) -> String {
        let mut assumed: &[String] = &[];
        let mut unsafe_execution = None;
        let mut open = None;
        let verdict = match self.verdict() {
            Verdict::Proved { assumed: own, .. } => {
                assumed = own;
                "proved"
            }
            Verdict::Unsafe(own) => {
                unsafe_execution = Some(execution(own));
                "unsafe"
            }
            Verdict::NotProved(own) => {
                open = Some(remainder(own));
                "not_proved"
            }
            Verdict::CutShort(own) => {
                open = Some(remainder(own));
                "cut_short"
            }
        };
        let document = json!({
            "version": VERSION,
            "verdict": verdict,
            "summary": self.summary(),
            "assumed": assumed,
            "scope": self.scope(),
            "isolate": self.isolate(),
            "goals": each(self.goals(), goal),
            "lemmas": each(self.lemmas(), lemma),
            "claims": each(self.obligations(), claim),
            "execution": unsafe_execution,
            "open": open,
        });
        format!("{document:#}\n")
    }
}

fn each<T>(items: &[T], record: impl Fn(&T) -> Value) -> Value {
    items.iter().map(record).collect()
}

fn goal(goal: &Goal) -> Value {
    json!({
        "label": goal.label,
        "formula": goal.formula,
        "place": goal.place,
        "isolate": goal.isolate,
    })
}

fn lemma(lemma: &Lemma) -> Value {
    json!({
        "label": lemma.label,
        "formula": lemma.formula,
        "declaration": lemma.declaration,
        "source": lemma.source,
    })
}

fn claim(obligation: &Obligation) -> Value {
    let reason = match obligation.standing {
        Standing::Proved | Standing::Fails => None,
        Standing::Waiting => Some("waiting"),
        Standing::Undecided => Some("no_answer"),
        Standing::Nonlinear => Some("not_linear"),
        Standing::Unasked => Some("not_asked"),
    };
    json!({
        "subject": obligation.subject,
        "action": obligation.action,
        "status": obligation.standing.word(),
        "reason": reason,
        "isolate": obligation.isolate,
    })
}

fn remainder(open: &Open) -> Value {
    let tried = |own: &Tried| json!(own.to_string());
    json!({
        "tried": each(&open.tried, tried),
        "candidates": each(&open.candidates, lemma),
        "claims": each(&open.obligations, claim),
        "needed_for": each(&open.needed_for, claim),
        "counterexample": open.counterexample.as_ref().map(execution),
    })
}

fn execution(execution: &Execution) -> Value {
    let argument = |(name, value): &(String, String)| json!({"name": name, "value": value});
    let call =
        |own: &Call| json!({"action": own.action, "arguments": each(&own.arguments, argument)});
    let violation = |own: &Violation| json!({"formula": own.formula, "place": own.place, "is_assertion": own.is_assertion});
    json!({
        "universe": execution.universe(),
        "shown_symbols": execution.shown_symbols(),
        "states": execution.states(),
        "calls": each(execution.calls(), call),
        "violation": execution.violation().map(violation),
    })
}
