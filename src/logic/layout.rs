//! Takes a signature and the sizes of its sorts, and says where each cell of a structure lies.
//!
//! Sizes beyond the limits are refused here, before any structure is allocated.

use super::ids::SymbolId;
use super::iterate::tuples;
use super::signature::{Signature, Sort};
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, limits};
use std::ops::Range;
use std::sync::Arc;

/// The shape that all structures of one size share.
///
/// A relation has a cell for each tuple. A function has one for each tuple and result, and exactly
/// one result's cell is set. An order has none, as it follows the numbering of the elements. Nor
/// has a defined symbol.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    pub signature: Arc<Signature>,
    /// The number of elements of each sort.
    pub sizes: Vec<usize>,
    /// The first cell of each symbol, then the number of cells.
    starts: Vec<usize>,
    /// Whether the structures are too large for cells, and have lists of elements instead.
    pub is_listed: bool,
}

impl Layout {
    /// A layout with cells.
    pub fn new(signature: &Arc<Signature>, sizes: Vec<usize>) -> Result<Arc<Layout>, Diagnostic> {
        check_sizes(signature, &sizes, limits::ELEMENTS)?;
        let mut starts = vec![0];
        let mut cells: usize = 0;
        for symbol in &signature.symbols {
            if symbol.is_stored() {
                cells = cells.saturating_add(symbol.cells(&sizes));
                check_cells(cells, &symbol.name)?;
            }
            starts.push(cells);
        }
        Ok(Arc::new(Layout {
            signature: Arc::clone(signature),
            sizes,
            starts,
            is_listed: false,
        }))
    }

    /// A layout with cells where those are few enough, and else with lists.
    pub fn of_any_size(
        signature: &Arc<Signature>,
        sizes: Vec<usize>,
    ) -> Result<Arc<Layout>, Diagnostic> {
        Layout::new(signature, sizes.clone()).or_else(|_| Layout::listed(signature, sizes))
    }

    fn listed(signature: &Arc<Signature>, sizes: Vec<usize>) -> Result<Arc<Layout>, Diagnostic> {
        check_sizes(signature, &sizes, limits::LISTED_ELEMENTS)?;
        let mut values: usize = 0;
        for symbol in &signature.symbols {
            if symbol.result().is_some() && symbol.is_stored() {
                values = values.saturating_add(symbol.tuples(&sizes));
                check_values(values, &symbol.name)?;
            }
        }
        Ok(Arc::new(Layout {
            signature: Arc::clone(signature),
            sizes,
            starts: vec![0; signature.symbols.len() + 1],
            is_listed: true,
        }))
    }

    /// Where the cells of these defined symbols lie if they follow all others. Such a layout has
    /// no use for `cells_of`.
    pub fn with_cells_for(&self, defined: &[SymbolId]) -> Result<Layout, Diagnostic> {
        let mut starts = self.starts.clone();
        let mut cells = self.cells();
        for &symbol in defined {
            let declared = &self.signature[symbol];
            starts[symbol.0] = cells;
            cells = cells.saturating_add(declared.cells(&self.sizes));
            check_cells(cells, &declared.name)?;
        }
        starts[self.signature.symbols.len()] = cells;
        Ok(Layout {
            signature: Arc::clone(&self.signature),
            sizes: self.sizes.clone(),
            starts,
            is_listed: false,
        })
    }

    #[inline]
    pub fn cells(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    /// The length of a structure in words. It is never 0, so that rows can be counted.
    pub fn words(&self) -> usize {
        self.cells().div_ceil(64).max(1)
    }

    /// The cell of a relation's tuple, or of a function's arguments followed by a result.
    #[inline]
    pub fn cell(&self, symbol: SymbolId, tuple: &[usize]) -> usize {
        self.cell_of(symbol, tuple.iter().copied())
    }

    #[inline]
    pub fn cell_of(&self, symbol: SymbolId, tuple: impl Iterator<Item = usize>) -> usize {
        let places = self.signature[symbol].cell_sorts().zip(tuple);
        let offset = places.fold(0, |offset, (sort, element)| {
            offset * self.sizes[sort.0] + element
        });
        self.starts[symbol.0] + offset
    }

    pub fn cells_of(&self, symbol: SymbolId) -> Range<usize> {
        self.starts[symbol.0]..self.starts[symbol.0 + 1]
    }

    /// Every tuple of a symbol's arguments, last argument fastest.
    pub fn arguments(&self, symbol: SymbolId) -> impl Iterator<Item = Vec<usize>> + use<> {
        tuples(&self.signature[symbol].argument_sizes(&self.sizes))
    }

    /// The place of a tuple among those that [`Layout::arguments`] gives.
    #[inline]
    pub fn place(&self, symbol: SymbolId, arguments: impl Iterator<Item = usize>) -> usize {
        let places = self.signature[symbol].arguments.iter().zip(arguments);
        places.fold(0, |place, (sort, element)| {
            place * self.sizes[sort.0] + element
        })
    }
}

fn check_sizes(signature: &Signature, sizes: &[usize], most: usize) -> Result<(), Diagnostic> {
    let sorts = signature.sorts.len();
    if sizes.len() != sorts {
        let message = format!("{} sizes are given for {sorts} sorts", sizes.len());
        return Err(Diagnostic::error(message));
    }
    for (sort, &size) in signature.sorts.iter().zip(sizes) {
        check_size(sort, size, most)?;
    }
    Ok(())
}

fn check_size(sort: &Sort, size: usize, most: usize) -> Result<(), Diagnostic> {
    let name = &sort.name;
    if size == 0 {
        let error = Diagnostic::error(format!("the sort `{name}` is empty"));
        return Err(error.note("every sort needs an element"));
    }
    if size != sort.fit(size) {
        let constants = count(sort.rigid().count(), "constant");
        let message = format!("the sort `{name}` has {constants}, and cannot have the size {size}");
        return Err(Diagnostic::error(message));
    }
    if size > most {
        let message = format!("the sort `{name}` has more than {most} elements");
        return Err(Diagnostic::error(message));
    }
    Ok(())
}

/// `cells` counts those of the symbols up to the one of this name.
fn check_cells(cells: usize, name: &str) -> Result<(), Diagnostic> {
    let most = limits::CELLS;
    if cells > most {
        let message = format!("with `{name}`, a structure of this size has over {most} cells");
        return Err(Diagnostic::error(message));
    }
    Ok(())
}

/// `values` counts those of the functions up to the one of this name.
fn check_values(values: usize, name: &str) -> Result<(), Diagnostic> {
    let most = limits::VALUES;
    if values > most {
        return Err(Diagnostic::error(format!(
            "with `{name}`, the functions of a structure of this size have over {most} values"
        )));
    }
    Ok(())
}
