//! The paths by which a `read` item picks tuples from a value.
//!
//! In `{votes: Map(a -> Set(x, y))}` the path `votes[_][_]` gives `(a, x)` and `(a, y)`.

use super::value::{Fields, Kind, Value};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::wording::quoted;
use crate::logic::print::name;
use itertools::Itertools;
use std::fmt;

/// `nodes[_].votes[_]`, `orders[id, shipped?]`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Path(pub Vec<PathStep>);

#[derive(Clone, Debug)]
pub(crate) enum PathStep {
    /// A record's field, or the payload of a variant that has this tag.
    Field(String),
    /// Each member of a set, or each key of a map, as these paths see it. A map goes on with the
    /// key's value.
    Each(Vec<Path>),
    /// Gives nothing but needs the value to be there.
    Present,
}

/// The values that a path leads to, or the first on its way that is absent.
pub(crate) type Tuple<'a> = Result<Vec<&'a Value>, &'a Value>;

impl Path {
    /// A value whose name is in `except` is absent.
    pub fn select<'a>(
        &self,
        value: &'a Value,
        except: &[String],
    ) -> Result<Vec<Tuple<'a>>, Diagnostic> {
        select(&self.0, value, except)
    }
}

fn select<'a>(
    steps: &[PathStep],
    value: &'a Value,
    except: &[String],
) -> Result<Vec<Tuple<'a>>, Diagnostic> {
    let is_absent = || except.iter().any(|text| *text == value.name());
    match steps {
        [] | [PathStep::Present, ..] if is_absent() => Ok(vec![Err(value)]),
        [] if matches!(value.kind, Kind::Unserializable) => {
            Err(expected("a value that the trace spells out", value))
        }
        [] => Ok(vec![Ok(vec![value])]),
        [PathStep::Present, ..] => Ok(vec![Ok(vec![])]),
        [PathStep::Field(wanted), rest @ ..] => match &value.kind {
            Kind::Variant(tag, payload) if tag == wanted => select(rest, payload, except),
            Kind::Variant(..) => Ok(vec![]),
            Kind::Record(fields) => select(rest, field(value, fields, wanted)?, except),
            _ => {
                let what = format!("a record or a variant, for {}", quoted(wanted));
                Err(expected(&what, value))
            }
        },
        [PathStep::Each(paths), rest @ ..] => select_each(paths, rest, value, except),
    }
}

fn field<'a>(record: &Value, fields: &'a Fields, wanted: &str) -> Result<&'a Value, Diagnostic> {
    match fields.iter().find(|(field, _)| **field == *wanted) {
        Some((_, value)) => Ok(value),
        None => {
            let error = expected(
                &format!("a record with the field {}", quoted(wanted)),
                record,
            );
            Err(error.suggest(wanted, fields.iter().map(|(field, _)| &**field)))
        }
    }
}

fn select_each<'a>(
    paths: &[Path],
    rest: &[PathStep],
    collection: &'a Value,
    except: &[String],
) -> Result<Vec<Tuple<'a>>, Diagnostic> {
    let parts_of = |member: &'a Value| -> Result<Vec<Vec<Tuple<'a>>>, Diagnostic> {
        paths
            .iter()
            .map(|path| path.select(member, except))
            .collect()
    };
    let mut tuples = vec![];
    match &collection.kind {
        Kind::Set(members) if rest.is_empty() => {
            for member in members {
                tuples.extend(joined(parts_of(member)?));
            }
        }
        Kind::Map(pairs) | Kind::List(pairs) => {
            for (key, value) in pairs {
                let mut parts = parts_of(key)?;
                parts.push(select(rest, value, except)?);
                tuples.extend(joined(parts));
            }
        }
        _ if rest.is_empty() => return Err(expected("a set, a map or a list", collection)),
        _ => return Err(expected("a map or a list", collection)),
    }
    Ok(tuples)
}

/// Each way to put one tuple of every part end to end.
fn joined(parts: Vec<Vec<Tuple<'_>>>) -> impl Iterator<Item = Tuple<'_>> {
    let choices = parts.into_iter().multi_cartesian_product();
    choices.map(|choice| choice.into_iter().flatten_ok().collect())
}

fn expected(what: &str, found: &Value) -> Diagnostic {
    Diagnostic::error(format!("expected {what}")).at(&found.span)
}

/// As a spec has it.
impl fmt::Display for Path {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !matches!(self.0.first(), Some(PathStep::Field(_))) {
            out.write_str("_")?;
        }
        for (place, step) in self.0.iter().enumerate() {
            match step {
                PathStep::Field(field) if place == 0 => write!(out, "{}", name(field))?,
                PathStep::Field(field) => write!(out, ".{}", name(field))?,
                PathStep::Each(paths) => write!(out, "[{}]", paths.iter().format(", "))?,
                PathStep::Present => out.write_str("?")?,
            }
        }
        Ok(())
    }
}
