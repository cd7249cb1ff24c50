//! Checks `signature` and `columns` items, and looks up their names for the other checks.

use super::load::Loaded;
use crate::base::diagnostic::Diagnostic;
use crate::base::limits;
use crate::compiler::syntax::ast::{Convention, Declaration, ItemKind, Name};
use crate::data::Conventions;
use crate::logic::{Signature, SortId, SymbolId, SymbolKind};
use std::collections::BTreeMap;

#[derive(Clone, Copy)]
pub struct Declared<'a> {
    pub signature: &'a Signature,
    /// Symbols whose declaration has an error; their uses get no further one.
    pub broken: &'a [String],
}

impl<'a> Declared<'a> {
    pub fn sort_names(self) -> impl Iterator<Item = &'a str> {
        self.signature.sorts.iter().map(|sort| sort.name.as_str())
    }

    pub fn symbol_names(self) -> impl Iterator<Item = &'a str> {
        self.signature.symbols.iter().map(|symbol| symbol.name.as_str())
    }

    pub fn find_sort(self, name: &Name) -> Result<SortId, Diagnostic> {
        let error = || Diagnostic::error(format!("there is no sort `{}`", name.text)).at(&name.span);
        self.signature.sort(&name.text).ok_or_else(|| error().suggest(&name.text, self.sort_names()))
    }

    pub fn sort(self, name: &Name, errors: &mut Vec<Diagnostic>) -> Option<SortId> {
        self.find_sort(name).map_err(|error| errors.push(error)).ok()
    }

    /// `others` are further names that the user may have meant.
    pub fn find_symbol(self, name: &Name, others: &[&'a str]) -> Result<SymbolId, Diagnostic> {
        self.signature.symbol(&name.text).ok_or_else(|| {
            let error = Diagnostic::error(format!("`{}` is not declared", name.text)).at(&name.span);
            match self.signature.sort(&name.text) {
                Some(_) => Diagnostic::error(format!("`{}` is a sort, not a symbol", name.text)).at(&name.span),
                None if self.signature.symbols.is_empty() => {
                    error.note("there is no signature; `use` the file that has it")
                }
                None => error.suggest(&name.text, self.symbol_names().chain(others.iter().copied())),
            }
        })
    }

    pub fn symbol(self, name: &Name, errors: &mut Vec<Diagnostic>) -> Option<SymbolId> {
        self.find_symbol(name, &[])
            .map_err(|error| errors.extend((!self.broken.contains(&name.text)).then_some(error)))
            .ok()
    }
}

/// The signature, and the names of the symbols that could not be put into it.
pub fn check(items: &[Loaded], errors: &mut Vec<Diagnostic>) -> (Signature, Vec<String>) {
    let declarations = items.iter().flat_map(|loaded| match &loaded.item.kind {
        ItemKind::Signature(declarations) => &declarations[..],
        _ => &[],
    });
    let mut declared: BTreeMap<String, &Name> = BTreeMap::new();
    let mut is_new = |name, errors: &mut Vec<Diagnostic>| {
        let name: &Name = name;
        let first = *declared.entry(name.text.clone()).or_insert(name);
        if !std::ptr::eq(first, name) {
            let twice = Diagnostic::error(format!("`{}` is declared twice", name.text));
            errors.push(twice.at(&name.span).label(&first.span, "first declared here"));
        }
        std::ptr::eq(first, name)
    };
    let mut signature = Signature::default();
    let mut broken = vec![];
    if let Some(Declaration::Sort { name, .. } | Declaration::Symbol { name, .. }) =
        declarations.clone().nth(limits::NAMES)
    {
        errors.push(Diagnostic::error(format!("a signature may declare {} names", limits::NAMES)).at(&name.span));
    }
    for declaration in declarations.clone().take(limits::NAMES) {
        if let Declaration::Sort { name, order } = declaration
            && is_new(name, errors)
        {
            let order = order.as_ref().filter(|order| is_new(order, errors));
            signature.add_sort(&name.text, order.map(|order| order.text.as_str()));
        }
    }
    for declaration in declarations.take(limits::NAMES) {
        let Declaration::Symbol { name, arguments, result } = declaration else { continue };
        if let Some(excess) = arguments.get(limits::ARITY) {
            errors.push(Diagnostic::error(format!("a symbol may have {} arguments", limits::ARITY)).at(&excess.span));
        }
        let names = Declared { signature: &signature, broken: &[] };
        let written = arguments.iter().take(limits::ARITY).chain(result);
        let sorts: Vec<_> = written.map(|sort| names.sort(sort, errors)).collect();
        let sorts = sorts.into_iter().collect::<Option<Vec<_>>>().filter(|_| arguments.len() <= limits::ARITY);
        match (is_new(name, errors), sorts) {
            (true, Some(mut sorts)) => {
                let kind = result.as_ref().and_then(|_| sorts.pop()).into();
                signature.add_symbol(&name.text, sorts, kind);
            }
            _ => broken.push(name.text.clone()),
        }
    }
    (signature, broken)
}

pub fn conventions(items: &[Loaded], names: Declared, errors: &mut Vec<Diagnostic>) -> Conventions {
    let mut conventions = Conventions::default();
    for loaded in items {
        let ItemKind::Columns(lines) = &loaded.item.kind else { continue };
        for (convention, name) in lines {
            let Some(id) = names.symbol(name, errors) else { continue };
            let symbol = &names.signature[id];
            match (convention, symbol.kind, &symbol.arguments[..]) {
                (Convention::Identity, SymbolKind::Function(_), [_]) => conventions.identities.push(id),
                (Convention::Ring, SymbolKind::Relation, [a, b, c]) if a == b && b == c => conventions.rings.push(id),
                (Convention::Identity, ..) => {
                    errors.push(Diagnostic::error("`identity` takes a function of one argument").at(&name.span));
                }
                (Convention::Ring, ..) => {
                    errors.push(
                        Diagnostic::error("`ring` takes a relation of three arguments of one sort").at(&name.span),
                    );
                }
            }
        }
    }
    conventions
}
