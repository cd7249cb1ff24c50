//! What each symbol of a layout says of the spec: `votes(N, M)` is `M \in votes[N]`.

use super::phrase::Phrase;
use crate::frontend::typed::generalise::General;
use crate::frontend::typed::lower::{Cell, Draft, Elements, Family, Layout, Slot, Symbolic};
use crate::frontend::typed::tree::{Arithmetic, Literal, Op};
use crate::logic::{Expr, SortId, SymbolId, Var};
use num_bigint::{BigInt, Sign};
use std::collections::BTreeMap;

#[derive(Clone, Debug)]
pub struct Entry {
    pub parameters: Vec<Var>,
    /// Where the spec has a value for the symbol to speak of. Elsewhere the symbol is at rest.
    pub present: Expr,
    /// With a hole for each parameter. A selector among several alternatives has one for each.
    pub phrases: Vec<Phrase>,
    /// If it says what a set or a domain has: that set, the pattern, and the set's other patterns.
    pub members: Option<(Phrase, Family, Vec<Family>)>,
}

pub struct Glossary<'a> {
    pub general: &'a General,
    pub draft: &'a Draft,
    pub entries: BTreeMap<SymbolId, Entry>,
}

impl<'a> Glossary<'a> {
    pub fn new(general: &'a General, draft: &'a Draft) -> Glossary<'a> {
        let mut glossary = Glossary {
            general,
            draft,
            entries: BTreeMap::new(),
        };
        for (variable, layout) in general.spec.variables.iter().zip(&draft.layouts) {
            glossary.add(
                layout,
                &Phrase::Name(variable.name.to_string()),
                &Expr::TRUE,
            );
        }
        for (constant, layout) in &draft.constants.layouts {
            glossary.add(layout, &glossary.constant(*constant), &Expr::TRUE);
        }
        for boxes in draft.boxes.values() {
            glossary.add(&boxes.layout, &Phrase::Hole(boxes.element), &Expr::TRUE);
        }
        glossary
    }

    pub fn constant(&self, constant: usize) -> Phrase {
        Phrase::Name(self.general.name(constant).to_string())
    }

    /// That the cell holds, where it is a domain, as the lowering has it.
    pub fn in_domain(&self, cell: &Cell) -> Expr {
        let fixed = self.draft.domains.get(&cell.symbol);
        let fixed = fixed.or(self.draft.constants.domains.get(&cell.symbol));
        fixed.cloned().unwrap_or_else(|| cell.expr())
    }

    /// That a variable is a position of the sequence with this length.
    pub fn is_position(&self, position: Var, length: &Cell) -> Expr {
        let vocabulary = &self.draft.vocabulary;
        let first = self.general.spec.first_position;
        let at_most = |low, high| vocabulary.at_most(position.sort, low, high);
        let is_inside = match first {
            0 => at_most(length.expr(), Expr::Var(position)).negated(),
            _ => at_most(Expr::Var(position), length.expr()),
        };
        Expr::and([
            at_most(Expr::number(position.sort, first), Expr::Var(position)),
            is_inside,
        ])
    }

    /// Enters the symbols of a layout, which holds the value of this phrase.
    pub fn add(&mut self, layout: &Layout, value: &Phrase, present: &Expr) {
        if let Some(cell) = &layout.selector {
            let skipped = usize::from(layout.alternatives.len() == 2);
            let tests =
                (skipped..layout.alternatives.len()).map(|place| self.test(layout, place, value));
            self.enter(cell, present, tests.collect(), None);
        }
        for (condition, slot) in &layout.alternatives {
            let present = &Expr::and([present.clone(), condition.clone()]);
            match slot {
                Slot::Literal(_) => {}
                Slot::Scalar(cell) => self.enter(cell, present, vec![value.clone()], None),
                Slot::Table(items) => {
                    for (key, item) in items {
                        self.add(item, &value.clone().field(key), present);
                    }
                }
                Slot::Variant(label, payload) => {
                    self.add(
                        payload,
                        &Phrase::op(Op::Payload(label.clone()), [value.clone()]),
                        present,
                    );
                }
                Slot::Set(patterns) => self.add_members(
                    patterns.iter().map(|(own, cell)| (own, cell)),
                    value,
                    present,
                ),
                Slot::Function(patterns) => {
                    let domain = Phrase::op(Op::Domain, [value.clone()]);
                    self.add_members(
                        patterns.iter().map(|(own, cell, _)| (own, cell)),
                        &domain,
                        present,
                    );
                    for (keys, cell, values) in patterns {
                        let item = Phrase::op(Op::Apply, [value.clone(), pattern(&keys.element)]);
                        self.add(
                            values,
                            &item,
                            &Expr::and([present.clone(), self.in_domain(cell)]),
                        );
                    }
                }
                Slot::Sequence {
                    length,
                    position,
                    item,
                } => {
                    self.enter(
                        length,
                        present,
                        vec![Phrase::op(Op::Length, [value.clone()])],
                        None,
                    );
                    let there = Expr::and([present.clone(), self.is_position(*position, length)]);
                    self.add(
                        item,
                        &Phrase::Item(vec![value.clone(), Phrase::Hole(*position)]),
                        &there,
                    );
                }
            }
        }
    }

    fn add_members<'p>(
        &mut self,
        patterns: impl Iterator<Item = (&'p Family, &'p Cell)> + Clone,
        set: &Phrase,
        present: &Expr,
    ) {
        for (own, cell) in patterns.clone() {
            let others = patterns
                .clone()
                .map(|(other, _)| other)
                .filter(|other| *other != own);
            let members = (set.clone(), own.clone(), others.cloned().collect());
            let has = Phrase::op(Op::In, [pattern(&own.element), set.clone()]);
            self.enter(cell, present, vec![has], Some(members));
        }
    }

    pub fn enter(
        &mut self,
        cell: &Cell,
        present: &Expr,
        phrases: Vec<Phrase>,
        members: Option<(Phrase, Family, Vec<Family>)>,
    ) {
        let entry = Entry {
            parameters: cell.parameters.clone(),
            present: present.clone(),
            phrases,
            members,
        };
        self.entries.insert(cell.symbol, entry);
    }

    /// That the value is of this alternative of its layout.
    pub fn test(&self, layout: &Layout, place: usize, value: &Phrase) -> Phrase {
        let sketch = |(_, slot): &(Expr, Slot)| match slot {
            Slot::Literal(literal) => Symbolic::Literal(literal.clone()),
            Slot::Scalar(cell) => Symbolic::of(&self.draft.vocabulary, cell.expr()),
            Slot::Table(items) => Symbolic::Table(
                items
                    .keys()
                    .map(|key| (key.clone(), Symbolic::NOTHING))
                    .collect(),
            ),
            Slot::Variant(label, _) => {
                Symbolic::Variant(label.clone(), Box::new(Symbolic::NOTHING))
            }
            _ => Symbolic::NOTHING,
        };
        let mut others: Vec<Symbolic> = layout.alternatives.iter().map(sketch).collect();
        let own = others.remove(place);
        self.distinction(&own, &others.iter().collect::<Vec<_>>(), value)
    }

    /// That a value which is of one of these patterns is of the first.
    pub fn distinction(&self, own: &Symbolic, others: &[&Symbolic], value: &Phrase) -> Phrase {
        if others.iter().all(|other| pattern_is_like(other, own)) {
            return Phrase::TRUE;
        }
        if let Some(test) = self.plain_test(own, value) {
            return test;
        }
        let mut tests = vec![];
        let mut alike = vec![];
        for &other in others {
            match (own, other) {
                (Symbolic::Table(these), Symbolic::Table(those))
                    if these.keys().eq(those.keys()) =>
                {
                    alike.push(other)
                }
                (Symbolic::Variant(label, _), Symbolic::Variant(own, _)) if label == own => {
                    alike.push(other)
                }
                (Symbolic::Variant(..), _) | (_, Symbolic::Table(_)) => {}
                _ => tests.extend(self.plain_test(other, value).map(Phrase::negated)),
            }
        }
        let is_table = |other: &&&Symbolic| matches!(other, Symbolic::Table(_));
        match own {
            Symbolic::Table(items) => {
                let tables: Vec<&Symbolic> = others.iter().filter(is_table).copied().collect();
                let item_of = |table: &'_ Symbolic, key: &Literal| match table {
                    Symbolic::Table(items) => items.get(key).cloned(),
                    _ => None,
                };
                // A tag that all have tells most of them apart, and reads better than their keys.
                let is_tag = |(key, item): &(&Literal, &Symbolic)| {
                    matches!(item, Symbolic::Literal(_))
                        && tables
                            .iter()
                            .all(|table| matches!(item_of(table, key), Some(Symbolic::Literal(_))))
                };
                let mut rivals = tables.clone();
                if let Some((key, tag)) = items.iter().find(is_tag).filter(|_| !tables.is_empty()) {
                    tests.extend(self.plain_test(tag, &value.clone().field(key)));
                    rivals.retain(|table| item_of(table, key).as_ref() == Some(tag));
                    alike.retain(|table| rivals.contains(table));
                }
                if rivals.len() > alike.len() {
                    tests.push(Phrase::HasKeys(
                        items.keys().cloned().collect(),
                        vec![value.clone()],
                    ));
                }
                for (key, item) in items {
                    let theirs: Vec<Symbolic> = alike
                        .iter()
                        .filter_map(|table| item_of(table, key))
                        .collect();
                    tests.push(self.distinction(
                        item,
                        &theirs.iter().collect::<Vec<_>>(),
                        &value.clone().field(key),
                    ));
                }
            }
            Symbolic::Variant(label, payload) => {
                tests.push(Phrase::op(Op::Is(label.clone()), [value.clone()]));
                let payloads = alike.iter().filter_map(|other| match other {
                    Symbolic::Variant(_, payload) => Some(&**payload),
                    _ => None,
                });
                let inner = Phrase::op(Op::Payload(label.clone()), [value.clone()]);
                tests.push(self.distinction(payload, &payloads.collect::<Vec<_>>(), &inner));
            }
            _ => {}
        }
        Phrase::and(tests)
    }

    /// The test for a pattern that has no parts, if there is one that any value can stand.
    fn plain_test(&self, own: &Symbolic, value: &Phrase) -> Option<Phrase> {
        let is_fixed = own.free_variables().is_empty() && own.symbols().is_empty();
        match own {
            Symbolic::Literal(_) | Symbolic::Truth(_) | Symbolic::Set(_) if is_fixed => {
                Some(Phrase::op(Op::Equal, [value.clone(), pattern(own)]))
            }
            Symbolic::Element(sort, _) => {
                Some(Phrase::op(Op::In, [value.clone(), self.members_of(*sort)?]))
            }
            _ => None,
        }
    }

    /// The upper end of a range.
    pub fn upper_end(&self, constant: usize, offset: &BigInt) -> Phrase {
        let step = Phrase::literal(&Literal::number(offset.magnitude().clone()));
        match offset.sign() {
            Sign::NoSign => self.constant(constant),
            Sign::Plus => Phrase::op(
                Op::Arithmetic(Arithmetic::Add),
                [self.constant(constant), step],
            ),
            Sign::Minus => Phrase::op(
                Op::Arithmetic(Arithmetic::Subtract),
                [self.constant(constant), step],
            ),
        }
    }

    /// The set that a sort is, if the spec has one.
    pub fn members_of(&self, sort: SortId) -> Option<Phrase> {
        Some(match self.draft.vocabulary.elements(sort) {
            Elements::Integers => Phrase::op(Op::Integers, []),
            Elements::Listed(literals) => {
                Phrase::Op(Op::Set, literals.iter().map(Phrase::literal).collect())
            }
            &Elements::Universe(universe) => {
                let universe = &self.general.universes[universe];
                let sets = universe
                    .whole
                    .map_or(universe.sets.clone(), |whole| vec![whole]);
                Phrase::union(sets.into_iter().map(|set| self.constant(set)))
            }
            Elements::Range(range) => {
                let low = Phrase::literal(&Literal::number(range.low.clone()));
                Phrase::op(
                    Op::Range,
                    [low, self.upper_end(range.high.0, &range.high.1)],
                )
            }
            Elements::Boxes => self.constant(self.draft.boxes[&sort].constant?),
            Elements::Alternatives => return None,
        })
    }
}

/// Whether two patterns differ only in their variables.
fn pattern_is_like(one: &Symbolic, other: &Symbolic) -> bool {
    let blank = |own: &Symbolic| {
        pattern(own).replaced(&|part| match part {
            Phrase::Hole(variable) => Some(Phrase::Hole(variable.with_number(0))),
            _ => None,
        })
    };
    let is_pattern =
        |own: &Symbolic| own.symbols().is_empty() && !own.leaves().contains(&&Symbolic::NOTHING);
    one == other && *one == Symbolic::NOTHING
        || is_pattern(one) && is_pattern(other) && blank(one) == blank(other)
}

/// A pattern of a layout, with a hole for each of its variables.
pub fn pattern(element: &Symbolic) -> Phrase {
    match (element, element.as_variable()) {
        (_, Some(variable)) => Phrase::Hole(variable),
        (Symbolic::Literal(literal), _) => Phrase::literal(literal),
        (Symbolic::Table(items), _) => Phrase::table(
            items
                .iter()
                .map(|(key, item)| (key.clone(), pattern(item)))
                .collect(),
            false,
        ),
        (Symbolic::Variant(label, payload), _) => {
            Phrase::op(Op::Variant(label.clone()), [pattern(payload)])
        }
        (Symbolic::Set(members), _) => Phrase::Op(
            Op::Set,
            members.iter().map(|own| pattern(&own.element)).collect(),
        ),
        _ => Phrase::literal(&Literal::Truth(*element == Symbolic::Truth(Expr::TRUE))),
    }
}

/// Each variable of a pattern, as a part of the value.
pub fn parts_of(element: &Symbolic, value: &Phrase) -> Vec<(Var, Phrase)> {
    match element {
        Symbolic::Table(items) => items
            .iter()
            .flat_map(|(key, item)| parts_of(item, &value.clone().field(key)))
            .collect(),
        Symbolic::Variant(label, payload) => parts_of(
            payload,
            &Phrase::op(Op::Payload(label.clone()), [value.clone()]),
        ),
        _ => element
            .as_variable()
            .map(|variable| (variable, value.clone()))
            .into_iter()
            .collect(),
    }
}
