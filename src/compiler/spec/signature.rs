//! Checks `signature` and `columns` items, and looks up their names for the other checks.

use super::integers::Demands;
use super::load::Loaded;
use super::mention::{Meaning, Mentions};
use crate::compiler::syntax::ast::{Convention, Declaration, Definition, ItemKind, Name, SortKind};
use crate::data::Conventions;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::limits;
use crate::logic::{Integers, Signature, Sort, SortId, SymbolId, SymbolKind};
use num_bigint::BigInt;
use std::cell::RefCell;
use std::collections::BTreeMap;

#[derive(Clone, Copy)]
pub struct Declared<'a> {
    pub signature: &'a Signature,
    /// Symbols whose declaration has an error; their uses get no further one.
    pub broken: &'a [String],
    pub demands: &'a RefCell<Demands>,
    pub mentions: &'a Mentions,
}

impl<'a> Declared<'a> {
    pub fn sort_names(self) -> impl Iterator<Item = &'a str> {
        self.signature.sorts.iter().map(|sort| sort.name.as_str())
    }

    pub fn symbol_names(self) -> impl Iterator<Item = &'a str> {
        self.signature
            .symbols
            .iter()
            .map(|symbol| symbol.name.as_str())
    }

    pub fn find_sort(self, name: &Name) -> Result<SortId, Diagnostic> {
        self.mentions.note(name, Meaning::Signature);
        let error =
            || Diagnostic::error(format!("there is no sort `{}`", name.text)).at(&name.span);
        self.signature
            .sort(&name.text)
            .ok_or_else(|| error().suggest(&name.text, self.sort_names()))
    }

    pub fn sort(self, name: &Name, errors: &mut Vec<Diagnostic>) -> Option<SortId> {
        self.find_sort(name)
            .map_err(|error| errors.push(error))
            .ok()
    }

    /// `others` are further names that the user may have meant.
    pub fn find_symbol(self, name: &Name, others: &[&'a str]) -> Result<SymbolId, Diagnostic> {
        self.mentions.note(name, Meaning::Signature);
        self.signature.symbol(&name.text).ok_or_else(|| {
            let error =
                Diagnostic::error(format!("`{}` is not declared", name.text)).at(&name.span);
            match self.signature.sort(&name.text) {
                Some(_) => Diagnostic::error(format!("`{}` is a sort, not a symbol", name.text))
                    .at(&name.span),
                None if self.signature.symbols.is_empty() => {
                    error.note("there is no signature; `use` the file that has it")
                }
                None => error.suggest(
                    &name.text,
                    self.symbol_names().chain(others.iter().copied()),
                ),
            }
        })
    }

    pub fn symbol(self, name: &Name, errors: &mut Vec<Diagnostic>) -> Option<SymbolId> {
        self.find_symbol(name, &[])
            .map_err(|error| errors.extend((!self.broken.contains(&name.text)).then_some(error)))
            .ok()
    }
}

/// The signature, and the names of the symbols that could not be put into it. Definitions get their bodies later.
pub fn check(
    items: &[Loaded],
    demands: &Demands,
    mentions: &Mentions,
    errors: &mut Vec<Diagnostic>,
) -> (Signature, Vec<String>) {
    let declarations = items.iter().flat_map(|loaded| match &loaded.item.kind {
        ItemKind::Signature(declarations) => &declarations[..],
        _ => &[],
    });
    let mut builder = Builder {
        signature: Signature::default(),
        declared: BTreeMap::new(),
        broken: vec![],
        mentions,
        errors,
    };
    let mut enumerations = vec![];
    for declaration in declarations.clone() {
        let Declaration::Sort { name, kind } = declaration else {
            continue;
        };
        if builder.is_new(name) {
            let order = if let SortKind::Ordered(order) = kind {
                builder.is_new(order).then_some(&*order.text)
            } else {
                None
            };
            let sort = builder.signature.add_sort(&name.text, order);
            match kind {
                SortKind::Enumeration(values) => {
                    enumerations.extend(values.iter().map(|value| (sort, value)))
                }
                SortKind::Int => {
                    builder.signature.sorts[sort.0].integers = Some(Integers::default())
                }
                SortKind::Plain | SortKind::Ordered(_) => {}
            }
        }
    }
    let mut numerals = demands.numerals.clone();
    for declaration in declarations {
        match declaration {
            Declaration::Symbol {
                name,
                arguments,
                result,
            } => builder.symbol(name, arguments.iter().collect(), result.as_ref()),
            Declaration::Numeral { name, sort } => {
                let numeral = builder
                    .sort(sort)
                    .map(|sort| numeral(&builder.signature, name, sort).map(|value| (sort, value)));
                numerals.extend(
                    numeral.and_then(|numeral| {
                        numeral.map_err(|error| builder.errors.push(error)).ok()
                    }),
                );
            }
            Declaration::Sort { .. } => {}
        }
    }
    for loaded in items {
        if let ItemKind::Define(Definition {
            name, parameters, ..
        }) = &loaded.item.kind
        {
            builder.symbol(
                name,
                parameters
                    .iter()
                    .flat_map(|parameter| &parameter.sort)
                    .collect(),
                None,
            );
        }
    }
    // These constants come last, which puts them on the right of an equation.
    for (sort, value) in enumerations {
        if builder.is_new(value) {
            let constant =
                builder
                    .signature
                    .add_symbol(&value.text, vec![], SymbolKind::Function(sort));
            builder.signature.sorts[sort.0].values.push(constant);
        }
    }
    let Builder {
        mut signature,
        broken,
        ..
    } = builder;
    for sort in signature
        .sorts()
        .filter(|&sort| signature[sort].integers.is_some())
        .collect::<Vec<_>>()
    {
        let mut add = |suffix: String, arguments, kind| {
            signature.add_symbol(
                &signature.fresh_name(&format!("{}_{suffix}", signature[sort].name)),
                arguments,
                kind,
            )
        };
        let order = add("le".into(), vec![sort, sort], SymbolKind::Order);
        numerals.insert((sort, 0.into()));
        let own = numerals.iter().filter(|(own, _)| *own == sort);
        let own = own.map(|(_, value)| {
            (
                value.clone(),
                add(
                    value.to_string().replace('-', "minus_"),
                    vec![],
                    Some(sort).into(),
                ),
            )
        });
        let integers = Integers {
            numerals: own.collect(),
            spare: demands.spare.get(&sort).copied().unwrap_or(0),
        };
        (
            signature.sorts[sort.0].order,
            signature.sorts[sort.0].integers,
        ) = (Some(order), Some(integers));
    }
    (signature, broken)
}

/// The value of a numeral that stands for an element of the sort.
pub fn numeral(signature: &Signature, name: &Name, sort: SortId) -> Result<BigInt, Diagnostic> {
    let value = name
        .text
        .parse()
        .ok()
        .filter(|_| name.text.len() <= limits::DIGITS);
    match (value, &signature[sort]) {
        (
            Some(value),
            Sort {
                integers: Some(_), ..
            },
        ) => Ok(value),
        (None, _) => Err(Diagnostic::error(format!(
            "an integer may have {} digits",
            limits::DIGITS
        ))
        .at(&name.span)),
        (_, sort) => Err(
            Diagnostic::error(format!("the sort `{}` has no numerals", sort.name))
                .at(&name.span)
                .note(format!("declare it as `sort {}: int`", sort.name)),
        ),
    }
}

struct Builder<'a> {
    signature: Signature,
    declared: BTreeMap<&'a str, &'a Name>,
    broken: Vec<String>,
    mentions: &'a Mentions,
    errors: &'a mut Vec<Diagnostic>,
}

impl<'a> Builder<'a> {
    fn is_new(&mut self, name: &'a Name) -> bool {
        if let Some(first) = self.declared.get(&*name.text) {
            let twice = Diagnostic::error(format!("`{}` is declared twice", name.text));
            self.errors.push(
                twice
                    .at(&name.span)
                    .label(&first.span, "first declared here"),
            );
            return false;
        }
        self.declared.insert(&name.text, name);
        if self.declared.len() == limits::NAMES + 1 {
            self.errors.push(
                Diagnostic::error(format!("a signature may declare {} names", limits::NAMES))
                    .at(&name.span),
            );
        }
        self.declared.len() <= limits::NAMES
    }

    fn sort(&mut self, name: &Name) -> Option<SortId> {
        Declared {
            signature: &self.signature,
            broken: &[],
            demands: &RefCell::default(),
            mentions: self.mentions,
        }
        .sort(name, self.errors)
    }

    fn symbol(&mut self, name: &'a Name, arguments: Vec<&Name>, result: Option<&Name>) {
        let earlier_errors = self.errors.len();
        if let Some(excess) = arguments.get(limits::ARITY) {
            self.errors.push(
                Diagnostic::error(format!("a symbol may have {} arguments", limits::ARITY))
                    .at(&excess.span),
            );
        }
        let sorts: Vec<_> = arguments
            .iter()
            .take(limits::ARITY)
            .filter_map(|sort| self.sort(sort))
            .collect();
        let result = result.and_then(|sort| self.sort(sort));
        if result.is_some()
            && sorts
                .iter()
                .any(|&sort| self.signature[sort].integers.is_some())
        {
            let error =
                Diagnostic::error("no example can give a function's value at every integer")
                    .at(&name.span);
            self.errors
                .push(error.note("make it a relation, or declare the sort as `ordered by le`"));
        }
        if self.is_new(name) && self.errors.len() == earlier_errors {
            self.signature.add_symbol(&name.text, sorts, result.into());
        } else {
            self.broken.push(name.text.clone());
        }
    }
}

pub fn conventions(items: &[Loaded], names: Declared, errors: &mut Vec<Diagnostic>) -> Conventions {
    let mut conventions = Conventions {
        mapping: super::mapping::check(items, names, errors),
        ..Conventions::default()
    };
    for loaded in items {
        let ItemKind::Columns(lines) = &loaded.item.kind else {
            continue;
        };
        for (convention, name) in lines {
            let Some(id) = names.symbol(name, errors) else {
                continue;
            };
            let symbol = &names.signature[id];
            match (convention, symbol.kind, &symbol.arguments[..]) {
                (Convention::Identity, SymbolKind::Function(_), [_]) => {
                    conventions.identities.push(id)
                }
                (Convention::Ring, SymbolKind::Relation, [a, b, c]) if a == b && b == c => {
                    conventions.rings.push(id)
                }
                (Convention::Identity, ..) => {
                    errors.push(
                        Diagnostic::error("`identity` takes a function of one argument")
                            .at(&name.span),
                    );
                }
                (Convention::Ring, ..) => {
                    errors.push(
                        Diagnostic::error("`ring` takes a relation of three arguments of one sort")
                            .at(&name.span),
                    );
                }
            }
        }
    }
    conventions
}
