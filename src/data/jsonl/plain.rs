//! Reads the usual line in one pass, which is several times as quick as taking it apart with the
//! place of each value. It takes one object of arrays, whose names need no unescaping.
//!
//! It declines any other line, and one with a mistake. So it gives no message and keeps no place.

use crate::data::named::{Assembler, Cell, Entry, Value};
use crate::diagnostic::{Source, Span};
use crate::logic::written::Name;
use crate::logic::{Batch, Signature, SortId};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;
use std::borrow::Cow;
use std::fmt;

/// What an entry has.
enum Form {
    Elements(SortId),
    /// Each with an element of these sorts.
    Tuples(Vec<SortId>),
    Word,
}

pub(super) struct PlainReader<'a> {
    assembler: &'a Assembler<'a>,
    forms: FxHashMap<&'a str, Form>,
    line: Line<'a>,
}

/// What has been read of a line.
struct Line<'a> {
    /// Stands for every place.
    nowhere: Span,
    entries: Vec<Entry>,
    /// Those of the entry that is being read.
    cells: Vec<Cell>,
    /// For each sort, the name in each of its cells.
    names: Vec<Vec<Cow<'a, str>>>,
}

impl<'a> PlainReader<'a> {
    pub fn new(file: &str, signature: &'a Signature, assembler: &'a Assembler<'a>) -> Self {
        let mut forms = FxHashMap::default();
        for sort in signature.sorts() {
            forms.insert(signature[sort].name.as_str(), Form::Elements(sort));
        }
        for symbol in &signature.symbols {
            let form = match symbol.arguments.len() {
                0 => Form::Word,
                _ => Form::Tuples(symbol.cell_sorts().collect()),
            };
            forms.insert(symbol.name.as_str(), form);
        }
        PlainReader {
            assembler,
            forms,
            line: Line {
                nowhere: Span::new(&Source::new(file, ""), 0..0),
                entries: vec![],
                cells: vec![],
                names: vec![vec![]; signature.sorts.len()],
            },
        }
    }

    /// Adds the structure on the line with this number. Returns whether it could.
    pub fn append(&mut self, batches: &mut Vec<Batch>, text: &'a str, number: u32) -> bool {
        self.line.entries.clear();
        self.line.cells.clear();
        for names in &mut self.line.names {
            names.clear();
        }
        let mut parser = serde_json::Deserializer::from_str(text);
        if parser.deserialize_map(&mut *self).is_err() || parser.end().is_err() {
            return false;
        }
        let Line {
            nowhere,
            entries,
            names,
            ..
        } = &self.line;
        let outcome = (self.assembler).append(batches, nowhere, number, entries, names);
        outcome.is_ok()
    }
}

impl<'a> Line<'a> {
    fn name(&self, text: &str) -> Name {
        Name {
            text: text.into(),
            span: self.nowhere.clone(),
        }
    }

    fn add_cell<E: Error>(&mut self, sort: SortId, value: &'a str) -> Result<(), E> {
        let names = &mut self.names[sort.0];
        self.cells.push(Cell::new(names.len(), &self.nowhere));
        names.push(plain_name(value)?.into());
        Ok(())
    }

    fn read_set<M: MapAccess<'a>>(
        &mut self,
        sorts: &[SortId],
        object: &mut M,
    ) -> Result<Value, M::Error> {
        object.next_value_seed(Array {
            line: self,
            sorts,
            is_tuple: false,
        })?;
        let cells = self.cells.drain(..).collect();
        Ok(Value::Cells(self.nowhere.source.clone(), cells))
    }

    fn read_elements<M: MapAccess<'a>>(
        &mut self,
        sort: SortId,
        object: &mut M,
    ) -> Result<Value, M::Error> {
        let earlier = self.names[sort.0].len();
        let elements = self.read_set(&[sort], object)?;
        if !self.names[sort.0][earlier..].iter().all_unique() {
            return Err(declined());
        }
        Ok(elements)
    }
}

impl<'a> Visitor<'a> for &mut PlainReader<'a> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(self, mut object: M) -> Result<(), M::Error> {
        let line = &mut self.line;
        while let Some(key) = object.next_key::<&str>()? {
            let value = match self.forms.get(key).ok_or_else(declined)? {
                Form::Elements(sort) => line.read_elements(*sort, &mut object)?,
                Form::Tuples(sorts) => line.read_set(sorts, &mut object)?,
                Form::Word => {
                    let word = object.next_value::<&RawValue>()?;
                    Value::Word(line.name(plain_name(word.get())?))
                }
            };
            let name = line.name(key);
            line.entries.push(Entry { name, value });
        }
        Ok(())
    }
}

/// Reads an array of tuples, or one tuple, into the cells of a line.
struct Array<'l, 'a> {
    line: &'l mut Line<'a>,
    sorts: &'l [SortId],
    is_tuple: bool,
}

impl<'a> DeserializeSeed<'a> for Array<'_, 'a> {
    type Value = ();

    fn deserialize<D: Deserializer<'a>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_seq(self)
    }
}

impl<'a> Visitor<'a> for Array<'_, 'a> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an array")
    }

    /// The parser refuses an item that is left over.
    fn visit_seq<S: SeqAccess<'a>>(self, mut items: S) -> Result<(), S::Error> {
        let Array { line, sorts, .. } = self;
        if self.is_tuple {
            for &sort in sorts {
                let item = items.next_element::<&RawValue>()?.ok_or_else(declined)?;
                line.add_cell(sort, item.get())?;
            }
        } else if let [sort] = sorts {
            while let Some(item) = items.next_element::<&RawValue>()? {
                line.add_cell(*sort, without_brackets(item.get()))?;
            }
        } else {
            let is_tuple = true;
            while let Some(()) = items.next_element_seed(Array {
                line,
                sorts,
                is_tuple,
            })? {}
        }
        Ok(())
    }
}

/// A lone element may stand in an array.
fn without_brackets(value: &str) -> &str {
    match value.strip_prefix('[') {
        Some(rest) => &rest[..rest.len() - 1],
        None => value,
    }
}

/// A string with no escape, an integer or a truth value.
fn plain_name<E: Error>(value: &str) -> Result<&str, E> {
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'-';
    let is_in_string = |byte: &u8| !matches!(byte, b'"' | b'\\');
    match value.as_bytes() {
        [b'"', inside @ .., b'"'] if inside.iter().all(is_in_string) => {
            Ok(&value[1..value.len() - 1])
        }
        b"" | b"null" => Err(declined()),
        word if word.iter().all(is_in_word) => Ok(value),
        _ => Err(declined()),
    }
}

fn declined<E: Error>() -> E {
    E::custom("this is no plain line")
}
