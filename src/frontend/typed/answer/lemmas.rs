//! Puts a formula of the lowered system in terms of the spec.
//!
//! The phrase is true of a state just if the formula is true of that state's cells. It applies no
//! function outside its domain when it is read from the left: the operands are put in such an
//! order, and where no order does, the phrase tests first.

use super::glossary::{Glossary, pattern};
use super::language::Language;
use super::phrase::Phrase;
use crate::frontend::typed::lower::{Elements, Facts, Reducer, Symbolic, Total};
use crate::frontend::typed::tree::{Arithmetic, Binder, Literal, Op};
use crate::logic::{Expr, Operator, Quantifier, SortId, SymbolId, Var};
use itertools::Itertools;
use std::collections::BTreeMap;

pub struct Writer<'a> {
    pub glossary: Glossary<'a>,
    pub language: &'a dyn Language,
    pub facts: Facts,
    /// What each variable in scope is called.
    pub holes: BTreeMap<Var, Phrase>,
    /// The names that are bound around this place in the formula.
    pub names: Vec<String>,
    /// The names that the glossary's phrases bind, which may stand anywhere.
    reserved: Vec<String>,
}

impl<'a> Writer<'a> {
    pub fn new(glossary: Glossary<'a>, language: &'a dyn Language) -> Writer<'a> {
        let draft = glossary.draft;
        let mut writer = Writer {
            glossary,
            language,
            facts: Facts::default(),
            holes: BTreeMap::new(),
            names: vec![],
            reserved: vec![],
        };
        for (parameters, pick, layout) in &draft.picks {
            writer.holes = parameters
                .iter()
                .map(|&own| (own, Phrase::Hole(own)))
                .collect();
            let set = writer.value(&pick.set);
            let member = Phrase::bind(Binder::Choose, &writer.new_name("pick"), set, Phrase::TRUE);
            writer.glossary.add(layout, &member, &Expr::TRUE);
        }
        for total in &draft.totals {
            writer.add_total(total);
        }
        writer.holes.clear();
        let phrases = writer
            .glossary
            .entries
            .values()
            .flat_map(|entry| &entry.phrases);
        for part in phrases.flat_map(Phrase::parts) {
            if let Phrase::Bind(_, name, _) = part {
                writer.reserved.push(name.clone());
            }
        }
        writer
    }

    fn add_total(&mut self, total: &Total) {
        let parameters = &total.cell.parameters;
        self.holes = parameters
            .iter()
            .map(|&own| (own, Phrase::Hole(own)))
            .collect();
        let sum = self.sum(&total.variables, &total.addend);
        self.glossary
            .enter(&total.cell, &Expr::TRUE, vec![sum], None);
    }

    fn sum(&mut self, variables: &[Var], addend: &Expr) -> Phrase {
        let integers = self.glossary.draft.vocabulary.integers;
        let Some((&variable, others)) = variables.split_first() else {
            return self.term(addend);
        };
        if let Expr::Choice(parts) = addend
            && parts[1..] == [1, 0].map(|own| Expr::number(integers, own))
        {
            return self.term(&Expr::Count(
                integers,
                variables.to_vec(),
                Box::new(parts[0].clone()),
            ));
        }
        let name = self.new_name("each");
        self.holes.insert(variable, Phrase::Name(name.clone()));
        let members = self.members_of(variable.sort);
        Phrase::bind(Binder::Sum, &name, members, self.sum(others, addend))
    }

    /// A closed formula.
    pub fn lemma(&mut self, formula: &Expr) -> Phrase {
        let earlier = self.names.len();
        let apart = self
            .glossary
            .draft
            .vocabulary
            .substituted(formula, &BTreeMap::new());
        let reduced = self.reduce(&self.without_alternatives(&apart));
        let phrase = self.formula(&reduced);
        self.names.truncate(earlier);
        phrase
    }

    pub fn reduce(&mut self, expr: &Expr) -> Expr {
        let mut reducer = Reducer {
            vocabulary: &self.glossary.draft.vocabulary,
            facts: &mut self.facts,
        };
        reducer.reduce(expr)
    }

    pub fn new_name(&mut self, stem: &str) -> String {
        let numbered = (2..).map(|number| format!("{stem}{number}"));
        let mut names = std::iter::once(stem.to_string()).chain(numbered);
        let is_bound = |name: &String| self.names.contains(name) || self.reserved.contains(name);
        let name = names.find(|name| !self.language.is_taken(name) && !is_bound(name));
        self.names.extend(name.clone());
        name.unwrap_or_default()
    }

    /// The spec has no value for which alternative something is, so that is only ever tested.
    fn without_alternatives(&self, expr: &Expr) -> Expr {
        let vocabulary = &self.glossary.draft.vocabulary;
        let is_selector =
            |sort: SortId| matches!(vocabulary.elements(sort), Elements::Alternatives);
        match expr.with_children(|child| self.without_alternatives(child)) {
            Expr::Equal(sides)
                if vocabulary
                    .signature
                    .sort_of(&sides[0])
                    .is_some_and(is_selector) =>
            {
                let sort = vocabulary.signature.sort_of(&sides[0]).into_iter();
                let both_are = |value: Expr| {
                    Expr::and(
                        sides
                            .iter()
                            .map(|side| Expr::equal(side.clone(), value.clone())),
                    )
                };
                Expr::or(sort.flat_map(|sort| vocabulary.values(sort)).map(both_are))
            }
            other => other,
        }
    }

    pub fn given<T>(
        &mut self,
        formula: &Expr,
        holds: bool,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let mark = self.facts.mark();
        self.learn(&if holds {
            formula.clone()
        } else {
            formula.clone().negated()
        });
        let result = work(self);
        self.facts.back_to(mark);
        result
    }

    /// Makes a formula a fact. A relation holds only where the spec has a value for it.
    fn learn(&mut self, formula: &Expr) {
        let vocabulary = &self.glossary.draft.vocabulary;
        self.facts.add(vocabulary, formula, true);
        for conjunct in formula.conjunction() {
            if let Some(present) = self.presence(conjunct) {
                self.facts.add(vocabulary, &present, true);
            }
        }
    }

    /// Where the spec has a value for this use of a symbol, if the glossary has the symbol.
    fn presence(&self, part: &Expr) -> Option<Expr> {
        let Expr::Apply(symbol, arguments) = part else {
            return None;
        };
        let entry = self.glossary.entries.get(symbol)?;
        let terms = entry
            .parameters
            .iter()
            .copied()
            .zip(arguments.iter().cloned());
        let vocabulary = &self.glossary.draft.vocabulary;
        Some(vocabulary.substituted(&entry.present, &terms.collect()))
    }

    pub fn formula(&mut self, formula: &Expr) -> Phrase {
        match formula {
            Expr::And(parts) => {
                Phrase::and(self.in_turn(parts).into_iter().map(|(_, phrase)| phrase))
            }
            Expr::Or(parts) => {
                self.refutation(&parts.iter().cloned().map(Expr::negated).collect_vec())
            }
            Expr::Iff(sides) => {
                Phrase::op(Op::Iff, sides.each_ref().map(|side| self.formula(side)))
            }
            Expr::Choice(parts) => {
                let then = self.given(&parts[0], true, |inner| inner.formula(&parts[1]));
                let otherwise = self.given(&parts[0], false, |inner| inner.formula(&parts[2]));
                Phrase::op(Op::If, [self.formula(&parts[0]), then, otherwise])
            }
            Expr::Quantified(Quantifier::Exists, variables, body) => {
                self.quantifier(Binder::Exists, variables, body)
            }
            Expr::Quantified(Quantifier::Forall, variables, body) => {
                self.quantifier(Binder::Forall, variables, &body.clone().negated())
            }
            Expr::Not(inner) if matches!(**inner, Expr::Iff(_) | Expr::Choice(_)) => {
                self.formula(inner).negated()
            }
            literal => self.literal(literal),
        }
    }

    /// The conjuncts in an order in which each can be evaluated, each with its phrase.
    fn in_turn(&mut self, conjuncts: &[Expr]) -> Vec<(Expr, Phrase)> {
        let mark = self.facts.mark();
        let rank = |conjunct: &Expr| {
            (
                conjunct.is_quantified(),
                matches!(conjunct, Expr::Not(_) | Expr::Or(_)),
            )
        };
        let mut pending = conjuncts.iter().cloned().sorted_by_key(rank).collect_vec();
        let mut phrases = vec![];
        while !pending.is_empty() {
            let ready = pending
                .iter()
                .position(|conjunct| self.first_need(conjunct).is_none());
            let conjunct = pending.remove(ready.unwrap_or(0));
            let reduced = self.reduce(&conjunct);
            let test = self.formula(&reduced);
            let mut places = 0..pending.len();
            let joined = places.find_map(|place| {
                Some((
                    place,
                    self.equation_after(&reduced, &test, &pending[place])?,
                ))
            });
            let (conjunct, phrase) = match joined {
                Some((place, phrase)) => (Expr::and([conjunct, pending.remove(place)]), phrase),
                None => (conjunct, test),
            };
            self.learn(&reduced);
            self.learn(&conjunct);
            phrases.push((conjunct, phrase));
        }
        self.facts.back_to(mark);
        phrases
    }

    /// `vote[n] = v`, for a test that `vote[n]` is a value and the equation that says which.
    fn equation_after(&mut self, test: &Expr, phrase: &Phrase, equation: &Expr) -> Option<Phrase> {
        let (part, present) = self.first_need(equation)?;
        let (Expr::Equal(_), Phrase::Op(op, operands)) = (equation, phrase) else {
            return None;
        };
        let other = equation.children().iter().find(|side| **side != part)?;
        if present != *test
            || !equation.children().contains(&part)
            || self.first_need(other).is_some()
        {
            return None;
        }
        let [own, other] = self.given(test, true, |inner| {
            [&part, other].map(|side| inner.term(side))
        });
        let value = operands.first()?.clone();
        match op {
            Op::In if own == value => Some(Phrase::op(Op::Equal, [value, other])),
            Op::Is(label) if own == Phrase::op(Op::Payload(label.clone()), [value.clone()]) => {
                let variant = Phrase::op(Op::Variant(label.clone()), [other]);
                Some(Phrase::op(Op::Equal, [value, variant]))
            }
            _ => None,
        }
    }

    /// That not all the conjuncts hold, as an implication if that reads well.
    pub fn refutation(&mut self, conjuncts: &[Expr]) -> Phrase {
        let ordered = self.in_turn(conjuncts);
        let is_premise = |(conjunct, _): &&(Expr, Phrase)| match conjunct {
            Expr::Not(atom) => {
                let mut orders = self.glossary.draft.vocabulary.orders.values();
                matches!(&**atom, Expr::Apply(order, _) if orders.contains(order))
            }
            other => !matches!(
                other,
                Expr::Or(_) | Expr::Quantified(Quantifier::Forall, ..)
            ),
        };
        let last_premise = ordered.iter().rposition(|pair| is_premise(&pair));
        let premises = last_premise
            .map_or(0, |place| place + 1)
            .min(ordered.len().saturating_sub(1));
        let (premises, conclusions) = ordered.split_at(premises);
        let known = Expr::and(premises.iter().map(|(conjunct, _)| conjunct.clone()));
        let mark = self.facts.mark();
        self.learn(&known);
        let mut phrases = vec![];
        for (conjunct, phrase) in conclusions {
            let conclusion = self.reduce(&conjunct.clone().negated());
            phrases.push(match conjunct {
                Expr::And(_) => phrase.clone().negated(),
                _ => self.formula(&conclusion),
            });
            self.learn(&conclusion.negated());
        }
        self.facts.back_to(mark);
        Phrase::and(premises.iter().map(|(_, phrase)| phrase.clone())).implies(Phrase::or(phrases))
    }

    /// The first use of a symbol in the expression, innermost first, that may find no value in the
    /// spec, with the condition under which it does. Uses with a variable that is bound within the
    /// expression do not count.
    pub fn first_need(&mut self, expr: &Expr) -> Option<(Expr, Expr)> {
        let inner = expr.bound_variables().collect_vec();
        for part in expr.parts().collect_vec().into_iter().rev() {
            let Some(present) = self.presence(part) else {
                continue;
            };
            let is_inner = |formula: &Expr| {
                formula
                    .free_variables()
                    .iter()
                    .any(|own| inner.contains(own))
            };
            let present = self.reduce(&present);
            if present != Expr::TRUE && !is_inner(part) {
                return Some((part.clone(), present));
            }
        }
        None
    }

    fn literal(&mut self, literal: &Expr) -> Phrase {
        let Some((part, present)) = self.first_need(literal) else {
            return match literal {
                Expr::Not(atom) => self.term(atom).negated(),
                atom => self.term(atom),
            };
        };
        let at_rest = literal.with_part(&part, &self.at_rest(&part));
        let [there, elsewhere] = [(literal, true), (&at_rest, false)].map(|(formula, holds)| {
            self.given(&present, holds, |inner| {
                let reduced = if holds && present == Expr::FALSE {
                    Expr::FALSE
                } else {
                    inner.reduce(formula)
                };
                inner.formula(&reduced)
            })
        });
        let test = self.formula(&present);
        match elsewhere {
            _ if present == Expr::FALSE => elsewhere,
            _ if elsewhere == Phrase::TRUE => test.implies(there),
            _ if elsewhere == Phrase::TRUE.negated() => Phrase::and([test, there]),
            _ => Phrase::op(Op::If, [test, there, elsewhere]),
        }
    }

    /// What a use of a symbol is where the spec has no value for it.
    fn at_rest(&mut self, part: &Expr) -> Expr {
        let vocabulary = &self.glossary.draft.vocabulary;
        let symbol = part.symbols().next();
        symbol
            .and_then(|symbol| vocabulary.at_rest(symbol))
            .unwrap_or_else(|| {
                let sort = vocabulary
                    .signature
                    .sort_of(part)
                    .unwrap_or(vocabulary.integers);
                let any = vocabulary.variable(sort);
                let members = self.members_of(sort);
                let name = self.new_name("any");
                self.holes.insert(
                    any,
                    Phrase::bind(Binder::Choose, &name, members, Phrase::TRUE),
                );
                Expr::Var(any)
            })
    }

    /// A term or an atom, all of whose symbols have values.
    pub fn term(&mut self, term: &Expr) -> Phrase {
        match term {
            Expr::Var(variable) => self
                .holes
                .get(variable)
                .cloned()
                .unwrap_or(Phrase::Hole(*variable)),
            Expr::Number(_, number) => Phrase::literal(&Literal::Number(number.clone())),
            Expr::Operation(operator, sides) => {
                let operator = match operator {
                    Operator::Add => Arithmetic::Add,
                    Operator::Subtract => Arithmetic::Subtract,
                    Operator::Multiply => Arithmetic::Multiply,
                    Operator::Divide => Arithmetic::Divide,
                    Operator::Modulo => Arithmetic::Modulo,
                };
                Phrase::op(
                    Op::Arithmetic(operator),
                    sides.each_ref().map(|side| self.term(side)),
                )
            }
            Expr::Choice(parts) => Phrase::op(
                Op::If,
                [
                    self.formula(&parts[0]),
                    self.term(&parts[1]),
                    self.term(&parts[2]),
                ],
            ),
            Expr::Count(_, variables, body) => {
                let vocabulary = &self.glossary.draft.vocabulary;
                let mut items = variables
                    .iter()
                    .map(|&own| Symbolic::of(vocabulary, Expr::Var(own)))
                    .collect_vec();
                let element = match items.len() {
                    1 => items.remove(0),
                    _ => Symbolic::Table((1_usize..).map(Literal::number).zip(items).collect()),
                };
                Phrase::op(Op::Cardinality, [self.set_of(variables, body, &element)])
            }
            Expr::Equal(sides) => self.equation(sides),
            Expr::Apply(symbol, arguments) => self.application(*symbol, arguments, 0),
            formula => self.formula(formula),
        }
    }

    fn equation(&mut self, sides: &[Expr; 2]) -> Phrase {
        let vocabulary = &self.glossary.draft.vocabulary;
        if let Expr::Apply(selector, arguments) = &sides[0]
            && self
                .glossary
                .entries
                .get(selector)
                .is_some_and(|entry| entry.phrases.len() > 1)
            && let Some(sort) = vocabulary.signature[*selector].result()
            && let Some(place) = vocabulary
                .values(sort)
                .iter()
                .position(|value| *value == sides[1])
        {
            return self.application(*selector, arguments, place);
        }
        let is_variable = matches!(sides[0], Expr::Var(_)) && !sides[1].children().is_empty();
        let [left, right] = sides.each_ref().map(|side| self.term(side));
        Phrase::op(
            Op::Equal,
            if is_variable {
                [right, left]
            } else {
                [left, right]
            },
        )
    }

    /// `place` says which of a selector's tests is meant.
    fn application(&mut self, symbol: SymbolId, arguments: &[Expr], place: usize) -> Phrase {
        let draft = self.glossary.draft;
        let arguments = arguments
            .iter()
            .map(|argument| self.term(argument))
            .collect_vec();
        if let Some(entry) = self.glossary.entries.get(&symbol) {
            return entry.phrases[place]
                .filled(&entry.parameters.iter().copied().zip(arguments).collect());
        }
        if draft.vocabulary.orders.values().contains(&symbol) {
            return Phrase::Op(Op::AtMost, arguments);
        }
        let own = Expr::apply(symbol, &[]);
        let sort = draft.vocabulary.signature[symbol]
            .result()
            .unwrap_or(draft.vocabulary.integers);
        let named = draft
            .named
            .iter()
            .map(|(literal, value)| (literal.clone(), value.symbols() == [symbol]));
        let listed = draft
            .vocabulary
            .listed(sort)
            .into_iter()
            .map(|(literal, term)| (literal, term == own));
        match named.chain(listed).find(|(_, is_own)| *is_own) {
            Some((literal, _)) => Phrase::literal(&literal),
            None => self
                .of_range(symbol, arguments)
                .unwrap_or_else(|| Phrase::Name(draft.vocabulary.signature[symbol].name.clone())),
        }
    }

    fn of_range(&self, symbol: SymbolId, mut arguments: Vec<Phrase>) -> Option<Phrase> {
        let vocabulary = &self.glossary.draft.vocabulary;
        let mut ranges = vocabulary
            .signature
            .sorts()
            .filter_map(|sort| vocabulary.range(sort));
        let range = ranges.find(|own| {
            [own.size, own.first, own.last, own.next, own.previous].contains(&symbol)
        })?;
        let (constant, offset) = &range.high;
        let first = Phrase::literal(&Literal::number(range.low.clone()));
        let last = self.glossary.upper_end(*constant, offset);
        let Some(from) = arguments.pop() else {
            let size = self
                .glossary
                .upper_end(*constant, &(offset + 1_u8 - &range.low));
            let ends = [(range.first, first), (range.last, last), (range.size, size)];
            return ends
                .into_iter()
                .find(|(own, _)| *own == symbol)
                .map(|(_, phrase)| phrase);
        };
        let (end, operator) = if symbol == range.next {
            (last, Arithmetic::Add)
        } else {
            (first, Arithmetic::Subtract)
        };
        let step = Phrase::op(
            Op::Arithmetic(operator),
            [from.clone(), Phrase::literal(&Literal::number(1))],
        );
        Some(Phrase::op(
            Op::If,
            [Phrase::op(Op::Equal, [from.clone(), end]), from, step],
        ))
    }

    /// A symbolic value that has no function or sequence in it.
    pub fn value(&mut self, value: &Symbolic) -> Phrase {
        match value {
            Symbolic::Truth(formula) => self.formula(formula),
            Symbolic::Element(_, term) => self.term(term),
            Symbolic::Number(sum) => self.term(&self.glossary.draft.vocabulary.term(sum)),
            Symbolic::Table(items) => Phrase::table(
                items
                    .iter()
                    .map(|(key, item)| (key.clone(), self.value(item)))
                    .collect(),
                false,
            ),
            Symbolic::Variant(label, payload) => {
                Phrase::op(Op::Variant(label.clone()), [self.value(payload)])
            }
            Symbolic::Set(families) => Phrase::union(
                families
                    .iter()
                    .map(|own| self.set_of(&own.variables, &own.guard, &own.element))
                    .collect_vec(),
            ),
            Symbolic::Cases(cases) => {
                let cases = cases
                    .iter()
                    .map(|(condition, value)| (self.formula(condition), self.value(value)));
                let either = |(_, rest), (condition, value): (Phrase, Phrase)| {
                    (Phrase::TRUE, Phrase::op(Op::If, [condition, value, rest]))
                };
                cases
                    .collect_vec()
                    .into_iter()
                    .rev()
                    .reduce(either)
                    .map_or(Phrase::TRUE, |(_, value)| value)
            }
            other => pattern(other),
        }
    }
}
