//! Membership in a set, by how the set is written. So `SUBSET S` and `[S -> T]` are never built.

use super::context::{Lowered, Lowering};
use super::reduce::truth;
use super::sets::Purpose;
use super::symbolic::{Family, Symbolic};
use crate::frontend::typed::tree::{Binder, Literal, Node, Op};
use crate::logic::{Expr, Linear};
use itertools::Itertools;

impl Lowering<'_> {
    pub fn contains(&mut self, set: &Node, value: &Symbolic) -> Lowered<Expr> {
        self.at(set, |inner| {
            let contains = inner.contains_bare(set.bare(), value)?;
            Ok(inner.reduce(&contains))
        })
    }

    fn contains_bare(&mut self, set: &Node, value: &Symbolic) -> Lowered<Expr> {
        match (&set.op, &set.operands[..]) {
            (Op::Union, [left, right]) => {
                let first = self.contains(left, value)?;
                let second = self.under(&first.clone().negated(), |inner| {
                    inner.contains(right, value)
                })?;
                Ok(Expr::or([first, second]))
            }
            (Op::Intersection | Op::Difference | Op::Bind(Binder::Filter, _), [base, _]) => {
                match self.contains(base, value)? {
                    first if first == Expr::FALSE => Ok(first),
                    first => Ok(Expr::and([
                        first.clone(),
                        self.under(&first, |inner| inner.passes(set, value))?,
                    ])),
                }
            }
            (Op::Flatten, [sets]) => self.is_in_some(set, sets, value),
            (Op::Integers | Op::Naturals | Op::Range | Op::Strings, _) => {
                let cases = Symbolic::Cases(self.spelt_alternatives(value));
                self.test_cases(&cases, |inner, value| inner.has_scalar(set, &value))
            }
            (
                Op::Powerset | Op::Product | Op::RecordSet(_) | Op::FunctionSet | Op::SequenceSet,
                _,
            ) => self.test_cases(value, |inner, value| {
                inner.has_compound(set, &inner.unboxed(value))
            }),
            _ => {
                let families = self.members(set, Purpose::Formula)?;
                self.has_member(&families, value)
            }
        }
    }

    /// Whether the value is in the union of these sets.
    fn is_in_some(&mut self, union: &Node, sets: &Node, value: &Symbolic) -> Lowered<Expr> {
        match sets.split() {
            (Op::Set, sets) => {
                let each = sets.iter().map(|set| self.contains(set, value));
                Ok(Expr::or(each.collect::<Lowered<Vec<_>>>()?))
            }
            (Op::Bind(Binder::Image, local), [base, set]) => {
                let members = self.members(base, Purpose::Formula)?;
                self.some_member(&members, |lowering, member| {
                    lowering.with_local(local, member, |inner| inner.contains(set, value))
                })
            }
            _ => {
                let families = self.members(union, Purpose::Formula)?;
                self.has_member(&families, value)
            }
        }
    }

    fn has_scalar(&mut self, set: &Node, value: &Symbolic) -> Lowered<Expr> {
        let literal = match value {
            Symbolic::Literal(literal) => Some(literal.clone()),
            Symbolic::Number(_) => Some(Literal::number(0)),
            Symbolic::Element(sort, _) => self.example_of(*sort),
            _ => None,
        };
        match (&set.op, &set.operands[..], literal) {
            (Op::Strings, _, literal) => Ok(truth(matches!(literal, Some(Literal::Text(_))))),
            (Op::Integers, _, Some(Literal::Number(_))) => Ok(Expr::TRUE),
            (Op::Naturals, _, Some(Literal::Number(_))) => {
                self.at_most(&Symbolic::number(Linear::default()), value)
            }
            (Op::Range, [low, high], Some(Literal::Number(_))) => {
                let [low, high] = [self.value(low)?, self.value(high)?];
                Ok(Expr::and([
                    self.at_most(&low, value)?,
                    self.at_most(value, &high)?,
                ]))
            }
            _ => Ok(Expr::FALSE),
        }
    }

    fn has_compound(&mut self, set: &Node, value: &Symbolic) -> Lowered<Expr> {
        let is_table = matches!(
            value,
            Symbolic::Table(_) | Symbolic::Function { .. } | Symbolic::Sequence { .. }
        );
        let keys = match (&set.op, &set.operands[..], value) {
            (Op::Powerset, [base], Symbolic::Set(members)) => {
                let members = self.opened(members);
                return self.every_member(&members, |inner, member| inner.contains(base, member));
            }
            (Op::Product | Op::RecordSet(_), sets, _) if is_table => {
                return self.has_items(set.op.keys(sets.len()), sets, value);
            }
            (Op::FunctionSet, [keys, _], _) if is_table => Some(self.set(keys)?),
            (Op::SequenceSet, _, Symbolic::Sequence { .. }) => None,
            (Op::SequenceSet, _, _) if is_table => {
                return self.refuse("this is used as a sequence, and is not built as one");
            }
            _ => return Ok(Expr::FALSE),
        };
        let domain = self.domain(value)?;
        let has_keys = match keys {
            Some(keys) => self.equal(&Symbolic::Set(domain.clone()), &Symbolic::Set(keys))?,
            None => Expr::TRUE,
        };
        let has_values = self.every_member(&domain, |inner, key| {
            let item = inner.at_key(value, key)?;
            inner.contains(&set.operands[set.operands.len() - 1], &item)
        })?;
        Ok(Expr::and([has_keys, has_values]))
    }

    fn has_items(&mut self, keys: Vec<Literal>, sets: &[Node], table: &Symbolic) -> Lowered<Expr> {
        let key = |lowering: &Self, key: &Literal| match table {
            Symbolic::Table(_) => Symbolic::literal(key),
            _ => lowering.literal(key),
        };
        let has_keys = match table {
            Symbolic::Table(items) => truth(items.keys().eq(keys.iter().sorted())),
            _ => {
                let wanted = keys
                    .iter()
                    .map(|own| Family::single(key(self, own)))
                    .collect();
                let domain = self.domain(table)?;
                self.equal(&Symbolic::Set(domain), &Symbolic::Set(wanted))?
            }
        };
        if has_keys == Expr::FALSE {
            return Ok(has_keys);
        }
        let mut conditions = vec![has_keys];
        for (own, set) in keys.iter().zip(sets) {
            let item = self.at_key(table, &key(self, own))?;
            conditions.push(self.contains(set, &item)?);
        }
        Ok(Expr::and(conditions))
    }
}
