//! Rows of elements in lexicographic order, and the lookup of those that start in a given way.

use super::tuning::SPARSEST_STARTS;
use std::ops::Range;
use std::sync::Arc;

/// Rows of one width.
pub struct Sorted {
    width: usize,
    /// The rows, end to end.
    cells: Arc<Vec<u32>>,
    /// For each element, the first row that starts with no lesser one. Empty if that would be
    /// mostly waste.
    starts: Vec<u32>,
    /// Whether no two rows start alike.
    pub is_keyed: bool,
}

impl Sorted {
    /// The rows must be in order already.
    pub fn new(width: usize, cells: Arc<Vec<u32>>) -> Sorted {
        let firsts = || cells.iter().step_by(width).map(|&first| first as usize);
        let mut starts = vec![];
        if let Some(greatest) = firsts().next_back()
            && greatest <= SPARSEST_STARTS * cells.len()
        {
            for (row, first) in firsts().enumerate() {
                starts.resize(first + 1, row as u32);
            }
            starts.push(firsts().len() as u32);
        }
        let is_keyed = firsts().is_sorted_by(|first, next| first < next);
        Sorted {
            width,
            cells,
            starts,
            is_keyed,
        }
    }

    pub fn len(&self) -> usize {
        self.cells.len() / self.width
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[u32] {
        &self.cells[row * self.width..][..self.width]
    }

    pub fn starting_with(&self, mut elements: impl Iterator<Item = u32>) -> Range<usize> {
        let Some(first) = elements.next() else {
            return 0..self.len();
        };
        let mut rows = self.with_first(first);
        for (element, place) in elements.zip(1..) {
            rows = self.narrowed(rows, place, element);
        }
        rows
    }

    #[inline]
    fn with_first(&self, element: u32) -> Range<usize> {
        if self.starts.is_empty() {
            return self.narrowed(0..self.len(), 0, element);
        }
        match self.starts.get(element as usize..) {
            Some(&[start, end, ..]) => start as usize..end as usize,
            _ => 0..0,
        }
    }

    /// Those of the rows that have the element at the place. They agree on all earlier places.
    fn narrowed(&self, rows: Range<usize>, place: usize, element: u32) -> Range<usize> {
        let start = self.first_at_least(rows.clone(), place, element);
        let end = self.first_at_least(start..rows.end, place, element + 1);
        start..end
    }

    fn first_at_least(&self, rows: Range<usize>, place: usize, element: u32) -> usize {
        let Range { mut start, mut end } = rows;
        while start < end {
            let middle = start.midpoint(end);
            if self.cells[middle * self.width + place] < element {
                start = middle + 1;
            } else {
                end = middle;
            }
        }
        start
    }
}
