//! An Ivy file as it was written.
//!
//! Formulas are in the tree that all languages share. There, Ivy's own operators are applications
//! of these names: `<`, `<=`, `>`, `>=`, `+`, `-`, `*`, `/`, [`OLD`], [`MEMBER`] and [`OF_TYPE`].

use crate::diagnostic::{Source, Span, limits};

use num_bigint::BigInt;
use std::sync::Arc;

pub use crate::frontend::common::placed;
pub use crate::logic::written::{Kind, Name, Typed, Written};

pub const OLD: &str = "old";
/// Takes a term and an application, as in `X.next`.
pub const MEMBER: &str = ".";
/// Takes a term and the name of a type, as in `0:t`.
pub const OF_TYPE: &str = ":";

pub const COMPARISONS: [&str; 4] = ["<", "<=", ">", ">="];
pub const OPERATIONS: [&str; 4] = ["+", "-", "*", "/"];

/// The name of the whole program, and inside an object that of the object.
pub const THIS: &str = "this";

/// Such a name stands for one symbol in each type.
pub fn is_operator(name: &str) -> bool {
    COMPARISONS.contains(&name) || OPERATIONS.contains(&name)
}

/// A name applied to arguments, all of it placed at `span`.
pub fn applied(text: &str, arguments: Vec<Written>, span: &Span) -> Written {
    let name = Name {
        text: text.into(),
        span: span.clone(),
    };
    placed(Kind::Apply(name, arguments), span)
}

/// The integers that `interpret` gives a type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Domain {
    Integers,
    /// Subtraction stops at 0.
    Naturals,
    /// With both ends, of which the first is not the greater. A result or a numeral outside is
    /// moved to the nearer end.
    Range(BigInt, BigInt),
    /// Words of so many bits, which wrap. They are compared without a sign, and divided with one.
    Bits(u32),
}

/// The value of a numeral in decimal, or after `0x`, `0o` or `0b`.
pub fn numeral_value(text: &str) -> Option<BigInt> {
    let (radix, digits) = match text.split_at_checked(2) {
        Some(("0x" | "0X", digits)) => (16, digits),
        Some(("0o" | "0O", digits)) => (8, digits),
        Some(("0b" | "0B", digits)) => (2, digits),
        // Ivy takes a leading zero neither for decimal nor for octal.
        Some(_) if text.starts_with('0') => return None,
        _ => (10, text),
    };
    if digits.len() > limits::DIGITS {
        return None;
    }
    BigInt::parse_bytes(digits.as_bytes(), radix)
}

#[derive(Debug)]
pub struct File {
    pub source: Arc<Source>,
    /// The 7 of `#lang ivy1.7`.
    pub version: u32,
    pub declarations: Vec<Declaration>,
    /// Each occurrence of a numeral.
    pub numerals: Vec<Name>,
}

#[derive(Debug)]
pub enum Declaration {
    /// A type, with its values if it is an enumeration.
    Sort {
        name: Name,
        values: Vec<Name>,
    },
    Symbol(Symbol),
    Definition(Definition),
    Proposition(Proposition),
    Action(Action),
    /// An action without a name of its own, which is mixed into the one that it names.
    Monitor(Timing, Action),
    Mixin {
        mixer: Name,
        timing: Timing,
        target: Name,
    },
    Export(Name),
    Module(Module),
    Object(Object),
    Instance(Instance),
    Isolate(Isolate),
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
    Interpret(Interpret),
    /// Native code, by its opening `<<<`.
    Native(Span),
}

impl Declaration {
    /// The names that it brings, apart from a label.
    pub fn names(&self) -> Vec<&Name> {
        let mut names = match self {
            Declaration::Sort { name, values } => std::iter::once(name).chain(values).collect(),
            Declaration::Symbol(Symbol { name, .. })
            | Declaration::Module(Module { name, .. })
            | Declaration::Isolate(Isolate { name, .. })
            | Declaration::Action(Action { name, .. })
            | Declaration::Alias { name, .. } => vec![name],
            Declaration::Object(object) if !object.is_continued => vec![&object.name],
            Declaration::Instance(instance) => instance.prefix.iter().collect(),
            _ => vec![],
        };
        names.retain(|name| !is_operator(&name.text));
        names
    }

    pub fn label(&self) -> Option<&Name> {
        match self {
            Declaration::Proposition(proposition) => proposition.label.as_ref(),
            Declaration::Definition(definition) => definition.label.as_ref(),
            _ => None,
        }
    }
}

/// A relation, function or individual.
#[derive(Debug)]
pub struct Symbol {
    pub name: Name,
    pub parameters: Vec<Typed>,
    pub result: Option<Name>,
    pub body: Option<Written>,
}

#[derive(Debug)]
pub struct Definition {
    pub label: Option<Name>,
    pub name: Name,
    pub parameters: Vec<Typed>,
    pub body: Written,
}

/// A formula that is a declaration by itself.
#[derive(Debug)]
pub struct Proposition {
    pub role: Role,
    pub label: Option<Name>,
    pub formula: Written,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Axiom,
    Property,
    Invariant,
    Init,
}

#[derive(Debug)]
pub struct Module {
    pub name: Name,
    pub parameters: Vec<Typed>,
    pub body: Vec<Declaration>,
}

#[derive(Debug)]
pub struct Object {
    pub name: Name,
    pub parameters: Vec<Typed>,
    pub body: Vec<Declaration>,
    /// Whether it starts with `...`, and so adds to an earlier one.
    pub is_continued: bool,
}

#[derive(Debug)]
pub struct Instance {
    pub prefix: Option<Name>,
    pub parameters: Vec<Typed>,
    pub module: Name,
    /// Each is a name, or one of the `parameters`.
    pub arguments: Vec<Typed>,
}

#[derive(Debug)]
pub struct Isolate {
    pub name: Name,
    pub verified: Vec<Name>,
    pub with: Vec<Name>,
    pub is_trusted: bool,
}

/// `interpret subject -> theory`
#[derive(Debug)]
pub struct Interpret {
    pub subject: Name,
    /// `None` for a theory that is not supported.
    pub domain: Option<Domain>,
    /// Where the theory is named.
    pub span: Span,
}

/// When a body runs, among those of one action.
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

impl Action {
    /// Whether it is an `after init`.
    pub fn is_initialiser(&self) -> bool {
        self.name.text == "init"
    }
}

/// The keyword of a statement that states a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AssertionKind {
    Assume,
    Assert,
    Require,
    Ensure,
}

#[derive(Debug)]
pub enum Statement {
    Block(Vec<Statement>),
    Assertion(AssertionKind, Written),
    Assign {
        target: Written,
        /// `None` for `*`.
        value: Option<Written>,
    },
    Call {
        /// What the results are assigned to.
        targets: Vec<Written>,
        call: Written,
    },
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
    Native(Span),
}

#[derive(Debug)]
pub enum Condition {
    /// `if *`
    Any,
    Holds(Written),
    Some(Witness),
}

/// `some x:t. p(x) minimizing f(x)`
#[derive(Debug)]
pub struct Witness {
    pub names: Vec<Typed>,
    pub formula: Written,
    pub measure: Option<(Extreme, Written)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extreme {
    Least,
    Greatest,
}
