//! The body of an ASP rule while it is being written, and the variables that it can use.
//!
//! clingo wants each variable in a positive atom. Where a body has none, this gives the variable
//! the domain of its type.

use super::names::Namer;
use super::program::step;
use crate::compiler::asp::{Atom, Literal, Term, atom};
use crate::compiler::spec::rule::{Local, Query};
use crate::compiler::spec::vocabulary::Type;
use itertools::Itertools;

#[derive(Default)]
pub struct Body {
    pub literals: Vec<Literal>,
}

impl Body {
    pub fn push(&mut self, literal: Literal) {
        self.literals.push(literal);
    }

    /// The result of a function that the body already applies to these arguments.
    pub fn result_of(&self, predicate: &str, arguments: &[Term]) -> Option<&Term> {
        for atom in self.positive_atoms() {
            if atom.predicate == predicate
                && let Some((result, given)) = atom.arguments.split_last()
                && given == arguments
            {
                return Some(result);
            }
        }
        None
    }

    fn binds(&self, variable: &Term) -> bool {
        let mut atoms = self.positive_atoms();
        atoms.any(|atom| atom.arguments.contains(variable))
    }

    fn positive_atoms(&self) -> impl Iterator<Item = &Atom> {
        self.literals.iter().filter_map(|literal| match literal {
            Literal::Holds(atom) => Some(atom),
            _ => None,
        })
    }
}

/// The atom that holds of each value that the prefix offers for a type.
pub fn domain(kind: Type, variable: Term) -> Atom {
    let predicate = match kind {
        Type::Known => return atom("known", [step(), variable]),
        Type::KnownCube => return atom("step_cube", [step(), variable]),
        Type::Cube => "slot",
        Type::Literal => "literal",
        Type::Term => "_offered_term",
        Type::Var => "variable",
        Type::Sort => "sort",
        Type::Symbol => "symbol",
        Type::Number => "number",
        Type::Sorts | Type::Symbols => "list",
    };
    atom(predicate, [variable])
}

/// The ASP variables of one query.
pub struct Variables<'a> {
    query: &'a Query,
    /// So many of the first locals are the parameters of a helper predicate.
    parameters: usize,
    /// The predicate over which those of type number range.
    parameter_numbers: &'static str,
    namer: Namer,
    /// For each local.
    terms: Vec<Term>,
    /// Those that the rule being written has introduced so far.
    scope: Vec<Local>,
    /// Every mention of one, in order.
    mentions: Vec<Local>,
}

/// How far the scope and the mentions had come when an inner condition began.
#[derive(Clone, Copy)]
pub struct Checkpoint {
    scope: usize,
    mentions: usize,
}

impl<'a> Variables<'a> {
    pub fn new(query: &'a Query, parameters: usize, parameter_numbers: &'static str) -> Self {
        let mut namer = Namer::default();
        let names = query.locals.iter().map(|(name, _)| namer.variable(name));
        Variables {
            query,
            parameters,
            parameter_numbers,
            terms: names.map(Term::Variable).collect(),
            namer,
            scope: (0..parameters).map(Local).collect(),
            mentions: vec![],
        }
    }

    pub fn scope(&self) -> &[Local] {
        &self.scope
    }

    pub fn terms(&self, locals: &[Local]) -> Vec<Term> {
        let term = |local: &Local| self.terms[local.0].clone();
        locals.iter().map(term).collect()
    }

    /// The first mention of a variable introduces it.
    pub fn mention(&mut self, local: Local) -> Term {
        if !self.scope.contains(&local) {
            self.scope.push(local);
        }
        self.mentions.push(local);
        self.terms[local.0].clone()
    }

    /// A new variable for the result of this predicate.
    pub fn fresh_result(&mut self, predicate: &str) -> Term {
        Term::Variable(self.namer.result(predicate))
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            scope: self.scope.len(),
            mentions: self.mentions.len(),
        }
    }

    /// Forgets the variables that were introduced since.
    pub fn leave(&mut self, outside: Checkpoint) {
        self.scope.truncate(outside.scope);
    }

    /// Those in scope that have been mentioned since, in the order of their declaration.
    pub fn mentioned_since(&self, outside: Checkpoint) -> Vec<Local> {
        let mentioned = self.mentions[outside.mentions..].iter().copied();
        let shared = mentioned.filter(|local| self.scope.contains(local));
        shared.sorted().dedup().collect()
    }

    /// The literal for a binder such as `cube C`: the candidate has the value.
    pub fn presence(&mut self, local: Local) -> Literal {
        let variable = self.mention(local);
        match self.kind(local) {
            Type::Cube => Literal::holds("cube", [variable]),
            Type::Literal => Literal::holds("used", [variable]),
            Type::Term => Literal::holds("_used_term", [variable]),
            Type::Var => Literal::holds("bound", [variable]),
            _ => self.domain(local),
        }
    }

    /// The literal by which the variable takes each value that the prefix offers for its type.
    pub fn domain(&self, local: Local) -> Literal {
        let variable = self.terms[local.0].clone();
        match self.kind(local) {
            Type::Number if local.0 < self.parameters => {
                Literal::holds(self.parameter_numbers, [variable])
            }
            kind => Literal::Holds(domain(kind, variable)),
        }
    }

    /// The body, after the domain of each of these variables that it does not bind. A given
    /// formula or cube always gets its domain, which holds it to the present step.
    pub fn made_safe(&self, locals: &[Local], body: Body) -> Vec<Literal> {
        let mut literals = vec![];
        for &local in locals {
            let is_given = matches!(self.kind(local), Type::Known | Type::KnownCube);
            if is_given || !body.binds(&self.terms[local.0]) {
                literals.push(self.domain(local));
            }
        }
        literals.extend(body.literals);
        literals
    }

    fn kind(&self, local: Local) -> Type {
        let (_, kind) = self.query.locals[local.0];
        kind
    }
}
