//! The elements of an instance's [data sorts](crate::system::data_sorts), and the cells that
//! describe them.
//!
//! A run keeps track of which are *unused*: no step has chosen them, and no initial state holds
//! them. Their fields may still change.

use super::rows::Row;
use super::state::State;
use crate::logic::{SortId, SymbolId, tuples};
use crate::system::data_sorts;
use crate::system::model::System;
use itertools::Itertools;
use std::ops::Range;

/// The data elements are numbered from 0, one sort after another.
pub struct Supply {
    /// The elements of each data sort.
    pub sorts: Vec<(SortId, Range<usize>)>,
    /// For each cell of a state, the elements that it is a field of.
    owners: Vec<Vec<usize>>,
    /// The cells of functions whose value is a data element, each with that element.
    holders: Vec<(usize, usize)>,
}

impl Supply {
    pub fn new(system: &System, sizes: &[usize]) -> Supply {
        let mut supply = Supply {
            sorts: vec![],
            owners: vec![],
            holders: vec![],
        };
        for sort in data_sorts::find(system) {
            let first = supply.len();
            supply.sorts.push((sort, first..first + sizes[sort.0]));
        }
        for &symbol in &system.state {
            supply.add_cells(system, sizes, symbol);
        }
        supply
    }

    fn add_cells(&mut self, system: &System, sizes: &[usize], symbol: SymbolId) {
        let declared = &system.signature[symbol];
        let is_field = data_sorts::is_field(system, symbol);
        let extents = declared
            .cell_sorts()
            .map(|sort| sizes[sort.0])
            .collect_vec();
        for tuple in tuples(&extents) {
            let element =
                |(sort, &place): (SortId, &usize)| Some(self.of_sort(sort)?.start + place);
            let arguments = declared.arguments.iter().copied().zip(&tuple);
            let owners = match is_field {
                true => arguments.filter_map(element).collect(),
                false => vec![],
            };
            if let Some(value) = declared.result().zip(tuple.last()).and_then(element) {
                self.holders.push((self.owners.len(), value));
            }
            self.owners.push(owners);
        }
    }

    pub fn len(&self) -> usize {
        self.sorts.last().map_or(0, |(_, elements)| elements.end)
    }

    /// The elements that a row can have for its value, if they are data.
    pub fn values_of(&self, row: &Row) -> Option<Range<usize>> {
        self.of_sort(row.sort?)
    }

    fn of_sort(&self, sort: SortId) -> Option<Range<usize>> {
        let (_, elements) = self.sorts.iter().find(|(own, _)| *own == sort)?;
        Some(elements.clone())
    }

    /// Whether each element is unused in an initial state.
    pub fn unused_at_first(&self, initial: &State) -> State {
        let mut unused = vec![true; self.len()];
        for &(cell, element) in &self.holders {
            unused[element] &= !initial.0[cell];
        }
        State(unused)
    }

    /// Whether the cell is a field of some element.
    pub fn is_field(&self, cell: usize) -> bool {
        !self.owners[cell].is_empty()
    }

    /// The lanes in which the cell is a field of an unused element.
    pub fn open_lanes(&self, cell: usize, unused: &[u64]) -> u64 {
        let owners = self.owners[cell].iter();
        owners.fold(0, |lanes, &element| lanes | unused[element])
    }

    /// A state of a run, with the fields that a later one has.
    pub fn with_fields(&self, mut state: State, later: &State) -> State {
        for cell in (0..self.owners.len()).filter(|&cell| self.is_field(cell)) {
            state.0[cell] = later.0[cell];
        }
        state
    }
}
