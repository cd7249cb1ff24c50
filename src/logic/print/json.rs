//! A formula as one line of JSON, in the form that `docs/formats.md` describes.

use super::Names;
use crate::logic::{Atom, Format, Formula, Literal, Signature, Term};
use itertools::Itertools;
use serde_json::Value;

pub fn formula(formula: &Formula, names: &Names) -> String {
    let signature = names.signature;
    let variables = names.variables(formula.prefix.iter().map(|binder| &*binder.name));
    let prefix = formula
        .prefix
        .iter()
        .zip(&variables)
        .map(|(binder, variable)| {
            object([
                ("quantifier", string(binder.quantifier.word())),
                ("variable", string(variable)),
                ("sort", string(names.sort(binder.sort))),
            ])
        });
    let conjunction = |literals: &[Literal]| {
        array(
            literals
                .iter()
                .map(|each| literal(each, signature, &variables)),
        )
    };
    object([
        (
            "text",
            string(&Names::new(signature, Format::Text).formula(formula)),
        ),
        ("prefix", array(prefix)),
        ("guard", conjunction(&formula.guard(signature))),
        (
            "matrix",
            array(formula.matrix.iter().map(|cube| conjunction(cube))),
        ),
    ])
}

fn literal(literal: &Literal, signature: &Signature, variables: &[String]) -> String {
    let positive = ("positive", literal.positive.to_string());
    let arguments = terms(literal.atom.terms(), signature, variables);
    match &literal.atom {
        Atom::Relation(symbol, _) => object([
            positive,
            ("relation", string(&signature[*symbol].name)),
            ("arguments", arguments),
        ]),
        Atom::Equal(_) => object([positive, ("equal", arguments)]),
    }
}

fn terms(list: &[Term], signature: &Signature, variables: &[String]) -> String {
    array(list.iter().map(|term| match term {
        Term::Variable(variable) => object([("variable", string(&variables[*variable]))]),
        Term::Apply(symbol, list) => object([
            ("function", string(&signature[*symbol].name)),
            ("arguments", terms(list, signature, variables)),
        ]),
    }))
}

pub fn string(text: &str) -> String {
    Value::from(text).to_string()
}

pub fn array(mut items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.join(", "))
}

pub fn object<'a>(fields: impl IntoIterator<Item = (&'a str, String)>) -> String {
    format!(
        "{{{}}}",
        fields
            .into_iter()
            .map(|(key, value)| format!("\"{key}\": {value}"))
            .join(", ")
    )
}
