//! An Ivy file as it was written.

use crate::base::diagnostic::Span;
use crate::logic::Quantifier;

#[derive(Debug)]
pub struct File {
    /// Whether the `#lang` line names a version before 1.7.
    pub legacy: bool,
    pub declarations: Vec<Declaration>,
}

/// A name is the text of its span.
pub type Name = Span;

/// A name with its type, if one is written.
#[derive(Clone, Debug)]
pub struct Typed {
    pub name: Name,
    pub sort: Option<Name>,
}

#[derive(Debug)]
pub enum Declaration {
    /// A type, with its values if it is an enumeration.
    Sort {
        name: Name,
        values: Vec<Name>,
    },
    /// A relation, function or individual. One with no `result` is a relation.
    Symbol {
        name: Name,
        parameters: Vec<Typed>,
        result: Option<Name>,
        body: Option<Expression>,
    },
    Definition {
        name: Name,
        parameters: Vec<Typed>,
        body: Expression,
    },
    Axiom(Expression),
    Invariant(Expression),
    Init(Expression),
    AfterInit(Span, Vec<Statement>),
    Action {
        name: Name,
        parameters: Vec<Typed>,
        body: Vec<Statement>,
    },
    Export(Name),
    Module {
        name: Name,
        parameters: Vec<Name>,
        body: Vec<Declaration>,
    },
    Object {
        name: Name,
        body: Vec<Declaration>,
    },
    Instance {
        prefix: Option<Name>,
        module: Name,
        arguments: Vec<Name>,
    },
}

#[derive(Debug)]
pub enum Statement {
    Block(Vec<Statement>),
    Assume(Expression),
    Assign(Vec<Assignment>),
    If {
        condition: Condition,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
    /// A variable for the rest of its block.
    Var {
        variable: Typed,
        value: Option<Expression>,
    },
}

#[derive(Debug)]
pub struct Assignment {
    pub target: Name,
    pub arguments: Vec<Expression>,
    /// With none, the assignment is nondeterministic.
    pub value: Option<Expression>,
}

#[derive(Debug)]
pub enum Condition {
    /// `if *`
    Any,
    Holds(Expression),
    /// `if some x:t. p(x)`
    Some(Vec<Typed>, Expression),
}

#[derive(Debug)]
pub struct Expression {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Debug)]
pub enum Kind {
    Truth(bool),
    Variable(Typed),
    Apply(Name, Vec<Expression>),
    Not(Box<Expression>),
    And(Vec<Expression>),
    Or(Vec<Expression>),
    Implies(Box<[Expression; 2]>),
    Iff(Box<[Expression; 2]>),
    Equal(Box<[Expression; 2]>),
    /// The condition, then the two values.
    Choice(Box<[Expression; 3]>),
    Quantified(Quantifier, Vec<Typed>, Box<Expression>),
}
