//! Turns an expression of Quint's JSON into a [`Term`].
//!
//! It never fails. What we do not read becomes a term that is refused if it is ever reached.

use super::ir::{self, Expression, Form};
use super::places::Places;
use crate::diagnostic::Span;
use crate::frontend::typed::syntax::{At, Definition, Kind, Term};
use crate::frontend::typed::tree::{Binder, Literal, Name, Op};
use num_bigint::BigInt;

pub fn definition(places: &Places, definition: &ir::Definition, around: &Span) -> Definition {
    let (parameters, body) = match &definition.expr.form {
        Form::Lambda { params, expr } => (names(params), &**expr),
        _ => (vec![], &definition.expr),
    };
    Definition {
        name: definition.name.as_str().into(),
        parameters,
        body: term(places, body, around),
    }
}

fn names(parameters: &[ir::Parameter]) -> Vec<Name> {
    let names = parameters
        .iter()
        .map(|parameter| parameter.name.as_str().into());
    names.collect()
}

/// `around` is the place of what the expression is part of.
pub fn term(places: &Places, expression: &Expression, around: &Span) -> Term {
    let span = places.of(expression.id).unwrap_or_else(|| around.clone());
    let at = At(&span);
    let inner = |expression| term(places, expression, &span);
    match &expression.form {
        Form::Name { name } => at.name(name),
        Form::Bool { value } => at.truth(*value),
        Form::Str { value } => at.text(value),
        Form::Int { value } => integer(value, at),
        Form::Lambda { params, expr } => at.term(Kind::Lambda(names(params), inner(expr))),
        Form::Let { opdef, expr } => match &opdef.expr.form {
            Form::App { opcode, args } if opdef.qualifier == "nondet" && opcode == "oneOf" => {
                let set = args.first().map_or(at.op(Op::Set, []), inner);
                at.bind(Binder::Exists, &opdef.name, set, inner(expr))
            }
            _ => at.term(Kind::Let(
                vec![definition(places, opdef, &span)],
                inner(expr),
            )),
        },
        Form::App { opcode, args } => {
            let arguments: Vec<Term> = args.iter().map(inner).collect();
            special(opcode, &arguments, at).unwrap_or_else(|| at.call(opcode, arguments))
        }
    }
}

/// JSON loses the digits of a large integer, so those come from the text.
fn integer(value: &serde_json::Number, at: At) -> Term {
    let written = at.0.text().replace('_', "");
    let large = || match written.strip_prefix("0x") {
        Some(digits) => BigInt::parse_bytes(digits.as_bytes(), 16),
        None => written.parse().ok(),
    };
    match value.as_i64().map(BigInt::from).or_else(large) {
        Some(number) => at.number(number),
        None => at.unsupported("this is no integer that can be read"),
    }
}

fn text(term: &Term) -> Option<Name> {
    match &*term.kind {
        Kind::Op(Op::Literal(Literal::Text(text)), _) => Some(text.clone()),
        _ => None,
    }
}

/// The operators whose meaning depends on how their arguments are written.
fn special(operator: &str, arguments: &[Term], at: At) -> Option<Term> {
    Some(match (operator, arguments) {
        ("Rec", fields) if fields.len() % 2 == 0 => {
            let names = fields.iter().step_by(2).map(text).collect::<Option<_>>()?;
            let values: Vec<Term> = fields.iter().skip(1).step_by(2).cloned().collect();
            at.op(Op::Record(names), values)
        }
        ("Map", pairs) => {
            let item = |pair: &Term, place| at.op(Op::Apply, [pair.clone(), at.number(place)]);
            let entry = |pair: &Term| match &*pair.kind {
                Kind::Use(name, items) if &**name == "Tup" && items.len() == 2 => items.clone(),
                _ => vec![item(pair, 1), item(pair, 2)],
            };
            at.op(Op::Map, pairs.iter().flat_map(entry).collect::<Vec<_>>())
        }
        ("variant", [label, payload]) => match &*payload.kind {
            Kind::Use(name, items) if &**name == "Tup" && items.is_empty() => {
                at.literal(Literal::Label(text(label)?))
            }
            _ => at.op(Op::Variant(text(label)?), [payload.clone()]),
        },
        ("matchVariant", [variant, arms @ ..]) => {
            let mut rest = at.op(Op::Undefined("no arm of this `match` applies".into()), []);
            for (place, arm) in arms.rchunks_exact(2).enumerate() {
                let label = text(&arm[0])?;
                let payload = at.op(Op::Payload(label.clone()), [variant.clone()]);
                let value = applied(&arm[1], payload, at)?;
                // Quint has checked that the arms cover all variants.
                rest = if place == 0 || &*label == "_" {
                    value
                } else {
                    at.op(
                        Op::If,
                        [at.op(Op::Is(label), [variant.clone()]), value, rest],
                    )
                };
            }
            rest
        }
        _ => return None,
    })
}

fn applied(lambda: &Term, argument: Term, at: At) -> Option<Term> {
    let Kind::Lambda(parameters, body) = &*lambda.kind else {
        return None;
    };
    let bound = Definition::plain(parameters.first()?, argument);
    Some(at.term(Kind::Let(vec![bound], body.clone())))
}
