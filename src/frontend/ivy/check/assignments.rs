//! Checks one assignment. Afterwards its target is state or a local variable, and each variable
//! on its left is one whole argument and occurs in no other.

use super::applications::is_temporary;
use super::checker::Checker;
use crate::diagnostic::{Diagnostic, Span};
use crate::frontend::ivy::program::Assignment;
use crate::frontend::ivy::syntax::{Kind, Written};
use crate::logic::Expr;
use crate::logic::check::Checked;
use std::collections::BTreeSet;

impl Checker {
    /// Both sides are resolved already. With no value, it is `left := *`.
    pub fn assignment(&mut self, left: &Written, value: Option<&Written>) -> Checked<Assignment> {
        let (name, written) = match &left.kind {
            Kind::Apply(name, arguments) if !is_temporary(left) => (name, arguments),
            _ => {
                let why = "it is neither a symbol nor a local variable";
                return Err(not_assignable(&left.span, why));
            }
        };
        let signature = &self.program.signature;
        let mut inference = self.inference();
        let (target, terms) = inference.application(name, written)?;
        if signature[target].definition.is_some() {
            return Err(not_assignable(&name.span, "it has a definition"));
        }
        if signature.is_value(target) {
            let why = "it is a value of an enumerated type";
            return Err(not_assignable(&name.span, why));
        }
        inference.close("it does not occur on the left of `:=`");
        let value = match value {
            Some(value) => {
                let value = inference.expect(value, signature[target].result().into())?;
                Some(self.finish(&inference, &value)?)
            }
            None => None,
        };
        let left = self.finish(&inference, &Expr::Apply(target, terms))?;
        let mut assignment = Assignment {
            target,
            arguments: left.children().to_vec(),
            value,
        };
        refuse_nested_variables(&assignment.arguments, written)?;
        let warning = untie_variables(&mut assignment, written);
        self.program.warnings.extend(warning);
        Ok(assignment)
    }
}

fn not_assignable(target: &Span, why: &str) -> Diagnostic {
    Diagnostic::error(format!("`{}` cannot be assigned", target.text())).label(target, why)
}

const DIAGONAL_ADVICE: &str = "to tie two places, write `r(X, Y) := true if Y = X else r(X, Y)`";

/// To Ivy, the second `X` of `r(X, f(X)) := true` has nothing to do with the first.
fn refuse_nested_variables(arguments: &[Expr], written: &[Written]) -> Checked<()> {
    for (argument, written) in arguments.iter().zip(written) {
        if !matches!(argument, Expr::Var(_)) && !argument.free_variables().is_empty() {
            let message = "a variable on the left of `:=` must be an argument by itself";
            let error = Diagnostic::error(message).at(&written.span);
            return Err(error.note(DIAGONAL_ADVICE));
        }
    }
    Ok(())
}

/// Ivy reads `r(X, X) := p(X)` as `r(Y, X) := p(X)`. So does this, and gives a warning.
fn untie_variables(assignment: &mut Assignment, written: &[Written]) -> Option<Diagnostic> {
    let fresh = assignment.fresh_number();
    let mut seen = BTreeSet::new();
    let mut warning = None;
    for (place, argument) in assignment.arguments.iter_mut().enumerate().rev() {
        if let Expr::Var(variable) = argument
            && !seen.insert(*variable)
        {
            *variable = variable.with_number(fresh + place);
            let message = "a variable occurs twice on the left of `:=`";
            let meaning = "in Ivy, this place takes every value, whatever the other has";
            let labelled = Diagnostic::warning(message).label(&written[place].span, meaning);
            warning = Some(labelled.note(DIAGONAL_ADVICE));
        }
    }
    warning
}
