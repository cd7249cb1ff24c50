//! States that a variable fits its layout, which the lowering has shown without the prover.
//!
//! A model checker needs it as a set, from which to draw states. A simulator needs it as a test.

use super::glossary::parts_of;
use super::lemmas::Writer;
use super::phrase::Phrase;
use crate::frontend::typed::lower::{Cell, Family, Layout, Slot, Symbolic};
use crate::frontend::typed::tree::{Binder, Literal, Op};
use crate::logic::{Expr, SortId};
use itertools::Itertools;

/// As a set.
impl Writer<'_> {
    /// All that an element of the sort can stand for.
    pub fn members_of(&mut self, sort: SortId) -> Phrase {
        let draft = self.glossary.draft;
        match (self.glossary.members_of(sort), draft.boxes.get(&sort)) {
            (Some(members), _) => members,
            (_, Some(boxes)) => self.values_of(&boxes.layout),
            _ => Phrase::op(Op::Set, []),
        }
    }

    pub fn values_of(&mut self, layout: &Layout) -> Phrase {
        let slots = layout
            .alternatives
            .iter()
            .map(|(condition, slot)| self.given(condition, true, |inner| inner.values_in(slot)));
        Phrase::union(slots.collect_vec())
    }

    fn values_in(&mut self, slot: &Slot) -> Phrase {
        match slot {
            Slot::Literal(literal) => Phrase::op(Op::Set, [Phrase::literal(literal)]),
            Slot::Scalar(cell) => {
                match self.glossary.draft.vocabulary.signature[cell.symbol].result() {
                    Some(sort) => self.members_of(sort),
                    None => Phrase::op(Op::Set, [Phrase::TRUE.negated(), Phrase::TRUE]),
                }
            }
            Slot::Table(items) => Phrase::table(
                items
                    .iter()
                    .map(|(key, item)| (key.clone(), self.values_of(item)))
                    .collect(),
                true,
            ),
            Slot::Variant(_, payload) => self.values_of(payload),
            Slot::Set(patterns) => {
                let members = patterns
                    .iter()
                    .map(|(pattern, _)| self.values_like(&pattern.element));
                Phrase::op(Op::Powerset, [Phrase::union(members.collect_vec())])
            }
            Slot::Sequence { item, .. } => Phrase::op(Op::SequenceSet, [self.values_of(item)]),
            Slot::Function(patterns) => {
                let values = match patterns.first() {
                    Some((_, cell, values)) => {
                        self.given(&self.glossary.in_domain(cell), true, |inner| {
                            inner.values_of(values)
                        })
                    }
                    None => Phrase::op(Op::Set, []),
                };
                if let Some(domain) = self
                    .fixed_domain(patterns)
                    .filter(|domain| !has_holes(domain))
                {
                    return Phrase::op(Op::FunctionSet, [domain, values]);
                }
                let keys = patterns
                    .iter()
                    .map(|(pattern, ..)| self.values_like(&pattern.element));
                let domains = Phrase::op(Op::Powerset, [Phrase::union(keys.collect_vec())]);
                let name = self.new_name("keys");
                let functions = Phrase::op(Op::FunctionSet, [Phrase::Name(name.clone()), values]);
                Phrase::op(
                    Op::Flatten,
                    [Phrase::bind(Binder::Image, &name, domains, functions)],
                )
            }
        }
    }

    fn values_like(&mut self, pattern: &Symbolic) -> Phrase {
        match (pattern, pattern.as_variable()) {
            (_, Some(variable)) => self.members_of(variable.sort),
            (Symbolic::Table(items), _) => Phrase::table(
                items
                    .iter()
                    .map(|(key, item)| (key.clone(), self.values_like(item)))
                    .collect(),
                true,
            ),
            (Symbolic::Variant(_, payload), _) => self.values_like(payload),
            _ => Phrase::op(Op::Set, [self.value(pattern)]),
        }
    }

    /// The domain of a function, if it never changes.
    fn fixed_domain(&mut self, patterns: &[(Family, Cell, Layout)]) -> Option<Phrase> {
        let draft = self.glossary.draft;
        let mut parts = vec![];
        for (keys, cell, _) in patterns {
            let guard = self.reduce(draft.domains.get(&cell.symbol)?);
            let (keys, _) = keys
                .clone()
                .guarded(guard)
                .renamed(&draft.vocabulary, &Default::default());
            let is_plain =
                keys.guard == Expr::TRUE && !matches!(keys.element, Symbolic::Variant(..));
            parts.push(match is_plain {
                true => self.values_like(&keys.element),
                false => self.set_of(&keys.variables, &keys.guard, &keys.element),
            });
        }
        Some(Phrase::union(parts))
    }
}

fn has_holes(phrase: &Phrase) -> bool {
    phrase
        .parts()
        .iter()
        .any(|part| matches!(part, Phrase::Hole(_)))
}

/// As a test.
impl Writer<'_> {
    /// With `only_domains`, it says just what `values_of` cannot.
    pub fn fits(&mut self, layout: &Layout, value: &Phrase, only_domains: bool) -> Phrase {
        let mut cases = vec![];
        for (place, (condition, slot)) in layout.alternatives.iter().enumerate() {
            let fits = self.given(condition, true, |inner| {
                inner.fits_slot(slot, value, only_domains)
            });
            cases.push((self.glossary.test(layout, place, value), fits));
        }
        match &cases[..] {
            [(_, fits)] => fits.clone(),
            _ if only_domains => {
                Phrase::and(cases.into_iter().map(|(test, fits)| test.implies(fits)))
            }
            _ => Phrase::or(cases.into_iter().map(|(test, fits)| {
                if test == fits {
                    test
                } else {
                    Phrase::and([test, fits])
                }
            })),
        }
    }

    fn fits_slot(&mut self, slot: &Slot, value: &Phrase, only_domains: bool) -> Phrase {
        let vocabulary = &self.glossary.draft.vocabulary;
        match slot {
            Slot::Literal(_) | Slot::Scalar(_) | Slot::Set(_) if only_domains => Phrase::TRUE,
            Slot::Literal(literal) => self.is_like(&Symbolic::Literal(literal.clone()), value),
            Slot::Scalar(cell) => self.is_like(&Symbolic::of(vocabulary, cell.expr()), value),
            Slot::Table(items) => Phrase::and(
                items
                    .iter()
                    .map(|(key, item)| self.fits(item, &value.clone().field(key), only_domains))
                    .collect_vec(),
            ),
            Slot::Variant(label, payload) => {
                let inner = self.fits(
                    payload,
                    &Phrase::op(Op::Payload(label.clone()), [value.clone()]),
                    only_domains,
                );
                if inner == Phrase::TRUE {
                    Phrase::op(Op::Is(label.clone()), [value.clone()])
                } else {
                    inner
                }
            }
            Slot::Set(patterns) => {
                self.has_only(patterns.iter().map(|(pattern, _)| pattern), value)
            }
            Slot::Sequence { item, position, .. } => {
                let name = self.new_name("i");
                self.holes.insert(*position, Phrase::Name(name.clone()));
                let fits = self.fits(
                    item,
                    &Phrase::Item(vec![value.clone(), Phrase::Name(name.clone())]),
                    only_domains,
                );
                self.holes.remove(position);
                for_all(&name, Phrase::Positions(vec![value.clone()]), fits)
            }
            Slot::Function(patterns) => self.fits_function(patterns, value, only_domains),
        }
    }

    fn fits_function(
        &mut self,
        patterns: &[(Family, Cell, Layout)],
        value: &Phrase,
        only_domains: bool,
    ) -> Phrase {
        let domain = Phrase::op(Op::Domain, [value.clone()]);
        let holes = std::mem::take(&mut self.holes);
        let is_in_range = self
            .fixed_domain(patterns)
            .is_some_and(|own| !has_holes(&own));
        self.holes = holes;
        let mut tests = vec![match self.fixed_domain(patterns) {
            _ if only_domains && is_in_range => Phrase::TRUE,
            Some(fixed) => Phrase::op(Op::Equal, [domain.clone(), fixed]),
            None if only_domains => Phrase::TRUE,
            None => self.has_only(patterns.iter().map(|(pattern, ..)| pattern), &domain),
        }];
        for (keys, cell, values) in patterns {
            let name = self.new_name("k");
            let key = Phrase::Name(name.clone());
            self.holes.extend(parts_of(&keys.element, &key));
            let others = patterns
                .iter()
                .map(|(other, ..)| &other.element)
                .filter(|other| **other != keys.element);
            let is_own = self
                .glossary
                .distinction(&keys.element, &others.collect_vec(), &key);
            let item = Phrase::op(Op::Apply, [value.clone(), key]);
            let fits = self.given(&self.glossary.in_domain(cell), true, |inner| {
                inner.fits(values, &item, only_domains)
            });
            self.holes
                .retain(|variable, _| !keys.variables.contains(variable));
            tests.push(for_all(&name, domain.clone(), is_own.implies(fits)));
        }
        Phrase::and(tests)
    }

    fn has_only<'p>(&mut self, patterns: impl Iterator<Item = &'p Family>, set: &Phrase) -> Phrase {
        let name = self.new_name("m");
        let member = Phrase::Name(name.clone());
        let tests = patterns
            .map(|pattern| self.is_like(&pattern.element, &member))
            .collect_vec();
        match &tests[..] {
            _ if tests.contains(&Phrase::TRUE) => Phrase::TRUE,
            [Phrase::Op(Op::In, sides)] if sides[0] == member => {
                Phrase::op(Op::Subset, [set.clone(), sides[1].clone()])
            }
            _ => for_all(&name, set.clone(), Phrase::or(tests)),
        }
    }

    /// What a typed language does not already know of a value of the pattern.
    fn is_like(&mut self, pattern: &Symbolic, value: &Phrase) -> Phrase {
        let draft = self.glossary.draft;
        match pattern {
            Symbolic::Table(items) => Phrase::and(
                items
                    .iter()
                    .map(|(key, item)| self.is_like(item, &value.clone().field(key)))
                    .collect_vec(),
            ),
            Symbolic::Variant(label, payload) => {
                let inner = self.is_like(
                    payload,
                    &Phrase::op(Op::Payload(label.clone()), [value.clone()]),
                );
                if inner == Phrase::TRUE {
                    Phrase::op(Op::Is(label.clone()), [value.clone()])
                } else {
                    inner
                }
            }
            Symbolic::Element(sort, _) => {
                match (self.glossary.members_of(*sort), draft.boxes.get(sort)) {
                    (None, Some(boxes)) => self.fits(&boxes.layout, value, false),
                    (members, _) => members.map_or(Phrase::TRUE, |members| {
                        Phrase::op(Op::In, [value.clone(), members])
                    }),
                }
            }
            Symbolic::Literal(_) | Symbolic::Set(_) => {
                Phrase::op(Op::Equal, [value.clone(), self.value(pattern)])
            }
            Symbolic::Truth(formula) if formula.symbols().next().is_none() => Phrase::op(
                Op::Equal,
                [
                    value.clone(),
                    Phrase::literal(&Literal::Truth(*formula == Expr::TRUE)),
                ],
            ),
            _ => Phrase::TRUE,
        }
    }
}

fn for_all(name: &str, set: Phrase, body: Phrase) -> Phrase {
    if body == Phrase::TRUE {
        body
    } else {
        Phrase::bind(Binder::Forall, name, set, body)
    }
}
