//! Checks a spec's formulas and atom patterns.

use super::mention::Meaning;
use super::signature::{self, Declared};
use super::template::Template;
use crate::diagnostic::{Diagnostic, Span};
use crate::logic::check::{Checked, Inference, Inferred, Scope};
use crate::logic::written::{Name, Typed, Written};
use crate::logic::{Atom, Expr, Formula, Signature, SortId, SymbolId, normal};
use itertools::Itertools;

#[derive(Clone, Copy)]
pub(super) struct SpecScope<'a> {
    pub names: Declared<'a>,
    /// Absent for definitions, which the template's atoms wait for.
    pub template: Option<&'a Template>,
}

impl Scope for SpecScope<'_> {
    fn signature(&self) -> &Signature {
        self.names.signature
    }

    fn sort(&self, name: &Name) -> Checked<Option<SortId>> {
        self.names.find_sort(name).map(Some)
    }

    fn symbol(&self, name: &Name, variables: &[&str]) -> Checked<SymbolId> {
        if self.usual_sort(&name.text).is_some() && !variables.contains(&name.text.as_str()) {
            let error = Diagnostic::error(format!("the variable `{}` is not bound", name.text));
            return Err(error.label(
                &name.span,
                format!("put `forall {}.` before the formula", name.text),
            ));
        }
        self.names.find_symbol(name, variables)
    }

    fn usual_sort(&self, variable: &str) -> Option<SortId> {
        Some(self.template?.variables[self.template?.variable(variable)?].sort)
    }

    fn resolved(&self, occurrence: &Name, binder: &Name) {
        self.names
            .mentions
            .note(occurrence, Meaning::Variable(binder.span.clone()));
    }

    fn sorted(&self, binder: &Name, sort: SortId) {
        self.names.mentions.note(binder, Meaning::Binder(sort));
    }

    fn overloaded(&self, name: &Name, sort: SortId) -> Checked<SymbolId> {
        let declared = &self.names.signature[sort];
        if name.text == "<=" {
            let error = || {
                Diagnostic::error(format!("the sort `{}` is not ordered", declared.name))
                    .at(&name.span)
            };
            return declared
                .order
                .ok_or_else(|| error().note("declare it with `: int` or `ordered by le`"));
        }
        let value = signature::numeral(self.names.signature, name, sort)?;
        let known = declared.numerals().iter().find(|(own, _)| *own == value);
        self.names
            .demands
            .borrow_mut()
            .numerals
            .extend(known.is_none().then_some((sort, value)));
        // Any numeral will do for one that the signature is yet to get.
        Ok(known.unwrap_or(&declared.numerals()[0]).1)
    }
}

impl SpecScope<'_> {
    /// The formula, and the names of its variables.
    pub fn closed(self, written: &Written) -> Checked<(Expr, Vec<String>)> {
        let mut inference = Inference::new(self);
        let formula = inference.closure(written)?;
        self.names.demands.borrow_mut().admit(
            self.names.signature,
            &formula,
            true,
            &written.span,
        )?;
        Ok((
            formula,
            inference
                .variables
                .into_iter()
                .map(|(name, _)| name.text)
                .collect(),
        ))
    }

    /// The formula in prenex disjunctive normal form.
    pub fn formula(self, written: &Written) -> Checked<Formula> {
        let (formula, names) = self.closed(written)?;
        let names = names.iter().map(String::as_str).collect_vec();
        normal::normalise(&formula, &names, self.names.signature)
            .ok_or_else(|| too_large(&written.span))
    }

    /// The atom, and the sort of each variable: those of the template, and then one for each `_`.
    pub fn pattern(self, written: &Written) -> Checked<(Atom, Vec<SortId>)> {
        let mut inference = Inference::new(self);
        for variable in self
            .template
            .iter()
            .flat_map(|template| &template.variables)
        {
            let name = Name {
                text: variable.name.to_string(),
                span: written.span.clone(),
            };
            inference.bind(&Typed { name, sort: None }, None)?;
        }
        let expr = inference.expect(written, Inferred::Bool)?;
        let sorts = inference.sorts()?;
        let error =
            || Diagnostic::error("an equation of a template compares elements").at(&written.span);
        Ok((
            normal::atom(&inference.finish(&expr)?).ok_or_else(error)?,
            sorts,
        ))
    }

    /// Collects the error, unless it is the use of a symbol whose declaration has one.
    pub fn attempt<T>(
        self,
        written: &Written,
        outcome: Checked<T>,
        errors: &mut Vec<Diagnostic>,
    ) -> Option<T> {
        let is_new =
            !written.applies(&|name| self.names.broken.iter().any(|broken| broken == name));
        outcome
            .map_err(|error| errors.extend(is_new.then_some(error)))
            .ok()
    }
}

pub(super) fn too_large(span: &Span) -> Diagnostic {
    Diagnostic::error("this formula is too large in prenex disjunctive normal form").at(span)
}
