//! Takes JSON apart into slices of its source, so that every value keeps its place for messages.
//!
//! [`documents`] checks the syntax. The other functions take slices that it gave, or parts of
//! those, which are therefore well formed.

use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Source, Span};
use itertools::Itertools;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use std::fmt;
use std::sync::Arc;

/// What may stand between two values. Files that were joined end to end can have a byte-order mark
/// at the start of each.
const BETWEEN_VALUES: [char; 5] = [' ', '\t', '\n', '\r', '\u{FEFF}'];

/// The values of a file, one after another or in arrays, up to the first that is malformed.
pub(super) fn documents(source: &Arc<Source>) -> impl Iterator<Item = Result<&str, Diagnostic>> {
    let mut rest = source.text.as_str();
    let next_values = move || {
        rest = rest.trim_start_matches(BETWEEN_VALUES);
        let mut stream = serde_json::Deserializer::from_str(rest).into_iter::<&RawValue>();
        match stream.next()? {
            Ok(value) => {
                rest = &rest[stream.byte_offset()..];
                Some(Ok(items(value.get()).unwrap_or_else(|| vec![value.get()])))
            }
            Err(error) => Some(Err(malformed(source, rest, &error))),
        }
    };
    std::iter::from_fn(next_values)
        .take_while_inclusive(Result::is_ok)
        .flatten_ok()
}

/// The items of an array. `None` for any other value.
pub(super) fn items(value: &str) -> Option<Vec<&str>> {
    if !value.starts_with('[') {
        return None;
    }
    let items: Vec<&RawValue> = serde_json::from_str(value).ok()?;
    Some(items.into_iter().map(RawValue::get).collect())
}

/// The keys and values of an object, in order and with any repeats. `None` for any other value.
pub(super) fn pairs(value: &str) -> Option<Vec<(&str, &str)>> {
    if !value.starts_with('{') {
        return None;
    }
    let Pairs(pairs) = serde_json::from_str(value).ok()?;
    Some(pairs)
}

/// The error for a value of the wrong kind.
pub(super) fn expected(source: &Arc<Source>, what: &str, found: &str) -> Diagnostic {
    let kind = match found.as_bytes()[0] {
        b'[' => "an array".into(),
        b'{' => "an object".into(),
        _ => quoted(found),
    };
    Diagnostic::error(format!("expected {what}, found {kind}")).at(&Span::of(source, found))
}

/// The error in the value that starts `rest`, which is the end of the source.
fn malformed(source: &Arc<Source>, rest: &str, error: &serde_json::Error) -> Diagnostic {
    let message = error.to_string();
    let cause = if error.is_eof() {
        "the file ends inside a value"
    } else {
        // The parser's position counts from the start of the value.
        let without_position = message.rsplit_once(" at line ");
        without_position.map_or(&*message, |(cause, _)| cause)
    };
    let offset = offset_of(error, rest);
    let place = Span::of(source, &rest[offset..offset]);
    let diagnostic = Diagnostic::error(format!("this is not valid JSON: {cause}")).at(&place);
    if rest[..offset].contains('\n') {
        diagnostic.label(&Span::of(source, &rest[..0]), "the structure starts here")
    } else {
        diagnostic
    }
}

/// Where in the parsed `text` the error lies.
fn offset_of(error: &serde_json::Error, text: &str) -> usize {
    if error.is_eof() {
        return text.trim_end().len();
    }
    let lines = text.split_inclusive('\n');
    let earlier_lines = lines.take(error.line().saturating_sub(1));
    let line_start: usize = earlier_lines.map(str::len).sum();
    let mut offset = line_start + error.column().saturating_sub(1);
    while !text.is_char_boundary(offset) {
        offset -= 1;
    }
    offset
}

/// Unlike a map, this keeps a key that is repeated, so that it can be reported.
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
