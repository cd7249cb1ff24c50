//! Writes a structure with generated names for its elements.

use crate::logic::print::{self, name};
use crate::logic::{Signature, SortId, Structure, SymbolKind};
use itertools::Itertools;

/// What a structure makes of one sort or symbol.
pub(crate) enum Listing {
    Truth(bool),
    Element(String),
    /// The elements of a sort, or the tuples of a relation.
    Tuples(Vec<Vec<String>>),
    /// A function's arguments, each followed by the value.
    Graph(Vec<Vec<String>>),
}

/// The names of each sort's elements: the `known` ones, and generated ones for a sort that has none.
pub(crate) fn element_names(structure: &Structure, known: &[Vec<String>]) -> Vec<Vec<String>> {
    let (signature, integers) = (
        &structure.layout.signature,
        structure.integers().unwrap_or_default(),
    );
    let names =
        |(sort, stem): (usize, String)| match (known.get(sort), structure.size(SortId(sort))) {
            (Some(names), size) if names.len() == size => names.clone(),
            _ if !signature.sorts[sort].values.is_empty() => signature.sorts[sort]
                .rigid()
                .map(|it| signature[it].name.clone())
                .collect(),
            _ if integers.get(sort).is_some_and(|own| !own.is_empty()) => {
                integers[sort].iter().map(ToString::to_string).collect()
            }
            (_, size) => (1..=size).map(|number| format!("{stem}{number}")).collect(),
        };
    stems(&structure.layout.signature)
        .into_iter()
        .enumerate()
        .map(names)
        .collect()
}

/// An entry for each sort and symbol that an example has to list.
pub(crate) fn listings<'a>(
    structure: &'a Structure,
    elements: &[Vec<String>],
) -> Vec<(&'a str, Listing)> {
    let signature = &*structure.layout.signature;
    let element = |sort: SortId, element: usize| elements[sort.0][element].clone();
    let mut listings = vec![];
    for sort in signature
        .sorts()
        .filter(|&sort| signature[sort].rigid().next().is_none())
    {
        let elements = (0..structure.size(sort)).map(|number| vec![element(sort, number)]);
        listings.push((
            signature[sort].name.as_str(),
            Listing::Tuples(elements.collect()),
        ));
    }
    for symbol in signature
        .symbols()
        .filter(|&symbol| signature.is_observed(symbol))
    {
        let declared = &signature[symbol];
        let names = |tuple: Vec<usize>| {
            declared
                .cell_sorts()
                .zip(tuple)
                .map(|(sort, number)| element(sort, number))
                .collect()
        };
        let tuples = structure.layout.arguments(symbol);
        let listing = match (declared.kind, declared.arguments.is_empty()) {
            (SymbolKind::Order, _) => continue,
            (SymbolKind::Relation, true) => Listing::Truth(structure.holds(symbol, &[])),
            (SymbolKind::Relation, false) => {
                let list = structure.list(symbol);
                let tuples = list.chunks(declared.arguments.len());
                Listing::Tuples(
                    tuples
                        .map(|tuple| names(tuple.iter().map(|&it| it as usize).collect()))
                        .collect(),
                )
            }
            (SymbolKind::Function(sort), true) => {
                Listing::Element(element(sort, structure.value(symbol, &[])))
            }
            (SymbolKind::Function(_), false) => Listing::Graph(
                tuples
                    .map(|tuple| names([&tuple[..], &[structure.value(symbol, &tuple)]].concat()))
                    .collect(),
            ),
        };
        listings.push((declared.name.as_str(), listing));
    }
    listings
}

/// An `example { }` block, without a final line break.
pub(crate) fn example(structure: &Structure) -> String {
    named_example(structure, &element_names(structure, &[]))
}

pub(crate) fn named_example(structure: &Structure, elements: &[Vec<String>]) -> String {
    let name = |text: &str| {
        if text.parse::<num_bigint::BigInt>().is_ok() && !text.contains('+') {
            text.into()
        } else {
            name(text).into_owned()
        }
    };
    let tuple = |tuple: &[String]| match tuple {
        [element] => name(element),
        _ => format!("({})", tuple.iter().map(|element| name(element)).join(", ")),
    };
    let mapping = |row: &Vec<String>| {
        let (arguments, value) = row.split_at(row.len() - 1);
        format!("{} -> {}", tuple(arguments), tuple(value))
    };
    let entry = |(declared, listing): (&str, Listing)| {
        let value = match listing {
            Listing::Truth(holds) => holds.to_string(),
            Listing::Element(element) => name(&element),
            Listing::Tuples(tuples) => {
                format!("{{{}}}", tuples.iter().map(|each| tuple(each)).join(", "))
            }
            Listing::Graph(rows) => format!("{{{}}}", rows.iter().map(mapping).join(", ")),
        };
        format!("  {} = {value}\n", print::name(declared))
    };
    format!(
        "example {{\n{}}}",
        listings(structure, elements)
            .into_iter()
            .map(entry)
            .join("")
    )
}

/// The start of each sort's element names: its initial, or its whole name if another sort shares the initial.
fn stems(signature: &Signature) -> Vec<String> {
    let initial = |name: &str| name.chars().next().filter(char::is_ascii_alphabetic);
    let stem = |name: &str| match initial(name) {
        Some(letter)
            if signature
                .sorts
                .iter()
                .filter(|sort| initial(&sort.name) == Some(letter))
                .count()
                == 1 =>
        {
            letter.into()
        }
        _ if name.ends_with(|last: char| last.is_ascii_digit()) => format!("{name}_"),
        _ => name.into(),
    };
    signature
        .sorts
        .iter()
        .map(|sort| stem(&sort.name))
        .collect()
}
