//! Lowers one query to ASP rules. What a rule body cannot say becomes an auxiliary predicate.
//!
//! `drop if cube C, every literal L in C: positive(L) or unit(L)` becomes
//!
//! ```text
//! rule_x_part(L) :- positive(L).
//! rule_x_part(L) :- helper_unit(L).
//! rule_x_part2(C) :- in(L, C), not rule_x_part(L).
//! :- cube(C), not rule_x_part2(C).
//! ```

use super::rules::Namer;
use super::{STEP, Shape};
use crate::compiler::asp::{Atom, Literal, Statement, Term, atom};
use crate::compiler::spec::rule::{
    Argument, Condition, Expression, Given, Local, Predicate, Query,
};
use crate::compiler::spec::vocabulary::{Builtin, Type};
use crate::compiler::syntax::ast::Comparison;
use itertools::Itertools;
use std::collections::BTreeSet;

/// What all the queries of a program share.
pub struct Context {
    pub names: Namer,
    pub part_names: Namer,
    pub predicate_names: Vec<String>,
    pub called: BTreeSet<usize>,
    /// Variables of type number range at least this far.
    pub largest_number: usize,
}

impl Context {
    pub fn new(predicates: &[Predicate]) -> Context {
        let mut names = Namer::default();
        // The user's come last and keep their names, since raw ASP may refer to them.
        let mut predicate_names = predicates
            .iter()
            .rev()
            .map(|known| names.fresh(&format!("helper_{}", known.name)))
            .collect_vec();
        predicate_names.reverse();
        Context {
            names,
            part_names: Namer::default(),
            predicate_names,
            called: BTreeSet::new(),
            largest_number: 0,
        }
    }
}

pub struct Lowerer<'a> {
    query: &'a Query,
    owner: &'a str,
    arguments: &'a [Term],
    context: &'a mut Context,
    variable_names: Namer,
    variables: Vec<Term>,
    /// The variables that the rule being written has introduced so far.
    scope: Vec<Local>,
    /// Every mention of a variable, in order.
    mentions: Vec<Local>,
    dynamic: bool,
    auxiliary: Vec<Statement>,
}

impl<'a> Lowerer<'a> {
    pub fn new(
        query: &'a Query,
        owner: &'a str,
        arguments: &'a [Term],
        context: &'a mut Context,
    ) -> Self {
        let mut variable_names = Namer::default();
        let capitalised = |name: &str| {
            if name.starts_with(|first: char| first.is_ascii_uppercase()) {
                name.into()
            } else {
                format!("V_{name}")
            }
        };
        let variables = query
            .locals
            .iter()
            .map(|(name, _)| Term::Variable(variable_names.fresh(&capitalised(name))))
            .collect();
        Lowerer {
            query,
            owner,
            arguments,
            context,
            variable_names,
            variables,
            scope: vec![],
            mentions: vec![],
            dynamic: false,
            auxiliary: vec![],
        }
    }

    /// With a head, it derives that where it would drop the candidate.
    pub fn constraint(mut self, given: Option<&Given>, head: Option<Atom>) -> Vec<Statement> {
        let mut body = vec![];
        if let Some(given) = given {
            self.given(given, &mut body);
        }
        self.all(&self.query.conditions, &mut body);
        self.auxiliary.push(Statement::Rule(head, body));
        self.auxiliary
    }

    /// One definition of the predicate that owns the query.
    pub fn definition(mut self, parameters: usize) -> Vec<Statement> {
        self.scope = (0..parameters).map(Local).collect();
        let mut body = vec![];
        self.all(&self.query.conditions, &mut body);
        let body = self.made_safe(&self.scope, body);
        self.auxiliary.push(Statement::Rule(
            Some(atom(self.owner, self.variables[..parameters].to_vec())),
            body,
        ));
        self.auxiliary
    }

    fn given(&mut self, given: &Given, body: &mut Vec<Literal>) {
        self.dynamic = true;
        let (Some(pattern), Some(shape)) = (&given.pattern, Shape::of(given)) else {
            let formula = self.local(given.formula);
            body.push(self.domain(given.formula));
            return body.extend(given.everywhere.then(|| holds("everywhere", [formula])));
        };
        let mut arguments = vec![Term::Constant(STEP.into())];
        for &(variable, positive) in pattern.iter().flatten() {
            let literal = self.local(variable);
            arguments.push(if positive {
                literal
            } else {
                self.apply("complement", vec![literal], body)
            });
        }
        body.insert(0, holds(&shape.predicate(), arguments));
    }

    fn all(&mut self, conditions: &[Condition], body: &mut Vec<Literal>) {
        conditions
            .iter()
            .for_each(|condition| self.condition(condition, body));
    }

    /// Adds literals to `body` that can be met just if the condition holds.
    fn condition(&mut self, condition: &Condition, body: &mut Vec<Literal>) {
        let literal = match condition {
            Condition::Present(local) => {
                let variable = self.local(*local);
                match self.query.locals[local.0].1 {
                    Type::Cube => holds("cube", [variable]),
                    Type::Literal => holds("used", [variable]),
                    Type::Var => holds("bound", [variable]),
                    _ => self.domain(*local),
                }
            }
            Condition::Builtin(builtin, arguments) => {
                holds(builtin.predicate, self.passed(builtin, arguments, body))
            }
            Condition::Predicate(place, arguments) => {
                self.context.called.insert(*place);
                let arguments = self.terms(arguments, body);
                holds(&self.context.predicate_names[*place], arguments)
            }
            Condition::Compare(kind, left, comparison, right) => {
                self.compare(*kind, left, *comparison, right, body)
            }
            Condition::Not(inner) => match self.single(inner, body) {
                Literal::Holds(atom) => Literal::Fails(atom),
                Literal::Fails(atom) => Literal::Holds(atom),
                Literal::Compare(left, comparison, right) => {
                    Literal::Compare(left, opposite(comparison), right)
                }
                Literal::Count(..) => unreachable!("`single` gives a plain literal"),
            },
            Condition::All(parts) => return self.all(parts, body),
            Condition::Any(options) => Literal::Holds(self.auxiliary(options)),
        };
        body.push(literal);
    }

    /// Literals for a place that takes no aggregate.
    fn plain(&mut self, conditions: &[Condition]) -> Vec<Literal> {
        let mut body = vec![];
        for condition in conditions {
            if is_compound(condition) {
                // A binder's source is never compound, so no variable is lost to the auxiliary rule.
                body.push(Literal::Holds(
                    self.auxiliary(std::slice::from_ref(condition)),
                ));
            } else {
                self.condition(condition, &mut body);
            }
        }
        body
    }

    /// One plain literal that is equivalent to the condition, given definitions added to `body`.
    fn single(&mut self, condition: &Condition, body: &mut Vec<Literal>) -> Literal {
        let known = |expression: &Expression| self.is_fixed(expression, body);
        let simple = match condition {
            Condition::Builtin(_, arguments) | Condition::Predicate(_, arguments) => {
                arguments.iter().all(known)
            }
            Condition::Compare(_, left, _, right) => known(left) && known(right),
            Condition::Not(_) | Condition::Any(_) => true,
            Condition::Present(_) | Condition::All(_) => false,
        };
        if !simple {
            return Literal::Holds(self.auxiliary(std::slice::from_ref(condition)));
        }
        self.condition(condition, body);
        body.pop().expect("a condition adds a literal")
    }

    /// Whether the expression is sure to have one value where `body` holds, and introduces no variable.
    fn is_fixed(&self, expression: &Expression, body: &[Literal]) -> bool {
        match expression {
            Expression::Local(local) => self.scope.contains(local),
            Expression::Parameter(_) | Expression::Constant(_) => true,
            Expression::Builtin(builtin, arguments) => {
                let variable = |argument: &Expression| match argument {
                    Expression::Local(local) => Some(self.variables[local.0].clone()),
                    _ => None,
                };
                let variables = arguments.iter().map(variable).collect::<Option<Vec<_>>>();
                variables
                    .is_some_and(|variables| applied(body, builtin.predicate, &variables).is_some())
                    || builtin.fixed && arguments.iter().all(|inner| self.is_fixed(inner, body))
            }
            Expression::Sum(summands) => summands
                .iter()
                .all(|(_, summand)| self.is_fixed(summand, body)),
            Expression::Count(..) => false,
        }
    }

    /// Defines a predicate over the outer variables that the options mention, which holds if one does.
    fn auxiliary(&mut self, options: &[Condition]) -> Atom {
        let (outer, first_mention) = (self.scope.len(), self.mentions.len());
        let mut bodies = vec![];
        for option in options {
            bodies.push(vec![]);
            self.condition(option, bodies.last_mut().expect("just pushed"));
            self.scope.truncate(outer);
        }
        let mentioned = self.mentions[first_mention..].iter().copied();
        let shared = mentioned
            .filter(|local| self.scope.contains(local))
            .sorted()
            .dedup()
            .collect_vec();
        let name = self.context.names.fresh(&format!("{}_part", self.owner));
        // A part cannot define an atom again at a later step.
        let step = self.dynamic.then(|| Term::Constant(STEP.into()));
        let head = atom(
            &name,
            step.into_iter()
                .chain(shared.iter().map(|local| self.variables[local.0].clone())),
        );
        for body in bodies {
            self.auxiliary.push(Statement::Rule(
                Some(head.clone()),
                self.made_safe(&shared, body),
            ));
        }
        head
    }

    /// Adds the domain of each variable that no positive atom binds. What is known is always held to
    /// the present step.
    fn made_safe(&self, variables: &[Local], body: Vec<Literal>) -> Vec<Literal> {
        let is_bound = |local: &Local| {
            let binds = |literal: &Literal| matches!(literal, Literal::Holds(atom) if atom.arguments.contains(&self.variables[local.0]));
            !matches!(self.query.locals[local.0].1, Type::Known | Type::KnownCube)
                && body.iter().any(binds)
        };
        let domains = variables
            .iter()
            .filter(|local| !is_bound(local))
            .map(|local| self.domain(*local))
            .collect_vec();
        domains.into_iter().chain(body).collect()
    }

    fn domain(&self, local: Local) -> Literal {
        let (variable, step) = (self.variables[local.0].clone(), Term::Constant(STEP.into()));
        match self.query.locals[local.0].1 {
            Type::Known => holds("known", [step, variable]),
            Type::KnownCube => holds("step_cube", [step, variable]),
            Type::Cube => holds("slot", [variable]),
            Type::Literal => holds("literal", [variable]),
            Type::Var => holds("variable", [variable]),
            Type::Sort => holds("sort", [variable]),
            Type::Symbol => holds("symbol", [variable]),
            Type::Number => holds("number", [variable]),
            Type::Sorts => holds("list", [variable]),
        }
    }

    fn compare(
        &mut self,
        kind: Type,
        left: &Expression,
        comparison: Comparison,
        right: &Expression,
        body: &mut Vec<Literal>,
    ) -> Literal {
        match (left, comparison, right) {
            (Expression::Count(variables, conditions), _, _) => {
                let bound = self.term(right, body);
                self.count(variables, conditions, comparison, bound)
            }
            (_, _, Expression::Count(..)) => {
                self.compare(kind, right, comparison.mirrored(), left, body)
            }
            (Expression::Builtin(builtin, arguments), Comparison::Equal, _) => {
                let mut terms = self.passed(builtin, arguments, body);
                terms.push(self.term(right, body));
                holds(builtin.predicate, terms)
            }
            _ => {
                let mut side = |expression| {
                    let term = self.term(expression, body);
                    // Variables and sorts are strings, and their order is that of the prefix.
                    let predicate = match kind {
                        _ if matches!(comparison, Comparison::Equal | Comparison::Different) => {
                            return term;
                        }
                        Type::Var => "var_position",
                        Type::Sort => "sort_position",
                        _ => return term,
                    };
                    self.apply(predicate, vec![term], body)
                };
                Literal::Compare(side(left), comparison, side(right))
            }
        }
    }

    fn count(
        &mut self,
        variables: &[Local],
        conditions: &[Condition],
        comparison: Comparison,
        bound: Term,
    ) -> Literal {
        let outer = self.scope.len();
        let conditions = self.plain(conditions);
        self.scope.truncate(outer);
        Literal::Count(
            variables
                .iter()
                .map(|local| self.variables[local.0].clone())
                .collect(),
            conditions,
            comparison,
            bound,
        )
    }

    fn terms(&mut self, expressions: &[Expression], body: &mut Vec<Literal>) -> Vec<Term> {
        expressions
            .iter()
            .map(|expression| self.term(expression, body))
            .collect()
    }

    /// What the predicate of a built-in takes before its result. `found.lp` says why some take more.
    fn passed(
        &mut self,
        builtin: &Builtin,
        arguments: &[Expression],
        body: &mut Vec<Literal>,
    ) -> Vec<Term> {
        let mut terms = self.terms(arguments, body);
        if builtin.arguments.contains(&Type::KnownCube) {
            terms.extend([Term::Constant(STEP.into()), Term::Number(0)]);
        }
        terms
    }

    fn term(&mut self, expression: &Expression, body: &mut Vec<Literal>) -> Term {
        let term = match expression {
            Expression::Local(local) => self.local(*local),
            Expression::Parameter(place) => self.arguments[*place].clone(),
            Expression::Constant(Argument::Number(number)) => Term::Number(*number),
            Expression::Constant(Argument::Name(name)) => Term::Text(name.clone()),
            Expression::Constant(Argument::Sorts(_)) => {
                unreachable!("a list is written only as an argument")
            }
            Expression::Sum(summands) => Term::Sum(
                summands
                    .iter()
                    .map(|(added, summand)| (*added, self.term(summand, body)))
                    .collect(),
            ),
            Expression::Builtin(builtin, arguments) => {
                let arguments = self.passed(builtin, arguments, body);
                self.apply(builtin.predicate, arguments, body)
            }
            Expression::Count(variables, conditions) => {
                let result = self.fresh("Count");
                body.push(self.count(variables, conditions, Comparison::Equal, result.clone()));
                result
            }
        };
        if let Term::Number(number) = term {
            self.context.largest_number = self.context.largest_number.max(number);
        }
        term
    }

    /// The result of a built-in function, which a body computes only once.
    fn apply(
        &mut self,
        predicate: &str,
        mut arguments: Vec<Term>,
        body: &mut Vec<Literal>,
    ) -> Term {
        if let Some(result) = applied(body, predicate, &arguments) {
            return result.clone();
        }
        let word = predicate
            .rsplit('_')
            .find(|word| *word != "of")
            .unwrap_or_default();
        let result = self.fresh(&(word[..1].to_uppercase() + &word[1..]));
        arguments.push(result.clone());
        body.push(holds(predicate, arguments));
        result
    }

    /// The first mention of a variable introduces it.
    fn local(&mut self, local: Local) -> Term {
        if !self.scope.contains(&local) {
            self.scope.push(local);
        }
        self.mentions.push(local);
        self.variables[local.0].clone()
    }

    fn fresh(&mut self, name: &str) -> Term {
        Term::Variable(self.variable_names.fresh(name))
    }
}

fn holds(predicate: &str, arguments: impl IntoIterator<Item = Term>) -> Literal {
    Literal::Holds(atom(predicate, arguments))
}

/// The result of a function that the body already applies to these arguments.
fn applied<'a>(body: &'a [Literal], predicate: &str, arguments: &[Term]) -> Option<&'a Term> {
    body.iter().find_map(|literal| match literal {
        Literal::Holds(atom) if atom.predicate == predicate => atom
            .arguments
            .split_last()
            .filter(|(_, given)| *given == arguments)
            .map(|(result, _)| result),
        _ => None,
    })
}

/// Whether lowering the condition in place would give an aggregate.
fn is_compound(condition: &Condition) -> bool {
    match condition {
        Condition::All(parts) => parts.iter().any(is_compound),
        Condition::Compare(_, left, _, right) => left.counts() || right.counts(),
        Condition::Builtin(_, arguments) | Condition::Predicate(_, arguments) => {
            arguments.iter().any(Expression::counts)
        }
        Condition::Present(_) | Condition::Not(_) | Condition::Any(_) => false,
    }
}

fn opposite(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Equal => Comparison::Different,
        Comparison::Different => Comparison::Equal,
        Comparison::Less => Comparison::AtLeast,
        Comparison::AtMost => Comparison::Greater,
        Comparison::Greater => Comparison::AtMost,
        Comparison::AtLeast => Comparison::Less,
    }
}
