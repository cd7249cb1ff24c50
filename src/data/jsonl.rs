//! JSON Lines: one object a structure, with the entries of an `example` block.

use super::Input;
use super::json::{self, items, pairs};
use super::named::{self, Entry, Member, Value};
use super::write::{self, Listing};
use crate::diagnostic::wording::MESSAGES;
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::logic::written::Name;
use crate::logic::{Batch, Signature, Structure};
use itertools::Itertools;
use rayon::prelude::*;
use std::sync::Arc;

/// About how much of a file one thread reads at a time.
const PIECE_BYTES: usize = 1 << 18;

/// Reads objects one after another, in any layout, or arrays of them.
pub(super) fn read(
    source: &Arc<Source>,
    signature: &Arc<Signature>,
) -> Result<Input, Vec<Diagnostic>> {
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
        let mut batches = read_whole(&Source::new(&source.name, text), signature)
            .ok()?
            .batches;
        batches
            .iter_mut()
            .flat_map(|batch| &mut batch.origin.lines)
            .for_each(|line| *line += first_line);
        Some(batches)
    };
    let batches: Vec<_> = Some(pieces)
        .filter(|pieces| pieces.len() > 1)?
        .into_par_iter()
        .map(read)
        .collect::<Option<_>>()?;
    Some(Input {
        batches: batches.into_iter().flatten().collect(),
        warnings: vec![],
    })
}

fn read_whole(source: &Arc<Source>, signature: &Arc<Signature>) -> Result<Input, Vec<Diagnostic>> {
    let reader = Reader { source, signature };
    let mut batches: Vec<Batch> = vec![];
    let mut errors = vec![];
    let (mut line, mut counted) = (1, 0);
    for object in json::documents(source) {
        let added = object.map_err(|error| vec![error]).and_then(|object| {
            let whole = reader.span(object);
            line += source.text[counted..whole.range.start]
                .matches('\n')
                .count() as u32;
            counted = whole.range.start;
            let entries = reader.entries(object).map_err(|error| vec![error])?;
            named::append(&mut batches, signature, &whole, line, &entries, &[])
        });
        errors.extend(added.err().into_iter().flatten());
        if errors.len() > MESSAGES {
            break;
        }
    }
    if errors.is_empty() {
        Ok(Input {
            batches,
            warnings: vec![],
        })
    } else {
        Err(errors)
    }
}

/// A structure as one line of JSON, without the line break. A sort with no `names` gets generated ones.
pub(crate) fn line(structure: &Structure, names: &[Vec<String>]) -> String {
    let string = |text: &str| serde_json::Value::from(text).to_string();
    let member = |tuple: &Vec<String>| match &tuple[..] {
        [element] => string(element),
        _ => format!(
            "[{}]",
            tuple.iter().map(|element| string(element)).join(",")
        ),
    };
    let entry = |(name, listing): (&str, Listing)| {
        let value = match listing {
            Listing::Truth(holds) => holds.to_string(),
            Listing::Element(element) => string(&element),
            Listing::Tuples(tuples) | Listing::Graph(tuples) => {
                format!("[{}]", tuples.iter().map(member).join(","))
            }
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
        let pairs = pairs(object)
            .ok_or_else(|| self.expected("an object that describes a structure", object))?;
        let has = |key: &str| pairs.iter().any(|(own, _)| own.trim_matches('"') == key);
        if has("vars")
            && has("states")
            && self.signature.symbol("vars").is_none()
            && self.signature.sort("vars").is_none()
        {
            let error = Diagnostic::error("this is an ITF trace, and the spec has no `read itf`")
                .at(&self.span(&object[..1]));
            return Err(error.note("`force import itf` writes a spec that reads it"));
        }
        let entry = |(key, value)| {
            let name = self.name(key)?;
            let symbol = self.signature.symbol(&name.text);
            let is_function =
                symbol.is_some_and(|symbol| self.signature[symbol].result().is_some());
            let is_known = symbol.is_some() || self.signature.sort(&name.text).is_some();
            let value = if is_known {
                self.value(value, is_function)?
            } else {
                Value::Set(vec![])
            };
            Ok(Entry { name, value })
        };
        pairs.into_iter().map(entry).collect()
    }

    fn value(&self, value: &str, is_function: bool) -> Result<Value, Diagnostic> {
        if let Some(members) = items(value) {
            return members
                .into_iter()
                .map(|member| self.member(member, is_function))
                .try_collect()
                .map(Value::Set);
        }
        let Some(pairs) = pairs(value) else {
            return self.name(value).map(Value::Word);
        };
        if !is_function {
            return Err(self
                .expected("an array", value)
                .note("only a function may be written as an object"));
        }
        let member = |(argument, result)| {
            let span = self.span(argument).through(&self.span(result));
            Ok(Member {
                tuple: vec![self.name(argument)?],
                result: Some(self.name(result)?),
                span,
            })
        };
        pairs.into_iter().map(member).try_collect().map(Value::Set)
    }

    fn member(&self, member: &str, is_function: bool) -> Result<Member, Diagnostic> {
        let mut tuple: Vec<Name> = match items(member) {
            Some(elements) => elements
                .into_iter()
                .map(|element| self.name(element))
                .try_collect()?,
            None => vec![self.name(member)?],
        };
        let result = if is_function && tuple.len() > 1 {
            tuple.pop()
        } else {
            None
        };
        Ok(Member {
            tuple,
            result,
            span: self.span(member),
        })
    }

    /// A string, or a number or truth value as it is written.
    fn name(&self, value: &str) -> Result<Name, Diagnostic> {
        let text = match value.as_bytes()[0] {
            b'"' if !value.contains('\\') => Some(value[1..value.len() - 1].to_string()),
            b'"' => serde_json::from_str(value).ok(),
            b'[' | b'{' | b'n' => None,
            _ => Some(value.to_string()),
        };
        text.map(|text| Name {
            text,
            span: self.span(value),
        })
        .ok_or_else(|| self.expected("a name", value))
    }

    fn expected(&self, what: &str, found: &str) -> Diagnostic {
        json::expected(self.source, what, found)
    }

    fn span(&self, part: &str) -> Span {
        Span::of(self.source, part)
    }
}
