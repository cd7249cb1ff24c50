//! Computes the columns of a table for 64 structures at once. It takes a word for each cell of
//! those structures, and gives a word for each column.

use super::patterns::{Pattern, Patterns};
use crate::logic::{Atom, Layout, SymbolId, SymbolKind, Term, tuples};
use itertools::Itertools;

/// A pattern with elements in its holes.
pub enum Column<'a> {
    Constant(bool),
    /// A relation of just those elements.
    Cell(usize),
    Derived(&'a Atom, Vec<usize>),
}

/// The columns of a table with these sizes, for structures of a layout that may be smaller. An
/// element that it lacks is a copy of the last one that it has.
pub fn all<'a>(patterns: &'a Patterns, sizes: &[usize], layout: &Layout) -> Vec<Column<'a>> {
    let mut columns = vec![];
    for Pattern { atom, holes } in &patterns.all {
        for mut elements in tuples(&holes.iter().map(|sort| sizes[sort.0]).collect_vec()) {
            for (element, sort) in elements.iter_mut().zip(holes) {
                *element = (*element).min(layout.sizes[sort.0] - 1);
            }
            columns.push(Column::new(layout, atom, elements));
        }
    }
    for (&padded, &own) in sizes.iter().zip(&layout.sizes) {
        columns.extend((0..padded).map(|element| Column::Constant(element >= own)));
    }
    columns
}

impl<'a> Column<'a> {
    fn new(layout: &Layout, atom: &'a Atom, elements: Vec<usize>) -> Column<'a> {
        if let Atom::Relation(symbol, terms) = atom
            && has_cells(layout, *symbol)
            && terms.iter().all(|term| term.depth() == 0)
        {
            return Column::Cell(layout.cell(*symbol, &elements));
        }
        Column::Derived(atom, elements)
    }

    /// The lanes in which it is true.
    pub fn truth(&self, layout: &Layout, cells: &[u64]) -> u64 {
        match self {
            Column::Constant(true) => !0,
            Column::Constant(false) => 0,
            Column::Cell(cell) => cells[*cell],
            Column::Derived(atom, elements) => {
                let evaluator = Evaluator {
                    layout,
                    cells,
                    elements,
                };
                evaluator.atom(atom)
            }
        }
    }
}

/// An order has none, as its elements are numbered in that order.
fn has_cells(layout: &Layout, relation: SymbolId) -> bool {
    layout.signature[relation].kind == SymbolKind::Relation
}

/// A value that something takes, and the lanes in which it does. No two cases share a lane.
type Case<T> = (T, u64);

struct Evaluator<'a> {
    layout: &'a Layout,
    cells: &'a [u64],
    /// For each hole.
    elements: &'a [usize],
}

impl Evaluator<'_> {
    fn atom(&self, atom: &Atom) -> u64 {
        let everywhere_if = |holds: bool| if holds { !0 } else { 0 };
        let mut truth = 0;
        for (tuple, lanes) in self.tuple(atom.terms()) {
            let holds = match atom {
                Atom::Equal(_) => everywhere_if(tuple[0] == tuple[1]),
                Atom::Relation(symbol, _) if has_cells(self.layout, *symbol) => {
                    self.cells[self.layout.cell(*symbol, &tuple)]
                }
                Atom::Relation(..) => everywhere_if(tuple[0] <= tuple[1]),
            };
            truth |= lanes & holds;
        }
        truth
    }

    fn tuple(&self, terms: &[Term]) -> Vec<Case<Vec<usize>>> {
        let mut cases = vec![(vec![], !0)];
        for term in terms {
            let values = self.term(term);
            let mut longer = vec![];
            for (start, start_lanes) in &cases {
                for &(value, value_lanes) in &values {
                    let lanes = start_lanes & value_lanes;
                    if lanes != 0 {
                        longer.push(([start.as_slice(), &[value]].concat(), lanes));
                    }
                }
            }
            cases = longer;
        }
        cases
    }

    fn term(&self, term: &Term) -> Vec<Case<usize>> {
        let (function, arguments) = match term {
            Term::Variable(hole) => return vec![(self.elements[*hole], !0)],
            Term::Apply(function, arguments) => (*function, arguments),
        };
        let sort = self.layout.signature[function].result();
        let results = sort.map_or(0, |sort| self.layout.sizes[sort.0]);
        let mut cases = vec![];
        for (tuple, tuple_lanes) in self.tuple(arguments) {
            let first = self.layout.cell_of(function, tuple.into_iter().chain([0]));
            for result in 0..results {
                let lanes = tuple_lanes & self.cells[first + result];
                if lanes != 0 {
                    cases.push((result, lanes));
                }
            }
        }
        cases
    }
}
