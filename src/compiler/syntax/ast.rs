//! A `.force` file as it was written.

use crate::data::mapped::Mapping;
pub(crate) use crate::data::named::{Entry, Member, Value as EntryValue};
use crate::diagnostic::Span;
use crate::logic::Quantifier;
pub(crate) use crate::logic::written::{Name, Typed, Written};
use std::sync::Arc;

pub struct Item {
    pub span: Span,
    pub documentation: Vec<String>,
    pub kind: ItemKind,
}

pub enum ItemKind {
    UseStandard(Name),
    UseFile(Name),
    Signature(Vec<Declaration>),
    Template(Vec<(Span, TemplateLine)>),
    Slices(Vec<(Span, Phase)>),
    Examples(Polarity, Name),
    Example(Polarity, Vec<Entry>),
    Define(Definition),
    Axiom(Written),
    Columns(Vec<(Convention, Name)>),
    Read(Mapping),
    Formula(Written),
    Rule(Rule),
    Predicate(Predicate),
    Enable(Invocation),
    Disable(Vec<Name>),
    Test(Test),
    /// The text between the braces.
    Asp(Span),
}

/// Whether formulas are to hold in a structure, or to exclude it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Polarity {
    Example,
    Counterexample,
}

pub struct Definition {
    pub name: Name,
    pub parameters: Vec<Typed>,
    pub body: Written,
}

pub struct Number {
    pub value: usize,
    pub span: Span,
}

pub enum Declaration {
    Sort {
        name: Name,
        kind: SortKind,
    },
    Numeral {
        name: Name,
        sort: Name,
    },
    Symbol {
        name: Name,
        arguments: Vec<Name>,
        result: Option<Name>,
    },
}

pub enum SortKind {
    Plain,
    Ordered(Name),
    Enumeration(Vec<Name>),
    Int,
}

pub enum TemplateLine {
    Variables {
        names: Vec<Name>,
        sort: Name,
        pinned: Option<Quantifier>,
    },
    Bound(Bound, usize),
    Matrix(MatrixForm),
    Distinct(Distinct),
    Equality(Vec<Name>),
    Order(Vec<Name>),
    Atoms(Vec<Written>),
    Exclude(Vec<Written>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bound {
    Literals,
    Cubes,
    CubeSize,
    Exists,
    Depth,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MatrixForm {
    Clauses,
    Dnf,
    PseudoDnf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Distinct {
    On,
    Off,
    Either,
}

#[derive(Clone, Debug)]
pub struct Phase {
    pub part: Part,
    pub modulo_clauses: bool,
    pub keys: Vec<(Measure, Direction)>,
}

/// The formulas that a phase holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Clauses,
    Dnf,
    All,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Measure {
    Exists,
    Vars,
    Cubes,
    Literals,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Up,
    Down,
}

#[derive(Clone, Copy)]
pub enum Convention {
    Identity,
    Ring,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Promise {
    Redundant,
    Restrict,
}

pub struct Rule {
    pub promise: Promise,
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub lines: Vec<(Span, RuleLine)>,
}

pub struct Parameter {
    pub name: Name,
    pub kind: Option<Name>,
    pub default: Option<Argument>,
}

pub enum Argument {
    Number(Number),
    Name(Name),
    List(Span, Vec<Name>),
}

impl Argument {
    pub fn span(&self) -> &Span {
        match self {
            Argument::Number(Number { span, .. })
            | Argument::Name(Name { span, .. })
            | Argument::List(span, _) => span,
        }
    }
}

pub enum RuleLine {
    Given { everywhere: bool, subject: Subject },
    Drop(Vec<Condition>),
    Asp(Span),
}

/// What a `given` line matches.
pub enum Subject {
    Any(Name),
    Pattern(Written),
}

pub struct Predicate {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub body: Vec<Condition>,
}

pub struct Invocation {
    pub span: Span,
    pub name: Name,
    pub settings: Vec<(Name, Argument)>,
}

pub struct Condition {
    pub span: Span,
    pub kind: ConditionKind,
}

pub enum ConditionKind {
    /// `literal L in C`: the word for the type, the variable, and what it is taken from.
    Binder(Name, Name, Option<Value>),
    Holds(Value),
    In(Value, Value),
    Compare(Value, Comparison, Value),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
    Quantified(Quantity, Vec<Condition>, Box<Condition>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    Different,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone, Copy)]
pub enum Quantity {
    Every,
    Some,
    No,
}

pub struct Value {
    pub span: Span,
    pub kind: ValueKind,
}

pub enum ValueKind {
    Number(usize),
    /// A name, with arguments or without.
    Call(Name, Vec<Value>),
    Complement(Box<Value>),
    /// Summands, each with whether it is added.
    Sum(Vec<(bool, Value)>),
    /// What is counted, and further conditions on it.
    Count(Vec<Condition>, Vec<Condition>),
}

pub struct Test {
    pub span: Span,
    pub rule: Invocation,
    pub items: Vec<Arc<Item>>,
    pub expectations: Vec<(Expectation, Written)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expectation {
    Given,
    Drops,
    Keeps,
}
