//! Chooses the finitely many integers that stand for an `int` sort in one structure.
//!
//! They are the numerals, the integers that the entries show, and a few spare ones in each gap
//! and at both ends. With 0 and 10 shown and two to spare, they are -2, -1, 0, 1, 2, 10, 11, 12.

use super::entry::{CellNames, Entry, Value};
use super::index::Entries;
use crate::diagnostic::limits;
use crate::logic::{Integers, Signature, SortId};
use num_bigint::BigInt;
use rustc_hash::FxHashSet;

/// The integer that an element's name spells.
pub(super) fn parse(name: &str) -> Option<BigInt> {
    // `BigInt` would take `1_000` too.
    if name.len() > limits::DIGITS || name.contains('_') {
        return None;
    }
    name.parse().ok()
}

/// The elements of the sort, least first. `None` if they are more than a sort may have.
pub(super) fn elements(
    signature: &Signature,
    sort: SortId,
    integers: &Integers,
    entries: &Entries,
    cell_names: CellNames,
) -> Option<Vec<BigInt>> {
    let mut mentions = Mentions {
        sort,
        cell_names,
        seen_cells: FxHashSet::default(),
        names: vec![],
    };
    if let Some(entry) = entries.of_sort(sort) {
        mentions.gather(entry, &[sort]);
    }
    for symbol in signature.symbols() {
        let sorts: Vec<SortId> = signature[symbol].cell_sorts().collect();
        if let Some(entry) = entries.of_symbol(symbol)
            && sorts.contains(&sort)
        {
            mentions.gather(entry, &sorts);
        }
    }

    // A name that is no integer is reported when it is looked up.
    let mut shown: Vec<BigInt> = mentions.names.into_iter().filter_map(parse).collect();
    shown.extend(integers.numerals.iter().map(|(value, _)| value.clone()));
    shown.sort_unstable();
    shown.dedup();
    with_spares(&shown, integers.spare)
}

/// The spare integers above one that is shown also serve as those below the next.
pub fn with_spares(shown: &[BigInt], spare: usize) -> Option<Vec<BigInt>> {
    let spare = spare.min(limits::ELEMENTS);
    let run_length = |place: usize| {
        let gap = shown.get(place + 1).map(|next| next - &shown[place]);
        let gap = gap.and_then(|gap| usize::try_from(gap).ok());
        gap.unwrap_or(usize::MAX).min(spare + 1)
    };
    let lengths: Vec<usize> = (0..shown.len()).map(run_length).collect();
    let total = spare + lengths.iter().sum::<usize>();
    if total > limits::LISTED_ELEMENTS {
        return None;
    }

    let mut elements = Vec::with_capacity(total);
    if let Some(least) = shown.first() {
        elements.extend((1..=spare).rev().map(|distance| least - distance));
    }
    for (start, length) in shown.iter().zip(lengths) {
        elements.extend((0..length).map(|distance| start + distance));
    }
    Some(elements)
}

/// The names that stand where an element of one sort belongs.
struct Mentions<'a> {
    sort: SortId,
    cell_names: CellNames<'a>,
    seen_cells: FxHashSet<u32>,
    names: Vec<&'a str>,
}

impl<'a> Mentions<'a> {
    /// `sorts` are those of the places of the entry's tuples.
    fn gather(&mut self, entry: &'a Entry, sorts: &[SortId]) {
        match &entry.value {
            Value::Word(word) => {
                if sorts[0] == self.sort {
                    self.names.push(&word.text);
                }
            }
            Value::Set(members) => {
                for member in members {
                    let names = member.tuple.iter().chain(&member.result);
                    for (&sort, name) in sorts.iter().zip(names) {
                        if sort == self.sort {
                            self.names.push(&name.text);
                        }
                    }
                }
            }
            Value::Cells(_, cells) => {
                for (&sort, cell) in sorts.iter().cycle().zip(cells) {
                    if sort == self.sort && self.seen_cells.insert(cell.name) {
                        let name = &self.cell_names[sort.0][cell.name as usize];
                        self.names.push(name);
                    }
                }
            }
        }
    }
}
