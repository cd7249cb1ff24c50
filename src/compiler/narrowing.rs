//! Finds the `asp` items outside rules that can take candidates out of the search.
//!
//! Such an item makes no promise, and no audit looks at it. So a result names it, as it names a
//! `restrict` rule. An item is harmless if it only defines predicates of its own, and none of them
//! through its own negation: every answer set of the rest then extends to one of the whole.

use super::asp::read::{self, Node, Predicate, Role, Rule, Use};
use super::graph;
use super::lower::Reserved;
use super::spec::Rulebook;
use crate::diagnostic::Span;
use std::collections::{BTreeMap, BTreeSet};

/// That a statement derives one predicate from another. Predicates go by numbers.
struct Dependency {
    block: usize,
    derived: usize,
    read: usize,
    /// Whether more atoms of `read` can only give more of `derived`.
    is_monotone: bool,
}

pub fn narrowing_blocks(book: &Rulebook) -> Vec<Span> {
    if book.shared_asp.is_empty() {
        return vec![];
    }
    let reserved = Reserved::new(book);
    let mut narrows = vec![false; book.shared_asp.len()];
    let mut graph = Graph::default();
    for (block, span) in book.shared_asp.iter().enumerate() {
        for statement in read::statements(span.text()) {
            if statement.kind == Rule::statement {
                narrows[block] |= !is_definition(&statement, &reserved);
                graph.add(block, &statement);
            }
        }
    }
    for block in graph.blocks_with_negative_cycle() {
        narrows[block] = true;
    }
    let blocks = book.shared_asp.iter().zip(narrows);
    let narrowing = blocks.filter(|(_, narrows)| *narrows);
    narrowing.map(|(span, _)| span.clone()).collect()
}

/// Whether the head is one atom, or a choice with no bounds, of predicates that are the user's.
fn is_definition(statement: &Node, reserved: &Reserved) -> bool {
    let head = statement.find(&[Rule::head])[0];
    let [item] = &head.parts[..] else {
        return false;
    };
    let [literal] = &item.parts[..] else {
        return false;
    };
    let cannot_fail = match &literal.parts[..] {
        [only] if only.kind == Rule::aggregate => {
            let mut chosen = only.parts.iter().map(|item| item.parts.first());
            chosen.all(|literal| literal.is_some_and(is_positive_atom))
        }
        _ => is_positive_atom(literal),
    };
    let uses = statement.uses();
    let mut derived = uses.iter().filter(|used| used.role == Role::Derived);
    cannot_fail && derived.all(|used| !reserved.contains(used.predicate()))
}

/// Not `not p`, and not `-p`, which can clash with `p`.
fn is_positive_atom(literal: &Node) -> bool {
    matches!(&literal.parts[..], [only] if only.kind == Rule::function)
}

#[derive(Default)]
struct Graph<'a> {
    numbers: BTreeMap<Predicate<'a>, usize>,
    dependencies: Vec<Dependency>,
}

impl<'a> Graph<'a> {
    fn add(&mut self, block: usize, statement: &Node<'a>) {
        let uses = statement.uses().into_iter();
        let (heads, reads): (Vec<_>, Vec<_>) = uses.partition(|used| used.role == Role::Derived);
        let heads: BTreeSet<_> = heads.iter().map(Use::predicate).collect();
        for used in reads {
            let read = self.number(used.predicate());
            for &head in &heads {
                let derived = self.number(head);
                self.dependencies.push(Dependency {
                    block,
                    derived,
                    read,
                    is_monotone: used.role == Role::Joined,
                });
            }
        }
    }

    fn number(&mut self, predicate: Predicate<'a>) -> usize {
        let next = self.numbers.len();
        *self.numbers.entry(predicate).or_insert(next)
    }

    fn blocks_with_negative_cycle(&self) -> Vec<usize> {
        let mut successors = vec![vec![]; self.numbers.len()];
        for dependency in &self.dependencies {
            successors[dependency.derived].push(dependency.read);
        }
        let components = graph::components(&successors);
        let is_cyclic = |edge: &&Dependency| {
            !edge.is_monotone && components[edge.derived] == components[edge.read]
        };
        let cyclic = self.dependencies.iter().filter(is_cyclic);
        cyclic.map(|edge| edge.block).collect()
    }
}
