//! A *cube* is a conjunction of facts about some elements. Its lemma says that no elements match it.
//!
//! The cube `holds(X), holds(Y), X ~= Y` has the lemma `forall X, Y. ~(holds(X) & holds(Y) & X ~= Y)`.

use super::fact::{Assignment, Fact, SLOTS};
use crate::logic::{Expr, Frame, Quantifier, Signature, Var, Words};
use crate::prove::lemmas::Evaluator;
use crate::prove::tuning::price;
use crate::system::System;
use crate::system::meter::Meter;
use itertools::Itertools;

#[derive(Clone, Debug)]
enum Instruction {
    Choose(Var),
    Test(Fact),
}

/// A search for matching elements, which tests each fact as soon as its variables have values.
#[derive(Clone, Debug)]
pub struct Cube(Vec<Instruction>);

/// The state of that search.
pub struct Matcher {
    /// The matching elements, once they are found.
    pub values: Assignment,
    /// The literals that were tested, where one under `forall` counts for each of its variables too.
    pub tests: u64,
}

impl Default for Matcher {
    fn default() -> Matcher {
        Matcher {
            values: [0; SLOTS],
            tests: 0,
        }
    }
}

impl Cube {
    pub fn new(mut facts: Vec<Fact>) -> Cube {
        let mut instructions = vec![];
        let mut chosen = vec![];
        loop {
            let unchosen = |fact: &Fact| {
                let variables = fact.variables().unique();
                variables.filter(|own| !chosen.contains(own)).collect_vec()
            };
            // What is true of few tuples narrows the search most, and relations tend to be sparse.
            let rank = |fact: &Fact| {
                let is_sparse =
                    fact.bound.is_empty() && fact.literals[0].is_positive && !fact.is_link;
                let choices = unchosen(fact).len();
                (choices > 0, !is_sparse, choices)
            };
            let Some(next) = facts.iter().map(rank).position_min() else {
                return Cube(instructions);
            };
            let fact = facts.swap_remove(next);
            for variable in unchosen(&fact) {
                chosen.push(variable);
                instructions.push(Instruction::Choose(variable));
            }
            instructions.push(Instruction::Test(fact));
        }
    }

    fn facts(&self) -> impl Iterator<Item = &Fact> {
        self.0.iter().filter_map(|instruction| match instruction {
            Instruction::Test(fact) => Some(fact),
            Instruction::Choose(_) => None,
        })
    }

    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.0.iter().filter_map(|instruction| match instruction {
            Instruction::Choose(variable) => Some(*variable),
            Instruction::Test(_) => None,
        })
    }

    /// The lanes in which the first matching elements match, or 0 if no elements do in any lane.
    pub fn find(&self, frame: &Frame<u64>, matcher: &mut Matcher) -> u64 {
        matcher.run(&self.0, frame, u64::MAX)
    }

    /// That no elements match.
    pub fn lemma(&self, signature: &Signature) -> Expr {
        let reading_order = |fact: &&Fact| (fact.bound.len(), fact.literals[0].symbol.is_none());
        let facts = self.facts().sorted_by_key(reading_order);
        let parts = facts.map(|fact| fact.formula(signature)).collect();
        let body = Expr::and(with_terms_for_values(parts)).negated();
        let mut variables = body.free_variables();
        variables.sort_by_key(|variable| variable.sort);
        Expr::quantified(Quantifier::Forall, variables.clone(), body).over(&variables)
    }
}

impl Evaluator for Cube {
    fn holds(&self, system: &System, frame: &mut Frame<u64>, meter: &Meter) -> bool {
        for symbol in self.facts().flat_map(Fact::symbols) {
            frame.table(&mut Words, &system.signature, symbol);
        }
        let mut matcher = Matcher::default();
        let lanes = self.find(frame, &mut matcher);
        meter.charge(matcher.tests, price::MATCH);
        lanes == 0
    }
}

impl Matcher {
    fn run(&mut self, instructions: &[Instruction], frame: &Frame<u64>, mut lanes: u64) -> u64 {
        for (place, instruction) in instructions.iter().enumerate() {
            match instruction {
                Instruction::Test(fact) => {
                    self.tests += (fact.literals.len() * (1 + fact.bound.len())) as u64;
                    lanes = fact.truth(frame, &mut self.values, lanes);
                }
                Instruction::Choose(variable) => {
                    return self.choose(*variable, &instructions[place + 1..], frame, lanes);
                }
            }
            if lanes == 0 {
                break;
            }
        }
        lanes
    }

    #[inline]
    fn choose(&mut self, chosen: Var, rest: &[Instruction], frame: &Frame<u64>, lanes: u64) -> u64 {
        for element in 0..frame.sizes[chosen.sort.0] {
            self.values[chosen.number] = element;
            let matching = self.run(rest, frame, lanes);
            if matching != 0 {
                return matching;
            }
        }
        0
    }
}

/// Replaces each variable that is the value of a function: `f(X) = Y, p(Y)` becomes `p(f(X))`.
fn with_terms_for_values(mut parts: Vec<Expr>) -> Vec<Expr> {
    loop {
        let mut values = parts.iter().map(as_value).enumerate();
        let Some((place, Some((variable, term)))) = values.find(|(_, value)| value.is_some())
        else {
            return parts;
        };
        parts.remove(place);
        let replace = |part: &mut Expr| {
            if *part == Expr::Var(variable) {
                *part = term.clone();
            }
        };
        parts = parts.iter().map(|part| part.rewritten(replace)).collect();
    }
}

/// The variable and the term, if the formula says that one is the value of the other.
fn as_value(formula: &Expr) -> Option<(Var, Expr)> {
    let Expr::Equal(sides) = formula else {
        return None;
    };
    match &**sides {
        [term @ Expr::Apply(..), Expr::Var(value)] if !term.mentions(*value) => {
            Some((*value, term.clone()))
        }
        _ => None,
    }
}
