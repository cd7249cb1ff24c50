//! JSON Lines: one object a structure, with the entries of an `example` block.

use super::Input;
use super::named::{self, Entry, Member, Value};
use super::write::{self, Listing};
use crate::base::diagnostic::{Diagnostic, Source, Span};
use crate::base::wording::{MESSAGES, quoted};
use crate::logic::written::Name;
use crate::logic::{Batch, Origin, Signature, Structure};
use itertools::Itertools;
use rayon::prelude::*;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use std::fmt;
use std::sync::Arc;

/// About how much of a file one thread reads at a time.
const PIECE_BYTES: usize = 1 << 18;

/// Reads objects one after another, in any layout, or arrays of them.
pub(super) fn read(source: &Arc<Source>, signature: &Arc<Signature>) -> Result<Input, Vec<Diagnostic>> {
    // A piece fails if a value runs over its end, and its errors would have the wrong places.
    read_in_pieces(source, signature).map_or_else(|| read_whole(source, signature), Ok)
}

fn read_in_pieces(source: &Source, signature: &Arc<Signature>) -> Option<Input> {
    let (mut pieces, mut start, mut end, mut first_line) = (vec![], 0, 0, 0);
    for (line, count) in source.text.split_inclusive('\n').zip(1..) {
        end += line.len();
        if end - start >= PIECE_BYTES || end == source.text.len() {
            pieces.push((&source.text[start..end], first_line));
            (start, first_line) = (end, count);
        }
    }
    let read = |(text, first_line): (&str, u32)| {
        let mut batches = read_whole(&Source::new(&source.name, text), signature).ok()?.batches;
        batches.iter_mut().flat_map(|batch| &mut batch.origin.lines).for_each(|line| *line += first_line);
        Some(batches)
    };
    let batches: Vec<_> =
        Some(pieces).filter(|pieces| pieces.len() > 1)?.into_par_iter().map(read).collect::<Option<_>>()?;
    Some(Input { batches: batches.into_iter().flatten().collect(), warnings: vec![] })
}

fn read_whole(source: &Arc<Source>, signature: &Arc<Signature>) -> Result<Input, Vec<Diagnostic>> {
    let reader = Reader { source, signature };
    let mut batches: Vec<Batch> = vec![];
    let mut errors = vec![];
    let (mut line, mut counted) = (1, 0);
    let mut values = serde_json::Deserializer::from_str(&source.text).into_iter::<&RawValue>();
    while errors.len() <= MESSAGES {
        let start = values.byte_offset();
        let objects = match values.next() {
            None => break,
            Some(Ok(value)) => items(value.get()).unwrap_or_else(|| vec![value.get()]),
            Some(Err(error)) => {
                errors.push(reader.malformed(start, &error));
                break;
            }
        };
        for object in objects {
            if errors.len() > MESSAGES {
                break;
            }
            let whole = reader.span(object);
            line += source.text[counted..whole.range.start].matches('\n').count() as u32;
            counted = whole.range.start;
            let entries = reader.entries(object).map_err(|error| vec![error]);
            match entries.and_then(|entries| named::structure(signature, &whole, &entries)) {
                Ok((structure, elements)) => match batches.last_mut() {
                    Some(batch) if batch.origin.elements == elements => {
                        batch.rows.extend(structure.bits);
                        batch.origin.lines.push(line);
                    }
                    _ => {
                        let origin = Origin { file: source.name.clone(), lines: vec![line], elements };
                        batches.push(Batch { layout: structure.layout, rows: structure.bits, origin });
                    }
                },
                Err(diagnostics) => errors.extend(diagnostics),
            }
        }
    }
    if errors.is_empty() { Ok(Input { batches, warnings: vec![] }) } else { Err(errors) }
}

/// A structure as one line of JSON, without the line break. A sort with no `names` gets generated ones.
pub(crate) fn line(structure: &Structure, names: &[Vec<String>]) -> String {
    let string = |text: &str| serde_json::Value::from(text).to_string();
    let member = |tuple: &Vec<String>| match &tuple[..] {
        [element] => string(element),
        _ => format!("[{}]", tuple.iter().map(|element| string(element)).join(",")),
    };
    let entry = |(name, listing): (&str, Listing)| {
        let value = match listing {
            Listing::Truth(holds) => holds.to_string(),
            Listing::Element(element) => string(&element),
            Listing::Tuples(tuples) | Listing::Graph(tuples) => format!("[{}]", tuples.iter().map(member).join(",")),
        };
        format!("{}:{value}", string(name))
    };
    let listings = write::listings(structure, &write::element_names(structure, names));
    format!("{{{}}}", listings.into_iter().map(entry).join(","))
}

/// Works on slices of the source that are known to be well-formed JSON, so that every value keeps its place.
struct Reader<'a> {
    source: &'a Arc<Source>,
    signature: &'a Signature,
}

impl Reader<'_> {
    fn entries(&self, object: &str) -> Result<Vec<Entry>, Diagnostic> {
        let pairs = pairs(object).ok_or_else(|| self.expected("an object that describes a structure", object))?;
        let entry = |(key, value)| {
            let name = self.name(key)?;
            let symbol = self.signature.symbol(&name.text);
            let is_function = symbol.is_some_and(|symbol| self.signature[symbol].result().is_some());
            let is_known = symbol.is_some() || self.signature.sort(&name.text).is_some();
            let value = if is_known { self.value(value, is_function)? } else { Value::Set(vec![]) };
            Ok(Entry { name, value })
        };
        pairs.into_iter().map(entry).collect()
    }

    fn value(&self, value: &str, is_function: bool) -> Result<Value, Diagnostic> {
        if let Some(members) = items(value) {
            return members.into_iter().map(|member| self.member(member, is_function)).try_collect().map(Value::Set);
        }
        let Some(pairs) = pairs(value) else { return self.name(value).map(Value::Word) };
        if !is_function {
            return Err(self.expected("an array", value).note("only a function may be written as an object"));
        }
        let member = |(argument, result)| {
            let span = self.span(argument).through(&self.span(result));
            Ok(Member { tuple: vec![self.name(argument)?], result: Some(self.name(result)?), span })
        };
        pairs.into_iter().map(member).try_collect().map(Value::Set)
    }

    fn member(&self, member: &str, is_function: bool) -> Result<Member, Diagnostic> {
        let mut tuple: Vec<Name> = match items(member) {
            Some(elements) => elements.into_iter().map(|element| self.name(element)).try_collect()?,
            None => vec![self.name(member)?],
        };
        let result = if is_function && tuple.len() > 1 { tuple.pop() } else { None };
        Ok(Member { tuple, result, span: self.span(member) })
    }

    /// A string, or a number or truth value as it is written.
    fn name(&self, value: &str) -> Result<Name, Diagnostic> {
        let text = match value.as_bytes()[0] {
            b'"' if !value.contains('\\') => Some(value[1..value.len() - 1].to_string()),
            b'"' => serde_json::from_str(value).ok(),
            b'[' | b'{' | b'n' => None,
            _ => Some(value.to_string()),
        };
        text.map(|text| Name { text, span: self.span(value) }).ok_or_else(|| self.expected("a name", value))
    }

    fn expected(&self, what: &str, found: &str) -> Diagnostic {
        let kind = match found.as_bytes()[0] {
            b'[' => "an array".into(),
            b'{' => "an object".into(),
            _ => quoted(found),
        };
        Diagnostic::error(format!("expected {what}, found {kind}")).at(&self.span(found))
    }

    /// The error in the value that follows the offset `start`.
    fn malformed(&self, start: usize, error: &serde_json::Error) -> Diagnostic {
        let text = &self.source.text;
        let line_start: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let offset = if error.is_eof() { text.trim_end().len() } else { line_start + error.column().saturating_sub(1) };
        let offset = (0..=offset.min(text.len())).rfind(|&offset| text.is_char_boundary(offset)).unwrap_or(0);
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        let cause = if error.is_eof() { "the file ends inside a value" } else { cause };
        let place = Span::new(self.source, offset..offset);
        let diagnostic = Diagnostic::error(format!("this is not valid JSON: {cause}")).at(&place);
        let opening = self.span(&text[start..].trim_start()[..0]);
        if opening.line() < place.line() { diagnostic.label(&opening, "the structure starts here") } else { diagnostic }
    }

    fn span(&self, part: &str) -> Span {
        Span::of(self.source, part)
    }
}

/// The items of an array.
fn items(value: &str) -> Option<Vec<&str>> {
    let items: Vec<&RawValue> = value.starts_with('[').then(|| serde_json::from_str(value).ok())??;
    Some(items.into_iter().map(RawValue::get).collect())
}

/// The keys and values of an object, in order and with any repeats.
fn pairs(value: &str) -> Option<Vec<(&str, &str)>> {
    value.starts_with('{').then(|| serde_json::from_str(value).ok())?.map(|Pairs(pairs)| pairs)
}

struct Pairs<'a>(Vec<(&'a str, &'a str)>);

impl<'a> Deserialize<'a> for Pairs<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Pairs(vec![]))
    }
}

impl<'a> Visitor<'a> for Pairs<'a> {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((key, value)) = map.next_entry::<&RawValue, &RawValue>()? {
            self.0.push((key.get(), value.get()));
        }
        Ok(self)
    }
}
