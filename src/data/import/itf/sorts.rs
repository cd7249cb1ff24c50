//! Decides which places of a trace hold the same sort of value. ITF has no types, so the values
//! must tell. The keys of a map that never changes them, its *domain*, tell most.

use super::leaf::Role;
use super::places::{Place, Symbol};
use super::sort::Sort;
use crate::data::import::classes::{classes, overlap};
use crate::data::import::names::is_brief;
use crate::data::mapped::value::Kind;
use crate::data::words::loosely;
use itertools::Itertools;
use std::collections::BTreeSet;
use std::mem::discriminant;

type Domain = BTreeSet<String>;

/// Gives the symbols their sorts, and finds out which are total.
pub(super) fn infer(symbols: &mut [Symbol]) -> Vec<Sort> {
    let numbered = symbols.iter().enumerate();
    let mut places = numbered
        .flat_map(|(number, symbol)| symbol.places(number))
        .collect_vec();
    let fixed = places.iter().filter(|place| place.is_fixed);
    let domains = fixed
        .map(|place| place.values.clone())
        .unique()
        .collect_vec();
    for own in places.chunk_by_mut(|one, next| one.symbol == next.symbol) {
        except_value_for_no_key(&mut symbols[own[0].symbol], own, &domains);
    }
    let numbers = Numbers::new(&places, &domains);
    let classes = classes(&places, |one, other| share_sort(one, other, &numbers));
    let mut sorts = vec![];
    let mut sort_of_class = vec![0; places.len()];
    for (number, place) in places.iter().enumerate() {
        if classes[number] == number {
            let members = classes.iter().positions(|&class| class == number);
            let members = members.map(|member| &places[member]).collect_vec();
            sort_of_class[number] = sorts.len();
            sorts.push(Sort::new(&members, numbers.are_at(place)));
        }
        symbols[place.symbol]
            .sorts
            .push(sort_of_class[classes[number]]);
    }
    for symbol in symbols {
        symbol.is_total = symbol.except.is_empty() && is_total(symbol, &sorts);
    }
    sorts
}

/// Makes a symbol whose result is an optional key a relation. `places` are its own.
fn except_value_for_no_key(symbol: &mut Symbol, places: &mut [Place], domains: &[Domain]) {
    let Some((result, arguments)) = places.split_last_mut() else {
        return;
    };
    let Some(none) = value_for_no_key(result, domains) else {
        return;
    };
    // `except` holds for the arguments too.
    if arguments
        .iter()
        .any(|argument| argument.values.contains(&none))
    {
        return;
    }
    result.values.remove(&none);
    for shown in &mut result.shown {
        shown.remove(&none);
    }
    symbol.except.push(none);
}

/// If a result is always a key of some map or else one other value, such as "" or -1, that value.
fn value_for_no_key(place: &Place, domains: &[Domain]) -> Option<String> {
    let is_always_key = domains.iter().any(|keys| place.values.is_subset(keys));
    if place.role != Role::Result || is_always_key || place.values.len() < 2 {
        return None;
    }
    let beside = |keys: &Domain| {
        let other = place.values.difference(keys).exactly_one().ok()?;
        let stands_for_none = match place.kind {
            Kind::Integer(_) => {
                ["-1", "0"].contains(&&**other) && !place.is_count && keys.is_subset(&place.values)
            }
            kind => matches!(kind, Kind::Text(_)),
        };
        stands_for_none.then(|| other.clone())
    };
    domains
        .iter()
        .find_map(beside)
        .filter(|text| is_brief(text))
}

/// Tells integers that are amounts from those that name things, as process numbers do.
struct Numbers<'a> {
    domains: &'a [Domain],
    /// The words of the results that are amounts.
    amounts: Vec<String>,
}

impl<'a> Numbers<'a> {
    fn new(places: &[Place], domains: &'a [Domain]) -> Numbers<'a> {
        let mut numbers = Numbers {
            domains,
            amounts: vec![],
        };
        let results = places.iter().filter(|place| place.role == Role::Result);
        let amounts = results.filter(|place| numbers.are_at(place));
        numbers.amounts = amounts.map(|place| loosely(&place.word)).collect();
        numbers
    }

    fn are_at(&self, place: &Place) -> bool {
        if !matches!(place.kind, Kind::Integer(_)) {
            return false;
        }
        let is_domain = self.domains.contains(&place.values);
        match &place.role {
            Role::Position => true,
            Role::Key | Role::Member => {
                !self.domains.iter().any(|keys| place.values.is_subset(keys))
            }
            // The `term` of a message goes with the `currentTerm` of a node.
            Role::Field(name) => {
                !is_domain
                    || self
                        .amounts
                        .iter()
                        .any(|word| word.ends_with(&loosely(name)))
            }
            Role::Result => !is_domain || place.is_count && place.values.len() > 2,
        }
    }
}

fn share_sort(one: &Place, other: &Place, numbers: &Numbers) -> bool {
    if numbers.are_at(one) || numbers.are_at(other) {
        let is_position = |place: &Place| place.role == Role::Position;
        return numbers.are_at(one)
            && numbers.are_at(other)
            && is_position(one) == is_position(other);
    }
    match one.kind {
        kind if discriminant(kind) != discriminant(other.kind) => false,
        Kind::Truth(_) => true,
        Kind::Variant(..) => !one.values.is_disjoint(&other.values),
        _ => overlap(one.values.iter(), other.values.iter()),
    }
}

/// Whether each state has as many tuples as its trace has combinations of arguments.
fn is_total(symbol: &Symbol, sorts: &[Sort]) -> bool {
    let combinations = |trace: usize| {
        let mut product: usize = 1;
        for (&sort, role) in symbol.sorts.iter().zip(&symbol.leaf.roles) {
            if *role != Role::Result {
                product = product.checked_mul(sorts[sort].size_in(trace)?)?;
            }
        }
        Some(product)
    };
    symbol.tuples.iter().enumerate().all(|(trace, states)| {
        let all = combinations(trace);
        states.iter().all(|tuples| Some(tuples.len()) == all)
    })
}
