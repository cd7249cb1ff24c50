//! The truth of a formula in given structures.

use super::{Batch, Database, Layout, Query};
use super::{
    Expr, Formula, Gates, Interpretation, Quantifier, SortId, Structure, SymbolId, SymbolKind,
    Words,
};

/// Up to this many elements in each sort, to try all values costs less than to plan joins.
const FEW_ELEMENTS: usize = 64;

impl Layout {
    /// Up to 64 structures can share one walk over the pairs of elements.
    fn suits_joins(&self, structures: usize) -> bool {
        self.is_listed
            || self
                .sizes
                .iter()
                .any(|&size| size > FEW_ELEMENTS * structures.min(64).isqrt())
    }
}

impl Structure {
    /// Whether the formula is true in this structure.
    pub fn satisfies(&self, formula: &Formula) -> bool {
        Checker::new(self).holds(&formula.expr(&self.layout.signature))
    }

    /// Whether an expression holds where its free variables have these values. It tries all values of the others.
    pub(crate) fn satisfies_at(&self, formula: &Expr, values: &[usize]) -> bool {
        Plain(self, Words).truth(formula, values) != 0
    }

    /// If the formula is false, values of the variables before the first `exists` that make it so.
    pub(crate) fn violation(&self, formula: &Formula) -> Option<Vec<usize>> {
        let (checker, signature) = (Checker::new(self), &self.layout.signature);
        if checker.holds(&formula.expr(signature)) {
            return None;
        }
        let mut values = vec![];
        for binder in formula
            .prefix
            .iter()
            .take_while(|binder| binder.quantifier == Quantifier::Forall)
        {
            let rest = formula.after(values.len() + 1, signature);
            let mut holds = checker.test(&rest);
            values.push(
                (0..self.size(binder.sort))
                    .find(|&element| !holds(&[&values[..], &[element]].concat()))?,
            );
        }
        Some(values)
    }
}

/// Evaluates in one structure, by joins if it is large.
pub struct Checker<'a>(&'a Structure, Option<Database>);

impl<'a> Checker<'a> {
    pub fn new(structure: &'a Structure) -> Self {
        Checker(
            structure,
            structure
                .layout
                .suits_joins(1)
                .then(|| Database::new(structure.clone())),
        )
    }

    pub fn holds(&self, closed: &Expr) -> bool {
        match &self.1 {
            // Samples can show a witness, and a law is false by one.
            Some(database) => !Query::new(database, &[], &closed.clone().negated()).holds(&[]),
            None => self.0.satisfies_at(closed, &[]),
        }
    }

    /// In a large structure, values of the first universal variables at which a closed formula is false.
    pub fn culprits(&self, closed: &Expr) -> Option<Vec<(SortId, usize)>> {
        let Expr::Quantified(Quantifier::Forall, variables, body) = closed else {
            return None;
        };
        let mut values = vec![0; variables.iter().map(|variable| variable.number + 1).max()?];
        let is_false =
            Query::new(self.1.as_ref()?, variables, &(**body).clone().negated()).find(&mut values);
        is_false.then(|| {
            variables
                .iter()
                .map(|variable| (variable.sort, values[variable.number]))
                .collect()
        })
    }

    /// The truth of an expression for any values of its free variables.
    pub fn test(&self, formula: &Expr) -> impl FnMut(&[usize]) -> bool {
        let mut query = self
            .1
            .as_ref()
            .map(|database| Query::new(database, &[], formula));
        move |values| {
            query.as_mut().map_or_else(
                || self.0.satisfies_at(formula, values),
                |query| query.holds(values),
            )
        }
    }
}

impl Batch {
    /// For each closed formula, the structures in which it is false. Each structure is prepared once for all.
    pub fn violations(&self, formulas: &[Expr]) -> Vec<Vec<usize>> {
        let mut rows = vec![vec![]; formulas.len()];
        if self.layout.suits_joins(self.len()) {
            for (row, structure) in self.structures().enumerate() {
                let checker = Checker::new(&structure);
                formulas
                    .iter()
                    .zip(&mut rows)
                    .filter(|(it, _)| !checker.holds(it))
                    .for_each(|(_, own)| own.push(row));
            }
        } else {
            for (block, (mut frame, count)) in self.frames().enumerate() {
                for (formula, own) in formulas.iter().zip(&mut rows) {
                    let lanes = frame.truth(&mut Words, &self.layout.signature, formula);
                    own.extend(
                        (0..count)
                            .filter(|lane| lanes >> lane & 1 == 0)
                            .map(|lane| 64 * block + lane),
                    );
                }
            }
        }
        rows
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
        self.0.image(function, arguments)
    }

    fn holds(&mut self, relation: SymbolId, arguments: &[usize]) -> u64 {
        let symbol = &self.0.layout.signature[relation];
        if let Some(body) = &symbol.definition {
            return self.truth(body, arguments);
        }
        Words::constant(match symbol.kind {
            SymbolKind::Order => arguments[0] <= arguments[1],
            _ => self.0.has(relation, arguments),
        })
    }

    fn equal(&mut self, [left, right]: [usize; 2]) -> u64 {
        Words::constant(left == right)
    }

    fn choose(&mut self, condition: u64, options: [usize; 2]) -> usize {
        options[usize::from(condition == 0)]
    }
}
