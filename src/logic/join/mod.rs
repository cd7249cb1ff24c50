//! Evaluates formulas in one large structure by joins and grouping, where a walk over all values would never end.
//!
//! `plan` turns a formula into nested searches for one variable each, and `search` runs those over an `index`.

mod index;
mod plan;
mod search;
#[cfg(test)]
mod tests;

use super::{Expr, Signature, SortId, Structure, SymbolId, SymbolKind, tuples};
use index::Sorted;
use itertools::Itertools;
pub use search::Query;
use std::sync::{Arc, OnceLock};

/// A definition with more parts than this, those that it uses included, is tabulated and not written out.
const LARGEST_INLINED: usize = 1000;

/// A structure as columns and sorted tuples.
pub struct Database {
    structure: Structure,
    /// By symbol, each made when it is first needed.
    tables: Vec<OnceLock<Sorted>>,
    /// The values of each function, as in `Structure::lists`.
    columns: Vec<Arc<Vec<u32>>>,
    is_inlined: Vec<bool>,
}

/// A plan speaks of a relation through further symbols, whose numbers lie beyond those of any signature.
#[derive(Clone, Copy)]
enum View {
    Whole,
    /// Whether some tuple starts with the argument.
    Domain,
    /// The second element of the first such tuple, or 0.
    Image,
    /// The element at this place of the tuple that the argument numbers.
    Column(usize),
}

impl View {
    const SHIFT: u32 = 24;

    fn of(self, relation: SymbolId, argument: Expr) -> Expr {
        let number = match self {
            View::Whole => 0,
            View::Domain => 1,
            View::Image => 2,
            View::Column(place) => 3 + place,
        };
        Expr::Apply(SymbolId(relation.0 | number << View::SHIFT), vec![argument])
    }

    fn split(symbol: SymbolId) -> (SymbolId, View) {
        let view = match symbol.0 >> View::SHIFT {
            0 => View::Whole,
            1 => View::Domain,
            2 => View::Image,
            number => View::Column(number - 3),
        };
        (SymbolId(symbol.0 & ((1 << View::SHIFT) - 1)), view)
    }
}

impl Database {
    pub fn new(structure: Structure) -> Database {
        let signature = &structure.layout.signature;
        let mut inlined_parts = vec![0; signature.symbols.len()];
        for symbol in signature.closure(signature.symbols(), |_| false) {
            // With one argument or none, a table is as small as a column.
            let Some(body) = signature[symbol]
                .definition
                .as_ref()
                .filter(|_| signature[symbol].arguments.len() > 1)
            else {
                continue;
            };
            let parts = body.parts().count()
                + body
                    .symbols()
                    .map(|used| inlined_parts[used.0])
                    .sum::<usize>();
            inlined_parts[symbol.0] = if parts <= LARGEST_INLINED { parts } else { 0 };
        }
        let column = |symbol: SymbolId| {
            signature[symbol]
                .result()
                .map_or_else(Arc::default, |_| structure.list(symbol))
        };
        Database {
            tables: signature.symbols().map(|_| OnceLock::new()).collect(),
            columns: signature.symbols().map(column).collect(),
            is_inlined: inlined_parts.into_iter().map(|parts| parts > 0).collect(),
            structure,
        }
    }

    pub fn structure(&self) -> &Structure {
        &self.structure
    }

    fn signature(&self) -> &Signature {
        &self.structure.layout.signature
    }

    /// The sort whose elements number a relation's tuples.
    fn rows_of(&self, relation: SymbolId) -> SortId {
        SortId(self.signature().sorts.len() + relation.0)
    }

    fn size(&self, sort: SortId) -> usize {
        let sizes = &self.structure.layout.sizes;
        sizes
            .get(sort.0)
            .copied()
            .unwrap_or_else(|| self.table(SymbolId(sort.0 - sizes.len())).len())
    }

    fn kind(&self, symbol: SymbolId) -> Option<SymbolKind> {
        self.signature()
            .symbols
            .get(symbol.0)
            .map(|symbol| symbol.kind)
    }

    fn table(&self, relation: SymbolId) -> &Sorted {
        self.tables[relation.0].get_or_init(|| {
            let symbol = &self.signature()[relation];
            let cells = symbol.definition.as_ref().map_or_else(
                || self.structure.list(relation),
                |body| {
                    let mut query = Query::new(self, &[], body);
                    let sizes = symbol
                        .arguments
                        .iter()
                        .map(|&sort| self.size(sort))
                        .collect_vec();
                    let members = tuples(&sizes).filter(|tuple| query.holds(tuple));
                    let cells =
                        members.flat_map(|tuple| if tuple.is_empty() { vec![0] } else { tuple });
                    Arc::new(cells.map(|element| element as u32).collect())
                },
            );
            Sorted::new(symbol.arguments.len().max(1), cells)
        })
    }

    /// The element that a term is, or the truth of a formula with no quantifier as 0 or 1.
    #[inline]
    fn value(&self, expr: &Expr, values: &[u32]) -> u32 {
        if let Expr::Var(variable) = expr {
            values[variable.number]
        } else {
            self.compound(expr, values)
        }
    }

    fn compound(&self, expr: &Expr, values: &[u32]) -> u32 {
        let value = |part| self.value(part, values);
        let Expr::Apply(symbol, terms) = expr else {
            return u32::from(match expr {
                Expr::Not(inner) => value(inner) == 0,
                Expr::And(parts) => parts.iter().all(|part| value(part) != 0),
                Expr::Or(parts) => parts.iter().any(|part| value(part) != 0),
                Expr::Equal(sides) => value(&sides[0]) == value(&sides[1]),
                _ => unreachable!("a plan has no `<->`, and a spec no choice"),
            });
        };
        let (symbol, view) = View::split(*symbol);
        let (declared, rows) = (&self.signature()[symbol], || {
            self.table(symbol).starting_with(terms.iter().map(value))
        });
        match (view, declared.kind) {
            (_, SymbolKind::Function(_)) => {
                let (places, sizes) = (
                    terms.iter().zip(&declared.arguments),
                    &self.structure.layout.sizes,
                );
                self.columns[symbol.0][places.fold(0, |row, (term, sort)| {
                    row * sizes[sort.0] + value(term) as usize
                })]
            }
            (_, SymbolKind::Order) => u32::from(value(&terms[0]) <= value(&terms[1])),
            (View::Whole | View::Domain, _) => u32::from(!rows().is_empty()),
            (View::Image, _) => rows()
                .next()
                .map_or(0, |row| self.table(symbol).row(row)[1]),
            (View::Column(place), _) => self.table(symbol).row(value(&terms[0]) as usize)[place],
        }
    }
}
