//! Checks the parameters of rules and predicates, and the arguments that a rule is given.

use super::names::{Names, check_all};
use super::query::mismatch;
use crate::compiler::spec::rule::{Argument, Parameter};
use crate::compiler::spec::vocabulary::Type;
use crate::compiler::syntax::ast::{self, Name};
use crate::diagnostic::{Diagnostic, Hint};
use itertools::Itertools;

/// What is the same for all candidates.
const OF_RULES: [Type; 5] = [
    Type::Sort,
    Type::Symbol,
    Type::Number,
    Type::Sorts,
    Type::Symbols,
];
const OF_PREDICATES: [Type; 7] = [
    Type::Cube,
    Type::Literal,
    Type::Term,
    Type::Var,
    Type::Sort,
    Type::Symbol,
    Type::Number,
];

/// The parameters that have no error.
pub fn of_rule(
    written: &[ast::Parameter],
    names: Names,
    errors: &mut Vec<Diagnostic>,
) -> Vec<Parameter> {
    let check = |parameter| rule_parameter(parameter, names, errors);
    let parameters = written.iter().filter_map(check).collect();
    let own_names = written.iter().map(|parameter| &parameter.name);
    for Name { text, span } in own_names.duplicates_by(|name| &name.text) {
        errors.push(Diagnostic::error(format!("there are two parameters `{text}`")).at(span));
    }
    parameters
}

/// One with a default may leave out its type.
fn rule_parameter(
    written: &ast::Parameter,
    names: Names,
    errors: &mut Vec<Diagnostic>,
) -> Option<Parameter> {
    let mut kind = None;
    if written.kind.is_some() || written.default.is_none() {
        kind = Some(stated_type(written, &OF_RULES, errors)?);
    }
    let mut default = None;
    if let Some(written) = &written.default {
        let (value, own_kind) = argument(written, kind, names, errors)?;
        default = Some(value);
        kind = Some(own_kind);
    }
    Some(Parameter {
        name: written.name.text.clone(),
        kind: kind?,
        default,
    })
}

pub fn of_predicate(written: &[ast::Parameter], errors: &mut Vec<Diagnostic>) -> Option<Vec<Type>> {
    for default in written.iter().flat_map(|parameter| &parameter.default) {
        errors.push(Diagnostic::error("only a rule's parameters have defaults").at(default.span()));
    }
    check_all(
        written
            .iter()
            .map(|own| stated_type(own, &OF_PREDICATES, errors)),
    )
}

fn stated_type(
    parameter: &ast::Parameter,
    allowed: &[Type],
    errors: &mut Vec<Diagnostic>,
) -> Option<Type> {
    if let Some(word) = &parameter.kind
        && let Some(kind) = Type::named(&word.text)
        && allowed.contains(&kind)
    {
        return Some(kind);
    }
    let words = Type::WORDS
        .iter()
        .filter(|(_, kind)| allowed.contains(kind));
    let words = words.map(|(word, _)| word.to_string()).collect_vec();
    let listed = words.iter().map(|word| format!("`{word}`")).join(", ");
    let place = parameter.kind.as_ref().unwrap_or(&parameter.name);
    let error = Diagnostic::error(format!(
        "the parameter `{}` needs a type",
        parameter.name.text
    ))
    .label(&place.span, format!("expected one of {listed}"))
    .hint(Hint::Choices(words));
    errors.push(error);
    None
}

/// The argument and its type, which must be the `wanted` one if there is one.
pub fn argument(
    written: &ast::Argument,
    wanted: Option<Type>,
    names: Names,
    errors: &mut Vec<Diagnostic>,
) -> Option<(Argument, Type)> {
    let is_sort =
        |name: &Name| wanted == Some(Type::Sort) || names.signature.sort(&name.text).is_some();
    let (value, kind) = match written {
        ast::Argument::Number(number) => (Argument::Number(number.value), Type::Number),
        ast::Argument::Name(name) if is_sort(name) => {
            names.sort(name, errors)?;
            (Argument::Name(name.text.clone()), Type::Sort)
        }
        ast::Argument::Name(name) => {
            names.symbol(name, errors)?;
            (Argument::Name(name.text.clone()), Type::Symbol)
        }
        ast::Argument::List(_, entries) => list(entries, wanted, names, errors)?,
    };
    if let Some(wanted) = wanted
        && wanted != kind
    {
        errors.push(mismatch(written.span(), wanted, kind));
        return None;
    }
    Some((value, kind))
}

/// Unless a type of list is wanted, its first entry says what it is a list of.
fn list(
    entries: &[Name],
    wanted: Option<Type>,
    names: Names,
    errors: &mut Vec<Diagnostic>,
) -> Option<(Argument, Type)> {
    let signature = names.signature;
    let is_symbol = |name: &Name| {
        signature.sort(&name.text).is_none() && signature.symbol(&name.text).is_some()
    };
    let kind = match wanted {
        Some(kind) if kind.is_list() => kind,
        _ if entries.first().is_some_and(is_symbol) => Type::Symbols,
        _ => Type::Sorts,
    };
    if kind == Type::Symbols {
        check_all(entries.iter().map(|entry| names.symbol(entry, errors)))?;
    } else {
        check_all(entries.iter().map(|entry| names.sort(entry, errors)))?;
    }
    let texts = entries.iter().map(|entry| entry.text.clone());
    Some((Argument::List(texts.collect()), kind))
}
