//! The Informal Trace Format, which Quint and Apalache write.

use super::value::{Fields, Kind, Value};
use crate::data::json::{self, items, pairs};
use crate::diagnostic::limits;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Source, Span};
use itertools::Itertools;
use std::sync::Arc;

/// The states of each trace in a file, as records of the variables and parameters.
pub(crate) fn parse(source: &Arc<Source>) -> Result<Vec<Vec<Value>>, Diagnostic> {
    let traces = json::documents(source).map(|trace| Reader { source }.trace(trace?));
    traces.collect()
}

struct Reader<'a> {
    source: &'a Arc<Source>,
}

impl<'a> Reader<'a> {
    fn trace(&self, trace: &'a str) -> Result<Vec<Value>, Diagnostic> {
        let entries = self.object(trace, "a trace")?;
        let list = |key: &str| {
            let found = entries.iter().find(|(own, _)| own == key);
            found
                .map(|(_, list)| items(list).ok_or_else(|| self.expected("an array", list)))
                .transpose()
        };
        let (Some(variables), Some(states)) = (list("vars")?, list("states")?) else {
            let error = Diagnostic::error("this is not an ITF trace: it needs `vars` and `states`");
            return Err(error
                .at(&Span::of(self.source, &trace[..1]))
                .note("Quint writes one with `--out-itf`"));
        };
        let names = |names: Vec<&str>| {
            names
                .into_iter()
                .map(|name| self.string(name))
                .collect::<Result<Vec<_>, _>>()
        };
        let (variables, parameters) = (
            names(variables)?,
            names(list("params")?.unwrap_or_default())?,
        );
        let all = variables.iter().chain(&parameters).unique().collect_vec();
        // Quint puts the modules that declare a variable before its name.
        let short = |name: &'_ str| name.rsplit("::").next().unwrap_or(name).to_string();
        let counts = all.iter().counts_by(|name| short(name));
        let field = |name: &String| match short(name) {
            own if counts[&own] == 1 && !name.starts_with("mbt::") => Arc::from(own),
            _ => Arc::from(name.as_str()),
        };
        let fields = all.iter().map(|name| field(name)).collect_vec();
        let first = states
            .first()
            .map(|state| self.object(state, "a state"))
            .transpose()?
            .unwrap_or_default();
        let state = |state: &'a str| {
            let own = self.object(state, "a state")?;
            let value = |(name, field): (&&String, &Arc<str>)| {
                let inherited = first.iter().filter(|_| parameters.contains(name));
                let Some((_, value)) = own.iter().chain(inherited).find(|(key, _)| key == *name)
                else {
                    let error =
                        Diagnostic::error(format!("this state has no value for {}", quoted(name)));
                    return Err(error.at(&Span::of(self.source, state)));
                };
                Ok((Arc::clone(field), self.value(value, 0)?))
            };
            if let Some((key, value)) = own
                .iter()
                .find(|(key, _)| !key.starts_with('#') && !all.contains(&key))
            {
                let error =
                    Diagnostic::error(format!("{} is not among the trace's `vars`", quoted(key)));
                return Err(error
                    .at(&Span::of(self.source, value))
                    .suggest(key, all.iter().map(|name| name.as_str())));
            }
            let kind = Kind::Record(all.iter().zip(&fields).map(value).try_collect()?);
            Ok(Value {
                span: Span::of(self.source, state),
                kind,
            })
        };
        states.into_iter().map(state).collect()
    }

    fn value(&self, text: &'a str, depth: usize) -> Result<Value, Diagnostic> {
        let span = Span::of(self.source, text);
        if depth > limits::NESTING {
            return Err(Diagnostic::error(format!(
                "values are nested more than {} deep",
                limits::NESTING
            ))
            .at(&span));
        }
        let kind = match text.as_bytes()[0] {
            b't' | b'f' => Kind::Truth(text == "true"),
            // Apalache's spelling of the payload of a bare tag.
            b'"' if text == r#""U_OF_UNIT""# => Kind::Record(vec![]),
            b'"' => Kind::Text(self.string(text)?),
            b'[' => {
                let position = |(position, item): (usize, Value)| {
                    (
                        Value {
                            span: item.span.clone(),
                            kind: Kind::Integer(position.to_string()),
                        },
                        item,
                    )
                };
                Kind::List(
                    self.values(text, depth)?
                        .into_iter()
                        .enumerate()
                        .map(position)
                        .collect(),
                )
            }
            b'{' => self.compound(text, depth)?,
            b'n' => return Err(self.expected("a value", text)),
            _ => self.integer(text, text)?,
        };
        Ok(Value { span, kind })
    }

    fn compound(&self, text: &'a str, depth: usize) -> Result<Kind, Diagnostic> {
        let entries = self.object(text, "an object")?;
        let mut keys = entries
            .iter()
            .map(|(key, value)| (key.as_str(), *value))
            .collect_vec();
        keys.sort();
        Ok(match keys[..] {
            [("#bigint", digits)] => self.integer(digits.trim_matches('"'), digits)?,
            [("#set", members)] => Kind::Set(self.values(members, depth)?),
            [("#tup", parts)] => Kind::Record(
                (1..)
                    .map(|place| format!("_{place}").into())
                    .zip(self.values(parts, depth)?)
                    .collect(),
            ),
            [("#map", pairs)] => {
                let pair = |pair| {
                    let parts = self.values(pair, depth)?.into_iter().collect_tuple();
                    parts.ok_or_else(|| self.expected("a key and its value", pair))
                };
                let pairs = items(pairs).ok_or_else(|| self.expected("an array", pairs))?;
                Kind::Map(pairs.into_iter().map(pair).try_collect()?)
            }
            [("#unserializable", _)] => Kind::Unserializable,
            [("tag", r#""UNIT""#)] => Kind::Record(vec![]),
            [("tag", tag), ("value", payload)] if tag.starts_with('"') => {
                Kind::Variant(self.string(tag)?, Box::new(self.value(payload, depth + 1)?))
            }
            _ => {
                if let Some((key, _)) = keys.iter().find(|(key, _)| key.starts_with('#')) {
                    let error = Diagnostic::error(format!(
                        "ITF has no such object with the key {}",
                        quoted(key)
                    ));
                    return Err(error.at(&Span::of(self.source, text)));
                }
                let field = |&(key, value): &(&str, &'a str)| {
                    Ok((key.into(), self.value(value, depth + 1)?))
                };
                Kind::Record(
                    keys.iter()
                        .map(field)
                        .collect::<Result<Fields, Diagnostic>>()?,
                )
            }
        })
    }

    fn values(&self, array: &'a str, depth: usize) -> Result<Vec<Value>, Diagnostic> {
        let items = items(array).ok_or_else(|| self.expected("an array", array))?;
        items
            .into_iter()
            .map(|item| self.value(item, depth + 1))
            .collect()
    }

    fn integer(&self, digits: &str, place: &str) -> Result<Kind, Diagnostic> {
        let number = super::quantity::decimal(digits).filter(|number| number.is_integer());
        number
            .map(|number| Kind::Integer(number.to_plain_string()))
            .ok_or_else(|| self.expected("an integer", place))
    }

    fn object(&self, text: &'a str, what: &str) -> Result<Vec<(String, &'a str)>, Diagnostic> {
        let pairs = pairs(text).ok_or_else(|| self.expected(what, text))?;
        if let Some((key, _)) = pairs.iter().duplicates_by(|(key, _)| key).next() {
            return Err(
                Diagnostic::error(format!("{key} is given twice")).at(&Span::of(self.source, key))
            );
        }
        pairs
            .into_iter()
            .map(|(key, value)| Ok((self.string(key)?, value)))
            .collect()
    }

    fn string(&self, text: &str) -> Result<String, Diagnostic> {
        serde_json::from_str(text).map_err(|_| self.expected("a string", text))
    }

    fn expected(&self, what: &str, found: &str) -> Diagnostic {
        json::expected(self.source, what, found)
    }
}
