//! What a trace or a table holds, and the paths by which a spec picks from it.

use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::print::name;
use itertools::Itertools;
use std::borrow::Cow;
use std::fmt;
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
    /// With the delimiter of its table, which hints at how numbers are written.
    Cell(String, u8),
    /// A tuple has the fields `_1`, `_2` and so on.
    Record(Fields),
    /// A row of a table, by its line.
    Row(u64),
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
        let part = |value: &Value| match &value.kind {
            Kind::Text(text) => format!("{text:?}"),
            _ => value.name().into(),
        };
        let pair = |(key, value): &(Value, Value)| format!("{} -> {}", part(key), part(value));
        match &self.kind {
            Kind::Truth(holds) => holds.to_string().into(),
            Kind::Integer(text) | Kind::Text(text) | Kind::Cell(text, _) => text.into(),
            Kind::Record(fields) => {
                let fields = fields
                    .iter()
                    .map(|(field, value)| format!("{field}: {}", part(value)));
                format!("{{{}}}", fields.sorted().join(", ")).into()
            }
            Kind::Row(line) => format!("line {line}").into(),
            Kind::Variant(tag, payload) if payload.is_unit() => tag.into(),
            Kind::Variant(tag, payload) => format!("{tag}({})", part(payload)).into(),
            Kind::Set(members) => {
                format!("Set({})", members.iter().map(part).sorted().join(", ")).into()
            }
            Kind::Map(pairs) => {
                format!("Map({})", pairs.iter().map(pair).sorted().join(", ")).into()
            }
            Kind::List(pairs) => {
                format!("[{}]", pairs.iter().map(|(_, item)| part(item)).join(", ")).into()
            }
            Kind::Unserializable => self.span.text().into(),
        }
    }

    pub fn is_unit(&self) -> bool {
        matches!(&self.kind, Kind::Record(fields) if fields.is_empty())
    }

    pub fn is_absent(&self, except: &[String]) -> bool {
        self.is_empty_cell() || except.iter().any(|text| *text == self.name())
    }

    pub fn is_empty_cell(&self) -> bool {
        matches!(&self.kind, Kind::Cell(text, _) if text.is_empty())
    }
}

/// `nodes[_].votes[_]`, `orders[id, shipped?]`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Path(pub Vec<Step>);

#[derive(Clone, Debug)]
pub(crate) enum Step {
    /// A record's field, or the payload of a variant that has this tag.
    Field(String),
    /// Each member of a set, or each key of a map, as these paths see it. A map goes on with the key's value.
    Each(Vec<Path>),
    /// Gives nothing but needs the value to be there.
    Present,
}

/// The values that a path leads to, or the first on its way that is absent.
pub(crate) type Tuple<'a> = Result<Vec<&'a Value>, &'a Value>;

impl Path {
    pub fn select<'a>(
        &self,
        value: &'a Value,
        except: &[String],
    ) -> Result<Vec<Tuple<'a>>, Diagnostic> {
        select(&self.0, value, except)
    }
}

fn select<'a>(
    steps: &[Step],
    value: &'a Value,
    except: &[String],
) -> Result<Vec<Tuple<'a>>, Diagnostic> {
    let misfit = |expected: &str| Diagnostic::error(format!("expected {expected}")).at(&value.span);
    let rest = steps.get(1..).unwrap_or_default();
    let visit = |paths: &[Path], member: &'a Value, then: Option<&'a Value>| {
        let then = then.map(|then| select(rest, then, except));
        let parts: Vec<_> = paths
            .iter()
            .map(|path| path.select(member, except))
            .chain(then)
            .try_collect()?;
        let tuples = parts.into_iter().multi_cartesian_product();
        Ok(tuples
            .map(|parts| parts.into_iter().flatten_ok().collect())
            .collect::<Vec<Tuple>>())
    };

    match (steps.first(), &value.kind) {
        (None | Some(Step::Present), _) if value.is_absent(except) => Ok(vec![Err(value)]),
        (Some(Step::Present), _) => Ok(vec![Ok(vec![])]),
        (None, Kind::Unserializable) => Err(misfit("a value that the trace spells out")),
        (None, _) => Ok(vec![Ok(vec![value])]),
        (Some(Step::Field(wanted)), Kind::Variant(tag, payload)) if tag == wanted => {
            select(rest, payload, except)
        }
        (Some(Step::Field(_)), Kind::Variant(..)) => Ok(vec![]),
        (Some(Step::Field(wanted)), Kind::Record(fields)) => {
            let known = fields.iter().map(|(field, _)| &**field);
            let missing = || {
                misfit(&format!("a record with the field {}", quoted(wanted)))
                    .suggest(wanted, known)
            };
            select(
                rest,
                &fields
                    .iter()
                    .find(|(field, _)| **field == **wanted)
                    .ok_or_else(missing)?
                    .1,
                except,
            )
        }
        (Some(Step::Field(wanted)), _) => Err(misfit(&format!(
            "a record or a variant, for {}",
            quoted(wanted)
        ))),
        (Some(Step::Each(paths)), Kind::Set(members)) if rest.is_empty() => members
            .iter()
            .map(|member| visit(paths, member, None))
            .flatten_ok()
            .collect(),
        (Some(Step::Each(paths)), Kind::Map(pairs) | Kind::List(pairs)) => pairs
            .iter()
            .map(|(key, value)| visit(paths, key, Some(value)))
            .flatten_ok()
            .collect(),
        (Some(Step::Each(_)), _) => Err(misfit(if rest.is_empty() {
            "a set, a map or a list"
        } else {
            "a map or a list"
        })),
    }
}

impl fmt::Display for Path {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !matches!(self.0.first(), Some(Step::Field(_))) {
            out.write_str("_")?;
        }
        self.0
            .iter()
            .enumerate()
            .try_for_each(|(place, step)| match step {
                Step::Field(field) => {
                    let field = if field == "_" {
                        "`_`".into()
                    } else {
                        name(field)
                    };
                    write!(out, "{}{field}", if place == 0 { "" } else { "." })
                }
                Step::Each(paths) => write!(out, "[{}]", paths.iter().format(", ")),
                Step::Present => out.write_str("?"),
            })
    }
}
