//! Checks the items that say how files of examples are read, `columns` and `read`, against the
//! signature. After it, a `read` item has exactly one line for each symbol that examples give.

use super::mention::Meaning;
use super::names::{Names, report};
use crate::compiler::spec::load::Loaded;
use crate::compiler::syntax::ast::{Convention, ItemKind, Name};
use crate::data::Conventions;
use crate::data::mapped::{Form, Line, Mapping};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::wording::quoted;
use crate::logic::{Signature, Symbol, SymbolKind};
use itertools::Itertools;

pub fn check(items: &[Loaded], names: Names, errors: &mut Vec<Diagnostic>) -> Conventions {
    let mapping = mapping(items, names, errors);
    let lines = items.iter().flat_map(|loaded| match &loaded.item.kind {
        ItemKind::Columns(lines) => &lines[..],
        _ => &[],
    });
    let mut identities = vec![];
    let mut rings = vec![];
    for (convention, name) in lines {
        let Some(symbol) = names.symbol(name, errors) else {
            continue;
        };
        match (misfit(*convention, &names.signature[symbol]), convention) {
            (Some(message), _) => errors.push(Diagnostic::error(message).at(&name.span)),
            (None, Convention::Identity) => identities.push(symbol),
            (None, Convention::Ring) => rings.push(symbol),
        }
    }
    Conventions {
        identities,
        rings,
        mapping,
    }
}

/// Why the symbol cannot follow the convention.
fn misfit(convention: Convention, symbol: &Symbol) -> Option<&'static str> {
    match (convention, symbol.kind, &symbol.arguments[..]) {
        (Convention::Identity, SymbolKind::Function(_), [_]) => None,
        (Convention::Identity, ..) => Some("`identity` takes a function of one argument"),
        (Convention::Ring, SymbolKind::Relation, [a, b, c]) if a == b && b == c => None,
        (Convention::Ring, ..) => Some("`ring` takes a relation of three arguments of one sort"),
    }
}

fn mapping(items: &[Loaded], names: Names, errors: &mut Vec<Diagnostic>) -> Option<Mapping> {
    let mut mappings = items.iter().filter_map(|loaded| match &loaded.item.kind {
        ItemKind::Read(mapping) => Some(mapping),
        _ => None,
    });
    let mapping = mappings.next()?;
    for other in mappings {
        let error = Diagnostic::error("a spec may have one `read` item").at(&other.span);
        errors.push(error.label(&mapping.span, "the first"));
    }
    for line in &mapping.lines {
        if !names.is_broken(&line.name.text) {
            report(check_line(line, mapping, names), errors);
        }
    }
    for (sort, _) in &mapping.lists {
        report(check_list(sort, mapping, names), errors);
    }
    report(check_cover(mapping, names.signature), errors);
    Some(mapping.clone())
}

fn check_line(line: &Line, mapping: &Mapping, names: Names) -> Result<(), Diagnostic> {
    let signature = names.signature;
    let Name { text, span } = &line.name;
    names.mention(&line.name, Meaning::Signature);
    let is_open = match signature.sort(text) {
        Some(sort) => signature[sort].values.is_empty(),
        None => signature.is_given(names.find_symbol(&line.name, names.sort_names())?),
    };
    if !is_open {
        let message = format!("the spec decides `{text}`, so it is not read");
        return Err(Diagnostic::error(message).at(span));
    }
    if let Some(first) = mapping.line(text)
        && first.name.span != *span
    {
        let error = Diagnostic::error(format!("`{text}` is read twice")).at(span);
        return Err(error.label(&first.name.span, "first here"));
    }
    if mapping.form == Form::Tables && line.columns().is_none() {
        return Err(
            Diagnostic::error("this path does not name a table and its columns")
                .at(&line.span)
                .note("write it as in `orders[id, status]`"),
        );
    }
    Ok(())
}

/// A line that lists the elements of this sort.
fn check_list(name: &Name, mapping: &Mapping, names: Names) -> Result<(), Diagnostic> {
    let sort = &names.signature[names.find_sort(name)?];
    let is_plain = sort.order.is_none() && sort.values.is_empty();
    if is_plain && mapping.line(&name.text).is_none() {
        return Ok(());
    }
    let message = "elements can be listed only for a plain sort that has no path";
    Err(Diagnostic::error(message).at(&name.span))
}

fn check_cover(mapping: &Mapping, signature: &Signature) -> Result<(), Diagnostic> {
    let observed = signature.symbols().filter(|&own| signature.is_given(own));
    let names = observed.map(|symbol| &*signature[symbol].name);
    let missing = names.filter(|name| mapping.line(name).is_none());
    let missing = missing.map(quoted).join(", ");
    if missing.is_empty() {
        return Ok(());
    }
    Err(
        Diagnostic::error(format!("no line says where to read {missing}"))
            .at(&mapping.span)
            .note("add one, or take the symbol out of the signature"),
    )
}
