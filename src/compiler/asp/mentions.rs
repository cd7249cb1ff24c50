//! Finds the predicates that statements may need, so that a program defines only those.
//!
//! The answer errs on the large side: each word of raw ASP and of a string counts as a predicate.
//! That decides which definitions a program has, so stored snapshots depend on it.

use super::read;
use super::tree::{Atom, Literal, Statement, Term};
use crate::compiler::lines::lines;
use std::collections::BTreeSet;

pub fn mentioned_predicates(statements: &[Statement]) -> BTreeSet<String> {
    let mut mentions = Mentions::default();
    for statement in statements {
        mentions.statement(statement);
    }
    mentions.names.into_iter().map(String::from).collect()
}

#[derive(Default)]
struct Mentions<'a> {
    names: BTreeSet<&'a str>,
}

impl<'a> Mentions<'a> {
    fn statement(&mut self, statement: &'a Statement) {
        match statement {
            Statement::Facts(facts, _) => {
                for fact in facts {
                    self.atom(fact);
                }
            }
            Statement::Rule(head, body) => {
                if let Some(head) = head {
                    self.atom(head);
                }
                self.literals(body);
            }
            Statement::Fixed(text) => self.names.extend(read::predicate_names(text)),
            Statement::Raw(block) => self.words(block.text()),
            _ => {}
        }
    }

    fn literals(&mut self, literals: &'a [Literal]) {
        for literal in literals {
            match literal {
                Literal::Holds(atom) | Literal::Fails(atom) => self.atom(atom),
                Literal::Count { conditions, .. } => self.literals(conditions),
                Literal::Compare(left, _, right) => {
                    self.term(left);
                    self.term(right);
                }
            }
        }
    }

    fn atom(&mut self, atom: &'a Atom) {
        self.names.insert(&atom.predicate);
        for argument in &atom.arguments {
            self.term(argument);
        }
    }

    fn term(&mut self, term: &'a Term) {
        if let Term::Text(text) = term {
            self.words(text);
        }
    }

    fn words(&mut self, text: &'a str) {
        let is_separator = |letter: char| !letter.is_alphanumeric() && letter != '_';
        for line in lines(text).filter(|line| !line.starts_with('%')) {
            self.names.extend(line.split(is_separator));
        }
    }
}
