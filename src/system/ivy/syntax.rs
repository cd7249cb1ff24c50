//! An Ivy file as it was written.

use crate::base::diagnostic::{Diagnostic, Span};

pub use crate::logic::written::{Kind, Name, Typed, Written};

#[derive(Debug)]
pub struct File {
    /// Whether the `#lang` line names a version before 1.7.
    pub legacy: bool,
    pub declarations: Vec<Declaration>,
    pub warnings: Vec<Diagnostic>,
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
        body: Option<Written>,
    },
    Definition {
        name: Name,
        parameters: Vec<Typed>,
        body: Written,
    },
    Axiom(Written),
    Invariant(Written),
    Init(Written),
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
    Assume(Written),
    Assign(Vec<Assignment>),
    If {
        condition: Condition,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
    /// A variable for the rest of its block.
    Var {
        variable: Typed,
        value: Option<Written>,
    },
}

#[derive(Debug)]
pub struct Assignment {
    pub target: Name,
    pub arguments: Vec<Written>,
    /// With none, the assignment is nondeterministic.
    pub value: Option<Written>,
}

#[derive(Debug)]
pub enum Condition {
    /// `if *`
    Any,
    Holds(Written),
    /// `if some x:t. p(x)`
    Some(Vec<Typed>, Written),
}
