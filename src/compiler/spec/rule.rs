//! Rules and helper predicates, checked.

use super::vocabulary::{Builtin, Type};
use crate::compiler::syntax::ast::{Comparison, Promise};
use crate::diagnostic::Span;
use std::sync::Arc;

#[derive(Clone)]
pub struct Rule {
    pub name: String,
    pub span: Span,
    pub documentation: Vec<String>,
    pub promise: Promise,
    /// Whether it comes from the standard library.
    pub standard: bool,
    pub parameters: Vec<Parameter>,
    pub clauses: Vec<Arc<Clause>>,
}

impl Rule {
    /// Whether it depends on the formulas found so far.
    pub fn is_dynamic(&self) -> bool {
        self.clauses.iter().any(|clause| clause.given.is_some())
    }

    pub fn has_raw(&self) -> bool {
        self.clauses
            .iter()
            .any(|clause| matches!(clause.body, Body::Raw(_)))
    }
}

#[derive(Clone)]
pub struct Parameter {
    pub name: String,
    pub kind: Type,
    pub default: Option<Argument>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Argument {
    Number(usize),
    /// A sort or a symbol.
    Name(String),
    Sorts(Vec<String>),
}

/// A `drop if` line or a block of raw ASP, with the `given` line before it.
pub struct Clause {
    pub span: Span,
    pub given: Option<Given>,
    pub body: Body,
}

pub enum Body {
    Query(Query),
    Raw(Span),
}

#[derive(Clone)]
pub struct Given {
    /// Whether the matrix must hold for all values of the variables, not just under the prefix.
    pub everywhere: bool,
    pub formula: Local,
    /// The cubes of the pattern: each literal's variable, and false if it is written with `~`.
    pub pattern: Option<Vec<Vec<(Local, bool)>>>,
}

pub struct Predicate {
    pub name: String,
    pub span: Span,
    /// Its parameters are the first locals of each definition.
    pub parameters: Vec<Type>,
    /// It holds if any of these does.
    pub definitions: Vec<(Span, Query)>,
}

pub struct Query {
    /// The name and type of each variable.
    pub locals: Vec<(String, Type)>,
    pub conditions: Vec<Condition>,
    /// Of each condition.
    pub spans: Vec<Span>,
    /// Each number that is written as the second argument of `argument`.
    pub positions: Vec<(Span, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Local(pub usize);

#[derive(PartialEq)]
pub enum Condition {
    /// `cube C`: the variable ranges over what the candidate has of its type.
    Present(Local),
    Builtin(&'static Builtin, Vec<Expression>),
    /// By its place in the rulebook.
    Predicate(usize, Vec<Expression>),
    Compare(Type, Expression, Comparison, Expression),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

#[derive(PartialEq)]
pub enum Expression {
    Local(Local),
    Parameter(usize),
    Constant(Argument),
    Builtin(&'static Builtin, Vec<Expression>),
    /// Summands, each with whether it is added.
    Sum(Vec<(bool, Expression)>),
    /// The number of values of the variables that meet the conditions.
    Count(Vec<Local>, Vec<Condition>),
}

impl Expression {
    /// Whether a `count` is part of it.
    pub fn counts(&self) -> bool {
        match self {
            Expression::Count(..) => true,
            Expression::Builtin(_, arguments) => arguments.iter().any(Expression::counts),
            Expression::Sum(summands) => summands.iter().any(|(_, summand)| summand.counts()),
            Expression::Local(_) | Expression::Parameter(_) | Expression::Constant(_) => false,
        }
    }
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
}

/// A rule that is switched on.
#[derive(Clone)]
pub struct ActiveRule {
    pub rule: Arc<Rule>,
    pub arguments: Vec<Argument>,
    /// With a mark the rule drops nothing, and the program tells what it would drop.
    pub mark: Option<usize>,
}

impl ActiveRule {
    /// The rule with just these clauses.
    pub fn with(&self, clauses: Vec<Arc<Clause>>) -> ActiveRule {
        ActiveRule {
            rule: Arc::new(Rule {
                clauses,
                ..Rule::clone(&self.rule)
            }),
            ..self.clone()
        }
    }

    pub fn marked(self, mark: usize) -> ActiveRule {
        ActiveRule {
            mark: Some(mark),
            ..self
        }
    }

    /// Its dynamic lines or its static ones, if it has any.
    pub fn part(&self, dynamic: bool) -> Option<ActiveRule> {
        let clauses = self
            .rule
            .clauses
            .iter()
            .filter(|clause| clause.given.is_some() == dynamic);
        Some(self.with(clauses.cloned().collect())).filter(|part| !part.rule.clauses.is_empty())
    }
}

impl std::fmt::Display for ActiveRule {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let settings =
            self.rule
                .parameters
                .iter()
                .zip(&self.arguments)
                .map(|(parameter, argument)| match argument {
                    Argument::Number(number) => format!("{} = {number}", parameter.name),
                    Argument::Name(name) => format!("{} = {name}", parameter.name),
                    Argument::Sorts(sorts) => {
                        format!("{} = [{}]", parameter.name, sorts.join(", "))
                    }
                });
        match settings.collect::<Vec<_>>().join(", ") {
            settings if settings.is_empty() => out.write_str(&self.rule.name),
            settings => write!(out, "{}({settings})", self.rule.name),
        }
    }
}
