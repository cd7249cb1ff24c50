//! Checks the `read` item against the signature.

use super::load::Loaded;
use super::mention::Meaning;
use super::signature::Declared;
use crate::compiler::syntax::ast::ItemKind;
use crate::data::mapped::{Form, Line, Mapping};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::wording::quoted;
use crate::logic::SortId;
use itertools::Itertools;

pub fn check(items: &[Loaded], names: Declared, errors: &mut Vec<Diagnostic>) -> Option<Mapping> {
    let mut mappings = items.iter().filter_map(|it| {
        if let ItemKind::Read(it) = &it.item.kind {
            Some(it)
        } else {
            None
        }
    });
    let mapping = mappings.next()?;
    let second =
        |other: &Mapping| Diagnostic::error("a spec may have one `read` item").at(&other.span);
    errors.extend(mappings.map(|other| second(other).label(&mapping.span, "the first")));
    for line in mapping
        .lines
        .iter()
        .filter(|line| !names.broken.contains(&line.name.text))
    {
        errors.extend(check_line(line, mapping, names).err());
    }
    let signature = names.signature;
    for (name, _) in &mapping.lists {
        let is_fit = |sort: SortId| {
            signature[sort].order.is_none()
                && signature[sort].values.is_empty()
                && mapping.line(&name.text).is_none()
        };
        if names.sort(name, errors).is_some_and(|sort| !is_fit(sort)) {
            errors.push(
                Diagnostic::error("elements can be listed only for a plain sort that has no path")
                    .at(&name.span),
            );
        }
    }
    let needed = signature
        .symbols()
        .filter(|&it| signature.is_observed(it))
        .map(|it| &*signature[it].name);
    let missing = needed
        .filter(|name| mapping.line(name).is_none())
        .map(quoted)
        .join(", ");
    if !missing.is_empty() {
        let error =
            Diagnostic::error(format!("no line says where to read {missing}")).at(&mapping.span);
        errors.push(error.note("add one, or take the symbol out of the signature"));
    }
    Some(mapping.clone())
}

fn check_line(line: &Line, mapping: &Mapping, names: Declared) -> Result<(), Diagnostic> {
    let (name, signature) = (&line.name, names.signature);
    names.mentions.note(name, Meaning::Signature);
    let is_open = match signature.sort(&name.text) {
        Some(sort) => signature[sort].values.is_empty(),
        None => signature.is_observed(names.find_symbol(name, &names.sort_names().collect_vec())?),
    };
    if !is_open {
        return Err(Diagnostic::error(format!(
            "the spec decides `{}`, so it is not read",
            name.text
        ))
        .at(&name.span));
    }
    if let Some(first) = mapping
        .line(&name.text)
        .filter(|first| !std::ptr::eq(*first, line))
    {
        let error = Diagnostic::error(format!("`{}` is read twice", name.text)).at(&name.span);
        return Err(error.label(&first.name.span, "first here"));
    }
    if mapping.form == Form::Tables && line.columns().is_none() {
        let error =
            Diagnostic::error("this path does not name a table and its columns").at(&line.span);
        return Err(error.note("write it as in `orders[id, status]`"));
    }
    Ok(())
}
