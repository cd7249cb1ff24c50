//! The operators of functions, records, tuples and sequences.

use super::evaluator::{Evaluated, Evaluator, undefined};
use crate::frontend::typed::tree::{Binder, Node, Op};
use crate::frontend::typed::value::{Form, Table, Value};
use itertools::Itertools;
use std::sync::Arc;

const OUTSIDE: &str = "the argument is outside the domain";

impl Evaluator<'_> {
    /// None if the node's operator is not one of these.
    pub(super) fn of_tables(&mut self, node: &Node) -> Evaluated<Option<Value>> {
        let first = self.spec.first_position;
        Ok(Some(match (&node.op, &node.operands[..]) {
            (Op::Tuple | Op::Record(_), items) => {
                Value::with_keys(&node.op.keys(items.len()), self.values(items)?)
            }
            (Op::Sequence, items) => Value::sequence(first, self.values(items)?),
            (Op::Map, entries) => {
                Value::table(Form::Function, self.values(entries)?.into_iter().tuples())
            }
            (Op::Bind(Binder::Function, local), [keys, body]) => {
                let mut entries = vec![];
                for key in self.set(keys)?.iter() {
                    entries.push((
                        key.clone(),
                        self.with(local, key, |inner| inner.value(body))?,
                    ));
                }
                Value::table(Form::Function, entries)
            }
            (Op::Apply, [table, key]) => self.apply(node, table.bare(), key)?,
            (Op::Domain, [table]) => Value::set(self.table(table)?.entries.keys().cloned()),
            (Op::Except { old, is_strict }, [table, key, value]) => {
                let mut table = self.table(table)?;
                let key = self.value(key)?;
                if let Some(before) = table.entries.get(&key) {
                    let after = self.with(old, before, |inner| inner.value(value))?;
                    Arc::make_mut(&mut table.entries).insert(key, after);
                } else if *is_strict {
                    return undefined(node, OUTSIDE);
                }
                Value::Table(table)
            }
            (Op::Merge, [left, right]) => {
                let left = (*self.table(left)?.entries).clone();
                let right = (*self.table(right)?.entries).clone();
                Value::table(Form::Function, right.into_iter().chain(left))
            }
            (Op::Length, [sequence]) => Value::number(self.items(sequence)?.len()),
            (Op::Concatenate, [left, right]) => {
                Value::sequence(first, [self.items(left)?, self.items(right)?].concat())
            }
            (Op::Tail, [sequence]) => match self.items(sequence)?.split_first() {
                Some((_, rest)) => Value::sequence(first, rest.to_vec()),
                None => return undefined(node, "the sequence is empty"),
            },
            (Op::Select, [sequence, positions]) => {
                let positions = self.set(positions)?;
                let items = (first..).zip(self.items(sequence)?);
                let kept = items.filter(|(place, _)| positions.contains(&Value::number(*place)));
                Value::sequence(first, kept.map(|(_, item)| item))
            }
            (Op::Slice, [sequence, from, through]) => {
                let items = self.items(sequence)?;
                let start = self.number(from)? - first;
                let end = self.number(through)? + 1_u8 - first;
                let bounds = usize::try_from(&start).ok().zip(usize::try_from(&end).ok());
                match bounds.and_then(|(start, end)| items.get(start..end)) {
                    _ if start >= end => Value::sequence(first, []),
                    Some(part) => Value::sequence(first, part.to_vec()),
                    None => return undefined(node, OUTSIDE),
                }
            }
            _ => return Ok(None),
        }))
    }

    /// A function that is written in place is evaluated only at the key, so it may be infinite.
    fn apply(&mut self, node: &Node, table: &Node, key: &Node) -> Evaluated<Value> {
        let key = self.value(key)?;
        if let (Op::Bind(Binder::Function, local), [keys, body]) = (&table.op, &table.operands[..])
        {
            if !self.contains(keys, &key)? {
                return undefined(node, OUTSIDE);
            }
            return self.with(local, &key, |inner| inner.value(body));
        }
        match self.table(table)?.entries.get(&key) {
            Some(value) => Ok(value.clone()),
            None => undefined(node, OUTSIDE),
        }
    }

    fn table(&mut self, node: &Node) -> Evaluated<Table> {
        match self.value(node)? {
            Value::Table(table) => Ok(table),
            _ => undefined(node, "this is not a function, record or sequence"),
        }
    }

    fn items(&mut self, node: &Node) -> Evaluated<Vec<Value>> {
        match self.table(node)?.items(self.spec.first_position) {
            Some(items) => Ok(items),
            None => undefined(node, "this is not a sequence"),
        }
    }
}
