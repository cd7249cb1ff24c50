//! Puts the cells of a trace into words: elements get names such as `node0`, and each cell that is
//! set becomes an entry such as `vote(node0, round1)`.

use crate::logic::{SortId, SymbolId, tuples};
use crate::system::finite::{Move, State, Trace};
use crate::system::model::System;
use itertools::Itertools;

/// A tuple of a relation, or the value of a function at one tuple.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub symbol: SymbolId,
    pub text: String,
}

pub struct Describer<'a> {
    system: &'a System,
    trace: &'a Trace,
    /// The symbols of the state that it may speak of.
    shown: &'a [SymbolId],
    /// The name of each element of each sort.
    elements: Vec<Vec<String>>,
}

impl<'a> Describer<'a> {
    pub fn new(system: &'a System, trace: &'a Trace, shown: &'a [SymbolId]) -> Describer<'a> {
        let sorts = system.signature.sorts();
        let elements = sorts.map(|sort| element_names(system, trace, sort));
        Describer {
            system,
            trace,
            shown,
            elements: elements.collect(),
        }
    }

    /// A line for each sort, with its elements.
    pub fn universe(&self) -> Vec<String> {
        let signature = &self.system.signature;
        let describe = |sort: SortId| {
            let elements = self.elements[sort.0].join(", ");
            let mut line = format!("{} = {{{elements}}}", signature[sort].name);
            if signature.is_int(sort) {
                line += ", among other integers";
            } else if let Some(order) = self.system.order_of(sort) {
                line += &format!(", increasing by {}", signature[order.relation].name);
            }
            line
        };
        let is_argument = |sort| {
            signature.symbols().any(|own| {
                self.system.state.contains(&own) && signature[own].arguments.contains(&sort)
            })
        };
        let is_listed = |&sort: &SortId| !signature.is_int(sort) || is_argument(sort);
        signature.sorts().filter(is_listed).map(describe).collect()
    }

    /// All that is true in a state, but for what the names of the elements tell already.
    pub fn entries(&self, state: &State) -> Vec<Entry> {
        let system = self.system;
        let sizes = &self.trace.sizes;
        let frame = state.frame(system, sizes);
        let mut entries = vec![];
        for symbol in self.with_entries(self.shown) {
            let sorts = system.signature[symbol].cell_sorts();
            let extents = sorts.map(|sort| sizes[sort.0]).collect_vec();
            for (tuple, &lanes) in tuples(&extents).zip(frame.cells(symbol)) {
                if lanes != 0 {
                    entries.push(self.entry(symbol, &tuple));
                }
            }
        }
        entries
    }

    /// The names of the symbols that have entries, if some others would have.
    pub fn selection(&self) -> Option<Vec<String>> {
        let shown = self.with_entries(self.shown);
        let name = |&symbol: &SymbolId| self.system.signature[symbol].name.clone();
        let is_partial = shown != self.with_entries(&self.system.state);
        is_partial.then(|| shown.iter().map(name).collect())
    }

    fn with_entries(&self, symbols: &[SymbolId]) -> Vec<SymbolId> {
        let system = self.system;
        let is_told = |own| system.order_by(own).is_some() || system.signature.is_value(own);
        let has_entries = |&own: &SymbolId| system.is_declared(own) && !is_told(own);
        symbols.iter().copied().filter(has_entries).collect()
    }

    fn entry(&self, symbol: SymbolId, tuple: &[usize]) -> Entry {
        let declared = &self.system.signature[symbol];
        let name = |(sort, &element): (SortId, &usize)| self.elements[sort.0][element].clone();
        let mut arguments = declared.cell_sorts().zip(tuple).map(name).collect_vec();
        let result = arguments.split_off(declared.arguments.len());
        let mut text = applied(&declared.name, arguments);
        if let [value] = &result[..] {
            text += &format!(" = {value}");
        }
        Entry { symbol, text }
    }

    /// The name and the value of each parameter of a move.
    pub fn arguments(&self, step: &Move) -> Vec<(String, String)> {
        let describe = |(parameter, value): (SymbolId, usize)| {
            let declared = &self.system.signature[parameter];
            let value = match declared.result() {
                Some(sort) => self.elements[sort.0][value].clone(),
                None => (value == 1).to_string(),
            };
            (declared.name.clone(), value)
        };
        let arguments = self.trace.arguments(self.system, step);
        arguments.into_iter().map(describe).collect()
    }
}

/// An integer or an element of an enumeration is named for its value, and any other for its sort
/// and number.
fn element_names(system: &System, trace: &Trace, sort: SortId) -> Vec<String> {
    let signature = &system.signature;
    let frame = trace.start.frame(system, &trace.sizes);
    if signature.is_int(sort) {
        let integers = frame.window(sort).values.iter();
        return integers.map(i128::to_string).collect();
    }
    let mut stem = signature[sort].name.clone();
    if stem.ends_with(|last: char| last.is_ascii_digit()) {
        stem.push('_');
    }
    let name = |element: usize| {
        let mut values = signature[sort].values.iter();
        let is_set = |&value: &SymbolId| frame.cells(value).get(element) == Some(&u64::MAX);
        match values.find(|value| is_set(value)) {
            Some(&value) => signature[value].name.clone(),
            None => format!("{stem}{element}"),
        }
    };
    (0..trace.sizes[sort.0]).map(name).collect()
}

pub fn applied(name: &str, arguments: Vec<String>) -> String {
    if arguments.is_empty() {
        name.into()
    } else {
        format!("{name}({})", arguments.join(", "))
    }
}
