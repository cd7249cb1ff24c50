//! The truth of formulas in given structures, and the values that make one false.
//!
//! A small structure is walked value by value, many small ones 64 at a time, and a large one is
//! left to `join`. All three give the same answers.

use super::batch::Batch;
use super::evaluate::{Gates, Interpretation, Words};
use super::expr::Expr;
use super::formula::Formula;
use super::ids::{Quantifier, SortId, SymbolId, Var};
use super::join::{Database, Query};
use super::layout::Layout;
use super::signature::SymbolKind;
use super::structure::Structure;

/// Up to this many elements in each sort, to try all values costs less than to plan joins.
const FEW_ELEMENTS: usize = 64;

/// Whether joins are the faster way to evaluate in so many structures of this layout.
fn suits_joins(layout: &Layout, structures: usize) -> bool {
    // Up to 64 structures share one walk, whose length is typically that of all pairs of elements.
    let few = FEW_ELEMENTS * structures.min(64).isqrt();
    layout.is_listed || layout.sizes.iter().any(|&size| size > few)
}

impl Structure {
    /// Whether a relation or an order holds of a tuple.
    pub fn holds(&self, relation: SymbolId, tuple: &[usize]) -> bool {
        let declared = &self.layout.signature[relation];
        if declared.kind == SymbolKind::Order {
            return tuple[0] <= tuple[1];
        }
        self.assert_fits(relation, tuple.iter().copied());
        match &declared.definition {
            Some(body) => self.satisfies_at(body, tuple),
            None => self.stores(relation, tuple),
        }
    }

    /// Whether the formula is true in this structure.
    pub fn satisfies(&self, formula: &Formula) -> bool {
        Checker::new(self).holds(&formula.expr(&self.layout.signature))
    }

    /// Whether an expression holds where its free variables have these values. It tries all values
    /// of the others.
    pub(crate) fn satisfies_at(&self, formula: &Expr, values: &[usize]) -> bool {
        let mut interpretation = OneStructure {
            structure: self,
            gates: Words,
        };
        interpretation.truth(formula, values) != 0
    }

    /// If the formula is false, the least values of the variables before its first `exists` that
    /// make it so.
    pub(crate) fn violation(&self, formula: &Formula) -> Option<Vec<usize>> {
        let signature = &self.layout.signature;
        let checker = Checker::new(self);
        if checker.holds(&formula.expr(signature)) {
            return None;
        }
        let mut values = vec![];
        for variable in formula.leading_variables() {
            let rest = formula.after(variable.number + 1, signature);
            let mut rest_holds = checker.test(&rest);
            let falsifies = |&element: &usize| !rest_holds(&[&values[..], &[element]].concat());
            values.push((0..self.size(variable.sort)).find(falsifies)?);
        }
        Some(values)
    }
}

/// Evaluates many formulas in one structure.
pub struct Checker<'a> {
    structure: &'a Structure,
    /// Only a large structure has one.
    database: Option<Database>,
}

impl<'a> Checker<'a> {
    pub fn new(structure: &'a Structure) -> Self {
        let mut database = None;
        if suits_joins(&structure.layout, 1) {
            database = Some(Database::new(structure.clone()));
        }
        Checker {
            structure,
            database,
        }
    }

    pub fn holds(&self, closed: &Expr) -> bool {
        let Some(database) = &self.database else {
            return self.structure.satisfies_at(closed, &[]);
        };
        // A query soon finds a witness, and one witness makes a universal formula false.
        let violation = closed.clone().negated();
        !Query::new(database, &[], &violation).holds(&[])
    }

    /// In a large structure, values of the first universal variables at which a closed formula is
    /// false.
    pub fn culprits(&self, closed: &Expr) -> Option<Vec<(SortId, usize)>> {
        let database = self.database.as_ref()?;
        let Expr::Quantified(Quantifier::Forall, variables, body) = closed else {
            return None;
        };
        let mut values = vec![0; closed.fresh_number()];
        let violation = Expr::clone(body).negated();
        if !Query::new(database, variables, &violation).find(&mut values) {
            return None;
        }
        let culprit = |variable: &Var| (variable.sort, values[variable.number]);
        Some(variables.iter().map(culprit).collect())
    }

    /// The truth of an expression, as a function of the values of its free variables.
    pub fn test(&self, formula: &Expr) -> impl FnMut(&[usize]) -> bool {
        let database = self.database.as_ref();
        let mut query = database.map(|database| Query::new(database, &[], formula));
        move |values| match &mut query {
            Some(query) => query.holds(values),
            None => self.structure.satisfies_at(formula, values),
        }
    }
}

impl Batch {
    /// For each closed formula, the rows of the structures in which it is false.
    pub fn violations(&self, formulas: &[Expr]) -> Vec<Vec<usize>> {
        if suits_joins(&self.layout, self.len()) {
            self.violations_one_by_one(formulas)
        } else {
            self.violations_side_by_side(formulas)
        }
    }

    fn violations_one_by_one(&self, formulas: &[Expr]) -> Vec<Vec<usize>> {
        let mut violations = vec![vec![]; formulas.len()];
        for (row, structure) in self.structures().enumerate() {
            let checker = Checker::new(&structure);
            for (formula, rows) in formulas.iter().zip(&mut violations) {
                if !checker.holds(formula) {
                    rows.push(row);
                }
            }
        }
        violations
    }

    fn violations_side_by_side(&self, formulas: &[Expr]) -> Vec<Vec<usize>> {
        let mut violations = vec![vec![]; formulas.len()];
        for (number, (mut frame, count)) in self.frames().enumerate() {
            for (formula, rows) in formulas.iter().zip(&mut violations) {
                let truths = frame.truth(&mut Words, &self.layout.signature, formula);
                let false_lanes = (0..count).filter(|lane| (truths >> lane) & 1 == 0);
                rows.extend(false_lanes.map(|lane| 64 * number + lane));
            }
        }
        violations
    }
}

/// Interprets the symbols as one structure does. All bits of a truth value are equal.
struct OneStructure<'a> {
    structure: &'a Structure,
    gates: Words,
}

impl Interpretation for OneStructure<'_> {
    type Gates = Words;
    type Element = usize;

    fn gates(&mut self) -> &mut Words {
        &mut self.gates
    }

    fn size(&self, sort: SortId) -> usize {
        self.structure.size(sort)
    }

    fn element(&self, _: SortId, number: usize) -> usize {
        number
    }

    fn value(&mut self, function: SymbolId, arguments: &[usize]) -> usize {
        self.structure.stored_value(function, arguments)
    }

    fn holds(&mut self, relation: SymbolId, arguments: &[usize]) -> u64 {
        let declared = &self.structure.layout.signature[relation];
        if let Some(body) = &declared.definition {
            return self.truth(body, arguments);
        }
        Words::constant(match declared.kind {
            SymbolKind::Order => arguments[0] <= arguments[1],
            _ => self.structure.stores(relation, arguments),
        })
    }

    fn equal(&mut self, [left, right]: [usize; 2]) -> u64 {
        Words::constant(left == right)
    }

    fn choose(&mut self, condition: u64, [then, otherwise]: [usize; 2]) -> usize {
        if condition != 0 { then } else { otherwise }
    }
}
