//! Finite structures whose cells are bits of any Boolean algebra.
//!
//! With words for bits, a frame is 64 structures side by side. With the gates of a circuit, it is a
//! symbolic structure, and the truth of a formula in it is that formula grounded.

use super::cases::Cases;
use super::evaluate::{Gates, Interpretation};
use super::expr::Expr;
use super::ids::{SortId, SymbolId};
use super::integers::{self, Operator, Window};
use super::iterate::tuples;
use super::layout::Layout;
use super::signature::{Signature, Symbol, SymbolKind};
use itertools::Itertools;
use num_bigint::BigInt;
use std::collections::BTreeMap;
use std::ops::Not;
use std::rc::Rc;

/// A relation has a cell for each tuple, and a function one for each tuple and result. The cells
/// of a defined symbol are filled in when they are first needed.
#[derive(Debug)]
pub struct Frame<B> {
    pub sizes: Vec<usize>,
    /// The cells of each symbol that has some so far.
    tables: Vec<Option<Vec<B>>>,
    /// For each sort, the integers that its elements are. Only a transition system's have any.
    windows: Vec<Window>,
    /// The values of each defined function into those. One outside the window has no cell.
    computed: BTreeMap<SymbolId, Vec<Cases<B>>>,
}

impl<B: Copy + Eq + Not<Output = B>> Frame<B> {
    /// A frame in which the `symbols` have these cells, one symbol after another.
    pub fn new(
        signature: &Signature,
        sizes: &[usize],
        symbols: &[SymbolId],
        mut cells: &[B],
    ) -> Frame<B> {
        let window = |sort: SortId| match &signature[sort].integers {
            Some(integers) => integers.window(sizes[sort.0]),
            None => Window::default(),
        };
        let mut frame = Frame {
            sizes: sizes.to_vec(),
            tables: vec![],
            windows: signature.sorts().map(window).collect(),
            computed: BTreeMap::new(),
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
        if self.get(symbol).is_none() && signature[symbol].kind == SymbolKind::Order {
            let pairs = tuples(&signature[symbol].argument_sizes(&self.sizes));
            let cells = pairs.map(|pair| G::constant(pair[0] <= pair[1]));
            self.set(symbol, cells.collect());
        } else if self.get(symbol).is_none() {
            self.fill(gates, signature, [symbol]);
        }
        self.cells(symbol)
    }

    /// The cells that a relation over these sorts would have, were it defined by the formula.
    pub fn tabulate<G: Gates<Bit = B>>(
        &mut self,
        gates: &mut G,
        signature: &Signature,
        sorts: &[SortId],
        formula: &Expr,
    ) -> Vec<B> {
        self.fill(gates, signature, formula.symbols());
        let relation = Symbol {
            name: String::new(),
            arguments: sorts.to_vec(),
            kind: SymbolKind::Relation,
            definition: Some(formula.clone()),
        };
        Cells::new(gates, signature, self).tabulate(&relation).0
    }

    pub fn window(&self, sort: SortId) -> &Window {
        &self.windows[sort.0]
    }

    /// The values that an integer term can have where its variables are these elements, each with
    /// the bit that says that it has.
    pub fn integer<G: Gates<Bit = B>>(
        &mut self,
        gates: &mut G,
        signature: &Signature,
        term: &Expr,
        elements: &[(SortId, usize)],
    ) -> Vec<(i128, B)> {
        self.fill(gates, signature, term.symbols());
        let mut cells = Cells::new(gates, signature, self);
        let element = |&(sort, number): &(SortId, usize)| cells.element(sort, number);
        let values = elements.iter().map(element).collect_vec();
        cells.term(term, &values).integer().each().collect()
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
            let (table, integers) = Cells::new(gates, signature, self).tabulate(&signature[symbol]);
            self.set(symbol, table);
            if !integers.is_empty() {
                self.computed.insert(symbol, integers);
            }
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
    /// Any term of a sort that has a window.
    Integer(Cases<B>),
}

impl<B: Copy> Element<B> {
    fn is<G: Gates<Bit = B>>(&self, element: usize) -> B {
        match self {
            Element::Known(own) => G::constant(*own == element),
            Element::Open(bits) => bits.get(element).copied().unwrap_or(G::constant(false)),
            Element::Integer(_) => unreachable!("an integer goes by its value"),
        }
    }

    /// A number above each element that it can be.
    fn bound(&self) -> usize {
        match self {
            Element::Known(own) => own + 1,
            Element::Open(bits) => bits.len(),
            Element::Integer(_) => unreachable!("an integer goes by its value"),
        }
    }

    fn integer(&self) -> &Cases<B> {
        match self {
            Element::Integer(cases) => cases,
            _ => unreachable!("only a transition system computes in a frame"),
        }
    }

    fn is_integer(&self) -> bool {
        matches!(self, Element::Integer(_))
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

    /// The cells of a defined symbol, and its values if those are integers. All that it uses must
    /// have cells.
    fn tabulate(&mut self, symbol: &Symbol) -> (Vec<G::Bit>, Vec<Cases<G::Bit>>) {
        let body = symbol.definition.as_ref();
        let body = body.expect("only a defined symbol lacks cells");
        let mut table = vec![];
        let mut integers = vec![];
        for tuple in tuples(&symbol.argument_sizes(&self.frame.sizes)) {
            let places = symbol.arguments.iter().zip(tuple);
            let arguments = places.map(|(&sort, number)| self.element(sort, number));
            let arguments = arguments.collect_vec();
            let Some(sort) = symbol.result() else {
                table.push(self.truth(body, &arguments));
                continue;
            };
            match self.term(body, &arguments) {
                Element::Integer(cases) => {
                    let window = self.frame.window(sort).values.iter();
                    table.extend(window.map(|&value| cases.is::<G>(value)));
                    integers.push(cases);
                }
                value => table.extend((0..self.size(sort)).map(|element| value.is::<G>(element))),
            }
        }
        (table, integers)
    }

    /// The arguments of a symbol, with each integer as the element that stands for it.
    fn as_elements(
        &mut self,
        symbol: SymbolId,
        arguments: &[Element<G::Bit>],
    ) -> Vec<Element<G::Bit>> {
        let mut elements = arguments.to_vec();
        for (element, &sort) in elements.iter_mut().zip(&self.signature[symbol].arguments) {
            let Element::Integer(cases) = element.clone() else {
                continue;
            };
            let window = self.frame.window(sort);
            if let Ok((only, _)) = cases.each().exactly_one() {
                *element = Element::Known(window.place_for(only));
                continue;
            }
            let mut bits = vec![G::constant(false); window.values.len()];
            for (value, bit) in cases.each() {
                let place = window.place_for(value);
                bits[place] = self.gates.any([bits[place], bit]);
            }
            *element = Element::Open(bits.into());
        }
        elements
    }

    /// The value of a defined function into integers.
    fn computed(&mut self, function: SymbolId, arguments: &[Element<G::Bit>]) -> Cases<G::Bit> {
        let values = &self.frame.computed[&function];
        let sizes = self.signature[function].argument_sizes(&self.frame.sizes);
        let mut cases = vec![];
        for (tuple, value) in tuples(&sizes).zip(values) {
            let matches = arguments
                .iter()
                .zip(tuple)
                .map(|(own, one)| own.is::<G>(one));
            let is_tuple = self.gates.all(matches);
            if is_tuple == G::constant(true) {
                return value.clone();
            }
            if is_tuple != G::constant(false) {
                cases.extend(value.provided(self.gates, is_tuple));
            }
        }
        Cases::new(self.gates, cases)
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

    fn element(&self, sort: SortId, number: usize) -> Self::Element {
        match self.frame.window(sort).values.get(number) {
            Some(&value) => Element::Integer(Cases::known::<G>(value)),
            None => Element::Known(number),
        }
    }

    fn value(&mut self, function: SymbolId, arguments: &[Self::Element]) -> Self::Element {
        if arguments.iter().any(Element::is_integer) {
            let arguments = self.as_elements(function, arguments);
            return self.value(function, &arguments);
        }
        if self.frame.computed.contains_key(&function) {
            return Element::Integer(self.computed(function, arguments));
        }
        let sort = self.signature[function].result();
        let sort = sort.expect("only functions make terms");
        let size = self.size(sort);
        let bits: Rc<[_]> = (0..size)
            .map(|element| self.cell(function, arguments, element, size))
            .collect();
        let window = &self.frame.window(sort).values;
        if !window.is_empty() {
            let cases = window.iter().copied().zip(bits.iter().copied());
            return Element::Integer(Cases::new(self.gates, cases.collect()));
        }
        match bits.iter().position(|&bit| bit == G::constant(true)) {
            Some(element) => Element::Known(element),
            None => Element::Open(bits),
        }
    }

    fn holds(&mut self, relation: SymbolId, arguments: &[Self::Element]) -> G::Bit {
        if !arguments.iter().any(Element::is_integer) {
            return self.cell(relation, arguments, 0, 1);
        }
        if self.signature[relation].kind == SymbolKind::Order {
            let low = arguments[0].integer();
            return low.is_at_most(self.gates, arguments[1].integer());
        }
        let arguments = self.as_elements(relation, arguments);
        self.cell(relation, &arguments, 0, 1)
    }

    fn number(&mut self, value: &BigInt) -> Self::Element {
        Element::Integer(Cases::known::<G>(integers::small(value)))
    }

    fn operate(&mut self, operator: Operator, [left, right]: [Self::Element; 2]) -> Self::Element {
        Element::Integer(
            left.integer()
                .operate(self.gates, operator, right.integer()),
        )
    }

    fn count(&mut self, truths: &[G::Bit]) -> Self::Element {
        Element::Integer(Cases::count(self.gates, truths))
    }

    fn equal(&mut self, sides: [Self::Element; 2]) -> G::Bit {
        match &sides {
            [Element::Integer(left), right] => left.equals(self.gates, right.integer()),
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
        if let Element::Integer(then) = &then {
            let mut cases = then.provided(self.gates, condition);
            cases.extend(otherwise.integer().provided(self.gates, !condition));
            return Element::Integer(Cases::new(self.gates, cases));
        }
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
    pub fn frame<B: Copy + Eq + Not<Output = B>>(&self, cells: &[B]) -> Frame<B> {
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
