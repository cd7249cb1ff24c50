//! Parses the Informal Trace Format, which Quint and Apalache write.
//!
//! Each state becomes a record that has every variable and parameter of its trace.

use super::quantity;
use super::value::{Fields, Kind, Value};
use crate::data::json::{self, items, pairs};
use crate::diagnostic::limits;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Source, Span};
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use std::sync::Arc;

/// It has at least one state and one variable.
pub(crate) struct Trace {
    /// The fields of each state, in order. Quint puts modules before a name: `main::lock::owner`.
    pub variables: Vec<Arc<str>>,
    pub states: Vec<Value>,
}

impl Trace {
    /// The place of the variable that has this name, with or without modules before it.
    pub fn variable(&self, name: &str) -> Option<usize> {
        let exact = self.variables.iter().position(|own| **own == *name);
        exact.or_else(|| self.ending_in(name).exactly_one().ok())
    }

    /// The places of the model's variables that have modules before this name.
    pub fn ending_in(&self, name: &str) -> impl Iterator<Item = usize> {
        self.variables.iter().positions(move |own| {
            let modules = own.strip_suffix(name);
            modules.is_some_and(|modules| modules.ends_with("::")) && !describes_step(own)
        })
    }
}

/// Why a variable is no part of the model's state, if a tool has added it.
pub(crate) fn origin_in_tool(variable: &str) -> Option<&'static str> {
    if describes_step(variable) {
        Some("it describes a step, not the state")
    } else if variable.starts_with("__") {
        Some("Apalache adds it to check temporal properties")
    } else {
        None
    }
}

fn describes_step(variable: &str) -> bool {
    variable.starts_with("mbt::")
}

/// The traces of a file. `quint test` also writes one for a test that has no state, and that is
/// not among them.
pub(crate) fn parse(source: &Arc<Source>) -> Result<Vec<Trace>, Diagnostic> {
    let reader = Reader { source };
    let mut traces = vec![];
    for document in json::documents(source) {
        let trace = reader.trace(document?)?;
        let has_state = trace.variables.iter().any(|name| !describes_step(name));
        if has_state && !trace.states.is_empty() {
            traces.push(trace);
        }
    }
    Ok(traces)
}

/// The keys of a JSON object, each with the text of its value.
type Object<'a> = IndexMap<String, &'a str, FxBuildHasher>;
type Names = IndexSet<Arc<str>, FxBuildHasher>;

struct Reader<'a> {
    source: &'a Arc<Source>,
}

impl<'a> Reader<'a> {
    fn trace(&self, text: &'a str) -> Result<Trace, Diagnostic> {
        let trace = self.object(text, "a trace")?;
        let (Some(variables), Some(states)) = (trace.get("vars"), trace.get("states")) else {
            return Err(self
                .error(
                    &text[..1],
                    "this is not an ITF trace: it needs `vars` and `states`",
                )
                .note("Quint writes one with `--out-itf`"));
        };
        let parameters = match trace.get("params") {
            Some(parameters) => self.names(parameters)?,
            None => Names::default(),
        };
        let mut names = self.names(variables)?;
        names.extend(parameters.iter().cloned());
        let texts = self.array(states)?;
        // A parameter may stand in the first state only.
        let mut inherited = match texts.first() {
            Some(first) => self.object(first, "a state")?,
            None => Object::default(),
        };
        inherited.retain(|name, _| parameters.contains(name.as_str()));
        let states = texts
            .into_iter()
            .map(|state| self.state(state, &names, &inherited));
        Ok(Trace {
            states: states.try_collect()?,
            variables: names.into_iter().collect(),
        })
    }

    fn state(
        &self,
        text: &'a str,
        names: &Names,
        inherited: &Object<'a>,
    ) -> Result<Value, Diagnostic> {
        let own = self.object(text, "a state")?;
        for (key, value) in &own {
            if !key.starts_with('#') && !names.contains(key.as_str()) {
                let message = format!("{} is not among the trace's `vars`", quoted(key));
                let known = names.iter().map(|name| &**name);
                return Err(self.error(value, message).suggest(key, known));
            }
        }
        let mut fields = Fields::with_capacity(names.len());
        for name in names {
            let Some(value) = own.get(&**name).or_else(|| inherited.get(&**name)) else {
                let message = format!("this state has no value for {}", quoted(name));
                return Err(self.error(text, message));
            };
            fields.push((Arc::clone(name), self.value(value, 0)?));
        }
        Ok(Value {
            span: Span::of(self.source, text),
            kind: Kind::Record(fields),
        })
    }

    fn value(&self, text: &'a str, depth: usize) -> Result<Value, Diagnostic> {
        if depth > limits::NESTING {
            let message = format!("values are nested more than {} deep", limits::NESTING);
            return Err(self.error(text, message));
        }
        let kind = match text.as_bytes()[0] {
            b't' | b'f' => Kind::Truth(text == "true"),
            // Apalache's spelling of the payload of a bare tag.
            b'"' if text == r#""U_OF_UNIT""# => Kind::Record(vec![]),
            b'"' => Kind::Text(self.string(text)?),
            b'[' => list(self.values(text, depth)?),
            b'{' => self.compound(text, depth)?,
            b'n' => return Err(self.expected("a value", text)),
            _ => self.integer(text)?,
        };
        Ok(Value {
            span: Span::of(self.source, text),
            kind,
        })
    }

    /// The value that a JSON object stands for.
    fn compound(&self, text: &'a str, depth: usize) -> Result<Kind, Diagnostic> {
        let object = self.object(text, "an object")?;
        let entries = object.iter().map(|(key, value)| (key.as_str(), *value));
        let entries = entries.sorted().collect_vec();
        Ok(match entries[..] {
            [("#bigint", digits)] => self.integer(digits)?,
            [("#set", members)] => Kind::Set(self.values(members, depth)?),
            [("#tup", parts)] => {
                let fields = (1..).map(|place| format!("_{place}").into());
                Kind::Record(fields.zip(self.values(parts, depth)?).collect())
            }
            [("#map", pairs)] => self.map(pairs, depth)?,
            [("#unserializable", _)] => Kind::Unserializable,
            [("tag", r#""UNIT""#)] => Kind::Record(vec![]),
            [("tag", tag), ("value", payload)] if tag.starts_with('"') => {
                Kind::Variant(self.string(tag)?, Box::new(self.value(payload, depth + 1)?))
            }
            _ => {
                let mut fields = Fields::new();
                for (key, value) in entries {
                    if key.starts_with('#') {
                        let message =
                            format!("ITF has no such object with the key {}", quoted(key));
                        return Err(self.error(text, message));
                    }
                    fields.push((key.into(), self.value(value, depth + 1)?));
                }
                Kind::Record(fields)
            }
        })
    }

    fn map(&self, array: &'a str, depth: usize) -> Result<Kind, Diagnostic> {
        let mut pairs = vec![];
        for pair in self.array(array)? {
            let parts = self.values(pair, depth)?.into_iter().collect_tuple();
            pairs.push(parts.ok_or_else(|| self.expected("a key and its value", pair))?);
        }
        Ok(Kind::Map(pairs))
    }

    fn values(&self, array: &'a str, depth: usize) -> Result<Vec<Value>, Diagnostic> {
        let items = self.array(array)?.into_iter();
        items.map(|item| self.value(item, depth + 1)).collect()
    }

    /// With or without quotes.
    fn integer(&self, text: &str) -> Result<Kind, Diagnostic> {
        match quantity::decimal(text.trim_matches('"')) {
            Some(number) if number.is_integer() => Ok(Kind::Integer(number.to_plain_string())),
            _ => Err(self.expected("an integer", text)),
        }
    }

    fn names(&self, array: &'a str) -> Result<Names, Diagnostic> {
        let names = self.array(array)?.into_iter();
        names.map(|name| Ok(self.string(name)?.into())).collect()
    }

    fn array(&self, text: &'a str) -> Result<Vec<&'a str>, Diagnostic> {
        items(text).ok_or_else(|| self.expected("an array", text))
    }

    fn object(&self, text: &'a str, what: &str) -> Result<Object<'a>, Diagnostic> {
        let mut object = Object::default();
        for (key, value) in pairs(text).ok_or_else(|| self.expected(what, text))? {
            if object.insert(self.string(key)?, value).is_some() {
                return Err(self.error(key, format!("{key} is given twice")));
            }
        }
        Ok(object)
    }

    fn string(&self, text: &str) -> Result<String, Diagnostic> {
        serde_json::from_str(text).map_err(|_| self.expected("a string", text))
    }

    fn expected(&self, what: &str, found: &str) -> Diagnostic {
        json::expected(self.source, what, found)
    }

    fn error(&self, place: &str, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(&Span::of(self.source, place))
    }
}

fn list(items: Vec<Value>) -> Kind {
    let with_position = |(position, item): (usize, Value)| {
        let key = Value {
            span: item.span.clone(),
            kind: Kind::Integer(position.to_string()),
        };
        (key, item)
    };
    Kind::List(items.into_iter().enumerate().map(with_position).collect())
}
