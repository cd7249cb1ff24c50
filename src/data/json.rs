//! JSON as slices of its source, so that every value keeps its place.

use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Source, Span};
use itertools::Itertools;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use std::fmt;
use std::sync::Arc;

/// The values of a file, one after another or in arrays, up to the first that is malformed.
pub(super) fn documents(source: &Arc<Source>) -> impl Iterator<Item = Result<&str, Diagnostic>> {
    let mut values = serde_json::Deserializer::from_str(&source.text).into_iter::<&RawValue>();
    let next = move || {
        let start = values.byte_offset();
        let value = values
            .next()?
            .map_err(|error| malformed(source, start, &error));
        Some(value.map(|value| items(value.get()).unwrap_or_else(|| vec![value.get()])))
    };
    std::iter::from_fn(next)
        .take_while_inclusive(Result::is_ok)
        .flatten_ok()
}

pub(super) fn expected(source: &Arc<Source>, what: &str, found: &str) -> Diagnostic {
    let kind = match found.as_bytes()[0] {
        b'[' => "an array".into(),
        b'{' => "an object".into(),
        _ => quoted(found),
    };
    Diagnostic::error(format!("expected {what}, found {kind}")).at(&Span::of(source, found))
}

/// The error in the value that follows the offset `start`.
fn malformed(source: &Arc<Source>, start: usize, error: &serde_json::Error) -> Diagnostic {
    let text = &source.text;
    let line_start: usize = text
        .split_inclusive('\n')
        .take(error.line().saturating_sub(1))
        .map(str::len)
        .sum();
    let offset = if error.is_eof() {
        text.trim_end().len()
    } else {
        line_start + error.column().saturating_sub(1)
    };
    let offset = (0..=offset.min(text.len()))
        .rfind(|&offset| text.is_char_boundary(offset))
        .unwrap_or(0);
    let message = error.to_string();
    let cause = message
        .rsplit_once(" at line ")
        .map_or(&*message, |(cause, _)| cause);
    let cause = if error.is_eof() {
        "the file ends inside a value"
    } else {
        cause
    };
    let place = Span::new(source, offset..offset);
    let diagnostic = Diagnostic::error(format!("this is not valid JSON: {cause}")).at(&place);
    let opening = Span::of(source, &text[start..].trim_start()[..0]);
    if opening.line() < place.line() {
        diagnostic.label(&opening, "the structure starts here")
    } else {
        diagnostic
    }
}

/// The items of an array.
pub(super) fn items(value: &str) -> Option<Vec<&str>> {
    let items: Vec<&RawValue> = value
        .starts_with('[')
        .then(|| serde_json::from_str(value).ok())??;
    Some(items.into_iter().map(RawValue::get).collect())
}

/// The keys and values of an object, in order and with any repeats.
pub(super) fn pairs(value: &str) -> Option<Vec<(&str, &str)>> {
    value
        .starts_with('{')
        .then(|| serde_json::from_str(value).ok())?
        .map(|Pairs(pairs)| pairs)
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
