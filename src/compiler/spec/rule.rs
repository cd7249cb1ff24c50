//! Rules and helper predicates, checked: each name is resolved, and each value has its type.
//!
//! `some`, `every` and `no` are gone. `every literal L in C: positive(L)` is
//! `Not(All([Builtin(in, [L, C]), Not(Builtin(positive, [L]))]))`.

use super::vocabulary::{Builtin, Type};
use crate::compiler::syntax::ast::{Comparison, Promise, Sign};
use crate::diagnostic::Span;
use itertools::Itertools;
use std::fmt;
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
        self.clauses.iter().any(|clause| clause.is_dynamic())
    }

    /// Whether a search does without it. The standard rule `implied` drops only what the engine's
    /// test of entailment drops too, and at far less cost.
    pub fn is_left_to_entailment(&self) -> bool {
        self.standard && self.name == "implied"
    }

    pub fn has_raw(&self) -> bool {
        let mut clauses = self.clauses.iter();
        clauses.any(|clause| matches!(clause.body, Body::Raw(_)))
    }

    /// Its arguments when nothing enables it. `None` if a parameter has no default.
    pub fn defaults(&self) -> Option<Vec<Argument>> {
        let parameters = self.parameters.iter();
        parameters.map(|own| own.default.clone()).collect()
    }
}

#[derive(Clone)]
pub struct Parameter {
    pub name: String,
    pub kind: Type,
    pub default: Option<Argument>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Argument {
    Number(usize),
    /// A sort or a symbol.
    Name(String),
    /// Of sorts, or of symbols.
    List(Vec<String>),
}

/// A `drop if` line or a block of raw ASP, with the last run of `given` lines before it.
pub struct Clause {
    pub span: Span,
    pub givens: Vec<Given>,
    pub body: Body,
}

impl Clause {
    /// Whether it depends on the formulas found so far.
    pub fn is_dynamic(&self) -> bool {
        !self.givens.is_empty()
    }

    /// Whether it is a `drop if` line that draws on several of them at once.
    pub fn joins(&self) -> bool {
        self.givens.len() > 1 && matches!(self.body, Body::Query(_))
    }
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

#[derive(Clone)]
pub struct Predicate {
    pub name: String,
    pub span: Span,
    /// Its parameters are the first locals of each definition.
    pub parameters: Vec<Type>,
    /// It holds if any of these does.
    pub definitions: Vec<(Span, Query)>,
}

/// The conditions of a `drop if` line or of a definition, which must all hold.
#[derive(Clone)]
pub struct Query {
    /// The name and type of each variable.
    pub locals: Vec<(String, Type)>,
    pub conditions: Vec<Condition>,
    /// Of each condition.
    pub spans: Vec<Span>,
    /// Each number that is written as the second argument of `argument`.
    pub positions: Vec<(Span, usize)>,
}

/// A use of a helper predicate: its place in the rulebook, and the arguments.
pub type Call<'a> = (usize, &'a [Expression]);

impl Query {
    pub fn calls(&self) -> Vec<Call<'_>> {
        let mut calls = vec![];
        let mut conditions = Vec::from_iter(&self.conditions);
        let mut expressions = vec![];
        while let Some(condition) = conditions.pop() {
            match condition {
                Condition::Present(_) => {}
                Condition::Builtin(_, arguments) => expressions.extend(arguments),
                Condition::Predicate(callee, arguments) => {
                    calls.push((*callee, &arguments[..]));
                    expressions.extend(arguments);
                }
                Condition::Compare(_, left, _, right) => expressions.extend([left, right]),
                Condition::Not(inner) => conditions.push(inner),
                Condition::All(parts) | Condition::Any(parts) => conditions.extend(parts),
            }
            while let Some(expression) = expressions.pop() {
                match expression {
                    Expression::Count(_, inner) => conditions.extend(inner),
                    other => expressions.extend(other.operands()),
                }
            }
        }
        calls
    }
}

/// A variable of a query, by its place among the locals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Local(pub usize);

#[derive(Clone, PartialEq)]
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

#[derive(Clone, PartialEq)]
pub enum Expression {
    Local(Local),
    /// Of the rule, by its place.
    Parameter(usize),
    Constant(Argument),
    Builtin(&'static Builtin, Vec<Expression>),
    Sum(Vec<(Sign, Expression)>),
    /// The number of values of the variables that meet the conditions.
    Count(Vec<Local>, Vec<Condition>),
}

impl Expression {
    /// Whether a `count` is part of it.
    pub fn counts(&self) -> bool {
        matches!(self, Expression::Count(..)) || self.operands().into_iter().any(Expression::counts)
    }

    pub fn as_local(&self) -> Option<Local> {
        match self {
            Expression::Local(local) => Some(*local),
            _ => None,
        }
    }

    /// The arguments of a word, or the summands of a sum.
    pub fn operands(&self) -> Vec<&Expression> {
        match self {
            Expression::Builtin(_, arguments) => arguments.iter().collect(),
            Expression::Sum(summands) => summands.iter().map(|(_, summand)| summand).collect(),
            _ => vec![],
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
        let rule = Arc::new(Rule {
            clauses,
            ..Rule::clone(&self.rule)
        });
        ActiveRule {
            rule,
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
        let mut clauses = self.rule.clauses.clone();
        clauses.retain(|clause| clause.is_dynamic() == dynamic);
        if clauses.is_empty() {
            return None;
        }
        Some(self.with(clauses))
    }
}

/// As `enable` would name it.
impl fmt::Display for ActiveRule {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.rule.name)?;
        if self.arguments.is_empty() {
            return Ok(());
        }
        let settings = self.rule.parameters.iter().zip(&self.arguments);
        let settings = settings.map(|(parameter, value)| format!("{} = {value}", parameter.name));
        write!(out, "({})", settings.format(", "))
    }
}

impl fmt::Display for Argument {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Argument::Number(number) => write!(out, "{number}"),
            Argument::Name(name) => out.write_str(name),
            Argument::List(names) => write!(out, "[{}]", names.join(", ")),
        }
    }
}
