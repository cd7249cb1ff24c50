//! How the columns under one header make a structure.
//!
//! Most columns are one cell each. The conventions and comparisons such as `le(E1,epoch(N1))`
//! fill in the other cells, and any column that is left must agree with the structure. A plan
//! exists only if the columns determine every cell.

use super::ring;
use super::row::{Fault, Row};
use super::universe::Universe;
use super::value::{Bound, Columns, FunctionValue};
use crate::data::conventions::Conventions;
use crate::data::order;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::{Atom, Expr, Literal, SortId, Structure, SymbolId, SymbolKind, Term};
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub(super) struct Plan {
    pub universe: Universe,
    /// The cell that each column sets.
    cells: Vec<Option<usize>>,
    /// Has the cells that are the same in every row.
    fixed: Structure,
    values: Vec<FunctionValue>,
    rings: Vec<SymbolId>,
    checks: Vec<Check>,
}

/// A column that follows from the others.
struct Check {
    column: usize,
    atom: Atom,
    expr: Expr,
}

/// What the columns say about the cells, while a plan is made.
struct Coverage {
    /// The column that sets each cell.
    column_of: Vec<Option<usize>>,
    /// The comparisons of each function's value, by the value's first cell.
    bounds: FxHashMap<usize, Vec<Bound>>,
}

impl Plan {
    /// `atoms` has `None` for a column that is skipped.
    pub fn new(
        header: &Span,
        atoms: Vec<Option<Atom>>,
        universe: Universe,
        conventions: &Conventions,
    ) -> Result<Plan, Vec<Diagnostic>> {
        let layout = universe.layout.clone();
        let mut plan = Plan {
            universe,
            cells: vec![None; atoms.len()],
            fixed: Structure::blank(&layout),
            values: vec![],
            rings: conventions.rings.clone(),
            checks: vec![],
        };
        let mut coverage = plan.place_columns(atoms, conventions);
        let mut errors = vec![];
        for symbol in layout.signature.symbols() {
            if !layout.signature.is_given(symbol) {
                continue;
            }
            for cell in layout.cells_of(symbol) {
                plan.fixed.set_bit(cell, false);
            }
            let missing = plan.cover(symbol, &mut coverage, conventions);
            if !missing.is_empty() {
                errors.push(plan.lacks(symbol, &missing).at(header));
            }
        }
        if errors.is_empty() {
            Ok(plan)
        } else {
            Err(errors)
        }
    }

    /// Overwrites `structure` with that of a row.
    pub fn fill(&self, row: &Row, structure: &mut Structure) -> Result<(), Fault> {
        structure.bits.copy_from_slice(&self.fixed.bits);
        for (&word, cells) in row.words.iter().zip(self.cells.chunks(64)) {
            let mut rest = word;
            while rest != 0 {
                if let Some(cell) = cells[rest.trailing_zeros() as usize] {
                    structure.set_bit(cell, true);
                }
                rest &= rest - 1;
            }
        }
        for value in &self.values {
            value.fill(row, structure)?;
        }
        for &ring in &self.rings {
            ring::complete(ring, structure, &self.universe, &self.cells)?;
        }
        for check in &self.checks {
            let holds = structure.satisfies_at(&check.expr, &self.universe.numbers);
            if holds != row.get(check.column) {
                return Err(Fault {
                    message: self.disagreement(&check.atom, row),
                    columns: vec![check.column],
                });
            }
        }
        Ok(())
    }

    /// Gives each column its cell, or else a check.
    fn place_columns(&mut self, atoms: Vec<Option<Atom>>, conventions: &Conventions) -> Coverage {
        let mut coverage = Coverage {
            column_of: vec![None; self.universe.layout.cells()],
            bounds: FxHashMap::default(),
        };
        for (column, atom) in atoms.into_iter().enumerate() {
            let Some(atom) = atom else {
                continue;
            };
            if let Some(cell) = self.cell(&atom, conventions)
                && coverage.column_of[cell].is_none()
            {
                self.cells[column] = Some(cell);
                coverage.column_of[cell] = Some(column);
                continue;
            }
            if let Some((first_cell, bound)) = self.bound(column, &atom) {
                coverage.bounds.entry(first_cell).or_default().push(bound);
            }
            let literal = Literal {
                atom,
                positive: true,
            };
            self.checks.push(Check {
                column,
                expr: literal.expr(&self.universe.sorts),
                atom: literal.atom,
            });
        }
        coverage
    }

    /// The cell that an atom is, if it is one that files list.
    fn cell(&self, atom: &Atom, conventions: &Conventions) -> Option<usize> {
        let layout = &self.universe.layout;
        match atom {
            Atom::Relation(symbol, terms) if layout.signature.is_given(*symbol) => {
                let tuple = self.universe.elements(terms)?;
                if !self.is_listed(*symbol, &tuple) {
                    return None;
                }
                Some(layout.cell(*symbol, &tuple))
            }
            Atom::Equal([Term::Apply(function, terms), result])
                if !conventions.identities.contains(function)
                    && layout.signature.is_given(*function) =>
            {
                let tuple = self.universe.elements(terms.iter().chain([result]))?;
                Some(layout.cell(*function, &tuple))
            }
            _ => None,
        }
    }

    /// A ring has columns for its increasing triples only.
    fn is_listed(&self, relation: SymbolId, tuple: &[usize]) -> bool {
        !self.rings.contains(&relation) || tuple.is_sorted_by(|a, b| a < b)
    }

    /// For a comparison of a function's value with an element, the value's first cell and what
    /// the column says.
    fn bound(&self, column: usize, atom: &Atom) -> Option<(usize, Bound)> {
        let layout = &self.universe.layout;
        let Atom::Relation(order, sides) = atom else {
            return None;
        };
        if layout.signature[*order].kind != SymbolKind::Order {
            return None;
        }
        let ([Term::Variable(element), Term::Apply(function, terms)]
        | [Term::Apply(function, terms), Term::Variable(element)]) = &sides[..]
        else {
            return None;
        };
        let is_lower_bound = matches!(sides[0], Term::Variable(_));
        let bound = Bound {
            column,
            least: self.universe.numbers[*element] + usize::from(!is_lower_bound),
            holds: is_lower_bound,
        };
        let mut first_tuple = self.universe.elements(terms)?;
        first_tuple.push(0);
        Some((layout.cell(*function, &first_tuple), bound))
    }

    /// Plans the cells of a symbol, and returns the tuples of those that no column determines.
    fn cover(
        &mut self,
        symbol: SymbolId,
        coverage: &mut Coverage,
        conventions: &Conventions,
    ) -> Vec<Vec<usize>> {
        let layout = self.universe.layout.clone();
        let mut missing = vec![];
        for arguments in layout.arguments(symbol) {
            match layout.signature[symbol].kind {
                SymbolKind::Order => break,
                SymbolKind::Relation => {
                    let column = coverage.column_of[layout.cell(symbol, &arguments)];
                    if column.is_none() && self.is_listed(symbol, &arguments) {
                        missing.push(arguments);
                    }
                }
                SymbolKind::Function(_) if conventions.identities.contains(&symbol) => {
                    let cell = layout.cell(symbol, &[arguments[0], arguments[0]]);
                    self.fixed.set_bit(cell, true);
                }
                SymbolKind::Function(sort) => {
                    missing.extend(self.cover_value(symbol, &arguments, sort, coverage));
                }
            }
        }
        missing
    }

    /// Does so for a function at one tuple of arguments.
    fn cover_value(
        &mut self,
        function: SymbolId,
        arguments: &[usize],
        result_sort: SortId,
        coverage: &mut Coverage,
    ) -> Vec<Vec<usize>> {
        let layout = &self.universe.layout;
        let results = layout.sizes[result_sort.0];
        let tuple = |result: usize| [arguments, &[result]].concat();
        let first = layout.cell(function, &tuple(0));
        let cells = first..first + results;
        let listed = &coverage.column_of[cells.clone()];
        let equations = listed.iter().flatten().copied().collect_vec();
        let bounds = coverage.bounds.remove(&first).unwrap_or_default();
        let is_bounded = |least| bounds.iter().any(|bound| bound.least == least);
        let columns = if equations.len() == results {
            Columns::Equations(equations)
        } else if equations.is_empty() && !bounds.is_empty() && (1..results).all(is_bounded) {
            Columns::Bounds(bounds)
        } else {
            return listed
                .iter()
                .positions(Option::is_none)
                .map(tuple)
                .collect();
        };
        self.values.push(FunctionValue {
            term: quoted(&self.universe.application(function, arguments)),
            cells,
            columns,
        });
        vec![]
    }

    fn lacks(&self, symbol: SymbolId, missing: &[Vec<usize>]) -> Diagnostic {
        let title = quoted(&self.universe.title(symbol, &missing[0]));
        let error = Diagnostic::error(format!("the column {title} is missing"));
        if missing.len() == 1 {
            return error;
        }
        let name = &self.universe.layout.signature[symbol].name;
        error.note(format!("`{name}` lacks {} columns in all", missing.len()))
    }

    /// Why a column that follows from the others differs from them.
    fn disagreement(&self, atom: &Atom, row: &Row) -> String {
        match atom {
            Atom::Relation(symbol, terms)
                if self.universe.layout.signature[*symbol].kind == SymbolKind::Order
                    && self.universe.elements(terms).is_some() =>
            {
                self.flaw_of_order(*symbol, row)
            }
            _ => "this cell contradicts the rest of its row".into(),
        }
    }

    fn flaw_of_order(&self, order: SymbolId, row: &Row) -> String {
        let mut listed: FxHashMap<Vec<usize>, bool> = FxHashMap::default();
        for check in &self.checks {
            if let Atom::Relation(symbol, terms) = &check.atom
                && *symbol == order
                && let Some(pair) = self.universe.elements(terms)
            {
                listed.insert(pair, row.get(check.column));
            }
        }
        let at_most = |low: usize, high: usize| {
            let direct = listed.get(&vec![low, high]).copied();
            let by_converse = listed.get(&vec![high, low]).map(|holds| !holds);
            direct.or(by_converse).unwrap_or(low <= high)
        };
        let signature = &self.universe.layout.signature;
        let sort = signature[order].arguments[0];
        let names = self.universe.names[sort.0]
            .iter()
            .map(String::as_str)
            .collect_vec();
        let name = &signature[order].name;
        match order::ranks(&names, at_most) {
            Err(flaw) => format!("`{name}` is not a total order: {flaw}"),
            Ok(_) => {
                let sort = &signature[sort].name;
                format!("`{name}` must order the elements of `{sort}` by their numbers")
            }
        }
    }
}
