//! The truth of a formula in one structure.

use super::{Expr, Formula, Gates, Interpretation, Quantifier, SortId, Structure, SymbolId, SymbolKind, Words};

impl Structure {
    /// Whether the formula is true in this structure.
    pub fn satisfies(&self, formula: &Formula) -> bool {
        self.satisfies_at(&formula.expr(&self.layout.signature), &[])
    }

    /// Whether an expression holds where its free variables have these values.
    pub(crate) fn satisfies_at(&self, formula: &Expr, values: &[usize]) -> bool {
        Plain(self, Words).truth(formula, values) != 0
    }

    /// If the formula is false, values of the variables before the first `exists` that make it so.
    pub(crate) fn violation(&self, formula: &Formula) -> Option<Vec<usize>> {
        if self.satisfies(formula) {
            return None;
        }
        let mut values = vec![];
        for binder in formula.prefix.iter().take_while(|binder| binder.quantifier == Quantifier::Forall) {
            let rest = formula.after(values.len() + 1, &self.layout.signature);
            let fails = |&element: &usize| !self.satisfies_at(&rest, &[&values[..], &[element]].concat());
            values.push((0..self.size(binder.sort)).find(fails)?);
        }
        Some(values)
    }
}

struct Plain<'a>(&'a Structure, Words);

impl Interpretation for Plain<'_> {
    type Gates = Words;
    type Element = usize;

    fn gates(&mut self) -> &mut Words {
        &mut self.1
    }

    fn size(&self, sort: SortId) -> usize {
        self.0.size(sort)
    }

    fn element(_: SortId, number: usize) -> usize {
        number
    }

    fn value(&mut self, function: SymbolId, arguments: &[usize]) -> usize {
        let first = self.0.layout.cell_of(function, arguments.iter().copied().chain([0]));
        (first..self.0.layout.cells()).position(|cell| self.0.bit(cell)).unwrap_or(0)
    }

    fn holds(&mut self, relation: SymbolId, arguments: &[usize]) -> u64 {
        let symbol = &self.0.layout.signature[relation];
        if let Some(body) = &symbol.definition {
            return self.truth(body, arguments);
        }
        Words::constant(match symbol.kind {
            SymbolKind::Order => arguments[0] <= arguments[1],
            _ => self.0.bit(self.0.layout.cell(relation, arguments)),
        })
    }

    fn equal(&mut self, [left, right]: [usize; 2]) -> u64 {
        Words::constant(left == right)
    }

    fn choose(&mut self, condition: u64, options: [usize; 2]) -> usize {
        options[usize::from(condition == 0)]
    }
}
