//! The truth of a formula in one structure.

use super::{Atom, Formula, Literal, Quantifier, Structure, SymbolKind, Term};

impl Structure {
    /// Whether the formula is true in this structure.
    pub fn satisfies(&self, formula: &Formula) -> bool {
        self.holds_after(formula, &mut vec![])
    }

    /// If the formula is false, values of the variables before the first `exists` that make it so.
    pub(crate) fn violation(&self, formula: &Formula) -> Option<Vec<usize>> {
        let mut values = vec![];
        if self.holds_after(formula, &mut values) {
            return None;
        }
        while formula.prefix.get(values.len()).is_some_and(|binder| binder.quantifier == Quantifier::Forall) {
            let element = self.next_value(formula, &mut values, false)?;
            values.push(element);
        }
        Some(values)
    }

    /// Whether the formula holds once its first variables have `values`, which meet the guard.
    pub(crate) fn holds_after(&self, formula: &Formula, values: &mut Vec<usize>) -> bool {
        match formula.prefix.get(values.len()).map(|binder| binder.quantifier) {
            None => formula.matrix.iter().any(|cube| cube.iter().all(|literal| self.literal(literal, values))),
            Some(Quantifier::Forall) => self.next_value(formula, values, false).is_none(),
            Some(Quantifier::Exists) => self.next_value(formula, values, true).is_some(),
        }
    }

    /// A value of the next variable that meets the guard and gives the rest of the formula this `truth`.
    fn next_value(&self, formula: &Formula, values: &mut Vec<usize>, truth: bool) -> Option<usize> {
        self.next_value_among(0..self.size(formula.prefix[values.len()].sort), formula, values, truth)
    }

    /// The first such value among the `elements`.
    pub(crate) fn next_value_among(
        &self,
        mut elements: impl Iterator<Item = usize>,
        formula: &Formula,
        values: &mut Vec<usize>,
        truth: bool,
    ) -> Option<usize> {
        let binder = &formula.prefix[values.len()];
        let ordered = self.layout.signature[binder.sort].order.is_some();
        elements.find(|&element| {
            let mut peers =
                formula.prefix.iter().zip(&*values).filter(|(peer, _)| peer.guarded && peer.sort == binder.sort);
            if binder.guarded && peers.any(|(_, &earlier)| earlier == element || ordered && earlier > element) {
                return false;
            }
            values.push(element);
            let outcome = self.holds_after(formula, values);
            values.pop();
            outcome == truth
        })
    }

    pub(crate) fn literal(&self, literal: &Literal, values: &[usize]) -> bool {
        let value = |term| self.term(term, values);
        let holds = match &literal.atom {
            Atom::Equal([left, right]) => value(left) == value(right),
            Atom::Relation(symbol, terms) => match self.layout.signature[*symbol].kind {
                SymbolKind::Order => value(&terms[0]) <= value(&terms[1]),
                _ => self.bit(self.layout.cell_of(*symbol, terms.iter().map(value))),
            },
        };
        holds == literal.positive
    }

    fn term(&self, term: &Term, values: &[usize]) -> usize {
        match term {
            Term::Variable(variable) => values[*variable],
            Term::Apply(function, terms) => {
                let first = self.layout.cell_of(*function, terms.iter().map(|term| self.term(term, values)).chain([0]));
                (first..self.layout.cells()).position(|cell| self.bit(cell)).unwrap_or(0)
            }
        }
    }
}
