//! One structure as a column for each function and sorted tuples for each relation, and the value
//! in it of an expression that has no quantifier.

use super::sorted::Sorted;
use super::tuning::LARGEST_INLINED;
use crate::logic::expr::Expr;
use crate::logic::ids::{SortId, SymbolId};
use crate::logic::signature::{Signature, SymbolKind};
use crate::logic::structure::Structure;
use std::sync::{Arc, OnceLock};

pub struct Database {
    structure: Structure,
    /// The tuples of each relation, once they have been needed.
    tables: Vec<OnceLock<Sorted>>,
    /// The values of each function, in the order of `Layout::arguments`.
    columns: Vec<Arc<Vec<u32>>>,
    /// For each symbol, whether a plan writes out its definition. Other definitions get a table.
    is_inlined: Vec<bool>,
}

/// A way in which a plan speaks of a relation. Each is a further symbol of one argument, whose
/// number lies beyond those of any signature.
#[derive(Clone, Copy)]
pub(super) enum View {
    /// The symbol itself.
    Whole,
    /// Whether some tuple starts with the argument.
    Domain,
    /// The second element of the first such tuple, or 0.
    Image,
    /// The element at this place of the tuple that the argument numbers.
    Column(usize),
}

impl View {
    /// The bits of a symbol's number below these name the relation, and the others the view.
    const SHIFT: u32 = 24;

    pub fn of(self, relation: SymbolId, argument: Expr) -> Expr {
        let number = match self {
            View::Whole => 0,
            View::Domain => 1,
            View::Image => 2,
            View::Column(place) => 3 + place,
        };
        let symbol = SymbolId((number << View::SHIFT) | relation.0);
        Expr::Apply(symbol, vec![argument])
    }

    fn split(symbol: SymbolId) -> (SymbolId, View) {
        let relation = SymbolId(symbol.0 & ((1 << View::SHIFT) - 1));
        let view = match symbol.0 >> View::SHIFT {
            0 => View::Whole,
            1 => View::Domain,
            2 => View::Image,
            number => View::Column(number - 3),
        };
        (relation, view)
    }
}

impl Database {
    pub fn new(structure: Structure) -> Database {
        let signature = &structure.layout.signature;
        let column = |symbol: SymbolId| match signature[symbol].result() {
            Some(_) => structure.list(symbol),
            None => Arc::default(),
        };
        Database {
            tables: signature.symbols().map(|_| OnceLock::new()).collect(),
            columns: signature.symbols().map(column).collect(),
            is_inlined: inlined_definitions(signature),
            structure,
        }
    }

    pub fn structure(&self) -> &Structure {
        &self.structure
    }

    pub(super) fn signature(&self) -> &Signature {
        &self.structure.layout.signature
    }

    /// A further sort, whose elements number the relation's tuples.
    pub(super) fn rows_of(&self, relation: SymbolId) -> SortId {
        SortId(self.signature().sorts.len() + relation.0)
    }

    /// The size of a sort of the signature, or of one that `rows_of` gave.
    pub(super) fn size(&self, sort: SortId) -> usize {
        let sizes = &self.structure.layout.sizes;
        match sizes.get(sort.0) {
            Some(&size) => size,
            None => self.table(SymbolId(sort.0 - sizes.len())).len(),
        }
    }

    /// `None` for a view.
    pub(super) fn kind(&self, symbol: SymbolId) -> Option<SymbolKind> {
        let declared = self.signature().symbols.get(symbol.0)?;
        Some(declared.kind)
    }

    /// The symbol's definition, if a plan should write that out.
    pub(super) fn inlined(&self, symbol: SymbolId) -> Option<&Expr> {
        if self.is_inlined[symbol.0] {
            self.signature()[symbol].definition.as_ref()
        } else {
            None
        }
    }

    /// The tuples of a relation. A defined one must have been given them by `define`.
    #[inline]
    pub(super) fn table(&self, relation: SymbolId) -> &Sorted {
        self.tables[relation.0].get_or_init(|| {
            assert!(self.signature()[relation].is_stored());
            self.sorted(relation, self.structure.list(relation))
        })
    }

    /// Gives a defined relation its sorted tuples, end to end, unless it has them.
    pub(super) fn define(&self, relation: SymbolId, tuples: impl FnOnce() -> Vec<u32>) {
        self.tables[relation.0].get_or_init(|| self.sorted(relation, Arc::new(tuples())));
    }

    fn sorted(&self, relation: SymbolId, cells: Arc<Vec<u32>>) -> Sorted {
        let width = self.signature()[relation].arguments.len().max(1);
        Sorted::new(width, cells)
    }

    /// The element that a term is, or the truth of a formula with no quantifier as 0 or 1. `values`
    /// are those of the variables, by their numbers.
    #[inline]
    pub(super) fn value(&self, expr: &Expr, values: &[u32]) -> u32 {
        // Most expressions are variables, and are spared the call.
        match expr {
            Expr::Var(variable) => values[variable.number],
            _ => self.compound_value(expr, values),
        }
    }

    fn compound_value(&self, expr: &Expr, values: &[u32]) -> u32 {
        let value = |part| self.value(part, values);
        match expr {
            Expr::Apply(symbol, terms) => self.application(*symbol, terms, values),
            Expr::Not(inner) => u32::from(value(inner) == 0),
            Expr::And(parts) => u32::from(parts.iter().all(|part| value(part) != 0)),
            Expr::Or(parts) => u32::from(parts.iter().any(|part| value(part) != 0)),
            Expr::Equal(sides) => u32::from(value(&sides[0]) == value(&sides[1])),
            _ => unreachable!("a plan has no `<->`, and a spec no choice"),
        }
    }

    #[inline(always)]
    fn application(&self, symbol: SymbolId, terms: &[Expr], values: &[u32]) -> u32 {
        let value = |term| self.value(term, values);
        let (symbol, view) = View::split(symbol);
        let declared = &self.signature()[symbol];
        let matching_rows = || self.table(symbol).starting_with(terms.iter().map(value));
        match (declared.kind, view) {
            (SymbolKind::Function(_), _) => {
                let sizes = &self.structure.layout.sizes;
                let mut place = 0;
                for (term, sort) in terms.iter().zip(&declared.arguments) {
                    place = place * sizes[sort.0] + value(term) as usize;
                }
                self.columns[symbol.0][place]
            }
            (SymbolKind::Order, _) => u32::from(value(&terms[0]) <= value(&terms[1])),
            (_, View::Whole | View::Domain) => u32::from(!matching_rows().is_empty()),
            (_, View::Image) => match matching_rows().next() {
                Some(row) => self.table(symbol).row(row)[1],
                None => 0,
            },
            (_, View::Column(place)) => self.table(symbol).row(value(&terms[0]) as usize)[place],
        }
    }
}

/// For each symbol, whether it has a definition that is better written out than tabulated.
fn inlined_definitions(signature: &Signature) -> Vec<bool> {
    // How many parts each such definition has when it is written out, and 0 for other symbols.
    let mut sizes = vec![0; signature.symbols.len()];
    for symbol in signature.closure(signature.symbols(), |_| false) {
        let declared = &signature[symbol];
        // With one argument or none, a table is as small as a column.
        if let Some(body) = &declared.definition
            && declared.arguments.len() > 1
        {
            let of_others: usize = body.symbols().map(|used| sizes[used.0]).sum();
            let size = body.parts().count() + of_others;
            if size <= LARGEST_INLINED {
                sizes[symbol.0] = size;
            }
        }
    }
    sizes.into_iter().map(|size| size > 0).collect()
}
