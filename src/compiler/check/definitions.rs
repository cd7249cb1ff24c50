//! Checks the bodies of `define` items. No circle of definitions remains after it.

use super::formula::SpecScope;
use super::names::{Names, Notes};
use crate::compiler::spec::load::Loaded;
use crate::compiler::syntax::ast::{Definition, ItemKind};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::limits::DEFINITION_DEPTH;
use crate::logic::check::{Inference, Scope};
use crate::logic::{Expr, Signature, SymbolId};
use itertools::Itertools;

/// The signature with a body for each definition that has no error. With a circle, none gets one.
pub fn check(
    items: &[Loaded],
    declared: Signature,
    notes: &Notes,
    errors: &mut Vec<Diagnostic>,
) -> Signature {
    let names = Names::new(&declared, notes);
    let scope = SpecScope::without_template(names);
    let mut definitions = vec![];
    let mut defined = declared.clone();
    for loaded in items {
        if let ItemKind::Define(definition) = &loaded.item.kind
            && !names.is_broken(&definition.name.text)
            && let Some(symbol) = declared.symbol(&definition.name.text)
            && let Some(body) = scope.report(&definition.body, body(definition, scope), errors)
        {
            defined.define(symbol, body);
            definitions.push((symbol, definition));
        }
    }
    let Some((symbol, circle)) = defined.unfounded() else {
        return defined;
    };
    let mut error = unfounded(&declared, symbol, &circle);
    for member in [symbol].into_iter().chain(circle).unique() {
        if let Some((_, definition)) = definitions.iter().find(|(own, _)| *own == member) {
            error = error.at(&definition.name.span);
        }
    }
    errors.push(error);
    declared
}

/// Its parameters are its first variables.
pub fn body(definition: &Definition, scope: impl Scope) -> Result<Expr, Diagnostic> {
    let names = definition
        .parameters
        .iter()
        .map(|parameter| &parameter.name);
    if let Some(twice) = names.duplicates_by(|name| &name.text).next() {
        let error = Diagnostic::error(format!("two parameters are named `{}`", twice.text));
        return Err(error.at(&twice.span));
    }
    let result = match &definition.result {
        Some(sort) => scope.sort(sort)?,
        None => None,
    };
    let mut inference = Inference::new(scope);
    for parameter in &definition.parameters {
        inference.bind(parameter, None)?;
    }
    let (body, found) = inference.infer(&definition.body)?;
    inference
        .unify(found, result.into(), &definition.body.span)
        .map_err(|error| match result {
            Some(_) => error,
            None => error.note("a defined function has its sort after a colon, before the `=`"),
        })?;
    inference.finish(&body)
}

/// With no `circle`, the chain of definitions under the symbol is too long.
fn unfounded(signature: &Signature, symbol: SymbolId, circle: &[SymbolId]) -> Diagnostic {
    let name = &signature[symbol].name;
    if circle.is_empty() {
        return Diagnostic::error(format!(
            "`{name}` is defined through more than {DEFINITION_DEPTH} definitions"
        ));
    }
    let members = circle.iter().chain([&symbol]);
    let mut names = members.map(|&member| format!("`{}`", signature[member].name));
    Diagnostic::error(format!("the definition of `{name}` is circular")).note(names.join(" uses "))
}
