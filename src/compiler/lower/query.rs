//! Translates one query to ASP rules. No `or`, quantifier, nested call or compound `not` remains:
//! a call becomes a further literal, and the others become auxiliary predicates.
//!
//! `drop if cube C, every literal L in C: positive(L) or unit(L)` becomes
//!
//! ```text
//! rule_x_part(L) :- positive(L).
//! rule_x_part(L) :- helper_unit(L).
//! rule_x_part2(C) :- in(L, C), not rule_x_part(L).
//! :- cube(C), not rule_x_part2(C).
//! ```

use super::body::{Body, Variables};
use super::context::Context;
use super::program::{Shape, step};
use crate::compiler::asp::{Atom, Literal, Statement, Term, atom};
use crate::compiler::spec::rule::{Argument, Condition, Expression, Given, Local, Query};
use crate::compiler::spec::vocabulary::{Builtin, Type};
use crate::compiler::syntax::ast::Comparison;

/// The rule or the predicate that a query belongs to.
#[derive(Clone, Copy)]
pub struct Owner<'a> {
    /// In ASP.
    pub name: &'a str,
    /// The values of a rule's parameters.
    pub arguments: &'a [Term],
}

/// A `drop if` line. With a head, it derives that where it would drop the candidate.
pub fn constraint(
    query: &Query,
    givens: &[Given],
    head: Option<Atom>,
    owner: Owner,
    context: &mut Context,
) -> Vec<Statement> {
    let mut translator = Translator {
        owner,
        variables: Variables::new(query, 0, context.parameter_numbers),
        context,
        is_dynamic: !givens.is_empty(),
        auxiliary_rules: vec![],
    };
    let mut body = Body::default();
    // The given formulas come first in the body, where `mark_givens` looks for one.
    for (place, given) in givens.iter().enumerate() {
        let stated = translator.given(given, &mut body);
        body.literals.insert(place, stated);
    }
    translator.all(&query.conditions, &mut body);
    translator.finish(Statement::Rule(head, body.literals))
}

/// One definition of a helper predicate with this many parameters.
pub fn definition(
    query: &Query,
    arity: usize,
    name: &str,
    context: &mut Context,
) -> Vec<Statement> {
    let arguments = &[];
    let mut translator = Translator {
        owner: Owner { name, arguments },
        variables: Variables::new(query, arity, context.parameter_numbers),
        context,
        is_dynamic: false,
        auxiliary_rules: vec![],
    };
    let mut body = Body::default();
    translator.all(&query.conditions, &mut body);
    let variables = &translator.variables;
    let parameters: Vec<Local> = (0..arity).map(Local).collect();
    let head = atom(name, variables.terms(&parameters));
    let rule = Statement::Rule(Some(head), variables.made_safe(variables.scope(), body));
    translator.finish(rule)
}

struct Translator<'a> {
    owner: Owner<'a>,
    context: &'a mut Context,
    variables: Variables<'a>,
    /// Whether the query stands after a `given` line.
    is_dynamic: bool,
    auxiliary_rules: Vec<Statement>,
}

impl Translator<'_> {
    fn finish(mut self, rule: Statement) -> Vec<Statement> {
        self.auxiliary_rules.push(rule);
        self.auxiliary_rules
    }

    /// The literal for a given formula, which needs what this adds to `body`.
    fn given(&mut self, given: &Given, body: &mut Body) -> Literal {
        let (Some(pattern), Some(shape)) = (&given.pattern, Shape::of(given)) else {
            let formula = self.variables.mention(given.formula);
            if given.everywhere {
                body.push(Literal::holds("everywhere", [formula]));
            }
            return self.variables.domain(given.formula);
        };
        let mut arguments = vec![step()];
        for &(variable, is_positive) in pattern.iter().flatten() {
            let mut literal = self.variables.mention(variable);
            if !is_positive {
                literal = self.apply("complement", vec![literal], body);
            }
            arguments.push(literal);
        }
        Literal::holds(&shape.predicate(), arguments)
    }

    fn all(&mut self, conditions: &[Condition], body: &mut Body) {
        for condition in conditions {
            self.condition(condition, body);
        }
    }

    /// Adds literals to `body` that can be met just if the condition holds.
    fn condition(&mut self, condition: &Condition, body: &mut Body) {
        let literal = match condition {
            Condition::All(parts) => return self.all(parts, body),
            Condition::Any(options) => Literal::Holds(self.auxiliary(options)),
            Condition::Not(inner) => self.negation(inner, body),
            Condition::Present(local) => self.variables.presence(*local),
            Condition::Builtin(word, arguments) => {
                Literal::holds(word.predicate, self.word_arguments(word, arguments, body))
            }
            Condition::Predicate(place, arguments) => {
                let arguments = self.terms(arguments, body);
                Literal::holds(self.context.call(*place), arguments)
            }
            Condition::Compare(kind, left, comparison, right) => {
                self.compare(*kind, [left, right], *comparison, body)
            }
        };
        body.push(literal);
    }

    /// A literal that holds just if the condition fails, given what this adds to `body`.
    fn negation(&mut self, condition: &Condition, body: &mut Body) -> Literal {
        if !self.is_one_literal(condition, body) {
            return Literal::Fails(self.auxiliary(std::slice::from_ref(condition)));
        }
        self.condition(condition, body);
        let literal = body.literals.pop().expect("the condition has added one");
        literal.negated()
    }

    /// Whether only the last of the literals for the condition can fail.
    fn is_one_literal(&self, condition: &Condition, body: &Body) -> bool {
        let has_value = |expression: &Expression| self.has_value(expression, body);
        match condition {
            Condition::Builtin(_, arguments) | Condition::Predicate(_, arguments) => {
                arguments.iter().all(has_value)
            }
            Condition::Compare(_, left, _, right) => has_value(left) && has_value(right),
            Condition::Not(_) | Condition::Any(_) => true,
            Condition::Present(_) | Condition::All(_) => false,
        }
    }

    /// Whether it is sure to have one value where `body` holds, and introduces no variable.
    fn has_value(&self, expression: &Expression, body: &Body) -> bool {
        let has_value = |inner: &Expression| self.has_value(inner, body);
        match expression {
            Expression::Local(local) => self.variables.scope().contains(local),
            Expression::Parameter(_) | Expression::Constant(_) => true,
            Expression::Builtin(word, arguments) => {
                self.is_applied(word, arguments, body)
                    || (word.fixed && arguments.iter().all(has_value))
            }
            Expression::Sum(summands) => summands.iter().all(|(_, summand)| has_value(summand)),
            Expression::Count(..) => false,
        }
    }

    /// Whether the arguments are variables, and the body has the word's result for them already.
    fn is_applied(&self, word: &Builtin, arguments: &[Expression], body: &Body) -> bool {
        let locals = arguments.iter().map(Expression::as_local);
        let Some(locals) = locals.collect::<Option<Vec<_>>>() else {
            return false;
        };
        let arguments = self.variables.terms(&locals);
        body.result_of(word.predicate, &arguments).is_some()
    }

    /// Defines a predicate that holds if one of the options does. It takes the outer variables
    /// that they mention.
    fn auxiliary(&mut self, options: &[Condition]) -> Atom {
        let outside = self.variables.checkpoint();
        let mut bodies = vec![];
        for option in options {
            let mut body = Body::default();
            self.condition(option, &mut body);
            self.variables.leave(outside);
            bodies.push(body);
        }
        let shared = self.variables.mentioned_since(outside);
        let mut arguments = self.variables.terms(&shared);
        if self.is_dynamic {
            // A part cannot define an atom again at a later step.
            arguments.insert(0, step());
        }
        let name = format!("{}_part", self.owner.name);
        let head = atom(&self.context.names.fresh(&name), arguments);
        for body in bodies {
            let rule = Statement::Rule(Some(head.clone()), self.variables.made_safe(&shared, body));
            self.auxiliary_rules.push(rule);
        }
        head
    }

    fn compare(
        &mut self,
        kind: Type,
        [left, right]: [&Expression; 2],
        comparison: Comparison,
        body: &mut Body,
    ) -> Literal {
        match (left, right) {
            (Expression::Count(counted, conditions), _) => {
                let bound = self.term(right, body);
                self.count(counted, conditions, comparison, bound)
            }
            (_, Expression::Count(..)) => {
                self.compare(kind, [right, left], comparison.mirrored(), body)
            }
            (Expression::Builtin(word, arguments), _) if comparison == Comparison::Equal => {
                let mut terms = self.word_arguments(word, arguments, body);
                terms.push(self.term(right, body));
                Literal::holds(word.predicate, terms)
            }
            _ => {
                let left = self.comparable(left, kind, comparison, body);
                let right = self.comparable(right, kind, comparison, body);
                Literal::Compare(left, comparison, right)
            }
        }
    }

    /// Variables and sorts are strings in ASP, but their order is that of the prefix.
    fn comparable(
        &mut self,
        side: &Expression,
        kind: Type,
        comparison: Comparison,
        body: &mut Body,
    ) -> Term {
        let term = self.term(side, body);
        match kind {
            Type::Var if comparison.is_ordering() => self.apply("var_position", vec![term], body),
            Type::Sort if comparison.is_ordering() => self.apply("sort_position", vec![term], body),
            _ => term,
        }
    }

    fn count(
        &mut self,
        counted: &[Local],
        conditions: &[Condition],
        comparison: Comparison,
        bound: Term,
    ) -> Literal {
        let outside = self.variables.checkpoint();
        let mut body = Body::default();
        for condition in conditions {
            if gives_aggregate(condition) {
                // Aggregates cannot nest. No binder's source counts, so this hides no variable.
                let inner = self.auxiliary(std::slice::from_ref(condition));
                body.push(Literal::Holds(inner));
            } else {
                self.condition(condition, &mut body);
            }
        }
        self.variables.leave(outside);
        Literal::Count {
            tuple: self.variables.terms(counted),
            conditions: body.literals,
            comparison,
            bound,
        }
    }

    /// What the predicate of a word takes before its result. `found.lp` says why some take more.
    fn word_arguments(
        &mut self,
        word: &Builtin,
        arguments: &[Expression],
        body: &mut Body,
    ) -> Vec<Term> {
        let mut terms = self.terms(arguments, body);
        if word.arguments.contains(&Type::KnownCube) {
            terms.extend([step(), Term::Number(0)]);
        }
        terms
    }

    fn terms(&mut self, expressions: &[Expression], body: &mut Body) -> Vec<Term> {
        let term = |expression| self.term(expression, body);
        expressions.iter().map(term).collect()
    }

    /// A term that has the expression's value, given what this adds to `body`.
    fn term(&mut self, expression: &Expression, body: &mut Body) -> Term {
        let term = match expression {
            Expression::Local(local) => self.variables.mention(*local),
            Expression::Parameter(place) => self.owner.arguments[*place].clone(),
            Expression::Constant(Argument::Number(number)) => Term::Number(*number),
            Expression::Constant(Argument::Name(name)) => Term::Text(name.clone()),
            Expression::Constant(Argument::List(_)) => {
                unreachable!("a list is written only as an argument")
            }
            Expression::Sum(summands) => {
                let summand = |(sign, summand): &(_, _)| (*sign, self.term(summand, body));
                Term::Sum(summands.iter().map(summand).collect())
            }
            Expression::Builtin(word, arguments) => {
                let arguments = self.word_arguments(word, arguments, body);
                self.apply(word.predicate, arguments, body)
            }
            Expression::Count(counted, conditions) => {
                let result = self.variables.fresh_result("count");
                body.push(self.count(counted, conditions, Comparison::Equal, result.clone()));
                result
            }
        };
        if let Term::Number(number) = term {
            self.context.largest_number = self.context.largest_number.max(number);
        }
        term
    }

    /// The result of a function, which a body computes only once.
    fn apply(&mut self, predicate: &str, mut arguments: Vec<Term>, body: &mut Body) -> Term {
        if let Some(result) = body.result_of(predicate, &arguments) {
            return result.clone();
        }
        let result = self.variables.fresh_result(predicate);
        arguments.push(result.clone());
        body.push(Literal::holds(predicate, arguments));
        result
    }
}

/// Whether translating the condition in place would give an aggregate.
fn gives_aggregate(condition: &Condition) -> bool {
    match condition {
        Condition::All(parts) => parts.iter().any(gives_aggregate),
        Condition::Compare(_, left, _, right) => left.counts() || right.counts(),
        Condition::Builtin(_, arguments) | Condition::Predicate(_, arguments) => {
            arguments.iter().any(Expression::counts)
        }
        Condition::Present(_) | Condition::Not(_) | Condition::Any(_) => false,
    }
}
