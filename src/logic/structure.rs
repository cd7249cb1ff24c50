//! Finite structures, one bit a cell.

use super::{Expr, Frame, Signature, SortId, SymbolId, SymbolKind, Words, tuples};
use crate::base::diagnostic::{Diagnostic, Error};
use crate::base::limits;
use crate::base::wording::count;
use num_bigint::BigInt;
use std::ops::Range;
use std::sync::Arc;

/// Where each cell of a structure with given sort sizes lies.
///
/// A relation has a cell for each tuple. A function has one for each tuple and result, and
/// exactly one result's cell is set. An order has none: it follows the numbering of the elements.
/// Nor has a defined symbol.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    pub signature: Arc<Signature>,
    /// The number of elements of each sort.
    pub sizes: Vec<usize>,
    /// The first cell of each symbol, then the number of cells.
    starts: Vec<usize>,
}

impl Layout {
    pub fn new(signature: &Arc<Signature>, sizes: Vec<usize>) -> Result<Arc<Layout>, Diagnostic> {
        if sizes.len() != signature.sorts.len() {
            let sorts = signature.sorts.len();
            return Err(Diagnostic::error(format!("{} sizes are given for {sorts} sorts", sizes.len())));
        }
        for sort in signature.sorts() {
            let name = &signature[sort].name;
            if sizes[sort.0] == 0 {
                return Err(
                    Diagnostic::error(format!("the sort `{name}` is empty")).note("every sort needs an element")
                );
            }
            if sizes[sort.0] != signature[sort].fit(sizes[sort.0]) {
                let constants = count(signature[sort].rigid().count(), "constant");
                return Err(Diagnostic::error(format!(
                    "the sort `{name}` has {constants}, and cannot have the size {}",
                    sizes[sort.0]
                )));
            }
            if sizes[sort.0] > limits::ELEMENTS {
                return Err(Diagnostic::error(format!(
                    "the sort `{name}` has more than {} elements",
                    limits::ELEMENTS
                )));
            }
        }
        let mut starts = vec![0];
        let mut cells = 0_usize;
        for symbol in &signature.symbols {
            if symbol.is_stored() {
                cells = cells.saturating_add(symbol.cells(&sizes));
            }
            if cells > limits::CELLS {
                return Err(too_many_cells(&symbol.name));
            }
            starts.push(cells);
        }
        Ok(Arc::new(Layout { signature: Arc::clone(signature), sizes, starts }))
    }

    /// Where the cells of these defined symbols lie if they follow all others.
    pub fn with_cells_for(&self, defined: &[SymbolId]) -> Result<Layout, Diagnostic> {
        let (mut starts, last) = (self.starts.clone(), self.starts.len() - 1);
        for &symbol in defined {
            starts[symbol.0] = starts[last];
            starts[last] = starts[last].saturating_add(self.signature[symbol].cells(&self.sizes));
            if starts[last] > limits::CELLS {
                return Err(too_many_cells(&self.signature[symbol].name));
            }
        }
        Ok(Layout { signature: Arc::clone(&self.signature), sizes: self.sizes.clone(), starts })
    }

    pub fn cells(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    /// The length of a structure in words; never 0, so that rows can be counted.
    pub fn words(&self) -> usize {
        self.cells().div_ceil(64).max(1)
    }

    /// The cell of a relation's tuple, or of a function's arguments followed by a result.
    pub fn cell(&self, symbol: SymbolId, tuple: &[usize]) -> usize {
        self.cell_of(symbol, tuple.iter().copied())
    }

    pub fn cell_of(&self, symbol: SymbolId, tuple: impl Iterator<Item = usize>) -> usize {
        let places = self.signature[symbol].cell_sorts().zip(tuple);
        self.starts[symbol.0] + places.fold(0, |offset, (sort, element)| offset * self.sizes[sort.0] + element)
    }

    pub fn cells_of(&self, symbol: SymbolId) -> Range<usize> {
        self.starts[symbol.0]..self.starts[symbol.0 + 1]
    }

    /// Every tuple of a symbol's arguments, last argument fastest.
    pub fn arguments(&self, symbol: SymbolId) -> impl Iterator<Item = Vec<usize>> + use<> {
        tuples(&self.signature[symbol].arguments.iter().map(|sort| self.sizes[sort.0]).collect::<Vec<_>>())
    }
}

fn too_many_cells(symbol: &str) -> Diagnostic {
    Diagnostic::error(format!("with `{symbol}`, a structure of this size has over {} cells", limits::CELLS))
}

/// A finite structure. The elements of a sort are numbered from 0, in order if the sort is ordered.
///
/// The methods that take elements panic if their number or range does not fit the symbol.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Structure {
    pub(crate) layout: Arc<Layout>,
    pub(crate) bits: Vec<u64>,
}

impl Structure {
    /// A structure with `sizes[i]` elements in the signature's i-th sort. Every relation is empty
    /// and every function has the value 0, but the values of an enumeration, and numerals, are the elements in turn.
    pub fn new(signature: &Arc<Signature>, sizes: &[usize]) -> Result<Structure, Error> {
        Ok(Structure::blank(&Layout::new(signature, sizes.to_vec())?))
    }

    pub(crate) fn blank(layout: &Arc<Layout>) -> Structure {
        let mut structure = Structure { layout: Arc::clone(layout), bits: vec![0; layout.words()] };
        for function in layout.signature.symbols().filter(|&symbol| layout.signature[symbol].result().is_some()) {
            layout.arguments(function).for_each(|arguments| structure.set_value(function, &arguments, 0));
        }
        for (element, constant) in layout.signature.sorts.iter().flat_map(|sort| sort.rigid().enumerate()) {
            structure.set_value(constant, &[], element);
        }
        structure
    }

    /// For each `int` sort, integers that its elements can be, unless too many lie between two numerals.
    pub(crate) fn integers(&self) -> Option<Vec<Vec<BigInt>>> {
        let signature = &self.layout.signature;
        let integers = |sort: SortId| {
            let placed: Vec<_> =
                signature[sort].numerals().iter().map(|(value, it)| (self.value(*it, &[]), value)).collect();
            let integer = |element: usize| {
                let (anchor, value) = placed.iter().rfind(|(anchor, _)| *anchor <= element).or(placed.first())?;
                Some(*value + element - anchor)
            };
            Some((0..self.size(sort)).map_while(integer).collect::<Vec<_>>())
                .filter(|all| all.is_sorted_by(|a, b| a < b))
        };
        signature.sorts().map(integers).collect()
    }

    /// The same structure over a signature that differs only in its definitions.
    pub(crate) fn over(&self, signature: &Arc<Signature>) -> Option<Structure> {
        let mut other = Structure::blank(&Layout::new(signature, self.layout.sizes.clone()).ok()?);
        for symbol in signature.symbols().filter(|&symbol| signature[symbol].is_stored()) {
            let cells = other.layout.cells_of(symbol).zip(self.layout.cells_of(symbol));
            cells.for_each(|(to, from)| other.set_bit(to, self.bit(from)));
        }
        Some(other)
    }

    /// The number of elements of a sort.
    pub fn size(&self, sort: SortId) -> usize {
        self.layout.sizes[sort.0]
    }

    /// Whether a relation or an order holds of a tuple.
    pub fn holds(&self, relation: SymbolId, tuple: &[usize]) -> bool {
        match self.layout.signature[relation].kind {
            SymbolKind::Order => tuple[0] <= tuple[1],
            _ => match (self.checked_cell(relation, tuple), &self.layout.signature[relation].definition) {
                (_, Some(body)) => self.satisfies_at(body, tuple),
                (cell, None) => self.bit(cell),
            },
        }
    }

    /// The value of a function or a constant.
    pub fn value(&self, function: SymbolId, arguments: &[usize]) -> usize {
        self.results(function, arguments).position(|cell| self.bit(cell)).unwrap_or(0)
    }

    /// Puts a tuple into a relation, or takes it out.
    pub fn set(&mut self, relation: SymbolId, tuple: &[usize], holds: bool) {
        let symbol = &self.layout.signature[relation];
        assert!(
            symbol.kind == SymbolKind::Relation && symbol.is_stored(),
            "`{}` is not a relation that can be set",
            symbol.name
        );
        self.set_bit(self.checked_cell(relation, tuple), holds);
    }

    /// Gives a function or a constant its value.
    pub fn set_value(&mut self, function: SymbolId, arguments: &[usize], value: usize) {
        let chosen = self.checked_cell(function, &[arguments, &[value]].concat());
        self.results(function, arguments).for_each(|cell| self.set_bit(cell, cell == chosen));
    }

    fn results(&self, function: SymbolId, arguments: &[usize]) -> Range<usize> {
        let symbol = &self.layout.signature[function];
        let sort = symbol.result().unwrap_or_else(|| panic!("`{}` is not a function", symbol.name));
        let first = self.checked_cell(function, &[arguments, &[0]].concat());
        first..first + self.size(sort)
    }

    fn checked_cell(&self, symbol: SymbolId, tuple: &[usize]) -> usize {
        let declared = &self.layout.signature[symbol];
        let fits = declared.cell_sorts().count() == tuple.len()
            && declared.cell_sorts().zip(tuple).all(|(sort, &element)| element < self.size(sort));
        assert!(fits, "{tuple:?} does not fit `{}`", declared.name);
        self.layout.cell(symbol, tuple)
    }

    pub(crate) fn bit(&self, cell: usize) -> bool {
        self.bits[cell / 64] >> (cell % 64) & 1 == 1
    }

    pub(crate) fn set_bit(&mut self, cell: usize, value: bool) {
        let word = &mut self.bits[cell / 64];
        *word = *word & !(1 << (cell % 64)) | u64::from(value) << (cell % 64);
    }
}

/// Structures of one layout, as a reader delivers them.
#[derive(Clone, Debug)]
pub(crate) struct Batch {
    pub layout: Arc<Layout>,
    /// The structures' bits, `layout.words()` words each.
    pub rows: Vec<u64>,
    pub origin: Origin,
}

/// Where the structures of a batch were written, for messages.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    pub file: String,
    /// The line of each structure, counted from 1.
    pub lines: Vec<u32>,
    /// The names of each sort's elements.
    pub elements: Vec<Vec<String>>,
}

impl Origin {
    /// Such as `traces/2-1.csv:17`.
    pub fn place(&self, row: usize) -> String {
        self.lines.get(row).map_or(self.file.clone(), |line| format!("{}:{line}", self.file))
    }
}

impl Batch {
    pub fn len(&self) -> usize {
        self.rows.len() / self.layout.words()
    }

    /// Its structures side by side, with how many each frame has. Spare lanes repeat others.
    pub fn frames(&self) -> impl Iterator<Item = (Frame<u64>, usize)> {
        let words = self.layout.words();
        self.rows.chunks(64 * words).map(move |rows| {
            let cells = self.layout.transpose(|lane| &rows[lane * words % rows.len()..][..words]);
            (self.layout.frame(&cells), rows.len() / words)
        })
    }

    /// The first of its structures in which a closed formula is false.
    pub fn first_violation(&self, formula: &Expr) -> Option<usize> {
        self.frames().enumerate().find_map(|(block, (mut frame, _))| {
            let lane = frame.truth(&mut Words, &self.layout.signature, formula).trailing_ones() as usize;
            (lane < 64).then_some(64 * block + lane)
        })
    }

    /// One of its structures alone.
    pub fn row(&self, row: usize) -> Batch {
        let (words, Origin { file, lines, elements }) = (self.layout.words(), &self.origin);
        let origin = Origin {
            file: file.clone(),
            lines: lines.get(row).copied().into_iter().collect(),
            elements: elements.clone(),
        };
        Batch { layout: Arc::clone(&self.layout), rows: self.rows[row * words..][..words].to_vec(), origin }
    }

    /// One structure that comes from no file.
    pub fn of(structure: Structure) -> Batch {
        Batch { layout: structure.layout, rows: structure.bits, origin: Origin::default() }
    }

    pub fn structures(&self) -> impl ExactSizeIterator<Item = Structure> + '_ {
        self.rows
            .chunks(self.layout.words())
            .map(|bits| Structure { layout: Arc::clone(&self.layout), bits: bits.to_vec() })
    }
}
