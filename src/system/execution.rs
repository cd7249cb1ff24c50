//! Executions for people to read, as text and as Graphviz pictures.

use super::System;
use super::finite::{Move, State, Trace};
use crate::diagnostic::Span;
use crate::logic::{SortId, Stated, SymbolId, Words, tuples};
use itertools::Itertools;
use std::fmt::Write;

/// States joined by actions, of which the last state is unsafe.
#[derive(Debug)]
pub struct Execution {
    /// The elements of each type.
    universe: Vec<String>,
    /// The facts of each state, as `vote(node0, round1)` and `epoch(node0) = round1`.
    states: Vec<Vec<Fact>>,
    /// The call that leads to each state but the first.
    calls: Vec<String>,
    /// The conjunct of an invariant that the last state violates, or an assertion that has failed, and its place.
    pub violated: Option<(String, Span)>,
    pub is_assertion: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Fact {
    symbol: SymbolId,
    text: String,
}

impl Execution {
    pub fn of_trace(system: &System, trace: &Trace) -> Execution {
        let signature = &system.signature;
        let states =
            std::iter::once(&trace.start).chain(trace.moves.iter().map(|step| &step.after));
        let names = Names { system, trace };
        let holds = |formula| trace.end().satisfies(system, &trace.sizes, formula);
        let violated = system
            .goals
            .iter()
            .find(|conjunct| !holds(&conjunct.formula));
        let is_assertion = violated.is_some_and(|it| {
            it.formula
                .symbols()
                .any(|symbol| system.flags.contains(&symbol))
        });
        let text = |it: &Stated| {
            if is_assertion {
                it.span.text().split_whitespace().join(" ")
            } else {
                system.show(&it.formula)
            }
        };
        Execution {
            is_assertion,
            universe: signature.sorts().map(|sort| names.sort(sort)).collect(),
            states: states.map(|state| names.facts(state)).collect(),
            calls: trace.moves.iter().map(|step| names.call(step)).collect(),
            violated: violated.map(|it| (text(it), it.span.clone())),
        }
    }

    /// The first state in full under `heading`, then each call with what it changes.
    pub fn text(&self, heading: &str) -> String {
        let mut text = self
            .universe
            .iter()
            .map(|line| format!("{line}\n"))
            .join("");
        let _ = writeln!(text, "{}{heading}", if text.is_empty() { "" } else { "\n" });
        lines(self.states[0].iter())
            .iter()
            .for_each(|line| text += &format!("    {line}\n"));
        for (number, (call, pair)) in self.calls.iter().zip(self.states.windows(2)).enumerate() {
            let _ = writeln!(text, "{}. {call}", number + 1);
            changes(&pair[0], &pair[1])
                .iter()
                .for_each(|line| text += &format!("    {line}\n"));
        }
        if let Some((formula, span)) = &self.violated {
            let what = if self.is_assertion {
                "step violates the assertion"
            } else {
                "state violates the invariant"
            };
            let _ = writeln!(text, "\nThe last {what} at {span}:\n    {formula}");
        }
        text
    }

    /// The action of the last step, and the conjunct that it breaks.
    pub fn breach(&self) -> Option<(&str, &Span)> {
        Some((
            self.calls.last()?.split('(').next()?,
            &self.violated.as_ref()?.1,
        ))
    }

    /// Graphviz statements: one box for each state, which lists its facts and then what has changed.
    pub fn picture(&self) -> String {
        let mut text = String::new();
        let _ = writeln!(
            text,
            "  universe [shape=note, label=\"{}\"];",
            label(&self.universe)
        );
        for (place, facts) in self.states.iter().enumerate() {
            let _ = writeln!(
                text,
                "  state{place} [label=\"{}\"];",
                label(&lines(facts.iter()))
            );
            if let Some(before) = place.checked_sub(1) {
                let step = [
                    vec![self.calls[before].clone()],
                    changes(&self.states[before], facts),
                ]
                .concat();
                let _ = writeln!(
                    text,
                    "  state{before} -> state{place} [label=\"{}\"];",
                    label(&step)
                );
            }
        }
        if let Some((formula, span)) = &self.violated {
            let (last, reason) = (
                self.calls.len(),
                label(&[format!("violates {span}"), formula.clone()]),
            );
            let _ = writeln!(
                text,
                "  state{last} [color=red];\n  violation [shape=plaintext, label=\"{reason}\"];"
            );
            let _ = writeln!(
                text,
                "  state{last} -> violation [color=red, style=dashed];"
            );
        }
        text
    }
}

/// Lines for a Graphviz label.
pub fn label(lines: &[String]) -> String {
    lines
        .iter()
        .map(|line| format!("{}\\l", escaped(line)))
        .join("")
}

fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
        .replace(char::is_control, " ")
}

/// A few facts of one symbol to a line.
fn lines<'a>(facts: impl Iterator<Item = &'a Fact>) -> Vec<String> {
    let facts = facts.collect_vec();
    let rows = facts
        .chunk_by(|a, b| a.symbol == b.symbol)
        .flat_map(|same| same.chunks(3));
    rows.map(|row| row.iter().map(|fact| &fact.text).join("  "))
        .collect()
}

fn changes(before: &[Fact], after: &[Fact]) -> Vec<String> {
    let only = |sign: char, these: &[Fact], others: &[Fact]| {
        lines(these.iter().filter(|fact| !others.contains(fact)))
            .into_iter()
            .map(move |line| format!("{sign} {line}"))
    };
    only('-', before, after)
        .chain(only('+', after, before))
        .collect()
}

struct Names<'a> {
    system: &'a System,
    trace: &'a Trace,
}

impl Names<'_> {
    fn element(&self, sort: SortId, element: usize) -> String {
        let signature = &self.system.signature;
        let mut values = signature[sort].values.iter();
        let denotes = |&&value: &&SymbolId| {
            let mut frame = State::frame(
                std::slice::from_ref(&self.trace.start),
                self.system,
                &self.trace.sizes,
            );
            frame.table(&mut Words, signature, value)[element] != 0
        };
        let name = &signature[sort].name;
        let gap = if name.ends_with(|last: char| last.is_ascii_digit()) {
            "_"
        } else {
            ""
        };
        values.find(denotes).map_or_else(
            || format!("{name}{gap}{element}"),
            |&value| signature[value].name.clone(),
        )
    }

    fn sort(&self, sort: SortId) -> String {
        let signature = &self.system.signature;
        let elements = (0..self.trace.sizes[sort.0])
            .map(|element| self.element(sort, element))
            .join(", ");
        let order = self.system.orders.iter().find(|order| order.sort == sort);
        let order =
            order.map(|order| format!(", increasing by {}", signature[order.relation].name));
        format!(
            "{} = {{{elements}}}{}",
            signature[sort].name,
            order.unwrap_or_default()
        )
    }

    fn facts(&self, state: &State) -> Vec<Fact> {
        let signature = &self.system.signature;
        let mut cells = state.0.iter();
        let mut facts = vec![];
        for symbol in self.system.state.iter().copied() {
            let declared = &signature[symbol];
            let is_shown = !self
                .system
                .orders
                .iter()
                .any(|order| order.relation == symbol)
                && !signature.is_value(symbol)
                && self.system.is_declared(symbol);
            let rows = tuples(
                &declared
                    .cell_sorts()
                    .map(|sort| self.trace.sizes[sort.0])
                    .collect_vec(),
            );
            for (row, _) in rows
                .zip(cells.by_ref())
                .filter(|(_, holds)| **holds && is_shown)
            {
                let mut names = declared
                    .cell_sorts()
                    .zip(row)
                    .map(|(sort, it)| self.element(sort, it))
                    .collect_vec();
                let value = declared
                    .result()
                    .and_then(|_| names.pop())
                    .map(|value| format!(" = {value}"));
                facts.push(Fact {
                    symbol,
                    text: applied(&declared.name, &names) + &value.unwrap_or_default(),
                });
            }
        }
        facts
    }

    fn call(&self, step: &Move) -> String {
        let system = self.system;
        let argument = |(parameter, value): (SymbolId, usize)| {
            let declared = &system.signature[parameter];
            let value = declared.result().map_or_else(
                || (value == 1).to_string(),
                |sort| self.element(sort, value),
            );
            format!("{} = {value}", declared.name)
        };
        applied(
            &system.transitions[step.transition].name,
            &self
                .trace
                .arguments(system, step)
                .map(argument)
                .collect_vec(),
        )
    }
}

fn applied(name: &str, arguments: &[String]) -> String {
    if arguments.is_empty() {
        name.into()
    } else {
        format!("{name}({})", arguments.join(", "))
    }
}
