//! An Ivy file as it was written.
//!
//! In its formulas, Ivy's own operators are applications of these names: `<`, `<=`, `>`, `>=`, `+`, `-`, `*`, `/`,
//! [`OLD`], [`MEMBER`] and [`OF_TYPE`].

use crate::diagnostic::{Diagnostic, Source};
use std::sync::Arc;

pub use crate::logic::written::{Kind, Name, Typed, Written};

pub const OLD: &str = "old";
/// Takes a term and an application, as in `X.next`.
pub const MEMBER: &str = ".";
/// Takes a term and the name of a type, as in `0:t`.
pub const OF_TYPE: &str = ":";

#[derive(Debug)]
pub struct File {
    pub source: Arc<Source>,
    /// The 7 of `#lang ivy1.7`.
    pub version: u32,
    pub declarations: Vec<Declaration>,
    pub numerals: Vec<Name>,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Debug)]
pub enum Declaration {
    /// A type, with its values if it is an enumeration.
    Sort {
        name: Name,
        values: Vec<Name>,
    },
    /// A relation, function or individual.
    Symbol {
        name: Name,
        parameters: Vec<Typed>,
        result: Option<Name>,
        body: Option<Written>,
    },
    Definition {
        label: Option<Name>,
        name: Name,
        parameters: Vec<Typed>,
        body: Written,
    },
    Fact {
        role: Role,
        label: Option<Name>,
        formula: Written,
    },
    Action(Action),
    /// An action without a name of its own, which is mixed into the one that it names.
    Monitor(Timing, Action),
    Mixin {
        mixer: Name,
        timing: Timing,
        target: Name,
    },
    Export(Name),
    Module {
        name: Name,
        parameters: Vec<Typed>,
        body: Vec<Declaration>,
    },
    Object {
        name: Name,
        parameters: Vec<Typed>,
        body: Vec<Declaration>,
        is_continued: bool,
    },
    /// A module's argument is a name, or one of the instance's `parameters`.
    Instance {
        prefix: Option<Name>,
        parameters: Vec<Typed>,
        module: Name,
        arguments: Vec<Typed>,
    },
    Isolate {
        name: Name,
        verified: Vec<Name>,
        with: Vec<Name>,
        is_trusted: bool,
    },
    Section(Visibility, Vec<Declaration>),
    Private(Name),
    Delegate {
        actions: Vec<Name>,
        to: Option<Name>,
    },
    Alias {
        name: Name,
        target: Name,
    },
    Include(Name),
    /// The `interpret` of a type, or native code, with what to say if an isolate can see it.
    Foreign {
        sort: Option<Name>,
        refusal: Diagnostic,
    },
}

impl Declaration {
    /// The names that it brings, apart from a label.
    pub fn names(&self) -> impl Iterator<Item = &Name> {
        use Declaration::{Alias, Instance, Isolate, Module, Object, Sort, Symbol};
        let (name, values) = match self {
            Sort { name, values } => (Some(name), &values[..]),
            Symbol { name, .. }
            | Module { name, .. }
            | Isolate { name, .. }
            | Alias { name, .. } => (Some(name), &[][..]),
            Declaration::Action(Action { name, .. })
            | Object {
                name,
                is_continued: false,
                ..
            } => (Some(name), &[][..]),
            Instance { prefix, .. } => (prefix.as_ref(), &[][..]),
            _ => (None, &[][..]),
        };
        name.into_iter()
            .chain(values)
            .filter(|name| !is_operator(&name.text))
    }
}

/// Such a name stands for one symbol in each type.
pub fn is_operator(name: &str) -> bool {
    name.starts_with(['<', '>', '+', '-', '*', '/'])
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Axiom,
    Property,
    Invariant,
    Init,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    Before,
    Implement,
    After,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visibility {
    Specification,
    /// Also `private`, which hides the same.
    Implementation,
    Global,
}

#[derive(Debug)]
pub struct Action {
    pub name: Name,
    pub inputs: Vec<Typed>,
    pub outputs: Vec<Typed>,
    pub body: Vec<Statement>,
}

/// The keyword of a statement that states a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Duty {
    Assume,
    Assert,
    Require,
    Ensure,
}

#[derive(Debug)]
pub enum Statement {
    Block(Vec<Statement>),
    Claim(Duty, Written),
    Assign(Vec<Assignment>),
    /// The targets of the results, and the call.
    Call(Vec<Written>, Written),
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
    Foreign(Diagnostic),
}

#[derive(Debug)]
pub struct Assignment {
    pub target: Written,
    /// With none, the assignment is nondeterministic.
    pub value: Option<Written>,
}

#[derive(Debug)]
pub enum Condition {
    /// `if *`
    Any,
    Holds(Written),
    /// `if some x:t. p(x) minimizing f(x)`
    Some(Vec<Typed>, Written, Option<(Extreme, Written)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extreme {
    Least,
    Greatest,
}
