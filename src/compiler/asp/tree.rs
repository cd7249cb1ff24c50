//! The ASP that the compiler writes, as a tree. `display` gives each node its text.

use crate::compiler::syntax::ast::{Comparison, Sign};
use crate::diagnostic::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    Number(usize),
    /// The user's text, which is printed as a string and so stays data.
    Text(String),
    Variable(String),
    /// A constant, or a parameter of a program part.
    Constant(String),
    /// The first summand is added, and none is a sum itself.
    Sum(Vec<(Sign, Term)>),
    /// From the first number to the second.
    Interval(i64, i64),
}

impl Term {
    /// The interval `from..to`.
    pub fn interval(from: usize, to: usize) -> Term {
        Term::Interval(from as i64, to as i64)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Atom {
    pub predicate: String,
    pub arguments: Vec<Term>,
}

pub fn atom(predicate: &str, arguments: impl IntoIterator<Item = Term>) -> Atom {
    Atom {
        predicate: predicate.into(),
        arguments: arguments.into_iter().collect(),
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Holds(Atom),
    Fails(Atom),
    Compare(Term, Comparison, Term),
    /// `#count { tuple : conditions } comparison bound`.
    Count {
        tuple: Vec<Term>,
        conditions: Vec<Literal>,
        comparison: Comparison,
        bound: Term,
    },
}

impl Literal {
    pub fn holds(predicate: &str, arguments: impl IntoIterator<Item = Term>) -> Literal {
        Literal::Holds(atom(predicate, arguments))
    }

    /// What holds just if this does not, once all its outer variables have values.
    pub fn negated(mut self) -> Literal {
        match self {
            Literal::Holds(atom) => Literal::Fails(atom),
            Literal::Fails(atom) => Literal::Holds(atom),
            Literal::Compare(_, ref mut comparison, _)
            | Literal::Count {
                ref mut comparison, ..
            } => {
                *comparison = comparison.negated();
                self
            }
        }
    }
}

#[derive(Clone)]
pub enum Statement {
    Blank,
    Comment(String),
    /// Facts that share a line, and a remark on them.
    Facts(Vec<Atom>, Option<String>),
    /// A head and a body. With no head, a constraint.
    Rule(Option<Atom>, Vec<Literal>),
    Const(String, Term),
    External(Atom),
    /// Declares a predicate, by name and arity, that may have no atom.
    Defined(String, usize),
    /// Starts a part with this name and these parameters.
    Program(String, Vec<String>),
    /// A piece of the fixed encoding.
    Fixed(&'static str),
    /// The user's own ASP.
    Raw(Span),
}

impl Statement {
    /// A fact on a line of its own.
    pub fn fact(atom: Atom) -> Statement {
        Statement::Facts(vec![atom], None)
    }

    pub fn is_raw(&self) -> bool {
        matches!(self, Statement::Raw(_))
    }
}
