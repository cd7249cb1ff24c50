//! Gives each symbol of one structure the meaning that its entry lists.
//!
//! A function must have exactly one value for all arguments. An entry for a symbol that the spec
//! decides, such as a definition, must agree with the spec.

use super::entry::{CellNames, Entry, Value};
use super::index::Entries;
use super::universe::Universe;
use crate::data::truth_value;
use crate::diagnostic::wording::{MESSAGES, quoted};
use crate::diagnostic::{Diagnostic, Span, limits};
use crate::logic::{Checker, Expr, Layout, Signature, SortId, Structure, SymbolId, SymbolKind};
use itertools::Itertools;
use std::collections::BTreeSet;
use std::sync::Arc;

/// The structure that the entries describe. It is of use only if `universe` has no errors after.
pub(super) fn interpret<'a>(
    layout: &Arc<Layout>,
    entries: &Entries<'a>,
    cell_names: CellNames<'a>,
    universe: &mut Universe<'a>,
) -> Structure {
    let signature = &*layout.signature;
    let mut builder = Builder {
        signature,
        cell_names,
        universe,
        structure: Structure::blank(layout),
    };
    builder.place_numerals();
    let listed = signature
        .symbols()
        .filter_map(|symbol| Some((symbol, entries.of_symbol(symbol)?)));
    for (symbol, entry) in listed.clone() {
        if signature.is_given(symbol) {
            builder.read(symbol, entry);
        }
    }
    for (symbol, entry) in listed {
        if !signature.is_given(symbol) && builder.universe.errors.is_empty() {
            builder.confirm(symbol, entry);
        }
    }
    builder.structure
}

struct Builder<'a, 'b> {
    signature: &'b Signature,
    cell_names: CellNames<'a>,
    universe: &'b mut Universe<'a>,
    structure: Structure,
}

/// Two rows of a function's entry, by their places, with equal arguments and different values.
struct Conflict {
    first: usize,
    second: usize,
}

impl Builder<'_, '_> {
    fn place_numerals(&mut self) {
        for sort in self.signature.sorts() {
            for (value, numeral) in self.signature[sort].numerals() {
                let element = self.universe.find(sort, &value.to_string());
                let element = element.expect("an `int` sort has its numerals as elements");
                self.structure.set_value(*numeral, &[], element);
            }
        }
    }

    fn read(&mut self, symbol: SymbolId, entry: &Entry) {
        let declared = &self.signature[symbol];
        match (declared.result(), &declared.arguments[..]) {
            (None, []) => self.read_truth_value(symbol, entry),
            (None, _) => self.read_relation(symbol, entry),
            (Some(sort), []) => self.read_constant(symbol, sort, entry),
            (Some(_), _) => self.read_function(symbol, entry),
        }
    }

    fn read_truth_value(&mut self, relation: SymbolId, entry: &Entry) {
        let mut blamed = &entry.name.span;
        if let Value::Word(word) = &entry.value {
            if let Some(holds) = truth_value(&word.text) {
                self.structure.set(relation, &[], holds);
                return;
            }
            blamed = &word.span;
        }
        let message = format!("`{}` must be true or false", entry.name.text);
        self.universe.report(blamed, message);
    }

    fn read_relation(&mut self, relation: SymbolId, entry: &Entry) {
        let mut tuples = vec![];
        let contents = "the tuples of which it holds";
        self.universe
            .each_tuple(relation, entry, contents, |_, tuple| {
                tuples.extend(tuple.iter().map(|&element| element as u32));
            });
        self.structure.fill(relation, &tuples);
    }

    fn read_constant(&mut self, constant: SymbolId, sort: SortId, entry: &Entry) {
        let Value::Word(word) = &entry.value else {
            let name = &entry.name.text;
            let sort = &self.signature[sort].name;
            let message = format!("the constant `{name}` must be one element of `{sort}`");
            self.universe.report(&entry.name.span, message);
            return;
        };
        if let Some(element) = self.universe.element(sort, word) {
            self.structure.set_value(constant, &[], element);
        }
    }

    fn read_function(&mut self, function: SymbolId, entry: &Entry) {
        let structure = &mut self.structure;
        let declared = &self.signature[function];
        // For each tuple of arguments, the first row that has it, counted from 1. Else 0.
        let mut first_rows = vec![0_u32; declared.tuples(&structure.layout.sizes)];
        let mut conflicts = vec![];
        let read_row = |row: usize, tuple: &[usize]| {
            let (arguments, value) = tuple.split_at(declared.arguments.len());
            let place = structure.layout.place(function, arguments.iter().copied());
            if first_rows[place] == 0 {
                first_rows[place] = row as u32 + 1;
                structure.set_value(function, arguments, value[0]);
            } else if structure.value(function, arguments) != value[0] {
                let first = first_rows[place] as usize - 1;
                conflicts.push(Conflict { first, second: row });
            }
        };
        let contents = "its arguments with their values";
        let all_in_order = self
            .universe
            .each_tuple(function, entry, contents, read_row);

        for conflict in conflicts.iter().take(MESSAGES + 1) {
            self.report_conflict(function, entry, conflict);
        }
        if all_in_order && conflicts.is_empty() && first_rows.contains(&0) {
            let is_listed = first_rows.iter().map(|&row| row != 0).collect_vec();
            if let Some(place) = self.extend_to_all_integers(function, &is_listed) {
                self.report_missing_value(function, entry, place);
            }
        }
    }

    /// At an integer that its entry does not list, a function has the value that it has at the
    /// greatest one listed, or below them all at the least. Gives the first place that this leaves
    /// without a value.
    fn extend_to_all_integers(&mut self, function: SymbolId, is_listed: &[bool]) -> Option<usize> {
        let layout = Arc::clone(&self.structure.layout);
        let sorts = &self.signature[function].arguments;
        let mut integers = vec![BTreeSet::new(); sorts.len()];
        let rows = layout.arguments(function).zip(is_listed);
        for (tuple, _) in rows.filter(|(_, is_listed)| **is_listed) {
            for (place, element) in tuple.into_iter().enumerate() {
                if self.signature.is_int(sorts[place]) {
                    integers[place].insert(element);
                }
            }
        }
        let like = |(&element, listed): (&usize, &BTreeSet<usize>)| match listed.first() {
            Some(&least) if element < least => least,
            _ if listed.contains(&element) => element,
            _ => listed.last().copied().unwrap_or(element),
        };
        for (place, tuple) in layout.arguments(function).enumerate() {
            let model = tuple.iter().zip(&integers).map(like).collect_vec();
            if !is_listed[layout.place(function, model.iter().copied())] {
                return Some(place);
            }
            if !is_listed[place] {
                let value = self.structure.value(function, &model);
                self.structure.set_value(function, &tuple, value);
            }
        }
        None
    }

    fn report_conflict(&mut self, function: SymbolId, entry: &Entry, conflict: &Conflict) {
        let (_, first) = self.written_row(function, entry, conflict.first);
        let (arguments, second) = self.written_row(function, entry, conflict.second);
        let term = quoted(&format!("{}({arguments})", entry.name.text));
        let error = Diagnostic::error(format!("{term} has two values"))
            .label(&second, "the second")
            .label(&first, "the first");
        self.universe.errors.push(error);
    }

    /// `place` is that of the arguments among all their tuples.
    fn report_missing_value(&mut self, function: SymbolId, entry: &Entry, place: usize) {
        let arguments = self.structure.layout.arguments(function).nth(place);
        let sorts = &self.signature[function].arguments;
        let arguments = (sorts.iter().zip(arguments.unwrap_or_default()))
            .map(|(&sort, element)| self.universe.name(sort, element))
            .join(", ");
        let term = quoted(&format!("{}({arguments})", entry.name.text));
        let error = Diagnostic::error(format!("{term} has no value"))
            .at(&entry.name.span)
            .note("a function has a value for all arguments");
        self.universe.errors.push(error);
    }

    /// The arguments in a row of a function's entry, and where the row stands.
    fn written_row(&self, function: SymbolId, entry: &Entry, row: usize) -> (String, Span) {
        let sorts = &self.signature[function].arguments;
        match &entry.value {
            Value::Cells(source, cells) => {
                let cells = &cells[row * (sorts.len() + 1)..];
                let arguments = (sorts.iter().zip(cells))
                    .map(|(sort, cell)| &self.cell_names[sort.0][cell.name as usize])
                    .join(", ");
                (arguments, cells[sorts.len()].span(source))
            }
            Value::Set(members) => {
                let member = &members[row];
                let arguments = member.tuple.iter().map(|name| &name.text).join(", ");
                (arguments, member.span.clone())
            }
            Value::Word(_) => unreachable!("a word has no rows"),
        }
    }

    /// Checks the entry of a symbol whose meaning the spec decides.
    fn confirm(&mut self, symbol: SymbolId, entry: &Entry) {
        let declared = &self.signature[symbol];
        let name = &declared.name;
        let most = limits::LISTED_ELEMENTS;
        let is_defined = declared.definition.is_some();
        let message = if self.signature.is_computed(symbol) {
            format!("`{name}` is computed from its definition")
        } else if is_defined && declared.tuples(&self.structure.layout.sizes) > most {
            format!("`{name}` has over {most} tuples to compare with its definition")
        } else if !self.agrees(symbol, entry) {
            format!("this is not what the spec makes of `{name}`")
        } else {
            return;
        };
        let error = Diagnostic::error(message)
            .at(&entry.name.span)
            .note("an example need not list it");
        self.universe.errors.push(error);
    }

    /// True also for an entry that is malformed, since that is reported as such.
    fn agrees(&mut self, symbol: SymbolId, entry: &Entry) -> bool {
        let declared = &self.signature[symbol];
        match (declared.kind, &entry.value) {
            (SymbolKind::Order, _) => self.is_ascending(symbol, entry),
            (_, Value::Word(_)) if !declared.arguments.is_empty() => false,
            (SymbolKind::Function(sort), Value::Word(word)) => {
                let listed = self.universe.element(sort, word);
                listed.is_none_or(|element| element == self.structure.value(symbol, &[]))
            }
            (SymbolKind::Function(_), _) => false,
            (SymbolKind::Relation, Value::Word(word)) => {
                let holds = Checker::new(&self.structure).holds(&Expr::apply(symbol, &[]));
                truth_value(&word.text) == Some(holds)
            }
            (SymbolKind::Relation, _) => self.lists_its_tuples(symbol, entry),
        }
    }

    /// Whether each pair that an order's entry lists is in that order. That of an `int` sort
    /// cannot list them all, and any other has decided the numbering.
    fn is_ascending(&mut self, order: SymbolId, entry: &Entry) -> bool {
        let mut is_ascending = true;
        self.universe
            .each_tuple(order, entry, "its pairs", |_, pair| {
                is_ascending &= pair[0] <= pair[1];
            });
        is_ascending
    }

    /// Whether the entry lists exactly the tuples of which a defined relation holds.
    fn lists_its_tuples(&mut self, relation: SymbolId, entry: &Entry) -> bool {
        let mut listed = BTreeSet::new();
        let all_in_order = self
            .universe
            .each_tuple(relation, entry, "its tuples", |_, tuple| {
                listed.insert(tuple.to_vec());
            });
        if !all_in_order {
            return true;
        }
        let atom = Expr::apply(relation, &self.signature[relation].parameters());
        let checker = Checker::new(&self.structure);
        let mut holds = checker.test(&atom);
        let mut tuples = self.structure.layout.arguments(relation);
        tuples.all(|tuple| holds(&tuple) == listed.contains(&tuple))
    }
}
