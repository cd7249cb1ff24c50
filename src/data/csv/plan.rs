//! How the columns under one header make a structure.
//!
//! Most columns are one cell each. The conventions and comparisons such as `le(E1,epoch(N1))` fill in the other
//! cells, and any column that is left must agree with the structure.

use super::universe::Universe;
use crate::data::{Conventions, order};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::{Atom, Expr, Literal, Structure, SymbolId, SymbolKind, Term};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// What is wrong with a row, and the columns that show it.
pub(super) struct Fault {
    pub message: String,
    pub columns: Vec<usize>,
}

pub(super) struct Plan {
    pub universe: Universe,
    /// The cell that each column sets.
    cells: Vec<Option<usize>>,
    /// The cells that are the same in every row.
    fixed: Vec<u64>,
    values: Vec<Value>,
    rings: Vec<SymbolId>,
    checks: Vec<(usize, Atom, Expr)>,
}

/// A function at one tuple of arguments.
struct Value {
    term: String,
    /// One for each result.
    cells: Range<usize>,
    columns: Columns,
}

enum Columns {
    /// `f(N1)=E1`, one for each result.
    Equations(Vec<usize>),
    /// `le(E1,f(N1))` and `le(f(N1),E1)`.
    Bounds(Vec<Bound>),
}

/// A column that equals `holds` if the value is at least `least`, and not otherwise.
#[derive(Clone, Copy)]
struct Bound {
    column: usize,
    least: usize,
    holds: bool,
}

impl Plan {
    /// `atoms` has `None` for a column that is ignored.
    pub fn new(
        header: &Span,
        atoms: Vec<Option<Atom>>,
        universe: Universe,
        conventions: &Conventions,
    ) -> Result<Plan, Vec<Diagnostic>> {
        let layout = universe.layout.clone();
        let rings = conventions.rings.clone();
        let mut plan = Plan {
            universe,
            cells: vec![],
            fixed: Structure::blank(&layout).bits,
            values: vec![],
            rings,
            checks: vec![],
        };
        let mut column_of = vec![None; layout.cells()];
        let mut bounds: FxHashMap<usize, Vec<Bound>> = FxHashMap::default();
        for (column, atom) in atoms.into_iter().enumerate() {
            let cell = atom
                .as_ref()
                .and_then(|atom| plan.cell(atom, conventions))
                .filter(|&cell| column_of[cell].is_none());
            plan.cells.push(cell);
            if let Some(cell) = cell {
                column_of[cell] = Some(column);
            } else if let Some(atom) = atom {
                plan.bound(column, &atom)
                    .into_iter()
                    .for_each(|(cell, bound)| bounds.entry(cell).or_default().push(bound));
                let expr = Literal {
                    atom: atom.clone(),
                    positive: true,
                }
                .expr(&plan.universe.sorts);
                plan.checks.push((column, atom, expr));
            }
        }
        let mut errors = vec![];
        for symbol in layout
            .signature
            .symbols()
            .filter(|&symbol| layout.signature.is_observed(symbol))
        {
            layout
                .cells_of(symbol)
                .for_each(|cell| plan.fixed[cell / 64] &= !(1 << (cell % 64)));
            let missing = plan.cover(symbol, &column_of, &mut bounds, conventions);
            if let Some(first) = missing.first() {
                let error = Diagnostic::error(format!(
                    "the column {} is missing",
                    quoted(&plan.title(symbol, first))
                ))
                .at(header);
                let more = format!(
                    "`{}` lacks {} columns in all",
                    layout.signature[symbol].name,
                    missing.len()
                );
                errors.push(if missing.len() > 1 {
                    error.note(more)
                } else {
                    error
                });
            }
        }
        if errors.is_empty() {
            Ok(plan)
        } else {
            Err(errors)
        }
    }

    fn elements<'a>(&self, terms: impl IntoIterator<Item = &'a Term>) -> Option<Vec<usize>> {
        terms
            .into_iter()
            .map(|term| Some(self.universe.numbers[term.variable()?]))
            .collect()
    }

    fn cell(&self, atom: &Atom, conventions: &Conventions) -> Option<usize> {
        let layout = &self.universe.layout;
        match atom {
            Atom::Relation(symbol, terms) if layout.signature.is_observed(*symbol) => {
                let tuple = self.elements(terms)?;
                (!self.rings.contains(symbol) || increasing(&tuple))
                    .then(|| layout.cell(*symbol, &tuple))
            }
            Atom::Equal([Term::Apply(function, terms), result])
                if !conventions.identities.contains(function)
                    && layout.signature.is_observed(*function) =>
            {
                Some(layout.cell(*function, &self.elements(terms.iter().chain([result]))?))
            }
            _ => None,
        }
    }

    /// For a comparison of a function's value with an element, the value's first cell and what the column says.
    fn bound(&self, column: usize, atom: &Atom) -> Option<(usize, Bound)> {
        let Universe {
            layout, numbers, ..
        } = &self.universe;
        let Atom::Relation(order, sides) = atom else {
            return None;
        };
        let (function, terms, least, holds) = match (layout.signature[*order].kind, &sides[..]) {
            (SymbolKind::Order, [Term::Variable(low), Term::Apply(function, terms)]) => {
                (function, terms, numbers[*low], true)
            }
            (SymbolKind::Order, [Term::Apply(function, terms), Term::Variable(high)]) => {
                (function, terms, numbers[*high] + 1, false)
            }
            _ => return None,
        };
        Some((
            layout.cell(*function, &[self.elements(terms)?, vec![0]].concat()),
            Bound {
                column,
                least,
                holds,
            },
        ))
    }

    /// Plans the cells of a symbol, and returns the tuples of those that no column determines.
    fn cover(
        &mut self,
        symbol: SymbolId,
        column_of: &[Option<usize>],
        bounds: &mut FxHashMap<usize, Vec<Bound>>,
        conventions: &Conventions,
    ) -> Vec<Vec<usize>> {
        let layout = self.universe.layout.clone();
        let absent = |tuple: &Vec<usize>| column_of[layout.cell(symbol, tuple)].is_none();
        let results = match layout.signature[symbol].kind {
            SymbolKind::Order => return vec![],
            SymbolKind::Relation => {
                let listed =
                    |tuple: &Vec<usize>| !self.rings.contains(&symbol) || increasing(tuple);
                return layout
                    .arguments(symbol)
                    .filter(listed)
                    .filter(absent)
                    .collect();
            }
            SymbolKind::Function(sort) => layout.sizes[sort.0],
        };
        let mut missing = vec![];
        for arguments in layout.arguments(symbol) {
            let tuple = |result: usize| [&arguments[..], &[result]].concat();
            let first = layout.cell(symbol, &tuple(0));
            if conventions.identities.contains(&symbol) {
                set(&mut self.fixed, first + arguments[0]);
                continue;
            }
            let cells = first..first + results;
            let equations: Vec<usize> =
                column_of[cells.clone()].iter().flatten().copied().collect();
            let bounds = bounds.remove(&first).unwrap_or_default();
            let tell_apart = !bounds.is_empty()
                && (1..results).all(|least| bounds.iter().any(|bound| bound.least == least));
            let columns = match equations.len() {
                length if length == results => Columns::Equations(equations),
                0 if tell_apart => Columns::Bounds(bounds),
                _ => {
                    missing.extend((0..results).map(tuple).filter(absent));
                    continue;
                }
            };
            self.values.push(Value {
                term: quoted(&self.application(symbol, &arguments)),
                cells,
                columns,
            });
        }
        missing
    }

    fn application(&self, symbol: SymbolId, tuple: &[usize]) -> String {
        let declared = &self.universe.layout.signature[symbol];
        let places = declared.arguments.iter().zip(tuple);
        let arguments = places
            .map(|(sort, &element)| &self.universe.names[sort.0][element])
            .join(",");
        if arguments.is_empty() {
            declared.name.clone()
        } else {
            format!("{}({arguments})", declared.name)
        }
    }

    fn title(&self, symbol: SymbolId, tuple: &[usize]) -> String {
        let application = self.application(symbol, tuple);
        match self.universe.layout.signature[symbol]
            .result()
            .zip(tuple.last())
        {
            Some((sort, &result)) => {
                format!("{application}={}", self.universe.names[sort.0][result])
            }
            None => application,
        }
    }

    /// Overwrites `structure` with that of a row, given as one bit a column.
    pub fn fill(&self, row: &[u64], structure: &mut Structure) -> Result<(), Fault> {
        structure.bits.copy_from_slice(&self.fixed);
        for (&word, cells) in row.iter().zip(self.cells.chunks(64)) {
            let mut rest = word;
            while rest != 0 {
                if let Some(cell) = cells[rest.trailing_zeros() as usize] {
                    set(&mut structure.bits, cell);
                }
                rest &= rest - 1;
            }
        }
        self.values
            .iter()
            .try_for_each(|value| value.fill(row, structure))?;
        self.rings
            .iter()
            .try_for_each(|&ring| self.close_ring(ring, structure))?;
        match self.checks.iter().find(|(column, _, expr)| {
            structure.satisfies_at(expr, &self.universe.numbers) != get(row, *column)
        }) {
            Some((column, atom, _)) => Err(Fault {
                message: self.disagreement(atom, row),
                columns: vec![*column],
            }),
            None => Ok(()),
        }
    }

    /// Extends a ring from the increasing triples to all, and checks that it is a cyclic order.
    fn close_ring(&self, ring: SymbolId, structure: &mut Structure) -> Result<(), Fault> {
        let layout = &self.universe.layout;
        let size = layout.sizes[layout.signature[ring].arguments[0].0];
        let triples = || {
            (0..size).flat_map(move |a| {
                (a + 1..size).flat_map(move |b| (b + 1..size).map(move |c| [a, b, c]))
            })
        };
        for [a, b, c] in triples() {
            let [a, b, c] = if structure.bit(layout.cell(ring, &[a, b, c])) {
                [a, b, c]
            } else {
                [a, c, b]
            };
            [[a, b, c], [b, c, a], [c, a, b]]
                .iter()
                .for_each(|turn| structure.set_bit(layout.cell(ring, turn), true));
        }
        let between = |triple: [usize; 3]| structure.bit(layout.cell(ring, &triple));
        // Cut open at the first element, a ring is a line, and that line decides every triple.
        let before = |a: usize, b: usize| a == 0 || between([0, a, b]);
        let wrong = triples().find(|&[a, b, c]| {
            let ascents = [before(a, b), before(b, c), before(c, a)]
                .into_iter()
                .filter(|&ascent| ascent)
                .count();
            ascents != if between([a, b, c]) { 2 } else { 1 }
        });
        let Some([a, b, c]) = wrong else {
            return Ok(());
        };
        let names = &self.universe.names[layout.signature[ring].arguments[0].0];
        let elements = [0, a, b, c]
            .map(|element| quoted(&names[element]))
            .join(", ");
        let column = |triple: [usize; 3]| {
            self.cells
                .iter()
                .position(|&cell| cell == Some(layout.cell(ring, &triple)))
        };
        Err(Fault {
            message: format!(
                "`{}` does not place {elements} on a ring",
                layout.signature[ring].name
            ),
            columns: [[0, a, b], [0, a, c], [0, b, c], [a, b, c]]
                .into_iter()
                .filter_map(column)
                .collect(),
        })
    }

    /// Why a column that follows from the others differs from them.
    fn disagreement(&self, atom: &Atom, row: &[u64]) -> String {
        let signature = &self.universe.layout.signature;
        let (order, sort) = match atom {
            Atom::Relation(order, terms)
                if signature[*order].kind == SymbolKind::Order
                    && self.elements(terms).is_some() =>
            {
                (*order, signature[*order].arguments[0])
            }
            _ => return "this cell contradicts the rest of its row".into(),
        };
        let listed = |(column, atom, _): &(usize, Atom, Expr)| match atom {
            Atom::Relation(symbol, terms) if *symbol == order => {
                Some((self.elements(terms)?, get(row, *column)))
            }
            _ => None,
        };
        let listed: FxHashMap<Vec<usize>, bool> = self.checks.iter().filter_map(listed).collect();
        let at_most = |low: usize, high: usize| {
            let converse = || listed.get(&vec![high, low]).map(|holds| !holds);
            listed
                .get(&vec![low, high])
                .copied()
                .or_else(converse)
                .unwrap_or(low <= high)
        };
        let names = self.universe.names[sort.0]
            .iter()
            .map(String::as_str)
            .collect_vec();
        match order::ranks(&names, at_most) {
            Err(flaw) => format!("`{}` is not a total order: {flaw}", signature[order].name),
            Ok(_) => format!(
                "`{}` must order the elements of `{}` by their numbers",
                signature[order].name, signature[sort].name
            ),
        }
    }
}

impl Value {
    fn fill(&self, row: &[u64], structure: &mut Structure) -> Result<(), Fault> {
        match &self.columns {
            Columns::Equations(columns) => {
                let chosen = || columns.iter().copied().filter(|&column| get(row, column));
                match chosen().count() {
                    1 => Ok(()),
                    0 => Err(Fault {
                        message: format!("{} has no value", self.term),
                        columns: columns.clone(),
                    }),
                    _ => Err(Fault {
                        message: format!("{} has two values", self.term),
                        columns: chosen().take(2).collect(),
                    }),
                }
            }
            Columns::Bounds(bounds) => {
                let reached = |bound: &&Bound| get(row, bound.column) == bound.holds;
                let value = bounds
                    .iter()
                    .filter(reached)
                    .map(|bound| bound.least)
                    .max()
                    .unwrap_or(0);
                if value >= self.cells.len()
                    || bounds
                        .iter()
                        .any(|bound| reached(&bound) != (value >= bound.least))
                {
                    let columns = bounds.iter().map(|bound| bound.column).collect();
                    return Err(Fault {
                        message: format!("no value of {} fits these comparisons", self.term),
                        columns,
                    });
                }
                structure.set_bit(self.cells.start + value, true);
                Ok(())
            }
        }
    }
}

fn increasing(tuple: &[usize]) -> bool {
    tuple.is_sorted_by(|a, b| a < b)
}

fn get(bits: &[u64], index: usize) -> bool {
    bits[index / 64] >> (index % 64) & 1 == 1
}

pub(super) fn set(bits: &mut [u64], index: usize) {
    bits[index / 64] |= 1 << (index % 64);
}
