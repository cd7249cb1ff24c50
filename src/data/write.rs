//! Writes a structure by the names of its elements, as an `example` block or as lists for JSON.
//!
//! What is written reads back as the same structure, and has no control character.

use crate::diagnostic::wording::one_line;
use crate::logic::print;
use crate::logic::{Signature, SortId, Structure, SymbolId};
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// What a structure makes of one sort or symbol.
pub(crate) enum Listing {
    Truth(bool),
    Element(String),
    /// The elements of a sort, or the tuples of a relation.
    Tuples(Vec<Vec<String>>),
    /// A function's arguments, each followed by the value.
    Graph(Vec<Vec<String>>),
}

/// Names to show for each sort's elements: the `known` ones, or else generated ones.
pub(crate) fn element_names(structure: &Structure, known: &[Vec<String>]) -> Vec<Vec<String>> {
    let signature = &*structure.layout.signature;
    let integers = structure.integers().unwrap_or_default();
    let names = |sort: SortId| {
        let size = structure.size(sort);
        if let Some(names) = known.get(sort.0)
            && names.len() == size
        {
            return printable(names);
        }
        if !signature[sort].values.is_empty() {
            let values = signature[sort].values.iter();
            return values.map(|&value| signature[value].name.clone()).collect();
        }
        if let Some(integers) = integers.get(sort.0)
            && !integers.is_empty()
        {
            return integers.iter().map(ToString::to_string).collect();
        }
        let stem = stem(signature, sort);
        (1..=size).map(|number| format!("{stem}{number}")).collect()
    };
    signature.sorts().map(names).collect()
}

/// A name from a file can be empty, or steer a terminal. It is then escaped, and followed by
/// underscores until it differs from the others.
fn printable(names: &[String]) -> Vec<String> {
    let escaped = |name: &String| {
        if name.is_empty() {
            r#""""#.to_string()
        } else {
            one_line(name)
        }
    };
    let mut shown = names.iter().map(escaped).collect_vec();
    if shown == names {
        return shown;
    }
    let mut taken: FxHashSet<String> = names.iter().cloned().collect();
    for (shown, name) in shown.iter_mut().zip(names) {
        while shown != name && !taken.insert(shown.clone()) {
            shown.push('_');
        }
    }
    shown
}

/// How a sort's generated names start: with its initial, or with its whole name if another sort
/// shares that.
fn stem(signature: &Signature, sort: SortId) -> String {
    let name = &signature[sort].name;
    if let Some(initial) = name.chars().next()
        && initial.is_ascii_alphabetic()
    {
        let is_rival = |other: SortId| other != sort && signature[other].name.starts_with(initial);
        if !signature.sorts().any(is_rival) {
            return initial.into();
        }
    }
    if name.ends_with(|last: char| last.is_ascii_digit()) {
        format!("{name}_")
    } else {
        name.clone()
    }
}

/// The name and the listing of each sort and symbol that an example has to give.
pub(crate) fn listings<'a>(
    structure: &'a Structure,
    elements: &[Vec<String>],
) -> Vec<(&'a str, Listing)> {
    let signature = &*structure.layout.signature;
    let mut listings = vec![];
    for (sort, names) in signature.sorts.iter().zip(elements) {
        if sort.rigid().next().is_none() {
            let tuples = names.iter().map(|name| vec![name.clone()]).collect();
            listings.push((sort.name.as_str(), Listing::Tuples(tuples)));
        }
    }
    for symbol in signature.symbols() {
        if signature.is_given(symbol) {
            let name = signature[symbol].name.as_str();
            listings.push((name, listing(structure, symbol, elements)));
        }
    }
    listings
}

fn listing(structure: &Structure, symbol: SymbolId, elements: &[Vec<String>]) -> Listing {
    let declared = &structure.layout.signature[symbol];
    let name = |(sort, element): (SortId, usize)| elements[sort.0][element].clone();
    match (declared.result(), declared.arguments.len()) {
        (None, 0) => Listing::Truth(structure.holds(symbol, &[])),
        (None, arity) => {
            let named = |tuple: &[u32]| {
                let tuple = tuple.iter().map(|&element| element as usize);
                declared.cell_sorts().zip(tuple).map(name).collect()
            };
            Listing::Tuples(structure.list(symbol).chunks(arity).map(named).collect())
        }
        (Some(sort), 0) => Listing::Element(name((sort, structure.value(symbol, &[])))),
        (Some(_), _) => {
            let row = |mut tuple: Vec<usize>| {
                tuple.push(structure.value(symbol, &tuple));
                declared.cell_sorts().zip(tuple).map(name).collect()
            };
            Listing::Graph(structure.layout.arguments(symbol).map(row).collect())
        }
    }
}

/// An `example { }` block with generated names, without a final line break.
pub(crate) fn example(structure: &Structure) -> String {
    named_example(structure, &element_names(structure, &[]))
}

/// Likewise, with the names that [`element_names`] gave.
pub(crate) fn named_example(structure: &Structure, elements: &[Vec<String>]) -> String {
    let mut block = String::from("example {\n");
    for (name, listing) in listings(structure, elements) {
        block += &format!("  {} = {}\n", print::name(name), value(&listing));
    }
    block + "}"
}

fn value(listing: &Listing) -> String {
    let members = match listing {
        Listing::Truth(holds) => return holds.to_string(),
        Listing::Element(name) => return element(name),
        Listing::Tuples(tuples) => tuples.iter().map(|names| tuple(names)).join(", "),
        Listing::Graph(rows) => rows.iter().map(|names| row(names)).join(", "),
    };
    format!("{{{members}}}")
}

fn row(names: &[String]) -> String {
    let (arguments, result) = names.split_at(names.len() - 1);
    format!("{} -> {}", tuple(arguments), tuple(result))
}

fn tuple(names: &[String]) -> String {
    match names {
        [name] => element(name),
        _ => format!("({})", names.iter().map(|name| element(name)).join(", ")),
    }
}

/// Unlike a symbol, an element may be a bare integer.
fn element(name: &str) -> String {
    let digits = name.strip_prefix('-').unwrap_or(name);
    if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) {
        name.into()
    } else {
        print::name(name).into_owned()
    }
}
