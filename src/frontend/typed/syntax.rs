//! Expressions as both readers give them, with names, definitions and primes still in them, and the
//! scopes that say what the names stand for.

use super::tree::{Arithmetic, Binder, Literal, Name, Op};
use crate::diagnostic::Span;
use num_bigint::BigInt;
use std::rc::Rc;

#[derive(Clone, Debug)]
pub struct Term {
    pub kind: Rc<Kind>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Kind {
    /// A name, with its arguments if it has any.
    Use(Name, Vec<Term>),
    Op(Op, Vec<Term>),
    /// The set, then the body.
    Bind(Binder, Name, [Term; 2]),
    /// As [`Op::Except`], with the name of the old value.
    Except {
        old: Name,
        is_strict: bool,
        operands: [Term; 3],
    },
    Lambda(Vec<Name>, Term),
    /// Each definition sees those before it.
    Let(Vec<Definition>, Term),
    Prime(Term),
    Unchanged(Term),
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: Term,
}

impl Definition {
    /// One without parameters.
    pub fn plain(name: &str, body: Term) -> Definition {
        Definition {
            name: name.into(),
            parameters: vec![],
            body,
        }
    }
}

/// Builds terms that all have one place in the text.
#[derive(Clone, Copy)]
pub struct At<'a>(pub &'a Span);

impl At<'_> {
    pub fn term(self, kind: Kind) -> Term {
        Term {
            kind: Rc::new(kind),
            span: self.0.clone(),
        }
    }

    pub fn op(self, op: Op, operands: impl Into<Vec<Term>>) -> Term {
        self.term(Kind::Op(op, operands.into()))
    }

    pub fn name(self, name: &str) -> Term {
        self.term(Kind::Use(name.into(), vec![]))
    }

    pub fn call(self, name: &str, arguments: impl Into<Vec<Term>>) -> Term {
        self.term(Kind::Use(name.into(), arguments.into()))
    }

    pub fn literal(self, literal: Literal) -> Term {
        self.op(Op::Literal(literal), [])
    }

    pub fn truth(self, truth: bool) -> Term {
        self.literal(Literal::Truth(truth))
    }

    pub fn booleans(self) -> Term {
        self.op(Op::Set, [self.truth(false), self.truth(true)])
    }

    pub fn number(self, number: impl Into<BigInt>) -> Term {
        self.literal(Literal::number(number))
    }

    pub fn text(self, text: &str) -> Term {
        self.literal(Literal::Text(text.into()))
    }

    pub fn not(self, formula: Term) -> Term {
        self.op(Op::Not, [formula])
    }

    /// As a choice, so that in an action the conclusion assigns only where the premise holds.
    pub fn implies(self, premise: Term, conclusion: Term) -> Term {
        self.op(Op::If, [premise, conclusion, self.truth(true)])
    }

    pub fn arithmetic(self, operator: Arithmetic, left: Term, right: Term) -> Term {
        self.op(Op::Arithmetic(operator), [left, right])
    }

    pub fn bind(self, binder: Binder, name: &str, set: Term, body: Term) -> Term {
        self.term(Kind::Bind(binder, name.into(), [set, body]))
    }

    pub fn unsupported(self, reason: &str) -> Term {
        self.op(Op::Unsupported(reason.into()), [])
    }

    /// `value` where the condition holds, and elsewhere an error with this reason.
    pub fn only_if(self, condition: Term, value: Term, reason: &str) -> Term {
        let undefined = self.op(Op::Undefined(reason.into()), []);
        self.op(Op::If, [condition, value, undefined])
    }
}

/// Gives the meaning of a built-in operator at these arguments, or none if it has no such arity.
pub type Builtins = fn(&str, &[Term], At) -> Option<Term>;

/// What a name stands for.
#[derive(Clone)]
pub enum Entry {
    Definition(Definition, Scope),
    /// What is passed for a parameter. It is read anew at each use.
    Argument(Term, Scope),
    /// Whatever this other name means in the main module.
    Override(Name),
    Constant(usize),
    Variable(usize),
    Local(usize),
    /// It is an error to use it, or any name that it qualifies, for this reason.
    Refused(Name),
}

/// The names in force at one place. An inner one hides an outer one.
#[derive(Clone, Default)]
pub struct Scope(Option<Rc<(Name, Entry, Scope)>>);

impl Scope {
    pub fn with(&self, name: &Name, entry: Entry) -> Scope {
        Scope(Some(Rc::new((name.clone(), entry, self.clone()))))
    }

    pub fn defining(&self, definition: &Definition) -> Scope {
        let entry = Entry::Definition(definition.clone(), self.clone());
        self.with(&definition.name, entry)
    }

    pub fn get(&self, name: &str) -> Option<&Entry> {
        let (_, entry) = self.entries().find(|(own, _)| &***own == name)?;
        Some(entry)
    }

    /// The innermost first.
    pub fn entries(&self) -> impl Iterator<Item = (&Name, &Entry)> {
        let links = std::iter::successors(self.0.as_deref(), |(_, _, outer)| outer.0.as_deref());
        links.map(|(name, entry, _)| (name, entry))
    }
}
