//! The values of a spec's constants and variables.

use super::tree::{Literal, Name};
use num_bigint::BigInt;
use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// How a table is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Tuple,
    Record,
    Sequence,
    Function,
}

/// A function, record, tuple or sequence. Two with the same entries are equal, as in TLA+.
#[derive(Clone, Debug)]
pub struct Table {
    pub form: Form,
    pub entries: Arc<BTreeMap<Value, Value>>,
}

impl PartialEq for Table {
    fn eq(&self, other: &Table) -> bool {
        self.entries == other.entries
    }
}

impl Eq for Table {}

impl Ord for Table {
    fn cmp(&self, other: &Table) -> Ordering {
        self.entries.cmp(&other.entries)
    }
}

impl PartialOrd for Table {
    fn partial_cmp(&self, other: &Table) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Literal(Literal),
    Set(Arc<BTreeSet<Value>>),
    Table(Table),
    Variant(Name, Arc<Value>),
}

impl Value {
    pub fn truth(truth: bool) -> Value {
        Value::Literal(Literal::Truth(truth))
    }

    pub fn number(number: impl Into<BigInt>) -> Value {
        Value::Literal(Literal::number(number))
    }

    pub fn set(members: impl IntoIterator<Item = Value>) -> Value {
        Value::Set(Arc::new(members.into_iter().collect()))
    }

    /// Of two entries with one key, the later stays.
    pub fn table(form: Form, entries: impl IntoIterator<Item = (Value, Value)>) -> Value {
        let mut table = BTreeMap::new();
        table.extend(entries);
        let entries = Arc::new(table);
        Value::Table(Table { form, entries })
    }

    /// A record or a tuple, as its keys say.
    pub fn with_keys(keys: &[Literal], items: impl IntoIterator<Item = Value>) -> Value {
        let form = match keys.first() {
            Some(Literal::Text(_)) => Form::Record,
            _ => Form::Tuple,
        };
        Value::table(form, keys.iter().cloned().map(Value::Literal).zip(items))
    }

    pub fn sequence(first_position: usize, items: impl IntoIterator<Item = Value>) -> Value {
        let positions = (first_position..).map(Value::number);
        Value::table(Form::Sequence, positions.zip(items))
    }

    pub fn as_literal(&self) -> Option<&Literal> {
        match self {
            Value::Literal(literal) => Some(literal),
            _ => None,
        }
    }

    /// About the work to copy it or compute with it. A long number takes the square of its length.
    pub fn weight(&self) -> usize {
        let parts: usize = match self {
            Value::Literal(Literal::Number(number)) => {
                (number.bits() as usize / 64).saturating_pow(2)
            }
            Value::Literal(_) => 0,
            Value::Set(members) => members.iter().map(Value::weight).sum(),
            Value::Table(table) => table.entries.values().map(Value::weight).sum(),
            Value::Variant(_, payload) => payload.weight(),
        };
        parts + 1
    }

    /// Each literal in it, keys included.
    pub fn literals(&self) -> Vec<&Literal> {
        match self {
            Value::Literal(literal) => vec![literal],
            Value::Set(members) => members.iter().flat_map(Value::literals).collect(),
            Value::Table(table) => {
                let parts = table.entries.iter().flat_map(|(key, value)| [key, value]);
                parts.flat_map(Value::literals).collect()
            }
            Value::Variant(_, payload) => payload.literals(),
        }
    }
}

impl Table {
    /// Its values in turn, if its keys are the integers from this one on.
    pub fn items(&self, first_position: usize) -> Option<Vec<Value>> {
        let positions = (first_position..).map(Value::number);
        let mut keys = self.entries.keys().zip(positions);
        let is_sequence = keys.all(|(key, position)| *key == position);
        is_sequence.then(|| self.entries.values().cloned().collect())
    }
}
