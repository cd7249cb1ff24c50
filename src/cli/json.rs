//! What the JSON reports of `list`, `audit` and `test` share. Each is one object on one line.

use super::console;
use crate::diagnostic::{Diagnostic, Error, Span};
use serde_json::{Value, json};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum ReportFormat {
    Text,
    Json,
}

pub fn print(report: &Value) -> Result<(), Error> {
    console::print(&format!("{report}\n"))
}

pub fn place(span: &Span) -> Value {
    json!({"file": span.source.name, "line": span.line(), "text": span.text()})
}

pub fn message(diagnostic: &Diagnostic) -> Value {
    let label = |(span, label): &(Span, String)| {
        let mut place = place(span);
        place["label"] = json!(label);
        place
    };
    json!({
        "message": diagnostic.message,
        "places": Value::from_iter(diagnostic.labels.iter().map(label)),
        "notes": diagnostic.notes,
    })
}
