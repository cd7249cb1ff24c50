//! Works out how far the variables of type number must range.
//!
//! `number N` ranges from 0 to the largest of the template's sizes and the rules' numbers. That is
//! enough for a helper's parameter too, unless a caller computes its argument. With
//! `predicate big(N: number) if N > 3`, the call `big(literals + 100)` must not be false just
//! because 102 is out of range. The parameters then range over all that callers can pass:
//!
//! ```text
//! helper_big(N) :- _passed_number(N), N > 3.
//! _passed_number(0..103).
//! ```

use super::terms;
use crate::compiler::asp::Term;
use crate::compiler::graph;
use crate::compiler::spec::Rulebook;
use crate::compiler::spec::rule::{Argument, Body, Condition, Expression, Local, Query};
use crate::compiler::spec::template::Template;
use crate::compiler::spec::vocabulary::Type;
use crate::compiler::syntax::ast::Sign;
use crate::logic::Signature;
use itertools::Itertools;
use std::collections::BTreeMap;

pub const PASSED_NUMBER: &str = "_passed_number";

/// Keeps the ends of an interval inside clingo's integers. Grounding meets its limit long before.
const FARTHEST: i64 = 1 << 30;

pub struct Sizes<'a> {
    template: &'a Template,
    signature: &'a Signature,
    /// The greatest value of `number N`.
    largest: usize,
}

impl<'a> Sizes<'a> {
    pub fn new(template: &'a Template, signature: &'a Signature, largest_written: usize) -> Self {
        let arities = template.atoms.iter().map(|atom| atom.terms().len());
        let sizes = [
            template.literals,
            template.variables.len(),
            signature.sorts.len(),
            terms::largest_measure(template),
        ];
        Sizes {
            template,
            signature,
            largest: arities.chain(sizes).fold(largest_written, usize::max),
        }
    }

    /// The values of `number N`.
    pub fn numbers(&self) -> Term {
        Term::interval(0, self.largest)
    }

    /// How many values a binder can give a variable of this type.
    fn choices(&self, kind: Type) -> usize {
        match kind {
            Type::Cube | Type::KnownCube => self.template.most_cubes(),
            Type::Literal => self.template.literals,
            Type::Term => terms::all(self.template).len(),
            Type::Var => self.template.variables.len(),
            Type::Sort => self.signature.sorts.len(),
            Type::Symbol => self.signature.symbols.len(),
            Type::Number => self.largest + 1,
            Type::Sorts | Type::Symbols | Type::Known => 1,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
struct Interval {
    least: i64,
    greatest: i64,
}

impl Interval {
    fn new(least: usize, greatest: usize) -> Interval {
        let end = |number: usize| number.min(FARTHEST as usize) as i64;
        Interval {
            least: end(least),
            greatest: end(greatest),
        }
    }

    fn hull(self, other: Interval) -> Interval {
        Interval {
            least: self.least.min(other.least),
            greatest: self.greatest.max(other.greatest),
        }
    }

    fn plus(self, sign: Sign, other: Interval) -> Interval {
        let (least, greatest) = match sign {
            Sign::Plus => (other.least, other.greatest),
            Sign::Minus => (-other.greatest, -other.least),
        };
        Interval {
            least: (self.least + least).clamp(-FARTHEST, FARTHEST),
            greatest: (self.greatest + greatest).clamp(-FARTHEST, FARTHEST),
        }
    }
}

/// The interval for the helpers' parameters, if that of `number N` is too small.
///
/// A call by which a helper recurses does not widen it: the interval is what ends the recursion.
pub fn passed_beyond(book: &Rulebook, sizes: &Sizes) -> Option<Term> {
    let usual = Interval::new(0, sizes.largest);
    let components = components(book);
    // For each component of helpers that is called, what its parameters can be.
    let mut passed = BTreeMap::new();
    for instance in &book.active {
        for clause in &instance.rule.clauses {
            if let Body::Query(query) = &clause.body {
                let caller = Caller::new(sizes, query, &instance.arguments);
                caller.pass(book, &components, &mut passed);
            }
        }
    }
    let members = (0..components.len()).into_group_map_by(|&place| components[place]);
    for (component, places) in members.into_iter().sorted() {
        let Some(&own) = passed.get(&component) else {
            continue;
        };
        for predicate in places.iter().map(|&place| &book.predicates[place]) {
            for (_, query) in &predicate.definitions {
                let mut caller = Caller::new(sizes, query, &[]);
                caller.helper = Some(Helper {
                    component,
                    arity: predicate.parameters.len(),
                    passed: own,
                });
                caller.pass(book, &components, &mut passed);
            }
        }
    }
    let all = passed.into_values().fold(usual, Interval::hull);
    (all != usual).then_some(Term::Interval(all.least, all.greatest))
}

/// Helpers that call one another share a number, and callers have smaller ones.
fn components(book: &Rulebook) -> Vec<usize> {
    let mut callees = vec![];
    for predicate in book.predicates.iter() {
        let queries = predicate.definitions.iter().map(|(_, query)| query);
        let calls = queries.flat_map(Query::calls);
        callees.push(calls.map(|(callee, _)| callee).collect());
    }
    graph::components(&callees)
}

/// A query, with what is known of the numbers in it.
struct Caller<'a> {
    sizes: &'a Sizes<'a>,
    query: &'a Query,
    /// Of its rule.
    arguments: &'a [Argument],
    /// The predicate that it defines.
    helper: Option<Helper>,
}

#[derive(Clone, Copy)]
struct Helper {
    component: usize,
    arity: usize,
    passed: Interval,
}

impl<'a> Caller<'a> {
    fn new(sizes: &'a Sizes<'a>, query: &'a Query, arguments: &'a [Argument]) -> Self {
        Caller {
            sizes,
            query,
            arguments,
            helper: None,
        }
    }

    fn pass(&self, book: &Rulebook, components: &[usize], passed: &mut BTreeMap<usize, Interval>) {
        for (callee, arguments) in self.query.calls() {
            let component = components[callee];
            if self.helper.is_some_and(|own| own.component == component) {
                continue;
            }
            let typed = arguments.iter().zip(&book.predicates[callee].parameters);
            let numbers = typed.filter(|(_, kind)| **kind == Type::Number);
            let intervals = numbers.map(|(argument, _)| self.interval(argument));
            let interval = intervals.reduce(Interval::hull).unwrap_or(self.usual());
            let known = passed.entry(component).or_insert(interval);
            *known = known.hull(interval);
        }
    }

    fn usual(&self) -> Interval {
        Interval::new(0, self.sizes.largest)
    }

    fn interval(&self, number: &Expression) -> Interval {
        match number {
            Expression::Local(local) => match self.helper {
                Some(helper) if local.0 < helper.arity => helper.passed,
                _ => self.usual(),
            },
            Expression::Parameter(place) => self.of_argument(&self.arguments[*place]),
            Expression::Constant(constant) => self.of_argument(constant),
            Expression::Builtin(word, arguments) => {
                match (word.range(self.sizes.template), &arguments[..]) {
                    (Some(range), _) => Interval::new(*range.start(), *range.end()),
                    // It gives a place in a list, or a number of places.
                    (None, [_, list @ Expression::Parameter(_)]) => self.interval(list),
                    (None, _) => self.usual(),
                }
            }
            Expression::Sum(summands) => {
                let mut sum = Interval::new(0, 0);
                for (sign, summand) in summands {
                    sum = sum.plus(*sign, self.interval(summand));
                }
                sum
            }
            Expression::Count(counted, conditions) => {
                Interval::new(0, self.most_ways(counted, conditions))
            }
        }
    }

    fn of_argument(&self, argument: &Argument) -> Interval {
        match argument {
            Argument::Number(number) => Interval::new(*number, *number),
            Argument::List(entries) => Interval::new(0, entries.len()),
            Argument::Name(_) => self.usual(),
        }
    }

    fn most_ways(&self, counted: &[Local], conditions: &[Condition]) -> usize {
        // `cube C, literal L in C` counts each literal of the matrix once.
        if let ([cube, _], [_, Condition::Builtin(word, arguments), ..]) = (counted, conditions)
            && word.predicate == "in"
            && arguments[1].as_local() == Some(*cube)
        {
            return self.sizes.template.literals;
        }
        let kinds = counted.iter().map(|local| self.query.locals[local.0].1);
        let choices = kinds.map(|kind| self.sizes.choices(kind));
        choices.fold(1, usize::saturating_mul)
    }
}
