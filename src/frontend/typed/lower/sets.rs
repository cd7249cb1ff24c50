//! The members of a set, by how the set is written.
//!
//! For `SUBSET S` and `[S -> T]` there is one family, which has a relation or a function to choose.

use super::context::{Lowered, Lowering};
use super::shape::{Head, LISTED_NUMBERS, Shape};
use super::symbolic::{Family, Substitution, Symbolic};
use crate::frontend::typed::tree::{Binder, Literal, Node, Op};
use crate::frontend::typed::types::{Part, Use};
use crate::logic::Expr;
use itertools::Itertools;
use std::collections::BTreeSet;

/// The subsets of so few members are listed, where they cannot be chosen.
const LISTED_MEMBERS: usize = 5;

/// What a set's members are wanted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// An action chooses one.
    Choice,
    /// A formula ranges over them, or they make a value.
    Formula,
}

impl Lowering<'_> {
    /// The members of a set that is to be a value, as open families.
    pub fn set(&mut self, node: &Node) -> Lowered<Vec<Family>> {
        let families = self.members(node, Purpose::Formula)?;
        if families.iter().any(|family| !family.choices.is_empty()) {
            self.span = node.span.clone();
            return self.refuse_for_all_sizes(
                "a set of all subsets or functions cannot be stored, counted or compared",
            );
        }
        Ok(families)
    }

    /// Open families, which may choose symbols.
    pub fn members(&mut self, node: &Node, purpose: Purpose) -> Lowered<Vec<Family>> {
        self.at(node, |inner| {
            let families = match inner.built(node.bare(), purpose)? {
                Some(families) => families,
                None => {
                    let set = inner.value(node)?;
                    inner.families(&set)?
                }
            };
            Ok(inner.opened(&families))
        })
    }

    /// None if the node's operator builds no set.
    pub fn built(&mut self, node: &Node, purpose: Purpose) -> Lowered<Option<Vec<Family>>> {
        let integer = self.any_of(self.vocabulary.integers);
        Ok(Some(match (&node.op, &node.operands[..]) {
            (Op::Set, members) => {
                let members = self.values(members)?;
                self.listing(members)
            }
            (Op::Range, [low, high]) => self.range(node, low, high)?,
            (Op::Integers | Op::Naturals, _) => {
                let is_in = self.contains(node, &integer.element)?;
                vec![integer.guarded(is_in)]
            }
            (Op::Strings, _) => {
                return self.refuse("`STRING` is supported only after `\\in` in a test");
            }
            (Op::Union, [left, right]) => {
                [self.members(left, purpose)?, self.members(right, purpose)?].concat()
            }
            (Op::Intersection | Op::Difference | Op::Bind(Binder::Filter, _), [base, _]) => {
                let mut kept = vec![];
                for family in self.members(base, purpose)? {
                    let passes =
                        self.for_member(&family, |inner| inner.passes(node, &family.element))?;
                    kept.push(family.guarded(passes));
                }
                kept
            }
            (Op::Bind(Binder::Image, local), [base, body]) => {
                let mut images = self.members(base, purpose)?;
                for family in &mut images {
                    family.element = self.for_member(family, |inner| {
                        inner.with_local(local, &family.element, |inner| inner.value(body))
                    })?;
                }
                images
            }
            (Op::Flatten, [sets]) => self.flattened(sets.bare(), purpose)?,
            (Op::Domain, [table]) => {
                let table = self.value(table)?;
                self.domain(&table)?
            }
            (Op::Product | Op::RecordSet(_), sets) => self.product(node, sets, purpose)?,
            (Op::Powerset, [base]) => self.subsets(base, purpose)?,
            (Op::FunctionSet | Op::SequenceSet, _) => vec![self.any_table(node)?],
            _ => return Ok(None),
        }))
    }

    /// Several literals are one family, over a sort that lists them.
    fn listing(&mut self, members: Vec<Symbolic>) -> Vec<Family> {
        let mut literals = BTreeSet::new();
        let mut families = vec![];
        for member in members {
            match member {
                Symbolic::Literal(literal) => drop(literals.insert(literal)),
                other => families.push(Family::single(other)),
            }
        }
        if literals.len() > 1 {
            let sort = self.vocabulary.listing("", literals.into_iter().collect());
            families.push(self.any_of(sort));
        } else {
            families.extend(
                literals
                    .into_iter()
                    .map(Symbolic::Literal)
                    .map(Family::single),
            );
        }
        families
    }

    fn range(&mut self, node: &Node, low: &Node, high: &Node) -> Lowered<Vec<Family>> {
        let [low, high] = [self.value(low)?, self.value(high)?];
        if let Some(family) = self.part_of_range(node, &low, &high)? {
            return Ok(vec![family]);
        }
        let mut ends = [&low, &high]
            .map(|end| {
                let number = |(_, value)| match value {
                    Symbolic::Literal(Literal::Number(number)) => i64::try_from(number).ok(),
                    _ => None,
                };
                self.spelt_alternatives(end)
                    .into_iter()
                    .map(number)
                    .collect::<Option<Vec<i64>>>()
            })
            .into_iter();
        let least = ends
            .next()
            .flatten()
            .and_then(|lows| lows.into_iter().min());
        let greatest = ends
            .next()
            .flatten()
            .and_then(|highs| highs.into_iter().max());
        let all = match least.zip(greatest) {
            Some((least, greatest)) if greatest.saturating_sub(least) < LISTED_NUMBERS as i64 => {
                self.listing(
                    (least..=greatest)
                        .map(Literal::number)
                        .map(Symbolic::Literal)
                        .collect(),
                )
            }
            _ => vec![self.any_of(self.vocabulary.integers)],
        };
        let mut families = vec![];
        for family in all {
            let inside = Expr::and([
                self.at_most(&low, &family.element)?,
                self.at_most(&family.element, &high)?,
            ]);
            families.push(family.guarded(inside));
        }
        Ok(families)
    }

    /// Whether a member of the first operand of an intersection, a difference or a filter stays.
    pub fn passes(&mut self, node: &Node, value: &Symbolic) -> Lowered<Expr> {
        let second = &node.operands[1];
        match &node.op {
            Op::Bind(_, local) => self.with_local(local, value, |inner| inner.formula(second)),
            Op::Intersection => self.contains(second, value),
            _ => Ok(self.contains(second, value)?.negated()),
        }
    }

    fn flattened(&mut self, sets: &Node, purpose: Purpose) -> Lowered<Vec<Family>> {
        let image = match (&sets.op, &sets.operands[..]) {
            (Op::Bind(Binder::Image, local), [base, body]) => Some((local, base, body)),
            _ => None,
        };
        let mut union = vec![];
        for outer in self.members(image.map_or(sets, |(_, base, _)| base), purpose)? {
            let inner = self.for_member(&outer, |inner| match image {
                Some((local, _, body)) => {
                    inner.with_local(local, &outer.element, |inner| inner.members(body, purpose))
                }
                None => inner.families(&outer.element),
            })?;
            union.extend(inner.into_iter().map(|family| family.within(&outer)));
        }
        Ok(union)
    }

    fn product(&mut self, node: &Node, sets: &[Node], purpose: Purpose) -> Lowered<Vec<Family>> {
        let factors = sets
            .iter()
            .map(|set| self.members(set, purpose))
            .collect::<Lowered<Vec<_>>>()?;
        let typ = self
            .general
            .types
            .get(node.typ, &Part::Member)
            .unwrap_or(node.typ);
        let mut families = vec![];
        for row in factors.iter().multi_cartesian_product() {
            self.size.add(row.len(), &node.span)?;
            let items = row.iter().map(|family| family.element.clone()).collect();
            let element = self.table(typ, node.op.keys(sets.len()), items)?;
            families.push(
                row.into_iter()
                    .rfold(Family::single(element), Family::within),
            );
        }
        Ok(families)
    }

    pub fn subsets(&mut self, base: &Node, purpose: Purpose) -> Lowered<Vec<Family>> {
        let base = self.set(base)?;
        if purpose == Purpose::Formula
            && let Some(members) = self
                .one_by_one(&base)
                .filter(|members| members.len() <= LISTED_MEMBERS)
        {
            return Ok(members
                .into_iter()
                .powerset()
                .map(Symbolic::Set)
                .map(Family::single)
                .collect());
        }
        // The relation says which members of the base are in, so it may hold anywhere.
        let mut members = if base.iter().all(Family::is_pattern) && base.len() == 1 {
            base
        } else {
            self.distinct(&base)?
        };
        let mut choices = vec![];
        for family in &mut members {
            let chosen = self
                .vocabulary
                .add_symbol("chosen", &family.variables, None);
            family.guard =
                Expr::and([family.guard.clone(), Expr::apply(chosen, &family.variables)]);
            choices.push(chosen);
        }
        Ok(vec![Family {
            choices,
            ..Family::single(Symbolic::Set(members))
        }])
    }

    /// A family without variables for each member, if all the variables range over listed values.
    pub fn one_by_one(&mut self, families: &[Family]) -> Option<Vec<Family>> {
        let mut singles = vec![];
        for family in families {
            let values = family
                .variables
                .iter()
                .map(|variable| self.vocabulary.values(variable.sort))
                .collect_vec();
            if values.iter().any(Vec::is_empty)
                || self
                    .size
                    .add(
                        values
                            .iter()
                            .map(Vec::len)
                            .fold(1, usize::saturating_mul)
                            .min(1 << 30),
                        &self.span,
                    )
                    .is_err()
            {
                return None;
            }
            let open = Family {
                variables: vec![],
                ..family.clone()
            };
            for row in values.into_iter().multi_cartesian_product() {
                let terms: Substitution = family.variables.iter().copied().zip(row).collect();
                singles.push(open.renamed(&self.vocabulary, &terms).0);
            }
        }
        Some(self.opened(&singles))
    }

    /// Any member of `[S -> T]` or of `Seq(T)`.
    fn any_table(&mut self, node: &Node) -> Lowered<Family> {
        let range = &node.operands[node.operands.len() - 1];
        let values = self.members(range, Purpose::Choice)?;
        let shape = self.member_shape(&values, false)?;
        let class = self.general.types.get(node.typ, &Part::Member);
        let mut family = if class.is_some_and(|class| self.general.types.has(class, Use::Sequence))
        {
            self.arbitrary("chosen", &Shape::of(Head::Sequence, [shape]))?
        } else {
            let domain = self.set(&node.operands[0])?;
            let keys = self.member_shape(&domain, true)?;
            let mut family = self.arbitrary("chosen", &Shape::of(Head::Function, [keys, shape]))?;
            if let Symbolic::Function { domain: own, .. } = &mut family.element {
                *own = domain;
            }
            family
        };
        family.guard = self.contains(node, &family.element)?;
        Ok(family)
    }
}
