//! What a spec's author knows: its definitions and axioms, and the order of its numerals.

use super::completion::Valued;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Error};
use crate::logic::{Batch, Checker, Expr, Formula, Signature, Stated, SymbolId};
use std::sync::Arc;

pub struct Theory {
    pub axioms: Vec<Stated>,
    /// The spec's signature without the bodies of its definitions, which are among the `facts`.
    pub opaque: Arc<Signature>,
    /// All that is known, in normal form. Each has the symbol that it defines, if it does.
    pub facts: Vec<(Option<SymbolId>, Formula)>,
    /// What every structure satisfies, besides its definitions.
    pub constraint: Expr,
    /// The axioms with arithmetic or a choice, which are evaluated over true integers.
    pub computed_axioms: Vec<Stated>,
}

impl Theory {
    /// The structures with their computed symbols. Fails if one breaks an axiom.
    pub fn admit(&self, batch: Batch) -> Result<Vec<Batch>, Error> {
        let batches = self.complete_all(vec![batch])?;
        for batch in &batches {
            self.check_constraint(batch)?;
        }
        Ok(batches)
    }

    /// The same for structures that are known to meet the axioms without arithmetic.
    pub fn complete_all(&self, batches: Vec<Batch>) -> Result<Vec<Batch>, Error> {
        let mut whole = vec![];
        for batch in batches {
            if !self.computes(&batch.layout.signature) {
                whole.push(batch);
                continue;
            }
            for row in 0..batch.len() {
                whole.push(self.complete(batch.row(row))?);
            }
        }
        Ok(whole)
    }

    /// Whether a symbol or an axiom has a meaning that entailment knows only in part.
    pub fn computes(&self, signature: &Signature) -> bool {
        signature.has_computed() || !self.computed_axioms.is_empty()
    }

    fn complete(&self, batch: Batch) -> Result<Batch, Error> {
        let misplaced = "the numerals of a structure are not placed as integers are";
        let valued = Valued::new(batch).ok_or_else(|| Diagnostic::error(misplaced))?;
        let valued = valued.completed()?;
        for axiom in &self.computed_axioms {
            if !valued.holds(&axiom.formula)? {
                let error = valued.error("breaks an axiom");
                return Err(error.label(&axiom.span, "this is false there").into());
            }
        }
        Ok(valued.into_batch())
    }

    fn check_constraint(&self, batch: &Batch) -> Result<(), Diagnostic> {
        if self.constraint == Expr::TRUE {
            return Ok(());
        }
        let violations = batch.violations(std::slice::from_ref(&self.constraint));
        match violations[0].first() {
            Some(&row) => Err(self.explain_violation(batch, row)),
            None => Ok(()),
        }
    }

    fn explain_violation(&self, batch: &Batch, row: usize) -> Diagnostic {
        let structure = batch.structures().nth(row).expect("the row is the batch's");
        let place = batch.origin.place(row);
        let subject = if place.is_empty() {
            "a structure".to_string()
        } else {
            format!("the structure at {place}")
        };
        let checker = Checker::new(&structure);
        let mut axioms = self.axioms.iter();
        let Some(axiom) = axioms.find(|axiom| !checker.holds(&axiom.formula)) else {
            let message = format!("the numerals of {subject} are not placed as integers are");
            return Diagnostic::error(message);
        };
        let label = match culprits(&checker, &axiom.formula, batch) {
            Some(names) => format!("this is false there, for {}", names.join(", ")),
            None => "this is false there".to_string(),
        };
        Diagnostic::error(format!("{subject} breaks an axiom")).label(&axiom.span, label)
    }
}

/// The names of elements for which a universal formula is false, if they all have names.
fn culprits(checker: &Checker, formula: &Expr, batch: &Batch) -> Option<Vec<String>> {
    let mut names = vec![];
    for (sort, element) in checker.culprits(formula)? {
        names.push(quoted(batch.origin.elements.get(sort.0)?.get(element)?));
    }
    Some(names)
}
