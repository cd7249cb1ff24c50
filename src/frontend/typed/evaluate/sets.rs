//! Membership in a set and the list of its members, both without building more than they need.

use super::evaluator::{Evaluated, Evaluator, Failure, undefined};
use crate::frontend::typed::tree::{Binder, Literal, Node, Op};
use crate::frontend::typed::types::{Part, Use};
use crate::frontend::typed::value::{Form, Value};
use itertools::Itertools;
use num_bigint::BigInt;
use std::collections::BTreeSet;
use std::sync::Arc;

/// Integers that are only compared cannot be told apart by this many nested quantifiers once they
/// lie `MARGIN` beyond all others.
const UNBOUNDED_DEPTH: usize = 3;
const MARGIN: usize = 1 << (UNBOUNDED_DEPTH - 1);

pub(super) struct Members {
    pub values: Vec<Value>,
    pub are_all: bool,
    /// Whether a formula that holds for them holds for all.
    pub stand_for_all: bool,
}

impl Members {
    fn all(values: impl IntoIterator<Item = Value>) -> Members {
        Members::made_of(&[], values)
    }

    /// They are as complete as the lists that they are made of.
    fn made_of(sources: &[Members], values: impl IntoIterator<Item = Value>) -> Members {
        Members {
            values: values.into_iter().collect(),
            are_all: sources.iter().all(|source| source.are_all),
            stand_for_all: sources.iter().all(|source| source.stand_for_all),
        }
    }
}

impl Evaluator<'_> {
    pub(super) fn set(&mut self, node: &Node) -> Evaluated<Arc<BTreeSet<Value>>> {
        match self.value(node)? {
            Value::Set(members) => Ok(members),
            _ => undefined(node, "this is not a set"),
        }
    }

    pub(super) fn contains_all<'v>(
        &mut self,
        set: &Node,
        values: impl IntoIterator<Item = &'v Value>,
    ) -> Evaluated<bool> {
        for value in values {
            if !self.contains(set, value)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(super) fn contains(&mut self, set: &Node, value: &Value) -> Evaluated<bool> {
        let set = set.bare();
        let number = value.as_literal().and_then(Literal::as_number);
        Ok(match (&set.op, &set.operands[..], value) {
            (Op::Integers, _, _) => number.is_some(),
            (Op::Naturals, _, _) => number.is_some_and(|number| *number >= BigInt::ZERO),
            (Op::Strings, _, _) => matches!(value, Value::Literal(Literal::Text(_))),
            (Op::Range, [low, high], _) => {
                let range = self.number(low)?..=self.number(high)?;
                number.is_some_and(|number| range.contains(number))
            }
            (Op::Union, [left, right], _) => {
                self.contains(left, value)? || self.contains(right, value)?
            }
            (Op::Intersection | Op::Difference, [left, right], _) => {
                let wanted = set.op == Op::Intersection;
                self.contains(left, value)? && self.contains(right, value)? == wanted
            }
            (Op::Bind(Binder::Filter, local), [base, body], _) => {
                self.contains(base, value)? && self.with(local, value, |inner| inner.truth(body))?
            }
            (Op::Bind(Binder::Image, _), _, _) => {
                let members = self.members(set)?;
                let is_found = members.values.contains(value);
                if !is_found && !members.stand_for_all {
                    return Err(Failure::Beyond);
                }
                is_found
            }
            (Op::Flatten, [sets], _) => match sets.split() {
                (Op::Set, sets) => {
                    let each = sets.iter().map(|set| self.contains(set, value));
                    each.process_results(|mut each| each.contains(&true))?
                }
                (Op::Bind(Binder::Image, local), [base, inner]) => {
                    let base = self.set(base)?;
                    let has = |member| self.with(local, member, |own| own.contains(inner, value));
                    base.iter()
                        .map(has)
                        .process_results(|mut each| each.contains(&true))?
                }
                _ => self.set(set)?.contains(value),
            },
            (Op::Powerset, [base], Value::Set(members)) => {
                self.contains_all(base, members.iter())?
            }
            (Op::Product | Op::RecordSet(_), sets, Value::Table(table)) => {
                for (key, set) in set.op.keys(sets.len()).into_iter().zip(sets) {
                    match table.entries.get(&Value::Literal(key)) {
                        Some(item) if self.contains(set, item)? => {}
                        _ => return Ok(false),
                    }
                }
                table.entries.len() == sets.len()
            }
            (Op::FunctionSet, [keys, values], Value::Table(table)) => {
                self.set(keys)?.iter().eq(table.entries.keys())
                    && self.contains_all(values, table.entries.values())?
            }
            (Op::SequenceSet, [items], Value::Table(table)) => {
                table.items(self.spec.first_position).is_some()
                    && self.contains_all(items, table.entries.values())?
            }
            (Op::Powerset | Op::Product | Op::RecordSet(_), _, _) => false,
            (Op::FunctionSet | Op::SequenceSet, _, _) => false,
            _ => self.set(set)?.contains(value),
        })
    }

    pub(super) fn members(&mut self, set: &Node) -> Evaluated<Members> {
        match self.listed(set.bare())? {
            Some(members) => Ok(members),
            None => Ok(Members::all(self.set(set)?.iter().cloned())),
        }
    }

    /// None if the node's operator builds no set.
    pub(super) fn listed(&mut self, set: &Node) -> Evaluated<Option<Members>> {
        Ok(Some(match (&set.op, &set.operands[..]) {
            (Op::Set, members) => Members::all(self.values(members)?),
            (Op::Range, [low, high]) => {
                let low = self.number(low)?;
                let high = self.number(high)?;
                Members::all(self.range(low, high)?)
            }
            (Op::Integers | Op::Naturals, _) => self.some_integers(set)?,
            (Op::Strings | Op::SequenceSet, _) => return Err(Failure::Beyond),
            (Op::Union, [left, right]) => {
                let sides = [self.members(left)?, self.members(right)?];
                Members::made_of(&sides, sides.iter().flat_map(|side| side.values.clone()))
            }
            (Op::Intersection | Op::Difference | Op::Bind(Binder::Filter, _), [base, _]) => {
                let base = self.members(base)?;
                let mut kept = vec![];
                for member in &base.values {
                    if self.contains(set, member)? {
                        kept.push(member.clone());
                    }
                }
                Members::made_of(&[base], kept)
            }
            (Op::Bind(Binder::Image, local), [base, body]) => {
                let base = self.members(base)?;
                let image = |member| self.with(local, member, |inner| inner.value(body));
                let images: Vec<Value> = base.values.iter().map(image).try_collect()?;
                Members::made_of(&[base], images)
            }
            (Op::Flatten, [sets]) => {
                let mut union = vec![];
                for inner in self.set(sets)?.iter() {
                    let Value::Set(members) = inner else {
                        return undefined(sets, "a member of this is not a set");
                    };
                    union.extend(members.iter().cloned());
                }
                Members::all(union)
            }
            (Op::Powerset, [base]) => {
                let base = self.set(base)?;
                self.charge_for_product(base.iter().map(|_| 2))?;
                Members::all(base.iter().cloned().powerset().map(Value::set))
            }
            (Op::Product | Op::RecordSet(_), sets) => {
                let keys = set.op.keys(sets.len());
                let factors: Vec<Members> =
                    sets.iter().map(|set| self.members(set)).try_collect()?;
                self.charge_for_product(factors.iter().map(|factor| factor.values.len()))?;
                let rows = factors.iter().map(|factor| factor.values.clone());
                let rows = rows.multi_cartesian_product();
                Members::made_of(&factors, rows.map(|row| Value::with_keys(&keys, row)))
            }
            (Op::FunctionSet, [keys, values]) => {
                let keys = self.set(keys)?;
                let values = self.set(values)?;
                self.charge_for_product(keys.iter().map(|_| values.len()))?;
                let rows = keys.iter().map(|_| values.iter().cloned());
                let function = |row| Value::table(Form::Function, keys.iter().cloned().zip(row));
                Members::all(rows.multi_cartesian_product().map(function))
            }
            _ => return Ok(None),
        }))
    }

    fn charge_for_product(&mut self, sizes: impl Iterator<Item = usize>) -> Evaluated<()> {
        let sizes = sizes.collect_vec();
        let rows = sizes.iter().copied().fold(1, usize::saturating_mul);
        self.charge(rows.saturating_mul(4 * sizes.len()))
    }

    fn range(&mut self, low: BigInt, high: BigInt) -> Evaluated<Vec<Value>> {
        let count: BigInt = (high - &low + 1_u8).max(BigInt::ZERO);
        let count = usize::try_from(count).unwrap_or(usize::MAX);
        self.charge(count.saturating_mul(4))?;
        Ok((0..count).map(|step| Value::number(&low + step)).collect())
    }

    /// Those from a little below the least integer in play to a little above the greatest.
    fn some_integers(&mut self, set: &Node) -> Evaluated<Members> {
        let given = self.constants.iter().chain(&self.now).chain(&self.next);
        let locals = self.locals.iter().map(|(_, value)| value);
        let held = given.flatten().chain(locals).flat_map(Value::literals);
        let parts = || self.spec.formulas().flat_map(Node::parts);
        let written = parts().filter_map(Node::literal);
        let numbers = held.chain(written).filter_map(Literal::as_number);
        let (mut low, mut high) = (BigInt::ZERO, BigInt::ZERO);
        for number in numbers {
            low = low.min(number - MARGIN);
            high = high.max(number.clone());
        }
        low = match set.op {
            Op::Naturals => BigInt::ZERO,
            _ => low.min(BigInt::ZERO - MARGIN),
        };
        // A range has bounds of other classes, which may be computed.
        let member = self.types.get(set.typ, &Part::Member);
        let is_range = |part: &Node| {
            part.op == Op::Range
                && self.types.get(part.typ, &Part::Member) == member
                && part.operands.iter().any(|bound| bound.literal().is_none())
        };
        let is_computed = member.is_none_or(|member| self.types.has(member, Use::Computed))
            || parts().any(is_range);
        self.charge(parts().count())?;
        Ok(Members {
            values: self.range(low, high + MARGIN)?,
            are_all: false,
            stand_for_all: !is_computed && self.unbounded < UNBOUNDED_DEPTH,
        })
    }
}
