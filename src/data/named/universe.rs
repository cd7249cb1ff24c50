//! Numbers the elements of each sort of one structure, and turns names into those numbers.
//!
//! Elements are numbered as they are listed, unless the sort's order has an entry, or the spec
//! decides them. A name that is no element is an error.

use super::entry::{Cell, CellNames, Entry, Member, Value};
use super::index::Entries;
use super::integers;
use crate::data::order;
use crate::diagnostic::wording::{MESSAGES, count, quoted};
use crate::diagnostic::{Diagnostic, Source, Span, limits};
use crate::logic::written::Name;
use crate::logic::{Signature, SortId, SymbolId};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::borrow::Cow;
use std::sync::Arc;

type Elements<'a> = IndexSet<Cow<'a, str>, FxBuildHasher>;

pub(super) struct Universe<'a> {
    signature: &'a Signature,
    /// For each sort, the names of its elements.
    elements: Vec<Elements<'a>>,
    cell_names: CellNames<'a>,
    /// For each sort, the element of each cell name that has been looked up.
    cache: Vec<Vec<Option<u32>>>,
    pub errors: Vec<Diagnostic>,
}

impl<'a> Universe<'a> {
    /// Fails if some sort is left with no element. Other mistakes are added to `errors`.
    pub fn new(
        signature: &'a Signature,
        whole: &Span,
        entries: &Entries<'a>,
        cell_names: CellNames<'a>,
        errors: Vec<Diagnostic>,
    ) -> Result<Universe<'a>, Vec<Diagnostic>> {
        let mut universe = Universe {
            signature,
            elements: vec![],
            cell_names,
            cache: vec![],
            errors,
        };
        for sort in signature.sorts() {
            let elements = universe.read_sort(sort, whole, entries);
            universe.elements.push(elements);
        }
        if universe.elements.iter().any(Elements::is_empty) {
            return Err(universe.errors);
        }
        universe.reset_cache();
        for sort in signature.sorts() {
            universe.check_decided_sort(sort, entries);
            universe.follow_order(sort, entries);
        }
        Ok(universe)
    }

    pub fn sizes(&self) -> Vec<usize> {
        self.elements.iter().map(Elements::len).collect()
    }

    pub fn name(&self, sort: SortId, element: usize) -> &str {
        &self.elements[sort.0][element]
    }

    /// The names of a sort's elements, by number.
    pub fn names(&self, sort: SortId) -> impl ExactSizeIterator<Item = &str> {
        self.elements[sort.0].iter().map(|name| &**name)
    }

    pub fn find(&self, sort: SortId, name: &str) -> Option<usize> {
        let elements = &self.elements[sort.0];
        if self.signature[sort].integers.is_none() {
            return elements.get_index_of(name);
        }
        // `007` is the element `7`.
        elements.get_index_of(integers::parse(name)?.to_string().as_str())
    }

    /// Like `find`, and reports a name that is no element.
    pub fn element(&mut self, sort: SortId, name: &Name) -> Option<usize> {
        let element = self.find(sort, &name.text);
        if element.is_none() {
            self.report_stranger(sort, &name.text, &name.span);
        }
        element
    }

    /// Visits each of the entry's tuples that is in order, with its place in the entry. That of a
    /// function ends with the result. Returns whether all were in order.
    ///
    /// `contents` says, for a message, what the entry should list.
    pub fn each_tuple(
        &mut self,
        symbol: SymbolId,
        entry: &Entry,
        contents: &str,
        mut visit: impl FnMut(usize, &[usize]),
    ) -> bool {
        let mut all_in_order = true;
        match &entry.value {
            Value::Word(word) => {
                self.report_word(entry, word, contents);
                all_in_order = false;
            }
            Value::Set(members) => {
                for (place, member) in members.iter().enumerate() {
                    match self.tuple(symbol, member) {
                        Some(tuple) => visit(place, &tuple),
                        None => all_in_order = false,
                    }
                }
            }
            Value::Cells(source, cells) => {
                let sorts = self.signature[symbol].cell_sorts().collect_vec();
                let mut tuple = vec![];
                for (place, cells) in cells.chunks(sorts.len()).enumerate() {
                    let places = sorts.iter().zip(cells);
                    tuple.clear();
                    tuple.extend(places.map_while(|(&sort, &cell)| self.cell(sort, cell, source)));
                    if tuple.len() == sorts.len() {
                        visit(place, &tuple);
                    } else {
                        all_in_order = false;
                    }
                }
            }
        }
        all_in_order
    }

    pub fn report(&mut self, span: &Span, message: String) {
        if self.errors.len() <= MESSAGES {
            self.errors.push(Diagnostic::error(message).at(span));
        }
    }

    /// Gives no element only after an error.
    fn read_sort(&mut self, sort: SortId, whole: &Span, entries: &Entries<'a>) -> Elements<'a> {
        let signature = self.signature;
        let declared = &signature[sort];
        if let Some(own) = &declared.integers {
            let Some(all) = integers::elements(signature, sort, own, entries, self.cell_names)
            else {
                let name = &declared.name;
                let most = limits::LISTED_ELEMENTS;
                let message = format!("the sort `{name}` has more than {most} elements");
                self.report(whole, message);
                return Elements::default();
            };
            return all.into_iter().map(|one| one.to_string().into()).collect();
        }
        if !declared.values.is_empty() {
            let name = |&value: &SymbolId| Cow::from(&signature[value].name);
            return declared.values.iter().map(name).collect();
        }
        match entries.of_sort(sort) {
            Some(entry) => self.read_listed_sort(sort, entry),
            None => Elements::default(),
        }
    }

    fn read_listed_sort(&mut self, sort: SortId, entry: &'a Entry) -> Elements<'a> {
        let sort_name = &entry.name.text;
        let mut elements = Elements::default();
        match &entry.value {
            Value::Word(word) => self.report_word(entry, word, "its elements"),
            Value::Cells(_, cells) if !cells.is_empty() => {
                let names = &self.cell_names[sort.0];
                let name = |cell: &Cell| Cow::from(&*names[cell.name as usize]);
                elements.extend(cells.iter().map(name));
            }
            Value::Set(members) if !members.is_empty() => {
                for member in members {
                    if let Some(Name { text, span }) = self.lone_name(member, sort_name)
                        && !elements.insert(text.into())
                    {
                        let message = format!("{} is listed twice in `{sort_name}`", quoted(text));
                        self.report(span, message);
                    }
                }
            }
            Value::Cells(..) | Value::Set(_) => {
                let error = Diagnostic::error(format!("the sort `{sort_name}` is empty"))
                    .at(&entry.name.span)
                    .note("every sort needs an element");
                self.errors.push(error);
            }
        }
        elements
    }

    fn lone_name<'m>(&mut self, member: &'m Member, sort_name: &str) -> Option<&'m Name> {
        if let ([name], None) = (&member.tuple[..], &member.result) {
            return Some(name);
        }
        let message = format!("expected the name of an element of `{sort_name}`");
        self.report(&member.span, message);
        None
    }

    /// An enumeration or an `int` sort needs no entry. If it has one, that may list only elements.
    fn check_decided_sort(&mut self, sort: SortId, entries: &Entries) {
        if self.signature[sort].rigid().next().is_none() {
            return;
        }
        let Some(entry) = entries.of_sort(sort) else {
            return;
        };
        match &entry.value {
            Value::Word(word) => {
                self.element(sort, word);
            }
            Value::Set(members) => {
                for member in members {
                    if let Some(name) = self.lone_name(member, &entry.name.text) {
                        self.element(sort, name);
                    }
                }
            }
            Value::Cells(source, cells) => {
                for &cell in cells {
                    self.cell(sort, cell, source);
                }
            }
        }
    }

    /// If the sort's order has an entry, numbers the elements by that.
    fn follow_order(&mut self, sort: SortId, entries: &Entries) {
        let declared = &self.signature[sort];
        let (Some(order), None) = (declared.order, &declared.integers) else {
            return;
        };
        let Some(entry) = entries.of_symbol(order) else {
            return;
        };
        let mut pairs = FxHashSet::default();
        let all_in_order = self.each_tuple(order, entry, "its pairs", |_, pair| {
            pairs.insert((pair[0], pair[1]));
        });
        if !all_in_order {
            return;
        }
        let names = self.names(sort).collect_vec();
        match order::ranks(&names, |low, high| pairs.contains(&(low, high))) {
            Ok(ranks) => {
                let listed = std::mem::take(&mut self.elements[sort.0]);
                let ranked = ranks.into_iter().zip(listed).sorted();
                self.elements[sort.0] = ranked.map(|(_, name)| name).collect();
                self.reset_cache();
            }
            Err(flaw) => {
                let message = format!("`{}` is not a total order: {flaw}", entry.name.text);
                self.report(&entry.name.span, message);
            }
        }
    }

    /// The cache is no larger than the structure, though the cell names may be those of a whole
    /// trace. Any further name is looked up each time.
    fn reset_cache(&mut self) {
        let sorts = self.cell_names.iter().zip(&self.elements);
        self.cache = sorts
            .map(|(names, elements)| vec![None; names.len().min(elements.len())])
            .collect();
    }

    fn cell(&mut self, sort: SortId, cell: Cell, source: &Arc<Source>) -> Option<usize> {
        let number = cell.name as usize;
        if let Some(&Some(element)) = self.cache[sort.0].get(number) {
            return Some(element as usize);
        }
        let name = &self.cell_names[sort.0][number];
        let Some(element) = self.find(sort, name) else {
            self.report_stranger(sort, name, &cell.span(source));
            return None;
        };
        if let Some(cached) = self.cache[sort.0].get_mut(number) {
            *cached = Some(element as u32);
        }
        Some(element)
    }

    /// The elements of a member's arguments, then that of its result.
    fn tuple(&mut self, symbol: SymbolId, member: &Member) -> Option<Vec<usize>> {
        let declared = &self.signature[symbol];
        let name = &declared.name;
        let arity = declared.arguments.len();
        let given = member.tuple.len();
        let complaint = match (declared.result(), &member.result) {
            (None, Some(_)) => format!("`{name}` is a relation, so its tuples have no value"),
            (Some(_), None) => format!("`{name}` is a function, so its arguments need a value"),
            _ if given != arity => {
                format!("`{name}` takes {}, not {given}", count(arity, "argument"))
            }
            _ => {
                let names = member.tuple.iter().chain(&member.result);
                let places = declared.cell_sorts().zip(names);
                return places
                    .map(|(sort, name)| self.element(sort, name))
                    .collect();
            }
        };
        self.report(&member.span, complaint);
        None
    }

    fn report_word(&mut self, entry: &Entry, word: &Name, contents: &str) {
        let message = format!("`{}` must list {contents}", entry.name.text);
        self.report(&word.span, message);
    }

    /// Reports a name that is no element of the sort, with a guess at what was meant.
    fn report_stranger(&mut self, sort: SortId, name: &str, span: &Span) {
        if self.errors.len() > MESSAGES {
            return;
        }
        let signature = self.signature;
        let sort_name = &signature[sort].name;
        let message = format!("{} is not an element of `{sort_name}`", quoted(name));
        let error = Diagnostic::error(message).at(span);
        let has_name = |other: &SortId| self.elements[other.0].contains(name);
        let error = if signature[sort].integers.is_some() {
            let most = limits::DIGITS;
            error.note(format!("its elements are integers of up to {most} digits"))
        } else if let Some(other) = signature.sorts().find(has_name) {
            error.note(format!("it is an element of `{}`", signature[other].name))
        } else {
            error.suggest(name, self.names(sort))
        };
        self.errors.push(error);
    }
}
