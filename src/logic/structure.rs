//! Finite structures: one bit a cell, or lists of elements where the cells would be too many.

use super::{Frame, Signature, SortId, SymbolId, SymbolKind, tuples};
use crate::diagnostic::limits;
use crate::diagnostic::wording::count;
use crate::diagnostic::{Diagnostic, Error};
use itertools::Itertools;
use num_bigint::BigInt;
use std::cmp::Ordering;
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
    /// Whether the structures have lists, and no cell.
    pub is_listed: bool,
}

impl Layout {
    /// A layout with cells.
    pub fn new(signature: &Arc<Signature>, sizes: Vec<usize>) -> Result<Arc<Layout>, Diagnostic> {
        Layout::checked(signature, sizes, false)
    }

    /// A layout with cells where those are few enough, and else with lists.
    pub fn of_any_size(
        signature: &Arc<Signature>,
        sizes: Vec<usize>,
    ) -> Result<Arc<Layout>, Diagnostic> {
        Layout::new(signature, sizes.clone()).or_else(|_| Layout::checked(signature, sizes, true))
    }

    fn checked(
        signature: &Arc<Signature>,
        sizes: Vec<usize>,
        is_listed: bool,
    ) -> Result<Arc<Layout>, Diagnostic> {
        let most = if is_listed {
            limits::LISTED_ELEMENTS
        } else {
            limits::ELEMENTS
        };
        if sizes.len() != signature.sorts.len() {
            let sorts = signature.sorts.len();
            return Err(Diagnostic::error(format!(
                "{} sizes are given for {sorts} sorts",
                sizes.len()
            )));
        }
        for sort in signature.sorts() {
            let name = &signature[sort].name;
            if sizes[sort.0] == 0 {
                return Err(Diagnostic::error(format!("the sort `{name}` is empty"))
                    .note("every sort needs an element"));
            }
            if sizes[sort.0] != signature[sort].fit(sizes[sort.0]) {
                let constants = count(signature[sort].rigid().count(), "constant");
                return Err(Diagnostic::error(format!(
                    "the sort `{name}` has {constants}, and cannot have the size {}",
                    sizes[sort.0]
                )));
            }
            if sizes[sort.0] > most {
                return Err(Diagnostic::error(format!(
                    "the sort `{name}` has more than {most} elements"
                )));
            }
        }
        let mut starts = vec![0];
        let (mut cells, mut values) = (0_usize, 0_usize);
        for symbol in &signature.symbols {
            if symbol.is_stored() && !is_listed {
                cells = cells.saturating_add(symbol.cells(&sizes));
            } else if symbol.result().is_some() && is_listed {
                values = values.saturating_add(symbol.tuples(&sizes));
            }
            if cells > limits::CELLS {
                return Err(too_many_cells(&symbol.name));
            } else if values > limits::VALUES {
                let (name, most) = (&symbol.name, limits::VALUES);
                return Err(Diagnostic::error(format!(
                    "with `{name}`, the functions of a structure of this size have over {most} values"
                )));
            }
            starts.push(cells);
        }
        Ok(Arc::new(Layout {
            signature: Arc::clone(signature),
            sizes,
            starts,
            is_listed,
        }))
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
        Ok(Layout {
            signature: Arc::clone(&self.signature),
            sizes: self.sizes.clone(),
            starts,
            is_listed: false,
        })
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
        self.starts[symbol.0]
            + places.fold(0, |offset, (sort, element)| {
                offset * self.sizes[sort.0] + element
            })
    }

    pub fn cells_of(&self, symbol: SymbolId) -> Range<usize> {
        self.starts[symbol.0]..self.starts[symbol.0 + 1]
    }

    /// The place of a tuple among those of `arguments`.
    pub fn place(&self, symbol: SymbolId, arguments: impl Iterator<Item = usize>) -> usize {
        let places = self.signature[symbol].arguments.iter().zip(arguments);
        places.fold(0, |place, (sort, element)| {
            place * self.sizes[sort.0] + element
        })
    }

    /// Every tuple of a symbol's arguments, last argument fastest.
    pub fn arguments(&self, symbol: SymbolId) -> impl Iterator<Item = Vec<usize>> + use<> {
        tuples(
            &self.signature[symbol]
                .arguments
                .iter()
                .map(|sort| self.sizes[sort.0])
                .collect::<Vec<_>>(),
        )
    }
}

fn too_many_cells(symbol: &str) -> Diagnostic {
    Diagnostic::error(format!(
        "with `{symbol}`, a structure of this size has over {} cells",
        limits::CELLS
    ))
}

/// A finite structure. The elements of a sort are numbered from 0, in order if the sort is ordered.
///
/// The methods that take elements panic if their number or range does not fit the symbol.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Structure {
    pub(crate) layout: Arc<Layout>,
    pub(crate) bits: Vec<u64>,
    pub(crate) lists: Lists,
}

/// Nothing if the layout has cells. Else for each function its values, in the order of `Layout::arguments`, and for
/// each relation its tuples, sorted and end to end. The tuple of no elements is written as one 0.
pub(crate) type Lists = Vec<Arc<Vec<u32>>>;

impl Structure {
    /// A structure with `sizes[i]` elements in the signature's i-th sort. Every relation is empty
    /// and every function has the value 0, but the values of an enumeration, and numerals, are the elements in turn.
    pub fn new(signature: &Arc<Signature>, sizes: &[usize]) -> Result<Structure, Error> {
        Ok(Structure::blank(&Layout::of_any_size(
            signature,
            sizes.to_vec(),
        )?))
    }

    pub(crate) fn blank(layout: &Arc<Layout>) -> Structure {
        let mut structure = Structure {
            layout: Arc::clone(layout),
            bits: vec![0; layout.words()],
            lists: vec![],
        };
        for (id, symbol) in layout.signature.symbols().zip(&layout.signature.symbols) {
            if layout.is_listed {
                structure.lists.push(Arc::new(vec![
                    0;
                    symbol.result().map_or(0, |_| symbol
                        .tuples(&layout.sizes))
                ]));
            } else if symbol.result().is_some() {
                layout
                    .arguments(id)
                    .for_each(|arguments| structure.set_value(id, &arguments, 0));
            }
        }
        for (element, constant) in layout
            .signature
            .sorts
            .iter()
            .flat_map(|sort| sort.rigid().enumerate())
        {
            structure.set_value(constant, &[], element);
        }
        structure
    }

    /// For each `int` sort, integers that its elements can be, unless too many lie between two numerals.
    pub(crate) fn integers(&self) -> Option<Vec<Vec<BigInt>>> {
        let signature = &self.layout.signature;
        let integers = |sort: SortId| {
            let placed: Vec<_> = signature[sort]
                .numerals()
                .iter()
                .map(|(value, it)| (self.value(*it, &[]), value))
                .collect();
            let integer = |element: usize| {
                let (anchor, value) = placed
                    .iter()
                    .rfind(|(anchor, _)| *anchor <= element)
                    .or(placed.first())?;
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
        for symbol in signature
            .symbols()
            .filter(|&symbol| signature[symbol].is_stored())
        {
            let cells = other
                .layout
                .cells_of(symbol)
                .zip(self.layout.cells_of(symbol));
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
        let symbol = &self.layout.signature[relation];
        if symbol.kind == SymbolKind::Order {
            return tuple[0] <= tuple[1];
        }
        self.check(relation, tuple.iter().copied());
        symbol.definition.as_ref().map_or_else(
            || self.has(relation, tuple),
            |body| self.satisfies_at(body, tuple),
        )
    }

    /// Like `holds`, for a stored relation and a tuple that fits it.
    pub(super) fn has(&self, relation: SymbolId, tuple: &[usize]) -> bool {
        if self.layout.is_listed {
            self.locate(relation, tuple).is_ok()
        } else {
            self.bit(self.layout.cell(relation, tuple))
        }
    }

    /// Where in its list a tuple starts, or would.
    fn locate(&self, relation: SymbolId, tuple: &[usize]) -> Result<usize, usize> {
        let (list, width) = (&self.lists[relation.0], tuple.len().max(1));
        let (mut low, mut high) = (0, list.len() / width);
        while low < high {
            let middle = low.midpoint(high);
            match list[middle * width..][..tuple.len()]
                .iter()
                .map(|&it| it as usize)
                .cmp(tuple.iter().copied())
            {
                Ordering::Less => low = middle + 1,
                Ordering::Greater => high = middle,
                Ordering::Equal => return Ok(middle * width),
            }
        }
        Err(low * width)
    }

    /// The value of a function or a constant.
    pub fn value(&self, function: SymbolId, arguments: &[usize]) -> usize {
        self.results(function, arguments, 0);
        self.image(function, arguments)
    }

    /// Like `value`, for arguments that fit.
    pub(super) fn image(&self, function: SymbolId, arguments: &[usize]) -> usize {
        if self.layout.is_listed {
            return self.lists[function.0][self.layout.place(function, arguments.iter().copied())]
                as usize;
        }
        let first = self
            .layout
            .cell_of(function, arguments.iter().copied().chain([0]));
        (first..self.layout.cells())
            .position(|cell| self.bit(cell))
            .unwrap_or(0)
    }

    /// A stored symbol's meaning in the form of `Lists`, whatever the layout.
    pub(crate) fn list(&self, symbol: SymbolId) -> Arc<Vec<u32>> {
        if self.layout.is_listed {
            return Arc::clone(&self.lists[symbol.0]);
        }
        let (declared, cells) = (&self.layout.signature[symbol], self.layout.cells_of(symbol));
        let mut list = vec![];
        for mut offset in cells.positions(|cell| self.bit(cell)) {
            let start = list.len();
            let sorts = declared
                .result()
                .map_or_else(|| declared.arguments.clone(), |sort| vec![sort]);
            list.resize(start + sorts.len().max(1), 0);
            for (element, &sort) in list[start..].iter_mut().zip(&sorts).rev() {
                (*element, offset) = ((offset % self.size(sort)) as u32, offset / self.size(sort));
            }
        }
        Arc::new(list)
    }

    /// Puts tuples, which stand end to end in any order, into an empty relation that has arguments.
    pub(crate) fn fill(&mut self, relation: SymbolId, cells: &[u32]) {
        let tuples = cells.chunks(self.layout.signature[relation].arguments.len());
        if self.layout.is_listed {
            self.lists[relation.0] = Arc::new(
                tuples
                    .sorted_unstable()
                    .dedup()
                    .flatten()
                    .copied()
                    .collect(),
            );
        } else {
            tuples.for_each(|it| {
                self.set_bit(
                    self.layout
                        .cell_of(relation, it.iter().map(|&it| it as usize)),
                    true,
                )
            });
        }
    }

    /// Puts a tuple into a relation, or takes it out.
    pub fn set(&mut self, relation: SymbolId, tuple: &[usize], holds: bool) {
        let symbol = &self.layout.signature[relation];
        assert!(
            symbol.kind == SymbolKind::Relation && symbol.is_stored(),
            "`{}` is not a relation that can be set",
            symbol.name
        );
        self.check(relation, tuple.iter().copied());
        if !self.layout.is_listed {
            return self.set_bit(self.layout.cell(relation, tuple), holds);
        }
        let (place, cells) = (
            self.locate(relation, tuple),
            tuple.iter().map(|&it| it as u32).pad_using(1, |_| 0),
        );
        let list = Arc::make_mut(&mut self.lists[relation.0]);
        match place {
            Ok(start) if !holds => drop(list.drain(start..start + cells.len())),
            Err(start) if holds => drop(list.splice(start..start, cells)),
            _ => {}
        }
    }

    /// Gives a function or a constant its value.
    pub fn set_value(&mut self, function: SymbolId, arguments: &[usize], value: usize) {
        let results = self.results(function, arguments, value);
        let place = self.layout.place(function, arguments.iter().copied());
        if self.layout.is_listed {
            Arc::make_mut(&mut self.lists[function.0])[place] = value as u32;
        } else {
            let first = self.layout.starts[function.0] + place * results;
            (0..results).for_each(|result| self.set_bit(first + result, result == value));
        }
    }

    /// How many values a function can have, once the arguments and this one are known to fit.
    fn results(&self, function: SymbolId, arguments: &[usize], value: usize) -> usize {
        let symbol = &self.layout.signature[function];
        let sort = symbol
            .result()
            .unwrap_or_else(|| panic!("`{}` is not a function", symbol.name));
        self.check(function, arguments.iter().copied().chain([value]));
        self.size(sort)
    }

    fn check(&self, symbol: SymbolId, tuple: impl Iterator<Item = usize> + Clone) {
        let declared = &self.layout.signature[symbol];
        let fits = declared.cell_sorts().count() == tuple.clone().count()
            && declared
                .cell_sorts()
                .zip(tuple.clone())
                .all(|(sort, element)| element < self.size(sort));
        assert!(
            fits,
            "{:?} does not fit `{}`",
            tuple.collect_vec(),
            declared.name
        );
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
    /// If the layout is listed, the batch is one structure, and these are its lists.
    pub lists: Lists,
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
        self.lines
            .get(row)
            .map_or(self.file.clone(), |line| format!("{}:{line}", self.file))
    }
}

impl Batch {
    pub fn len(&self) -> usize {
        self.rows.len() / self.layout.words()
    }

    /// Its structures side by side, if they have cells, with how many each frame has. Spare lanes repeat others.
    pub fn frames(&self) -> impl Iterator<Item = (Frame<u64>, usize)> {
        let words = self.layout.words();
        self.rows.chunks(64 * words).map(move |rows| {
            let cells = self
                .layout
                .transpose(|lane| &rows[lane * words % rows.len()..][..words]);
            (self.layout.frame(&cells), rows.len() / words)
        })
    }

    /// One of its structures alone.
    pub fn row(&self, row: usize) -> Batch {
        let (
            words,
            Origin {
                file,
                lines,
                elements,
            },
        ) = (self.layout.words(), &self.origin);
        let origin = Origin {
            file: file.clone(),
            lines: lines.get(row).copied().into_iter().collect(),
            elements: elements.clone(),
        };
        let rows = self.rows[row * words..][..words].to_vec();
        Batch {
            layout: Arc::clone(&self.layout),
            rows,
            lists: self.lists.clone(),
            origin,
        }
    }

    /// One structure that comes from no file.
    pub fn of(structure: Structure) -> Batch {
        Batch {
            layout: structure.layout,
            rows: structure.bits,
            lists: structure.lists,
            origin: Origin::default(),
        }
    }

    pub fn structures(&self) -> impl ExactSizeIterator<Item = Structure> + '_ {
        self.rows.chunks(self.layout.words()).map(|bits| Structure {
            layout: Arc::clone(&self.layout),
            bits: bits.to_vec(),
            lists: self.lists.clone(),
        })
    }
}
