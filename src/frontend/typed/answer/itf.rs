//! Writes an execution in the Informal Trace Format, which Quint and Apalache write too.

use super::language::Run;
use crate::frontend::typed::tree::{Literal, Name};
use crate::frontend::typed::value::{Form, Value};
use serde_json::{Map, Value as Json, json};

pub fn trace(run: &Run, source: &str) -> Json {
    let constants: Vec<(Name, Value)> = run
        .constants
        .iter()
        .map(|(name, value, _)| (name.clone(), value.clone()))
        .collect();
    let state = |(index, variables): (usize, &Vec<(Name, Value)>)| {
        let mut fields = fields(constants.iter().chain(variables));
        fields.insert("#meta".into(), json!({ "index": index }));
        fields
    };
    let names = |named: &[(Name, Value)]| {
        named
            .iter()
            .map(|(name, _)| name.to_string())
            .collect::<Vec<_>>()
    };
    json!({
        "#meta": {
            "format": "ITF",
            "format-description": "https://apalache-mc.org/docs/adr/015adr-trace.html",
            "source": source,
            "status": "violation",
        },
        "params": names(&constants),
        "vars": run.states.first().map(|state| names(state)).unwrap_or_default(),
        "states": run.states.iter().enumerate().map(state).collect::<Vec<_>>(),
    })
}

pub fn fields<'a>(named: impl Iterator<Item = &'a (Name, Value)>) -> Map<String, Json> {
    named
        .map(|(name, own)| (name.to_string(), value(own)))
        .collect()
}

fn value(own: &Value) -> Json {
    match own {
        Value::Literal(Literal::Truth(truth)) => json!(truth),
        Value::Literal(Literal::Number(number)) => json!({ "#bigint": number.to_string() }),
        Value::Literal(Literal::Text(text) | Literal::Model(text)) => json!(**text),
        Value::Literal(Literal::Label(label)) => json!({ "tag": **label, "value": { "#tup": [] } }),
        Value::Variant(label, payload) => json!({ "tag": **label, "value": value(payload) }),
        Value::Set(members) => json!({ "#set": members.iter().map(value).collect::<Vec<_>>() }),
        Value::Table(table) => {
            let entries = table.entries.iter();
            let items = || table.entries.values().map(value).collect::<Vec<_>>();
            match table.form {
                Form::Sequence => json!(items()),
                Form::Tuple => json!({ "#tup": items() }),
                Form::Function => {
                    let pairs = entries.map(|(key, item)| [value(key), value(item)]);
                    json!({ "#map": pairs.collect::<Vec<_>>() })
                }
                Form::Record => Json::Object(
                    entries
                        .filter_map(|(key, item)| Some((key.as_literal()?.word(), value(item))))
                        .collect(),
                ),
            }
        }
    }
}
