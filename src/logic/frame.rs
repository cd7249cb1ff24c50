//! Finite structures whose cells are bits of any Boolean algebra: 64 structures side by side, or a symbolic one.

use super::{Expr, Gates, Interpretation, Layout, Signature, SortId, SymbolId, SymbolKind, tuples};
use itertools::Itertools;
use std::rc::Rc;

/// A relation has a cell for each tuple, and a function one for each tuple and result.
/// The cells of a defined symbol are filled in when they are first needed.
#[derive(Debug)]
pub struct Frame<B> {
    pub sizes: Vec<usize>,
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
        self.tables
            .resize(self.tables.len().max(symbol.0 + 1), None);
        self.tables[symbol.0] = Some(table);
    }

    fn get(&self, symbol: SymbolId) -> Option<&[B]> {
        self.tables.get(symbol.0)?.as_deref()
    }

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

    /// The cells of a symbol, once they are filled in.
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
        Cells {
            gates,
            signature,
            frame: self,
        }
        .truth(formula, &[])
    }

    fn fill<G: Gates<Bit = B>>(
        &mut self,
        gates: &mut G,
        signature: &Signature,
        roots: impl IntoIterator<Item = SymbolId>,
    ) {
        for symbol in signature.closure(roots, |symbol| {
            self.get(symbol).is_some() || signature[symbol].kind == SymbolKind::Order
        }) {
            let body = signature[symbol]
                .definition
                .as_ref()
                .expect("only a defined symbol lacks cells");
            let (mut cells, mut table) = (
                Cells {
                    gates,
                    signature,
                    frame: self,
                },
                vec![],
            );
            let sizes = signature[symbol]
                .arguments
                .iter()
                .map(|sort| self.sizes[sort.0])
                .collect_vec();
            for tuple in tuples(&sizes) {
                let values = tuple.into_iter().map(Element::Known).collect_vec();
                match signature[symbol].result() {
                    Some(sort) => {
                        let value = cells.term(body, &values);
                        table.extend((0..self.sizes[sort.0]).map(|element| value.is::<G>(element)));
                    }
                    None => table.push(cells.truth(body, &values)),
                }
            }
            self.set(symbol, table);
        }
    }
}

#[derive(Clone)]
enum Element<B> {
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

    /// Above each element that it can be.
    fn bound(&self) -> usize {
        match self {
            Element::Known(own) => own + 1,
            Element::Open(bits) => bits.len(),
        }
    }
}

struct Cells<'a, G: Gates> {
    gates: &'a mut G,
    signature: &'a Signature,
    frame: &'a Frame<G::Bit>,
}

impl<G: Gates> Cells<'_, G> {
    /// The cell at `offset` from the row that the `arguments` select, where the last one's rows lie `stride` apart.
    fn cell(
        &mut self,
        symbol: SymbolId,
        mut arguments: &[Element<G::Bit>],
        mut offset: usize,
        mut stride: usize,
    ) -> G::Bit {
        let sorts = &self.signature[symbol].arguments;
        while let [rest @ .., Element::Known(element)] = arguments {
            offset += stride * element;
            stride *= self.frame.sizes[sorts[rest.len()].0];
            arguments = rest;
        }
        let [rest @ .., Element::Open(bits)] = arguments else {
            // An order without cells is that of the elements' numbers.
            let ascending = |size: usize| G::constant(offset / size <= offset % size);
            return self.frame.get(symbol).map_or_else(
                || ascending(self.frame.sizes[sorts[0].0]),
                |cells| cells[offset],
            );
        };
        let (size, mut none) = (self.frame.sizes[sorts[rest.len()].0], G::begin());
        for (element, &bit) in bits
            .iter()
            .enumerate()
            .filter(|(_, bit)| **bit != G::constant(false))
        {
            let cell = self.cell(symbol, rest, offset + stride * element, stride * size);
            if !G::extend(&mut none, !self.gates.all([bit, cell])) {
                return G::constant(true);
            }
        }
        !self.gates.finish(none)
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
        let width = self.signature[function]
            .result()
            .map_or(1, |sort| self.size(sort));
        let bits: Rc<[_]> = (0..width)
            .map(|element| self.cell(function, arguments, element, width))
            .collect();
        bits.iter()
            .position(|&bit| bit == G::constant(true))
            .map_or(Element::Open(bits), Element::Known)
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
                let both = |element| {
                    self.gates
                        .all([left.is::<G>(element), right.is::<G>(element)])
                };
                let cases = (0..left.bound()).map(both).collect_vec();
                self.gates.any(cases)
            }
        }
    }

    fn choose(
        &mut self,
        condition: G::Bit,
        [then, otherwise]: [Self::Element; 2],
    ) -> Self::Element {
        let is = |element| {
            self.gates
                .choose(condition, then.is::<G>(element), otherwise.is::<G>(element))
        };
        Element::Open((0..then.bound().max(otherwise.bound())).map(is).collect())
    }
}

impl Layout {
    /// Turns 64 structures into one word for each cell.
    pub fn transpose<'a>(&self, row: impl Fn(usize) -> &'a [u64]) -> Vec<u64> {
        let mut cells = Vec::with_capacity(64 * self.words());
        for word in 0..self.words() {
            let mut square: [u64; 64] = std::array::from_fn(|lane| row(lane)[word]);
            // Swaps ever smaller off-diagonal quadrants.
            let (mut span, mut mask) = (32, u64::from(u32::MAX));
            while span > 0 {
                for low in (0..64).filter(|low| low & span == 0) {
                    let differing = (square[low] >> span ^ square[low + span]) & mask;
                    square[low] ^= differing << span;
                    square[low + span] ^= differing;
                }
                span /= 2;
                mask ^= mask << span;
            }
            cells.extend(square);
        }
        cells
    }

    /// The structures with these words for their cells.
    pub fn frame<B: Copy + Eq>(&self, cells: &[B]) -> Frame<B> {
        let stored = self
            .signature
            .symbols()
            .filter(|&symbol| self.signature[symbol].is_stored());
        Frame::new(&self.signature, &self.sizes, &stored.collect_vec(), cells)
    }
}
