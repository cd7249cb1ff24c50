//! A `.force` file as it was written: a tree with a span for each name and line.
//!
//! Nothing here has been looked up or checked, beyond what the grammar ensures.

use crate::data::mapped::Mapping;
pub(crate) use crate::data::named::{Entry, Member, Value as EntryValue};
use crate::diagnostic::Span;
use crate::logic::Quantifier;
pub(crate) use crate::logic::written::{Name, Typed, Written};
use std::cmp::Ordering;
use std::sync::Arc;

pub struct Item {
    pub span: Span,
    /// The `///` lines right above it.
    pub documentation: Vec<String>,
    pub kind: ItemKind,
}

pub enum ItemKind {
    UseStandard(Name),
    UseFile(Name),
    Signature(Vec<Declaration>),
    /// With its name, if it has one.
    Template(Option<Name>, Vec<(Span, TemplateLine)>),
    Slices(Vec<(Span, Phase)>),
    Examples(Polarity, Name),
    Example(Polarity, Vec<Entry>),
    Define(Definition),
    Axiom(Written),
    /// `init` with a formula.
    InitCondition(Written),
    /// `init` with the lines of a transition.
    InitBlock(Transition),
    Transition(Transition),
    /// With its name, if it has one.
    Invariant(Option<Name>, Written),
    /// Each line has a name and its numbers.
    Prover(Vec<(Name, Vec<Number>)>),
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

impl ItemKind {
    /// Whether it is a part of a transition system.
    pub fn states_behaviour(&self) -> bool {
        use ItemKind::*;
        matches!(
            self,
            InitCondition(_) | InitBlock(_) | Transition(_) | Invariant(..)
        )
    }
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
    /// A relation has none.
    pub result: Option<Name>,
    pub body: Written,
}

pub struct Transition {
    pub name: Name,
    pub parameters: Vec<Typed>,
    pub lines: Vec<Effect>,
}

/// A line of a transition.
pub enum Effect {
    Require(Written),
    Assign(Assignment),
    Define(Definition),
    /// Symbols that may have any value.
    Choose(Vec<Declaration>),
}

/// `forall variables. target := value`
pub struct Assignment {
    pub variables: Vec<Typed>,
    pub target: Written,
    pub value: Written,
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
        is_mutable: bool,
    },
}

pub enum SortKind {
    Plain,
    /// With the name of its order.
    Ordered(Name),
    Enumeration(Vec<Name>),
    Int,
}

pub enum TemplateLine {
    Variables {
        names: Vec<Name>,
        sort: Name,
        /// The quantifier of a `forall` or an `exists` line.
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

/// Whether a guard keeps the leading variables of a sort apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Distinct {
    On,
    Off,
    Either,
}

/// A line of a slice order.
#[derive(Clone, Debug)]
pub struct Phase {
    pub part: Part,
    pub modulo_clauses: bool,
    /// What it is cut along, the slowest first.
    pub keys: Vec<(Measure, Direction)>,
}

impl Phase {
    pub fn is_cut_by(&self, measure: Measure) -> bool {
        self.keys.iter().any(|(key, _)| *key == measure)
    }
}

/// The formulas that a phase holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Clauses,
    Dnf,
    All,
}

impl Part {
    pub fn word(self) -> &'static str {
        match self {
            Part::Clauses => "clauses",
            Part::Dnf => "dnf",
            Part::All => "all",
        }
    }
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

/// A line of a `columns` item.
#[derive(Clone, Copy)]
pub enum Convention {
    Identity,
    Ring,
}

/// Whether a rule keeps the meaning of every result, or narrows the space on purpose.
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
    /// `given formula F`.
    Any(Name),
    Pattern(Written),
}

pub struct Predicate {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub body: Vec<Condition>,
}

/// A rule with arguments, as in `short(n = 2)`.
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
    /// `literal L in C`.
    Binder {
        type_word: Name,
        variable: Name,
        source: Option<Value>,
    },
    Holds(Value),
    In(Value, Value),
    Compare(Value, Comparison, Value),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
    /// `every RANGE: BODY`.
    Quantified {
        quantity: Quantity,
        range: Vec<Condition>,
        body: Box<Condition>,
    },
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

impl Comparison {
    /// What holds with the sides exchanged.
    pub fn mirrored(self) -> Comparison {
        match self {
            Comparison::Less => Comparison::Greater,
            Comparison::AtMost => Comparison::AtLeast,
            Comparison::Greater => Comparison::Less,
            Comparison::AtLeast => Comparison::AtMost,
            symmetric => symmetric,
        }
    }

    /// What holds just if this does not.
    pub fn negated(self) -> Comparison {
        match self {
            Comparison::Equal => Comparison::Different,
            Comparison::Different => Comparison::Equal,
            Comparison::Less => Comparison::AtLeast,
            Comparison::AtMost => Comparison::Greater,
            Comparison::Greater => Comparison::AtMost,
            Comparison::AtLeast => Comparison::Less,
        }
    }

    /// Whether it asks which side is the lesser.
    pub fn is_ordering(self) -> bool {
        !matches!(self, Comparison::Equal | Comparison::Different)
    }

    /// Whether it holds of two values that are in this order.
    pub fn accepts(self, order: Ordering) -> bool {
        match self {
            Comparison::Equal => order.is_eq(),
            Comparison::Different => order.is_ne(),
            Comparison::Less => order.is_lt(),
            Comparison::AtMost => order.is_le(),
            Comparison::Greater => order.is_gt(),
            Comparison::AtLeast => order.is_ge(),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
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
    Sum(Vec<(Sign, Value)>),
    /// What is counted, and further conditions on it.
    Count(Vec<Condition>, Vec<Condition>),
}

/// Whether a summand is added or subtracted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Plus,
    Minus,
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
