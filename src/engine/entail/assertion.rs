//! That a formula is true, or that it is false. A proof asserts its premises and denies its
//! conclusion, and then treats them alike.

use super::terms::Model;
use crate::logic::{Binder, Expr, Formula, Quantifier, Signature};
use std::cell::OnceCell;

pub struct Assertion<'a> {
    /// Tells it from the others of its proof.
    pub number: usize,
    formula: &'a Formula,
    truth: bool,
    signature: &'a Signature,
    /// What is asserted once so many variables have values. Each is made when it is first needed.
    rests: Vec<OnceCell<Expr>>,
}

impl<'a> Assertion<'a> {
    pub fn new(number: usize, formula: &'a Formula, truth: bool, signature: &'a Signature) -> Self {
        Assertion {
            number,
            formula,
            truth,
            signature,
            rests: vec![OnceCell::new(); formula.prefix.len() + 1],
        }
    }

    pub fn prefix(&self) -> &'a [Binder] {
        &self.formula.prefix
    }

    /// What is asserted of the first `count` variables.
    pub fn after(&self, count: usize) -> &Expr {
        self.rests[count].get_or_init(|| {
            let rest = self.formula.after(count, self.signature);
            if self.truth { rest } else { rest.negated() }
        })
    }

    /// Whether it asserts that some value of this variable will do, and not that all will.
    pub fn has_witness(&self, binder: &Binder) -> bool {
        (binder.quantifier == Quantifier::Exists) == self.truth
    }

    /// Whether it is false in the model, where its first variables have these values.
    pub fn is_broken(&self, model: &Model, values: &[usize]) -> bool {
        let rest = self.after(values.len());
        !model.structure.satisfies_at(rest, values)
    }
}
