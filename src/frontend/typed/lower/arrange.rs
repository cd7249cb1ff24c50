//! Finds the shape of a symbolic value, and declares the symbols that hold a value of a shape.

use super::context::{Boxes, Lowered, Lowering};
use super::layout::{Cell, Layout, Slot};
use super::reduce::truth;
use super::shape::{Head, Shape};
use super::symbolic::{Family, Symbolic};
use super::vocabulary::Elements;
use crate::diagnostic::limits;
use crate::frontend::typed::tree::Literal;
use crate::logic::{Expr, SortId, Var};
use itertools::Itertools;
use num_bigint::BigInt;
use std::collections::BTreeMap;

/// The subsets of so few values are listed one by one.
const LISTED_MEMBERS: usize = 4;
/// The most relations for one set.
const PATTERNS: usize = 256;

/// Shapes.
impl Lowering<'_> {
    /// `is_key` says that the value is a member of a set or a key of a function.
    pub fn shape(&mut self, value: &Symbolic, is_key: bool) -> Lowered<Shape> {
        let cases = self.alternatives(value);
        let shapes = self.for_cases(cases, |inner, value| inner.shape_of_case(&value, is_key))?;
        Ok(shapes.into_iter().map(|(_, shape)| shape).collect())
    }

    /// That of the members of these families.
    pub fn member_shape(&mut self, families: &[Family], is_key: bool) -> Lowered<Shape> {
        let mut shape = Shape::default();
        for family in self.opened(families) {
            shape.join(self.under(&family.guard, |inner| inner.shape(&family.element, is_key))?);
        }
        Ok(self.settled(shape))
    }

    fn shape_of_case(&mut self, value: &Symbolic, is_key: bool) -> Lowered<Shape> {
        Ok(match value {
            Symbolic::Literal(literal) => Shape::listing([literal.clone()]),
            Symbolic::Truth(_) => Shape::of(Head::Truth, []),
            Symbolic::Number(_) => Shape::of(Head::Number, []),
            Symbolic::Element(sort, _) => {
                match (self.vocabulary.elements(*sort), self.boxes.get(sort)) {
                    (Elements::Listed(_), _) => {
                        let cases = Symbolic::Cases(self.spelt_alternatives(value));
                        self.shape(&cases, is_key)?
                    }
                    (_, Some(boxes)) if boxes.constant.is_none() => boxes.shape.clone(),
                    _ => Shape::of(Head::Element(*sort), []),
                }
            }
            Symbolic::Table(items) => self.shape_of_table(items, is_key)?,
            Symbolic::Variant(label, payload) => {
                Shape::of(Head::Variant(label.clone()), [self.shape(payload, is_key)?])
            }
            Symbolic::Set(families) => Shape::of(Head::Set, [self.member_shape(families, true)?]),
            Symbolic::Function { domain, entries } => {
                let holding = |(keys, value): &(Family, Symbolic)| Family {
                    element: value.clone(),
                    ..keys.clone()
                };
                let values =
                    self.member_shape(&entries.iter().map(holding).collect_vec(), false)?;
                Shape::of(Head::Function, [self.member_shape(domain, true)?, values])
            }
            Symbolic::Sequence { item, .. } => {
                Shape::of(Head::Sequence, [self.shape(item, false)?])
            }
            Symbolic::Cases(_) => self.shape(value, is_key)?,
        })
    }

    fn shape_of_table(
        &mut self,
        items: &BTreeMap<Literal, Symbolic>,
        is_key: bool,
    ) -> Lowered<Shape> {
        let keys = items.keys().cloned().collect_vec();
        let with_tag = |lowering: &mut Self, items: &BTreeMap<_, Symbolic>, tag| {
            let parts = items.values().map(|item| lowering.shape(item, is_key));
            Ok(Shape::of(
                Head::Table(keys.clone(), tag),
                parts.collect::<Lowered<Vec<_>>>()?,
            ))
        };
        let tagging = keys
            .iter()
            .filter(|key| is_key && self.tags.contains_key(key));
        let Some(field) = tagging.max_by_key(|key| self.tags[key]) else {
            return with_tag(self, items, None);
        };
        let cases = self.spelt_alternatives(&items[field]);
        let shapes = self.for_cases(cases, |inner, value| {
            let tag = match &value {
                Symbolic::Literal(tag @ Literal::Text(_)) => Some(tag.clone()),
                _ => None,
            };
            let mut items = items.clone();
            items.insert(field.clone(), value);
            with_tag(inner, &items, tag)
        })?;
        Ok(shapes.into_iter().map(|(_, shape)| shape).collect())
    }

    /// A member of a constant set of sets may equal any other set, so beside one it is held as a
    /// set.
    pub fn settled(&self, mut shape: Shape) -> Shape {
        let boxes = |head: &Head| match head {
            Head::Element(sort) => self.boxes.get(sort),
            _ => None,
        };
        if shape
            .heads
            .keys()
            .filter(|head| head.is_container() || boxes(head).is_some())
            .count()
            > 1
        {
            let contents = shape
                .heads
                .keys()
                .filter_map(boxes)
                .map(|boxes| boxes.shape.clone())
                .collect();
            shape.heads.retain(|head, _| boxes(head).is_none());
            shape.join(contents);
        }
        for part in shape.heads.values_mut().flatten() {
            *part = self.settled(std::mem::take(part));
        }
        shape
    }

    /// Fails if an integer of the shape could also be a member of a range in it.
    fn check_ranges(&self, shape: &Shape) -> Lowered<()> {
        for head in shape.heads.keys() {
            let Head::Element(sort) = head else {
                continue;
            };
            let member = Symbolic::Element(*sort, Expr::TRUE);
            let is_outside = |number: &BigInt| {
                self.is_below(&Symbolic::Literal(Literal::number(number.clone())), &member)
                    .is_some()
            };
            let mut numbers = shape.literals.iter().filter_map(Literal::as_number);
            if shape.heads.contains_key(&Head::Number) || !numbers.all(is_outside) {
                self.refuse_range(&member)?;
            }
        }
        Ok(())
    }
}

/// Layouts.
impl Lowering<'_> {
    /// Families without guards that have each value of the shape once, and a word for each.
    pub fn patterns(&mut self, name: &str, shape: &Shape) -> Lowered<Vec<(Family, String)>> {
        self.check_ranges(shape)?;
        let mut patterns = vec![];
        match shape.literals.iter().at_most_one() {
            Ok(only) => patterns.extend(
                only.map(|only| (Family::single(Symbolic::Literal(only.clone())), only.word())),
            ),
            Err(all) => {
                let sort = self
                    .vocabulary
                    .listing(&format!("{name}_key"), all.cloned().collect());
                patterns.push((self.any_of(sort), String::new()));
            }
        }
        for (head, parts) in &shape.heads {
            patterns.extend(self.patterns_of(name, head, parts)?);
        }
        Ok(patterns)
    }

    pub fn any_of(&self, sort: SortId) -> Family {
        let variable = self.vocabulary.variable(sort);
        Family::over(
            vec![variable],
            Symbolic::of(&self.vocabulary, Expr::Var(variable)),
        )
    }

    fn patterns_of(
        &mut self,
        name: &str,
        head: &Head,
        parts: &[Shape],
    ) -> Lowered<Vec<(Family, String)>> {
        let sort = match head {
            Head::Truth => {
                let pattern = |holds: bool| {
                    (
                        Family::single(Symbolic::Truth(truth(holds))),
                        holds.to_string(),
                    )
                };
                return Ok([false, true].map(pattern).into());
            }
            Head::Number => self.vocabulary.integers,
            Head::Element(sort) => *sort,
            Head::Table(keys, _) => return self.table_patterns(name, keys, parts),
            Head::Variant(label) => {
                let mut patterns = self.patterns(name, &parts[0])?;
                for (family, word) in &mut patterns {
                    family.element =
                        Symbolic::Variant(label.clone(), Box::new(family.element.clone()));
                    *word = joined(label, word);
                }
                return Ok(patterns);
            }
            Head::Set if parts[0].heads.is_empty() && parts[0].literals.len() <= LISTED_MEMBERS => {
                let pattern = |members: Vec<&Literal>| {
                    let families = members
                        .iter()
                        .map(|&member| Family::single(Symbolic::Literal(member.clone())));
                    let word = joined("set", &members.iter().map(|member| member.word()).join("_"));
                    (Family::single(Symbolic::Set(families.collect())), word)
                };
                return Ok(parts[0].literals.iter().powerset().map(pattern).collect());
            }
            Head::Set | Head::Function | Head::Sequence => self.boxes_for(
                &format!("{name}_part"),
                Shape::of(head.clone(), parts),
                None,
            )?,
        };
        Ok(vec![(self.any_of(sort), String::new())])
    }

    fn table_patterns(
        &mut self,
        name: &str,
        keys: &[Literal],
        parts: &[Shape],
    ) -> Lowered<Vec<(Family, String)>> {
        let mut rows = vec![(vec![], BTreeMap::new(), String::new())];
        for (key, part) in keys.iter().zip(parts) {
            let own = self.patterns(&joined(name, &key.word()), part)?;
            if rows.len() * own.len() > PATTERNS {
                return self.refuse(&format!(
                    "`{name}` has members of more than {PATTERNS} forms"
                ));
            }
            let extended = rows.iter().cartesian_product(&own).map(
                |((variables, items, word), (family, own))| {
                    let mut items: BTreeMap<Literal, Symbolic> = items.clone();
                    items.insert(key.clone(), family.element.clone());
                    (
                        [&variables[..], &family.variables].concat(),
                        items,
                        joined(word, own),
                    )
                },
            );
            rows = extended.collect();
        }
        let pattern =
            |(variables, items, word)| (Family::over(variables, Symbolic::Table(items)), word);
        Ok(rows.into_iter().map(pattern).collect())
    }

    /// The sort whose elements hold values of this shape.
    pub fn boxes_for(
        &mut self,
        name: &str,
        shape: Shape,
        constant: Option<usize>,
    ) -> Lowered<SortId> {
        let mut known = self.boxes.iter();
        if let Some((&sort, _)) =
            known.find(|(_, boxes)| boxes.shape == shape && boxes.constant == constant)
        {
            return Ok(sort);
        }
        let sort = self.vocabulary.add_sort(name, Elements::Boxes);
        let element = self.vocabulary.variable(sort);
        let layout = self.layout(&format!("in_{name}"), &shape, &[element])?;
        self.immutable.extend(layout.symbols());
        let boxes = Boxes {
            shape,
            element,
            layout,
            constant,
        };
        self.boxes.insert(sort, boxes);
        Ok(sort)
    }

    /// New symbols for a value of the shape, which depends on these variables.
    pub fn layout(&mut self, name: &str, shape: &Shape, parameters: &[Var]) -> Lowered<Layout> {
        self.check_ranges(shape)?;
        if shape.depth() > limits::TYPE_DEPTH || parameters.len() > limits::ARITY {
            let most = limits::TYPE_DEPTH;
            return self.refuse(&format!(
                "a value here has more than {most} levels, or too many keys"
            ));
        }
        if shape.heads.is_empty() && shape.literals.len() > 1 {
            let sort = self.vocabulary.listing(
                &format!("{name}_value"),
                shape.literals.iter().cloned().collect(),
            );
            let slot = Slot::Scalar(self.cell(name, parameters, Some(sort)));
            return self.selecting(name, vec![(slot, String::new())], parameters);
        }
        let literal = |literal: &Literal| (Slot::Literal(literal.clone()), literal.word());
        let mut slots = shape.literals.iter().map(literal).collect_vec();
        for (head, parts) in &shape.heads {
            let word = match head {
                Head::Variant(label) => label.to_string(),
                Head::Element(sort) => self.vocabulary.signature[*sort].name.clone(),
                _ => "given".into(),
            };
            let own = if shape.heads.len() > 1 {
                joined(name, &word)
            } else {
                name.into()
            };
            slots.push((self.slot(&own, head, parts, parameters)?, word));
        }
        self.selecting(name, slots, parameters)
    }

    fn selecting(
        &mut self,
        name: &str,
        slots: Vec<(Slot, String)>,
        parameters: &[Var],
    ) -> Lowered<Layout> {
        let (slots, words): (Vec<Slot>, Vec<String>) = slots.into_iter().unzip();
        let (selector, conditions) = match &words[..] {
            [] | [_] => (None, vec![Expr::TRUE]),
            [_, last] => {
                let cell = self.cell(&format!("{name}_is_{last}"), parameters, None);
                let conditions = vec![cell.expr().negated(), cell.expr()];
                (Some(cell), conditions)
            }
            _ => {
                let values = words.iter().map(|word| format!("is_{word}")).collect_vec();
                let sort = self.vocabulary.add_enumeration(
                    &format!("{name}_form"),
                    &values,
                    Elements::Alternatives,
                );
                let cell = self.cell(&format!("form_of_{name}"), parameters, Some(sort));
                let values = self.vocabulary.values(sort).into_iter();
                let conditions = values
                    .map(|value| Expr::equal(cell.expr(), value))
                    .collect();
                (Some(cell), conditions)
            }
        };
        Ok(Layout {
            selector,
            alternatives: conditions.into_iter().zip(slots).collect(),
        })
    }

    fn cell(&mut self, name: &str, parameters: &[Var], result: Option<SortId>) -> Cell {
        Cell {
            symbol: self.vocabulary.add_symbol(name, parameters, result),
            parameters: parameters.to_vec(),
        }
    }

    fn slot(
        &mut self,
        name: &str,
        head: &Head,
        parts: &[Shape],
        parameters: &[Var],
    ) -> Lowered<Slot> {
        let integers = self.vocabulary.integers;
        Ok(match head {
            Head::Truth => Slot::Scalar(self.cell(name, parameters, None)),
            Head::Number => Slot::Scalar(self.cell(name, parameters, Some(integers))),
            Head::Element(sort) => Slot::Scalar(self.cell(name, parameters, Some(*sort))),
            Head::Table(keys, _) => {
                let item = |(key, part): (&Literal, _)| {
                    Ok((
                        key.clone(),
                        self.layout(&joined(name, &key.word()), part, parameters)?,
                    ))
                };
                Slot::Table(keys.iter().zip(parts).map(item).collect::<Lowered<_>>()?)
            }
            Head::Variant(label) => {
                Slot::Variant(label.clone(), self.layout(name, &parts[0], parameters)?)
            }
            Head::Set | Head::Function => {
                let (mut members, mut entries) = (vec![], vec![]);
                for (pattern, word) in self.patterns(name, &parts[0])? {
                    let name = joined(name, &word);
                    let inner = [parameters, &pattern.variables].concat();
                    if let [_, values] = parts {
                        let domain = self.cell(&format!("{name}_domain"), &inner, None);
                        entries.push((pattern, domain, self.layout(&name, values, &inner)?));
                    } else {
                        members.push((pattern, self.cell(&name, &inner, None)));
                    }
                }
                if *head == Head::Set {
                    Slot::Set(members)
                } else {
                    Slot::Function(entries)
                }
            }
            Head::Sequence => {
                let length = self.cell(&format!("{name}_length"), parameters, Some(integers));
                self.vocabulary.least.insert(length.symbol, BigInt::ZERO);
                let position = self.vocabulary.variable(integers);
                let item = self.layout(name, &parts[0], &[parameters, &[position]].concat())?;
                Slot::Sequence {
                    length,
                    position,
                    item,
                }
            }
        })
    }
}

fn joined(stem: &str, word: &str) -> String {
    [stem, word]
        .into_iter()
        .filter(|part| !part.is_empty())
        .join("_")
}
