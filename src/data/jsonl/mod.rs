//! Reads and writes JSON Lines: one object a structure, with the entries of an `example` block.
//!
//! `{"node": ["a", "b"], "up": ["b"]}` is `example { node = {a, b}  up = {b} }`. No line and no
//! field is passed over: what does not fit the signature is an error.

mod plain;

use super::Input;
use super::json;
use super::named::{Assembler, Declared, Entry, Member, Value};
use super::write::{self, Listing};
use crate::diagnostic::wording::MESSAGES;
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::logic::written::Name;
use crate::logic::{Batch, Signature, Structure};
use itertools::Itertools;
use plain::PlainReader;
use rayon::prelude::*;
use serde_json::Value as Json;
use std::sync::Arc;

/// About how much of a file one thread reads at a time.
const PIECE_BYTES: usize = 1 << 18;

/// Reads objects one after another, in any layout, or arrays of them.
pub(super) fn read(
    source: &Arc<Source>,
    signature: &Arc<Signature>,
) -> Result<Input, Vec<Diagnostic>> {
    let batches = match read_in_parallel(source, signature) {
        Some(batches) => batches,
        None => Reader::new(source, &Assembler::new(signature)).batches(1)?,
    };
    Ok(Input {
        batches,
        ..Input::default()
    })
}

/// A structure as one line of JSON, without the line break. A sort with no `names` gets generated
/// ones.
pub(crate) fn line(structure: &Structure, names: &[Vec<String>]) -> String {
    let listings = write::listings(structure, &write::element_names(structure, names));
    let fields = listings
        .into_iter()
        .map(|(name, listing)| (name, to_json(listing)));
    let mut line = serde_json::Serializer::new(vec![]);
    serde::Serializer::collect_map(&mut line, fields).expect("the keys are strings");
    String::from_utf8(line.into_inner()).expect("JSON is UTF-8")
}

fn to_json(listing: Listing) -> Json {
    let member = |tuple: Vec<String>| match <[String; 1]>::try_from(tuple) {
        Ok([element]) => Json::from(element),
        Err(elements) => Json::from(elements),
    };
    match listing {
        Listing::Truth(holds) => holds.into(),
        Listing::Element(element) => element.into(),
        Listing::Tuples(tuples) | Listing::Graph(tuples) => {
            tuples.into_iter().map(member).collect()
        }
    }
}

/// Some whole lines of a file.
struct Piece<'a> {
    text: &'a str,
    first_line: u32,
}

fn pieces(text: &str) -> Vec<Piece<'_>> {
    let mut pieces = vec![];
    let mut first_line = 1;
    let mut start = 0;
    let mut end = 0;
    for (line, number) in text.split_inclusive('\n').zip(1..) {
        end += line.len();
        if end - start >= PIECE_BYTES || end == text.len() {
            let text = &text[start..end];
            pieces.push(Piece { text, first_line });
            first_line = number + 1;
            start = end;
        }
    }
    pieces
}

/// `None` if a piece fails. It does so on a mistake, and also where a value runs over its end, so
/// only reading the whole file can tell.
fn read_in_parallel(source: &Source, signature: &Arc<Signature>) -> Option<Vec<Batch>> {
    let assembler = Assembler::new(signature);
    let read = |piece| read_piece(piece, &source.name, signature, &assembler);
    let batches: Option<Vec<Vec<Batch>>> = pieces(&source.text).into_par_iter().map(read).collect();
    Some(batches?.into_iter().flatten().collect())
}

/// Reads plain lines for as long as there are any, and then the rest in the general way.
fn read_piece(
    mut piece: Piece,
    file: &str,
    signature: &Signature,
    assembler: &Assembler,
) -> Option<Vec<Batch>> {
    let mut batches = vec![];
    let mut plain = PlainReader::new(file, signature, assembler);
    for line in piece.text.split_inclusive('\n') {
        if !plain.append(&mut batches, line, piece.first_line) {
            break;
        }
        piece.text = &piece.text[line.len()..];
        piece.first_line += 1;
    }
    // With one source, the threads would contend for its count of references.
    let rest = Source::new(file, piece.text);
    let reader = Reader::new(&rest, assembler);
    batches.extend(reader.batches(piece.first_line).ok()?);
    Some(batches)
}

/// Its methods take slices of the source that are well-formed JSON.
struct Reader<'a> {
    source: &'a Arc<Source>,
    assembler: &'a Assembler<'a>,
}

impl<'a> Reader<'a> {
    fn new(source: &'a Arc<Source>, assembler: &'a Assembler<'a>) -> Reader<'a> {
        Reader { source, assembler }
    }

    /// All structures of the source, whose first line has this number in its file.
    fn batches(&self, first_line: u32) -> Result<Vec<Batch>, Vec<Diagnostic>> {
        let mut batches = vec![];
        let mut errors = vec![];
        for object in json::documents(self.source) {
            let outcome = match object {
                Ok(object) => self.append(&mut batches, object, first_line),
                Err(error) => Err(vec![error]),
            };
            if let Err(own) = outcome {
                errors.extend(own);
                if errors.len() > MESSAGES || self.assembler.is_full() {
                    break;
                }
            }
        }
        if errors.is_empty() {
            Ok(batches)
        } else {
            Err(errors)
        }
    }

    fn append(
        &self,
        batches: &mut Vec<Batch>,
        object: &str,
        first_line: u32,
    ) -> Result<(), Vec<Diagnostic>> {
        let entries = self.entries(object).map_err(|error| vec![error])?;
        let whole = self.span(object);
        let line = first_line + whole.line() as u32 - 1;
        self.assembler.append(batches, &whole, line, &entries, &[])
    }

    fn entries(&self, object: &str) -> Result<Vec<Entry>, Diagnostic> {
        let Some(fields) = json::pairs(object) else {
            return Err(self.expected("an object that describes a structure", object));
        };
        if self.is_trace(&fields) {
            let error = Diagnostic::error("this is an ITF trace, and the spec has no `read itf`")
                .at(&self.span(&object[..1]))
                .note("`force import itf` writes a spec that reads it");
            return Err(error);
        }
        let entry = |(key, value)| self.entry(key, value);
        fields.into_iter().map(entry).collect()
    }

    fn is_trace(&self, fields: &[(&str, &str)]) -> bool {
        let has = |wanted: &str| fields.iter().any(|(key, _)| *key == wanted);
        has(r#""vars""#) && has(r#""states""#) && self.assembler.declared("vars").is_none()
    }

    fn entry(&self, key: &str, value: &str) -> Result<Entry, Diagnostic> {
        let name = self.name(key)?;
        let value = match self.assembler.declared(&name.text) {
            Some(declared) => self.value(value, declared)?,
            // The assembler refuses the name, whatever the value is.
            None => Value::Set(vec![]),
        };
        Ok(Entry { name, value })
    }

    fn value(&self, value: &str, declared: Declared) -> Result<Value, Diagnostic> {
        if let Some(items) = json::items(value) {
            let members = items.into_iter().map(|item| self.member(item, declared));
            return Ok(Value::Set(members.try_collect()?));
        }
        let Some(fields) = json::pairs(value) else {
            return Ok(Value::Word(self.name(value)?));
        };
        if !matches!(declared, Declared::Function) {
            let error = self.expected("an array", value);
            return Err(error.note("only a function may be written as an object"));
        }
        let rows = fields.into_iter().map(|(key, value)| self.row(key, value));
        Ok(Value::Set(rows.try_collect()?))
    }

    /// An element or an array of them. For a function, the last of several is the result.
    fn member(&self, item: &str, declared: Declared) -> Result<Member, Diagnostic> {
        let mut tuple: Vec<Name> = match json::items(item) {
            Some(names) => names.into_iter().map(|one| self.name(one)).try_collect()?,
            None => vec![self.name(item)?],
        };
        let mut result = None;
        if matches!(declared, Declared::Function) && tuple.len() > 1 {
            result = tuple.pop();
        }
        Ok(Member {
            tuple,
            result,
            span: self.span(item),
        })
    }

    /// One field of a function that is written as an object.
    fn row(&self, argument: &str, result: &str) -> Result<Member, Diagnostic> {
        Ok(Member {
            tuple: vec![self.name(argument)?],
            result: Some(self.name(result)?),
            span: self.span(argument).through(&self.span(result)),
        })
    }

    /// A string, or a number or truth value as it is written.
    fn name(&self, value: &str) -> Result<Name, Diagnostic> {
        let text = match value.as_bytes()[0] {
            b'"' if !value.contains('\\') => Some(value[1..value.len() - 1].to_string()),
            b'"' => serde_json::from_str(value).ok(),
            // An array, an object or `null`.
            b'[' | b'{' | b'n' => None,
            _ => Some(value.to_string()),
        };
        Ok(Name {
            text: text.ok_or_else(|| self.expected("a name", value))?,
            span: self.span(value),
        })
    }

    fn expected(&self, what: &str, found: &str) -> Diagnostic {
        json::expected(self.source, what, found)
    }

    fn span(&self, part: &str) -> Span {
        Span::of(self.source, part)
    }
}
