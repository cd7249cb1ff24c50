//! Checks a spec's formulas and atom patterns.

use super::signature::Declared;
use super::template::Template;
use crate::base::diagnostic::Diagnostic;
use crate::logic::check::{Checked, Inference, Inferred, Scope};
use crate::logic::written::{Name, Typed, Written};
use crate::logic::{Atom, Formula, Signature, SortId, SymbolId, normal};
use itertools::Itertools;

#[derive(Clone, Copy)]
pub(super) struct SpecScope<'a> {
    pub names: Declared<'a>,
    pub template: &'a Template,
}

impl Scope for SpecScope<'_> {
    fn signature(&self) -> &Signature {
        self.names.signature
    }

    fn sort(&self, name: &Name) -> Checked<Option<SortId>> {
        self.names.find_sort(name).map(Some)
    }

    fn symbol(&self, name: &Name, variables: &[&str]) -> Checked<SymbolId> {
        if self.template.variable(&name.text).is_some() && !variables.contains(&name.text.as_str()) {
            let error = Diagnostic::error(format!("the variable `{}` is not bound", name.text));
            return Err(error.label(&name.span, format!("put `forall {}.` before the formula", name.text)));
        }
        self.names.find_symbol(name, variables)
    }

    fn usual_sort(&self, variable: &str) -> Option<SortId> {
        Some(self.template.variables[self.template.variable(variable)?].sort)
    }
}

impl SpecScope<'_> {
    /// The formula in prenex disjunctive normal form.
    pub fn formula(self, written: &Written) -> Checked<Formula> {
        let mut inference = Inference::new(self);
        let expr = inference.closure(written)?;
        let names = inference.variables.iter().map(|(name, _)| name.text.as_str()).collect_vec();
        let too_large = || Diagnostic::error("this formula is too large in prenex disjunctive normal form");
        normal::normalise(&expr, &names, self.names.signature).ok_or_else(|| too_large().at(&written.span))
    }

    /// The atom, and the sort of each variable: those of the template, and then one for each `_`.
    pub fn pattern(self, written: &Written) -> Checked<(Atom, Vec<SortId>)> {
        let mut inference = Inference::new(self);
        for variable in &self.template.variables {
            let name = Name { text: variable.name.to_string(), span: written.span.clone() };
            inference.bind(&Typed { name, sort: None }, None)?;
        }
        let expr = inference.expect(written, Inferred::Bool)?;
        let sorts = inference.sorts()?;
        let error = || Diagnostic::error("an equation of a template compares elements").at(&written.span);
        Ok((normal::atom(&expr).ok_or_else(error)?, sorts))
    }

    /// Collects the error, unless it is the use of a symbol whose declaration has one.
    pub fn attempt<T>(self, written: &Written, outcome: Checked<T>, errors: &mut Vec<Diagnostic>) -> Option<T> {
        let is_new = !written.applies(&|name| self.names.broken.iter().any(|broken| broken == name));
        outcome.map_err(|error| errors.extend(is_new.then_some(error))).ok()
    }
}
