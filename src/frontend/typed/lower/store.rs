//! Puts a symbolic value into a layout, which gives each of the layout's symbols its definition.
//!
//! An element has no value to rest at where nothing is stored, so it takes any where a value goes
//! away. A lemma that is inductive for all of those stays so for the one that its printed form
//! takes.

use super::context::{Lowered, Lowering, first_that_holds};
use super::layout::{Cell, FixedDomains, Layout, Slot};
use super::shape::Shape;
use super::symbolic::{Family, Symbolic};
use crate::frontend::typed::tree::Literal;
use crate::logic::{Expr, Linear, SortId, SymbolId, Var};
use itertools::Itertools;

/// Each cell with its new value, over its parameters.
pub type Definitions = Vec<(Cell, Expr)>;

impl Lowering<'_> {
    /// The value must fit the layout. `present` says for which parameters there is one.
    pub fn store(
        &mut self,
        layout: &Layout,
        value: &Symbolic,
        present: &Expr,
        into: &mut Definitions,
    ) -> Lowered<()> {
        let cases = self.under(present, |inner| Ok(inner.alternatives(value)))?;
        let mut conditions = vec![];
        for (_, slot) in &layout.alternatives {
            let own = self.cases_for(slot, &cases);
            let is_own = match layout.selector {
                Some(_) => Expr::or(own.iter().map(|(condition, _)| condition.clone())),
                None => Expr::TRUE,
            };
            let present = self.reduce(&Expr::and([present.clone(), is_own]));
            self.store_in(slot, &Symbolic::Cases(own), &present, into)?;
            conditions.push(present);
        }
        if let Some(cell) = &layout.selector {
            let body = match self.vocabulary.signature[cell.symbol].result() {
                None => conditions.remove(1),
                Some(sort) => {
                    let mut cases = conditions
                        .into_iter()
                        .zip(self.vocabulary.values(sort))
                        .collect_vec();
                    cases.rotate_left(1);
                    first_that_holds(cases).expect("there are several alternatives")
                }
            };
            into.push((cell.clone(), self.reduce(&body)));
        }
        Ok(())
    }

    /// Those of the cases that belong in the slot.
    fn cases_for(&mut self, slot: &Slot, cases: &[(Expr, Symbolic)]) -> Vec<(Expr, Symbolic)> {
        let result = match slot {
            Slot::Scalar(cell) => Some(self.vocabulary.signature[cell.symbol].result()),
            _ => None,
        };
        let is_in_sort = |value: &Symbolic| match value {
            Symbolic::Element(sort, _) => result == Some(Some(*sort)),
            _ => false,
        };
        let (mut own, others): (Vec<_>, Vec<_>) = cases
            .iter()
            .cloned()
            .partition(|(_, value)| is_in_sort(value));
        for (condition, value) in self.spelt_alternatives(&Symbolic::Cases(others)) {
            let value = self.unboxed(value);
            let fits = match (slot, &value) {
                (Slot::Literal(own), Symbolic::Literal(literal)) => own == literal,
                (Slot::Scalar(_), Symbolic::Truth(_)) => result == Some(None),
                (Slot::Scalar(_), Symbolic::Number(_)) => {
                    result == Some(Some(self.vocabulary.integers))
                }
                (Slot::Scalar(_), Symbolic::Literal(literal)) => result
                    .flatten()
                    .is_some_and(|sort| self.term_for(sort, literal).is_some()),
                (Slot::Table(own), Symbolic::Table(items)) => own.keys().eq(items.keys()),
                (Slot::Variant(own, _), Symbolic::Variant(label, _)) => own == label,
                (Slot::Set(_), Symbolic::Set(_)) => true,
                (Slot::Function(_), Symbolic::Function { .. }) => true,
                (Slot::Sequence { .. }, Symbolic::Sequence { .. }) => true,
                _ => false,
            };
            if fits {
                own.push((condition, value));
            }
        }
        own
    }

    fn term_for(&self, sort: SortId, literal: &Literal) -> Option<Expr> {
        if sort == self.vocabulary.integers {
            return Some(Expr::number(sort, literal.as_number()?.clone()));
        }
        let mut listed = self.vocabulary.listed(sort).into_iter();
        listed.find(|(own, _)| own == literal).map(|(_, term)| term)
    }

    fn store_in(
        &mut self,
        slot: &Slot,
        value: &Symbolic,
        present: &Expr,
        into: &mut Definitions,
    ) -> Lowered<()> {
        let part = |lowering: &mut Self, key: &Symbolic| {
            lowering.unchecked(|inner| inner.under(present, |inner| inner.at_key(value, key)))
        };
        match slot {
            Slot::Literal(_) => {}
            Slot::Scalar(cell) => into.push((cell.clone(), self.scalar(cell, value, present))),
            Slot::Table(items) => {
                for (key, layout) in items {
                    let item = part(self, &Symbolic::literal(key))?;
                    self.store(layout, &item, present, into)?;
                }
            }
            Slot::Variant(label, layout) => {
                let payload = self.payload(value, label)?;
                self.store(layout, &payload, present, into)?;
            }
            Slot::Set(patterns) => {
                let members = self.unchecked(|inner| inner.families(value))?;
                self.require_boxes(
                    &members,
                    patterns.iter().map(|(pattern, _)| pattern),
                    present,
                )?;
                for (pattern, cell) in patterns {
                    into.push((cell.clone(), self.has_pattern(&members, pattern, present)?));
                }
            }
            Slot::Function(patterns) => {
                let keys = self.unchecked(|inner| inner.domain(value))?;
                self.require_boxes(&keys, patterns.iter().map(|(pattern, ..)| pattern), present)?;
                for (pattern, cell, layout) in patterns {
                    let is_key = self.has_pattern(&keys, pattern, present)?;
                    let item = self.under(&is_key, |inner| part(inner, &pattern.element))?;
                    self.store(layout, &item, &is_key, into)?;
                    into.push((cell.clone(), is_key));
                }
            }
            Slot::Sequence {
                length,
                position,
                item,
            } => {
                let (sum, _, _) = self.unchecked(|inner| inner.as_sequence(value))?;
                into.push((
                    length.clone(),
                    self.scalar(length, &Symbolic::number(sum.clone()), present),
                ));
                let position = Linear::of(&Expr::Var(*position));
                let is_position = Expr::and([present.clone(), self.is_position(&position, &sum)]);
                let is_position = self.reduce(&is_position);
                let there = self.under(&is_position, |inner| {
                    part(inner, &Symbolic::Number(position))
                })?;
                self.store(item, &there, &is_position, into)?;
            }
        }
        Ok(())
    }

    fn has_pattern(
        &mut self,
        members: &[Family],
        pattern: &Family,
        present: &Expr,
    ) -> Lowered<Expr> {
        let has = self.under(present, |inner| inner.has_member(members, &pattern.element))?;
        Ok(self.reduce(&Expr::and([present.clone(), has])))
    }

    fn scalar(&mut self, cell: &Cell, value: &Symbolic, present: &Expr) -> Expr {
        let result = self.vocabulary.signature[cell.symbol].result();
        let mut cases = vec![];
        for (condition, value) in self.alternatives(value) {
            let term = match (value, result) {
                (Symbolic::Truth(expr) | Symbolic::Element(_, expr), _) => Some(expr),
                (Symbolic::Number(sum), _) => Some(self.vocabulary.term(&sum)),
                (Symbolic::Literal(literal), Some(sort)) => self.term_for(sort, &literal),
                _ => None,
            };
            cases.extend(term.map(|term| (condition, term)));
        }
        let stored = first_that_holds(cases);
        if let (Some(stored), true) = (&stored, *present == Expr::TRUE) {
            return self.reduce(stored);
        }
        let rest = self.vocabulary.at_rest(cell.symbol).unwrap_or_else(|| {
            let any = self.fillers.entry(cell.symbol).or_insert_with(|| {
                let name = format!("any_{}", self.vocabulary.signature[cell.symbol].name);
                self.vocabulary.add_symbol(&name, &cell.parameters, result)
            });
            Expr::apply(*any, &cell.parameters)
        });
        self.reduce(&Expr::choice(
            present.clone(),
            stored.unwrap_or(rest.clone()),
            rest,
        ))
    }

    /// An instance has only some boxes, so a step needs one for each set or sequence that it puts
    /// into a set. Every execution of the spec is one of an instance with enough of them.
    fn require_boxes<'p>(
        &mut self,
        members: &[Family],
        patterns: impl Iterator<Item = &'p Family>,
        present: &Expr,
    ) -> Lowered<()> {
        let patterns = patterns.cloned().collect_vec();
        let is_box = |variable: &Var| {
            self.boxes
                .get(&variable.sort)
                .is_some_and(|boxes| boxes.constant.is_none())
        };
        if !patterns
            .iter()
            .flat_map(|pattern| &pattern.variables)
            .any(is_box)
        {
            return Ok(());
        }
        let has_room = present.clone().implies(self.is_subset(members, &patterns)?);
        let has_room = self.closed(has_room);
        self.path.guards.push(has_room);
        Ok(())
    }

    /// The formula for all values of its variables, but for those that the path has chosen.
    pub fn closed(&mut self, formula: Expr) -> Expr {
        let mut free = formula.free_variables();
        free.retain(|variable| !self.path.has_chosen(*variable));
        self.reduce(&Expr::forall(free, formula))
    }

    /// That no length among these symbols is negative. The simplifier takes that for granted.
    pub fn lengths_are_natural(&self, symbols: impl IntoIterator<Item = SymbolId>) -> Vec<Expr> {
        let mut formulas = vec![];
        for symbol in symbols {
            let declared = &self.vocabulary.signature[symbol];
            if let (Some(least), None) = (self.vocabulary.least.get(&symbol), &declared.definition)
            {
                let variables = declared
                    .arguments
                    .iter()
                    .map(|&sort| self.vocabulary.variable(sort))
                    .collect_vec();
                let length = Linear::of(&Expr::apply(symbol, &variables));
                formulas.push(Expr::forall(
                    variables,
                    self.vocabulary
                        .sum_at_most(&Linear::constant(least.clone()), &length),
                ));
            }
        }
        formulas
    }

    /// Any value of the shape, as a family that chooses the symbols of a new layout.
    pub fn arbitrary(&mut self, name: &str, shape: &Shape) -> Lowered<Family> {
        let layout = self.layout(name, shape, &[])?;
        Ok(Family {
            variables: vec![],
            choices: layout.symbols(),
            guard: Expr::TRUE,
            element: layout.read(&self.vocabulary, &FixedDomains::new()),
        })
    }
}
