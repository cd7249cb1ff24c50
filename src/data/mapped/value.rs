//! What a trace or a table holds, each value with its place in the file.

pub(crate) use super::path::{Path, PathStep as Step};
use crate::diagnostic::Span;
use itertools::Itertools;
use std::borrow::Cow;
use std::sync::Arc;

pub(crate) struct Value {
    pub span: Span,
    pub kind: Kind,
}

pub(crate) type Fields = Vec<(Arc<str>, Value)>;

pub(crate) enum Kind {
    Truth(bool),
    Integer(String),
    Text(String),
    /// A cell of a table.
    Cell {
        text: String,
        /// Whether it is one of the usual marks for no value, such as `NULL`, between quotes.
        is_quoted_mark: bool,
    },
    /// A tuple has the fields `_1`, `_2` and so on.
    Record(Fields),
    /// A row of a table, by its line.
    Row(usize),
    Variant(String, Box<Value>),
    Set(Vec<Value>),
    Map(Vec<(Value, Value)>),
    /// A map from the positions, which start at 0.
    List(Vec<(Value, Value)>),
    /// What the writer of a trace could not put into it.
    Unserializable,
}

impl Value {
    /// Its name as an element. Equal values have equal names.
    pub fn name(&self) -> Cow<'_, str> {
        match &self.kind {
            Kind::Truth(holds) => holds.to_string().into(),
            Kind::Integer(text) | Kind::Text(text) | Kind::Cell { text, .. } => text.into(),
            Kind::Record(fields) => {
                let named = |(field, value): &(_, Value)| format!("{field}: {}", value.as_part());
                format!("{{{}}}", fields.iter().map(named).sorted().join(", ")).into()
            }
            Kind::Row(line) => format!("line {line}").into(),
            Kind::Variant(tag, payload) if payload.is_unit() => tag.into(),
            Kind::Variant(tag, payload) => format!("{tag}({})", payload.as_part()).into(),
            Kind::Set(members) => {
                let mut members = members.iter().map(Value::as_part).sorted();
                format!("Set({})", members.join(", ")).into()
            }
            Kind::Map(pairs) => {
                let entry = |(key, value): &(Value, Value)| {
                    format!("{} -> {}", key.as_part(), value.as_part())
                };
                format!("Map({})", pairs.iter().map(entry).sorted().join(", ")).into()
            }
            Kind::List(pairs) => {
                let mut items = pairs.iter().map(|(_, item)| item.as_part());
                format!("[{}]", items.join(", ")).into()
            }
            Kind::Unserializable => self.span.text().into(),
        }
    }

    /// Inside another name a text is quoted, so that its commas are told from the others.
    fn as_part(&self) -> String {
        match &self.kind {
            Kind::Text(text) => format!("{text:?}"),
            _ => self.name().into(),
        }
    }

    pub fn is_unit(&self) -> bool {
        matches!(&self.kind, Kind::Record(fields) if fields.is_empty())
    }

    pub fn is_empty_cell(&self) -> bool {
        matches!(&self.kind, Kind::Cell { text, .. } if text.is_empty())
    }

    pub fn is_quoted_mark(&self) -> bool {
        matches!(self.kind, Kind::Cell { is_quoted_mark, .. } if is_quoted_mark)
    }
}
