//! Makes one signature of the `signature` items and the heads of the `define` items.
//!
//! The order of its symbols decides the order of atoms, and so the bytes of a result: the orders
//! of sorts, declared symbols, definitions, values of enumerations, and what `int` sorts bring.

use super::names::{Names, Notes, report};
use crate::compiler::spec::load::Loaded;
use crate::compiler::syntax::ast::{Declaration, ItemKind, Name, SortKind};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::limits::{ARITY, DIGITS, NAMES};
use crate::logic::{Integers, Signature, SortId, SymbolId, SymbolKind};
use itertools::Itertools;
use num_bigint::BigInt;
use std::collections::{BTreeMap, BTreeSet};

/// Definitions have no bodies yet. The symbols that could not be declared are noted as broken.
pub fn check(items: &[Loaded], notes: &mut Notes, errors: &mut Vec<Diagnostic>) -> Signature {
    let declarations = items.iter().flat_map(|loaded| match &loaded.item.kind {
        ItemKind::Signature(declarations) => &declarations[..],
        _ => &[],
    });
    let numerals = notes.demands.borrow().numerals.clone();
    let mut builder = Builder {
        signature: Signature::default(),
        declared: BTreeMap::new(),
        values: vec![],
        numerals,
        is_system: items.iter().any(|own| own.item.kind.states_behaviour()),
        notes,
        errors,
    };
    for declaration in declarations.clone() {
        if let Declaration::Sort { name, kind } = declaration {
            builder.add_sort(name, kind);
        }
    }
    for declaration in declarations {
        match declaration {
            Declaration::Sort { .. } => {}
            Declaration::Numeral { name, sort } => builder.add_numeral(name, sort),
            Declaration::Symbol {
                name,
                arguments,
                result,
                ..
            } => {
                builder.refuse_function_of_integers(name, arguments, result.as_ref());
                builder.add_symbol(name, &arguments.iter().collect_vec(), result.as_ref());
            }
        }
    }
    for loaded in items {
        if let ItemKind::Define(definition) = &loaded.item.kind {
            let sorts = definition.parameters.iter().flat_map(|own| &own.sort);
            let result = definition.result.as_ref();
            builder.add_symbol(&definition.name, &sorts.collect_vec(), result);
        }
    }
    // These constants come last, which puts them on the right of an equation.
    builder.add_values();
    builder.add_integer_symbols();
    builder.signature
}

/// The value of a numeral that stands for an element of the sort.
pub fn numeral(signature: &Signature, name: &Name, sort: SortId) -> Result<BigInt, Diagnostic> {
    if name.text.len() > DIGITS {
        let error = Diagnostic::error(format!("an integer may have {DIGITS} digits"));
        return Err(error.at(&name.span));
    }
    if signature[sort].integers.is_none() {
        let sort = &signature[sort].name;
        return Err(
            Diagnostic::error(format!("the sort `{sort}` has no numerals"))
                .at(&name.span)
                .note(format!("declare it as `sort {sort}: int`")),
        );
    }
    Ok(name.text.parse().expect("the grammar allows only digits"))
}

struct Builder<'a> {
    signature: Signature,
    /// Sorts and symbols share one name space.
    declared: BTreeMap<&'a str, &'a Name>,
    /// Of enumerations; not declared yet.
    values: Vec<(SortId, &'a Name)>,
    numerals: BTreeSet<(SortId, BigInt)>,
    /// Whether the spec states a transition system, and so needs no examples.
    is_system: bool,
    notes: &'a mut Notes,
    errors: &'a mut Vec<Diagnostic>,
}

impl<'a> Builder<'a> {
    /// Takes the name, and tells whether it was free.
    fn claim(&mut self, name: &'a Name) -> bool {
        if let Some(first) = self.declared.get(&*name.text) {
            let error = Diagnostic::error(format!("`{}` is declared twice", name.text))
                .at(&name.span)
                .label(&first.span, "first declared here");
            self.errors.push(error);
            return false;
        }
        self.declared.insert(&name.text, name);
        if self.declared.len() == NAMES + 1 {
            let error = Diagnostic::error(format!("a signature may declare {NAMES} names"));
            self.errors.push(error.at(&name.span));
        }
        self.declared.len() <= NAMES
    }

    fn sort(&mut self, name: &Name) -> Option<SortId> {
        Names::new(&self.signature, self.notes).sort(name, self.errors)
    }

    fn is_int(&self, sort: SortId) -> bool {
        self.signature[sort].integers.is_some()
    }

    fn add_sort(&mut self, name: &'a Name, kind: &'a SortKind) {
        if !self.claim(name) {
            return;
        }
        let order = match kind {
            SortKind::Ordered(order) if self.claim(order) => Some(&*order.text),
            _ => None,
        };
        let sort = self.signature.add_sort(&name.text, order);
        match kind {
            SortKind::Enumeration(values) => {
                self.values.extend(values.iter().map(|value| (sort, value)));
            }
            SortKind::Int => self.signature.set_integers(sort, Integers::default()),
            SortKind::Plain | SortKind::Ordered(_) => {}
        }
    }

    fn add_numeral(&mut self, name: &Name, sort: &Name) {
        if let Some(sort) = self.sort(sort)
            && let Some(value) = report(numeral(&self.signature, name, sort), self.errors)
        {
            self.numerals.insert((sort, value));
        }
    }

    fn refuse_function_of_integers(&mut self, name: &Name, sorts: &[Name], result: Option<&Name>) {
        let mut known = sorts
            .iter()
            .filter_map(|own| self.signature.sort(&own.text));
        if result.is_some() && !self.is_system && known.any(|sort| self.is_int(sort)) {
            let error =
                Diagnostic::error("no example can give a function's value at every integer")
                    .at(&name.span)
                    .note("make it a relation, or declare the sort as `ordered by le`");
            self.errors.push(error);
            self.notes.broken.insert(name.text.clone());
        }
    }

    fn add_symbol(&mut self, name: &'a Name, arguments: &[&Name], result: Option<&Name>) {
        let earlier_errors = self.errors.len();
        if let Some(excess) = arguments.get(ARITY) {
            let error = Diagnostic::error(format!("a symbol may have {ARITY} arguments"));
            self.errors.push(error.at(&excess.span));
        }
        let arguments = arguments.iter().take(ARITY);
        let sorts = arguments.filter_map(|sort| self.sort(sort)).collect_vec();
        let result = result.and_then(|sort| self.sort(sort));
        let is_sound =
            self.errors.len() == earlier_errors && !self.notes.broken.contains(&name.text);
        if self.claim(name) && is_sound {
            self.signature.add_symbol(&name.text, sorts, result.into());
        } else {
            self.notes.broken.insert(name.text.clone());
        }
    }

    fn add_values(&mut self) {
        for (sort, value) in std::mem::take(&mut self.values) {
            if self.claim(value) {
                let kind = SymbolKind::Function(sort);
                let constant = self.signature.add_symbol(&value.text, vec![], kind);
                self.signature.add_value(sort, constant);
            }
        }
    }

    /// Each `int` sort gets its order, and a constant for 0 and for each other numeral.
    fn add_integer_symbols(&mut self) {
        for sort in self.signature.sorts() {
            if !self.is_int(sort) {
                continue;
            }
            let order = self.add_made_up(sort, "le", vec![sort, sort], SymbolKind::Order);
            self.numerals.insert((sort, 0.into()));
            let own = self.numerals.iter().filter(|(own, _)| *own == sort);
            let mut numerals = vec![];
            for value in own.map(|(_, value)| value.clone()).collect_vec() {
                let suffix = value.to_string().replace('-', "minus_");
                let constant = self.add_made_up(sort, &suffix, vec![], SymbolKind::Function(sort));
                numerals.push((value, constant));
            }
            let spare = self.notes.demands.borrow().spare_of(sort);
            self.signature.set_order(sort, order);
            self.signature.set_integers(
                sort,
                Integers {
                    numerals,
                    spare,
                    ..Integers::default()
                },
            );
        }
    }

    /// Declares a symbol that is named after a sort, such as `ticket_le`.
    fn add_made_up(
        &mut self,
        sort: SortId,
        suffix: &str,
        arguments: Vec<SortId>,
        kind: SymbolKind,
    ) -> SymbolId {
        let wanted = format!("{}_{suffix}", self.signature[sort].name);
        let name = self.signature.fresh_name(&wanted);
        self.signature.add_symbol(&name, arguments, kind)
    }
}
