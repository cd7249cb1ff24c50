//! Finite structures whose cells are bits of any Boolean algebra.
//!
//! With words for bits, a frame is 64 structures side by side. With the gates of a circuit, it is a
//! symbolic structure, and the truth of a formula in it is that formula grounded.

use super::evaluate::{Gates, Interpretation};
use super::expr::Expr;
use super::ids::{SortId, SymbolId};
use super::iterate::tuples;
use super::layout::Layout;
use super::signature::{Signature, Symbol, SymbolKind};
use itertools::Itertools;
use std::rc::Rc;

/// A relation has a cell for each tuple, and a function one for each tuple and result. The cells
/// of a defined symbol are filled in when they are first needed.
#[derive(Debug)]
pub struct Frame<B> {
    pub sizes: Vec<usize>,
    /// The cells of each symbol that has some so far.
    tables: Vec<Option<Vec<B>>>,
}

impl<B: Copy + Eq> Frame<B> {
    /// A frame in which the `symbols` have these cells, one symbol after another.
    pub fn new(
        signature: &Signature,
        sizes: &[usize],
        symbols: &[SymbolId],
        mut cells: &[B],
    ) -> Frame<B> {
        let mut frame = Frame {
            sizes: sizes.to_vec(),
            tables: vec![],
        };
        for &symbol in symbols {
            let (own, rest) = cells.split_at(signature[symbol].cells(sizes));
            frame.set(symbol, own.to_vec());
            cells = rest;
        }
        frame
    }

    pub fn set(&mut self, symbol: SymbolId, table: Vec<B>) {
        if self.tables.len() <= symbol.0 {
            self.tables.resize(symbol.0 + 1, None);
        }
        self.tables[symbol.0] = Some(table);
    }

    /// The cells of a symbol, which are filled in if it is defined.
    pub fn table<G: Gates<Bit = B>>(
        &mut self,
        gates: &mut G,
        signature: &Signature,
        symbol: SymbolId,
    ) -> &[B] {
        if self.get(symbol).is_none() {
            self.fill(gates, signature, [symbol]);
        }
        self.cells(symbol)
    }

    /// The cells of a symbol, or none if they are not filled in.
    pub fn cells(&self, symbol: SymbolId) -> &[B] {
        self.get(symbol).unwrap_or_default()
    }

    /// The truth of a closed formula.
    pub fn truth<G: Gates<Bit = B>>(
        &mut self,
        gates: &mut G,
        signature: &Signature,
        formula: &Expr,
    ) -> B {
        self.fill(gates, signature, formula.symbols());
        Cells::new(gates, signature, self).truth(formula, &[])
    }

    fn get(&self, symbol: SymbolId) -> Option<&[B]> {
        self.tables.get(symbol.0)?.as_deref()
    }

    /// Gives cells to the defined symbols among the roots, and to those that they use.
    fn fill<G: Gates<Bit = B>>(
        &mut self,
        gates: &mut G,
        signature: &Signature,
        roots: impl IntoIterator<Item = SymbolId>,
    ) {
        let needs_none = |symbol: SymbolId| {
            self.get(symbol).is_some() || signature[symbol].kind == SymbolKind::Order
        };
        for symbol in signature.closure(roots, needs_none) {
            let table = Cells::new(gates, signature, self).tabulate(&signature[symbol]);
            self.set(symbol, table);
        }
    }
}

/// The value of a term.
#[derive(Clone)]
enum Element<B> {
    /// It is this element, whatever the bits are.
    Known(usize),
    /// For each element of the sort, whether it is that one.
    Open(Rc<[B]>),
}

impl<B: Copy> Element<B> {
    fn is<G: Gates<Bit = B>>(&self, element: usize) -> B {
        match self {
            Element::Known(own) => G::constant(*own == element),
            Element::Open(bits) => bits.get(element).copied().unwrap_or(G::constant(false)),
        }
    }

    /// A number above each element that it can be.
    fn bound(&self) -> usize {
        match self {
            Element::Known(own) => own + 1,
            Element::Open(bits) => bits.len(),
        }
    }
}

/// Interprets the symbols by their cells in a frame.
struct Cells<'a, G: Gates> {
    gates: &'a mut G,
    signature: &'a Signature,
    frame: &'a Frame<G::Bit>,
}

impl<'a, G: Gates> Cells<'a, G> {
    fn new(gates: &'a mut G, signature: &'a Signature, frame: &'a Frame<G::Bit>) -> Self {
        Cells {
            gates,
            signature,
            frame,
        }
    }

    /// The cells of a defined symbol. All that it uses must have cells.
    fn tabulate(&mut self, symbol: &Symbol) -> Vec<G::Bit> {
        let body = symbol.definition.as_ref();
        let body = body.expect("only a defined symbol lacks cells");
        let mut table = vec![];
        for tuple in tuples(&symbol.argument_sizes(&self.frame.sizes)) {
            let arguments = tuple.into_iter().map(Element::Known).collect_vec();
            match symbol.result() {
                Some(sort) => {
                    let value = self.term(body, &arguments);
                    table.extend((0..self.size(sort)).map(|element| value.is::<G>(element)));
                }
                None => table.push(self.truth(body, &arguments)),
            }
        }
        table
    }

    /// The cell that a symbol's first `arguments` select. They are taken from last to first:
    /// `offset` is what the places after them have contributed, and `stride` is the distance
    /// between cells that differ by one in the last of them.
    fn cell(
        &mut self,
        symbol: SymbolId,
        mut arguments: &[Element<G::Bit>],
        mut offset: usize,
        mut stride: usize,
    ) -> G::Bit {
        let sorts = &self.signature[symbol].arguments;
        while let [earlier @ .., Element::Known(element)] = arguments {
            offset += stride * element;
            stride *= self.size(sorts[earlier.len()]);
            arguments = earlier;
        }
        let [earlier @ .., Element::Open(bits)] = arguments else {
            return self.cell_at(symbol, offset);
        };

        // The argument is some element, and the cell of that element is set.
        let next_stride = stride * self.size(sorts[earlier.len()]);
        let mut in_no_case = G::begin();
        for (element, &is_element) in bits.iter().enumerate() {
            if is_element == G::constant(false) {
                continue;
            }
            let cell = self.cell(symbol, earlier, offset + stride * element, next_stride);
            let case = self.gates.all([is_element, cell]);
            if !G::extend(&mut in_no_case, !case) {
                return G::constant(true);
            }
        }
        !self.gates.finish(in_no_case)
    }

    fn cell_at(&self, symbol: SymbolId, offset: usize) -> G::Bit {
        if let Some(cells) = self.frame.get(symbol) {
            return cells[offset];
        }
        // An order without cells is that of the elements' numbers.
        let size = self.size(self.signature[symbol].arguments[0]);
        G::constant(offset / size <= offset % size)
    }
}

impl<G: Gates> Interpretation for Cells<'_, G> {
    type Gates = G;
    type Element = Element<G::Bit>;

    fn gates(&mut self) -> &mut G {
        self.gates
    }

    fn size(&self, sort: SortId) -> usize {
        self.frame.sizes[sort.0]
    }

    fn element(_: SortId, number: usize) -> Self::Element {
        Element::Known(number)
    }

    fn value(&mut self, function: SymbolId, arguments: &[Self::Element]) -> Self::Element {
        let result = self.signature[function].result();
        let size = result.map_or(1, |sort| self.size(sort));
        let bits: Rc<[_]> = (0..size)
            .map(|element| self.cell(function, arguments, element, size))
            .collect();
        match bits.iter().position(|&bit| bit == G::constant(true)) {
            Some(element) => Element::Known(element),
            None => Element::Open(bits),
        }
    }

    fn holds(&mut self, relation: SymbolId, arguments: &[Self::Element]) -> G::Bit {
        self.cell(relation, arguments, 0, 1)
    }

    fn equal(&mut self, sides: [Self::Element; 2]) -> G::Bit {
        match &sides {
            [Element::Known(element), other] | [other, Element::Known(element)] => {
                other.is::<G>(*element)
            }
            [left, right] => {
                let both_are = |element| {
                    let sides = [left.is::<G>(element), right.is::<G>(element)];
                    self.gates.all(sides)
                };
                let cases = (0..left.bound()).map(both_are).collect_vec();
                self.gates.any(cases)
            }
        }
    }

    fn choose(&mut self, condition: G::Bit, options: [Self::Element; 2]) -> Self::Element {
        let [then, otherwise] = options;
        let bound = then.bound().max(otherwise.bound());
        let is = |element| {
            let [then, otherwise] = [then.is::<G>(element), otherwise.is::<G>(element)];
            self.gates.choose(condition, then, otherwise)
        };
        Element::Open((0..bound).map(is).collect())
    }
}

impl Layout {
    /// Turns 64 structures into one word for each cell. `row` gives the bits of the i-th.
    pub fn transpose<'a>(&self, row: impl Fn(usize) -> &'a [u64]) -> Vec<u64> {
        let mut cells = Vec::with_capacity(64 * self.words());
        for word in 0..self.words() {
            let mut square: [u64; 64] = std::array::from_fn(|lane| row(lane)[word]);
            transpose_square(&mut square);
            cells.extend(square);
        }
        cells
    }

    /// The frame with these bits for the layout's cells.
    pub fn frame<B: Copy + Eq>(&self, cells: &[B]) -> Frame<B> {
        let signature = &self.signature;
        let is_stored = |symbol: &SymbolId| signature[*symbol].is_stored();
        let stored = signature.symbols().filter(is_stored).collect_vec();
        Frame::new(signature, &self.sizes, &stored, cells)
    }
}

/// Mirrors a square of bits in its diagonal, by swapping ever smaller off-diagonal quadrants.
#[inline]
fn transpose_square(square: &mut [u64; 64]) {
    let mut span = 32;
    let mut mask = u64::from(u32::MAX);
    while span > 0 {
        for low in (0..64).filter(|low| low & span == 0) {
            let differing = ((square[low] >> span) ^ square[low + span]) & mask;
            square[low] ^= differing << span;
            square[low + span] ^= differing;
        }
        span /= 2;
        mask ^= mask << span;
    }
}
