//! Finds the terms through which a literal can give a variable its value.
//!
//! clingo matches `q(X + 1, f(Y))` against atoms, and solves `X + 1` for `X`. Such a term cannot
//! simply be put inside a call, since a call needs its arguments first.

use crate::compiler::asp::read::{Node, Rule};
use itertools::Itertools;
use std::collections::BTreeSet;

/// The kinds of term that matching looks into.
pub const STRUCTURES: [Rule; 2] = [Rule::function, Rule::brackets];

/// A term that matching can solve for its one variable.
pub struct Pattern<'n, 'a> {
    pub variable: &'n Node<'a>,
    /// Whether the term is just the variable, so that nothing has to be solved.
    pub is_bare: bool,
    /// The variables on the other side of its equation, which need their values first.
    pub waits_for: Vec<&'a str>,
}

/// The patterns of literals that all hold, the bare ones first.
pub fn patterns<'n, 'a>(literals: &[&'n Node<'a>]) -> Vec<Pattern<'n, 'a>> {
    // The other variables of an aggregate are its own, and get their values inside it.
    let shared: BTreeSet<&str> = literals.iter().copied().flat_map(variable_names).collect();
    let needed_by = |side: &Node<'a>| {
        if side.kind != Rule::aggregate {
            return variable_names(side);
        }
        let inner = side.find(&[Rule::variable]).into_iter();
        let names = inner.map(|variable| variable.text);
        names
            .filter(|name| *name != "_" && shared.contains(name))
            .collect()
    };
    let mut patterns = vec![];
    let mut add = |side: &'n Node<'a>, waits_for: Vec<&'a str>| {
        for term in solvable_parts(side) {
            patterns.push(Pattern {
                variable: term.variables()[0],
                is_bare: term.kind == Rule::variable,
                waits_for: waits_for.clone(),
            });
        }
    };
    for literal in literals {
        if literal.has_part(Rule::not) {
            continue;
        }
        if let Some(atom) = literal.atom() {
            add(atom, vec![]);
        }
        for (left, operator, right) in literal.parts.iter().tuple_windows() {
            if is_equals_sign(operator) {
                add(left, needed_by(right));
                add(right, needed_by(left));
            }
        }
    }
    patterns.sort_by_key(|pattern| !pattern.is_bare);
    patterns
}

pub fn is_equals_sign(node: &Node) -> bool {
    node.kind == Rule::comparison && matches!(node.text, "=" | "==")
}

pub fn variable_names<'a>(node: &Node<'a>) -> Vec<&'a str> {
    let variables = node.variables().into_iter();
    variables.map(|variable| variable.text).collect()
}

/// Whether it is a function, perhaps with a sign, or stands in brackets.
pub fn is_structure(term: &Node) -> bool {
    term.kind == Rule::brackets || term.unsigned().kind == Rule::function
}

fn solvable_parts<'n, 'a>(term: &'n Node<'a>) -> Vec<&'n Node<'a>> {
    if !is_structure(term) {
        let has_one_value = term.find(&[Rule::pool, Rule::term]).is_empty();
        let is_solvable = has_one_value && term.variables().len() == 1 && is_linear(term);
        return if is_solvable { vec![term] } else { vec![] };
    }
    let of_alternative = |inside: &'n [Node<'a>]| inside.iter().flat_map(solvable_parts).collect();
    let alternatives: Vec<Vec<&Node>> = term.alternatives().map(of_alternative).collect();
    let mut parts = alternatives.concat();
    if alternatives.len() > 1 {
        // A pool binds only the variables that stand alone in each of its alternatives.
        let is_in = |alternative: &[&Node], variable: &Node| {
            alternative.iter().any(|other| other.text == variable.text)
        };
        parts.retain(|part| {
            part.kind == Rule::variable && alternatives.iter().all(|other| is_in(other, part))
        });
    }
    parts
}

/// Whether only `+`, `-` and `*` lie between a term and its one variable.
fn is_linear(term: &Node) -> bool {
    let is_linear_kind = matches!(
        term.kind,
        Rule::variable | Rule::sum | Rule::product | Rule::signed | Rule::brackets
    );
    let is_harmless = |part: &Node| match part.kind {
        Rule::divide | Rule::invert | Rule::comma => false,
        _ => part.variables().is_empty() || is_linear(part),
    };
    is_linear_kind && term.parts.iter().all(is_harmless)
}
