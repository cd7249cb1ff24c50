//! Executions for people to read: a trace in the protocol's own names, as text and as a picture.

mod description;
pub mod graphviz;

use super::finite::Trace;
use super::model::System;
use super::role::Role;
use super::story::{Fault, Story};
use crate::diagnostic::wording::one_line;
use crate::logic::{Stated, SymbolId};
use description::{Describer, Entry};
use graphviz::{label, wrapped_label};
use itertools::Itertools;

/// The entries of one symbol that share a line.
const ENTRIES_PER_LINE: usize = 3;

/// States joined by actions, of which the last state breaks an invariant or an assertion.
#[derive(Clone, Debug)]
pub struct Execution {
    /// The elements of each type.
    universe: Vec<String>,
    states: Vec<Vec<Entry>>,
    /// What leads to each state but the first.
    calls: Vec<Call>,
    violation: Option<Violation>,
    /// The symbols that its states show, unless they show all.
    shown: Option<Vec<String>>,
    /// How its front end tells it, if the system's symbols are not the model's own.
    story: Option<Box<Story>>,
}

/// An action as an execution takes it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Call {
    /// The name of the action.
    pub action: String,
    /// Each parameter and local variable, with its value.
    pub arguments: Vec<(String, String)>,
}

/// What the last state of an execution breaks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Violation {
    /// The conjunct of an invariant, or the assertion as it is written.
    pub formula: String,
    /// Its file and line, as `FILE:LINE`.
    pub place: String,
    /// Whether it is an assertion within an action, and not an invariant.
    pub is_assertion: bool,
}

impl Violation {
    pub(crate) fn new(system: &System, goal: &Stated) -> Violation {
        let mut symbols = goal.formula.symbols();
        let is_assertion = symbols.any(|symbol| system.role(symbol) == Role::Flag);
        let formula = if is_assertion {
            goal.span.text().split_whitespace().join(" ")
        } else {
            system.show(&goal.formula)
        };
        Violation {
            formula,
            place: goal.span.to_string(),
            is_assertion,
        }
    }
}

impl std::fmt::Display for Call {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let arguments = self.arguments.iter();
        let arguments = arguments.map(|(parameter, value)| format!("{parameter} = {value}"));
        out.write_str(&description::applied(&self.action, arguments.collect()))
    }
}

impl Execution {
    pub(crate) fn of_trace(system: &System, trace: &Trace) -> Execution {
        Execution::of_step(system, trace, &system.state, trace.broken_goal(system))
    }

    /// It shows only these symbols of the state. Its last state breaks the goal, if one is given.
    pub(crate) fn of_step(
        system: &System,
        trace: &Trace,
        shown: &[SymbolId],
        broken: Option<&Stated>,
    ) -> Execution {
        let violation = broken.map(|goal| Violation::new(system, goal));
        let scenes = trace.scenes(system);
        if let Some(story) = system
            .notation
            .tell_about(&system.signature, &scenes, shown)
        {
            return Execution {
                violation,
                ..Execution::of_story(story)
            };
        }
        let describer = Describer::new(system, trace, shown);
        let mut states = vec![describer.entries(&trace.start)];
        let mut calls = vec![];
        for step in &trace.moves {
            states.push(describer.entries(&step.after));
            calls.push(Call {
                action: system.transitions[step.transition].name.clone(),
                arguments: describer.arguments(step),
            });
        }
        Execution {
            universe: describer.universe(),
            states,
            calls,
            violation,
            shown: describer.selection(),
            story: None,
        }
    }

    pub(crate) fn of_story(story: Story) -> Execution {
        let equation = |(name, value): &(String, String)| format!("{name} = {value}");
        let entries = |state: &Vec<_>| {
            let entry = |(place, named)| Entry {
                symbol: SymbolId(place),
                text: equation(named),
            };
            state.iter().enumerate().map(entry).collect()
        };
        let call = |(action, arguments)| Call { action, arguments };
        let violation = |fault: &Fault| {
            let (Fault::Invariant(span, _) | Fault::Undefined(span, _)) = fault;
            Violation {
                formula: one_line(&span.text().split_whitespace().join(" ")),
                place: span.to_string(),
                is_assertion: matches!(fault, Fault::Undefined(..)),
            }
        };
        Execution {
            universe: story.constants.iter().map(equation).collect(),
            states: story.states.iter().map(entries).collect(),
            calls: story.calls.iter().cloned().map(call).collect(),
            violation: story.fault.as_ref().map(violation),
            shown: None,
            story: Some(Box::new(story)),
        }
    }

    /// The execution in the Informal Trace Format, if it is one of a spec in TLA+ or Quint.
    pub fn to_itf(&self) -> Option<&str> {
        Some(&self.story.as_ref()?.trace)
    }

    /// Whether it ends at an expression that has no value.
    pub(crate) fn is_undefined(&self) -> bool {
        let fault = self.story.as_ref().and_then(|story| story.fault.as_ref());
        matches!(fault, Some(Fault::Undefined(..)))
    }

    /// The story's own text, and what is wrong at its end.
    fn told(&self, story: &Story) -> String {
        let Some(Violation { formula, place, .. }) = &self.violation else {
            return story.text.clone();
        };
        let ending = match &story.fault {
            Some(Fault::Invariant(_, name)) => {
                format!("The last state violates `{name}` at {place}")
            }
            Some(Fault::Undefined(_, reason)) => {
                format!("Then evaluation stops at {place}, since {reason}")
            }
            None => format!("The last state violates the invariant at {place}"),
        };
        format!("{}{ending}:\n    {formula}\n", story.text)
    }

    /// What is true in each state, first state first, as `vote(node0)` or `epoch(node0) = round1`.
    pub fn states(&self) -> Vec<Vec<&str>> {
        let states = self.states.iter();
        states
            .map(|state| state.iter().map(|entry| entry.text.as_str()).collect())
            .collect()
    }

    /// A line for each sort with its elements, or for each constant of a spec in TLA+ or Quint.
    pub fn universe(&self) -> &[String] {
        &self.universe
    }

    /// The symbols that the states show, if they leave out some that do not matter.
    pub fn shown_symbols(&self) -> Option<&[String]> {
        self.shown.as_deref()
    }

    /// The action that leads to each state but the first.
    pub fn calls(&self) -> &[Call] {
        &self.calls
    }

    /// What the last state breaks. An unsafe execution always has that.
    pub fn violation(&self) -> Option<&Violation> {
        self.violation.as_ref()
    }

    /// The first state in full under the heading, then each call with what it changes.
    pub(crate) fn text(&self, heading: &str) -> String {
        if let Some(story) = &self.story {
            return self.told(story);
        }
        let indented = |line: String| format!("    {line}");
        let mut lines = self.legend();
        if !lines.is_empty() {
            lines.push(String::new());
        }
        lines.push(heading.into());
        lines.extend(rows(&self.states[0]).into_iter().map(indented));
        for (place, call) in self.calls.iter().enumerate() {
            lines.push(format!("{}. {call}", place + 1));
            lines.extend(self.changes(place).into_iter().map(indented));
        }
        if let Some(violation) = &self.violation {
            let what = if violation.is_assertion {
                "step violates the assertion"
            } else {
                "state violates the invariant"
            };
            lines.push(format!("\nThe last {what} at {}:", violation.place));
            lines.push(indented(violation.formula.clone()));
        }
        lines.join("\n") + "\n"
    }

    /// Graphviz statements: a box for each state, and an arrow for each call with what it changes.
    pub(crate) fn statements(&self) -> Vec<String> {
        let universe = wrapped_label(&self.legend());
        let mut statements = vec![format!("universe [shape=note, label={universe}]")];
        for (place, state) in self.states.iter().enumerate() {
            statements.push(format!("state{place} [label={}]", label(&rows(state))));
            if let Some(before) = place.checked_sub(1) {
                let mut step = vec![self.calls[before].to_string()];
                step.extend(self.changes(before));
                let step = label(&step);
                statements.push(format!("state{before} -> state{place} [label={step}]"));
            }
        }
        if let Some(Violation { formula, place, .. }) = &self.violation {
            let last = self.calls.len();
            let reason = wrapped_label(&[format!("violates {place}"), formula.clone()]);
            statements.extend([
                format!("state{last} [color=red]"),
                format!("violation [shape=plaintext, label={reason}]"),
                format!("state{last} -> violation [color=red, style=dashed]"),
            ]);
        }
        statements
    }

    /// The elements, and the symbols that are shown.
    fn legend(&self) -> Vec<String> {
        let shown = self.shown.iter().map(|names| match &names[..] {
            [] => "No symbol matters.".into(),
            names => format!("Only these symbols matter: {}", names.join(", ")),
        });
        self.universe.iter().cloned().chain(shown).collect()
    }

    /// What ceases and what begins to hold with the call at this place.
    fn changes(&self, place: usize) -> Vec<String> {
        let before = &self.states[place];
        let after = &self.states[place + 1];
        let mut lines = vec![];
        for (sign, these, others) in [('-', before, after), ('+', after, before)] {
            let mut changed = these.clone();
            changed.retain(|entry| !others.contains(entry));
            lines.extend(rows(&changed).iter().map(|row| format!("{sign} {row}")));
        }
        lines
    }
}

/// A few entries of one symbol to a line.
fn rows(entries: &[Entry]) -> Vec<String> {
    let by_symbol = entries.chunk_by(|one, next| one.symbol == next.symbol);
    let rows = by_symbol.flat_map(|same| same.chunks(ENTRIES_PER_LINE));
    rows.map(|row| row.iter().map(|entry| &entry.text).join("  "))
        .collect()
}
