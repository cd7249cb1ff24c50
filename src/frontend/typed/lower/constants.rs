//! Declares the sorts and symbols for which the constants stand, and lowers the assumptions.

use super::context::{Lowered, Lowering, Refusal};
use super::layout::{Cell, FixedDomains, Layout, Slot};
use super::ranges::Candidate;
use super::shape::{Head, Shape};
use super::symbolic::{Family, Symbolic};
use super::vocabulary::Elements;
use crate::diagnostic::limits;
use crate::frontend::typed::generalise::Meaning;
use crate::frontend::typed::tree::{Literal, Op, Type};
use crate::frontend::typed::types::{Kind, Part, Use};
use crate::frontend::typed::universes::{Universe, owner};
use crate::frontend::typed::value::Value;
use crate::logic::{Expr, Linear, Quantifier, SortId, Stated};
use itertools::Itertools;

/// What the constants have come to.
#[derive(Clone, Debug, Default)]
pub struct Constants {
    /// The sort of each universe.
    pub sorts: Vec<SortId>,
    pub layouts: Vec<(usize, Layout)>,
    pub domains: FixedDomains,
    pub axioms: Vec<Stated>,
}

impl Lowering<'_> {
    /// `empty` are ranges that have no member, and `filled` are ranges that have some.
    pub fn declare_constants(
        &mut self,
        filled: &[Candidate],
        empty: &[Candidate],
    ) -> Lowered<Constants> {
        let mut constants = Constants::default();
        self.count_tags();
        self.declare_universes(&mut constants);
        for candidate in filled {
            self.declare_range(candidate);
        }
        for (&constant, &meaning) in &self.general.meanings {
            self.span = self.general.spec.constants[constant].span.clone();
            if !self.constants.contains_key(&constant) {
                self.declare_constant(constant, meaning, &mut constants)?;
            }
        }
        for candidate in empty {
            let end = self.constants[&candidate.constant].clone();
            let most = &candidate.low - 1_u8 - &candidate.offset;
            let sum = self.sum(&end)?;
            constants.state(
                self.vocabulary
                    .sum_at_most(&sum, &Linear::constant(most.clone())),
                self,
            );
            self.vocabulary.greatest.extend(
                end.symbols()
                    .into_iter()
                    .map(|symbol| (symbol, most.clone())),
            );
        }
        self.assume(&mut constants)?;
        self.totals.clear();
        Ok(constants)
    }

    fn count_tags(&mut self) {
        for node in self
            .general
            .spec
            .behaviour()
            .flat_map(|formula| formula.parts())
        {
            let Op::Record(fields) = &node.op else {
                continue;
            };
            for (field, value) in fields.iter().zip(&node.operands) {
                if let Some(Literal::Text(_)) = value.literal() {
                    *self.tags.entry(Literal::Text(field.clone())).or_default() += 1;
                }
            }
        }
    }

    fn declare_universes(&mut self, constants: &mut Constants) {
        for (place, universe) in self.general.universes.iter().enumerate() {
            let names = universe
                .whole
                .map_or(universe.sets.clone(), |whole| vec![whole]);
            let name = names.iter().map(|&set| self.general.name(set)).join("_or_");
            let sort = self.vocabulary.add_sort(&name, Elements::Universe(place));
            constants.sorts.push(sort);
            if self.general.is_ordered(universe) {
                self.declare_order(sort);
            }
            let mut named = vec![];
            for literal in &universe.named {
                let symbol = self.vocabulary.add_symbol(&literal.word(), &[], Some(sort));
                self.immutable.insert(symbol);
                named.push(Expr::apply(symbol, &[]));
                self.named.insert(
                    literal.clone(),
                    Symbolic::Element(sort, Expr::apply(symbol, &[])),
                );
            }
            for [one, other] in named.into_iter().array_combinations() {
                constants.state(Expr::equal(one, other).negated(), self);
            }
        }
    }

    fn declare_constant(
        &mut self,
        constant: usize,
        meaning: Meaning,
        constants: &mut Constants,
    ) -> Lowered<()> {
        let typ = self.general.types.constants[constant];
        let name = self.general.name(constant).clone();
        let mut shape = match (meaning, &self.general.configured[constant]) {
            (Meaning::Kept | Meaning::Own, _) => return Ok(()),
            (Meaning::Integer, _) => Shape::of(Head::Number, []),
            (Meaning::Whole(universe) | Meaning::Subset(universe), _) => Shape::of(
                Head::Set,
                [Shape::of(Head::Element(constants.sorts[universe]), [])],
            ),
            (Meaning::Any, Some(value)) => self.shape_of_value(value, Some(typ), false, constants),
            (Meaning::Any, None) => self.shape_of_type(typ, 0, constants)?,
        };
        let mut whole = None;
        if let Meaning::Whole(universe) = meaning {
            whole = Some(constants.sorts[universe]);
        } else if let Some([members]) = shape.heads.get_mut(&Head::Set).map(Vec::as_mut_slice)
            && members.literals.is_empty()
            && members
                .heads
                .keys()
                .exactly_one()
                .is_ok_and(Head::is_container)
        {
            whole = Some(self.boxes_for(&name, members.clone(), Some(constant))?);
        }
        if let Some(sort) = whole {
            self.constants
                .insert(constant, Symbolic::Set(vec![self.any_of(sort)]));
            return Ok(());
        }
        let layout = self.layout(&name, &shape, &[])?;
        self.immutable.extend(layout.symbols());
        if let Some(value) = &self.general.configured[constant] {
            self.fix_domains(&layout, &[value], constants);
        }
        let value = layout.read(&self.vocabulary, &constants.domains);
        self.constants.insert(constant, value);
        constants.layouts.push((constant, layout));
        if let Meaning::Subset(universe) = meaning {
            self.constrain_subset(constant, universe, constants)?;
        }
        Ok(())
    }

    fn constrain_subset(
        &mut self,
        constant: usize,
        universe: usize,
        constants: &mut Constants,
    ) -> Lowered<()> {
        let members = self.families(&self.constants[&constant].clone())?;
        if !self.general.may_be_empty(constant) {
            let has_some = self.some_member(&members, |_, _| Ok(Expr::TRUE))?;
            constants.state(has_some, self);
        }
        let all = &self.general.universes[universe];
        let configured = self.general.configured[constant]
            .iter()
            .flat_map(Value::literals)
            .collect_vec();
        for literal in &all.named {
            let has = self.has_member(&members, &self.literal(literal))?;
            constants.state(
                if configured.contains(&literal) {
                    has
                } else {
                    has.negated()
                },
                self,
            );
        }
        if all.whole.is_none() && all.sets.last() == Some(&constant) {
            let mut union: Vec<Family> = vec![];
            for set in &all.sets {
                union.extend(self.families(&self.constants[set].clone())?);
            }
            let covers = self.is_subset(&[self.any_of(constants.sorts[universe])], &union)?;
            constants.state(covers, self);
        }
        Ok(())
    }

    /// A function that is configured on all of a universe is total. `values` are all that the
    /// layout holds in the configuration.
    fn fix_domains(&self, layout: &Layout, values: &[&Value], constants: &mut Constants) {
        let [(_, Slot::Function(patterns))] = &layout.alternatives[..] else {
            return;
        };
        let tables = values.iter().filter_map(|value| match value {
            Value::Table(table) => Some(table),
            _ => None,
        });
        let [(keys, cell, inner)] = &patterns[..] else {
            return;
        };
        let size = |sort: SortId| match self.vocabulary.elements(sort) {
            &Elements::Universe(universe) => self.general.universes[universe].members.len(),
            _ => self.vocabulary.values(sort).len(),
        };
        let all_keys: usize = keys
            .variables
            .iter()
            .map(|variable| size(variable.sort))
            .product();
        if tables.clone().all(|table| table.entries.len() == all_keys) {
            constants.domains.insert(cell.symbol, Expr::TRUE);
            let items = tables
                .flat_map(|table| table.entries.values())
                .collect_vec();
            self.fix_domains(inner, &items, constants);
        }
    }

    /// Any integer may stand where the configured value has one, but for a key.
    fn shape_of_value(
        &self,
        value: &Value,
        typ: Option<Type>,
        is_key: bool,
        constants: &Constants,
    ) -> Shape {
        let types = &self.general.types;
        let inner = |value, part: Part, is_key| {
            let typ = typ.and_then(|typ| types.get(typ, &part));
            self.shape_of_value(value, typ, is_key, constants)
        };
        let has = |usage| typ.is_some_and(|typ| types.has(typ, usage));
        match value {
            Value::Literal(Literal::Truth(_)) => Shape::of(Head::Truth, []),
            Value::Literal(Literal::Number(_)) if !is_key => Shape::of(Head::Number, []),
            Value::Literal(literal) => match owner(&self.general.universes, literal) {
                Some(universe) => Shape::of(Head::Element(constants.sorts[universe]), []),
                None => Shape::listing([literal.clone()]),
            },
            Value::Set(members) => Shape::of(
                Head::Set,
                [members
                    .iter()
                    .map(|member| inner(member, Part::Member, true))
                    .collect()],
            ),
            Value::Variant(label, payload) => Shape::of(
                Head::Variant(label.clone()),
                [inner(payload, Part::Payload(label.clone()), is_key)],
            ),
            Value::Table(table) if has(Use::Sequence) || has(Use::Function) => {
                let values = table
                    .entries
                    .values()
                    .map(|item| inner(item, Part::Value, false))
                    .collect();
                if has(Use::Sequence) {
                    return Shape::of(Head::Sequence, [values]);
                }
                Shape::of(
                    Head::Function,
                    [
                        table
                            .entries
                            .keys()
                            .map(|key| inner(key, Part::Key, true))
                            .collect(),
                        values,
                    ],
                )
            }
            Value::Table(table) => {
                let keys = table
                    .entries
                    .keys()
                    .filter_map(Value::as_literal)
                    .cloned()
                    .collect_vec();
                let items = keys.iter().zip(table.entries.values());
                let parts = items
                    .map(|(key, item)| inner(item, Part::Item(key.clone()), is_key))
                    .collect_vec();
                Shape::of(Head::Table(keys, None), parts)
            }
        }
    }

    fn shape_of_type(&self, typ: Type, depth: usize, constants: &Constants) -> Lowered<Shape> {
        let types = &self.general.types;
        let unknown = || {
            self.refuse(
                "the spec does not show what this constant is, so it needs a configured value",
            )
        };
        let part = |part: Part| match types.get(typ, &part) {
            Some(inner) if depth < limits::TYPE_DEPTH => {
                self.shape_of_type(inner, depth + 1, constants)
            }
            _ => unknown(),
        };
        let is_member = |(universe, _): &(&Universe, _)| {
            universe
                .sets
                .iter()
                .any(|&set| types.get(types.constants[set], &Part::Member) == Some(types.root(typ)))
        };
        let sorts = self
            .general
            .universes
            .iter()
            .zip(&constants.sorts)
            .filter(is_member);
        let members: Shape = sorts
            .map(|(_, &sort)| Shape::of(Head::Element(sort), []))
            .collect();
        Ok(match types.kind(typ) {
            None | Some(Kind::Number) if members != Shape::default() => members,
            Some(Kind::Truth) => Shape::of(Head::Truth, []),
            Some(Kind::Number) => Shape::of(Head::Number, []),
            Some(Kind::Set) => Shape::of(Head::Set, [part(Part::Member)?]),
            Some(Kind::Table) if types.has(typ, Use::Sequence) => {
                Shape::of(Head::Sequence, [part(Part::Value)?])
            }
            Some(Kind::Table) if types.has(typ, Use::Uniform) => {
                Shape::of(Head::Function, [part(Part::Key)?, part(Part::Value)?])
            }
            Some(Kind::Table) if !types.layouts(typ).is_empty() => {
                let table = |keys: &Vec<Literal>| {
                    let items = keys.iter().map(|key| part(Part::Item(key.clone())));
                    Ok(Shape::of(
                        Head::Table(keys.clone(), None),
                        items.collect::<Lowered<Vec<_>>>()?,
                    ))
                };
                types
                    .layouts(typ)
                    .iter()
                    .map(table)
                    .collect::<Lowered<Shape>>()?
            }
            _ => return unknown(),
        })
    }

    /// An assumption that cannot be lowered is left out, which a proof can only do without. The
    /// replay of an execution still checks it.
    fn assume(&mut self, constants: &mut Constants) -> Lowered<()> {
        for assumption in &self.general.spec.assumptions {
            self.totals.clear();
            let lowered =
                self.branch(|inner| Ok((inner.formula(assumption)?, inner.path.guards.is_empty())));
            let obligations = std::mem::take(&mut self.obligations)
                .into_iter()
                .map(|(formula, _)| formula);
            let formula = match lowered {
                Ok((formula, true)) => self.reduce(&Expr::and(obligations).implies(formula)),
                Err(refusal @ Refusal::Range(_)) => return Err(refusal),
                _ => continue,
            };
            if !self.totals.is_empty() || self.counts_integers(&formula) {
                continue;
            }
            for formula in formula.conjuncts() {
                self.note_total_domain(&formula, constants);
                self.facts.add(&self.vocabulary, &formula, true);
                constants.axioms.push(Stated {
                    formula,
                    span: assumption.span.clone(),
                });
            }
        }
        Ok(())
    }

    /// With `f \in [S -> T]` assumed, no use of `f` need ask for its domain.
    fn note_total_domain(&mut self, axiom: &Expr, constants: &mut Constants) {
        let Expr::Quantified(Quantifier::Forall, variables, body) = axiom else {
            return;
        };
        for (constant, layout) in &constants.layouts {
            let is_total = |cell: &&Cell| **body == Expr::apply(cell.symbol, variables);
            if let Some(cell) = layout.domains().into_iter().find(is_total) {
                constants.domains.insert(cell.symbol, Expr::TRUE);
                self.constants
                    .insert(*constant, layout.read(&self.vocabulary, &constants.domains));
            }
        }
    }

    pub fn counts_integers(&self, formula: &Expr) -> bool {
        let integers = self.vocabulary.integers;
        formula.parts().any(|part| match part {
            Expr::Count(_, variables, _) => variables.iter().any(|own| own.sort == integers),
            _ => false,
        })
    }
}

impl Constants {
    fn state(&mut self, formula: Expr, lowering: &Lowering) {
        let span = lowering.span.clone();
        self.axioms.push(Stated { formula, span });
    }
}
