//! A finite structure: one bit a cell, or lists of elements where the cells would be too many.
//!
//! The methods here read and write what is stored, alike for both forms. `satisfy` adds those that
//! have to evaluate.

use super::ids::{SortId, SymbolId};
use super::layout::Layout;
use super::signature::{Signature, SymbolKind};
use crate::diagnostic::Error;
use itertools::Itertools;
use num_bigint::BigInt;
use std::cmp::Ordering;
use std::sync::Arc;

/// A finite structure. The elements of a sort are numbered from 0, in order if the sort is ordered.
///
/// The methods that take elements panic if their number or range does not fit the symbol.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Structure {
    pub(crate) layout: Arc<Layout>,
    pub(crate) bits: Vec<u64>,
    pub(crate) lists: Lists,
}

/// Nothing if the layout has cells, and else a list for each symbol. That of a function has its
/// values, in the order of `Layout::arguments`. That of a relation has its tuples, sorted and end
/// to end. The tuple of no elements is written as one 0.
pub(crate) type Lists = Vec<Arc<Vec<u32>>>;

/// Making.
impl Structure {
    /// A structure with `sizes[i]` elements in the signature's i-th sort. Every relation is empty
    /// and every function has the value 0, but the values of an enumeration, and numerals, are the
    /// elements in turn.
    pub fn new(signature: &Arc<Signature>, sizes: &[usize]) -> Result<Structure, Error> {
        let layout = Layout::of_any_size(signature, sizes.to_vec())?;
        Ok(Structure::blank(&layout))
    }

    /// What [`Structure::new`] gives, for a layout that is at hand.
    pub(crate) fn blank(layout: &Arc<Layout>) -> Structure {
        let signature = &layout.signature;
        let mut structure = Structure {
            layout: Arc::clone(layout),
            bits: vec![0; layout.words()],
            lists: vec![],
        };
        for symbol in signature.symbols() {
            let declared = &signature[symbol];
            let is_function = declared.result().is_some() && declared.is_stored();
            if layout.is_listed && is_function {
                let values = vec![0; declared.tuples(&layout.sizes)];
                structure.lists.push(Arc::new(values));
            } else if layout.is_listed {
                structure.lists.push(Arc::default());
            } else if is_function {
                for arguments in layout.arguments(symbol) {
                    structure.set_value(symbol, &arguments, 0);
                }
            }
        }
        for sort in &signature.sorts {
            for (element, constant) in sort.rigid().enumerate() {
                structure.set_value(constant, &[], element);
            }
        }
        structure
    }

    /// The same structure over a signature that differs only in its definitions. `None` if it is
    /// too large for cells there.
    pub(crate) fn over(&self, signature: &Arc<Signature>) -> Option<Structure> {
        let layout = Layout::new(signature, self.layout.sizes.clone()).ok()?;
        let mut copy = Structure::blank(&layout);
        for symbol in signature.symbols() {
            // A symbol that is not stored has no cells.
            for (to, from) in layout.cells_of(symbol).zip(self.layout.cells_of(symbol)) {
                copy.set_bit(to, self.bit(from));
            }
        }
        Some(copy)
    }
}

/// Reading.
impl Structure {
    /// The number of elements of a sort.
    pub fn size(&self, sort: SortId) -> usize {
        self.layout.sizes[sort.0]
    }

    /// The value of a function or a constant.
    pub fn value(&self, function: SymbolId, arguments: &[usize]) -> usize {
        self.assert_row_fits(function, arguments, 0);
        self.stored_value(function, arguments)
    }

    /// Like `value`, for arguments that are known to fit.
    #[inline]
    pub(super) fn stored_value(&self, function: SymbolId, arguments: &[usize]) -> usize {
        let arguments = arguments.iter().copied();
        if self.layout.is_listed {
            let place = self.layout.place(function, arguments);
            return self.lists[function.0][place] as usize;
        }
        let first = self.layout.cell_of(function, arguments.chain([0]));
        let mut cells = first..self.layout.cells();
        cells.position(|cell| self.bit(cell)).unwrap_or(0)
    }

    /// Whether a stored relation has a tuple that is known to fit.
    #[inline]
    pub(super) fn stores(&self, relation: SymbolId, tuple: &[usize]) -> bool {
        if self.layout.is_listed {
            self.locate(relation, tuple).is_ok()
        } else {
            self.bit(self.layout.cell(relation, tuple))
        }
    }

    #[inline]
    pub(crate) fn bit(&self, cell: usize) -> bool {
        self.bits[cell / 64] >> (cell % 64) & 1 == 1
    }

    /// A stored symbol's meaning in the form of [`Lists`], whatever the layout.
    pub(crate) fn list(&self, symbol: SymbolId) -> Arc<Vec<u32>> {
        if self.layout.is_listed {
            return Arc::clone(&self.lists[symbol.0]);
        }
        let declared = &self.layout.signature[symbol];
        // The sizes of the last places of a cell, which are those that the list shows.
        let sizes = match declared.result() {
            Some(sort) => vec![self.size(sort)],
            None => declared.argument_sizes(&self.layout.sizes),
        };
        let width = sizes.len().max(1);
        let mut list = vec![];
        let cells = self.layout.cells_of(symbol);
        for mut offset in cells.positions(|cell| self.bit(cell)) {
            let start = list.len();
            list.resize(start + width, 0);
            for (place, size) in sizes.iter().enumerate().rev() {
                list[start + place] = (offset % size) as u32;
                offset /= size;
            }
        }
        Arc::new(list)
    }

    /// For each `int` sort, integers that its elements can be, and for any other sort none. `None`
    /// if more elements lie between two numerals than integers do.
    pub(crate) fn integers(&self) -> Option<Vec<Vec<BigInt>>> {
        let sorts = self.layout.signature.sorts();
        sorts.map(|sort| self.integers_of(sort)).collect()
    }

    /// Each element counts on from the last numeral before it, or else back from the first.
    fn integers_of(&self, sort: SortId) -> Option<Vec<BigInt>> {
        let numerals = self.layout.signature[sort].numerals().iter();
        let anchors = numerals
            .map(|(integer, numeral)| (self.value(*numeral, &[]), integer))
            .collect_vec();
        let Some(first) = anchors.first() else {
            return Some(vec![]);
        };
        let mut integers: Vec<BigInt> = vec![];
        for element in 0..self.size(sort) {
            let last_before = anchors.iter().rfind(|(anchor, _)| *anchor <= element);
            let (anchor, anchor_integer) = *last_before.unwrap_or(first);
            let integer = anchor_integer + element - anchor;
            if integers.last().is_some_and(|below| *below >= integer) {
                return None;
            }
            integers.push(integer);
        }
        Some(integers)
    }

    /// About how much memory it takes.
    pub(crate) fn bytes(&self) -> usize {
        let lists = self.lists.iter().map(|list| size_of_val(&list[..]));
        size_of_val(&self.bits[..]) + lists.sum::<usize>()
    }

    /// Where in a relation's list a tuple starts, or else where it would.
    fn locate(&self, relation: SymbolId, tuple: &[usize]) -> Result<usize, usize> {
        let list = &self.lists[relation.0];
        let width = tuple.len().max(1);
        let mut low = 0;
        let mut high = list.len() / width;
        while low < high {
            let middle = low.midpoint(high);
            let listed = list[middle * width..][..tuple.len()].iter();
            let listed = listed.map(|&element| element as usize);
            match listed.cmp(tuple.iter().copied()) {
                Ordering::Less => low = middle + 1,
                Ordering::Greater => high = middle,
                Ordering::Equal => return Ok(middle * width),
            }
        }
        Err(low * width)
    }
}

/// Writing.
impl Structure {
    /// Puts a tuple into a relation, or takes it out.
    pub fn set(&mut self, relation: SymbolId, tuple: &[usize], holds: bool) {
        let declared = &self.layout.signature[relation];
        assert!(
            declared.kind == SymbolKind::Relation && declared.is_stored(),
            "`{}` is not a relation that can be set",
            declared.name
        );
        self.assert_fits(relation, tuple.iter().copied());
        if self.layout.is_listed {
            self.set_in_list(relation, tuple, holds);
        } else {
            self.set_bit(self.layout.cell(relation, tuple), holds);
        }
    }

    fn set_in_list(&mut self, relation: SymbolId, tuple: &[usize], holds: bool) {
        let place = self.locate(relation, tuple);
        let elements = tuple.iter().map(|&element| element as u32);
        let elements = elements.pad_using(1, |_| 0);
        let list = Arc::make_mut(&mut self.lists[relation.0]);
        match (place, holds) {
            (Ok(start), false) => {
                list.drain(start..start + elements.len());
            }
            (Err(start), true) => {
                list.splice(start..start, elements);
            }
            (Ok(_), true) | (Err(_), false) => {}
        }
    }

    /// Puts tuples into an empty relation that has arguments. They stand end to end, in any order.
    pub(crate) fn fill(&mut self, relation: SymbolId, elements: &[u32]) {
        let tuples = elements.chunks(self.layout.signature[relation].arguments.len());
        if self.layout.is_listed {
            let distinct = tuples.sorted_unstable().dedup();
            self.lists[relation.0] = Arc::new(distinct.flatten().copied().collect());
            return;
        }
        for tuple in tuples {
            let tuple = tuple.iter().map(|&element| element as usize);
            self.set_bit(self.layout.cell_of(relation, tuple), true);
        }
    }

    /// Gives a function or a constant its value.
    pub fn set_value(&mut self, function: SymbolId, arguments: &[usize], value: usize) {
        self.assert_row_fits(function, arguments, value);
        let place = self.layout.place(function, arguments.iter().copied());
        if self.layout.is_listed {
            Arc::make_mut(&mut self.lists[function.0])[place] = value as u32;
            return;
        }
        let results = self.size(self.result_sort(function));
        let first = self.layout.cells_of(function).start + place * results;
        for result in 0..results {
            self.set_bit(first + result, result == value);
        }
    }

    pub(crate) fn set_bit(&mut self, cell: usize, value: bool) {
        let word = &mut self.bits[cell / 64];
        let place = cell % 64;
        *word = (*word & !(1 << place)) | (u64::from(value) << place);
    }
}

/// The checks behind the documented panics.
impl Structure {
    fn result_sort(&self, function: SymbolId) -> SortId {
        let declared = &self.layout.signature[function];
        let Some(sort) = declared.result() else {
            panic!("`{}` is not a function", declared.name);
        };
        sort
    }

    fn assert_row_fits(&self, function: SymbolId, arguments: &[usize], value: usize) {
        self.result_sort(function);
        self.assert_fits(function, arguments.iter().copied().chain([value]));
    }

    pub(super) fn assert_fits(&self, symbol: SymbolId, tuple: impl Iterator<Item = usize> + Clone) {
        let declared = &self.layout.signature[symbol];
        let has_length = declared.cell_sorts().count() == tuple.clone().count();
        let mut places = declared.cell_sorts().zip(tuple.clone());
        assert!(
            has_length && places.all(|(sort, element)| element < self.size(sort)),
            "{:?} does not fit `{}`",
            tuple.collect_vec(),
            declared.name
        );
    }
}
