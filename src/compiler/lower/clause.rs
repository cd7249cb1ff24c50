//! Translates the arguments of a rule that is on, and each of its lines.
//!
//! In a marked rule no constraint remains: `:- cubes(2).` becomes `_drops(7) :- cubes(2).`

use super::comments::quotation;
use super::context::Context;
use super::program::{MARK, step};
use super::query::{self, Owner};
use crate::compiler::asp::{self, Atom, Statement, Term, atom};
use crate::compiler::spec::rule::{ActiveRule, Argument, Body, Clause};
use crate::diagnostic::wording::range_of;
use crate::diagnostic::{Source, Span};

pub struct Arguments {
    /// One for each parameter.
    pub terms: Vec<Term>,
    /// They spell out each list, and tell raw ASP each value.
    pub facts: Vec<Statement>,
}

/// `name` is the rule's name in ASP.
pub fn arguments(instance: &ActiveRule, name: &str) -> Arguments {
    let rule = &instance.rule;
    let mut terms = vec![];
    let mut facts = vec![];
    for (parameter, argument) in rule.parameters.iter().zip(&instance.arguments) {
        let term = match argument {
            Argument::Number(number) => Term::Number(*number),
            Argument::Name(name) => Term::Text(name.clone()),
            Argument::List(entries) => {
                let list = Term::Text(format!("{name}.{}", parameter.name));
                facts.extend(list_facts(&list, entries));
                list
            }
        };
        if rule.has_raw() {
            let rule_name = Term::Text(rule.name.clone());
            let parameter_name = Term::Text(parameter.name.clone());
            facts.push(atom("parameter", [rule_name, parameter_name, term.clone()]));
        }
        terms.push(term);
    }
    let facts = if facts.is_empty() {
        vec![]
    } else {
        vec![Statement::Blank, Statement::Facts(facts, None)]
    };
    Arguments { terms, facts }
}

fn list_facts(list: &Term, entries: &[String]) -> Vec<Atom> {
    let mut facts = vec![atom("list", [list.clone()])];
    for (name, place) in entries.iter().zip(1..) {
        let entry = [list.clone(), Term::Number(place), Term::Text(name.clone())];
        facts.push(atom("list_entry", entry));
    }
    facts
}

pub fn translate(
    clause: &Clause,
    mark: Option<usize>,
    owner: Owner,
    context: &mut Context,
) -> Vec<Statement> {
    let givens = &clause.givens;
    let head = mark.map(|mark| match givens[..] {
        [] => atom(MARK, [Term::Number(mark)]),
        _ => atom(MARK, [Term::Number(mark), step()]),
    });
    match (&clause.body, head) {
        (Body::Raw(block), None) => vec![Statement::Raw(block.clone())],
        (Body::Raw(block), Some(head)) => vec![Statement::Raw(with_head(block, &head))],
        (Body::Query(query), head) => {
            let mut statements = vec![quotation(&clause.span)];
            statements.extend(query::constraint(query, givens, head, owner, context));
            statements
        }
    }
}

/// A copy of raw ASP whose constraints have this head.
fn with_head(block: &Span, head: &Atom) -> Span {
    let original = block.text();
    let mut text = String::new();
    let mut copied = 0;
    for constraint in asp::read::constraints(original) {
        let start = range_of(original, constraint).start;
        text += &format!("{}{head} ", &original[copied..start]);
        copied = start;
    }
    text += &original[copied..];
    let source = Source::new(&block.source.name, text);
    Span::of(&source, &source.text)
}
